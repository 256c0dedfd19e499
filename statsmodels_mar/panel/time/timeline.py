"""The periods of a sample, and how they continue after it."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..messages import show
from .frequencies import PERIODS_OF_MONTHS, YEARS, is_duration, months_in, periods_from


@dataclass(frozen=True, eq=False)
class Timeline:
    """Sorted time labels and the step from one to the next.

    Positions 0 to T - 1 are the sample. Later positions are the future, which the step labels.

    Attributes
    ----------
    stamps : range or Index, shape (T,)
        Integers, floats, periods, dates or durations. A ``range`` stands for an array's positions.
    step : int, float, DateOffset or Timedelta
        For periods, the difference between their ordinals.
    """

    stamps: Any
    step: Any = 1

    def __len__(self) -> int:
        return len(self.stamps)

    @cached_property
    def index(self) -> pd.Index:
        """The labels of the sample; dates carry their frequency if they keep to it."""
        if isinstance(self.stamps, range):
            return pd.RangeIndex(len(self.stamps))
        return self._with_freq(self.stamps)

    @property
    def is_numeric(self) -> bool:
        """Whether the labels are plain numbers."""
        return self.index.dtype.kind in "if"

    def between(self, start: int, stop: int) -> pd.Index:
        """Return the labels of positions `start` to ``stop - 1``, in the sample or after it."""
        index = self.index
        size = len(self)
        if stop <= size or stop <= start:
            return index[start:stop]
        if isinstance(index, pd.RangeIndex):
            first = index.start + self.step * start
            last = index.start + self.step * stop
            return pd.RangeIndex(first, last, self.step, name=index.name)
        future = self._ahead(max(start, size) - size + 1, stop - size + 1).rename(index.name)
        return future if start >= size else self._with_freq(index[start:].append(future))

    def future(self, steps: int) -> pd.Index:
        """Return the labels of the `steps` periods after the sample."""
        return self.between(len(self), len(self) + steps)

    def cut(self, start: int, stop: int) -> "Timeline":
        """Keep the periods at positions `start` to ``stop - 1``."""
        if isinstance(self.stamps, range):
            return Timeline(range(stop - start))
        return Timeline(self.stamps[start:stop], self.step)

    def followed_by(self, later: "Timeline") -> "Timeline":
        """Join periods that are known to continue these."""
        if isinstance(self.index, pd.RangeIndex):
            return Timeline(self.between(0, len(self) + len(later)), self.step)
        return Timeline(self.index.append(later.stamps), later.step)

    def extended(self, steps: int) -> "Timeline":
        """Add the next `steps` periods."""
        return self.followed_by(Timeline(self.future(steps), self.step)) if steps > 0 else self

    def find(self, wanted: pd.Index, among: pd.Index) -> Array:
        """Look for labels of this timeline among labels that may be of another type.

        Returns
        -------
        ndarray of int, shape (len(wanted),)
            The position in `among` of each `wanted` label, or -1 if none or several match it.
        """
        best = np.full(len(wanted), -1)
        for ours, theirs in self._on_common_scales(wanted, among):
            unique = np.flatnonzero(~theirs.duplicated(keep=False))
            found = np.append(unique, -1)[theirs[unique].get_indexer(ours)]
            if (found >= 0).sum() > (best >= 0).sum():
                best = found
        return best

    def position_of(self, label: pd.Index) -> int | None:
        """Return the position of the one time in `label`, or None if it is off this calendar."""
        if label.dtype == self.index.dtype:
            position = int(self.index.searchsorted(label[0]))
            if position < len(self) and self.index[position] == label[0]:
                return position
        position = self.count_before(label)
        with suppress(ValueError, OverflowError):
            if self.find(self.between(position, position + 1), label)[0] == 0:
                return position
        return None

    def count_before(self, label: pd.Index) -> int:
        """Count the periods, in the sample and after it, that precede the one time in `label`."""
        low = 0
        high = len(self)
        # Doubling and then halving reaches a far-off label without listing those before it.
        while self._is_before(high, label):
            low = high
            high *= 2
        return bisect_left(range(high), True, low, key=lambda at: not self._is_before(at, label))

    def earlier_than(self, labels: pd.Index, position: int) -> Array:
        """Mark the `labels` that come before the period at `position`, shape (N,)."""
        scales = self._on_common_scales(self.between(position, position + 1), labels)
        if not scales:
            return np.zeros(len(labels), bool)
        ours, theirs = scales[-1]
        return np.asarray(theirs < ours[0])

    def _is_before(self, position: int, label: pd.Index) -> bool:
        """Tell whether the period at `position` comes before the one time in `label`."""
        try:
            scales = self._on_common_scales(self.between(position, position + 1), label)
        except (ValueError, OverflowError):  # past the last date that pandas can hold
            return False
        if not scales or position >= 2**62:
            return False
        ours, theirs = scales[-1]
        return ours[0] < theirs[0]

    def _on_common_scales(
        self, ours: pd.Index, theirs: pd.Index
    ) -> list[tuple[pd.Index, pd.Index]]:
        """Convert labels of this timeline and other labels to one type, so that they compare.

        Returns each way to do so as a pair of indexes, the most exact first. There may be none.
        """
        if isinstance(ours, pd.DatetimeIndex) and isinstance(theirs, pd.DatetimeIndex):
            exact = (ours, theirs) if ours.tz and theirs.tz else (_naive(ours), _naive(theirs))
            # The first and the last day of a month both stand for the month.
            unit = PERIODS_OF_MONTHS.get(months_in(self.step) or 0)
            return [exact, (_periods(ours, unit), _periods(theirs, unit))] if unit else [exact]
        if ours.dtype.kind in "if" and theirs.dtype.kind in "if":
            return [(self._comparable_numbers(ours), self._comparable_numbers(theirs))]
        if ours.dtype.kind == theirs.dtype.kind == "m":
            return [(ours, theirs)]
        units = (index.dtype for index in (ours, theirs) if isinstance(index, pd.PeriodIndex))
        unit = next(units, YEARS)
        if isinstance(ours, pd.DatetimeIndex) and not self._has_one_date_per(unit):
            return []
        ours = _periods(ours, unit)
        theirs = _periods(theirs, unit)
        return [] if ours is None or theirs is None else [(ours, theirs)]

    def _comparable_numbers(self, numbers: pd.Index) -> pd.Index:
        """Count fractional time in steps, which forgives the rounding of 1979.083."""
        if self.index.dtype.kind == "i":
            return numbers if numbers.dtype.kind == "i" else pd.Index(numbers.to_numpy(float))
        steps = (numbers.to_numpy(float) - self.index[-1]) / self.step
        return pd.Index(np.where(abs(steps - steps.round()) < 0.15, steps.round(), steps))

    def _has_one_date_per(self, unit: pd.PeriodDtype) -> bool:
        """Tell whether a period of this length picks out a single one of the dates."""
        return _periods(self.between(max(len(self) - 4, 0), len(self) + 1), unit).is_unique

    def _ahead(self, first: int, stop: int) -> pd.Index:
        """Return the labels `first` to ``stop - 1`` steps after the end of the sample."""
        index = self.index
        if isinstance(index, pd.DatetimeIndex):
            try:
                return self._dates_ahead(first, stop)
            except (ValueError, OverflowError, NotImplementedError):
                raise ValueError(
                    f"{stop - 1} steps after {show(index[-1])} is later than pandas can date. "
                    "Ask for fewer steps, or index the data by periods with .to_period()."
                ) from None
        steps = np.arange(first, stop)
        if isinstance(index, pd.PeriodIndex):
            return periods_from(index[-1].ordinal + self.step * steps, index.dtype)
        if isinstance(index, pd.TimedeltaIndex):
            return pd.TimedeltaIndex(index[-1] + self.step * steps).as_unit(index.unit)
        # Without rounding, three steps of 0.1 would be labelled 0.30000000000000004.
        decimals = 9 - int(np.floor(np.log10(self.step)))
        return pd.Index([round(float(index[-1] + self.step * k), decimals) for k in steps])

    def _dates_ahead(self, first: int, stop: int) -> pd.DatetimeIndex:
        last = self.index[-1]
        step = self.step
        options = {"periods": stop - first, "freq": step, "unit": self.index.unit}
        if is_duration(step):
            return pd.date_range(last + step * first, **options)
        # A holiday may have moved the last date off the schedule, which the future returns to.
        local = last.tz_localize(None)
        origin = min(step.rollback(local), step.rollforward(local), key=lambda d: abs(d - local))
        dates = pd.date_range(origin + step * first, **options)
        if last.tz is None:
            return dates
        summer = np.ones(len(dates), dtype=bool)
        return self._with_freq(
            dates.tz_localize(last.tz, ambiguous=summer, nonexistent="shift_forward")
        )

    def _with_freq(self, index: pd.Index) -> pd.Index:
        """Give dates the step as their frequency, if they keep to it."""
        if isinstance(index, pd.DatetimeIndex) and index.freq is None:
            # Trading days break their frequency, and so may a change of the clocks, for which the
            # class of the error depends on the time zone library.
            with suppress(Exception):
                return pd.DatetimeIndex(index, freq=self.step, copy=True)
        return index


@dataclass(frozen=True, eq=False, kw_only=True)
class PartialTimeline(Timeline):
    """The periods that some data have, when those are only some of a calendar's.

    Attributes
    ----------
    whole : Timeline
        The calendar, with every period.
    positions : ndarray of int, shape (T,)
        The position of each period on `whole`, or -1 if it is before the start.
    """

    whole: Timeline
    positions: Array


def regular_timeline(index: pd.Index, step: Any) -> Timeline:
    """Make a timeline of labels that are one `step` apart; integers become a ``RangeIndex``."""
    if index.dtype.kind == "i":
        first = int(index[0])
        index = pd.RangeIndex(first, first + step * len(index), step, name=index.name)
    return Timeline(index, step)


def looks_like_years(index: pd.Index) -> bool:
    """Tell whether all labels are integers that could be calendar years."""
    return index.dtype.kind == "i" and index.min() >= 1000 and index.max() <= 2999


def _naive(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return dates if dates.tz is None else dates.tz_localize(None)


def _periods(index: pd.Index, unit: pd.PeriodDtype) -> Any:
    """Return the periods of length `unit` that the labels stand for, or None if they do not."""
    if isinstance(index, pd.DatetimeIndex):
        return periods_from(_naive(index).to_period(unit.freq).asi8, unit)
    if isinstance(index, pd.PeriodIndex):
        return index if index.dtype == unit else None
    if months_in(unit.freq) == 12 and index.dtype.kind == "i" and index.min() >= 1000:
        return periods_from(index.to_numpy("int64") - 1970, unit)
    return None
