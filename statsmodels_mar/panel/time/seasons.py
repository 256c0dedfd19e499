"""The seasons of a calendar: how many there are, which one a date is in, and their names."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from ..._typing import Array
from ...design.dates import Dates
from ...spec.cycle import DAY, EVERY_DAY, Cycle
from .frequencies import WEEKDAYS, is_duration
from .text_dates import MONTH_NUMBERS
from .timeline import Timeline, looks_like_years

_HOUR = 3_600
#: The cycles that a step may repeat in, in seconds and the shortest first.
_CYCLES = (_HOUR, DAY, 7 * DAY, 365.25 * DAY)
_MONTH_NAMES = {number: name.title() for name, number in MONTH_NUMBERS.items()}
# So many steps tell quarters from runs of 13 weeks.
_ENOUGH_STEPS = 4


class LocalCalendar:
    """The dates of a `timeline` as plain numbers: the `Calendar` that the estimators read."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._times = np.empty(0, "M8[s]")

    def local_times(self, start: int, stop: int) -> Array:
        """Return the times on the wall clock at positions ``start:stop``, as ``datetime64[s]``."""
        times = self._times
        if stop > len(times):
            index = self.timeline.between(0, max(stop, len(self.timeline)))
            times = _local_times(index, self.timeline.step)
            self._times = times
        return times[start:stop]

    def cycle(self, period: int) -> Cycle | None:
        """Return the rule that gives `period` seasons, or None if they are to be counted."""
        seconds = self._seconds
        if not seconds:
            return None
        weeks, rest = divmod(seconds, 7 * DAY)
        if not rest:
            return Cycle("week", weeks) if period * weeks in (52, 53) else None
        clock = self._clock
        if clock is None:
            return None
        if seconds == DAY and clock.weekmask == EVERY_DAY and period in (365, 366):
            return Cycle("day")
        per_day = len(clock.hours) or DAY // seconds
        if seconds == DAY or clock.hours:
            fits = period % (per_day * clock.weekmask.count("1")) == 0
        else:
            fits = period % per_day == 0 or per_day % period == 0
        return clock if fits else None

    @cached_property
    def _seconds(self) -> int:
        """The usual length of a period; 0 if it varies, as a month's does, or is under a second."""
        step = self.timeline.step
        if isinstance(step, pd.offsets.BusinessHour):
            return _HOUR if step.n == 1 else 0
        if isinstance(step, pd.offsets.BusinessDay):
            return DAY if step.n == 1 else 0
        if is_duration(step) and pd.Timedelta(step) % pd.Timedelta(seconds=1):
            return 0
        times = self.local_times(0, max(len(self.timeline), _ENOUGH_STEPS + 1)).astype("int64")
        days = np.diff(times // DAY)
        if days.all():
            return int(days[0]) * DAY if (days == days[0]).all() else 0
        return int(np.median(np.diff(times)))

    @cached_property
    def _clock(self) -> Cycle | None:
        """The rule for working days and the time of day, if this calendar's periods are such."""
        step = self.timeline.step
        seconds = self._seconds
        # Steps of two hours or more stay nearest to their own time of day when the clocks change.
        if DAY % seconds or 2 * _HOUR <= seconds < DAY:
            return None
        if not isinstance(step, pd.offsets.BusinessDay | pd.offsets.BusinessHour):
            return Cycle("clock", seconds)
        worked = (step.calendar or np.busdaycalendar()).weekmask
        cycle = Cycle("clock", seconds, "".join(str(int(day)) for day in worked))
        if seconds == DAY:
            return cycle
        times = self.local_times(0, max(len(self.timeline), DAY // _HOUR))
        hours = np.unique(times.astype("int64") % DAY // _HOUR)
        overnight = any(end <= start for start, end in zip(step.start, step.end, strict=True))
        return None if overnight else cycle._replace(hours=tuple(hours.tolist()))


def dates_of(timeline: Timeline) -> Dates | None:
    """Return the dates of a sample with this `timeline`, or None if its labels are no dates."""
    dated = isinstance(timeline.stamps, pd.DatetimeIndex | pd.PeriodIndex)
    return Dates(LocalCalendar(timeline)) if dated else None


def season_length(timeline: Timeline) -> int | None:
    """Return the number of periods in the calendar's natural cycle, or None if it has none.

    That is 12 for months, 7 for days, 5 for business days, 24 for hours, and so on.
    """
    if timeline.index.dtype.kind == "f" and looks_like_years(timeline.index.astype(int)):
        per_year = round(1 / timeline.step)
        return per_year if per_year > 1 and abs(1 / timeline.step - per_year) < 0.1 else None
    dates = _local_dates(timeline)
    if dates is None or len(dates) < 2:
        return None
    gaps = np.diff(dates.to_numpy()) / np.timedelta64(1, "s")
    step = float(np.median(gaps))
    if step == DAY:
        return len(set(dates.day_of_week)) if gaps.max() > DAY else 7
    if step < DAY and gaps.max() > step + _HOUR:  # business hours
        return len(set(dates.time))
    # Steps of minutes repeat each hour too, but their daily cycle matters more.
    cycles = _CYCLES if step < 60 else _CYCLES[1:]
    length = next((cycle / step for cycle in cycles if cycle > 1.5 * step), 0.0)
    return round(length) if length and abs(length / round(length) - 1) < 0.03 else None


def require_even_seasons(timeline: Timeline, period: int) -> None:
    """Refuse to count weekly seasons in daily data that skip a holiday, which would shift them."""
    dates = _local_dates(timeline) if 1 < period <= 7 else None
    if dates is None or len(dates) <= period or season_length(timeline) != period:
        return
    daily = (dates[1:] - dates[:-1]).min() == pd.Timedelta(1, "D")
    shifted = np.flatnonzero(dates.day_of_week[period:] != dates.day_of_week[:-period])
    if daily and len(shifted):
        raise ValueError(
            f"A holiday before {dates[period + shifted[0]].date()} is skipped, so counting "
            f"{period} periods does not lead to the same weekday. Make a new fit with "
            "seasonal=True, whose dummies follow the dates."
        )


def season_names(timeline: Timeline, period: int, positions: Array) -> list[str] | None:
    """Return the month, quarter or weekday at these `positions`, if those are the seasons."""
    if period != season_length(timeline) or timeline.is_numeric:
        return None
    index = timeline.between(0, period)[positions % period]
    first, second = np.array(_local_dates(timeline))[:2]
    days = (second - first) / np.timedelta64(1, "D")
    if period == 12 and days > 27:
        return [_MONTH_NAMES[month] for month in index.month]
    if period == 4 and days > 80:
        return [f"Q{quarter}" for quarter in index.quarter]
    return WEEKDAYS[index.day_of_week].tolist() if period <= 7 and 1 <= days <= 4 else None


def weekday_names(cycle: Cycle, period: int) -> list[str] | None:
    """Return the weekday of each season of a `cycle`, if those are the seasons."""
    if cycle.unit != "clock" or cycle.step != DAY or period != cycle.weekmask.count("1"):
        return None
    worked = np.flatnonzero(np.array(list(cycle.weekmask)) == "1")
    # Day 4 was a Monday.
    days = (worked + 4).astype("M8[D]").astype("M8[s]")
    return WEEKDAYS[worked[np.argsort(cycle.seasons(days, period))]].tolist()


def _local_times(index: pd.Index, step: object) -> Array:
    """Return dates or periods as ``datetime64[s]``. A period of days stands for its last."""
    if isinstance(index, pd.PeriodIndex):
        if is_duration(index.freq):
            return index.asfreq(pd.offsets.Second(), "start").asi8.astype("M8[s]")
        return index.asfreq(pd.offsets.Day(), "end").asi8.astype("M8[D]").astype("M8[s]")
    times = _on_wall_clock(index, step).to_numpy().astype("M8[s]")
    if isinstance(step, pd.offsets.Week) and step.weekday is not None:
        # A date that a holiday moved counts as the usual day of its week.
        moved = (index.day_of_week.to_numpy() - step.weekday + 3) % 7 - 3
        return times - moved.astype("m8[D]")
    return times


def _local_dates(timeline: Timeline) -> pd.DatetimeIndex | None:
    """Return dates without a zone that are spaced as the periods are, or None for numbers."""
    index = timeline.index
    if isinstance(index, pd.TimedeltaIndex):
        return pd.Timestamp("2000-01-03") + index
    if isinstance(index, pd.PeriodIndex):
        try:
            return index.to_timestamp()
        except (ValueError, OverflowError):
            # Older releases of pandas cannot date periods far from the present.
            stand_ins = pd.period_range("2000", periods=50, freq=index.freq)
            return stand_ins[:: timeline.step].to_timestamp()
    return _on_wall_clock(index, timeline.step) if isinstance(index, pd.DatetimeIndex) else None


def _on_wall_clock(index: pd.DatetimeIndex, step: object) -> pd.DatetimeIndex:
    """Return local times without their zone.

    Steps of 24 hours could repeat or skip a date when the clocks change, so they are read in summer
    time all the year round.
    """
    if index.tz is None or not is_duration(step) or pd.Timedelta(step) % pd.Timedelta(seconds=DAY):
        return index.tz_localize(None)
    solstices = pd.DatetimeIndex(["2020-06-21", "2020-12-21"])
    offsets = solstices.tz_localize("UTC").tz_convert(index.tz).tz_localize(None) - solstices
    return index.tz_convert(None) + offsets.max()
