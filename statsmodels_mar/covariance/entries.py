"""Single entries of the VAR coefficients, which are products of A and B, and their variances."""

from __future__ import annotations

import numpy as np

from .._limits import TooLargeError
from .._typing import Array
from ..estimators.coefficients import Coefficients
from .coordinates import Coordinates
from .inference import AnyInference
from .standard_errors import require_not_withheld

# Without the covariance of all the parameters, each entry takes a solve of its own.
_MOST_SOLVES = 12


class Entries:
    """The coefficients of flat `sources` in the equations of `responses`, both ``(N,)``."""

    def __init__(self, coefficients: Coefficients, responses: Array, sources: Array) -> None:
        self._coefficients = coefficients
        self._coordinates = coordinates = Coordinates.of(coefficients)
        self._own = responses == sources
        self._mixing = coefficients.polynomial.mixing
        n = coefficients.polynomial.shape[1]
        sides = zip(coordinates.bases, np.divmod(responses, n), np.divmod(sources, n), strict=True)
        #: For each side, the weights that make up each entry, and their multipliers.
        self._makeup = [basis.entry_basis(rows, columns) for basis, rows, columns in sides]
        #: For each side, that entry of every term's factor, ``(K, N)``.
        self._factors = [
            (weights[:, index] * multipliers).sum(axis=2)
            for weights, (index, multipliers) in zip(
                coordinates.split(coordinates.vector), self._makeup, strict=True
            )
        ]

    def values(self) -> Array:
        """Return the coefficients ``(p, N)``."""
        result = self._mixing @ (self._factors[0] * self._factors[1])
        # In an equation for differences, the lagged level itself is part of the first lag.
        result[: self._coefficients.polynomial.level_pairs] += self._own
        return result

    def variances(self, inference: AnyInference) -> Array:
        """Return the variances of `values`, by the delta method."""
        require_not_withheld(self._coefficients)
        lags = np.flatnonzero(self._mixing.any(axis=1)).tolist()
        result = np.zeros((len(self._mixing), len(self._own)))
        variance = inference.single_variances()
        if variance is not None and len(lags) * len(self._own) <= _MOST_SOLVES:
            for lag in lags:
                for entry, (index, slopes) in enumerate(zip(*self._slopes(lag), strict=True)):
                    gradient = np.bincount(index, slopes, self._coordinates.size)
                    result[lag, entry] = variance(gradient)
            return result
        try:
            covariance = inference.parameters.factors
        except TooLargeError as error:
            if variance is None:
                raise
            raise ValueError(
                f"At this size standard errors are found for at most {_MOST_SOLVES} entries at a "
                "time. Choose them with response= and source=."
            ) from error
        for lag in lags:
            index, slopes = self._slopes(lag)
            for place, slope in zip(index.T, slopes.T, strict=True):
                result[lag] += slope * (covariance[place[:, None], index] * slopes).sum(axis=1)
        return np.maximum(result, 0.0)

    def _slopes(self, lag: int) -> tuple[Array, Array]:
        """Return the coordinates that each entry depends on, and its slopes in them.

        `lag` counts from zero.
        """
        places = self._coordinates.places
        indices = []
        slopes = []
        for term in np.flatnonzero(self._mixing[lag]):
            for side, (index, multipliers) in enumerate(self._makeup):
                other = self._mixing[lag, term] * self._factors[1 - side][term]
                indices.append(places[side][term][index])
                slopes.append(multipliers * other[:, None])
        return np.hstack(indices), np.hstack(slopes)
