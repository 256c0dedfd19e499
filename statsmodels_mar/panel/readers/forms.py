"""Recognise the form of the user's data, and choose its reader."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from .arrays import ACCEPTED_FORMS, ArraySource, DataArraySource, is_data_array
from .headers import describe_misread_header
from .long import StackedSource
from .plain import PlainSource
from .source import Source
from .wide import WideSource


def all_pairs(labels: pd.Index | list[Any]) -> bool:
    """Tell whether every label is a pair, as (row, column) is."""
    return all(isinstance(label, tuple) and len(label) == 2 for label in labels)


def _is_wide(frame: pd.DataFrame) -> bool:
    return frame.columns.nlevels == 2 or (frame.columns.nlevels == 1 and all_pairs(frame.columns))


def _is_stacked(frame: pd.DataFrame) -> bool:
    return frame.columns.nlevels == 1 and frame.index.nlevels == 2


def is_plain(frame: pd.DataFrame) -> bool:
    """Tell whether a frame has one level of index and one of columns, none of them a tuple."""
    has_one_level = frame.columns.nlevels == frame.index.nlevels == 1
    return has_one_level and not any(isinstance(name, tuple) for name in frame.columns)


#: Each form of frame, as a test and a reader. The first whose test passes is taken.
_FRAME_FORMS = ((_is_wide, WideSource), (_is_stacked, StackedSource), (is_plain, PlainSource))


def choose_reader(endog: Any, allow_plain: bool = True) -> Callable[..., Source]:
    """Return the `Source` class for data that say by themselves what their keys are.

    New data for a panel with rows of its own do not `allow_plain` frames of series.
    """
    if not isinstance(endog, pd.DataFrame | pd.Series):
        return DataArraySource if is_data_array(endog) else ArraySource
    frame = endog.to_frame() if isinstance(endog, pd.Series) else endog
    if 0 in frame.shape:
        advice = describe_misread_header(frame) or "Check how it was read and selected."
        raise ValueError(f"endog is empty: its shape is {frame.shape}. {advice}")
    for has_form, reader in _FRAME_FORMS:
        if has_form(frame) and (allow_plain or reader is not PlainSource):
            return reader
    raise ValueError(
        f"endog has {frame.index.nlevels} index and {frame.columns.nlevels} column levels, so it "
        f"does not give a table for each period. {describe_misread_header(frame) or ACCEPTED_FORMS}"
    )
