"""The share of each series' variation that a fit explains."""

from __future__ import annotations

import numpy as np

from .._typing import Array


def rsquared(response: Array, errors: Array, regressors: Array) -> Array:
    """Return ``1 - SSR / TSS`` for each series, ``(m, n)``, over its observed values.

    Parameters
    ----------
    response : ndarray, shape (nobs, m, n)
        The left-hand side of the equation, with NaN where it is not observed.
    errors : ndarray, shape (nobs, m, n)
    regressors : ndarray, shape (nobs, q)
        The deterministic terms and exog. As in statsmodels' OLS, the total sum of squares is about
        the mean if they hold a constant, or add up to one as a full set of dummies does.

    Returns
    -------
    ndarray
        NaN for a series with no variation to explain.
    """
    observed = ~np.isnan(response)
    deviations = np.where(observed, response, 0.0)
    if _spans_constant(regressors):
        deviations -= deviations.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)
    total = np.square(deviations, out=deviations).sum(axis=0, where=observed)
    unexplained = np.square(errors).sum(axis=0, where=observed)
    return 1 - np.divide(unexplained, total, out=np.full(total.shape, np.nan), where=total > 0)


def _spans_constant(regressors: Array) -> bool:
    """Tell whether some combination of the `regressors` is one in every period."""
    sizes = np.linalg.norm(regressors, axis=0)
    scaled = regressors[:, sizes > 0] / sizes[sizes > 0]
    if not scaled.size:
        return False
    weights = np.linalg.lstsq(scaled, np.ones(len(scaled)), rcond=None)[0]
    return bool(np.abs(scaled @ weights - 1).max() < 1e-8)
