"""The residual bootstrap of impulse responses."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._checks import generator, whole
from .._limits import require_memory
from .._parallel import run_jobs
from .._typing import Array, Seed
from ..estimators.fitting import fit_coefficients
from ..process.transformation import Transformation
from .estimation import Estimation
from .fit import Fit
from .sampling import require_unshrunk

_BATCH = 25


def bootstrap_responses(
    fit: Fit,
    kind: str,
    shocks: Array,
    periods: int,
    repl: int,
    rng: Seed,
    n_jobs: int,
    progress: bool,
) -> Array:
    """Return responses ``(repl, periods + 1, shock, series)`` from refits to resampled paths."""
    require_unshrunk(fit.coefficients)
    if not isinstance(fit.estimation, Estimation):
        raise ValueError(
            "The bootstrap needs the sample that the model was estimated on, which this result "
            'no longer holds. Use method="asymptotic", or fit again.'
        )
    sample = fit.estimation.residuals
    repl = whole(repl, "repl", 2)
    require_memory(
        3 * repl * max((periods + 1) * len(shocks) * fit.width, 128),
        f"Holding {repl:,} replications",
        "Ask for fewer replications, or for one shock",
    )
    seeds = generator(rng).integers(2**63, size=repl)
    size = int(np.clip(2**22 // sample.values.size, 1, _BATCH))
    spec = fit.spec._replace(covariance=fit.noise.structure, transformation=Transformation())
    bare = Fit(fit.coefficients._replace(spec=spec), sample.values, sample.exog)
    batches = [seeds[first : first + size] for first in range(0, repl, size)]
    work = partial(_replicate, bare, kind, shocks, periods)
    return np.concatenate(run_jobs(work, batches, n_jobs, progress, "Bootstrap"))


def _replicate(fit: Fit, kind: str, shocks: Array, periods: int, seeds: Array) -> Array:
    errors = (fit.resid - fit.resid.mean(axis=0)) * (fit.nobs / fit.df_resid) ** 0.5
    draws = [np.random.default_rng(seed).integers(fit.nobs, size=fit.nobs) for seed in seeds]
    forcing = errors[np.transpose(draws)] + fit.forcing(fit.order, fit.length)[:, None]
    first = np.asarray(fit.values[: fit.order], dtype=float)
    responses = []
    for path in fit.polynomial.run(forcing, first[:, None]).swapaxes(0, 1):
        values = np.concatenate([first, path])
        refit = Fit(fit_coefficients(values, fit.exog, fit.spec)[0], values, fit.exog)
        impulses = refit.shock_covariance(kind).impulses(kind, shocks)
        responses.append(refit.polynomial.propagate(impulses, periods))
    return np.array(responses)
