"""Unrestricted VAR estimators, on which the projections and Nuttall-Strand build."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .._typing import Array
from ..linalg.gram import independence, inverse_root, most_dependent, solve_gram
from .sample import Sample


class SeriesError(ValueError):
    """A fault of some series, known here by their flat positions only."""

    def __init__(self, series: list[int]) -> None:
        super().__init__(series)
        self.series = series

    def __str__(self) -> str:
        return self.describe([f"series {i}" for i in range(max(self.series) + 1)])

    def describe(self, names: list[str]) -> str:
        """Return the message, with the series' `names`."""
        raise NotImplementedError


class CollinearSeriesError(SeriesError):
    """An unrestricted VAR was asked of series that are combinations of each other."""

    def describe(self, names: list[str]) -> str:
        """Return the message, with the series' `names`."""
        shown = ", ".join(names[i] for i in self.series[:8]) + ", ..." * (len(self.series) > 8)
        return (
            f"An unrestricted VAR cannot be fitted, because these series are linear combinations "
            f'of each other or of the trend: {shown}. Drop one of them, or use method="lse", "yw" '
            'or "burg", which do not need that VAR.'
        )


@contextmanager
def naming_series(names: Callable[[], list[str]]) -> Iterator[None]:
    """Put the user's names for the series into a `SeriesError`."""
    try:
        yield
    except SeriesError as error:
        raise ValueError(error.describe(names())) from None


def vector_ols(sample: Sample, lags: int) -> Array:
    """Return the least-squares coefficients ``(p, k, k)``."""
    return _regress(sample.moments(lags), sample.width)


def vector_yw(sample: Sample, lags: int) -> Array:
    """Return the Yule-Walker coefficients ``(p, k, k)``."""
    return _regress(sample.toeplitz(lags), sample.width)


def vector_burg(sample: Sample, lags: int) -> Array:
    """Return the Nuttall-Strand coefficients ``(p, k, k)``."""
    return vector_lattice(sample, lags)[0]


VECTOR_METHODS = {"ols": vector_ols, "yw": vector_yw, "burg": vector_burg}


def vector_lattice(sample: Sample, lags: int) -> tuple[Array, Array]:
    """Run the Nuttall-Strand lattice, which has separate forward and backward coefficients.

    Returns
    -------
    coefs : ndarray
        ``(p, k, k)``.
    autocovariances : ndarray
        ``(p + 1, k, k)``: those that the lattice implies.
    """
    k = sample.width
    variance = sample.products(lags)[0] / sample.length
    require_independent(variance, k)
    # The lattice commutes with any change of basis, and is best conditioned in a white one.
    white = inverse_root(variance).T
    back = variance @ white.T
    forward_power = backward_power = np.eye(k)
    forward_filter = backward_filter = white
    implied, blank = [variance], np.zeros((k, k))
    for stage in range(1, lags + 1):
        moments = sample.moments(stage, partial=False)
        forward, backward = np.hstack([forward_filter, blank]), np.hstack([blank, backward_filter])
        weighted = forward @ moments
        cross = _partial_covariance(
            (weighted @ forward.T, forward_power),
            (backward @ moments @ backward.T, backward_power),
            weighted @ backward.T,
        )
        earlier = np.vstack([np.zeros((0, k)), *implied[:0:-1]])
        implied.append(back @ (cross @ back.T - forward_filter[:, k:] @ earlier))
        forward_gain = np.linalg.solve(backward_power, cross.T).T
        backward_gain = np.linalg.solve(forward_power, cross).T
        forward_filter = forward - forward_gain @ backward
        backward_filter = backward - backward_gain @ forward
        forward_power = forward_power - forward_gain @ cross.T
        backward_power = backward_power - backward_gain @ cross
    coefs = -(back @ forward_filter[:, k:]).reshape(k, lags, k).swapaxes(0, 1)
    return coefs, np.array(implied)


def require_independent(gram: Array, width: int) -> None:
    """Refuse a Gram matrix of stacked series that cannot be inverted accurately."""
    if independence(gram).min() < 1e-11:
        raise CollinearSeriesError(sorted({i % width for i in most_dependent(gram)}))


def _regress(moments: Array, k: int) -> Array:
    require_independent(moments[k:, k:], k)
    return solve_gram(moments[None, k:, k:], moments[None, k:, :k]).reshape(-1, k, k).swapaxes(1, 2)


def _partial_covariance(
    forward: tuple[Array, Array], backward: tuple[Array, Array], cross: Array
) -> Array:
    """Solve ``F Pf⁻¹ D + D Pb⁻¹ B = 2 cross`` for D, by diagonalising each (moments, power)."""
    sides = []
    for moments, power in (forward, backward):
        if independence(power).min() < 1e-13:
            raise ValueError(
                "The vector lattice predicts some combination of the series without error, so it "
                'cannot go on to this many lags. Use fewer lags, or method="lse".'
            )
        root = inverse_root(power)
        size, basis = np.linalg.eigh(root.T @ moments @ root)
        sides.append((size, root @ basis, power @ root @ basis))
    (left_size, left, left_back), (right_size, right, right_back) = sides
    return (
        left_back
        @ (2 * left.T @ cross @ right / np.add.outer(left_size, right_size))
        @ right_back.T
    )
