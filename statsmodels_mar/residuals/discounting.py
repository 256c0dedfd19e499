"""The errors of a discounted fit, weighed as their periods were in the estimation.

Notes
-----
With weights w that sum to N, the error covariance is ``sum_t w_t e_t e_t' / N``. In a weighted
regression on q regressors, with errors of constant variance and leverages h::

    E[sum_t w_t e_t²] = sigma² sum_t w_t (1 - h_t),      sum_t h_t = q

If the regressors of all periods are alike, a period's leverage is ``c w_t / (1 + c w_t)``, where c
measures it against the other periods. The second equation then gives c, and the first the divisor.
That is positive whenever ``q < N``, and ``N - q`` for equal weights.

References
----------
Kish, L. (1965). Survey Sampling. Wiley. The effective sample size.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import optimize

from .._typing import Array
from ..design.weights import period_weights, reweight
from ..distributions.normal import squared_distances
from .one_step_errors import Residuals


def effective_count(count: int, discount: float) -> float:
    """Return ``(sum w)² / sum w²``: how many equal periods would give as precise a mean."""
    weights = period_weights(count, discount)
    return count if weights is None else float(count**2 / (weights @ weights))


def discounted_errors(residuals: Residuals) -> Array:
    """Return errors ``(N, m, n)`` whose mean square is the discounted covariance.

    Student-t weights are taken at the discounted scale, so that calm recent periods stay calm.
    """
    discounts = period_weights(residuals.count, residuals.spec.discount)
    if discounts is None:
        return residuals.downweighted
    distribution = residuals.distribution
    weights = discounts
    if distribution.df is not None:
        squares = squared_distances(residuals.array, residuals.separable[0])

        def implied(weights: Array) -> Array:
            scale = weights @ squares / (weights.sum() * residuals.width)
            return discounts * distribution.weights(squares / scale, residuals.width)

        weights = reweight(weights, weights, implied, lambda _, new: new, 100, rtol=1e-8)[1]
    weights = weights * distribution.variance_ratio / weights.mean()
    return residuals.array * np.sqrt(weights)[:, None, None]


def discounted_inflation(residuals: Residuals) -> float:
    """Return the degrees-of-freedom factor ``N / sum_t w_t (1 - h_t)`` of that covariance."""
    plain = residuals.inflation
    weights = period_weights(residuals.count, residuals.spec.discount)
    if weights is None or plain == 1:
        return plain
    leverages = _leverages(weights, np.mean, 1 - 1 / plain)
    return float(1 / np.mean(weights * (1 - leverages)))


def spent_share(count: int, discount: float, inflation: float) -> float:
    """Undo `discounted_inflation`: return the parameters of a series over its observations."""
    weights = period_weights(count, discount)
    if weights is None:
        return 1 - 1 / inflation
    return float(_leverages(weights, lambda h: np.mean(weights * h), 1 - 1 / inflation).mean())


def _leverages(weights: Array, mean: Callable[[Array], float], target: float) -> Array:
    """Return ``c w / (1 + c w)`` at the c that gives them this `target` for their `mean`."""

    def at(log_c: float) -> Array:
        return weights / (weights + np.exp(-log_c))

    return at(optimize.brentq(lambda log_c: mean(at(log_c)) - target, -100, 100))
