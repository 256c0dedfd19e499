"""Find constant and duplicated series without comparing every pair.

The data are ``(T, m, n)`` with NaN for missing values, and series are numbered row by row.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._typing import Array

# The periods in the first block that is read, the growth of later ones, and the most cells in one.
_FIRST_BLOCK = 8
_BLOCK_GROWTH = 4
_MAX_CELLS = 2**20
# About this many periods are compared first, which rules out nearly every other series.
_PROBES = 8
# With missing values, two series count as duplicates only if they share this many periods.
_LEAST_OVERLAP = 3


def clearly_distinct(values: Array) -> bool:
    """Say whether the first and last periods prove that no series is constant or duplicated.

    They do if all their values are observed and distinct. False proves nothing.
    """
    first = values[0].ravel().tolist()
    last = values[-1].ravel().tolist()
    return len({*first, *last}) == 2 * len(first) and not math.isnan(sum(first) + sum(last))


def constant_series(values: Array) -> list[int]:
    """Return the row-major positions of the series that never change."""
    low = high = np.full(values[0].size, np.nan)
    suspects = np.arange(low.size)
    for block in _growing_blocks(values):
        low = np.fmin(low, np.fmin.reduce(block[:, suspects]))
        high = np.fmax(high, np.fmax.reduce(block[:, suspects]))
        unchanged = ~(low < high)
        suspects = suspects[unchanged]
        low = low[unchanged]
        high = high[unchanged]
        if not len(suspects):
            break
    return suspects.tolist()


def duplicated_series(values: Array) -> list[list[int]]:
    """Return the groups of series that are equal in every period, as row-major positions.

    Series with missing values are compared where both are observed, provided that this covers
    more than half of the observations of the shorter one.
    """
    if any(np.isnan(block).any() for block in _growing_blocks(values)):
        return _equal_where_observed(np.asarray(values).reshape(len(values), -1))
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


def _equal_where_observed(flat: Array) -> list[list[int]]:
    """Group the columns of `flat` ``(T, k)``, each with the longest one that it equals."""
    observed = ~np.isnan(flat)
    sizes = observed.sum(axis=0)
    ungrouped = _count_ties(flat) >= _LEAST_OVERLAP
    groups = []
    for longest in np.argsort(-sizes, kind="stable").tolist():
        if not ungrouped[longest]:
            continue
        ungrouped[longest] = False
        periods = np.flatnonzero(observed[:, longest])
        probes = periods[:: -max(len(periods) // _PROBES, 1)]
        agrees = (flat[probes] == flat[probes, longest, None]) | ~observed[probes]
        others = np.flatnonzero(ungrouped & agrees.all(axis=0))
        cells = np.ix_(periods, others)
        shared = observed[cells].sum(axis=0)
        equal = (flat[cells] == flat[periods, longest, None]).sum(axis=0) == shared
        copies = others[equal & (shared >= _LEAST_OVERLAP) & (shared > sizes[others] / 2)]
        if len(copies):
            ungrouped[copies] = False
            groups.append(sorted([longest, *copies.tolist()]))
    return sorted(groups)


def _count_ties(flat: Array) -> Array:
    """Count for each column of `flat` the periods in which some other column has its value."""
    order = flat.argsort(axis=1)
    ranked = np.take_along_axis(flat, order, axis=1)
    equal = np.pad(ranked[:, 1:] == ranked[:, :-1], ((0, 0), (1, 1)))
    return np.bincount(order[equal[:, 1:] | equal[:, :-1]], minlength=flat.shape[1])


def _growing_blocks(values: Array) -> Iterator[Array]:
    """Yield all periods as blocks ``(h, m n)``, short ones first, as they usually suffice."""
    start = 0
    length = _FIRST_BLOCK
    while start < len(values):
        block = np.asarray(values[start : start + length], dtype=float)
        yield block.reshape(len(block), -1)
        start += length
        length = max(min(_BLOCK_GROWTH * length, _MAX_CELLS // values[0].size), 1)
