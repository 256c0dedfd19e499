"""The words for the units of series after logarithms and differences."""

from __future__ import annotations

import math

from ..process.transformation import Transformation

DATA_UNITS = "data's units"
_LOG_POINTS = "log points"
# What is measured after 0, 1 and 2 differences.
_CHANGES = ("", "change", "second difference")


def column_units(
    transformation: Transformation, n: int, levels: bool = False, cumulative: bool = False
) -> list[str]:
    """Return the units of each of `n` columns, such as "change, log points".

    `levels` says that the differences are undone, and `cumulative` that running sums are taken.
    """
    units = []
    for j in range(n):
        words = ["cumulative"] if cumulative else []
        if not levels:
            change = _CHANGES[transformation.diff[j]] if transformation.diff else ""
            if transformation.season:
                change = f"{change} of seasonal change" if change else "seasonal change"
            words += [change] if change else []
        units.append(", ".join(filter(None, [" ".join(words), _scale(transformation, j)])))
    return units


def move(size: float, transformation: Transformation, column: int) -> str:
    """Write a move of this `size` in one `column`, as in "+0.01 log points (+1.01%)"."""
    if _scale(transformation, column) == DATA_UNITS:
        return f"{size:+.3g} in the {DATA_UNITS}"
    percent = f" ({100 * math.expm1(size):+.3g}%)" if abs(size) <= 1 else ""
    return f"{size:+.3g} {_LOG_POINTS}{percent}"


def _scale(transformation: Transformation, column: int) -> str:
    """Return what a move in this `column` is counted in."""
    return _LOG_POINTS if transformation.log and transformation.log[column] else DATA_UNITS


def in_levels(transformation: Transformation) -> str:
    """Say what the series are once their differences are undone, which leaves the logarithms."""
    if not any(transformation.log):
        return "in levels"
    return "in log levels" if all(transformation.log) else "in levels or log levels"
