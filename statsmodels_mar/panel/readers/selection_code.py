"""Write the code that selects a `Subset` of the user's own data, for error messages.

There is a function for each form of input, and the code calls the input ``data``. In all of them,
`line_periods` is the period of each line of the input, or -1, and `axes` are its rows and columns.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..keys import Axis
from ..table import Subset


def array_code(line_periods: Array | None, size: int, subset: Subset) -> str:
    """Select from an array of `size` periods, which are in order if `line_periods` is None."""
    lines = _line_indexer(np.arange(size) if line_periods is None else line_periods, subset)
    code = f"np.asanyarray(data)[{lines}]"
    for axis, dropped in ((1, subset.dropped_rows), (2, subset.dropped_columns)):
        code = f"np.delete({code}, {dropped}, axis={axis})" if dropped else code
    return code


def data_array_code(line_periods: Array, dims: Sequence[Any], subset: Subset) -> str:
    """Select from a ``DataArray`` whose `dims` are time, rows and columns."""
    time, rows, columns = dims
    lines = _line_indexer(line_periods, subset)
    lines = f"slice({lines.replace(':', ', ')})" if ":" in lines else lines
    dropped = {rows: subset.dropped_rows, columns: subset.dropped_columns}
    dropped = {dim: positions for dim, positions in dropped.items() if positions}
    return f"data.isel({{{time!r}: {lines}}})" + (f".drop_isel({dropped})" if dropped else "")


def wide_code(header: pd.Index, line_periods: Array, axes: Sequence[Axis], subset: Subset) -> str:
    """Select from a frame whose columns are the (row, column) pairs of `header`."""
    rows, columns = _dropped_labels(axes, subset)
    lines = _line_indexer(line_periods, subset)
    if header.nlevels == 2 and all(map(_is_literal, rows + columns)):
        drops = [
            f".drop(columns={labels}, level={level})"
            for level, labels in enumerate((rows, columns))
            if labels
        ]
        return f"data.iloc[{lines}]{''.join(drops)}"
    kept = [
        at for at, (row, column) in enumerate(header) if row not in rows and column not in columns
    ]
    return f"data.iloc[{lines}, {kept}]"


def plain_code(line_periods: Any, columns: Axis, subset: Subset) -> str:
    """Select from a plain frame of series, or from a Series."""
    code = f"data.iloc[{_line_indexer(line_periods, subset)}]"
    dropped = list(map(_without_numpy, columns.labels_at(subset.dropped_columns)))
    if all(map(_is_literal, dropped)):
        return f"{code}.drop(columns={dropped})" if dropped else code
    return f"{code}.drop(columns=data.columns[{subset.dropped_columns}])"


def long_code(
    times: dict[str, pd.Series],
    keys: Sequence[str],
    line_periods: Array,
    axes: Sequence[Axis],
    subset: Subset,
) -> str:
    """Select from a long frame.

    `times` holds its time columns, the year first, by the expressions that select them. `keys` are
    the expressions for the row's label and, in a melted frame, the column's.
    """
    rows, columns = _dropped_labels(axes, subset)
    dropped = zip(keys, (rows, columns), strict=False)
    conditions = [_not_among(key, labels) for key, labels in dropped if labels]
    used = line_periods >= 0
    wanted = (line_periods >= subset.start) & (line_periods < subset.stop)
    if not wanted[used].all():
        conditions.append(_time_range(times, wanted, used) or _time_list(times, wanted, used))
    code = f"data[{' & '.join(conditions)}]" if conditions else "data"
    return f"{code}.drop(columns={columns})" if columns and len(keys) == 1 else code


def _not_among(key: str, labels: list[Any]) -> str:
    if all(map(_is_literal, labels)):
        return f"~{key}.isin({labels})"
    return f"~{key}.map(str).isin({[*map(str, labels)]})"


def _time_range(times: dict[str, pd.Series], wanted: Array, used: Array) -> str | None:
    """Select the `wanted` lines by a range, if the user's own labels sort in time order."""
    (code, column), *finer_parts = times.items()
    if finer_parts and not all(part.dtype.kind in "if" for part in times.values()):
        return None
    for part_code, part in finer_parts:
        code = f"(100 * {code} + {part_code})"
        column = 100 * column.astype(float) + part
    with suppress(TypeError, ValueError):
        ends = column[wanted].sort_values().iloc[[0, -1]].tolist()
        low, high = (end if _is_literal(end) else str(end) for end in ends)
        if (column.between(low, high).to_numpy(bool) == wanted)[used].all():
            return f"{code}.between({low!r}, {high!r})"
    return None


def _time_list(times: dict[str, pd.Series], wanted: Array, used: Array) -> str:
    """Select the `wanted` lines by listing their labels as text, or the others if fewer."""
    code = " + ' ' + ".join(f"{name}.map(str)" for name in times)
    parts = ([*map(str, part.map(str))] for part in times.values())
    texts = np.array([" ".join(line) for line in zip(*parts, strict=True)], dtype=object)
    kept = list(dict.fromkeys(texts[wanted]))
    dropped = list(dict.fromkeys(texts[used & ~wanted]))
    return f"({code}).isin({kept})" if len(kept) <= len(dropped) else f"~({code}).isin({dropped})"


def _line_indexer(line_periods: Array, subset: Subset) -> str:
    """Write the positions of the lines in `subset`: as a slice if possible, and else as a list."""
    kept = np.flatnonzero((line_periods >= subset.start) & (line_periods < subset.stop))
    if (line_periods[kept[0] : kept[-1]] >= 0).sum() == len(kept) - 1:
        return f"{kept[0]}:{kept[-1] + 1}"
    return str(kept.tolist())


def _dropped_labels(axes: Sequence[Axis], subset: Subset) -> tuple[list[Any], list[Any]]:
    """Return the labels of the rows and of the columns that `subset` drops, as Python objects."""
    rows = axes[0].labels_at(subset.dropped_rows)
    columns = axes[1].labels_at(subset.dropped_columns)
    return list(map(_without_numpy, rows)), list(map(_without_numpy, columns))


def _without_numpy(label: Any) -> Any:
    return label.item() if isinstance(label, np.number | np.str_) else label


def _is_literal(label: Any) -> bool:
    """Tell whether the ``repr`` of a label is code that needs no import."""
    return type(label) in (str, int) or (type(label) is float and np.isfinite(label))
