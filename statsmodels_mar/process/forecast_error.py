"""The variance of each series' forecast error, with no series-by-series matrix."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..linalg.covariance import Covariance
from .polynomial import LagPolynomial

_MOST_PRODUCTS = 256


def forecast_variances(polynomial: LagPolynomial, noise: Covariance, steps: int) -> Array:
    """Return the variances ``(steps, k)`` 1..steps periods ahead, for known coefficients."""
    added = None
    if noise.shape == polynomial.shape and polynomial.width > 64:
        added = _from_products(polynomial, noise, steps)
    if added is None:
        added = _from_impulses(polynomial, noise, steps)
    return added.cumsum(axis=0)


def _from_impulses(polynomial: LagPolynomial, noise: Covariance, steps: int) -> Array:
    """Sum the squared responses to each orthogonal shock, a few shocks at a time."""
    k = polynomial.width
    added = np.zeros((steps, k))
    chunk = max(2**20 // (k * (steps + polynomial.order)), 1)
    for first in range(0, k, chunk):
        impulses = noise.impulses("orthogonal", np.arange(first, min(first + chunk, k)))
        responses = polynomial.propagate(impulses, steps - 1)
        added += np.einsum("hrk,hrk->hk", responses, responses)
    return added


def _from_products(polynomial: LagPolynomial, noise: Covariance, steps: int) -> Array | None:
    """Keep each response as a sum of Kronecker products; give up if they grow too many."""
    added = np.zeros((steps, polynomial.width))
    added[0] = noise.variances()
    if not polynomial.order:
        return added
    recent = [(noise.roots[0][None], noise.roots[1][None])]
    for step in range(1, steps):
        reached = [(A, B, recent[-lag]) for lag, A, B in polynomial.pairs if lag <= step]
        if sum(len(past[0]) for _, _, past in reached) > _MOST_PRODUCTS:
            return None
        left = np.concatenate([A @ past[0] for A, _, past in reached])
        right = np.concatenate([B @ past[1] for _, B, past in reached])
        # A has unit norm, so over many steps it would underflow while B overflowed.
        sizes = np.linalg.norm(left, axis=(1, 2), keepdims=True) + 1e-300
        left, right = left / sizes, right * sizes
        recent = [*recent[-polynomial.order :], (left, right)]
        rows, columns = (x.swapaxes(0, 1) @ x.transpose(1, 2, 0) for x in (left, right))
        added[step] = (rows.reshape(len(rows), -1) @ columns.reshape(len(columns), -1).T).ravel()
    return added
