"""Find the dates that regressors or new data carry outside their index."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import pandas as pd

from ..keys import fold, has_default_index
from ..messages import listing, show
from ..table import LongLayout
from ..time.date_columns import identify_parts, join_parts
from ..time.detection import TIME_WORDS, Evidence, time_score
from ..time.frequencies import months_in
from ..time.seasons import dates_of
from ..time.spellings import interpret_times
from ..time.timeline import Timeline, looks_like_years


def indexed_by_dates(
    frame: pd.DataFrame,
    timeline: Timeline,
    layout: LongLayout | None = None,
    values: Collection[Any] | None = None,
) -> pd.DataFrame:
    """Make the time the index of a frame, if one or several of its columns hold it.

    Parameters
    ----------
    frame : DataFrame
    timeline : Timeline
        The periods of the sample, whose name and kind tell what could be time.
    layout : LongLayout, optional
        If the sample's date had several columns, the frame may have those as columns or levels.
    values : collection of labels, optional
        The columns that are known to hold values. By default any column of numbers may.

    Raises
    ------
    ValueError
        If several columns hold different dates, and nothing tells which is the time.
    """
    if layout is not None and layout.parts and (joined := _by_parts(frame, layout)) is not None:
        return joined
    if frame.index.nlevels > 1 or frame.shape[1] < 2 or frame.columns.has_duplicates:
        return frame
    taken = set(map(fold, values or ()))
    names = {label: _lone_name(label) for label in frame.columns}
    spare = {label: x for label, x in names.items() if x is not None and fold(x) not in taken}
    time = timeline.index.name
    is_default = has_default_index(frame, time)
    named = [label for label in spare if time is not None and fold(spare[label]) == fold(time)]
    if named and (is_default or values is not None):
        index = frame.index if _holds_dates(frame.index.to_series()) else frame[named[0]]
        return _with_index(frame, named[:1], index.rename(spare[named[0]]))
    if not is_default and _could_be_periods(frame.index, timeline):
        return frame
    found = [label for label in spare if _holds_dates(frame[label])]
    if len(found) > 1:
        found = [label for label in found if TIME_WORDS.fullmatch(fold(names[label]))] or found
    if any(not frame[label].equals(frame[found[0]]) for label in found[1:]):
        raise ValueError(
            f"The columns {listing(names[label] for label in found)} hold different dates. Make "
            "the time the index with .set_index(), or drop the others."
        )
    has_calendar = _is_yearly(timeline) or dates_of(timeline) is not None
    if not found:
        by_words = has_calendar and values is not None
        return _by_time_words(frame, timeline, spare) if by_words else frame
    dates = frame[found[0]].rename(spare[found[0]])
    if not has_calendar:
        require_time_order(pd.Index(dates), f"the column {show(dates.name)}")
    return _with_index(frame, found, dates if has_calendar else frame.index)


def with_date_coordinates(array: Any) -> pd.DataFrame | pd.Series:
    """Convert a ``DataArray`` of one or two dimensions, indexed by its dates wherever they are."""
    for dim in getattr(array, "dims", ()):
        if dim in array.indexes and _holds_dates(array.indexes[dim].to_series()):
            return array.transpose(dim, ...).to_pandas()
    dated = _date_coordinates(array, ndim=1)
    if dated is None:
        converted = array.to_pandas()
        date = _date_coordinates(array, ndim=0) if len(array.dims) == 1 else None
        is_period = date is not None and converted.ndim == 1 and converted.index.dtype.kind != "i"
        return (
            converted.rename(date.to_numpy()[()]) if date is not None and is_period else converted
        )
    (dim,) = dated.dims
    return array.swap_dims({dim: dated.name}).transpose(dated.name, ...).to_pandas()


def date_of_period(array: Any, time: Any) -> Any:
    """Return the name of the scalar coordinate that dates one period's ``DataArray``, or None."""
    if time in array.coords and not array.coords[time].dims:
        return time
    date = _date_coordinates(array, ndim=0)
    return None if date is None else date.name


def _date_coordinates(array: Any, ndim: int) -> Any:
    """Return the one coordinate of this many dimensions that holds dates, or None."""
    found = [
        coordinate
        for coordinate in array.coords.values()
        if coordinate.ndim == ndim and _holds_dates(pd.Series(coordinate.to_numpy().ravel()))
    ]
    if len(found) > 1:
        found = [x for x in found if TIME_WORDS.fullmatch(fold(x.name))] or found
    if len(found) > 1:
        raise ValueError(
            f"The coordinates {listing(x.name for x in found)} all hold dates. Keep that of the "
            "periods, and drop the others with .drop_vars()."
        )
    return found[0] if found else None


def _could_be_periods(index: pd.Index, timeline: Timeline) -> bool:
    """Tell whether an index may be time, and not what sorting or selecting left of line numbers."""
    if index.dtype.kind != "i":
        return True
    if _is_yearly(timeline):
        return looks_like_years(index)
    return timeline.is_numeric or time_score(index.rename(None)) == Evidence.DATES


def _lone_name(label: Any) -> Any:
    """Return a column's name, or None if it is a pair that names a series."""
    if not isinstance(label, tuple):
        return label
    return label[0] if all(part == "" for part in label[1:]) else None


def _holds_dates(column: pd.Series) -> bool:
    """Tell whether a column has the type of dates, or is text that spells them."""
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    cells = column.dropna().head(20)
    # Text such as "2001.5" may be a value.
    if cells.empty or pd.to_numeric(cells.astype(str), errors="coerce").notna().any():
        return False
    return time_score(pd.Index(cells.tolist(), tupleize_cols=False)) >= Evidence.DATES


def _by_time_words(frame: pd.DataFrame, timeline: Timeline, spare: dict[Any, Any]) -> pd.DataFrame:
    """Index a frame by `spare` columns of numbers that are named as time, as year is."""
    found = [label for label, name in spare.items() if TIME_WORDS.fullmatch(fold(name))]
    columns = frame[found].set_axis([spare[label] for label in found], axis=1)
    if len(found) > 1:
        parts = None
        with suppress(ValueError):
            parts = identify_parts(columns)
        return frame if parts is None else _with_index(frame, found, join_parts(columns, parts))
    if found:
        score = time_score(pd.Index(columns.iloc[:, 0]).rename(None))
        if score == Evidence.DATES or (score == Evidence.YEARS and _is_yearly(timeline)):
            return _with_index(frame, found, columns.iloc[:, 0])
    return frame


def _is_yearly(timeline: Timeline) -> bool:
    step = getattr(timeline.index, "freq", None) or timeline.step
    return looks_like_years(timeline.index) or months_in(step) == 12


def _by_parts(frame: pd.DataFrame, layout: LongLayout) -> pd.DataFrame | None:
    """Index a frame by the several columns or levels that made up the sample's date, if it can."""
    wanted = [fold(name) for name in layout.time]
    columns = {fold(name): name for name in frame.columns}
    levels = {fold(name): name for name in frame.index.names}
    if set(wanted) <= set(columns):
        found = [columns[name] for name in wanted]
        return _with_index(frame, found, join_parts(frame[found], layout.parts))
    if set(wanted) <= set(levels):
        dates = frame.index.to_frame()[[levels[name] for name in wanted]]
        return frame.set_axis(pd.Index(join_parts(dates, layout.parts)))
    return None


def _with_index(frame: pd.DataFrame, used: list[Any], time: pd.Series | pd.Index) -> pd.DataFrame:
    """Return the frame without the `used` columns, and indexed by `time`."""
    frame = frame.loc[:, [label not in used for label in frame.columns]]
    if frame.columns.nlevels > 1:
        frame = frame.set_axis(frame.columns.remove_unused_levels(), axis=1)
    return frame.set_axis(pd.Index(time))


def require_time_order(index: pd.Index, what: str) -> None:
    """Refuse dates that would be taken line by line, unless they run forward."""
    if index.nlevels == 1 and _holds_dates(index.to_series()):
        times = index if index.dtype.kind != "O" else interpret_times(index)[0].index
        if not (times.is_monotonic_increasing and times.is_unique):
            raise ValueError(
                f"The dates of {what} ({show(index[0])}, ...) repeat or are out of order, and "
                "there are none to match them with. Give one line a period, the earliest first."
            )
