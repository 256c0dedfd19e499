"""Find constant and duplicated series without comparing every pair."""

import numpy as np

from .._typing import Array
from ..linalg.repeats import constant_series, duplicated_series
from .labels import Labels
from .wording import listing, span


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
