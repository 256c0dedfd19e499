"""The tables of coefficients in a summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .._tables import WIDTH, Table, clip, clip_each, number
from .._typing import Array
from ..inference.fit import Fit
from ..linalg.patterns import Mask
from ..panel import Labels
from .parameters import fixed_names, term_names

_LABEL = 28


def coefficient_tables(
    fit: Fit, labels: Labels, errors: list[Array] | None, critical: float, max_labels: int | None
) -> list[Table]:
    """Return the tables of A and B, and of the fixed terms; `errors` are the grouped ones."""
    coordinates, tables = fit.coordinates, []
    axes, values = (
        (labels.rows[:max_labels], labels.columns[:max_labels]),
        coordinates.split(coordinates.vector),
    )
    pooled = coordinates.patterns[0].name == "identity"
    for index, (term, lag) in enumerate(zip(term_names(fit), fit.spec.term_lags, strict=True)):
        for side, (pattern, axis) in enumerate(zip(coordinates.patterns, axes, strict=True)):
            title = f"{'AB'[side]}{term}: {('row', 'column')[side]} effects at lag {lag}"
            numbers = [values[side][index], *([] if errors is None else [errors[side][index]])]
            if pooled and not side:
                continue
            if pooled:
                title = f"B{term} / sqrt({fit.shape[0]}): every row's own coefficients at lag {lag}"
                numbers = [x * values[0][index] for x in numbers]
            if isinstance(pattern, Mask) and (pattern.name == "mask" or pattern.order == 1):
                cells = _cells([pattern.expand(x) for x in numbers], critical, pattern.support)
                tables += matrix_tables(title, cells, axis, axis)
            else:
                names = axis if isinstance(pattern, Mask) else pattern.names
                cells = _cells([x[None] for x in numbers], critical)
                tables += matrix_tables(title, cells, [pattern.name], names)
    names, trend = fixed_names(fit, labels), fit.spec.trend
    for index, name in enumerate(names):
        if not trend.powers <= index < trend.size:
            cells = _cells(
                [fit.fixed[index], *([] if errors is None else [errors[2][index]])], critical
            )
            tables += matrix_tables(f"Coefficients of {clip(name, 60)}", cells, *axes)
    if trend.period:
        seasons = slice(trend.powers, trend.size)
        cells = _cells([fit.fixed[seasons].mean(axis=1)], critical)
        title = "Seasonal dummies, as means over the rows (params has each series' own)"
        tables += matrix_tables(
            title, cells, names[seasons][: max_labels and 2 * max_labels], axes[1]
        )
    return tables


def matrix_tables(
    title: str, cell: Callable[[int, int], list[str]], rows: Sequence[Any], columns: Sequence[Any]
) -> list[Table]:
    """Lay out a labelled matrix, in as many tables as the page's width needs.

    `cell` gives the lines of text for one entry.
    """
    depth = len(cell(0, 0))
    stubs = ["", *(text for row in clip_each(rows, _LABEL) for text in [row, *[""] * (depth - 1)])]
    groups: list[list[list[str]]] = []
    room = 0
    for j, label in enumerate(clip_each(columns, _LABEL)):
        texts = [label, *(text for i in range(len(rows)) for text in cell(i, j))]
        width = max(map(len, texts)) + 2
        if width > room:
            groups.append([stubs])
            room = WIDTH - max(map(len, stubs))
        groups[-1].append(texts)
        room -= width
    tables = []
    for index, group in enumerate(groups):
        header, *body = zip(*group, strict=True)
        tables.append(Table(body, header, title + " (continued)" * (index > 0)))
    return tables


def _cells(
    numbers: list[Array], critical: float, free: Array | None = None
) -> Callable[[int, int], list[str]]:
    """Format the values, with their errors if those follow; what is not `free` is a dot."""

    def cell(i: int, j: int) -> list[str]:
        value, *error = (x[i, j] for x in numbers)
        if free is not None and not free[i, j]:
            return [". ", ""][: len(numbers)]
        if not error:
            return [number(value)]
        return [
            number(value) + ("*" if abs(value) > critical * error[0] > 0 else " "),
            f"({number(error[0])})",
        ]

    return cell
