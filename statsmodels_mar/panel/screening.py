"""Find constant and duplicated series without comparing every pair."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._typing import Array
from .labels import Labels
from .wording import listing, span

_MAX_CELLS = 2**20


def clearly_distinct(values: Array) -> bool:
    """Tell from two periods of `values`, shape (T, m, n), that no series is constant or a copy."""
    first, last = values[0].ravel().tolist(), values[-1].ravel().tolist()
    return len({*first, *last}) == 2 * len(first)


def check_distinct(values: Array, labels: Labels) -> list[str]:
    """Refuse constant series and repeated rows or columns, and note other equal series."""
    if constant := constant_series(values):
        raise ValueError(
            f"The series {listing(labels.series[constant])} "
            f"{'is' if len(constant) == 1 else 'are'} constant, which leaves nothing to "
            "explain. Drop the row or the column in question."
        )
    if not (groups := duplicated_series(values)):
        return []
    named = "; ".join(listing(labels.series[group], 4) for group in groups[:3])
    named += f"; and {len(groups) - 3} more such groups" if len(groups) > 3 else ""
    firsts = np.arange(values[0].size)
    for group in groups:
        firsts[group] = group[0]
    table = firsts.reshape(labels.shape)
    for what, axis, lines in (
        ("row", labels.row_axis, table),
        ("column", labels.column_axis, table.T),
    ):
        _, kinds, counts = np.unique(lines, axis=0, return_inverse=True, return_counts=True)
        if counts.max() > 1:
            repeated = (axis.labels[at] for at in np.flatnonzero(kinds.ravel() == counts.argmax()))
            raise ValueError(
                f"These series are duplicates, equal in every period: {named}. Drop the {what} "
                f"that repeats another ({listing(repeated)})."
            )
    common = len(table) > 1 and (table == table[0]).all(axis=0).any()
    return [
        f"These series are equal in every period of {span(labels.timeline.index)}: {named}."
        + (" A series that all rows share can be exog instead." if common else "")
    ]


def constant_series(values: Array) -> list[int]:
    """Return the row-major positions of the series that never change."""
    first = values[0].ravel()
    suspects = np.arange(first.size)
    for block in _growing_blocks(values):
        suspects = suspects[(block[:, suspects] == first[suspects]).all(axis=0)]
        if not len(suspects):
            break
    return suspects.tolist()


def duplicated_series(values: Array) -> list[list[int]]:
    """Return the groups of series that are equal in every period, as row-major positions."""
    groups = [list(range(values[0].size))]
    for block in _growing_blocks(values):
        alike = defaultdict(list)
        for number, group in enumerate(groups):
            # Adding zero gives -0.0 the bytes of 0.0.
            for position, series in zip(group, block.T[group] + 0, strict=True):
                alike[number, series.tobytes()].append(position)
        groups = [group for group in alike.values() if len(group) > 1]
        if not groups:
            break
    return groups


def _growing_blocks(values: Array) -> Iterator[Array]:
    """Yield all periods as blocks of shape (h, m n), short ones first as they usually suffice."""
    start, length = 0, 8
    while start < len(values):
        block = np.asarray(values[start : start + length], dtype=float)
        yield block.reshape(len(block), -1)
        start += length
        length = max(min(4 * length, _MAX_CELLS // values[0].size), 1)
