"""The sampling covariance of the estimated parameters."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._checks import fraction
from .._limits import require_memory
from .._typing import Array
from ..estimators.fitting import STABLE_RADIUS, Coefficients, lag_projections, working_sample
from ..estimators.methods import METHODS
from ..estimators.sample import Sample, side_scales
from ..linalg.covariance import Covariance
from ..linalg.gram import pseudo_inverse
from ..linalg.kronecker import rescale
from ..process.polynomial import LagPolynomial
from .coordinates import Coordinates
from .geometry import Form, flatten, identified_inverse, in_units, onto_normalization, quadratic
from .lattice_errors import burg_bootstrap, burg_sandwich
from .residuals import Residuals

# Each period's regressors are paired with the errors of this many periods after it.
_LEADS = 12


class ParameterCovariance(NamedTuple):
    """The covariance of A, B and the fixed coefficients, in pieces.

    The fixed coefficients' error is that of a regression with known factors, which is
    uncorrelated with the factors' error, less the factors' error applied to `projections`.
    """

    #: ``(P, P)``, for the vector of `Coordinates`.
    factors: Array
    #: ``(k, k)``, the covariance of the residuals; or with fewer lines, a root of it.
    errors: Array
    #: ``(q, q)``, the inverse moments of the deterministic terms and exog.
    design: Array
    #: ``(p, q, m, n)``, the coefficients of each lag on them.
    projections: Array

    @property
    def error_variances(self) -> Array:
        """The variance of each series' residuals, ``(k,)``."""
        square = len(self.errors) == self.errors.shape[1]
        return self.errors.diagonal() if square else (self.errors**2).sum(axis=0)

    def variances(self, coordinates: Coordinates) -> Array:
        """Return the diagonal of `full`."""
        link = self._link(coordinates)
        direct = np.outer(self.design.diagonal(), self.error_variances).ravel()
        fixed = direct + (link * (self.factors @ link)).sum(axis=0)
        return np.maximum(np.concatenate([self.factors.diagonal(), fixed]), 0.0)

    def full(self, coordinates: Coordinates) -> Array:
        """Return the covariance of A, B and the fixed coefficients, in that order."""
        (lines, k), q = self.errors.shape, len(self.design)
        size = len(self.factors) + q * k
        require_memory(3 * size**2, f"The covariance of {size:,} parameters", "Use bse")
        link = self._link(coordinates)
        cross, errors = -self.factors @ link, self.errors
        fixed = np.kron(self.design, errors if lines == k else errors.T @ errors) - link.T @ cross
        return np.block([[self.factors, cross], [cross.T, fixed]])

    def unit_free(self, coordinates: Coordinates) -> tuple[Coordinates, Array]:
        """Return the factors and their covariance, with the series in units of their errors."""
        scales = side_scales(self.error_variances.reshape(coordinates.polynomial.shape))
        scaled, stretch = coordinates.rescaled(*scales)
        return scaled, self.factors * stretch * stretch[:, None]

    def _link(self, coordinates: Coordinates) -> Array:
        derivatives = coordinates.sensitivity(self.projections).swapaxes(0, 1)
        return derivatives.reshape(len(self.factors), len(self.design) * self.errors.shape[1])


def require_unshrunk(coefficients: Coefficients) -> None:
    """Refuse inference on a shrunk fit."""
    if coefficients.report.shrinkage:
        raise ValueError(
            "Standard errors, and the tests and bands built on them, are withheld for a shrunk "
            "fit: shrinkage biases the estimate by an unknown amount, so they would not have "
            "their stated level. Refit with shrinkage=0 for inference, and judge this fit with "
            "backtest()."
        )


def require_parameter_covariance(coefficients: Coefficients) -> None:
    """Refuse where the covariance would be invalid or too large."""
    require_unshrunk(coefficients)
    spec, polynomial = coefficients.spec, coefficients.polynomial
    size = Coordinates(polynomial, spec.patterns).size
    if any(spec.patterns):
        beside = 2 * size * coefficients.fixed.size
    else:
        beside = 3 * ((spec.n_lags + 1) * polynomial.width) ** 2
    require_memory(
        6 * size**2 + beside,
        f"The covariance of the {size:,} entries of A and B",
        "Use A and B without standard errors",
    )


def parameter_covariance(residuals: Residuals, inflation: float) -> ParameterCovariance:
    """Return the covariance of the fit that left `residuals`; `inflation` makes those unbiased."""
    coefficients, sample = residuals.coefficients, residuals.sample()
    require_parameter_covariance(coefficients)
    spec, polynomial = coefficients.spec, coefficients.polynomial
    weights = residuals.separable[0] if METHODS[spec.method].weighted else None
    if any(spec.patterns) and residuals.count < residuals.width:
        errors = residuals.array.reshape(residuals.count, -1) * (inflation / residuals.count) ** 0.5
    else:
        errors = residuals.covariance * inflation
    factors = np.zeros((0, 0))
    if spec.lags and any(spec.patterns):
        factors = _within_patterns(residuals, weights) * inflation
    elif spec.lags:
        working = working_sample(sample, spec)
        rows, columns = working.scales or (np.ones(d) for d in polynomial.shape)
        scaled = in_units(polynomial, 1 / rows, 1 / columns)
        units = np.outer(working.series_scale, working.series_scale)
        stretch = np.ones_like(polynomial.B)
        if METHODS[spec.method].power is not None:
            weight = None if weights is None else pseudo_inverse(weights.dense() / units)
            factors = _minimum_distance(
                coefficients, working, scaled.compact(), errors / units, weight
            )
        else:
            raw = coefficients.report.raw_radius
            damping = 1.0 if raw is None else STABLE_RADIUS / raw
            stretch *= damping ** polynomial.term_lags[:, None, None]
            scaled = scaled.damped(1 / damping)
            if spec.lags == 1:
                factors = burg_sandwich(working, scaled)
            else:
                factors = burg_bootstrap(working, scaled, spec)
        back = flatten(rescale(np.ones_like(polynomial.A), rows), rescale(stretch, columns))
        factors = onto_normalization(factors * back * back[:, None], polynomial)
    inverse = np.linalg.inv(sample.regressors(spec.lags).triangle)
    projections = lag_projections(sample, spec.lags, joint=True)[1:]
    return ParameterCovariance(factors, errors, inverse @ inverse.T, projections)


def _minimum_distance(
    coefficients: Coefficients,
    sample: Sample,
    polynomial: LagPolynomial,
    errors: Array,
    weight: Array | None,
) -> Array:
    """Return the sandwich of a fit to the VAR estimate in the metric ``kron(weight, R^power)``.

    That estimate has covariance ``kron(errors, R⁻¹)``, with R the moments of the lags.
    """
    spec, k = coefficients.spec, sample.width
    moments = sample.moments(spec.lags)[k:, k:]
    level = moments.trace() / len(moments)
    moments, errors = moments / level, errors / level
    power = METHODS[spec.method].power
    if power == 0:
        metric, spread = np.eye(len(moments)), pseudo_inverse(moments)
    elif power == 1:
        metric = spread = moments
    else:
        metric = moments @ moments
        spread = metric @ moments
    weight = np.eye(k) if weight is None else weight * level
    inverse = identified_inverse(quadratic(polynomial, weight, metric), polynomial, Form(spec.rank))
    return inverse @ quadratic(polynomial, weight @ errors @ weight, spread) @ inverse


def critical_value(alpha: Any) -> float:
    """Return the normal quantile for a two-sided interval of level ``1 - alpha``."""
    return float(stats.norm.isf(fraction(alpha, "alpha") / 2))


def _within_patterns(residuals: Residuals, weights: Covariance | None) -> Array:
    """Return the sandwich of a regression on patterns, with no series-by-series matrix.

    The residuals' covariance would pair each period's regressors with earlier errors, which they
    contain; with many rows that inflates the spread several times. So only later ones are used.
    """
    spec, polynomial = residuals.coefficients.spec, residuals.coefficients.polynomial
    if weights is None and spec.standardize and (scales := residuals.sample().scales):
        weights = Covariance(*(np.diag(x**2) for x in scales))
    coordinates = Coordinates(polynomial, spec.patterns)
    lagged = residuals.sample(standardize=False).lagged(spec.lags)[1:]
    partners = coordinates.partners([np.ascontiguousarray(x) for x in lagged])
    errors = residuals.array if weights is None else weights.solve(residuals.array)
    leads = range(1, min(_LEADS, max(len(errors) - 2, 1)) + 1)
    scores = np.vstack([coordinates.scores(partners, errors[lead:]) for lead in leads])
    # Fixed effects give all the scores one mean, which is bias and not spread.
    scores -= scores.mean(axis=0)
    inverse = coordinates.inverse(coordinates.information(partners, weights))
    return inverse @ (scores.T @ scores * (len(errors) / len(scores))) @ inverse
