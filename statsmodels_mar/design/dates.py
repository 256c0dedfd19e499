"""The dates of a sample as NumPy sees them, from which seasons are read."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .._typing import Array
from ..spec.cycle import Cycle
from ..spec.specification import Spec


class Calendar(Protocol):
    """The periods of a sample and those after it; `panel.time.seasons` has the implementation."""

    def local_times(self, start: int, stop: int) -> Array:
        """Return the times on the wall clock at positions ``start:stop``, as ``datetime64[s]``."""

    def cycle(self, period: int) -> Cycle | None:
        """Return the rule that gives `period` seasons, or None if they are to be counted."""


class Dates(NamedTuple):
    """The dates of some data, whose first period is at position `first` of a `calendar`."""

    calendar: Calendar
    first: int = 0

    def local_times(self, start: int, stop: int) -> Array:
        """Return the times on the wall clock at positions ``start:stop`` of the data, or beyond."""
        return self.calendar.local_times(self.first + start, self.first + stop)

    def seasons(self, period: int, start: int, stop: int) -> Array | None:
        """Return the calendar's own numbers of `period` seasons, or None if it has no such rule."""
        cycle = self.calendar.cycle(period)
        return None if cycle is None else cycle.seasons(self.local_times(start, stop), period)


def shifted(dates: Dates | None, periods: int) -> Dates | None:
    """Return the dates of data that start this many `periods` later."""
    return None if dates is None else dates._replace(first=dates.first + periods)


def following_dates(spec: Spec, dates: Dates | None) -> Spec:
    """Return the options with seasonal dummies that follow the `dates` of untransformed data.

    The first season is that of the first period which is modelled, as when seasons are counted.
    """
    period = spec.trend.period
    cycle = dates.calendar.cycle(period) if dates and period else None
    if dates and cycle:
        lost = spec.transformation.lost
        first = cycle.seasons(dates.local_times(lost, lost + 1), period)
        cycle = cycle._replace(first=int(first[0]))
    return spec.with_cycle(cycle)
