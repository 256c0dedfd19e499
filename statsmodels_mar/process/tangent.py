"""The directions in which identified, constrained factors can move.

A and B are not identified: the terms of a lag can be scaled and mixed without changing the model.
A covariance of their entries is therefore taken within the tangent space of the normalisation and
of the constraint. Vectors are laid out as in `jacobian`.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from .._typing import Array
from ..linalg.gram import independence
from ..solver.constraints.constraint import Constraint
from .jacobian import pair_places
from .polynomial import LagPolynomial

#: A scaled Hessian is singular if the other directions leave less than this of one's curvature.
LEAST_INDEPENDENCE = 1e-12


class UnidentifiedError(ValueError):
    """The sample does not determine the factors."""

    def __str__(self) -> str:
        return (
            "The standard errors do not exist, because the sample does not determine A and B: it "
            "is too short, some rows or columns are collinear, or a term is zero. Use fewer lags "
            "or terms, or drop the redundant series."
        )


def identified_inverse(hessian: Array, polynomial: LagPolynomial, constraint: Constraint) -> Array:
    """Invert `hessian` over the directions that keep the `constraint` and change the model."""
    diagonal = hessian.diagonal()
    if not (diagonal > 0).all():
        raise UnidentifiedError
    scale = np.sqrt(diagonal)
    excluded = [idle_changes(polynomial) * scale, _normals(polynomial, constraint) / scale]
    return inverse_without(hessian, scale, np.vstack(excluded))


def inverse_without(hessian: Array, scale: Array, excluded: Array) -> Array:
    """Invert `hessian` over what is orthogonal to the `excluded` rows, once divided by `scale`."""
    basis = np.linalg.qr(excluded.T)[0]
    # Project the excluded directions out, and give them unit curvature so that it can be inverted.
    scaled = hessian / scale / scale[:, None]
    scaled -= (scaled @ basis) @ basis.T
    scaled -= basis @ (basis.T @ scaled - basis.T)
    if not independence(scaled).min() > LEAST_INDEPENDENCE:
        raise UnidentifiedError
    return (np.linalg.inv(scaled) - basis @ basis.T) / scale / scale[:, None]


def onto_normalization(changes: Array, polynomial: LagPolynomial) -> Array:
    """Move each row of `changes` in the ways that change nothing, until it keeps the norms."""
    idle, shift = _normalizing_shift(polynomial)
    return changes - (changes @ shift.T) @ idle


def before_normalization(gradients: Array, polynomial: LagPolynomial) -> Array:
    """Turn `gradients` in what `onto_normalization` returns into gradients in what it takes."""
    idle, shift = _normalizing_shift(polynomial)
    return gradients - (gradients @ idle.T) @ shift


def idle_changes(polynomial: LagPolynomial) -> Array:
    """Return the changes of the factors that only rescale or mix a lag's terms."""
    return _normalization(polynomial)[0]


def forbidden_directions(polynomial: LagPolynomial, constraint: Constraint) -> Array:
    """Return the directions in which identified factors under this `constraint` cannot move."""
    return np.vstack([_normalization(polynomial)[1], _normals(polynomial, constraint)])


def _normalizing_shift(polynomial: LagPolynomial) -> tuple[Array, Array]:
    """Return the idle changes, and the rows that say how much of each to take off a change."""
    idle, restrictions = _normalization(polynomial)
    return idle, np.linalg.lstsq(restrictions @ idle.T, restrictions, rcond=None)[0]


def _normalization(polynomial: LagPolynomial) -> tuple[Array, Array]:
    """Return the ways to mix a lag's terms without effect, and the restrictions against them."""
    size = polynomial.A.size + polynomial.B.size
    idle = []
    restrictions = []
    terms = list(zip(polynomial.pairs, pair_places(polynomial), strict=True))
    for ((i, A1, B1), (a1, b1)), ((j, A2, B2), (a2, b2)) in product(terms, terms):
        if i != j:
            continue
        direction, restriction = np.zeros((2, size))
        direction[a1] = A2.ravel()
        direction[b2] = -B1.ravel()
        # The A's of a lag are orthonormal, and its B's orthogonal.
        if a1.start <= a2.start:
            restriction[a1] = A2.ravel()
            restriction[a2] = A1.ravel()
        else:
            restriction[b1] = B2.ravel()
            restriction[b2] = B1.ravel()
        idle.append(direction)
        restrictions.append(restriction / np.linalg.norm(restriction))
    return np.array(idle), np.array(restrictions)


def _normals(polynomial: LagPolynomial, constraint: Constraint) -> Array:
    """Return the directions that would leave the `constraint`."""
    size = polynomial.A.size + polynomial.B.size
    directions = [np.zeros((0, size))]
    for side, factors in enumerate((polynomial.A, polynomial.B)):
        for pair, places in enumerate(pair_places(polynomial)):
            normals = constraint.normals(side, pair, factors[pair])
            directions.append(np.zeros((len(normals), size)))
            directions[-1][:, places[side]] = normals
    return np.vstack(directions)
