"""Tell the forms of input apart, and hand each to its reader."""

from typing import Any

import numpy as np
import pandas as pd

from ..keys import fold, numbered_axis
from ..labels import Labels
from ..table import Table
from ..time.clock import Clock, Placed
from ..time.timeline import Timeline
from ..wording import listing
from .arrays import FORMS, as_array, is_data_array, read_array, read_data_array
from .headers import misread_header
from .long import find_layout, read_records, read_stacked, with_keys_as_columns
from .wide import read_wide


def read_table(endog: Any, dates: Any, clock: Clock) -> Table:
    """Read any form that says by itself what its periods, rows and columns are."""
    if isinstance(endog, np.ndarray):
        return read_array(endog, dates, clock)
    if isinstance(endog, pd.DataFrame | pd.Series):
        frame = endog.to_frame() if isinstance(endog, pd.Series) else endog
        return _read_frame(frame, dates, clock).with_stripped_labels()
    if is_data_array(endog):
        return read_data_array(endog, dates, clock).with_stripped_labels()
    return read_array(endog, dates, clock)


def read_table_like(labels: Labels, endog: Any, exog: Any, clock: Clock) -> tuple[Table, Any]:
    """Read more data for a known panel, in the order of its rows and columns.

    Returns the table, and `exog` or else the regressors that a long frame holds.
    """
    layout = labels.layout
    if layout is not None and _is_long(endog, [*layout.time_columns, layout.rows]):
        data = with_keys_as_columns(endog, [*layout.time_columns, *layout.keys])
        inside = list(layout.exog) if exog is None else []
        found, _ = find_layout(
            data, layout.time_columns, *layout[1:3], list(layout.values), inside, parts=layout.parts
        )
        table = read_records(data, found, clock)
        if layout.columns is None:
            table.columns = labels.column_axis
        if inside:
            exog = data[list(found.exog)].reset_index(drop=True).set_axis(labels.exog_names, axis=1)
    else:
        endog, dated = _with_time_axis(endog, labels)
        table = read_table(endog, None, clock if dated else _undated)
        table.labelled = table.labelled and dated
    table = _without_rows_left_out(table, labels)
    _reorder(table, labels)
    table.layout = layout
    return table, exog


def _read_frame(frame: pd.DataFrame, dates: Any, clock: Clock) -> Table:
    if 0 in frame.shape:
        advice = misread_header(frame) or "Check how it was read and selected."
        raise ValueError(f"endog is empty: its shape is {frame.shape}. {advice}")
    if frame.columns.nlevels == 2 or (frame.columns.nlevels == 1 and _all_pairs(frame.columns)):
        return read_wide(frame, dates, clock)
    if frame.columns.nlevels == 1 and frame.index.nlevels == 2:
        if dates is not None:
            raise ValueError("An (entity, time) index holds the dates already. Leave dates out.")
        return read_stacked(frame, clock)
    raise ValueError(
        f"endog has {frame.index.nlevels} index and {frame.columns.nlevels} column levels, so it "
        f"does not give a table for each period. {misread_header(frame) or FORMS}"
    )


def _all_pairs(labels: pd.Index) -> bool:
    return all(isinstance(label, tuple) and len(label) == 2 for label in labels)


def _is_long(endog: Any, keys: list[Any]) -> bool:
    if not isinstance(endog, pd.DataFrame) or endog.columns.nlevels > 1:
        return False
    return {fold(key) for key in keys} <= set(map(fold, [*endog.columns, *endog.index.names]))


def _undated(labels: pd.Index) -> Placed:
    return Placed(Timeline(range(1)), np.zeros(1, dtype=int), [])


def _with_time_axis(endog: Any, labels: Labels) -> tuple[Any, bool]:
    """Turn a single period into a panel of length one, and tell whether it says which period."""
    if isinstance(endog, pd.Series) and endog.index.nlevels == 2:
        if all(labels.column_axis.find(label) is not None for _, label in endog.index):
            return endog.to_frame().T, endog.name is not None
    elif isinstance(endog, pd.DataFrame):
        flat = endog.index.nlevels == endog.columns.nlevels == 1
        if flat and sorted(endog.shape) == sorted(labels.shape):
            series = pd.MultiIndex.from_product([endog.index, endog.columns])
            return pd.DataFrame(endog.to_numpy().reshape(1, -1), columns=series), False
    elif is_data_array(endog):
        if len(endog.dims) == 2:
            time = labels.timeline.index.name or "time"
            return endog.expand_dims(time), time in endog.coords
    else:
        array = as_array(endog, "endog")
        return (array[None] if array.shape == labels.shape else array), True
    return endog, True


def _is_transposed(table: Table, labels: Labels) -> bool:
    rows, columns = labels.row_axis, labels.column_axis
    if set(table.rows.labels) != set(columns.labels):
        return False
    # In a table of exporters by importers, only the names tell the two axes apart.
    swapped = (table.rows.name, table.columns.name) == (columns.name, rows.name)
    return set(rows.labels) != set(columns.labels) or (swapped and rows.name != columns.name)


def _without_rows_left_out(table: Table, labels: Labels) -> Table:
    """Leave out of new data the rows that ``missing="drop-rows"`` left out of the sample."""
    found = [at for at in map(table.rows.find, labels.left_out) if at is not None]
    if not found or len(table.rows) - len(found) != len(labels.row_axis):
        return table
    names = listing((table.rows.labels[at] for at in found), len(found))
    table.notes.append(f"Left out of the new data, as out of the sample: {names}.")
    return table.without_rows(found)


def _reorder(table: Table, labels: Labels) -> None:
    """Give `table` the rows and columns of `labels`, moving its values to match."""
    if _is_transposed(table, labels):
        table.values = np.array(table.values.transpose(0, 2, 1), dtype=float, order="C")
        table.rows, table.columns = table.columns, table.rows
    axes = [(labels.row_axis, table.rows, "row"), (labels.column_axis, table.columns, "column")]
    for dimension, (ours, theirs, what) in enumerate(axes, start=1):
        # An array has no labels to go by, whether it is the model's data or the new data.
        numbered = any(axis == numbered_axis(what[0], len(axis)) for axis in (ours, theirs))
        if numbered and set(ours.labels) != set(theirs.labels):
            if len(ours) != len(theirs):
                raise ValueError(
                    f"The new data have tables of shape {table.values.shape[1:]}, but the model's "
                    f"are {labels.shape}. Give the same rows and columns, in the same order."
                )
            continue
        order = ours.order_in(theirs, what)
        if order != list(range(len(order))):
            table.values = np.asarray(table.values, dtype=float).take(order, axis=dimension)
    table.rows, table.columns = labels.row_axis, labels.column_axis
