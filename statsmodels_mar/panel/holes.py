"""Find missing and infinite values; trim them at the ends or say where they are."""

import numpy as np

from .._typing import Array
from .exog import Exog
from .keys import Axis
from .readers.arrays import blocks
from .table import Table
from .wording import count, listing, show, span


def complete_periods(table: Table, exog: Exog | None, missing: str | None) -> tuple[int, int]:
    """Return the start and stop of the periods to keep.

    `missing` is "raise", "drop", or None where the caller has no such option to offer.
    """
    size = len(table.values)
    if table.finite and exog is None:
        return 0, size
    complete = np.ones(size, dtype=bool)
    if not table.finite and not np.all(
        [np.isfinite(table.values[b]).all() for b in blocks(table.values)]
    ):
        for block in blocks(table.values):
            _check_infinite(table, block)
            complete[block] = ~np.isnan(table.values[block]).any(axis=(1, 2))
    usable = complete if exog is None else complete & ~np.isnan(exog.values).any(axis=1)
    if usable.all():
        return 0, size
    kept = np.flatnonzero(usable)
    start, stop = (int(kept[0]), int(kept[-1]) + 1) if len(kept) else (0, size)
    at_ends = len(kept) == stop - start
    if at_ends and missing == "drop":
        return start, stop
    advice = _advice(table, usable, at_ends, missing)
    start, stop = (start, stop) if missing == "drop" else (0, size)
    if exog is not None and complete[start:stop].all():
        cause = exog.describe_holes(table.timeline.index, start, stop)
        raise ValueError(
            f"{cause} Give exog for every period, indexed as endog is. {advice}".strip()
        )
    raise ValueError(f"{_describe_holes(table, start, stop)} {advice}".strip())


def trimming_note(table: Table, start: int, stop: int) -> str:
    """Say which periods ``missing="drop"`` took off."""
    index = table.timeline.index
    ends = " and ".join(span(end) for end in (index[:start], index[stop:]) if len(end))
    return f"Dropped {count(len(index) - stop + start, 'incomplete period')}: {ends}."


def complete_subset(holed: Array, rows: Axis, columns: Axis) -> str:
    """Say which rows or columns to leave out, given the series with holes, shape (m, n)."""
    options = [
        listing(axis.labels[at] for at in np.flatnonzero(spoilt))
        for axis, spoilt in ((rows, holed.any(axis=1)), (columns, holed.any(axis=0)))
        if not spoilt.all()
    ]
    return f"The panel is complete without {', or without '.join(options)}." if options else ""


def _check_infinite(table: Table, block: slice) -> None:
    found = np.argwhere(np.isinf(table.values[block]))
    if len(found):
        period, row, column = found[0]
        raise ValueError(
            f"The series {show((table.rows.labels[row], table.columns.labels[column]))} is "
            f"infinite in period {show(table.timeline.index[block.start + period])}. Correct the "
            "value; the logarithm of zero and division by zero are the usual causes."
        )


def _describe_holes(table: Table, start: int, stop: int) -> str:
    values, index = table.values[start:stop], table.timeline.index[start:stop]
    holes = np.sum([np.isnan(values[block]).sum(axis=0) for block in blocks(values)], axis=0)
    holed = np.argwhere(holes)
    places = []
    for row, column in holed[:4]:
        periods = index[np.isnan(values[:, row, column])]
        when = "every period" if len(periods) == len(index) > 1 else f"period {listing(periods, 4)}"
        places.append(f"{show((table.rows.labels[row], table.columns.labels[column]))} in {when}")
    more = f"; and {len(holed) - 4} more series" if len(holed) > 4 else ""
    return (
        f"The data have {count(int(holes.sum()), 'missing value')} (NaN) in {len(holed)} series: "
        f"{'; '.join(places)}{more}. Fill the holes or leave them out. "
        + complete_subset(holes > 0, table.rows, table.columns)
    ).strip()


def _advice(table: Table, usable: Array, at_ends: bool, missing: str | None) -> str:
    """Name the longest run of complete periods, and say whether trimming would reach it."""
    if not usable.any() or missing is None:
        return ""
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
    start, stop = edges[np.diff(edges).argmax()]
    run = span(table.timeline.index[start:stop])
    if at_ends:
        return f"Pass missing='drop' to keep the complete periods, {run}."
    return (
        f"The longest run of complete periods is {run}; missing='drop' trims only the two ends, "
        "because dropping a period inside would join periods that are not adjacent."
    )
