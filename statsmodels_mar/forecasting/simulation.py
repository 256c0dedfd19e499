"""A fitted model as a process: its VAR form, its mean, and new samples from it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VARProcess

from .._checks import warn
from .._typing import Array, Seed
from ..fitted.past import Past
from ..fitted.protocol import Fit
from ..linalg.covariance import Covariance, require_dense
from ..linalg.missing import has_missing
from ..panel import Labels
from ..panel.exog import NO_EXOG, exog_in_order, exog_on_dates
from ..panel.fit_options import require_positive
from ..panel.messages import span
from ..panel.readers.arrays import is_data_array
from ..process import implied
from ..process.paths import broadcast, require_steps
from ..process.paths import simulate as draw_path
from .trend_clock import Aligned, align, read_history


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
    if fit.past.has_data or len(fit.design_coefs) == fit.trend.size:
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
    aligned = None
    if initial is not None:
        initial, aligned = _read_initial(fit, labels, initial)
    if aligned is None:
        start = 0
        design = fit.past.design_with(fit.trend, _simulation_exog(fit, labels, exog, steps))
    else:
        exog = _exog_after(fit, labels, aligned.panel.labels, exog, steps)
        labels = aligned.panel.labels
        start = labels.n_periods
        design = Past(aligned.data, fit.transformation, fit.order).design(fit.trend, exog)
    forcing = fit.forcing(design, start, start + steps)
    if initial is None:
        path = _path_like_sample(fit, fit.errors.unbiased, forcing, rng)
    else:
        path = draw_path(
            fit.in_levels, fit.errors.unbiased, forcing, rng, initial, fit.distribution
        )
    return labels.wrap(fit.transformation.unlogged(path), start)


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


def _read_initial(fit: Fit, labels: Labels, initial: Any) -> tuple[Array, Aligned | None]:
    """Return the periods before a simulation, logged, and their place in time if they are dated."""
    needed = fit.past.start
    aligned = None
    if labels.labelled and (
        isinstance(initial, pd.DataFrame | pd.Series) or is_data_array(initial)
    ):
        panel = read_history(replace(labels, impute=False), initial)
        initial = panel.values
        if panel.labels.labelled and not _only_numbered(labels, panel.labels):
            if len(initial) < needed:
                raise ValueError(
                    f"initial has {len(initial)} period(s), and the lags need {needed}. Give more."
                )
            aligned = align(fit, labels, panel)
            initial = initial[len(initial) - needed :]
    initial = broadcast(initial, "initial", (needed, *fit.shape))
    require_positive(fit.transformation, initial, labels, dated=False)
    return fit.transformation.logged(initial), aligned


def _only_numbered(sample: Labels, other: Labels) -> bool:
    """Tell whether the time labels of `other` are numbers that are no periods of the `sample`."""
    ours = sample.timeline
    return other.timeline.is_numeric and ours.position_of(other.timeline.index[-1:]) is None


def _exog_after(fit: Fit, labels: Labels, initial: Labels, exog: Any, steps: int) -> Array | None:
    """Return ``(steps, q)`` values of exog for the periods after those of `initial`."""
    own = _sample_exog(fit) if exog is None and fit.past.has_data else None
    start = labels.timeline.position_of(initial.timeline.future(1))
    if own is not None and start is not None and start + steps <= len(own):
        return own[start : start + steps]
    return replace(labels, timeline=initial.timeline).future_exog(exog, steps)


def _simulation_exog(fit: Fit, labels: Labels, exog: Any, steps: int) -> Array | None:
    """Return ``(steps, q)`` values of the user's `exog`, or the sample's, from the first period."""
    if exog is not None:
        if not labels.regressors:
            raise ValueError(NO_EXOG)
        dated = exog_on_dates(exog, labels, 0, steps)
        if dated is not None and not has_missing(dated):
            return dated
        in_order = exog_in_order(exog, labels, steps)
        if dated is not None:
            warn(
                "exog lacks some of the periods that are simulated, "
                f"{span(labels.time_index(0, steps))}, so its lines are taken in order. To "
                "simulate later periods, give those before them as initial; for these, pass "
                "an array."
            )
        return in_order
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
