"""Find the columns of numbers in a long frame that only restate its time or its entity."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..._typing import Array
from ..keys import flat_index
from ..time.spellings import interpret_times

# An exact fit is no chance once this many distinct changes are left over after the parameters.
_SPARE_CHANGES = 4
# The largest residual of an exact fit, as a share of the column's range.
_EXACT = 1e-9
# The parts of a date that a file may repeat in columns of their own.
_DATE_PARTS = ("year", "quarter", "month", "day", "day_of_week", "day_of_year", "hour")


class LineKeys:
    """The period and the entity of each line, with which its numbers can be compared.

    Parameters
    ----------
    time : Series, shape (N,)
    keys : list of Series, each of shape (N,)
        Together they identify an entity or, in a melted frame, a series.
    """

    def __init__(self, time: pd.Series, keys: list[pd.Series]) -> None:
        self._periods, labels = _codes(time)
        self._labels = flat_index(labels.tolist())
        self._entities = np.zeros(len(time), dtype=int)
        for key in keys:
            codes, distinct = _codes(key)
            self._entities = self._entities * len(distinct) + codes
        # The lines of two entities show nearly every variable to be one, at little cost.
        self._few = np.flatnonzero(np.isin(self._entities, pd.unique(self._entities)[:2]))
        self._all = np.arange(len(time))

    def restates_entity(self, numbers: Array) -> bool:
        """Tell whether `numbers` never change within an entity, as an ID does."""
        for among in self._few, self._all:
            lines, firsts = self._pairs(numbers, among)
            if (numbers[lines] != numbers[firsts]).any():
                return False
        return len(lines) > 0

    def equals_time(self, numbers: Array) -> bool:
        """Tell whether `numbers` are the time labels themselves, however few those are."""
        return self._labels.dtype.kind in "iuf" and bool(
            (numbers == self._labels.to_numpy()[self._periods]).all()
        )

    def follows_time(self, numbers: Array) -> bool:
        """Tell whether `numbers` are an exact linear function of the time, or of its parts.

        That covers trends, codes such as 197904 and a month beside a date. Each entity may have
        its own intercept, as for an age.
        """
        size = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
        for among in self._few, self._all:
            lines, firsts = self._pairs(numbers, among)
            changes = numbers[lines] - numbers[firsts]
            tolerance = _EXACT * np.abs(changes).max(initial=0) + 4 * np.spacing(size)
            now = self._periods[lines]
            then = self._periods[firsts]
            # Equal spans of time must give equal changes, which is seen without reading a date.
            _, examples, spans = np.unique(
                now * len(self._labels) + then, return_index=True, return_inverse=True
            )
            if (np.abs(changes - changes[examples][spans]) > tolerance).any():
                return False
        if not changes.any():
            return False
        n_changes = len(np.unique(changes))
        for clock in self._clocks:
            if (clock[now, 0] == numbers[lines]).all() and len(examples) >= _SPARE_CHANGES:
                return True
            elapsed = clock[now[examples]] - clock[then[examples]]
            slopes, _, rank, _ = np.linalg.lstsq(elapsed, changes[examples], rcond=None)
            is_exact = np.abs(elapsed @ slopes - changes[examples]).max() <= tolerance
            if is_exact and n_changes >= rank + _SPARE_CHANGES:
                return True
        return False

    def _pairs(self, numbers: Array, among: Array) -> tuple[Array, Array]:
        """Return each entity's later lines `among` these that have a number, and its first."""
        lines = among[np.isfinite(numbers[among])]
        _, starts, entities = np.unique(
            self._entities[lines], return_index=True, return_inverse=True
        )
        firsts = lines[starts][entities]
        later = self._periods[lines] != self._periods[firsts]
        return lines[later], firsts[later]

    @cached_property
    def _clocks(self) -> list[Array]:
        """The ways to give each distinct period as numbers, each of shape (T, k)."""
        try:
            indexes = [found.index for found in interpret_times(self._labels)]
        except ValueError:
            # The calendar step will say what is wrong with the labels.
            return []
        return [clock for index in indexes for clock in _clocks_of(index)]


def _codes(labels: pd.Series) -> tuple[Array, pd.Index]:
    """Number the distinct labels. Bad ones, such as lists, are refused by a later step."""
    try:
        return pd.factorize(labels, use_na_sentinel=False)
    except (TypeError, NotImplementedError):
        return pd.factorize(labels.map(str))


def _clocks_of(index: pd.Index) -> list[Array]:
    """Return the ranks of the periods, their places on a line, and any parts of their dates."""
    places = index.to_numpy() if index.dtype.kind in "iuf" else index.asi8
    clocks = [np.unique(places, return_inverse=True)[1], places - places.min()]
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        parts = [np.asarray(getattr(index, name)) for name in _DATE_PARTS]
        clocks += [*parts, np.column_stack(parts[:4])]
    return [np.asarray(clock, dtype=float).reshape(len(index), -1) for clock in clocks]
