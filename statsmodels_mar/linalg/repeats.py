"""Find constant and equal series without comparing every pair. NaN is a missing value."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._typing import Array

_MAX_CELLS = 2**20
_PROBES = 8


def clearly_distinct(values: Array) -> bool:
    """Tell from two periods of `values`, shape (T, m, n), that no series is constant or a copy."""
    first, last = values[0].ravel().tolist(), values[-1].ravel().tolist()
    return len({*first, *last}) == 2 * len(first) and not math.isnan(sum(first) + sum(last))


def constant_series(values: Array) -> list[int]:
    """Return the row-major positions of the series that never change."""
    low = high = np.full(values[0].size, np.nan)
    suspects = np.arange(low.size)
    for block in _growing_blocks(values):
        low = np.fmin(low, np.fmin.reduce(block[:, suspects]))
        high = np.fmax(high, np.fmax.reduce(block[:, suspects]))
        flat = ~(low < high)
        suspects, low, high = suspects[flat], low[flat], high[flat]
        if not len(suspects):
            break
    return suspects.tolist()


def duplicated_series(values: Array) -> list[list[int]]:
    """Return the groups of series that are equal in every period, as row-major positions.

    Series with holes are compared where both are observed, if that is most of the shorter one.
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
    """Group the columns of `flat`, shape (T, k), each with the longest one that it equals."""
    seen = ~np.isnan(flat)
    sizes = seen.sum(axis=0)
    free, groups = sizes > 2, []
    for at in np.argsort(-sizes, kind="stable").tolist():
        if not free[at]:
            continue
        free[at] = False
        periods = np.flatnonzero(seen[:, at])
        # A few periods rule out nearly every other series.
        probes = periods[:: -max(len(periods) // _PROBES, 1)]
        others = np.flatnonzero(
            free & ((flat[probes] == flat[probes, at, None]) | ~seen[probes]).all(axis=0)
        )
        cells = np.ix_(periods, others)
        shared = seen[cells].sum(axis=0)
        equal = (flat[cells] == flat[periods, at, None]).sum(axis=0) == shared
        if len(copies := others[equal & (shared > np.maximum(sizes[others] / 2, 2))]):
            free[copies] = False
            groups.append(sorted([at, *copies.tolist()]))
    return sorted(groups)


def _growing_blocks(values: Array) -> Iterator[Array]:
    """Yield all periods as blocks of shape (h, m n), short ones first as they usually suffice."""
    start, length = 0, 8
    while start < len(values):
        block = np.asarray(values[start : start + length], dtype=float)
        yield block.reshape(len(block), -1)
        start += length
        length = max(min(4 * length, _MAX_CELLS // values[0].size), 1)
