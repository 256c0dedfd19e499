"""Warn of what makes a seasonal difference mislead: seasons out of turn, or never observed."""

import numpy as np

from .._checks import warn
from .._typing import Array
from .labels import Labels
from .messages import listing, show


def warn_of_unlike_seasons(labels: Labels, period: int, start: int, stop: int) -> None:
    """Warn if a period in ``start:stop`` is in another season than the one `period` before it."""
    start = max(start, period)
    if not period or labels.dates is None or stop <= start:
        return
    seasons = labels.dates.seasons(period, start - period, stop)
    if seasons is None or not (unlike := seasons[period:] != seasons[:-period]).any():
        return
    position = start + int(unlike.argmax())
    later, earlier = (labels.time_index(at, at + 1)[0] for at in (position, position - period))
    warn(
        f'seasonal="diff" looks back {period} periods, so it compares {show(later)} with '
        f"{show(earlier)}, which a holiday, summer time or a longer year puts in another season. "
        "Use seasonal=True, whose dummies follow the dates."
    )


def warn_of_unseen_seasons(labels: Labels, period: int, values: Array) -> None:
    """Warn if a series has no value in some season. `values` are the whole sample."""
    if not period or not labels.impute or len(values) < period:
        return
    missing = np.isnan(values).reshape(len(values), -1)
    unseen = np.array([missing[first::period].all(axis=0) for first in range(period)])
    if not unseen.any():
        return
    season, series = np.argwhere(unseen)[0]
    periods = labels.time_index(0, len(values))[season::period]
    more = f" (the first of {unseen.sum()} such cases)" if unseen.sum() > 1 else ""
    warn(
        f"{show(labels.series[series])} is never observed in season {season + 1} of {period}, that "
        f'of the periods {listing(periods, 3)}{more}. With seasonal="diff" nothing fixes its level '
        "there, so those forecasts and imputations are arbitrary. Drop its row or column, or fit "
        "without the seasonal difference."
    )
