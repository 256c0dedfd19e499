"""A filter that splits EM's estimating equation into uncorrelated parts, one for each period.

Notes
-----
Let ``S_t`` be the sum of the complete-data scores up to period t, and ``u_t`` the change in its
expectation when that period's observed values become known. Then the ``u_t`` are a martingale
difference, and add up to the equation that EM solves. For the likelihood they are the scores of the
prediction-error decomposition, and in a complete stretch they are the ordinary scores.

Write the missing values among the lags as their mean plus a root times the standard normal vector
``xi``, and the period's errors as a root times ``eps``. With ``eta = (xi, eps)``,

    S_t = constant + g' eta + xi' K eta.

The observed values reveal the projection ``Pi eta``, so ``u_t = g' Pi eta + eta' Pi K Pi eta`` less
its mean. What is left of ``S_t`` is again linear and quadratic in the next ``xi``.

References
----------
Harvey, A. C. (1989). Forecasting, Structural Time Series Models and the Kalman Filter. Cambridge
University Press. Section 3.4.

Segal, M. and Weinstein, E. (1989). A new method for evaluating the log-likelihood gradient, the
Hessian, and the Fisher information matrix for linear dynamic systems. IEEE Transactions on
Information Theory.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from .._typing import Array
from ..linalg.gram import inverse_root
from ..process.conditioning import ConditionalNormal

#: Takes a period's number, and the window ``(p, 1 + c, m, n)`` before it: its mean, then its slopes
#: in xi. Returns each of E sets of S scores' slopes in standard errors eps: at that mean,
#: ``(E, S, k)``, and for the first P scores their change with xi, ``(E, P, c, k)``.
ScoreSlopes: TypeAlias = Callable[[int, Array], tuple[Array, Array]]

# A direction of xi counts as revealed if the observed values explain over this share of it.
_REVEALED = 1e-8


class Increment(NamedTuple):
    """The part ``u_t`` of each of E sets of S scores that a period reveals."""

    #: ``(E, S)``.
    values: Array
    #: ``(E, S, c + k)``: the linear part's slopes in eta.
    linear: Array
    #: ``(E, P, any)``: rows whose inner products are the covariances of the quadratic parts.
    quadratic: Array


class _State(NamedTuple):
    """The last p periods, and how the scores so far depend on their missing values."""

    window: Array
    linear: Array
    quadratic: Array


def score_increments(conditional: ConditionalNormal, slopes: ScoreSlopes) -> Iterator[Increment]:
    """Yield the increment of each period of the `conditional` distribution's data."""
    cells = conditional.cells
    k = conditional.polynomial.width
    whitener = np.kron(
        *map(inverse_root, (conditional.covariance.row, conditional.covariance.column))
    )
    state = _State(_first_window(conditional), np.zeros(()), np.zeros(()))
    for t, weight in enumerate(conditional.weights):
        window = state.window
        c = window.shape[1] - 1
        at_mean, by_xi = slopes(t, window)
        linear = _joined(state.linear, at_mean, c)
        quadratic = _joined(state.quadratic, by_xi, c)

        # eta is `start` plus `free` times the unknowns: xi, and this period's missing values.
        missing = np.flatnonzero(cells.missing[cells.order + t])
        guess = cells.guess[cells.order + t]
        padded = np.concatenate([window, np.zeros((1, *window.shape[1:]))])
        predicted = conditional.polynomial.one_step(padded).reshape(1 + c, k)
        gap = (guess - conditional.forcing[t]).ravel() - predicted[0]
        start = np.concatenate([np.zeros(c), gap @ whitener * weight**0.5])
        free = np.vstack([-predicted[1:] @ whitener, whitener[missing]]).T * weight**0.5
        hidden, triangle = np.linalg.qr(np.vstack([np.eye(c, c + len(missing)), free]))
        inverse = np.linalg.inv(triangle)
        eta = start - hidden @ (hidden.T @ start)

        revealed = quadratic - (quadratic @ hidden) @ hidden.T
        slope = quadratic @ eta
        values = linear @ eta
        size = quadratic.shape[1]
        values[:, :size] += slope @ eta[:c] - np.einsum("epii->ep", revealed[..., :c])
        hidden_slopes = linear @ hidden
        projected = linear - hidden_slopes @ hidden.T
        yield Increment(values, projected, _quadratic_rows(revealed, hidden))

        hidden_slopes[:, :size] += slope @ hidden[:c] + (eta[:c] @ quadratic) @ hidden
        # The mean of the unknowns, and then their slopes in the part of eta that stays hidden.
        unknowns = np.vstack([-inverse @ (hidden.T @ start), inverse.T])
        latest = np.zeros((len(unknowns), k))
        latest[:, missing] = unknowns[:, c:]
        latest[0] += guess.ravel()
        earlier = np.tensordot(unknowns[:, :c], window[:, 1:], (1, 1)).swapaxes(0, 1)
        earlier[:, 0] += window[:, 0]
        window = np.concatenate([earlier, latest.reshape(1, -1, *guess.shape)])[1:]
        state = _reduced(
            _State(window, hidden_slopes, hidden[:c].T @ (quadratic @ hidden)),
            cells.missing[t + 1 : cells.order + t + 1],
        )


def _first_window(conditional: ConditionalNormal) -> Array:
    """Return the first p periods as a window, under the prior for their missing values."""
    cells = conditional.cells
    design, target = cells.prior
    missing = cells.missing[: cells.order]
    window = np.zeros((1 + design.shape[1], *missing.shape))
    window[0] = cells.guess[: cells.order]
    if missing.any():
        basis, triangle = np.linalg.qr(design)
        inverse = np.linalg.inv(triangle)
        window[:, missing] = np.vstack([inverse @ (basis.T @ target), inverse.T])
    return window.swapaxes(0, 1)


def _joined(in_xi: Array, in_eps: Array, c: int) -> Array:
    """Return slopes in eta, from those in the `c` entries of xi and those in eps."""
    return np.concatenate([np.broadcast_to(in_xi, (*in_eps.shape[:-1], c)), in_eps], axis=-1)


def _quadratic_rows(revealed: Array, hidden: Array) -> Array:
    """Return `Increment.quadratic`, from ``K Pi`` and an orthonormal basis of what stays `hidden`.

    With ``Pi[:, :c] = U s V'``, the form is ``z' G eta`` for ``z = U' eta`` and ``G = s V' K Pi``.
    Its part ``z' G U z`` has twice the squared norm of that matrix's symmetric part as variance.
    """
    c = revealed.shape[2]
    left, sizes, right = np.linalg.svd(
        np.eye(len(hidden), c) - hidden @ hidden[:c].T, full_matrices=False
    )
    kept = sizes > _REVEALED
    rows = (right[kept] * sizes[kept, None]) @ revealed
    inner = rows @ left[:, kept]
    rows += ((inner + inner.swapaxes(2, 3)) / 2**0.5 - inner) @ left[:, kept].T
    return rows.reshape(*rows.shape[:2], kept.sum() * len(hidden))


def _reduced(state: _State, missing: Array) -> _State:
    """Keep the directions that the window's `missing` values depend on: all that matter later."""
    slopes = state.window[:, 1:]
    basis = np.linalg.qr(slopes.swapaxes(0, 1)[:, missing])[0]
    slopes = np.tensordot(basis.T, slopes, (1, 1)).swapaxes(0, 1)
    window = np.concatenate([state.window[:, :1], slopes], axis=1)
    return _State(window, state.linear @ basis, basis.T @ state.quadratic @ basis)
