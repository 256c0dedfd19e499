"""The deterministic terms: a polynomial in time, and seasonal dummies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array

#: The number of powers of time in each trend.
TRENDS = {"n": 0, "c": 1, "ct": 2, "ctt": 3}


class Trend(NamedTuple):
    """Terms on a clock whose position 0 has t = 1, as in VAR, and is in the first season."""

    name: str = "c"
    #: The number of seasons; 0 for no dummies.
    period: int = 0

    @property
    def powers(self) -> int:
        """The number of powers of time, the constant among them."""
        return TRENDS[self.name]

    @property
    def seasons(self) -> range:
        """The seasons that have a dummy. A constant stands in for the first, as in AutoReg."""
        return range(int(self.powers > 0), self.period)

    @property
    def size(self) -> int:
        """The number of terms."""
        return self.powers + len(self.seasons)

    def dummies(self, start: int, stop: int) -> Array:
        """Return the seasonal dummies at positions ``start:stop``."""
        return np.equal.outer(np.arange(start, stop) % max(self.period, 1), self.seasons) * 1.0


def design(trend: Trend, start: int, stop: int, exog: Array | None = None) -> Array:
    """Return the powers of time, the dummies and then `exog`, at positions ``start:stop``."""
    columns = np.vander(np.arange(start + 1.0, stop + 1), trend.powers, increasing=True)
    if trend.period:
        columns = np.hstack([columns, trend.dummies(start, stop)])
    return columns if exog is None else np.hstack([columns, exog])


def count_fixed(trend: Trend, exog: Array | None) -> int:
    """Return the number of columns in `design`."""
    return trend.size + (0 if exog is None else exog.shape[1])
