"""Algebra of ``kron(A, B)`` for matrices that are flattened row by row."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .pooled import Factor


def rearrange(matrix: Array, m: int, n: int) -> Array:
    """Reorder ``(mn, mn)`` to ``(m², n²)``, which turns ``kron(A, B)`` into an outer product."""
    return matrix.reshape(m, n, m, n).swapaxes(1, 2).reshape(m * m, n * n)


def transform(A: Factor, x: Array, B: Array) -> Array:
    """Return ``A @ x @ B.T`` for `x` of shape ``(..., m, n)``."""
    return A @ (x.reshape(-1, x.shape[-1]) @ B.T).reshape(x.shape)


def nearest_kronecker(matrix: Array, m: int, n: int, terms: int = 1) -> tuple[Array, Array]:
    """Return the `terms` pairs whose Kronecker products sum closest to `matrix`."""
    left, size, right = np.linalg.svd(rearrange(matrix, m, n), full_matrices=False)
    A = left[:, :terms].T.reshape(terms, m, m)
    return A, (size[:terms, None] * right[:terms]).reshape(terms, n, n)


def orthogonalize(A: Array, B: Array) -> tuple[Array, Array]:
    """Rewrite a sum of Kronecker products as orthogonal terms, the largest first.

    This is the SVD of the rearranged sum, found without forming it.
    """
    m, n = A.shape[-1], B.shape[-1]
    row_basis, row_mix = np.linalg.qr(A.reshape(len(A), -1).T)
    column_basis, column_mix = np.linalg.qr(B.reshape(len(B), -1).T)
    left, size, right = np.linalg.svd(row_mix @ column_mix.T, full_matrices=False)
    scaled = size[:, None] * (right @ column_basis.T)
    return (row_basis @ left).T.reshape(-1, m, m), scaled.reshape(-1, n, n)


def normalize(A: Array, B: Array, terms: int = 1) -> tuple[Array, Array]:
    """Identify the pairs: unit norm and positive trace for A, orthogonal terms within a lag."""
    A, B = np.array(A, order="C"), np.array(B, order="C")
    if terms > 1:
        for first in range(0, len(A), terms):
            lag = slice(first, first + terms)
            A[lag], B[lag] = orthogonalize(A[lag], B[lag])
    for left, right in zip(A, B, strict=True):
        size = np.vdot(left, left) ** 0.5
        if size == 0:
            left[:], right[:] = np.eye(len(left)) / len(left) ** 0.5, 0.0
            continue
        sign = left.trace()
        if abs(sign) <= 1e-14 * np.abs(left.diagonal()).max():
            sign = left.flat[np.abs(left).argmax()]
        size = size if sign > 0 else -size
        left /= size
        right *= size
    return A, B


def rescale(factors: Array, scale: Array) -> Array:
    """Return the factors that act on data multiplied by `scale` along their side."""
    return factors * (scale[:, None] / scale)
