"""The likelihood of a discounted fit to a panel with missing values."""

from __future__ import annotations

import numpy as np

from ...design.data import Data
from ..coefficients import Coefficients
from .covariance_step import CovarianceStep, em_structure
from .e_step import Expectation, expected_errors

_MOST_ROUNDS = 100


def undiscounted_llf(coefficients: Coefficients, data: Data, expected: Expectation) -> float:
    """Return the log-likelihood at the covariance that counts all periods alike, as it does itself.

    That covariance is found by EM with the `coefficients` held, from what they `expected` of the
    transformed `data` under the discounted one.
    """
    distribution = coefficients.distribution
    structure = em_structure(coefficients.spec, coefficients.polynomial.width)
    covariance_step = CovarianceStep(structure, len(expected.weights), coefficients.report.mix)
    for _ in range(_MOST_ROUNDS):
        weights = distribution.weights(*expected.distances)
        errors = coefficients.errors(data._replace(values=expected.series))
        errors = errors * np.sqrt(weights)[:, None, None]
        pseudo = expected.pseudo_observations(expected.weights)
        joined = expected_errors(coefficients, errors, pseudo)
        covariance = covariance_step(joined).scaled(distribution.variance_ratio / weights.mean())
        before = expected.llf
        expected = Expectation(coefficients, expected.cells, data, covariance, weights)
        if abs(expected.llf - before) < 1e-7 * errors.size:
            break
    return expected.llf
