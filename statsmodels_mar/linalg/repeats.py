"""Find constant and equal series without comparing every pair."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._typing import Array

_MAX_CELLS = 2**20


def clearly_distinct(values: Array) -> bool:
    """Tell from two periods of `values`, shape (T, m, n), that no series is constant or a copy."""
    first, last = values[0].ravel().tolist(), values[-1].ravel().tolist()
    return len({*first, *last}) == 2 * len(first)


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
