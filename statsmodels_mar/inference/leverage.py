"""Residuals as they would be had their period been left out of the fit."""

from __future__ import annotations

from functools import reduce

import numpy as np

from .._typing import Array
from ..estimators.methods import METHODS
from ..linalg.covariance import Covariance
from ..linalg.gram import pseudo_inverse
from ..linalg.moments import blocks
from .residuals import Residuals

# A period that alone decides a coefficient has leverage one, and a residual of zero.
_LEAST_SLACK = 1e-4


def left_out(residuals: Residuals) -> Array:
    """Return the errors ``(N, m, n)`` of fits that each omit one period, to first order.

    Each side is a linear regression given the other, for which this is exact; the two
    corrections are applied in turn. With one row or column they are HC3's residuals. Where
    the periods have weights, the errors are multiplied by their roots.
    """
    spec, polynomial = residuals.coefficients.spec, residuals.coefficients.polynomial
    sample, shape = residuals.sample(False, discounted=True), polynomial.shape
    slack = np.maximum(1 - (sample.regressors(spec.lags).basis ** 2).sum(axis=1), _LEAST_SLACK)
    errors = (
        residuals.array
        * (np.sqrt(1.0 if sample.weights is None else sample.weights) / slack)[:, None, None]
    )
    if not spec.lags:
        return errors
    if METHODS[spec.method].weighted:
        weights = residuals.separable[0]
    else:
        scales = residuals.sample().scales or map(np.ones, shape)
        weights = Covariance(*(np.diag(x**2) for x in scales))
    lagged = sample.lagged(spec.lags)[1:]
    errors = weights.whiten(errors)
    spans = list(blocks(0, len(errors), len(polynomial.terms) * polynomial.width, least=1))

    def regressors(side: int, start: int, stop: int) -> Array:
        """Return what multiplies this side's factors, with a line for each label of the other."""
        parts = []
        for lag, A, B in polynomial.compact().terms:
            x = lagged[lag - 1][start:stop]
            x = weights.whiten(A @ x if side else x @ B.T)
            parts.append(x if side else x.swapaxes(1, 2))
        return np.concatenate(parts, axis=2)

    for side in [side for side in (0, 1) if shape[side] > 1] or [0]:
        if pattern := spec.patterns[side]:
            # The weights of a pattern rest on all the lines, and share their leverage evenly.
            errors /= max(1 - spec.n_lags * (pattern.size - 1) / errors.size, _LEAST_SLACK)
            continue
        lines = (np.concatenate(regressors(side, *span)) for span in spans)
        inverse = pseudo_inverse(reduce(np.add, (x.T @ x for x in lines)))
        view = errors if side else errors.swapaxes(1, 2)
        for start, stop in spans:
            basis, triangle = np.linalg.qr(regressors(side, start, stop))
            leverage, turn = np.linalg.eigh(triangle @ inverse @ triangle.swapaxes(1, 2))
            gain = 1 / np.maximum(1 - leverage / slack[start:stop, None], _LEAST_SLACK) - 1
            basis = basis @ turn
            view[start:stop] += basis * gain[:, None] @ (basis.swapaxes(1, 2) @ view[start:stop])
    return weights.colour(errors)
