"""The horizontal axis of a plot over time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..panel import Labels
from .figures import CHARACTER, matplotlib, whole_ticks

# Dates that span this long are marked by their years.
_YEARS = np.timedelta64(3 * 366, "D")
_MOST_TICKS = 8


class TimeAxis:
    """The periods at positions ``start:stop``.

    Attributes
    ----------
    values : ndarray
        Their times, as numbers or naive dates.
    """

    def __init__(self, labels: Labels, start: int, stop: int) -> None:
        self._index = labels.time_index(start, stop)
        index = self._index
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if isinstance(index, pd.DatetimeIndex):
            self.values = index.tz_localize(None).to_numpy()
        else:
            self.values = index.to_numpy() if index.dtype.kind in "iuf" else np.arange(start, stop)

    def mark(self, axes: Any, inches: float) -> None:
        """Give `axes` as many ticks as fit in so many `inches`: years, or the user's own dates."""
        if self.values.dtype.kind != "M":
            whole_ticks(axes, _fitting(inches, len(str(int(np.abs(self.values).max())))))
            axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        elif self.values[-1] - self.values[0] >= _YEARS:
            dates = matplotlib("dates")
            locator = dates.AutoDateLocator(minticks=2, maxticks=_fitting(inches, 4) + 1)
            # These serve a zoomed plot, where so few ticks would find no step.
            locator.maxticks |= {unit: 7 for unit in locator.maxticks if unit != dates.YEARLY}
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
        else:
            names = self._names()
            longest = max(len(line) for name in names for line in name.splitlines())
            step = -(-len(names) // _fitting(inches, longest))
            chosen = slice((step - 1) // 2, None, step)
            axes.set_xticks(self.values[chosen], names[chosen])

    def _names(self) -> list[str]:
        """Return the periods as pandas prints them, with any time of day on a second line."""
        index = self._index
        if isinstance(index, pd.DatetimeIndex):
            index = index.tz_localize(None)
        names = index.astype(str).tolist()
        if all(name.count(":") == 2 and name.endswith(":00") for name in names):
            names = [name.removesuffix(":00") for name in names]
        return [name.replace(" ", "\n") for name in names]


def _fitting(inches: float, characters: int) -> int:
    """Return how many labels of so many `characters` fit side by side."""
    return int(np.clip(inches / (CHARACTER * (characters + 1.5)), 1, _MOST_TICKS))
