"""Which deterministic terms a model has."""

from __future__ import annotations

from typing import NamedTuple

from .cycle import Cycle

#: The number of powers of time in each trend.
TRENDS = {"n": 0, "c": 1, "ct": 2, "ctt": 3}


class Trend(NamedTuple):
    """A polynomial in time, and seasonal dummies."""

    name: str = "c"
    #: The number of seasons; 0 for no dummies.
    period: int = 0
    #: How a date gives its season. Without it, or without dates, the periods are counted.
    cycle: Cycle | None = None
    #: With a `cycle`, how many times each column was differenced; see `design.seasonal_profile`.
    diff: tuple[int, ...] = ()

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
