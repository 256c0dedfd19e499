"""Put the dates of other data, earlier or later, on the calendar of a sample.

A few dates do not tell their own frequency: one date has none, and a week from Monday to Friday
could go on with Saturday. So the sample's calendar is tried first.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..messages import count, listing, show
from .continuation import interpret_beside
from .frequencies import is_duration
from .irregular_spacing import SHORT_GAP
from .placement import Placement, distinct_labels, place, sort_labels
from .spacing import LONGEST_HOLIDAY
from .timeline import PartialTimeline, Timeline, regular_timeline

# Two calendars that agree for this many further periods are taken to be one.
_PERIODS_AHEAD = 8
# An index with such a frequency states its own calendar.
_WITH_HOLIDAYS = (pd.offsets.CustomBusinessDay, pd.offsets.CustomBusinessHour)


def place_like(sample: Timeline, labels: pd.Index | pd.Series, allow_skips: bool) -> Placement:
    """Place labels with the step of `sample` if they keep to it, and else by their own."""
    codes, distinct = distinct_labels(labels)
    own = None
    with suppress(ValueError):
        own = place(labels, allow_skips=allow_skips)
    if own is not None:
        same = own.timeline.index.dtype == sample.index.dtype and own.timeline.step == sample.step
        if same or isinstance(getattr(distinct, "freq", None), _WITH_HOLIDAYS):
            return own
    found = []
    with suppress(ValueError):
        for ranks, index in map(sort_labels, interpret_beside(sample, distinct)):
            if (timeline := _on_calendar(sample, index, own)) is not None:
                found.append(Placement(timeline, ranks[codes], own.notes if own else []))
    if own is not None:
        found = [x for x in found if x.timeline.index.equals(own.timeline.index)] or found
    if found and all(other.timeline.index.equals(found[0].timeline.index) for other in found):
        return found[0]
    if own is None:
        return place(labels, allow_skips=allow_skips)  # says what is wrong with them
    return own._replace(timeline=_with_skipped(sample, own.timeline, allow_skips))


def start_on(sample: Timeline, other: Timeline) -> int | None:
    """Return the position of `other`'s first period on `sample`, which may be negative."""
    ahead = sample.position_of(other.index[:1])
    if ahead is not None:
        return ahead
    behind = other.position_of(sample.index[:1])
    return None if behind is None else -behind


def keep_pace(sample: Timeline, other: Timeline) -> bool:
    """Tell whether two calendars that `start_on` relates have periods of one length."""
    start = start_on(sample, other)
    if start is None:
        return False
    if start < 0:
        return _follows(other, -start, sample.between(0, 2))
    return _follows(sample, start, other.between(0, 2))


def on_clock_of(sample: Timeline, other: Timeline) -> Timeline:
    """Restate `other` as `sample` would label it, where their seasons could otherwise differ.

    That is so for the sample's times in another zone, and for weeks as dates beside weeks as
    periods. Dates at another time of day are taken to be another place's own.
    """
    ours = sample.index
    theirs = other.index
    if isinstance(ours, pd.PeriodIndex):
        weekly = isinstance(ours.freq, pd.offsets.Week) and isinstance(other.step, pd.offsets.Week)
        if weekly and isinstance(theirs, pd.DatetimeIndex) and other.step.n == sample.step:
            return Timeline(theirs.tz_localize(None).to_period(ours.freq), sample.step)
    elif isinstance(theirs, pd.PeriodIndex):
        weekly = isinstance(theirs.freq, pd.offsets.Week) and isinstance(
            sample.step, pd.offsets.Week
        )
        if weekly and sample.step.n == other.step:
            ends = theirs.asfreq(pd.offsets.Day(), "end").to_timestamp()
            earlier = pd.Timedelta(days=(ends[0].day_of_week - ours[-1].day_of_week) % 7)
            return Timeline(
                pd.DatetimeIndex(ends - earlier, freq=None, name=theirs.name), sample.step
            )
    elif ours.tz is not None and theirs.tz is not None and str(ours.tz) != str(theirs.tz):
        converted = pd.DatetimeIndex(theirs, freq=None).tz_convert(ours.tz)
        if is_duration(other.step) and pd.Timedelta(other.step) < pd.Timedelta(days=1):
            return Timeline(converted, other.step)
        if converted[0].time() in set(ours.time) and _keeps_step(sample, converted):
            return regular_timeline(converted, sample.step)
    return other


def _on_calendar(sample: Timeline, index: pd.Index, own: Placement | None) -> Timeline | None:
    """Return the timeline of sorted labels that keep to the calendar of `sample`, or else None."""
    ours = sample.index
    alike = index.dtype == ours.dtype or index.dtype.kind == ours.dtype.kind in "imM"
    if isinstance(index, pd.DatetimeIndex) and index.freq != sample.step:
        index = pd.DatetimeIndex(index, freq=None, copy=True)
    start = sample.position_of(index[:1])
    if start is None or not _follows(sample, start, index):
        keeps_step = alike and _keeps_step(sample, index)
        return regular_timeline(index, sample.step) if keeps_step else None
    spelled = sample.between(start, start + len(index))
    same_zone = str(getattr(ours, "tz", None)) == str(getattr(index, "tz", None))
    if alike and same_zone and (spelled == index).all():
        return regular_timeline(index, sample.step)
    # The labels are spelled differently. They stay so if they go on as the sample does.
    if own is not None and own.timeline.index.equals(index):
        continued = own.timeline.between(0, len(index) + _PERIODS_AHEAD)
        if _follows(sample, start, continued):
            return own.timeline
    return regular_timeline(spelled, sample.step)


def _with_skipped(sample: Timeline, own: Timeline, allow_skips: bool) -> Timeline:
    """Take just two periods of the sample's calendar as skipping those between, not as a step."""
    if len(own) != 2:
        return own
    first, last = (sample.position_of(own.index[at : at + 1]) for at in range(2))
    if first is None or last is None or last - first < 2:
        return own
    if not allow_skips or last - first > SHORT_GAP + 1:
        raise ValueError(
            f"The periods {listing(own.index)} skip {count(last - first - 1, 'period')} of the "
            f"sample's calendar, from {show(sample.between(first + 1, first + 2)[0])}. Add those."
        )
    whole = regular_timeline(sample.between(first, last + 1), sample.step)
    return PartialTimeline(
        own.index, whole.step, whole=whole, positions=np.array([0, last - first])
    )


def _follows(sample: Timeline, start: int, index: pd.Index) -> bool:
    """Tell whether sorted labels stand for the consecutive periods of `sample` from `start` on."""
    expected = sample.between(start, start + len(index))
    return bool((sample.find(expected, index) == np.arange(len(index))).all())


def _keeps_step(sample: Timeline, index: pd.Index) -> bool:
    """Tell whether labels of the sample's type are one of its steps apart, but for holidays."""
    step = sample.step
    if not isinstance(step, pd.offsets.BusinessDay) or step.n > 1:
        return bool((Timeline(index[:1], step).between(0, len(index)) == index).all())
    days = index.tz_localize(None).to_numpy().astype("M8[D]")
    worked = (step.calendar or np.busdaycalendar()).weekmask
    gaps = np.busday_count(days[:-1], days[1:], worked)
    # Two dates tell nothing of the usual gap, unless they are a week apart.
    usual = (gaps < worked.sum()).all() if len(gaps) < 2 else np.median(gaps) < 2
    short = ((gaps > 0) & (gaps <= LONGEST_HOLIDAY + 1)).all()
    return bool(np.is_busday(days, worked).all() and usual and short)
