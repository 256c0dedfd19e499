"""Asymptotic standard errors of impulse responses, by the delta method.

Notes
-----
A response ``Psi_h p`` depends on the lag coefficients, and through its impact p on the error
covariance. Their estimates are taken as asymptotically normal and independent, so the variance is
the sum of two parts. The derivatives obey the same recursion as the responses, and are run through
the lag polynomial, so no Kronecker product of companion matrices is formed. They are taken along
the rows of a root of the covariance, so that their squares add up to the variance. The
approximation is poor near a unit root and in short samples.

A shock of a given size is the ratio of p to one of its entries, and has the errors of that ratio.

References
----------
Lütkepohl, H. (1990). Asymptotic distributions of impulse response functions and forecast error
variance decompositions of vector autoregressive models. Review of Economics and Statistics.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np
from scipy.linalg.lapack import dpstrf

from .._limits import require_memory
from .._parallel import run_jobs
from .._typing import Array
from .response_paths import ResponsePaths

#: Some rows of a root of the coordinates' covariance, and `Coordinates.changes_along` them.
_Mover: TypeAlias = tuple[Array, Callable[[Array], Array]]
# The numbers in a block of changes, which is to stay in the processor's cache.
_BLOCK = 100_000


def response_stderr(paths: ResponsePaths, progress: bool = False) -> Array:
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
    root = _root(covariance)
    count = max(_BLOCK // paths.modelled[:, 0].size, 1)
    blocks = [root[first : first + count] for first in range(0, len(root), count)]
    movers = [(block, fit.asymptotics.coordinates.changes_along(block)) for block in blocks]
    impact_errors = iter(_impact_errors(paths))

    def variances(index: int) -> Array:
        on_impact = paths.resized_changes(next(impact_errors), index)
        parts = chain(
            [fit.polynomial.propagate(on_impact, paths.periods)], _changes(paths, index, movers)
        )
        return sum(np.einsum("hrk,hrk->hk", x, x) for x in map(paths.accumulated, parts))

    found = run_jobs(variances, range(len(paths.shocks)), 1, progress, "Shocks")
    return np.sqrt(np.stack(found, axis=1))


def _root(covariance: Array) -> Array:
    """Return R with ``R'R`` the singular `covariance`, and as many rows as its rank."""
    scale = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
    triangle, order, rank, _ = dpstrf(covariance / scale / scale[:, None])
    return np.triu(triangle[:rank])[:, order.argsort()] * scale


def _changes(paths: ResponsePaths, index: int, movers: list[_Mover]) -> Iterator[Array]:
    """Yield the changes ``(periods + 1, R, k)`` of one shock's responses, for each of `movers`.

    A change in the coordinates changes each horizon's prediction from the responses before it, and
    that change then propagates like a shock.
    """
    fit = paths.fit
    coordinates = fit.asymptotics.coordinates
    horizons = np.arange(paths.periods + 1)
    padded = np.pad(paths.modelled[:, index], ((fit.order, 0), (0, 0))).reshape(-1, *fit.shape)
    lags = padded[fit.order + horizons - np.arange(1, fit.order + 1)[:, None]]
    on_impact = paths.scheme.impact_slopes(coordinates, paths.impacts, paths.shocks[index])
    for directions, changes in movers:
        forcing = changes(lags)
        if on_impact is not None:
            moved = paths.resized_changes(directions @ on_impact, index)
            forcing[0] += moved.reshape(forcing.shape[1:])
        yield fit.polynomial.run(forcing).reshape(len(horizons), len(directions), fit.width)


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
