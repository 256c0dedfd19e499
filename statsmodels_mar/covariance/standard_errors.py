"""The one route from a fit's residuals to the covariance of its parameters."""

from __future__ import annotations

from .._limits import moderate, require_memory
from ..estimators.coefficients import Coefficients
from ..estimators.methods import METHODS
from ..residuals.incomplete import IncompleteResiduals
from ..residuals.one_step_errors import Residuals
from .burg_equations import BurgEquations
from .coordinates import Coordinates
from .estimating_equations import EntryEquations, EstimatingEquations
from .feasible_gls import Widening, weighting_factors
from .minimum_distance import MinimumDistance
from .missing_information import IncompleteEquations
from .normal_equations import NormalEquations
from .parameter_covariance import ParameterCovariance
from .sandwiches import COVARIANCES


def parameter_covariance(residuals: Residuals) -> ParameterCovariance:
    """Return the covariance of the fit that left `residuals`, by its ``cov_type``."""
    require_unshrunk(residuals.coefficients)
    estimator = COVARIANCES[residuals.spec.cov_type]
    equations = estimating_equations(residuals)
    size = equations.coordinates.size
    require_memory(
        6 * size**2 + equations.workspace,
        f"The covariance of the {size:,} entries of A and B",
        "Use A and B without standard errors",
    )
    if isinstance(residuals, IncompleteResiduals):
        incomplete = IncompleteEquations(residuals, equations)
        robust = estimator.heteroskedastic or residuals.spec.discount < 1
        covariance = incomplete.by_period() if robust else incomplete.homoskedastic()
    else:
        covariance = estimator.estimate(equations, residuals.inflation)
    if max(weighting_factors(residuals)) == 1:
        return covariance
    return covariance.mapped(Widening(residuals, equations.coordinates))


def covariance_is_quick(residuals: Residuals) -> bool:
    """Say whether `parameter_covariance` answers, or refuses, soon enough to be asked unbidden."""
    if residuals.coefficients.report.shrinkage:
        return True
    if (
        isinstance(residuals, IncompleteResiduals)
        and not IncompleteEquations(residuals, estimating_equations(residuals)).quick
    ):
        return False
    return estimating_equations(residuals).quick


def estimating_equations(residuals: Residuals) -> EstimatingEquations:
    """Return the equations that the fit which left `residuals` solves."""
    if Coordinates.of(residuals.coefficients).restricted:
        return NormalEquations(residuals)
    if METHODS[residuals.spec.method].power is None:
        return BurgEquations(residuals)
    return MinimumDistance(residuals)


def matrix_free_equations(residuals: Residuals) -> NormalEquations | None:
    """Return equations that give single variances, where the whole covariance is out of reach.

    None means that it is within reach, or that the fit is no plain regression.
    """
    coefficients = residuals.coefficients
    spec = residuals.spec
    equations = estimating_equations(residuals)
    moments = equations.workspace if isinstance(equations, EntryEquations) else 0
    if moderate(6 * equations.coordinates.size**2 + moments):
        return None
    regression = METHODS[spec.method].power == 1 and spec.constraint.only_patterns
    unweighted = spec.discount == 1 and coefficients.report.df_errors is None
    complete = coefficients.em_covariance is None
    return NormalEquations(residuals) if regression and unweighted and complete else None


def require_unshrunk(coefficients: Coefficients) -> None:
    """Refuse inference on a shrunk fit."""
    if coefficients.report.shrinkage:
        raise ValueError(
            "Standard errors, and the tests and asymptotic bands built on them, are withheld "
            "for a shrunk fit: shrinkage biases the estimate by an unknown amount, so they "
            f"would not have their stated level. For inference, {unshrinking(coefficients)}. "
            'Judge this fit with backtest(). Its responses have bands(method="bootstrap").'
        )


def unshrinking(coefficients: Coefficients) -> str:
    """Say how to fit without shrinkage, which missing values may have forced."""
    if coefficients.spec.shrinkage:
        return 'refit with shrinkage=0, or with the few parameters of pattern=("common", "full")'
    return (
        'refit with pattern=("common", "full"), or without the short rows or columns that made '
        "the fit shrink, which summary() names"
    )
