"""A longer step for the imputed values, on panels with more series than periods.

Notes
-----
A shrunk covariance is ``Sigma = R + F' F``, where F ``(N, k)`` holds the last iterate's errors,
scaled. With k far above N, the observed errors of a period single out its row of F, so the E-step
all but returns the values that it imputed before, and EM crawls.

With R held, EM's steps descend ``logdet(R + F' F)``. Up to a constant that is also
``logdet(I + F inv(R) F')``, of order N. The tangent of this second form bounds it far more closely:
it gives the errors the precision ``kron(M, inv(R))``, with ``M = I - F inv(Sigma) F'``, where the
E-step has ``kron(I, inv(Sigma))``. Both steps follow the same gradient, so they have the same fixed
points.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._typing import Array
from ...design.blocks import orthonormal
from ...process.conditioning import ConditionalNormal

# Any move along conjugate gradients is a descent, so they can stop early.
_MOST_ITERATIONS = 50
_TOL = 1e-2


def dual_step(
    conditional: ConditionalNormal, imputed: Array, loadings: Array, design: Array
) -> Array:
    """Return the data ``(T, m, n)`` with their `imputed` values moved on.

    `loadings` is F. The M-step refits the coefficients of the `design`, ``(N, q)``, so the part of
    a move that they would absorb is free.
    """
    covariance = conditional.covariance
    solved = covariance.solve(loadings)
    M = np.eye(len(loadings)) - loadings @ solved.T
    correction = np.linalg.solve(M, solved)
    roots = np.sqrt(conditional.weights)[:, None]
    basis = orthonormal(roots * design)[0]
    partialling = roots * (np.eye(len(basis)) - basis @ basis.T)
    across_periods = partialling @ M @ partialling.T

    def plain_precision(errors: Array) -> Array:
        return roots**2 * covariance.solve(errors)

    def dual_precision(errors: Array) -> Array:
        # The inverse of R follows from Woodbury's identity.
        return across_periods @ (covariance.solve(errors) + errors @ solved.T @ correction)

    missing = conditional.cells.missing
    plain_move = conditional.mean[missing] - imputed[missing]
    moved = imputed.copy()
    moved[missing] += _conjugate_gradients(
        partial(conditional.curvature, weigh=dual_precision),
        conditional.curvature(plain_move, plain_precision),
        conditional.solve,
    )
    return moved


def _conjugate_gradients(
    multiply: Callable[[Array], Array], rhs: Array, precondition: Callable[[Array], Array]
) -> Array:
    """Solve ``multiply(x) = rhs`` roughly. Unlike SciPy's, its stopping rule is free of units."""
    x = np.zeros_like(rhs)
    residual = rhs
    direction = precondition(residual)
    size = residual @ direction
    enough = _TOL**2 * size
    for _ in range(_MOST_ITERATIONS):
        product = multiply(direction)
        curvature = direction @ product
        if size <= enough or curvature <= 0:
            break
        x += size / curvature * direction
        residual = residual - size / curvature * product
        preconditioned = precondition(residual)
        before = size
        size = residual @ preconditioned
        direction = preconditioned + size / before * direction
    return x
