"""The sampling covariance of the estimated parameters."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from .._checks import fraction
from .._limits import require_memory
from .._typing import Array
from ..estimators.equation import Coefficients
from ..estimators.fitting import STABLE_RADIUS, lag_projections, working_sample
from ..estimators.methods import METHODS
from ..estimators.sample import Sample
from ..estimators.spec import Spec
from ..linalg.covariance import Covariance
from ..linalg.gram import pseudo_inverse
from ..linalg.kronecker import rescale
from ..process.polynomial import LagPolynomial
from .coordinates import Coordinates
from .geometry import Form, flatten, identified_inverse, in_units, onto_normalization, quadratic
from .lattice_errors import burg_bootstrap, burg_sandwich, kernel_allowance
from .leverage import left_out
from .pieces import ParameterCovariance
from .residuals import Residuals

# Each period's regressors are paired with the errors of this many periods after it.
_LEADS = 12


def unshrinking(coefficients: Coefficients) -> str:
    """Say how to fit without shrinkage, which holes may have forced."""
    if coefficients.spec.shrinkage:
        return 'refit with shrinkage=0, or with the few parameters of pattern=("common", "full")'
    return (
        'refit with pattern=("common", "full"), or without the short rows or columns that made '
        "the fit shrink, which summary() names"
    )


def require_unshrunk(coefficients: Coefficients) -> None:
    """Refuse inference on a shrunk fit."""
    if coefficients.report.shrinkage:
        raise ValueError(
            "Standard errors, and the tests and asymptotic bands built on them, are withheld "
            "for a shrunk fit: shrinkage biases the estimate by an unknown amount, so they "
            f"would not have their stated level. For inference, {unshrinking(coefficients)}. "
            'Judge this fit with backtest(). Its responses have bands(method="bootstrap").'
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
    coefficients, sample = residuals.coefficients, residuals.sample(discounted=True)
    require_parameter_covariance(coefficients)
    spec, count, k, df = coefficients.spec, residuals.count, residuals.width, residuals.df
    # Student's weights fall as an error grows, so an error moves the fit more than they suggest.
    give = 1.0 if df is None else (df + k + 2) / (df + k)
    inflation *= 1.0 if df is None else give * (df - 2) / df
    own = give * left_out(residuals) if spec.by_period else None
    if own is not None:
        errors = own.reshape(count, k)
    elif any(spec.patterns) and count < k:
        errors = residuals.tamed.reshape(count, k) * (inflation / count) ** 0.5
    else:
        errors = residuals.covariance * inflation

    weights = residuals.separable[0] if METHODS[spec.method].weighted else None
    factors, influence = np.zeros((0, 0)), np.zeros((count, 0))
    if spec.lags and any(spec.patterns):
        factors, influence = _within_patterns(residuals, weights, own, inflation)
    elif spec.lags:
        factors, influence = _of_entries(residuals, sample, weights, errors, own)
    regressors = sample.regressors(spec.lags)
    inverse = np.linalg.inv(regressors.triangle)
    projections = lag_projections(sample, spec.lags, joint=True)[1:]
    if own is None:
        return ParameterCovariance(factors, errors, inverse @ inverse.T, projections)
    return ParameterCovariance(
        factors, errors, regressors.basis @ inverse.T, projections, influence
    )


def _of_entries(
    residuals: Residuals,
    sample: Sample,
    weights: Covariance | None,
    errors: Array,
    own: Array | None,
) -> tuple[Array, Array]:
    """Return the covariance of the entries of A and B, and each period's influence on them.

    `errors` is the residuals' covariance, unless each period's `own` errors are to be used.
    """
    spec, polynomial, _, report, _ = residuals.coefficients
    working, power = working_sample(sample, spec), METHODS[spec.method].power
    rows, columns = working.scales or (np.ones(d) for d in polynomial.shape)
    scaled, scale = in_units(polynomial, 1 / rows, 1 / columns), working.series_scale
    stretch = np.ones_like(polynomial.B)
    influence = np.zeros((0 if own is None else len(own), polynomial.A.size + polynomial.B.size))
    if power is None:
        damping = 1.0 if report.raw_radius is None else STABLE_RADIUS / report.raw_radius
        stretch *= damping ** polynomial.term_lags[:, None, None]
        scaled, boost = scaled.damped(1 / damping), np.ones(working.length)
        if own is not None:
            # Burg's covariance is robust as it stands, but for the leverage of large periods and
            # the few stretches that its kernel has to go on.
            left, fitted = (
                ((x.reshape(len(x), -1) / scale) ** 2).sum(axis=1) for x in (own, residuals.array)
            )
            boost[spec.lags :] = np.sqrt((left + 1e-300) / (fitted + 1e-300))
            boost *= kernel_allowance(working.length)
        if spec.lags == 1:
            factors = burg_sandwich(working, scaled, boost)
        else:
            factors = burg_bootstrap(working, scaled, spec, boost)
    else:
        weight = np.eye(len(scale))
        if weights is not None:
            weight = pseudo_inverse(weights.dense() / scale / scale[:, None])
        fit = _MinimumDistance(working, scaled.compact(), spec, power, weight)
        if own is None:
            factors = fit.covariance(errors / scale / scale[:, None])
        else:
            influence = fit.influence(errors / scale)
            factors = influence.T @ influence
    back = flatten(rescale(np.ones_like(polynomial.A), rows), rescale(stretch, columns))
    factors = onto_normalization(
        onto_normalization(factors * back * back[:, None], polynomial).T, polynomial
    )
    return (factors + factors.T) / 2, onto_normalization(influence * back, polynomial)


class _MinimumDistance:
    """A fit to the VAR's estimate in the metric ``kron(weight, R^power)``.

    That estimate has covariance ``kron(errors, R⁻¹)``, with R the moments of the lags.
    """

    def __init__(
        self, sample: Sample, polynomial: LagPolynomial, spec: Spec, power: int, weight: Array
    ) -> None:
        self._sample, self._polynomial, self._weight, self._lags = (
            sample,
            polynomial,
            weight,
            spec.lags,
        )
        moments = sample.moments(spec.lags)[sample.width :, sample.width :]
        self._level = moments.trace() / len(moments)
        moments = moments / self._level
        #: R to one less than the power, if that is not the identity.
        self._turn = None if power == 1 else moments if power else pseudo_inverse(moments)
        self._metric = (
            moments if power == 1 else moments @ moments if power else np.eye(len(moments))
        )
        hessian = quadratic(polynomial, weight, self._metric)
        self._inverse = identified_inverse(hessian, polynomial, Form(spec.rank or spec.coint))

    def covariance(self, errors: Array) -> Array:
        spread = self._metric if self._turn is None else self._metric @ self._turn
        meat = quadratic(
            self._polynomial, self._weight @ errors @ self._weight / self._level, spread
        )
        return self._inverse @ meat @ self._inverse

    def influence(self, errors: Array) -> Array:
        shape = (len(errors), *self._sample.shape)
        lagged = np.hstack([x.reshape(errors.shape) for x in self._sample.lagged(self._lags)[1:]])
        lagged = lagged if self._turn is None else lagged @ self._turn
        coordinates = Coordinates(self._polynomial, (None, None))
        parts = np.hsplit(lagged / self._level, self._polynomial.order)
        partners = coordinates.partners([x.reshape(shape) for x in parts])
        return coordinates.scores(partners, (errors @ self._weight).reshape(shape)) @ self._inverse


def critical_value(alpha: Any) -> float:
    """Return the normal quantile for a two-sided interval of level ``1 - alpha``."""
    return float(stats.norm.isf(fraction(alpha, "alpha") / 2))


def _within_patterns(
    residuals: Residuals, weights: Covariance | None, own: Array | None, inflation: float
) -> tuple[Array, Array]:
    """Return what `_of_entries` does for the weights of patterns, with no k x k matrix.

    The residuals' covariance would pair each period's regressors with earlier errors, which they
    contain; with many rows that inflates the spread several times. So only later ones are used.
    """
    spec, polynomial = residuals.coefficients.spec, residuals.coefficients.polynomial
    if weights is None and spec.standardize and (scales := residuals.sample().scales):
        weights = Covariance(*(np.diag(x**2) for x in scales))
    coordinates = Coordinates(polynomial, spec.patterns)
    lagged = residuals.sample(False, discounted=True).lagged(spec.lags)[1:]
    partners = coordinates.partners([np.ascontiguousarray(x) for x in lagged])
    inverse = coordinates.inverse(coordinates.information(partners, weights))
    errors = residuals.tamed if own is None else own
    errors = errors if weights is None else weights.solve(errors)
    if own is not None:
        influence = coordinates.scores(partners, errors) @ inverse
        return influence.T @ influence, influence
    leads = range(1, min(_LEADS, max(len(errors) - 2, 1)) + 1)
    scores = np.vstack([coordinates.scores(partners, errors[lead:]) for lead in leads])
    # Fixed effects give all the scores one mean, which is bias and not spread.
    scores -= scores.mean(axis=0)
    meat = scores.T @ scores * (inflation * len(errors) / len(scores))
    return inverse @ meat @ inverse, np.zeros((0, len(meat)))
