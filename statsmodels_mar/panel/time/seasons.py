"""The seasons of a calendar: how many there are, and what they are called."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._typing import Array
from .timeline import Timeline, looks_like_years

_DAY = 86_400.0
# The cycles that a step may repeat in, the shortest first: an hour, a day, a week and a year.
_CYCLES = (3_600.0, _DAY, 7 * _DAY, 365.25 * _DAY)
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def season_length(timeline: Timeline) -> int | None:
    """Return the periods in a year, a week of days or a day of hours; None if there is no cycle."""
    if timeline.index.dtype.kind == "f" and looks_like_years(timeline.index.astype(int)):
        count = 1 / timeline.step
        return round(count) if round(count) > 1 and abs(count - round(count)) < 0.1 else None
    dates = _dates(timeline)
    if dates is None or len(dates) < 2:
        return None
    gaps = np.diff(dates.to_numpy()) / np.timedelta64(1, "s")
    step = float(np.median(gaps))
    if step == _DAY:
        return len(set(dates.day_of_week)) if gaps.max() > _DAY else 7
    if step < _DAY and gaps.max() > step + 3_600:
        return len(set(dates.time))
    # Steps below an hour repeat daily too, which matters more than their hour does.
    count = next((x / step for x in _CYCLES[step >= 60 :] if x > 1.5 * step), 0.0)
    return round(count) if count and abs(count / round(count) - 1) < 0.03 else None


def require_even_seasons(timeline: Timeline, period: int) -> None:
    """Refuse a week of days whose weekdays do not recur, as holidays would shift the seasons."""
    dates = _dates(timeline) if 1 < period <= 7 else None
    if dates is None or len(dates) <= period or season_length(timeline) != period:
        return
    daily = (dates[1:] - dates[:-1]).min() == pd.Timedelta(1, "D")
    shifted = np.flatnonzero(dates.day_of_week[period:] != dates.day_of_week[:-period])
    if daily and len(shifted):
        raise ValueError(
            f"A holiday before {dates[period + shifted[0]].date()} is skipped, so counting "
            f"{period} periods does not lead to the same weekday. Pass weekday dummies as exog."
        )


def season_names(timeline: Timeline, period: int, positions: Array) -> list[str] | None:
    """Return the month, quarter or weekday at these `positions`, if those are the seasons."""
    if period != season_length(timeline) or timeline.is_numeric:
        return None
    index = timeline.between(0, period)[positions % period]
    days = (np.diff(np.array(_dates(timeline))[:2]) / np.timedelta64(1, "D"))[0]
    if period == 12 and days > 27:
        return [_MONTHS[x - 1] for x in index.month]
    if period == 4 and days > 80:
        return [f"Q{x}" for x in index.quarter]
    return [_DAYS[x] for x in index.day_of_week] if period <= 7 and 1 <= days <= 4 else None


def _dates(timeline: Timeline) -> pd.DatetimeIndex | None:
    index = timeline.index
    if isinstance(index, pd.TimedeltaIndex):
        return pd.Timestamp("2000-01-03") + index
    if isinstance(index, pd.PeriodIndex):
        try:
            return index.to_timestamp()
        except (ValueError, OverflowError):
            # Older releases of pandas cannot date periods far from the present.
            return pd.period_range("2000", periods=50, freq=index.freq)[
                :: timeline.step
            ].to_timestamp()
    return index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else None
