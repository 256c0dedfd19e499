"""Asymptotic standard errors of impulse responses, by the delta method.

Notes
-----
A response ``Psi_h p`` depends on the lag coefficients, and through its impact p on the error
covariance. Their estimates are taken as asymptotically normal and independent, so the variance is
the sum of two parts. The derivatives obey the same recursion as the responses, and are run through
the lag polynomial, so no Kronecker product of companion matrices is formed. The approximation is
poor near a unit root and in short samples.

A shock of a given size is the ratio of p to one of its entries, and has the errors of that ratio.

References
----------
Lütkepohl, H. (1990). Asymptotic distributions of impulse response functions and forecast error
variance decompositions of vector autoregressive models. Review of Economics and Statistics.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._limits import require_memory
from .._typing import Array
from .response_paths import ResponsePaths


def response_stderr(paths: ResponsePaths) -> Array:
    """Return the standard errors ``(periods + 1, r, k)`` of ``paths.values``."""
    fit = paths.fit
    if not paths.scheme.has_stderr:
        raise ValueError(
            'These shocks have no asymptotic standard errors. Use bands(method="bootstrap").'
        )
    covariance = fit.asymptotics.covariance
    require_memory(
        4 * (paths.periods + 1) * (len(covariance) + fit.width) * fit.width,
        f"Asymptotic bands for {paths.periods:,} periods",
        'Ask for fewer periods, or use method="bootstrap"',
    )
    variances = np.empty_like(paths.modelled)
    for index, impact_errors in enumerate(_impact_errors(paths)):
        slopes = paths.accumulated(_response_slopes(paths, index))
        on_impact = paths.resized_changes(impact_errors, index)
        errors = paths.accumulated(fit.polynomial.propagate(on_impact, paths.periods))
        variances[:, index] = (slopes * (covariance @ slopes)).sum(axis=1) + (errors**2).sum(axis=1)
    return np.sqrt(np.maximum(variances, 0.0))


def _response_slopes(paths: ResponsePaths, index: int) -> Array:
    """Return the derivatives ``(periods + 1, P, k)`` of the responses to the shock at `index`.

    A change in one of the P coordinates changes each horizon's prediction from the responses
    before it, and that change then propagates like a shock.
    """
    fit = paths.fit
    coordinates = fit.asymptotics.coordinates
    horizons = np.arange(paths.periods + 1)
    lags = np.arange(1, fit.order + 1)
    padded = np.pad(paths.modelled[:, index], ((fit.order, 0), (0, 0))).reshape(-1, *fit.shape)
    forcing = coordinates.sensitivity(padded[fit.order + horizons - lags[:, None]])
    on_impact = paths.scheme.impact_slopes(coordinates, paths.impacts, paths.shocks[index])
    if on_impact is not None:
        forcing[0] += paths.resized_changes(on_impact, index).reshape(forcing.shape[1:])
    return fit.polynomial.run(forcing).reshape(len(horizons), coordinates.size, fit.width)


def _impact_errors(paths: ResponsePaths) -> Iterable[Array]:
    """Return for each shock an N, ``(any, k)``, with ``N'N`` the covariance of its impact.

    That is the part which is due to the error covariance. It comes from draws of that covariance
    if the fit has them, as under heteroskedasticity, and else from the scheme's Gaussian formula.
    """
    fit = paths.fit
    scheme = paths.scheme
    if not scheme.uses_covariance:
        return np.zeros((len(paths.shocks), 0, fit.width))
    draws = fit.asymptotics.error_covariances(scheme.covariance_use(fit.polynomial).identify)
    if draws is None:
        covariance = fit.errors.unbiased
        nobs = fit.asymptotics.nobs
        return (scheme.impact_errors(covariance, paths.impacts, j, nobs) for j in paths.shocks)
    drawn = np.array([scheme.impacts(fit.polynomial, draw).columns(paths.shocks) for draw in draws])
    return ((drawn - drawn.mean(axis=0)) / len(drawn) ** 0.5).swapaxes(0, 1)
