"""The variance of unknown cells given the known ones, when the errors are Student's t."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..design.weights import reweight
from ..distributions.normal import Normal, squared_distances
from ..process.conditioning import ConditionalNormal


def allow_for_student_t(
    conditional: ConditionalNormal, distribution: Normal, first: int = 0
) -> ConditionalNormal:
    """Give the errors from the `first` on the variance that t errors have, given the known cells.

    With normal errors nothing changes.

    Notes
    -----
    A t error is normal given its period's gamma weight w. EM conditions with the precision
    ``E[w]``, but the variance is proportional to ``E[1 / w]``. If r of a period's errors are
    determined, at the Mahalanobis distance d under the covariance, the rest have the normal
    conditional covariance times ``(df - 2 + d²) / (df - 2 + r)``. That is one if nothing is known.
    It is exact for one incomplete period; over several, r and d are found by iteration.

    References
    ----------
    Ding, P. (2016). On the conditional distribution of the multivariate t distribution. The
    American Statistician 70, 293-295.
    """
    df = distribution.df
    if df is None:
        return conditional

    def implied(current: ConditionalNormal) -> Array:
        errors = current.errors(current.mean[:, None])[:, 0]
        determined = np.maximum(current.covariance.width - current.unknown_share, 0.0)
        weights = (df - 2 + determined) / (df - 2 + squared_distances(errors, current.covariance))
        weights[:first] = current.weights[:first]
        return weights

    def condition(last: ConditionalNormal, weights: Array) -> ConditionalNormal:
        return ConditionalNormal(
            last.cells, last.polynomial, last.forcing, last.covariance, weights
        )

    return reweight(conditional, conditional.weights, implied, condition, rounds=50, rtol=1e-6)[0]
