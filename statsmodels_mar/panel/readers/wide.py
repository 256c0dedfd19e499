"""Read a frame with one line per period and two column levels."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..holes import complete_subset
from ..keys import Axis, check_lookalikes, flat_index, is_blank, read_axis
from ..table import Table, blank_lines
from ..time.clock import Clock, time_score
from ..wording import count, listing, show
from .arrays import read_dates, time_order
from .cells import read_numbers
from .headers import misread_header

_UNNAMED = re.compile(r"Unnamed: \d+_level_\d+")


def read_wide(frame: pd.DataFrame, dates: Any, clock: Clock) -> Table:
    """Read a frame whose columns are (row, column) pairs in any order."""
    labels = frame.index if dates is None else read_dates(dates, len(frame))
    if labels.nlevels > 1:
        raise ValueError(
            f"The index of a frame with two column levels must be time alone, but it has "
            f"{labels.nlevels} levels. Combine them into one label such as '1979Q2', or drop the "
            "others with .droplevel(); if time runs across the columns, pass frame.T."
        )
    labels = labels.get_level_values(0)
    frame, notes = _without_empty_columns(frame)
    rows, columns, cells, key_notes = _read_grid(frame)
    kept = _filled_lines(frame, labels)
    if kept is not None:
        if remarks := [label for label in labels[~kept] if not is_blank(label)]:
            notes.append(f"Ignored lines with neither a time nor values: {listing(remarks, 3)}.")
        frame, labels = frame.iloc[kept], labels[kept]
    timeline, codes, time_notes = clock(labels)
    order = time_order(codes, timeline)
    flat, cell_notes = read_numbers(frame, lambda line: f"in period {show(labels[line])}")
    flat = flat if order is None else flat[order]
    flat = flat if (cells[1:] > cells[:-1]).all() else flat[:, np.argsort(cells)]
    values = np.array(flat, order="C").reshape(len(flat), len(rows), len(columns))
    if kept is not None:
        lines = np.full(len(kept), -1)
        lines[kept] = codes
        codes = lines
    notes += key_notes + time_notes + cell_notes
    return Table(values, rows, columns, timeline, notes=notes, lines=codes)


def _filled_lines(frame: pd.DataFrame, labels: pd.Index) -> Array | None:
    """Mark the lines that have a time label or a value, or return None if all have labels."""
    typed = labels.dtype.kind in "iufmM" or isinstance(labels, pd.PeriodIndex)
    if typed and not labels.hasnans:
        return None
    kept = ~blank_lines(frame)
    for line in np.flatnonzero(~kept):
        kept[line] = time_score(flat_index([labels[line]])) > 0
    if not kept.any():
        raise ValueError("endog is empty: no line has a time or a value. Check how it was read.")
    return kept


def _is_unnamed(label: Any) -> bool:
    return not label.strip() or bool(_UNNAMED.match(label)) if isinstance(label, str) else False


def _without_empty_columns(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Drop what a separator at the end of each line leaves, and refuse other unnamed columns."""
    labels = (label for level in frame.columns.levels for label in level.to_numpy())
    if not any(map(_is_unnamed, labels)):
        return frame, []
    unnamed = np.array([any(map(_is_unnamed, pair)) for pair in frame.columns])
    empty = unnamed & blank_lines(frame.T)
    if (unnamed & ~empty).any() or empty.all():
        raise ValueError(
            misread_header(frame)
            or f"The header is incomplete above {listing(frame.columns[unnamed], 3)}. Every column "
            "needs both labels: repeat labels that span merged cells, make time the index "
            "(index_col=0, or .set_index), and drop columns that are not series."
        )
    notes = [f"Left out {count(int(empty.sum()), 'empty column')} without a name."]
    return frame.loc[:, ~empty], notes if empty.any() else []


def _level(header: pd.MultiIndex, level: int, what: str) -> tuple[Array, Axis]:
    """Read one level from its codes, which is much faster than from its labels."""
    codes = header.codes[level].tolist()
    position = {code: at for at, code in enumerate(dict.fromkeys(codes))}
    if -1 in position:
        return read_axis(header.get_level_values(level), what)
    labels = header.levels[level].tolist()
    axis = Axis(tuple(labels[code] for code in position), header.names[level])
    return np.array([position[code] for code in codes]), axis


def _read_grid(frame: pd.DataFrame) -> tuple[Axis, Axis, Array, list[str]]:
    """Return the two axes, the row-major position of each column, shape (m n,), and notes."""
    row_codes, rows = _level(frame.columns, 0, "row")
    column_codes, columns = _level(frame.columns, 1, "column")
    cells = row_codes * len(columns) + column_codes
    counts = np.bincount(cells, minlength=len(rows) * len(columns)).reshape(len(rows), -1)
    if (counts > 1).any():
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(
            f"The frame repeats {count(len(repeated), 'column')}: {listing(repeated)}. Keep one "
            "of each, for example with frame.loc[:, ~frame.columns.duplicated()]."
        )
    present = counts > 0
    notes = check_lookalikes(rows, present.all(axis=1))
    notes += check_lookalikes(columns, present.all(axis=0))
    if not present.all():
        raise ValueError(misread_header(frame) or _describe_absent(present, rows, columns))
    return rows, columns, cells, notes


def _describe_absent(present: Array, rows: Axis, columns: Axis) -> str:
    alone = present & (present.sum(axis=1, keepdims=True) == 1) & (present.sum(axis=0) == 1)
    if alone.any() and alone.sum() < present.sum():
        strays = [(rows.labels[i], columns.labels[j]) for i, j in np.argwhere(alone)]
        return (
            f"The column {listing(strays)} shares neither label with any other. If it holds the "
            "time, make it the index (index_col=0, or .set_index); otherwise drop it."
        )
    absent = [(rows.labels[i], columns.labels[j]) for i, j in np.argwhere(~present)]
    return (
        f"Every row needs every column, but the frame lacks {len(absent)} of {present.size} "
        f"series: {listing(absent)}. Add the rest. {complete_subset(~present, rows, columns)}"
    ).strip()
