"""The rule that reads a period's season from its date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array

#: The seconds in a day.
DAY = 86_400
EVERY_DAY = "1111111"
# Days since the start of a year that is not a leap year, up to 28 February.
_FEBRUARY_28 = 58


class Cycle(NamedTuple):
    """A cycle of the calendar that counting periods would lose.

    Holidays, summer time, a 53rd week and a leap day each shift such a count. Months and quarters
    need no rule, as every year has the same number of them.

    Attributes
    ----------
    unit : {"clock", "week", "day"}
        What is read from a date: the working day and the local time, the ISO week, or the day of
        the year. Of 52 weeks the last includes week 53, and of 365 days 28 February includes the
        29th.
    step : int
        The length of a period, in seconds for the clock and else in the unit.
    weekmask : str
        For the clock, a 1 for each working day from Monday to Sunday.
    hours : tuple of int
        For the clock, the business hours; empty if the whole day counts.
    first : int
        The number, in the calendar's own order, of the season that the dummies count from.
    """

    unit: str
    step: int = 1
    weekmask: str = EVERY_DAY
    hours: tuple[int, ...] = ()
    first: int = 0

    def seasons(self, times: Array, period: int) -> Array:
        """Return the season, from 0 to ``period - 1``, of each local time in ``datetime64[s]``."""
        days = times.astype("M8[D]")
        if self.unit == "clock":
            numbers = self._ticks(days, (times - days).astype("int64"))
        elif self.unit == "week":
            numbers = np.minimum(_iso_weeks(days) // self.step, period - 1)
        else:
            numbers = _days_of_year(days, period)
        return (numbers - self.first) % period

    def _ticks(self, days: Array, seconds: Array) -> Array:
        """Count the periods since 1970 on a calendar without holidays or changes of the clocks."""
        worked = np.busday_count(np.datetime64(0, "D"), days, weekmask=self.weekmask)
        slots = seconds // self.step
        if self.hours:
            return worked * len(self.hours) + np.searchsorted(self.hours, slots)
        return worked * (DAY // self.step) + slots


def _iso_weeks(days: Array) -> Array:
    """Return the ISO week of each day, from 0. A week belongs to the year of its Thursday."""
    # Day 0 was a Thursday.
    thursdays = ((days.astype("int64") + 3) // 7 * 7).astype("M8[D]")
    return (thursdays - thursdays.astype("M8[Y]")).astype("int64") // 7


def _days_of_year(days: Array, period: int) -> Array:
    """Return the day of the year, from 0, so that a date has one number in every year."""
    years = days.astype("M8[Y]")
    since = (days - years).astype("int64")
    left = (years + np.timedelta64(1, "Y") - days).astype("int64")
    return np.where(since <= _FEBRUARY_28, since, period - left)
