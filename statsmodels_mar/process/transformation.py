"""Logarithms and differences, which turn the data into the series that is modelled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..linalg.pooled import Pooled
from .polynomial import LagPolynomial


class Transformation(NamedTuple):
    """What is done to each column: first the logarithm, then the differences.

    `log` and `diff` have an entry for each column, or are empty if they do nothing.
    """

    log: tuple[bool, ...] = ()
    diff: tuple[int, ...] = ()
    #: The lag of a seasonal difference of every column; 0 for none.
    season: int = 0

    @property
    def lost(self) -> int:
        """The periods at the start that differencing uses up."""
        return max(self.diff, default=0) + self.season

    def filters(self, n: int) -> Array:
        """Return ``(lost + 1, n)``: the weight of each lag in each column's difference."""
        weights = np.zeros((self.lost + 1, n))
        weights[0] = 1.0
        for done in range(max(self.diff, default=0)):
            weights[1:] -= weights[:-1] * (np.array(self.diff) > done)
        if self.season:
            weights[self.season :] -= weights[: -self.season].copy()
        return weights

    def logged(self, values: Array) -> Array:
        """Take the logarithms of `values` ``(..., n)``."""
        if not self.log:
            return values
        return np.log(values, out=np.array(values, dtype=float), where=self.log, dtype=float)

    def unlogged(self, values: Array) -> Array:
        """Undo `logged`."""
        if not self.log:
            return values
        with np.errstate(over="ignore"):
            result = np.exp(values, out=np.array(values, dtype=float), where=self.log)
        if np.isinf(result).any():
            raise ValueError(
                "The values overflow when their logarithms are undone. Use fewer steps, or a fit "
                "that is not explosive."
            )
        return result

    def differenced(self, logged: Array) -> Array:
        """Return the differences ``(T - lost, ..., n)``."""
        if not self.lost:
            return logged
        x = np.asarray(logged, dtype=float)
        x = x[self.season :] - x[: -self.season] if self.season else x
        for done in range(max(self.diff, default=0)):
            x = np.where(np.array(self.diff) > done, x[1:] - x[:-1], x[1:])
        return x

    def apply(self, values: Array, exog: Array | None) -> tuple[Array, Array | None]:
        """Return the series that is modelled, and the periods of `exog` that go with it."""
        return self.differenced(self.logged(values)), None if exog is None else exog[self.lost :]

    def in_levels(self, polynomial: LagPolynomial) -> LagPolynomial:
        """Return the polynomial of the logged levels, given that of their differences."""
        if not self.lost:
            return polynomial
        (m, n), terms = polynomial.shape, []
        identity = (0, Pooled(1.0, 0.0, np.ones(m)), -np.eye(n))
        for lag, A, B in [identity, *polynomial.terms]:
            for delay, weights in enumerate(self.filters(n)):
                if lag + delay and weights.any():
                    terms.append((lag + delay, A, B * weights))
        lags, rows, columns = zip(*terms, strict=True)
        return LagPolynomial(rows, np.array(columns), np.array(lags))

    def integrated(self, differences: Array, history: Array | None = None) -> Array:
        """Undo `differenced` for ``(h, ..., m, n)``, after `lost` periods of `history` or zeros."""
        if not self.lost:
            return differences
        m, n = differences.shape[-2:]
        nothing = LagPolynomial(np.zeros((0, m, m)), np.zeros((0, n, n)), np.zeros(0, dtype=int))
        return self.in_levels(nothing).run(differences, history)
