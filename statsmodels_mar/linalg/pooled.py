"""A row factor that treats all rows alike, applied in time linear in their number."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from .._limits import require_memory
from .._typing import Array


class Pooled:
    """The square matrix ``own * I + shared * outer(scale, 1 / scale) / m``, which is never formed.

    With a `scale` ``(m,)`` of ones, ``Pooled @ X`` is `own` times each row of X plus `shared` times
    the mean row. Any other `scale` takes that mean after dividing each row by its entry.
    """

    def __init__(self, own: float, shared: float, scale: Array) -> None:
        self.own = own
        self.shared = shared
        self.scale = scale

    def __matmul__(self, x: Array) -> Array:
        product = self.own * x
        if self.shared:
            mean = (self.shared / len(self.scale) / self.scale) @ x
            product += self.scale[:, None] * mean[..., None, :]
        return product

    @property
    def T(self) -> Pooled:
        """The transpose."""
        return Pooled(self.own, self.shared, 1 / self.scale)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        m = len(self.scale)
        require_memory(m**2, f"A factor of {m:,} rows as a matrix", "Use params, or fewer rows")
        matrix = np.outer(self.scale * (self.shared / m), 1 / self.scale)
        matrix.flat[:: m + 1] += self.own
        return matrix

    def __len__(self) -> int:
        return len(self.scale)


#: A row factor A, dense or pooled. Both kinds can stand on the left of ``@``.
Factor: TypeAlias = Array | Pooled
