"""Read a plain frame of series, as statsmodels' VAR takes it, into a panel of one row."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import warn
from ..keys import PLAIN_ROW, Axis, read_axis
from ..messages import count, listing
from ..table import Table
from ..time.placement import Placement
from .footers import blank_lines
from .headers import describe_misread_header, is_unnamed_column
from .key_columns import refuse_key_columns, refuse_misplaced_time
from .selection_code import plain_code
from .source import read_dates
from .wide import WideSource, find_dated_lines

# What may join a row's label to a column's, as in "US_gdp".
_SEPARATORS = ("_", ".", ": ", ":", " - ", "-", "/", " ")


class PlainSource(WideSource):
    """A frame indexed by time with one level of columns, or a Series: each column is a series."""

    def __init__(self, endog: Any, dates: Any, known_columns: Axis | None = None) -> None:
        if isinstance(endog, pd.Series):
            # AutoReg, too, calls a series without a name "y".
            endog = endog.to_frame("y" if endog.name is None else endog.name)
        self.header = endog.columns
        frame, column_notes = _without_empty_unnamed(endog)
        _check_header(frame)
        time = (frame.index if dates is None else read_dates(dates, len(frame))).get_level_values(0)
        self.kept, footer_notes = find_dated_lines(frame, time)
        self.frame = frame if self.kept.all() else frame.iloc[self.kept]
        self.time_labels = time[self.kept]
        refuse_key_columns(self.frame, self.time_labels)
        refuse_misplaced_time(self.frame.columns, self.time_labels)
        self.rows = PLAIN_ROW
        self.series, self.columns = read_axis(frame.columns.get_level_values(0), "column")
        self.notes = column_notes + footer_notes

    def read_values(self, placement: Placement) -> Table:
        """Read the numbers as those of a wide frame, and warn if the names suggest several rows."""
        table = super().read_values(placement)
        if message := _describe_grid(self.columns.labels):
            warn(message)
        code = partial(plain_code, table.line_periods, self.columns)
        return replace(table, plain=True, selection_code=code)


def _without_empty_unnamed(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Drop the columns that a separator at the end of each line leaves, with a note."""
    stray = np.array([is_unnamed_column(name) for name in frame.columns])
    if stray.any():
        stray[stray] = blank_lines(frame.loc[:, stray].T)
    if not stray.any() or stray.all():
        return frame, []
    note = f"Left out {count(int(stray.sum()), 'empty column')} outside the table."
    return frame.loc[:, ~stray], [note]


def _check_header(frame: pd.DataFrame) -> None:
    """Refuse column names that repeat, or that are not the file's whole header."""
    if message := describe_misread_header(frame):
        raise ValueError(message)
    names = frame.columns
    if names.has_duplicates:
        repeated = names[names.duplicated()].unique()
        raise ValueError(
            f"The frame repeats {count(len(repeated), 'column')}: {listing(repeated)}. Give each "
            "series a name of its own, or give the frame two column levels (row, column)."
        )
    # Pandas reads a repeated "US" as "US.1", and an empty cell as "Unnamed: 2".
    made_up = [
        name
        for name in names
        if is_unnamed_column(name) or (str(name).endswith(".1") and str(name)[:-2] in names)
    ]
    if any(frame[name].dtype.kind == "O" for name in made_up) and frame.index.dtype.kind == "O":
        raise ValueError(
            f"The column {listing(made_up, 3)} suggests a header of two lines, of which one was "
            "read as data. Read the file with header=[0, 1], which gives the frame two column "
            "levels (row, column); otherwise name each series."
        )


def _describe_grid(names: tuple[Any, ...]) -> str | None:
    """Say how to split `names` if they pair each of several rows with each of several columns."""
    if not all(isinstance(name, str) for name in names):
        return None
    for separator in _SEPARATORS:
        for method in ("split", "rsplit"):
            pairs = [getattr(name, method)(separator, 1) for name in names]
            if not all(len(pair) == 2 and all(pair) for pair in pairs):
                continue
            rows, columns = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
            if min(len(rows), len(columns)) > 1 and len(rows) * len(columns) == len(names):
                return (
                    f"The {len(names)} series are modelled as one row, which is a VAR, but their "
                    f"names form a grid of {listing(rows, 3)} by {listing(columns, 3)}. For a "
                    "matrix autoregression, split them first:\n\n"
                    f"    data.columns = data.columns.str.{method}({separator!r}, n=1, expand=True)"
                )
    return None
