"""The content of a table, and its division into parts that fit a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Cells(NamedTuple):
    """The strings of a table. The first line of `rows` is the header, if it is `headed`."""

    rows: list[list[str]]
    headed: bool
    title: str
    notes: list[str]
    #: The columns that are aligned left.
    left: Sequence[int]
    #: The lines that belong together, such as an estimate and its error.
    depth: int


def column_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    """Divide columns evenly into the fewest groups that fit, each led by the first column."""

    def filled(most: int) -> list[list[int]]:
        groups = [[0]]
        for j in range(1, len(widths)):
            last = groups[-1]
            if len(last) > most or (last[1:] and sum(widths[i] for i in [*last, j]) > room):
                groups.append([0])
            groups[-1].append(j)
        return groups

    fewest = len(filled(len(widths)))
    trials = (filled(most) for most in range(max((len(widths) - 1) // fewest, 1), len(widths) + 1))
    return next(groups for groups in trials if len(groups) == fewest)
