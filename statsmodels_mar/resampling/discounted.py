"""A bootstrap scheme for a discounted fit, whose recent residuals say most of its errors."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .schemes import Scheme


class Discounted(Scheme):
    """Draw each period's residuals with a chance in proportion to its entry in `weights`.

    A `scheme` that allows for heteroskedasticity still makes the samples, and only the future
    errors are drawn so.
    """

    def __init__(self, scheme: Scheme, weights: Array) -> None:
        self.heteroskedastic = scheme.heteroskedastic
        self._scheme = scheme
        self._chances = weights / weights.sum()

    def pool(self, residuals: Array) -> Array:
        return residuals - np.tensordot(self._chances, residuals, 1)

    def resample(self, pool: Array, uniforms: Array) -> Array:
        if self.heteroskedastic:
            return self._scheme.resample(pool, uniforms)
        return self._draw(pool, uniforms)

    def future(self, pool: Array, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return self._draw(pool, rng.random(shape))

    def _draw(self, pool: Array, uniforms: Array) -> Array:
        return pool[np.searchsorted(self._chances.cumsum()[:-1], uniforms)]
