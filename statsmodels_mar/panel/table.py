"""What every form of input is first turned into."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .keys import Axis, is_blank
from .time.timeline import Timeline


class LongLayout(NamedTuple):
    """The columns that a long frame was read by, so that more of it can be read alike."""

    time: Any
    rows: Any
    columns: Any
    values: tuple[Any, ...]
    exog: tuple[Any, ...]


@dataclass
class Table:
    """A panel in time order that may still have holes.

    Attributes
    ----------
    values : ndarray, shape (T, m, n)
        Our own copy, with NaN for holes, or the user's memory map.
    lines : ndarray of int, shape (N,), optional
        The period of each line of the input, or -1 for a blank line. None if they were in order.
    finite : bool
        True if `values` is already known to have no holes.
    """

    values: Array
    rows: Axis
    columns: Axis
    timeline: Timeline
    labelled: bool = True
    notes: list[str] = field(default_factory=list)
    lines: Array | None = None
    finite: bool = False
    layout: LongLayout | None = None

    def with_stripped_labels(self) -> "Table":
        """Take off the spaces that a file with ", " between its cells leaves around labels."""
        rows, columns = self.rows.stripped(), self.columns.stripped()
        if rows is self.rows and columns is self.columns:
            return self
        notes = [*self.notes, "Spaces were taken off the ends of labels."]
        return replace(self, rows=rows, columns=columns, notes=notes)


def blank_lines(frame: pd.DataFrame) -> Array:
    """Mark the lines of a frame in which every cell is empty, shape (N,)."""
    lines = np.arange(len(frame))
    # Numeric columns come first: they rule out nearly every line without a Python loop.
    for at in np.argsort([dtype.kind not in "iuf" for dtype in frame.dtypes], kind="stable"):
        cells = frame.iloc[lines, at]
        empty = cells.isna() if cells.dtype.kind in "iuf" else [is_blank(cell) for cell in cells]
        lines = lines[np.asarray(empty, dtype=bool)]
        if not len(lines):
            break
    blank = np.zeros(len(frame), dtype=bool)
    blank[lines] = True
    return blank
