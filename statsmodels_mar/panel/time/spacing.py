"""Find the step between sorted time labels.

``pandas.infer_freq`` needs perfectly regular dates. The functions here find the usual step, so that
a skipped period can be named, and so that holidays and summer time can be allowed for.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from ..._typing import Array
from ..messages import count, listing
from .frequencies import WEEKDAYS, is_duration, wall_clock
from .timeline import Timeline

# Exchanges close for up to about eight weekdays at the lunar new year.
LONGEST_HOLIDAY = 10
#: The days of the month of each semi-monthly schedule, where 0 stands for the last day.
_SEMI_MONTHLY = {(1, 15): offsets.SemiMonthBegin(), (15, 0): offsets.SemiMonthEnd()}


class Spacing(NamedTuple):
    """How time labels are spaced.

    Attributes
    ----------
    step : int, float, DateOffset or Timedelta
        The usual distance between neighbours.
    gaps : ndarray, shape (T - 1,)
        Each distance, in steps: all ones if the labels are regular, 2 where one is skipped.
    note : str, optional
        What had to be assumed to count so.
    """

    step: Any
    gaps: Array
    note: str | None = None

    @property
    def is_regular(self) -> bool:
        """Whether each label is one step after the one before."""
        return bool((self.gaps == 1).all())


def find_spacing(index: pd.Index, offset: pd.DateOffset | None) -> Spacing:
    """Find the spacing of sorted, distinct labels. Dates that keep to `offset` get that step."""
    if isinstance(index, pd.DatetimeIndex):
        return _date_spacing(index, offset)
    if isinstance(index, pd.PeriodIndex):
        return _integer_spacing(index.asi8, default=index.freq.n)
    if isinstance(index, pd.TimedeltaIndex):
        ticks = _integer_spacing(index.asi8)
        return Spacing(pd.Timedelta(np.timedelta64(ticks.step, index.unit)), ticks.gaps)
    if index.dtype.kind == "i":
        return _integer_spacing(index.to_numpy())
    return _float_spacing(index.to_numpy())


def _integer_spacing(ticks: Array, default: int = 1) -> Spacing:
    """Take the commonest difference between integers as their step, or `default` for just one."""
    differences = np.diff(ticks)
    if not len(differences):
        return Spacing(default, differences)
    step = differences[0]
    if (differences != step).any():
        sizes, counts = np.unique(differences, return_counts=True)
        step = sizes[counts.argmax()]
    return Spacing(int(step), differences / max(step, 1))


def _float_spacing(times: Array) -> Spacing:
    """Find the step of fractions, which may be rounded: months as 1979.08, 1979.17, 1979.25."""
    if len(times) == 1:
        return Spacing(1.0, np.empty(0))
    differences = np.diff(times)
    gaps = differences / np.quantile(differences, 0.5, method="lower")
    gaps = np.where(abs(gaps - gaps.round()) < 0.15 * gaps.round(), gaps.round(), gaps)
    step = float((times[-1] - times[0]) / gaps.sum())
    # Errors of rounding do not add up, so labels that drift from an even grid are irregular.
    tolerance = step / 7
    drift = abs(times - times[0] - step * np.arange(len(times))).max()
    if (gaps == 1).all() and drift > tolerance:
        gaps = differences / step
    per_year = round(1 / step)
    if per_year in (3, 6, 12, 52) and abs(1 / per_year - step) * gaps.sum() < tolerance:
        return Spacing(1 / per_year, gaps)
    return Spacing(float(f"{step:.10g}"), gaps)


def _date_spacing(dates: pd.DatetimeIndex, offset: pd.DateOffset | None) -> Spacing:
    """Take the user's frequency or that of the index, and infer one only if neither serves."""
    ones = np.ones(len(dates) - 1)
    if _keeps_to(dates, offset):
        return Spacing(offset, ones)
    if dates.freq is not None and dates.freq.n > 0:
        return Spacing(dates.freq, ones)
    if len(dates) == 1:
        return Spacing(offset or offsets.Day(), ones)
    return _inferred_date_spacing(dates)


def _inferred_date_spacing(dates: pd.DatetimeIndex) -> Spacing:
    """Find the step of two or more dates, in elapsed time, local time or calendar days."""
    local = dates.tz_localize(None)
    days = local.to_numpy().astype("M8[D]")
    evenly_spaced = _integer_spacing(dates.asi8).is_regular
    same_time_of_day = len(np.unique(local.to_numpy() - days)) == 1
    may_follow_local_time = dates.tz is not None and not same_time_of_day and not evenly_spaced
    if may_follow_local_time and (spacing := _wall_clock_spacing(dates)) is not None:
        return spacing
    one_per_day = (days[1:] > days[:-1]).all()
    in_days = same_time_of_day or (one_per_day and not evenly_spaced)
    spacing = _day_spacing(local, days) if in_days else _duration_spacing(dates)
    if spacing.note or not spacing.is_regular:
        # pandas knows some rarer schedules, such as third Fridays and business hours.
        inferred = pd.DatetimeIndex(local, freq="infer").freq
        if _keeps_to(dates, inferred):
            return Spacing(inferred, np.ones(len(dates) - 1))
    return spacing


def _keeps_to(dates: pd.DatetimeIndex, offset: pd.DateOffset | None) -> bool:
    """Tell whether pandas accepts `offset` as the frequency of the dates."""
    if offset is None:
        return False
    return Timeline(pd.DatetimeIndex(dates, freq=None, copy=True), offset).index.freq is not None


def _duration_spacing(dates: pd.DatetimeIndex) -> Spacing:
    """Find the step in elapsed time, as an offset whose length summer time does not change."""
    ticks = _integer_spacing(dates.asi8)
    length = pd.Timedelta(np.timedelta64(ticks.step, dates.unit))
    hours, rest = divmod(length, pd.Timedelta(hours=1))
    return Spacing(to_offset(length) if rest else offsets.Hour(hours), ticks.gaps)


def _wall_clock_spacing(dates: pd.DatetimeIndex) -> Spacing | None:
    """Find a step in local time, or return None if a change of the clocks does not explain them."""
    local = dates.tz_localize(None)
    spacing = _duration_spacing(local)
    step = wall_clock(spacing.step)
    clocks_change = len(np.unique(local.asi8 - dates.asi8)) > 1
    if is_duration(step) or not clocks_change:
        return None
    # A time that summer time skips was moved on by an hour, and so is the schedule's.
    scheduled = Timeline(dates[:1], step).between(0, len(dates))
    if scheduled.tz_localize(None).equals(local):
        note = "The steps follow local time, so one is shorter or longer when the clocks change."
        return Spacing(step, np.ones_like(spacing.gaps), note)
    return Spacing(step, spacing.gaps) if (spacing.gaps % 1 == 0).all() else None


def _day_spacing(dates: pd.DatetimeIndex, days: Array) -> Spacing:
    """Find the step of dates that fall on distinct `days`: months, weeks or days."""
    daily = _integer_spacing(days.astype("int64"))
    length = daily.step
    if length >= 26 and (monthly := _month_spacing(dates, days)) is not None:
        # Dates four weeks apart can pass for months whose day varies.
        weeks_fit_better = monthly.note and length % 7 == 0 and (daily.gaps == 1).mean() >= 0.9
        if not weeks_fit_better:
            return monthly
    if length == 1 and not daily.is_regular:
        return _trading_spacing(dates, days) or Spacing(offsets.Day(), daily.gaps)
    if length > 12 and len(days) > 2 and (halves := _semi_month_spacing(dates, days)) is not None:
        return halves
    if length % 7 == 0:
        return _week_spacing(dates, days, length // 7)
    return Spacing(offsets.Day(length), daily.gaps)


def _month_spacing(dates: pd.DatetimeIndex, days: Array) -> Spacing | None:
    """Find the step of dates that are whole months apart, or nearly so."""
    months = days.astype("M8[M]")
    length, gaps, _ = _integer_spacing(months.astype("int64"))
    if not gaps.all():
        return None
    schedules = _monthly_schedules(dates, months, length)
    scheduled, step = max(schedules, key=lambda schedule: (schedule[0] == days).sum())
    if (scheduled == days).all():
        return Spacing(step, gaps)
    if abs(scheduled.astype("int64") - days.astype("int64")).max() > 7:
        if np.ptp(dates.day.to_numpy()) > 14:
            return None
        step = pd.DateOffset(months=length)
    note = f"The day of the month varies; dates were taken to be {count(length, 'month')} apart."
    return Spacing(step, gaps, note)


def _monthly_schedules(
    dates: pd.DatetimeIndex, months: Array, length: int
) -> list[tuple[Array, pd.DateOffset]]:
    """List each usual schedule as its day in each of the `months`, and its offset."""
    first = months.astype("M8[D]")
    last = (months + np.timedelta64(1, "M")).astype("M8[D]") - np.timedelta64(1, "D")
    day = int(dates.day.max())
    same_day = np.minimum(first + np.timedelta64(day - 1, "D"), last)
    month = dates[-1].month
    return [
        (first, _month_offset("", "Begin", length, month)),
        (last, _month_offset("", "End", length, month)),
        (same_day, pd.DateOffset(months=length, **({"day": day} if day > 28 else {}))),
        (np.busday_offset(first, 0, "forward"), _month_offset("B", "Begin", length, month)),
        (np.busday_offset(last, 0, "backward"), _month_offset("B", "End", length, month)),
    ]


def _month_offset(prefix: str, edge: str, length: int, month: int) -> pd.DateOffset:
    """Return pandas' offset, such as ``BQuarterEnd``, of `length` months that visits `month`."""
    if length % 12 == 0:
        return getattr(offsets, f"{prefix}Year{edge}")(length // 12, month=month)
    if length % 3 == 0:
        anchor = (month - 1) % 3 + (1 if edge == "Begin" else 10)
        return getattr(offsets, f"{prefix}Quarter{edge}")(length // 3, startingMonth=anchor)
    return getattr(offsets, f"{prefix}Month{edge}")(length)


def _semi_month_spacing(dates: pd.DatetimeIndex, days: Array) -> Spacing | None:
    """Find the step of dates that fall on the same two days of every month."""
    days_of_month = set(np.where(dates.is_month_end, 0, dates.day))
    for (first, second), step in _SEMI_MONTHLY.items():
        if days_of_month == {first, second}:
            halves = 2 * days.astype("M8[M]").astype("int64") + (dates.day > first)
            return Spacing(step, np.diff(halves))
    return None


def _week_spacing(dates: pd.DatetimeIndex, days: Array, weeks: int) -> Spacing:
    """Find the step of weekly dates, some of which a holiday may have moved by a day or two."""
    weekday = int(np.bincount(dates.day_of_week).argmax())
    moved = (dates.day_of_week.to_numpy() - weekday + 3) % 7 - 3
    moved[abs(moved) > 2] = 0
    gaps = np.diff(days.astype("int64") - moved) / (7 * weeks)
    note = f"Dates off the usual weekday count for their week: {listing(dates[moved != 0], 3)}."
    return Spacing(offsets.Week(weeks, weekday=weekday), gaps, note if moved.any() else None)


def _trading_spacing(dates: pd.DatetimeIndex, days: Array) -> Spacing | None:
    """Find the working week of daily dates, or return None if no weekday is always left out.

    A few short gaps are taken as holidays, and count as one step.
    """
    worked = np.bincount(dates.day_of_week, minlength=7) > 0
    if not worked[5:].any():
        worked[:5] = True
        step = offsets.BusinessDay()
    elif worked.all() or len(days) < 15:
        return None
    else:
        step = offsets.CustomBusinessDay(weekmask=" ".join(WEEKDAYS[worked]))
    gaps = np.busday_count(days[:-1], days[1:], weekmask=worked.tolist())
    if (gaps == 1).all() or (gaps > 1).sum() > 2 + 0.15 * len(gaps):
        return Spacing(step, gaps)
    closed = np.busday_offset(days[:-1][gaps > 1], 1, weekmask=worked.tolist())
    note = (
        f"The dates were read as trading days, with {count(int((gaps - 1).sum()), 'holiday')} (the "
        f"first on {closed[0]}); forecasts are dated by business days, without holidays."
    )
    return Spacing(step, np.where(gaps <= LONGEST_HOLIDAY + 1, 1, gaps), note)
