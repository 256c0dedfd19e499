"""The average effects within a row and within a column, with their standard errors.

Notes
-----
They are the partial traces of a lag's VAR matrix. The mean of its m diagonal blocks is
``B tr(A) / m``: how the columns of one row affect each other, averaged over the rows. Likewise
``A tr(B) / n`` is how the rows affect each other within one column. Both are in the data's units,
add up over a lag's terms, and do not depend on how A and B are normalised.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._typing import Array
from .coordinates import Coordinates


class Averages:
    """The average effects of the factors in `coordinates`. Side 0 is that of the rows.

    They are those of the equation as it was fitted, at each lag in use. With `as_var` they are
    those of the VAR's coefficients: at every lag, and in levels under cointegration.

    Attributes
    ----------
    lags : list of int
        0 stands for an error-correction term.
    """

    def __init__(self, coordinates: Coordinates, as_var: bool = False) -> None:
        polynomial = coordinates.polynomial
        self._coordinates = coordinates
        self._factors = coordinates.split(coordinates.vector)
        self._identities = polynomial.level_pairs if as_var else 0
        lags = np.arange(1, polynomial.order + 1) if as_var else np.unique(polynomial.pair_lags)
        self._mixing = (
            polynomial.mixing if as_var else 1.0 * (lags[:, None] == polynomial.pair_lags)
        )
        self.lags: list[int] = lags.tolist()

    def weights(self, side: int) -> Array:
        """Return the effects as weights ``(lags, J)`` in that side's pattern."""
        return self._mixing @ (self._factors[side] * self._mean_diagonals(1 - side)[:, None])

    def values(self, side: int) -> Array:
        """Return the effects ``(lags, d, d)``."""
        values = np.array(self._coordinates.bases[side].expand(self.weights(side)))
        values[: self._identities] += np.eye(values.shape[-1])
        return values

    @property
    def own_lags(self) -> Array:
        """The mean over all series of the coefficient on their own past, at each lag."""
        return self._mixing @ (self._mean_diagonals(0) * self._mean_diagonals(1))

    def weight_errors(self, side: int, covariance: Array) -> Array:
        """Return the standard errors of `weights`, given the `covariance` of the coordinates."""
        slopes = self._slopes(side)
        return np.sqrt(np.maximum((slopes @ covariance * slopes).sum(axis=2), 0.0))

    def errors(self, side: int, covariance: Array) -> Array:
        """Return those of `values`."""
        basis = self._coordinates.bases[side]
        places = np.arange(basis.size)[None]
        variances = np.zeros((len(self.lags), basis.order, basis.order))
        for index, slopes in enumerate(self._slopes(side)):
            variances[index] = basis.entry_variances(slopes @ covariance @ slopes.T, places)[0]
        return np.sqrt(np.maximum(variances, 0.0))

    def errors_singly(self, side: int, variance: Callable[[Array], float]) -> Array:
        """Return the same from the `variance` of one function at a time, given its gradient."""
        gradients = self._coordinates.bases[side].expand(self._slopes(side).swapaxes(1, 2))
        return np.sqrt(np.apply_along_axis(variance, 1, gradients))

    def _mean_diagonals(self, side: int) -> Array:
        """Return ``tr(F) / d`` for each of one side's factors."""
        basis = self._coordinates.bases[side]
        return self._factors[side] @ basis.traces / basis.order

    def _slopes(self, side: int) -> Array:
        """Return the derivatives ``(lags, J, P)`` of `weights` in the coordinates."""
        coordinates = self._coordinates
        own = coordinates.bases[side]
        other = coordinates.bases[1 - side]
        slopes = np.zeros((len(self.lags), own.size, coordinates.size))
        for pair, scale in enumerate(self._mean_diagonals(1 - side)):
            mixing = self._mixing[:, pair, None, None]
            through_trace = np.outer(self._factors[side][pair], other.traces / other.order)
            slopes[:, :, coordinates.places[side][pair]] = mixing * scale * np.eye(own.size)
            slopes[:, :, coordinates.places[1 - side][pair]] = mixing * through_trace
        return slopes
