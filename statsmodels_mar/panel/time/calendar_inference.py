"""Make a regular timeline of sorted time labels, and refuse or allow the periods that they skip."""

from typing import Any

import numpy as np
import pandas as pd
from pandas import offsets
from pandas.tseries.frequencies import to_offset

from ..messages import listing
from .frequencies import (
    YEARS,
    months_in,
    periods_from,
    read_freq,
    wall_clock,
    with_explicit_holidays,
)
from .irregular_spacing import (
    SHORT_GAP,
    describe_long_gap,
    describe_skipped_periods,
    describe_uneven_steps,
)
from .spacing import Spacing, find_spacing
from .timeline import PartialTimeline, Timeline, looks_like_years, regular_timeline


def build_timeline(
    index: pd.Index, freq: Any = None, allow_skips: bool = False
) -> tuple[Timeline, list[str]]:
    """Infer the calendar of time labels.

    Parameters
    ----------
    index : Index, shape (T,)
        Sorted, distinct numbers, periods, dates or durations.
    freq : str or DateOffset, optional
        The frequency that the user states, which the labels must agree with.
    allow_skips : bool
        Whether the labels may leave out periods of an otherwise clear calendar.

    Returns
    -------
    timeline : Timeline
        A `PartialTimeline` if periods are skipped.
    notes : list of str
        What was assumed about the calendar.

    Raises
    ------
    ValueError
        If the labels are not regular, or disagree with `freq`.
    """
    offset = None if freq is None else with_explicit_holidays(read_freq(freq))
    index = _with_suitable_type(index, offset)
    spacing = find_spacing(index, offset)
    if allow_skips and offset is not None and isinstance(index, pd.DatetimeIndex):
        spacing = _spacing_by_offset(index, offset) or spacing
    if not spacing.is_regular:
        if message := describe_uneven_steps(index, spacing):
            raise ValueError(message)
        long_gap = describe_long_gap(index, np.cumsum([0, *spacing.gaps]).astype(int))
        if long_gap or not allow_skips:
            raise ValueError(describe_skipped_periods(index, spacing, long_gap))
        return _partial_timeline(index, spacing, freq)
    timeline = regular_timeline(index, spacing.step)
    if offset is not None and not _agrees_with(timeline, offset):
        raise ValueError(
            f"freq={freq!r} does not fit the time labels {listing(index, 3)}. Leave freq out to "
            "have it inferred, or index the data by dates of that frequency."
        )
    return timeline, [spacing.note] if spacing.note else []


def _with_suitable_type(index: pd.Index, offset: pd.DateOffset | None) -> pd.Index:
    """Convert labels whose own type or frequency could not describe their calendar."""
    if isinstance(index, pd.DatetimeIndex):
        explicit = with_explicit_holidays(index.freq)
        if explicit is not index.freq:
            return pd.DatetimeIndex(pd.DatetimeIndex(index, freq=None, copy=True), freq=explicit)
    if isinstance(index, pd.PeriodIndex) and _are_trading_days(index):
        return pd.DatetimeIndex(index.astype(str), name=index.name)
    if offset is not None and months_in(offset) and looks_like_years(index):
        return periods_from(index.to_numpy("int64") - 1970, YEARS, index.name)
    return index


def _are_trading_days(periods: pd.PeriodIndex) -> bool:
    """Tell whether daily periods leave days out; only dates can follow such a calendar."""
    if isinstance(periods.freq, offsets.Day):
        return len(set(np.diff(periods.asi8))) > 1
    return isinstance(periods.freq, offsets.BusinessDay)


def _spacing_by_offset(dates: pd.DatetimeIndex, offset: pd.DateOffset) -> Spacing | None:
    """Count the steps between dates on the user's own calendar, if they are all on it."""
    calendar = Timeline(dates[:1], offset)
    last = calendar.position_of(dates[-1:])
    if last is None or last > 2 * len(dates) + SHORT_GAP:
        return None
    positions = calendar.between(0, last + 1).get_indexer(dates)
    return Spacing(offset, np.diff(positions)) if positions.min() >= 0 else None


def _partial_timeline(index: pd.Index, spacing: Spacing, freq: Any) -> tuple[Timeline, list[str]]:
    """Put labels on the calendar that also has the periods which they skip."""
    gaps = spacing.gaps.astype(int)
    skipped = [
        regular_timeline(index[at : at + 1], spacing.step).between(1, gaps[at])
        for at in np.flatnonzero(gaps > 1)
    ]
    whole, notes = build_timeline(index.append(skipped).unique().sort_values(), freq)
    positions = whole.index.get_indexer(index)
    return PartialTimeline(index, whole.step, whole=whole, positions=positions), notes


def _agrees_with(timeline: Timeline, offset: pd.DateOffset) -> bool:
    """Tell whether the user's frequency has the length of the step that was found."""
    step = timeline.step
    if isinstance(timeline.stamps, pd.PeriodIndex):
        step = timeline.stamps.freq.base * step
    elif isinstance(step, pd.Timedelta):
        # Among durations a day is 24 hours, which from pandas 3 on is another offset.
        if isinstance(offset, offsets.Day):
            return step == pd.Timedelta(days=offset.n)
        step = to_offset(step)
    if months_in(offset):
        return months_in(step) == months_in(offset)
    if isinstance(step, offsets.Week) and isinstance(offset, offsets.Week):
        return step.n == offset.n
    if isinstance(step, offsets.BusinessDay) and offset == offsets.Day():
        return True
    return step in (offset, wall_clock(offset))
