"""Tests of a panel VAR whose statistic is a sum over independent entities.

Notes
-----
Each entity gives r scores, which are quadratic in its residuals and have mean zero under the null.
The residuals depend on the estimated coefficients, so each entity's scores also get its influence
on those, times the derivative of the sum. That is Arellano and Bond's variance. The sum is then
referred to Hotelling's T², which allows for the noise in a covariance of N terms.

References
----------
Arellano, M. and Bond, S. (1991). Some tests of specification for panel data. Review of Economic
Studies.

Breusch, T. S. and Pagan, A. R. (1979). A simple test for heteroscedasticity and random coefficient
variation. Econometrica.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import stats

from .._checks import whole
from .._typing import Array
from ..design.entity_sample import first_differences
from ..fitted.panel_fit import PanelFit
from ..linalg.gram import inverse_root
from .result import HypothesisTest, Reference
from .wald import wald_statistic


def serial_correlation(fit: PanelFit, nlags: int, signif: float) -> HypothesisTest:
    """Test the residuals' first differences for correlation at lags 2 to `nlags`."""
    orders = range(2, whole(nlags, "nlags", 2) + 1)
    usable = fit.sample.usable
    adjacent = usable[:, 1:] & usable[:, :-1]
    if not (adjacent[:, nlags:] & adjacent[:, :-nlags]).any():
        raise ValueError(
            f"Too few periods: no entity has two changes in its residuals {nlags} periods apart, "
            f"which takes {nlags + 2} usable periods."
        )

    def scores(errors: Array) -> Array:
        changes = first_differences(errors, usable)
        products = [changes[:, lag:].swapaxes(1, 2) @ changes[:, :-lag] for lag in orders]
        return np.stack(products, axis=1).reshape(len(errors), -1)

    lags = "lag 2" if nlags == 2 else f"lags 2 to {nlags}"
    h0 = f"the differenced errors are uncorrelated at {lags}"
    return _test(fit, scores, "Arellano-Bond test of serial correlation", h0, signif)


def constant_variance(fit: PanelFit, signif: float) -> HypothesisTest:
    """Test whether the residuals' squared Mahalanobis length follows a parabola in time."""
    sample = fit.sample
    if sample.lengths.max() < 3:
        raise ValueError("Too few periods: two residuals of an entity are always equal in size.")
    time = np.linspace(-1, 1, sample.usable.shape[1])[:, None] ** [1, 2]
    trends = sample.demeaned(sample.usable[:, :, None] * time) * (sample.lengths > 2)[:, None, None]
    root = inverse_root(fit.sigma_u)

    def scores(errors: Array) -> Array:
        return np.einsum("it,itr->ir", ((errors @ root) ** 2).sum(axis=2), trends)

    h0 = "the errors' variance is constant over time"
    return _test(fit, scores, "Breusch-Pagan test against a trend in the variance", h0, signif)


def _test(
    fit: PanelFit, scores: Callable[[Array], Array], title: str, h0: str, signif: float
) -> HypothesisTest:
    """Test that the `scores` ``(N, r)`` of the residuals ``(N, T, n)`` have mean zero."""
    found = scores(fit.residuals)
    count = int(found.any(axis=1).sum())
    if count <= found.shape[1] + 1:
        raise ValueError(
            f"The test has {found.shape[1]} moments, and only {count} entities to estimate their "
            "covariance from."
        )
    terms = found + fit.influence @ _derivatives(fit, scores, found.shape[1])
    terms -= terms.mean(axis=0)
    statistic, rank = wald_statistic(found.sum(axis=0), terms.T @ terms)
    df = (rank, count - rank)
    note = "The p-value is from Hotelling's T2 over the entities, as an F."
    reference = Reference(stats.f(*df), df, [note], fit.caveats(of_covariance=False))
    return reference.test(title, h0, statistic * df[1] / (rank * count), signif)


def _derivatives(fit: PanelFit, scores: Callable[[Array], Array], size: int) -> Array:
    """Return those ``(K n, r)`` of the scores' sum; a quadratic's central difference is exact."""
    sample = fit.sample
    spreads = np.sqrt(sample.moments.diagonal())
    slopes = np.zeros((*fit.params.shape, size))
    for regressor, equation in np.ndindex(fit.params.shape):
        step = spreads[equation] / spreads[sample.n + regressor]
        change = np.zeros(fit.residuals.shape)
        change[:, :, equation] = step * sample.within[:, :, sample.n + regressor]
        ahead, behind = (scores(fit.residuals + sign * change).sum(axis=0) for sign in (-1, 1))
        slopes[regressor, equation] = (ahead - behind) / (2 * step)
    return slopes.reshape(-1, size)
