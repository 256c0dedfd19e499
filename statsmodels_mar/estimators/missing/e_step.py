"""The E-step: what a fit expects of the values that are missing."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._typing import Array
from ...design.data import Data
from ...design.weights import reweight
from ...distributions.normal import squared_distances
from ...linalg.covariance import Covariance
from ...process.conditioning import ConditionalNormal, MissingCells
from ..coefficients import Coefficients


class Expectation:
    """The missing `cells` under `coefficients`, whose errors have this `covariance`.

    `data` are the transformed series, of which only the regressors and the clock are read.
    Student-t errors are taken as Gaussian ones whose precision in each period is multiplied by its
    entry in `weights`.

    Attributes
    ----------
    conditional : ConditionalNormal
        The distribution of the missing values, in logged units.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        cells: MissingCells,
        data: Data,
        covariance: Covariance,
        weights: Array | None = None,
    ) -> None:
        self.cells = cells
        self.covariance = covariance
        self.distribution = coefficients.distribution
        p = coefficients.polynomial.order
        count = len(cells.missing) - cells.order
        self.weights = np.ones(count) if weights is None else weights
        self.conditional = ConditionalNormal(
            cells,
            cells.transformation.in_levels(coefficients.polynomial),
            coefficients.deterministic(data, p, p + count),
            covariance,
            self.weights * self.distribution.variance_ratio,
        )

    @classmethod
    def self_consistent(
        cls, coefficients: Coefficients, cells: MissingCells, data: Data, covariance: Covariance
    ) -> Expectation:
        """Return the expectation whose weights are those that it implies."""
        first = cls(coefficients, cells, data, covariance)
        if first.distribution.df is None:
            return first
        return reweight(
            first,
            first.weights,
            lambda last: last.distribution.weights(*last.distances),
            lambda _, weights: cls(coefficients, cells, data, covariance, weights),
            rounds=100,
            atol=1e-6,
        )[0]

    @cached_property
    def series(self) -> Array:
        """The transformed series, with its missing values at their means."""
        return self.cells.transformation.differenced(self.conditional.mean)

    @cached_property
    def distances(self) -> tuple[Array, Array]:
        """Each period's squared distance under the scatter, and how many errors it rests on."""
        widths = np.maximum(self.covariance.width - self.conditional.unknown_share, 0.0)
        return self._squares * self.distribution.variance_ratio, widths

    def pseudo_observations(self, weights: Array) -> Array:
        """Return what a `Sample` takes as ``pseudo``, for periods with these `weights`."""
        return self.cells.transformation.differenced(self.conditional.spread(weights))[::-1]

    @property
    def llf(self) -> float:
        """The log-likelihood of the observed values; for Student-t errors, an approximation."""
        k = self.covariance.width
        scatter_logdet = self.covariance.logdet() - k * np.log(self.distribution.variance_ratio)
        volume = self.conditional.log_volume - len(self.weights) / 2 * scatter_logdet
        if self.distribution.df is None:
            return float(volume + self.distribution.log_density(self._squares, k).sum())
        squares, widths = self.distances
        unknown = (k - widths) @ np.log(self.weights / (2 * np.pi)) / 2
        return float(volume + unknown + self.distribution.log_density(squares, widths).sum())

    @property
    def _squares(self) -> Array:
        errors = self.conditional.errors(self.conditional.mean[:, None])[:, 0]
        return squared_distances(errors, self.covariance)


def expected_errors(coefficients: Coefficients, errors: Array, pseudo: Array) -> Array:
    """Append the errors of `pseudo` observations, scaled to give the expected mean square."""
    predicted = coefficients.polynomial.one_step(pseudo[::-1])[0]
    joined = np.concatenate([errors, pseudo[0] - predicted])
    return joined * (len(joined) / len(errors)) ** 0.5
