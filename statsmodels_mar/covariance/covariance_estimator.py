"""What is asked of an estimator of the parameters' covariance: the option ``cov_type``."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

from .._typing import Array
from ..resampling.schemes import Scheme
from ..residuals.one_step_errors import Residuals
from .parameter_covariance import FunctionCovariance, ParameterCovariance

#: Gives the variance of one function of the factors, from its gradient ``(P,)``.
SingleVariance: TypeAlias = Callable[[Array], float]


class CovarianceEstimator(ABC):
    """An estimator, with the bootstrap that assumes what it does.

    The keyword-only arguments of a subclass are its ``cov_kwds``, which it checks. Bands, forecast
    intervals and tests draw their errors by the `scheme`.
    """

    scheme: Scheme
    #: Whether it means anything for a shrunk fit.
    allows_shrinkage = False
    #: Whether it fits the model again, which may fail.
    refits = False

    @abstractmethod
    def estimate(self, residuals: Residuals) -> ParameterCovariance:
        """Return the covariance for the fit that left `residuals`."""

    @abstractmethod
    def describe(self, residuals: Residuals) -> list[str]:
        """Name the estimator, and then each correction to it. This must be cheap."""

    def is_quick(self, residuals: Residuals) -> bool:
        """Say whether to `estimate` unbidden, as for a summary."""
        return True

    def single_variances(self, residuals: Residuals) -> SingleVariance | None:
        """Return another way to the same variances, if any, where `estimate` is out of reach."""
        return None

    def few_functions(self, residuals: Residuals) -> FunctionCovariance | None:
        """Return a way to the covariance of a few functions that is cheaper than `estimate`."""
        return None

    @property
    def keywords(self) -> dict[str, Any]:
        """The ``cov_kwds`` that give this estimator, as plain data with the defaults filled in."""
        return {}

    @property
    def heteroskedastic(self) -> bool:
        """Whether it allows the errors' variance to change over time."""
        return self.scheme.heteroskedastic
