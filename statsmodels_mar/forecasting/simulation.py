"""A fitted model as a process: its VAR form, its mean, and new samples from it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VARProcess

from .._typing import Array, Seed
from ..fitted.protocol import Fit
from ..linalg.covariance import Covariance, require_dense
from ..panel import Labels, read_like
from ..panel.fit_options import require_positive
from ..process import implied
from ..process.paths import broadcast, require_steps
from ..process.paths import simulate as draw_path


def as_var(fit: Fit, names: list[str]) -> VARProcess:
    """Return the fit as statsmodels' ``VARProcess`` on the flat series, which have these names."""
    require_dense(fit.width)
    process = implied.var_process(
        fit.polynomial,
        fit.errors.unbiased,
        fit.design_coefs,
        fit.trend.name,
        fit.trend.powers,
        fit.past.data.offset + fit.past.length - fit.transformation.lost,
        names,
    )
    if fit.past.has_data:
        # Its simulate_var() takes the trend and exog from here.
        process.endog_lagged = _design_columns(fit, fit.past.start)
    return process


def average_level(fit: Fit) -> Array:
    """Return the mean ``(m, n)`` with the deterministic terms and exog held at their averages."""
    columns = _design_columns(fit, min(fit.past.start, fit.past.length - 1))
    return implied.mean(fit.polynomial, np.tensordot(columns.mean(axis=0), fit.design_coefs, 1))


def simulate(
    fit: Fit, labels: Labels, steps: int | None, rng: Seed, exog: Any, initial: Any
) -> Array | pd.DataFrame:
    """Draw a sample from the fit; see ``MatrixARResults.simulate``."""
    steps = fit.past.length if steps is None else require_steps(steps, fit.width)
    exog = _simulation_exog(fit, labels, exog, steps)
    forcing = fit.forcing(fit.past.design_with(fit.trend, exog), 0, steps)
    if initial is None:
        path = _path_like_sample(fit, fit.errors.unbiased, forcing, rng)
    else:
        history = _read_initial(fit, labels, initial)
        path = draw_path(
            fit.in_levels, fit.errors.unbiased, forcing, rng, history, fit.distribution
        )
    return labels.wrap(fit.transformation.unlogged(path), 0)


def _path_like_sample(fit: Fit, covariance: Covariance, forcing: Array, rng: Seed) -> Array:
    """Draw a path of the logged data when no initial values are given.

    A stationary series starts from its stationary distribution. Integrated levels have none, so
    their first periods are the data's own: those that differences use up, or all the lags of an
    error-correction model.
    """
    models_levels = fit.polynomial.level_pairs > 0
    copied = fit.past.start if models_levels else fit.transformation.lost
    if not copied:
        return draw_path(fit.polynomial, covariance, forcing, rng, None, fit.distribution)
    first = fit.past.logged(0, min(copied, len(forcing)))
    if len(forcing) <= copied:
        return first
    history = first if models_levels else None
    drawn = draw_path(fit.polynomial, covariance, forcing[copied:], rng, history, fit.distribution)
    return np.concatenate([first, fit.transformation.integrated(drawn, first)])


def _read_initial(fit: Fit, labels: Labels, initial: Any) -> Array:
    """Return the user's periods before a simulation, logged, as ``(past.start, m, n)``."""
    if labels.labelled and isinstance(initial, pd.DataFrame):
        initial = read_like(replace(labels, regressors=(), impute=False), initial).values
    initial = broadcast(initial, "initial", (fit.past.start, *fit.shape))
    require_positive(fit.transformation, initial, labels, dated=False)
    return fit.transformation.logged(initial)


def _simulation_exog(fit: Fit, labels: Labels, exog: Any, steps: int) -> Array | None:
    """Return ``(steps, q)`` values of the user's `exog`, whatever its dates, or of the sample's."""
    if exog is not None:
        undated = exog.reset_index(drop=True) if hasattr(exog, "reset_index") else exog
        return labels.future_exog(undated, steps)
    own = _sample_exog(fit)
    if own is None:
        return None
    if steps > len(own):
        raise ValueError(
            f"Simulating {steps:,} periods needs {steps:,} values of exog, and the data have "
            f"{len(own):,}. Pass them as exog."
        )
    return own[:steps]


def _design_columns(fit: Fit, start: int) -> Array:
    """Return the deterministic terms and exog from position `start` to the sample's end."""
    return fit.past.design_with(fit.trend, _sample_exog(fit)).columns(start, fit.past.length)


def _sample_exog(fit: Fit) -> Array | None:
    """Return the sample's exog if the model has any, or refuse if it was removed."""
    if len(fit.design_coefs) > fit.trend.size:
        fit.past.require_data()
    return fit.past.data.exog
