"""Pointwise confidence bands of impulse responses, and the warnings that go with them."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .._checks import warn
from .._typing import Array
from ..distributions.normal import critical_value
from ..process.polynomial import LagPolynomial
from ..resampling.replication import Replications
from .identifications import Identification
from .response_errors import response_stderr
from .response_paths import ResponsePaths

# Asymptotic bands need nobs * (1 - spectral radius) to reach this much, and more for each row or
# column of the panel's longer side: the estimate's bias grows with that side, its spread does not.
_LEAST_EFFECTIVE_NOBS = 20
_EFFECTIVE_NOBS_BY_SIDE = 2
# A response has died out once the spectral radius to the power of the horizon is below this.
_DIED_OUT = 0.02


def asymptotic_bands(paths: ResponsePaths, alpha: float) -> tuple[Array, Array]:
    """Return normal bands of level ``1 - alpha`` about ``paths.values``, and shaped like them."""
    margin = critical_value(alpha) * response_stderr(paths)
    for caveat in _asymptotic_caveats(paths):
        warn(caveat)
    return paths.values - margin, paths.values + margin


def percentile_bands(
    paths: ResponsePaths, alpha: float, request: Replications
) -> tuple[Array, Array]:
    """Return the ``alpha / 2`` and ``1 - alpha / 2`` quantiles of the responses in a fit's draws.

    The shocks are identified anew in each draw. Both are shaped like ``paths.values``.
    """
    fit = paths.fit
    scheme = paths.scheme
    source = fit.draws()
    statistic = partial(_drawn_responses, scheme, paths.shocks, paths.periods)
    use = scheme.covariance_use(fit.polynomial) if scheme.uses_covariance else None
    draws = source.evaluate(statistic, paths.values.size, use, request)
    caveats = fit.caveats("bootstrap") + _persistence_caveats(paths, draws, alpha)
    for caveat in caveats + (fit.caveats("impacts") if use else []):
        warn(caveat)
    draws = paths.accumulated(draws.swapaxes(0, 1)).swapaxes(0, 1)
    draws = source.centred(draws, paths.values)
    lower, upper = np.quantile(draws, [alpha / 2, 1 - alpha / 2], axis=0)
    return lower, upper


def _drawn_responses(
    scheme: Identification, shocks: Array, periods: int, polynomial: LagPolynomial, covariance: Any
) -> Array:
    """Return one draw's responses; its `covariance` is None if the `scheme` uses none."""
    return polynomial.propagate(scheme.impacts(polynomial, covariance).columns(shocks), periods)


def _persistence_caveats(paths: ResponsePaths, draws: Array, alpha: float) -> list[str]:
    """Explain bands that keep a fifth of their greatest width where the responses have died out."""
    radius = paths.fit.polynomial.radius
    short = paths.fit.errors.effective_nobs * (1 - radius) < _LEAST_EFFECTIVE_NOBS
    if not short or paths.periods < 2 or radius > _DIED_OUT ** (1 / paths.periods):
        return []
    lower, upper = np.quantile(draws[:, 1:, 0], [alpha / 2, 1 - alpha / 2], axis=0)
    widths = upper - lower
    moved = widths.max(axis=0) > 0
    if not moved.any() or np.median(widths[-1, moved] / widths.max(axis=0)[moved]) < 0.2:
        return []
    return [
        f"These bands stay wide at horizon {paths.periods}, where the estimated responses have "
        f"died out. In so short a sample the spectral radius of {radius:.2f} is imprecise and "
        "biased down (Nickell's bias), so the data also fit far more persistent models. Asymptotic "
        "bands ignore that, and are too narrow. Report these, or use a longer sample."
    ]


def _asymptotic_caveats(paths: ResponsePaths) -> list[str]:
    """Return the fit's caveats, and then the first reason that these bands would be off centre."""
    fit = paths.fit
    scheme = paths.scheme
    caveats = [
        caveat.replace("Not reliable:", "These bands are not reliable:")
        for caveat in fit.caveats("tests")
    ]
    if scheme.uses_covariance:
        caveats += fit.caveats("impacts")
    nobs = fit.asymptotics.nobs
    radius = fit.polynomial.transient_radius
    needed = _LEAST_EFFECTIVE_NOBS + _EFFECTIVE_NOBS_BY_SIDE * max(fit.shape)
    if fit.order and nobs * (1 - radius) < needed:
        caveats.append(
            f"Asymptotic bands cover too little with {nobs:,} observations at spectral radius "
            f'{radius:.2f}, where responses are biased towards zero. Use method="bootstrap".'
        )
    elif scheme.uses_covariance and fit.errors.structure == "shrunk":
        caveats.append(
            "Asymptotic bands are centred on impacts that the shrunk covariance pulls towards "
            'zero, so they cover too little. Use method="bootstrap".'
        )
    else:
        caveats += scheme.asymptotic_caveats(fit, paths.impacts, paths.shocks)
    return caveats
