"""The least Wald distances of many simulated paths at once; see `wald_distance`.

The first axis S of every array runs over the paths. They are alike, so their mean information
preconditions conjugate gradients for all of them, and no path needs a Hessian of its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..process.jacobian import flatten, quadratic
from ..process.polynomial import LagPolynomial
from ..process.tangent import identified_inverse
from ..solver.constraints.constraint import Constraint
from .wald_distance import MOST_STEPS, TOLERANCE

# The lengths that a line search tries, as shares of the Gauss-Newton length.
_SHARES = np.array([0.0, 0.1, 0.25, 0.5, 0.7, 0.85, 1.0, 1.15, 1.35, 1.6, 2.0])[:, None]
# A path is at its minimum once a step promises less than this share of its distance.
_ROUNDING = 1e-10


def null_distances(
    paths: Array,
    basis: Array,
    polynomial: LagPolynomial,
    constraint: Constraint,
    weights: Array | None = None,
) -> Array:
    """Return the least distance for each of `paths`, ``(S, T, k)``, drawn from `polynomial`.

    `basis` is an orthonormal basis of the deterministic terms and exog, and `weights` are those of
    the periods.
    """
    var = _fit_vars(paths, basis, polynomial, weights)
    polynomial = polynomial.compact()
    information = quadratic(polynomial, var.precision.mean(axis=0), var.moments.mean(axis=0))
    preconditioner = identified_inverse(information, polynomial, constraint)
    preconditioner = _scaling_by_B(_scaling_by_B(preconditioner, polynomial).T, polynomial)

    bilinear = _Bilinear(polynomial)
    theta = np.tile(flatten(polynomial.A, polynomial.B), (len(paths), 1))
    gap = var.coefs - np.hstack(list(polynomial.dense()))
    weighted_gap = var.weigh(gap)
    distance = _dot(gap, weighted_gap)
    promised = np.ones(len(paths))
    before = 2 * distance
    direction = last_score = np.zeros_like(theta)
    for _ in range(MOST_STEPS):
        score = bilinear.gradient(theta, weighted_gap)
        step = score @ preconditioner
        # Polak and Ribière's rule for the share of the last direction to keep.
        momentum = np.maximum(_dot(score - last_score, step) / promised, 0.0)
        direction = step + momentum[:, None] * direction
        last_score = score
        promised = _dot(score, step) + 1e-300
        if promised.sum() < TOLERANCE * distance.sum():
            break
        # Along a line the coefficients are quadratic, so the distance is a quartic.
        linear, square = bilinear.expand(theta, direction)
        weighted_linear = var.weigh(linear)
        weighted_square = var.weigh(square)
        slope = _dot(score, direction)
        curvature = _dot(linear, weighted_linear)
        quartic = [
            _dot(square, weighted_square),
            2 * _dot(linear, weighted_square),
            curvature - 2 * _dot(square, weighted_gap),
            -2 * slope,
            distance,
        ]
        # At a path's minimum its direction is rounding error, and would leave the constraint.
        moving = promised > _ROUNDING * distance
        before = distance
        distance, length = _line_search(quartic, _SHARES * slope * moving / (curvature + 1e-300))
        theta += length[:, 0] * direction
        weighted_gap -= length * (weighted_linear + length * weighted_square)
    # A path far from the others is badly preconditioned, and can promise more than it has to lose.
    return distance - np.minimum(promised, np.minimum(before - distance, distance))


def _scaling_by_B(steps: Array, polynomial: LagPolynomial) -> Array:
    """Move the part of flat `steps` ``(S, P)`` that rescales each A over to its B.

    To first order they are the same steps. But a product whose factors shrink together never
    changes its sign, which a weak term's must be able to.
    """
    terms = len(polynomial.A)
    A = polynomial.A.reshape(terms, -1)
    B = polynomial.B.reshape(terms, -1)
    in_A = steps[:, : A.size].reshape(len(steps), terms, -1)
    share = (in_A * A).sum(axis=2, keepdims=True) / ((A * A).sum(axis=1, keepdims=True) + 1e-300)
    return steps + np.hstack([(share * x).reshape(len(steps), -1) for x in (-A, B)])


def _line_search(quartic: list[Array], lengths: Array) -> tuple[Array, Array]:
    """Return each path's least `quartic` over its `lengths`, and that length as ``(S, 1, 1)``."""
    values = np.polyval(np.array(quartic)[:, None], lengths)
    best = values.argmin(axis=0), np.arange(lengths.shape[1])
    return values[best], lengths[best][:, None, None]


class _Vars(NamedTuple):
    """The unrestricted VAR of each path."""

    #: ``(S, k, pk)``.
    coefs: Array
    #: The inverse error covariances, ``(S, k, k)``.
    precision: Array
    #: The moments of the lags, ``(S, pk, pk)``.
    moments: Array

    def weigh(self, gap: Array) -> Array:
        """Return the array whose inner product with a `gap` in coefficients is its distance."""
        return self.precision @ gap @ self.moments


def _fit_vars(
    paths: Array, basis: Array, polynomial: LagPolynomial, weights: Array | None
) -> _Vars:
    """Regress each path on the lags that `polynomial` uses, and on `basis`."""
    _, length, k = paths.shape
    p = polynomial.order
    lags = np.unique(polynomial.term_lags).tolist()
    lagged = np.concatenate([paths[:, p - lag : length - lag] for lag in [0, *lags]], axis=2)
    if weights is not None:
        lagged *= np.sqrt(weights)[:, None]
    lagged -= basis @ (basis.T @ lagged)
    products = lagged.swapaxes(1, 2) @ lagged
    moments = products[:, k:, k:]
    coefs = np.linalg.solve(moments, products[:, k:, :k]).swapaxes(1, 2)
    df_resid = length - p - basis.shape[1] - k * len(lags)
    precision = np.linalg.inv(products[:, :k, :k] - coefs @ products[:, k:, :k]) * df_resid
    return _Vars(coefs, precision, moments)


class _Bilinear:
    """The VAR coefficients ``(S, k, pk)`` as a function of flat factors `theta`, ``(S, P)``."""

    def __init__(self, polynomial: LagPolynomial) -> None:
        self.shape = polynomial.shape
        self.lags = polynomial.order
        self.size_A = polynomial.A.size

    def gradient(self, theta: Array, direction: Array) -> Array:
        """Return the transposed Jacobian times a `direction` in the coefficients."""
        m, n = self.shape
        count = len(theta)
        A, B = self._factors(theta)
        blocks = direction.reshape(count, m, n, self.lags, m, n).transpose(0, 3, 1, 4, 2, 5)
        blocks = blocks.reshape(count, self.lags, m * m, n * n)
        parts = B @ blocks.swapaxes(2, 3), A @ blocks
        return np.hstack([part.reshape(count, -1) for part in parts])

    def expand(self, theta: Array, direction: Array) -> tuple[Array, Array]:
        """Return the terms in t and t² of the coefficients at ``theta + t * direction``."""
        A, B = self._factors(theta)
        dA, dB = self._factors(direction)
        linear = self._dense(np.concatenate([A, dA], axis=2), np.concatenate([dB, B], axis=2))
        return linear, self._dense(dA, dB)

    def _factors(self, theta: Array) -> tuple[Array, Array]:
        """Return A and B as ``(S, lags, terms, m²)`` and ``(S, lags, terms, n²)``."""
        A = theta[:, : self.size_A].reshape(len(theta), self.lags, -1, self.shape[0] ** 2)
        return A, theta[:, self.size_A :].reshape(*A.shape[:3], -1)

    def _dense(self, A: Array, B: Array) -> Array:
        """Return the Kronecker products, summed over the terms, with the lags side by side."""
        m, n = self.shape
        blocks = (A.swapaxes(2, 3) @ B).reshape(-1, self.lags, m, m, n, n)
        return blocks.transpose(0, 2, 4, 1, 3, 5).reshape(len(A), m * n, -1)


def _dot(x: Array, y: Array) -> Array:
    """Return the inner product of each path's part of `x` and `y`, ``(S,)``."""
    return (x.reshape(len(x), 1, -1) @ y.reshape(len(y), -1, 1)).ravel()
