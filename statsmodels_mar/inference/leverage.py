"""Residuals as they would be had their period been left out of the fit."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..estimators.methods import METHODS
from ..linalg.covariance import Covariance
from ..linalg.gram import pseudo_inverse
from .residuals import Residuals

# A period that alone decides a coefficient has leverage one, and a residual of zero.
_LEAST_SLACK = 1e-4


def left_out(residuals: Residuals) -> Array:
    """Return the errors ``(N, m, n)`` of fits that each omit one period, to first order.

    Each side is a linear regression given the other, for which this is exact; the two
    corrections are applied in turn. With one row or column they are HC3's residuals.
    """
    spec, polynomial = residuals.coefficients.spec, residuals.coefficients.polynomial
    sample, shape = residuals.sample(standardize=False), polynomial.shape
    slack = np.maximum(1 - (sample.regressors(spec.lags).basis ** 2).sum(axis=1), _LEAST_SLACK)
    errors = residuals.array / slack[:, None, None]
    if not spec.lags:
        return errors
    if METHODS[spec.method].weighted:
        weights = residuals.separable[0]
    else:
        scales = residuals.sample().scales or map(np.ones, shape)
        weights = Covariance(*(np.diag(x**2) for x in scales))
    lagged = sample.lagged(spec.lags)
    errors = weights.whiten(errors)
    for side in [side for side in (0, 1) if shape[side] > 1] or [0]:
        parts = [
            lagged[lag] @ B.T if side == 0 else A @ lagged[lag] for lag, A, B in polynomial.pairs
        ]
        regressors = np.concatenate([weights.whiten(x) for x in parts], axis=side + 1)
        if side == 0:
            errors = _inflate(errors.swapaxes(1, 2), regressors.swapaxes(1, 2), slack).swapaxes(
                1, 2
            )
        else:
            errors = _inflate(errors, regressors, slack)
    return weights.colour(errors)


def _inflate(errors: Array, regressors: Array, slack: Array) -> Array:
    """Undo the pull of each period's block of lines in ``errors ~ regressors``."""
    lines = regressors.reshape(-1, regressors.shape[2])
    inverse = pseudo_inverse(lines.T @ lines)
    basis, triangle = np.linalg.qr(regressors)
    leverage, turn = np.linalg.eigh(triangle @ inverse @ triangle.swapaxes(1, 2))
    gain = 1 / np.maximum(1 - leverage / slack[:, None], _LEAST_SLACK) - 1
    basis = basis @ turn
    return errors + basis @ (gain[:, :, None] * (basis.swapaxes(1, 2) @ errors))
