"""The estimators of the parameters' covariance, and the table of them: the option ``cov_type``."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .._typing import Array
from ..resampling.schemes import ResidualBootstrap, Scheme, WildBootstrap
from ..residuals.leverage import fitted_exactly, left_out
from ..residuals.one_step_errors import Residuals
from .estimating_equations import EstimatingEquations
from .parameter_covariance import ParameterCovariance


class CovarianceEstimator(ABC):
    """An estimator of the parameters' covariance, with the bootstrap that assumes what it does.

    Bands, forecast intervals and tests draw their errors by the `scheme`. Where over a few values
    are missing, so does the covariance itself, in place of `estimate`; see `missing_information`.
    """

    scheme: Scheme

    @abstractmethod
    def estimate(self, equations: EstimatingEquations, inflation: float) -> ParameterCovariance:
        """Return the covariance on a complete sample; `inflation` makes its residuals unbiased."""

    @property
    def heteroskedastic(self) -> bool:
        """Whether it allows the errors' variance to change over time."""
        return self.scheme.heteroskedastic


class Robust(CovarianceEstimator):
    """The heteroskedasticity-robust sandwich ``H⁻¹ (sum_t s_t s_t') H⁻¹``.

    Notes
    -----
    H is the slope of the estimating equations, and s_t the score of period t at the errors that it
    would have had if left out of the fit. With one row or column this is HC3. The errors are
    assumed to be a martingale difference. A period with leverage one has no residual to go by, and
    is given the model's error covariance.

    References
    ----------
    White, H. (1980). A heteroskedasticity-consistent covariance matrix estimator and a direct test
    for heteroskedasticity. Econometrica.

    MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix
    estimators with improved finite sample properties. Journal of Econometrics.
    """

    scheme = WildBootstrap()

    def period_errors(self, residuals: Residuals) -> Array:
        """Return the errors ``(N, m, n)`` of the scores, times the roots of their weights."""
        return left_out(residuals)

    def estimate(self, equations: EstimatingEquations, inflation: float) -> ParameterCovariance:
        residuals = equations.residuals
        errors = residuals.distribution.flattening(residuals.width) * self.period_errors(residuals)
        if residuals.order:
            factors, influence = equations.by_period(errors)
        else:
            factors = np.zeros((0, 0))
            influence = np.zeros((len(errors), 0))
        flat = errors.reshape(len(errors), -1)
        return _with_design(equations, factors, flat, influence)


class NonRobust(CovarianceEstimator):
    """The sandwich ``H⁻¹ V H⁻¹``, where V is the scores' variance under one error covariance.

    Notes
    -----
    The errors are assumed independent over time, with a constant covariance of any form. With one
    row or column and least squares this is the VAR's ``kron(Sigma, R⁻¹)``. Under ``discount`` the
    periods' scores differ in size by design, so each enters with its own, as in `Robust`.
    """

    scheme = ResidualBootstrap()

    def estimate(self, equations: EstimatingEquations, inflation: float) -> ParameterCovariance:
        residuals = equations.residuals
        if residuals.spec.discount < 1:
            return Robust().estimate(equations, inflation)
        distribution = residuals.distribution
        inflation *= distribution.flattening(residuals.width) / distribution.variance_ratio
        errors = equations.error_moments(inflation)
        factors = (
            equations.homoskedastic(errors, inflation) if residuals.order else np.zeros((0, 0))
        )
        return _with_design(equations, factors, errors)


#: The values of ``cov_type``.
COVARIANCES: dict[str, CovarianceEstimator] = {"nonrobust": NonRobust(), "robust": Robust()}


def _with_design(
    equations: EstimatingEquations, factors: Array, errors: Array, influence: Array | None = None
) -> ParameterCovariance:
    """Add the parts for the deterministic terms and exog; see `ParameterCovariance`."""
    residuals = equations.residuals
    sample = equations.sample
    basis, triangle, _, _ = sample.projection(residuals.order)
    by_period = basis @ np.linalg.inv(triangle).T
    exact_design = exact_errors = None
    if (exact := fitted_exactly(residuals)).any():
        weights = np.ones(len(exact)) if sample.weights is None else sample.weights
        exact_design = by_period[exact].T * weights[exact] @ by_period[exact]
        exact_errors = residuals.downweighted.reshape(len(exact), -1)
        exact_errors = exact_errors * (residuals.inflation / len(exact)) ** 0.5
        by_period[exact] = 0.0
    design = by_period.T @ by_period if influence is None else by_period
    projections = sample.lag_coefs(residuals.order, joint=True)[1:]
    return ParameterCovariance(
        factors, errors, design, projections, influence, None, exact_design, exact_errors
    )
