"""A DataFrame that holds exact numbers and shows rounded ones."""

from __future__ import annotations

import html
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ._layout import column_groups
from ._tables import common_format, error_format

# A wider frame continues below.
_WIDTH = 160
_LARGEST_COUNT = 1e7
# The kind of each quantity that is known by its name. Any other is a kind of its own.
_KINDS = {
    **dict.fromkeys(["aic", "bic", "hqic", "log_fpe"], "criterion"),
    **dict.fromkeys(["rmse", "mae"], "error"),
    **{name: name for name in ["nobs", "n_params", "llf", "interval_score"]},
}


class RoundedFrame(pd.DataFrame):
    """A DataFrame whose text and HTML have one number format for each kind of quantity.

    The quantities are its columns or, if more of the known ones are there, its lines. Its values
    are not rounded.
    """

    @property
    def _constructor(self) -> type[RoundedFrame]:
        return RoundedFrame

    # pandas shows long text in full only under its global options, which other threads would see
    # and could leave changed. So the text and the HTML are laid out here.

    def __repr__(self) -> str:
        return super().__repr__() if self.empty else _as_text(self._rounded())

    def _repr_html_(self) -> str | None:
        return super()._repr_html_() if self.empty else _as_html(self._rounded())

    def _rounded(self) -> pd.DataFrame:
        by_line = _count_known(self.index) > _count_known(self.columns)
        cells = self.to_numpy(dtype=object, copy=True)
        quantities = cells if by_line else cells.T
        kinds = [_KINDS.get(name, name) for name in (self.index if by_line else self.columns)]
        numbers: dict[Hashable, list[float]] = defaultdict(list)
        for kind, quantity in zip(kinds, quantities, strict=True):
            numbers[kind] += [cell for cell in quantity if _is_float(cell)]
        formats = {kind: _format_of(kind, values) for kind, values in numbers.items()}
        for kind, quantity in zip(kinds, quantities, strict=True):
            quantity[:] = [_format_cell(cell, formats[kind]) for cell in quantity]
        return pd.DataFrame(cells, self.index, self.columns)


def _grid(frame: pd.DataFrame) -> tuple[list[list[str]], list[list[str]]]:
    """Return the header and the body of a frame of text, with a first cell for each index level."""
    gap = [""] * (frame.index.nlevels - 1)
    header = [
        [*gap, "" if name is None else str(name), *labels]
        for name, labels in zip(frame.columns.names, _level_labels(frame.columns), strict=True)
    ]
    if any(name is not None for name in frame.index.names):
        names = ["" if name is None else str(name) for name in frame.index.names]
        header.append(names + [""] * frame.shape[1])
    body = np.column_stack([*_level_labels(frame.index), frame.to_numpy()])
    return header, body.tolist()


def _level_labels(index: pd.Index) -> list[list[str]]:
    return [list(map(str, index.get_level_values(level))) for level in range(index.nlevels)]


def _as_text(frame: pd.DataFrame) -> str:
    """Lay out a frame of text as pandas does, with nothing cut short."""
    header, body = _grid(frame)
    columns = []
    for at, cells in enumerate(zip(*header, *body, strict=True)):
        width = max(map(len, cells))
        columns.append([f"{x:{'<' if at < frame.index.nlevels else '>'}{width}}" for x in cells])
    stubs = [" ".join(labels) for labels in zip(*columns[: frame.index.nlevels], strict=True)]
    columns = [stubs, *columns[frame.index.nlevels :]]
    groups = column_groups([len(column[0]) + 2 for column in columns], _WIDTH + 2)
    parts = [zip(*(columns[at] for at in group), strict=True) for group in groups]
    return "\n\n".join("\n".join(map("  ".join, lines)) for lines in parts)


def _as_html(frame: pd.DataFrame) -> str:
    """Write a frame of text as a table that notebooks style as they do those of pandas."""

    def line(cells: list[str], n_labels: int) -> str:
        tags = ["th" if at < n_labels else "td" for at in range(len(cells))]
        marked = (f"<{tag}>{html.escape(x)}</{tag}>" for tag, x in zip(tags, cells, strict=True))
        return f'<tr style="text-align: right;">{"".join(marked)}</tr>'

    header, body = _grid(frame)
    head = ["<thead>", *(line(cells, len(cells)) for cells in header), "</thead>"]
    lines = ["<tbody>", *(line(cells, frame.index.nlevels) for cells in body), "</tbody>"]
    return "\n".join(['<table border="1" class="dataframe">', *head, *lines, "</table>"])


def _count_known(names: pd.Index) -> int:
    return sum(name in _KINDS for name in names)


def _is_float(cell: Any) -> bool:
    return isinstance(cell, float | np.floating)


def _format_of(kind: Hashable, values: list[float]) -> Callable[[float], str]:
    """Return the format of one `kind` of quantity. Whole numbers above one are taken for counts."""
    if str(kind).endswith("pvalue"):
        return "{:.3f}".format
    if kind in ("error", "interval_score"):
        return error_format(values)
    if all(np.isnan(x) or (1 < x < _LARGEST_COUNT and float(x).is_integer()) for x in values):
        return "{:.0f}".format
    return common_format(values)


def _format_cell(cell: Any, form: Callable[[float], str]) -> str:
    """Format a cell. A tuple holds degrees of freedom."""
    if isinstance(cell, tuple):
        return ", ".join(f"{part:.0f}" if _is_float(part) else str(part) for part in cell)
    return form(cell) if _is_float(cell) else str(cell)
