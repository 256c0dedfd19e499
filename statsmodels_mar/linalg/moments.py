"""Second moments of a series and its lags, accumulated block by block."""

from __future__ import annotations

from collections.abc import Callable, Iterator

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


def block_toeplitz(products: Array) -> Array:
    """Arrange lag products as the moments of ``(x_t, ..., x_{t-p})``, padded with zeros."""
    count, k, _ = products.shape
    stacked = np.empty((count, k, count, k))
    for i in range(count):
        for j in range(count):
            stacked[i, :, j] = products[j - i] if j >= i else products[i - j].T
    return stacked.reshape(count * k, count * k)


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
