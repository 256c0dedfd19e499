"""Quantiles of weighted sums of independent t variables, from their characteristic function.

Notes
-----
A sum X of independent symmetric terms has the product phi of their characteristic functions, and::

    P(|X| < x) = (2 / pi) * integral over u > 0 of sin(u x) phi(u) / u

The integral is taken by Gauss-Legendre quadrature, and x is found by Newton's method, to about
five digits.

References
----------
Gil-Pelaez, J. (1951). Note on the inversion theorem. Biometrika 38, 481-482.

Witkovský, V. (2001). On the exact computation of the density and of the quantiles of linear
combinations of t and F random variables. Journal of Statistical Planning and Inference 94, 1-13.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import interpolate, special

from .._typing import Array
from ..linalg.moments import chunks

# Where the integral ends, for a variance of one: phi is below 1e-7 there if df is at least 3.
_CUTOFF = 20.0
# The factor by which a sum's standard deviation may move before its nodes are placed anew.
_DRIFT = 1.25


def sum_quantiles(
    df: float, alpha: float, guesses: tuple[float, float], terms: Array, totals: Array
) -> Array:
    """Return the ``1 - alpha`` quantiles ``(H, k)`` of ``|X|``, in standard deviations of X.

    Parameters
    ----------
    df, alpha : float
    guesses : pair of float
        That quantile for a normal variable, and for one t variable.
    terms : ndarray
        ``(J, k)``: the variances of the t variables. The last of the H sums has them all, the one
        before it all but the last, and so on.
    totals : ndarray
        ``(H, k)``: the variances of the sums. What the terms leave of them is a normal variable's.
    """
    reach = _CUTOFF * _DRIFT
    nodes, weights = special.roots_legendre(32 + int(reach * _DRIFT * max(guesses) / 2))
    nodes = (nodes + 1) * reach / 2
    weights = weights * reach / np.pi
    excess = _excess_over_normal(df, reach * _DRIFT)
    earlier = len(terms) - len(totals)
    quantiles = np.empty_like(totals)
    for start, stop in chunks(0, totals.shape[1], 8 * len(nodes)):
        scale = np.full(stop - start, np.inf)
        for index, total in enumerate(totals[:, start:stop]):
            if np.abs(np.log(total) - 2 * np.log(scale)).max() > 2 * np.log(_DRIFT):
                scale = np.sqrt(total)
                logs = np.zeros((stop - start, len(nodes)))
                counted = 0
            for term in terms[counted : earlier + index + 1, start:stop]:
                logs += excess(np.outer(np.sqrt(term) / scale, nodes))
                counted += 1
            deviation = np.sqrt(total) / scale
            phi = np.exp(logs - np.outer(deviation, nodes) ** 2 / 2)
            found = _invert(phi * weights, nodes, alpha, min(guesses) * deviation)
            quantiles[index, start:stop] = found / deviation
    return quantiles


def _excess_over_normal(df: float, largest: float) -> Callable[[Array], Array]:
    """Return ``log phi(u) + u² / 2`` for a t variable of variance one, up to the `largest` u.

    Given a chi-squared variable c, it is normal with the variance ``(df - 2) / c``. Averaging over
    c avoids the Bessel function in phi, which overflows for large `df`.
    """
    ends = 2 * special.gammaincinv(df / 2, 1e-16), 2 * special.gammainccinv(df / 2, 1e-16)
    squares = np.geomspace(*ends, 150)
    log_chances = special.log_softmax((df * np.log(squares) - squares) / 2)
    # The excess over u² is a smooth function of the root of u, and starts at zero.
    roots = np.linspace(0, largest**0.5, 150)
    exponents = log_chances - np.outer(roots[1:] ** 4 / 2, (df - 2) / squares)
    ratios = special.logsumexp(exponents, axis=1) / roots[1:] ** 4 + 0.5
    spline = interpolate.CubicSpline(roots, np.append(0.0, ratios))
    return lambda u: spline(np.sqrt(u)) * u**2


def _invert(weighted: Array, nodes: Array, alpha: float, x: Array) -> Array:
    """Solve ``P(|X| < x) = 1 - alpha`` from a first `x`; `weighted` is phi times the weights."""
    for _ in range(50):
        angles = np.outer(x, nodes)
        covered = (np.sin(angles) * weighted) @ (1 / nodes)
        step = (1 - alpha - covered) / (np.cos(angles) * weighted).sum(axis=1)
        x = x + step
        if np.abs(step / x).max() < 1e-4:
            break
    return x
