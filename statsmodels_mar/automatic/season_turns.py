"""Where the seasons of a sample follow in turn, so that a member may find them by counting."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..design.dates import Dates
from ..spec.cycle import EVERY_DAY
from ..spec.specification import Spec


def season_numbers(dates: Dates | None, period: int, length: int) -> Array:
    """Return the season of each of `length` periods, by their `dates` if those give it."""
    seasons = dates.seasons(period, 0, length) if dates and period else None
    return np.arange(length) % max(period, 1) if seasons is None else seasons


def periods_in_turn(dates: Dates | None, period: int, length: int, steps: int) -> float:
    """Return how many last periods of a sample follow in turn, with the `steps` after it.

    That is infinite if no holiday, change of the clocks or 53rd week breaks the turn. It is zero
    for working days that have had a holiday, as the next one is seldom in their calendar.
    """
    cycle = dates.calendar.cycle(period) if dates and period else None
    if cycle is None:
        return np.inf
    breaks = 1 + np.flatnonzero(
        np.diff(season_numbers(dates, period, length + steps)) % period != 1
    )
    if not len(breaks):
        return np.inf
    return max(length - int(breaks[-1]), 0) if cycle.weekmask == EVERY_DAY else 0


def miscounts(spec: Spec, period: int, in_turn: float) -> bool:
    """Say whether a member's seasonal lag or difference reaches beyond the periods `in_turn`.

    One with dummies does not, since they take the seasons out of its lags by date. Only in a saved
    file may dummies count too, and they then do so from the sample's start.
    """
    if spec.trend.period:
        return spec.trend.cycle is None and in_turn < np.inf
    reach = spec.lags + spec.transformation.lost
    return reach >= period and reach > in_turn
