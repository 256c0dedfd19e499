"""The inverse of ``H = J' kron(W, R) J`` for a separable W, applied without forming H.

Notes
-----
With ``W = kron(W_rows, W_columns)``, the block of H for all the A's is ``kron(W_rows, G)``, where G
is a Gram matrix of order Km, and likewise for the B's. The larger of the two blocks is inverted by
its factors and eliminated. What is left is the Schur complement of the smaller side, which is
singular only in the ways to rescale or mix a lag's terms. For ``m >= n``, that takes the order of
``K³ (m² n⁴ + n⁶)`` operations in place of ``K³ m⁶``.
"""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..linalg.gram import independence, pseudo_inverse
from ..process.polynomial import LagPolynomial
from ..process.tangent import LEAST_INDEPENDENCE, UnidentifiedError, idle_changes, inverse_without


class BlockInverse:
    """A generalised inverse of H, for a compact `polynomial` with no constraint.

    `weight` is W, ``(k, k)``, and `moments` is R, ``(pk, pk)``. It differs from
    `identified_inverse` only by changes of the factors that leave the model as it is.
    """

    def __init__(self, polynomial: LagPolynomial, weight: Array, moments: Array) -> None:
        m, n = polynomial.shape
        lags = polynomial.term_lags - 1
        tables = weight.reshape(m, n, m, n)
        weights = [np.einsum("iaja->ij", tables), np.einsum("iaib->ab", tables) / weight.trace()]
        factors = [polynomial.A, polynomial.B]
        places = [slice(polynomial.A.size), slice(polynomial.A.size, None)]
        # The axes are a term, the larger side and the smaller side, twice over.
        R = moments.reshape(polynomial.order, m, n, polynomial.order, m, n)[lags][:, :, :, lags]
        if n > m:
            R = R.transpose(0, 2, 1, 3, 5, 4)
            for pair in (weights, factors, places):
                pair.reverse()
        self._large, self._small = places
        W_large, W_small = weights
        large, small = factors

        of_large = np.einsum("taxuby,tuxy->taub", R, _sandwiched(small, W_small), optimize=True)
        of_small = np.einsum("taxuby,tuab->txuy", R, _sandwiched(large, W_large), optimize=True)
        self._inverses = _inverse(W_large), _inverse(of_large.reshape(large[..., 0].size, -1))
        self._shape = large.shape
        half = np.einsum("taxuby,tgx->taubgy", R, W_small @ small, optimize=True)
        cross = np.einsum("taubgy,uib->ugytia", half, W_large @ large, optimize=True)
        cross = cross.reshape(small.size, large.size)
        #: How far the larger side falls back as each value of the smaller one rises.
        self._coupling = self._solve_large(cross)

        block = np.einsum("gh,txuy->tgxuhy", W_small, of_small).reshape(small.size, -1)
        if not (block.diagonal() > 0).all():
            raise UnidentifiedError
        scale = np.sqrt(block.diagonal())
        idle = idle_changes(polynomial)[:, self._small]
        self._schur_inverse = inverse_without(block - self._coupling @ cross.T, scale, idle * scale)

    def __call__(self, rows: Array) -> Array:
        """Return `rows` ``(r, P)`` times the inverse."""
        of_large = rows[:, self._large]
        of_small = (rows[:, self._small] - of_large @ self._coupling.T) @ self._schur_inverse
        result = np.empty(rows.shape)
        result[:, self._small] = of_small
        result[:, self._large] = self._solve_large(of_large) - of_small @ self._coupling
        return result

    def _solve_large(self, rows: Array) -> Array:
        """Return `rows` times the inverse of the larger side's block."""
        of_weight, of_gram = self._inverses
        terms, order, _ = self._shape
        side_by_side = rows.reshape(-1, *self._shape).swapaxes(1, 2).reshape(-1, terms * order)
        solved = of_weight @ (side_by_side @ of_gram).reshape(-1, order, terms * order)
        return solved.reshape(-1, order, terms, order).swapaxes(1, 2).reshape(rows.shape)


def _sandwiched(factors: Array, weight: Array) -> Array:
    """Return ``F_t' weight F_u`` for each two `factors`, ``(K, K, d, d)``."""
    return factors.swapaxes(1, 2)[:, None] @ weight @ factors


def _inverse(gram: Array) -> Array:
    if not independence(gram).min() > LEAST_INDEPENDENCE:
        raise UnidentifiedError
    return pseudo_inverse(gram)
