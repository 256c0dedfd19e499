"""Recognise a fiscal year beside calendar months, which joined as they stand are out of order."""

import re
from typing import Any

import numpy as np

from ..._typing import Array
from ..keys import fold

_FISCAL_NAME = re.compile(
    r"fiscal|fisc|financial|(?<![a-z])s?fy(?![a-z])|^fyear|crop|marketing|water|academic|school|tax"
)
# In two fiscal years, three steps from line to line are out of the calendar's order. Fewer may be
# the chance order of a few lines, as may any number unless nearly all steps are in order.
_TELLING_STEPS = 3
_NEARLY_ALL = 0.75


def is_fiscal_name(name: Any) -> bool:
    """Tell whether a column's name says that it counts in other years than the calendar's."""
    return bool(_FISCAL_NAME.search(fold(name)))


def first_part_of_year(years: Array, parts: Array, is_named_fiscal: bool) -> int | None:
    """Return the month, quarter or week that the lines start each year with, if not the first.

    Parameters
    ----------
    years, parts : ndarray of int, shape (N,)
        Those of each line, in the user's order, which may run forwards or backwards.
    is_named_fiscal : bool
        Whether the name of the years' column is evidence already.
    """
    codes = 100 * years + parts
    periods, lines = np.unique(codes, return_inverse=True)
    moves = lines[1:] != lines[:-1]
    if not moves.any():
        return None
    pairs = np.minimum(lines[1:], lines[:-1]) * len(periods) + np.maximum(lines[1:], lines[:-1])
    steps, counts = np.unique(pairs[moves], return_counts=True)
    before, after = np.divmod(steps, len(periods))

    def in_order(start: int) -> Array:
        """Mark the steps that join neighbouring periods, if each year begins with `start`."""
        ranks = np.argsort(np.argsort(periods - 100 * (periods % 100 >= start)))
        return np.abs(ranks[after] - ranks[before]) == 1

    start = max(np.unique(periods % 100).tolist(), key=lambda part: counts[in_order(part)].sum())
    gain = in_order(start).sum() - in_order(1).sum()
    is_sorted = counts[in_order(start)].sum() >= _NEARLY_ALL * counts.sum()
    return start if is_sorted and gain >= (1 if is_named_fiscal else _TELLING_STEPS) else None
