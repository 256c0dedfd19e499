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
from .geometry import flatten, identified_inverse, onto_normalization, quadratic, sensitivity
from .lattice_errors import burg_bootstrap, burg_sandwich


class ParameterCovariance(NamedTuple):
    """The covariance of A, B and the fixed coefficients, in pieces.

    The fixed coefficients' error is that of a regression with known factors, which is
    uncorrelated with the factors' error, less the factors' error applied to `projections`.
    """

    #: ``(P, P)``, for the entries of A and then B.
    factors: Array
    #: ``(k, k)``, of the residuals.
    errors: Array
    #: ``(q, q)``, the inverse moments of the deterministic terms and exog.
    design: Array
    #: ``(p, q, m, n)``, the coefficients of each lag on them.
    projections: Array

    def variances(self, polynomial: LagPolynomial) -> Array:
        """Return the diagonal of `full`."""
        link = self._link(polynomial)
        direct = np.outer(self.design.diagonal(), self.errors.diagonal()).ravel()
        fixed = direct + (link * (self.factors @ link)).sum(axis=0)
        return np.maximum(np.concatenate([self.factors.diagonal(), fixed]), 0.0)

    def full(self, polynomial: LagPolynomial) -> Array:
        """Return the covariance of A, B and the fixed coefficients, in that order."""
        size = len(self.factors) + len(self.design) * len(self.errors)
        require_memory(3 * size**2, f"The covariance of {size:,} parameters", "Use bse")
        link = self._link(polynomial)
        cross = -self.factors @ link
        fixed = np.kron(self.design, self.errors) - link.T @ cross
        return np.block([[self.factors, cross], [cross.T, fixed]])

    def unit_free(self, polynomial: LagPolynomial) -> tuple[LagPolynomial, Array]:
        """Return the factors and their covariance, with the series in units of their errors."""
        rows, columns = side_scales(self.errors.diagonal().reshape(polynomial.shape))
        A, B = np.ones_like(polynomial.A), np.ones_like(polynomial.B)
        stretch = flatten(rescale(A, 1 / rows), rescale(B, 1 / columns))
        return in_units(polynomial, 1 / rows, 1 / columns), self.factors * stretch * stretch[
            :, None
        ]

    def _link(self, polynomial: LagPolynomial) -> Array:
        derivatives = sensitivity(polynomial, self.projections).swapaxes(0, 1)
        return derivatives.reshape(len(self.factors), len(self.design) * len(self.errors))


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
    polynomial = coefficients.polynomial
    size = polynomial.A.size + polynomial.B.size
    require_memory(
        6 * size**2 + 3 * ((coefficients.spec.n_lags + 1) * polynomial.width) ** 2,
        f"The covariance of the {size:,} entries of A and B",
        "Use A and B without standard errors",
    )


def parameter_covariance(
    coefficients: Coefficients, sample: Sample, errors: Array, weights: Covariance | None
) -> ParameterCovariance:
    """Return the covariance of a fit to `sample`.

    `errors` is the unrestricted residual covariance, which may be singular, and `weights` the
    separable one if the method weights by it.
    """
    spec, polynomial = coefficients.spec, coefficients.polynomial
    factors = np.zeros((0, 0))
    if spec.lags:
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


def in_units(polynomial: LagPolynomial, rows: Array, columns: Array) -> LagPolynomial:
    """Return the polynomial of the series with its `rows` and `columns` so multiplied."""
    A, B = rescale(polynomial.A, rows), rescale(polynomial.B, columns)
    return LagPolynomial(A, B, polynomial.term_lags)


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
    inverse = identified_inverse(quadratic(polynomial, weight, metric), polynomial, spec.rank)
    return inverse @ quadratic(polynomial, weight @ errors @ weight, spread) @ inverse


def critical_value(alpha: Any) -> float:
    """Return the normal quantile for a two-sided interval of level ``1 - alpha``."""
    return float(stats.norm.isf(fraction(alpha, "alpha") / 2))
