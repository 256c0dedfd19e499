"""Tables of a labelled matrix of estimates, with or without standard errors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._tables import Table, clip, clip_each, common_format
from .._typing import Array

#: Given a row and a column, the lines of that entry of a table.
Cell: TypeAlias = Callable[[int, int], list[str]]

# The width for the label of a row or column.
_LABEL = 28
#: The width for the name of a series, which joins two labels.
SERIES_LABEL = 44
# The width for a label that is spelled out below a table.
_FULL_LABEL = 300


def matrix_table(
    title: str,
    cell: Cell,
    rows: Sequence[Any],
    columns: Sequence[Any],
    notes: Sequence[str] = (),
    width: int = _LABEL,
    prefix: str = "",
) -> Table:
    """Lay out a matrix with the labels `rows`, clipped to `width`, and `prefix` + `columns`."""
    body = []
    for i, stub in enumerate(clip_each(rows, width)):
        lines = zip(*(cell(i, j) for j in range(len(columns))), strict=True)
        body += [["" if index else stub, *line] for index, line in enumerate(lines)]
    header = ["", *(prefix + label for label in clip_each(columns, _LABEL))]
    return Table(body, header, title, notes, depth=len(body) // len(rows))


def label_key(*axes: Sequence[Any], width: int = _LABEL) -> list[str]:
    """Return notes that spell out the labels which `matrix_table` shortens."""
    notes = []
    for axis in axes:
        for short, label in zip(clip_each(axis, width), axis, strict=True):
            full = clip(label, _FULL_LABEL)
            if short != full:
                notes.append(f"{short} = {full}")
    return notes


def cells(numbers: list[Array], critical: float, free: Array | None = None) -> Cell:
    """Format a matrix of estimates for `matrix_table`, all alike.

    Parameters
    ----------
    numbers : list of ndarray
        The estimates, and then their standard errors if there are any.
    critical : float
        An estimate of more than this many standard errors gets a star.
    free : ndarray of bool, optional
        The entries that were estimated. The others are shown as dots.
    """
    show = common_format(*numbers)

    def cell(i: int, j: int) -> list[str]:
        if free is not None and not free[i, j]:
            return [". ", ""][: len(numbers)]
        value = numbers[0][i, j]
        if len(numbers) == 1:
            return [show(value)]
        error = numbers[1][i, j]
        star = "*" if abs(value) > critical * error > 0 else " "
        return [show(value) + star, f"({show(error)})"]

    return cell


def stars_legend(alpha: float) -> str:
    """Return the sentence that explains `cells` with standard errors, at level `alpha`."""
    return f"Standard errors are in parentheses; * is significant at {100 * alpha:g}%."
