"""A positive definite matrix whose entries lie in a band of varying width."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from .._typing import Array

# Smaller blocks would spend their time in Python.
_LEAST_BLOCK = 32
# SciPy brings its own BLAS, whose threads fight NumPy's. It stays serial below this order.
_SERIAL_ORDER = 64


class Band:
    """The entries (i, j) with ``i <= j < reach[i]``, for a `reach` that never falls.

    They are cut into blocks so that only neighbours touch.
    """

    def __init__(self, reach: Array) -> None:
        self.size, counts = len(reach), reach - np.arange(len(reach))
        self.first = np.repeat(np.arange(self.size), counts)
        self.second = np.arange(len(self.first)) - np.repeat(counts.cumsum() - reach, counts)
        edges = [0]
        while edges[-1] < self.size:
            edges.append(
                min(max(edges[-1] + _LEAST_BLOCK, reach[max(edges[-1] - 1, 0)]), self.size)
            )
        self.spans = list(pairwise(edges))
        # Each block's columns are stored from its own first line to the next block's last.
        starts, widths = np.array(edges[:-1]), np.diff(edges)
        self._ends = np.cumsum([0, *(widths * (widths + np.append(widths[1:], 0)))])
        block = np.searchsorted(starts, self.first, side="right") - 1
        line, column = self.second - starts[block], self.first - starts[block]
        self._places = self._ends[block] + line * widths[block] + column

    def panels(self, entries: Array | None = None) -> tuple[Array, list[Array]]:
        """Return a buffer that holds `entries`, and its view for each block's columns."""
        buffer = np.zeros(self._ends[-1])
        if entries is not None:
            buffer[self._places] = entries
        parts = zip(pairwise(self._ends), self.spans, strict=True)
        return buffer, [buffer[a:b].reshape(-1, stop - start) for (a, b), (start, stop) in parts]

    def entries(self, buffer: Array) -> Array:
        """Undo `panels`."""
        return buffer[self._places]


class BandedCholesky:
    """The factorisation of the matrix that has these `entries` in a `band`."""

    def __init__(self, band: Band, entries: Array) -> None:
        self._band, self._inverses, self._below = band, [], []
        carried: Array | float = 0.0
        for panel in band.panels(entries)[1]:
            width = panel.shape[1]
            inverse = _inverse_root(panel[:width] - carried)
            below = panel[width:] @ inverse.T
            carried = below @ below.T
            self._inverses.append(inverse)
            self._below.append(below)
        self.logdet = -2 * float(
            np.log(np.concatenate([x.diagonal() for x in self._inverses])).sum()
        )

    def solve(self, rhs: Array) -> Array:
        """Solve for `rhs` of ``(size, r)``."""
        x, parts = rhs.copy(), list(zip(self._band.spans, self._inverses, self._below, strict=True))
        for (start, stop), inverse, below in parts:
            x[start:stop] = inverse @ x[start:stop]
            x[stop : stop + len(below)] -= below @ x[start:stop]
        for (start, stop), inverse, below in reversed(parts):
            x[start:stop] = inverse.T @ (x[start:stop] - below.T @ x[stop : stop + len(below)])
        return x

    def inverse_entries(self) -> Array:
        """Return the entries of the inverse within the band, by Takahashi's recursion."""
        (buffer, panels), later = self._band.panels(), np.zeros((0, 0))
        for panel, inverse, below in zip(
            panels[::-1], self._inverses[::-1], self._below[::-1], strict=True
        ):
            gain, width = below @ inverse, len(inverse)
            panel[width:] = -later @ gain
            panel[:width] = later = inverse.T @ inverse - gain.T @ panel[width:]
        return self._band.entries(buffer)


def _inverse_root(matrix: Array) -> Array:
    """Return the inverse of the Cholesky factor, reading only the lower triangle."""
    if len(matrix) > _SERIAL_ORDER:
        return np.linalg.inv(np.linalg.cholesky(matrix))
    root, failed = dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError
    return dtrtri(root, lower=True)[0]
