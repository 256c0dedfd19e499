"""Residuals as they would be had their period been left out of the fit.

References
----------
MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix
estimators with improved finite sample properties. Journal of Econometrics. HC3.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from .._typing import Array
from ..design.blocks import orthonormal
from ..linalg.covariance import Covariance
from ..linalg.gram import pseudo_inverse
from ..linalg.moments import chunks
from .discounting import discounted_errors, discounted_inflation, effective_count
from .one_step_errors import Residuals

# A leverage this near to one is taken as one.
_LEAST_SLACK = 1e-4


def fitted_exactly(residuals: Residuals) -> Array:
    """Return the mask ``(N,)`` of the periods with leverage one, such as that of a dummy for one.

    Their residuals are zero whatever their errors were.
    """
    p = residuals.order
    columns = residuals.data.design(residuals.spec.trend).columns(p, p + residuals.count)
    return 1 - (orthonormal(columns)[0] ** 2).sum(axis=1) < _LEAST_SLACK


def left_out(residuals: Residuals) -> Array:
    """Return the errors ``(N, m, n)`` of fits that each omit one period, to first order.

    Each side is a linear regression given the other, for which this is exact; the two corrections
    are applied in turn. With one row or column they are HC3's residuals. Where the periods have
    weights, the errors are multiplied by their roots.
    """
    spec = residuals.spec
    polynomial = residuals.coefficients.polynomial
    shape = polynomial.shape
    sample = residuals.sample(standardize=False, discounted=True)
    slack = np.maximum(1 - (sample.projection(spec.lags).basis ** 2).sum(axis=1), _LEAST_SLACK)
    roots = 1.0 if sample.weights is None else np.sqrt(sample.weights)
    errors = residuals.array * (roots / slack)[:, None, None]
    if not spec.lags:
        return errors
    metric = residuals.method_covariance or Covariance(*map(np.eye, shape))
    lagged = sample.lagged(spec.lags)[1:]
    errors = metric.whiten(errors)

    def regressors(side: int, start: int, stop: int) -> Array:
        """Return what multiplies this side's factors, with a row for each label of the other."""
        parts = []
        for lag, A, B in polynomial.compact().terms:
            x = lagged[lag - 1][start:stop]
            x = metric.whiten(A @ x if side else x @ B.T)
            parts.append(x if side else x.swapaxes(1, 2))
        return np.concatenate(parts, axis=2)

    spans = list(chunks(0, len(errors), len(polynomial.terms) * polynomial.width, least=1))
    bases = spec.constraint.bases(shape)
    for side in [side for side in (0, 1) if shape[side] > 1] or [0]:
        if bases[side].restricts:
            # The weights of a pattern rest on all the errors, which share their leverage evenly.
            errors /= max(1 - spec.n_lags * (bases[side].size - 1) / errors.size, _LEAST_SLACK)
        else:
            view = errors if side else errors.swapaxes(1, 2)
            _undo_leverage(view, partial(regressors, side), spans, slack)
    return metric.colour(errors)


def optimism(residuals: Residuals) -> float:
    """Return how many times their stated size the one-step errors of left-out periods are.

    It is taken as one for a shrunk fit, and where the data far outnumber the parameters.
    """
    coefficients = residuals.coefficients
    count = effective_count(residuals.count, residuals.spec.discount)
    plentiful = count * residuals.width >= 20 * coefficients.factor_params
    if coefficients.report.shrinkage or plentiful:
        return 1.0
    squares = (left_out(residuals.completed) ** 2).sum(axis=0)
    stated = (discounted_errors(residuals.completed) ** 2).sum(axis=0) * discounted_inflation(
        residuals
    )
    return float(np.sqrt(np.mean(squares[stated > 0] / stated[stated > 0])))


def _undo_leverage(
    errors: Array,
    regressors: Callable[[int, int], Array],
    spans: list[tuple[int, int]],
    slack: Array,
) -> None:
    """Multiply each period's `errors`, in place, by the inverse of one less its hat matrix."""
    stacked = (np.concatenate(regressors(*span)) for span in spans)
    inverse = pseudo_inverse(reduce(np.add, (x.T @ x for x in stacked)))
    for start, stop in spans:
        basis, triangle = np.linalg.qr(regressors(start, stop))
        leverage, rotation = np.linalg.eigh(triangle @ inverse @ triangle.swapaxes(1, 2))
        gain = 1 / np.maximum(1 - leverage / slack[start:stop, None], _LEAST_SLACK) - 1
        basis = basis @ rotation
        errors[start:stop] += basis * gain[:, None] @ (basis.swapaxes(1, 2) @ errors[start:stop])
