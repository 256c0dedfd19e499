"""The half-widths of a fit's ``1 - alpha`` intervals, in standard deviations of their errors.

They are the normal quantile unless the errors are Student's t. A forecast error is then a weighted
sum of independent t variables, one for each step, and nearer to normal than any of them.
"""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..distributions.student_t import StudentT
from ..fitted.past import blank_periods
from ..fitted.protocol import Fit
from ..process.conditioning import ConditionalNormal
from .variances import variances_ahead


def critical_values_ahead(fit: Fit, steps: int, state: Array | None, alpha: float) -> Array:
    """Return the values ``(steps, k)`` that go with `variances_ahead`.

    Wholly blank periods at the end of the data count as further steps. What else is unknown of the
    `state` is taken as normal: each known cell gives its period's t one more degree of freedom.
    """
    distribution = fit.distribution
    if not isinstance(distribution, StudentT):
        return np.broadcast_to(distribution.critical_value(alpha), (steps, fit.width))
    terms = _variances_by_step(fit, blank_periods(state) + steps)
    totals = terms.cumsum(axis=0)[-steps:]
    if state is not None:
        totals = np.maximum(totals, variances_ahead(fit, steps, state))
    return distribution.critical_values_of_sums(alpha, terms, totals)


def conditional_critical_values(
    fit: Fit, conditional: ConditionalNormal, start: int, alpha: float
) -> Array:
    """Return the values ``(periods, k)`` of the cells of `conditional` from position `start` on.

    Given r of a period's errors, the others are t with ``df + r`` degrees of freedom. A cell of a
    series that has been unknown for g periods gets the quantile of a g-step forecast under those.
    That is exact if nothing later is known and earlier periods are complete or blank.
    """
    unknown = conditional.cells.missing.reshape(-1, fit.width)
    values = np.full(unknown.shape, fit.distribution.critical_value(alpha))
    df = fit.distribution.df
    if df is None:
        return values[start:]
    positions = np.arange(len(unknown))[:, None]
    runs = positions - np.maximum.accumulate(np.where(unknown, -1, positions))
    by_step = _variances_by_step(fit, max(int(runs.max()), 1))
    determined = np.maximum(fit.width - conditional.unknown_share, 0.0)
    # The first periods have no errors of their own.
    determined = np.concatenate([(~unknown[: conditional.cells.order]).sum(axis=1), determined])
    for t in start + np.flatnonzero(unknown[start:].any(axis=1)):
        run = runs[t, unknown[t]]
        terms = by_step[: run.max(), unknown[t]] * (positions[: run.max()] < run)
        totals = terms.sum(axis=0, keepdims=True)
        given = StudentT(df + determined[t])
        values[t, unknown[t]] = given.critical_values_of_sums(alpha, terms, totals)[0]
    return values[start:]


def _variances_by_step(fit: Fit, steps: int) -> Array:
    """Return what each further step adds to the variance of a forecast, ``(steps, k)``."""
    return np.maximum(np.diff(variances_ahead(fit, steps), axis=0, prepend=0.0), 0.0)
