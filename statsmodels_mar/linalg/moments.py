"""Second moments of a series and its lags, accumulated block by block."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._typing import Array

#: Gives rows ``start:stop`` of a ``(T, k)`` series, so that it need never be held whole.
Reader = Callable[[int, int], Array]


def blocks(start: int, stop: int, width: int, least: int = 512) -> Iterator[tuple[int, int]]:
    """Split rows into runs of about 2 MB, long enough to keep BLAS efficient."""
    size = max(2**18 // width, least)
    for first in range(start, stop, size):
        yield first, min(first + size, stop)


def lag_products(read: Reader, length: int, width: int, lags: int) -> Array:
    """Return ``sum_t x_t x_{t-h}'`` for h = 0..lags, with shape ``(lags + 1, k, k)``."""
    products = np.zeros((lags + 1, width, width))
    for start, stop in blocks(0, length, width):
        overlap = min(start, lags)
        x = read(start - overlap, stop)
        for lag in range(min(lags + 1, len(x))):
            first = max(overlap, lag)
            products[lag] += x[first:].T @ x[first - lag : len(x) - lag]
    return products


def block_toeplitz(products: Array, lags: Sequence[int] | None = None) -> Array:
    """Arrange lag products as the moments of ``(x_t, ..., x_{t-p})``, padded with zeros.

    `lags` keeps only some of those vectors.
    """
    lags, k = range(len(products)) if lags is None else lags, products.shape[1]
    stacked = np.empty((len(lags), k, len(lags), k))
    for i, first in enumerate(lags):
        for j, second in enumerate(lags):
            gap = second - first
            stacked[i, :, j] = products[gap] if gap >= 0 else products[-gap].T
    return stacked.reshape(len(lags) * k, -1)


def padded_rows(read: Reader, length: int, lags: int) -> Array:
    """Return the ``2p`` vectors ``(x_t, ..., x_{t-p})`` that reach outside the sample.

    Taking their moments from `block_toeplitz` leaves those of a regression on p lags.
    """
    head, tail = read(0, lags), read(length - lags, length)
    rows = np.zeros((2 * lags, lags + 1, head.shape[1]))
    for t in range(lags):
        rows[t, : t + 1] = head[t::-1]
        rows[lags + t, t + 1 :] = tail[t:][::-1]
    return rows.reshape(2 * lags, (lags + 1) * head.shape[1])
