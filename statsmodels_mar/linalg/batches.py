"""The problem of several samples at once, each of which is one start of a batch."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .problems import Problem


class BatchProblem(Problem):
    """As `MomentProblem`, for `moments` ``(S, (p + 1) k, (p + 1) k)``.

    The samples are alike, so their mean stands for all in `total` and `energy`. That shifts each
    one's loss by a constant.
    """

    def __init__(self, moments: Array, shape: tuple[int, int], count: float, terms: int) -> None:
        m, n = self.shape = shape
        starts, size = len(moments), moments.shape[1] // (m * n)
        self.lags, self.terms, self.count = size - 1, terms, count
        diagonal = moments.diagonal(axis1=1, axis2=2).mean(axis=0).reshape(size, m, n)
        self.total, self.energy, self.cost = float(diagonal[0].sum()), diagonal[1], np.inf
        by_rows = moments.reshape(starts, size, m, n, size, m, n).transpose(0, 1, 4, 2, 5, 3, 6)
        by_rows = by_rows.reshape(starts, size, size, m * m, n * n)
        self._maps = (by_rows.swapaxes(3, 4), by_rows)

    def equations(self, side: int, other: Array, root: Array | None = None) -> tuple[Array, Array]:
        """Contract each sample's moments with its own factors."""
        starts, d, e = len(other), self.shape[side], other.shape[2]
        p, r, maps = self.lags, self.terms, self._maps[side]
        weighted = other if root is None else other @ root
        outer = (weighted @ weighted.swapaxes(1, 2)).reshape(starts, p, r, e, p, r, e)
        outer = outer.transpose(0, 1, 4, 2, 5, 3, 6).reshape(starts, p, p, r * r, e * e)
        gram = (outer @ maps[:, 1:, 1:]).reshape(starts, p, p, r, r, d, d)
        gram = gram.transpose(0, 1, 3, 5, 2, 4, 6).reshape(starts, p * r * d, -1)
        weighted = weighted if root is None else weighted @ root.swapaxes(1, 2)
        return gram, (weighted.reshape(starts, p, r, e * e) @ maps[:, 1:, 0]).reshape(starts, -1, d)

    def response(self, side: int, root: Array) -> Array:
        """Contract each sample's moments of Y with its own weights."""
        weight = (root @ root.swapaxes(1, 2)).reshape(len(root), 1, -1)
        return (weight @ self._maps[side][:, 0, 0]).reshape(-1, self.shape[side], self.shape[side])
