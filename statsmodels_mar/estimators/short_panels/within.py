"""The within estimator, and what every estimator of a panel VAR tells its standard errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...design.entity_sample import EntitySample, error_weights
from ...linalg.gram import pseudo_inverse


class PanelEstimate(NamedTuple):
    """The coefficients `params` ``(K, n)``, and whether they solve the estimator's equations."""

    params: Array
    solved: bool = True


class Scores(NamedTuple):
    """An estimate's error, to first order: `bread` times the sum of ``kron(z_it, e_it)``."""

    #: z, ``(N, T, K)``.
    instruments: Array
    #: e, ``(N, T, n)``.
    errors: Array
    #: ``(K n, K n)``, for `params` flattened row by row.
    bread: Array

    def summed(self, over_entities: bool = False) -> Array:
        """Return each entity's part of the error ``(N, K n)``, or else each period's."""
        z, e = (x.swapaxes(0, 1) if over_entities else x for x in self[:2])
        return (z.swapaxes(1, 2) @ e).reshape(len(z), -1) @ self.bread.T


class Within:
    """Least squares on deviations from each entity's means, and from each period's if asked.

    Notes
    -----
    The mean of the errors is correlated with the lagged series, so own lags are too low by about
    ``(1 + rho) / T`` however many entities there are.

    References
    ----------
    Nickell, S. (1981). Biases in dynamic models with fixed effects. Econometrica.
    """

    title = "within (least squares)"

    def __init__(self, sample: EntitySample) -> None:
        self.sample = sample

    def estimate(self) -> PanelEstimate:
        """Return the coefficients."""
        n = self.sample.n
        return PanelEstimate(self._inverse_gram() @ self.sample.moments[n:, :n])

    def error_covariance(self, params: Array) -> Array:
        """Return the residuals' products ``(n, n)`` over their degrees of freedom."""
        weights = error_weights(params)
        return weights.T @ self.sample.moments @ weights / self.sample.df_resid

    def scores(self, params: Array) -> Scores:
        """Return the terms of the estimating equations at the estimate `params`."""
        sample = self.sample
        bread = np.kron(self._inverse_gram(), np.eye(sample.n))
        return Scores(sample.within[:, :, sample.n :], sample.residuals(params), bread)

    def influence(self, params: Array) -> Array:
        """Return what each entity moves the flat `params` by, ``(N, K n)``."""
        return self.scores(params).summed()

    def homoskedastic(self, params: Array) -> Array:
        """Return the covariance of the flat `params` if all errors are independent and alike."""
        return np.kron(self._inverse_gram(), self.error_covariance(params))

    def _inverse_gram(self) -> Array:
        n = self.sample.n
        return pseudo_inverse(self.sample.moments[n:, n:]) if self.sample.k else np.zeros((0, 0))
