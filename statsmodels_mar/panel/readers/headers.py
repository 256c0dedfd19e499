"""Find the columns that the user names, and recognise a file whose header was misread."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from ..keys import fold, is_blank
from ..messages import listing, show

_SEPARATOR_HINT = re.compile(r"\W*sep=(.?)", re.IGNORECASE)


def find_column(data: pd.DataFrame, name: Any, role: str) -> Any:
    """Return the column that is called `name`, ignoring letter case and spaces if need be.

    `role` is the argument that named it, for messages.
    """
    if not pd.api.types.is_hashable(name):
        raise ValueError(
            f"{role} must be the name of one column, not a {type(name).__name__}. Only time may "
            "be a list of names; combine other columns into one first."
        )
    labels = data.columns.tolist()
    found = [label for label in labels if not is_blank(label) and label == name]
    found = found or [label for label in labels if fold(label) == fold(name)]
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(
            f"{len(found)} columns are called {show(name)}. Rename them, or drop all but one."
        )
    remedy = describe_misread_header(data, [name]) or f"Choose from {listing(labels, 30)}."
    raise ValueError(f"The data have no column {show(name)} for {role}. {remedy}")


def is_unnamed_column(name: Any) -> bool:
    """Tell whether `name` is what pandas calls a column whose cell in the header is empty."""
    return str(name).startswith("Unnamed: ")


def describe_misread_header(frame: pd.DataFrame, wanted: Sequence[Any] = ()) -> str | None:
    """Say why the column names are not the file's header, or return None if they seem to be.

    It is a sign of a title above the header if one of the `wanted` names is among the data.
    """
    names = frame.columns.get_level_values(0).tolist()
    for name in [*names[:1], *frame.columns.names, *frame.index.names]:
        if hint := _SEPARATOR_HINT.fullmatch(str(name)):
            # A separator that pandas was given has gone from the line.
            separator = f" and sep={hint[1]!r}" if hint[1] else ""
            return (
                f"The file's first line, {hint[0]!r}, only tells a spreadsheet its separator, and "
                f"was read as the header: read the file with skiprows=1{separator}."
            )
    header = "".join(map(str, [*names, *frame.columns.names, *frame.index[:1]]))
    for separator in (";", "\t", "|"):
        if len(names) <= 1 and header.count(separator) > 1:
            return f"The header was not split into columns: read the file with sep={separator!r}."
    n_unnamed = sum(map(is_unnamed_column, names))
    mostly_unnamed = len(names) > 1 and n_unnamed >= max(len(names) - 1, 2)
    if mostly_unnamed or not set(map(fold, wanted)).isdisjoint(map(fold, _top_cells(frame))):
        return (
            "A title row seems to have been read as the header, and the real header as data: "
            "read the file again with skiprows= set to the number of lines above the header."
        )
    return None


@contextmanager
def explain_shifted_columns(frame: pd.DataFrame) -> Iterator[None]:
    """Put the likely cause before any error in reading `frame`, if its columns seem shifted.

    If the lines of a file have more cells than its header, pandas takes the first for an index.
    """
    has_unnamed_index = not isinstance(frame.index, pd.RangeIndex) and not any(frame.index.names)
    shifted = has_unnamed_index and len(frame) and frame.iloc[:, -1].isna().all()
    try:
        yield
    except ValueError as error:
        if not shifted:
            raise
        raise ValueError(
            "The columns seem shifted, as when each line but the header ends in a separator: read "
            f"the file with index_col=False. {error}"
        ) from None


def _top_cells(frame: pd.DataFrame) -> Iterator[Any]:
    """Yield the index labels and the cells of the first ten lines."""
    for key in frame.index[:10]:
        yield from key if isinstance(key, tuple) else [key]
    yield from frame.iloc[:10].to_numpy(object).ravel()
