"""Judge whether labels are time, to choose among the index levels or dimensions of the data."""

import re
from enum import IntEnum
from typing import Any

import pandas as pd

from ..keys import flat_index, fold, is_blank
from .spellings import interpret_times

_UNITS = "year|quarter|month|week|day|date|time|period"
#: Names that can hardly mean anything but time, unlike "time_deposits" or "days".
TIME_WORDS = re.compile(rf"t|yr|qtr|({_UNITS})(stamp|_?id)?")
_TIME_NAMES = re.compile(rf"t|yr|qtr|({_UNITS})(s|stamp|_\w+)?")


class Evidence(IntEnum):
    """The scores of `time_score` for the labels themselves."""

    NONE = 0
    NUMBERS = 1
    YEARS = 2
    DATES = 3


def time_score(labels: pd.Index) -> int:
    """Rate labels as time by their `Evidence`. A name such as "year" adds as much as dates do."""
    for_name = Evidence.DATES if _TIME_NAMES.fullmatch(fold(labels.name)) else Evidence.NONE
    known = [label for label in labels.unique().tolist() if not is_blank(label)]
    try:
        index = interpret_times(flat_index(known))[0].index
    except ValueError:
        return for_name
    if index.dtype.kind not in "if":
        return for_name + Evidence.DATES
    are_years = index.min() >= 1800 and index.max() <= 2200
    return for_name + (Evidence.YEARS if are_years else Evidence.NUMBERS)


def is_time(label: Any) -> bool:
    """Tell whether one label could be a time."""
    return pd.api.types.is_hashable(label) and time_score(flat_index([label])) > Evidence.NONE
