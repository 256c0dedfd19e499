"""A row factor that treats all rows alike, applied in time linear in their number."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from .._typing import Array


class Pooled:
    """The square matrix ``own * I + shared * outer(scale, 1 / scale) / d``.

    With a `scale` of ones, the second part takes the mean of the rows.
    """

    def __init__(self, own: float, shared: float, scale: Array) -> None:
        self.own, self.shared, self.scale = own, shared, scale

    def __matmul__(self, x: Array) -> Array:
        product = self.own * x
        if self.shared:
            mean = (self.shared / len(self.scale) / self.scale) @ x
            product += self.scale[:, None] * mean[..., None, :]
        return product

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        d = len(self.scale)
        matrix = np.outer(self.scale * (self.shared / d), 1 / self.scale)
        matrix.flat[:: d + 1] += self.own
        return matrix

    def __len__(self) -> int:
        return len(self.scale)


#: Either can stand on the left of ``@``.
Factor: TypeAlias = Array | Pooled
