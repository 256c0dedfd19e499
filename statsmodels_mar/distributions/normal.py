"""Normal errors, and the members that every distribution of the errors has."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from .._checks import fraction
from .._typing import Array
from ..linalg.covariance import Covariance


class Normal:
    """Gaussian errors.

    An elliptical distribution depends on an error only through its squared Mahalanobis distance
    under a *scatter* matrix. Here the scatter is the covariance.
    """

    #: The degrees of freedom of Student's t; None for normal errors.
    df: float | None = None
    #: The covariance over the scatter.
    variance_ratio = 1.0

    def critical_value(self, alpha: float) -> float:
        """Return the half-width of a ``1 - alpha`` interval, in standard deviations."""
        return critical_value(alpha)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Draw uncorrelated errors ``(periods, m, n)`` of variance one."""
        return rng.standard_normal(shape)

    def weights(self, squares: Array, width: Any) -> Array:
        """Return the weight in a regression of errors of `width` series at these distances."""
        return np.ones_like(squares)

    def flattening(self, width: int) -> float:
        """Return how many times flatter the loss is than its weighted sum of squares suggests."""
        return 1.0

    def log_density(self, squares: Array, width: Any) -> Array:
        """Return the log density at these squared distances, for a scatter of determinant one."""
        return -(width * np.log(2 * np.pi) + squares) / 2


def critical_value(alpha: Any) -> float:
    """Return the normal quantile for a two-sided interval of level ``1 - alpha``."""
    return float(stats.norm.isf(fraction(alpha, "alpha") / 2))


def squared_distances(errors: Array, scatter: Covariance) -> Array:
    """Return each period's squared Mahalanobis distance."""
    white = scatter.whiten(errors).reshape(len(errors), scatter.width)
    return np.einsum("tk,tk->t", white, white)
