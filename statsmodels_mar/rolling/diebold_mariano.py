"""Diebold and Mariano's test that two forecasts are equally accurate.

Notes
-----
The difference in loss is assumed stationary, and at horizon h uncorrelated beyond lag ``h - 1``.
With T differences of mean d, and S the sum of their centred products at lags ``1 - h`` to
``h - 1``, the statistic is ``d sqrt((T - h) (T - h + 1) / S)``. That includes the small-sample
correction of Harvey, Leybourne and Newbold, who refer it to Student's t with ``T - 1`` degrees of
freedom. The forecasts are taken as given, so the test does not allow for one model nesting the
other; see `clark_west`.

References
----------
Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. Journal of Business and
Economic Statistics 13, 253-263.

Harvey, D., Leybourne, S. and Newbold, P. (1997). Testing the equality of prediction mean squared
errors. International Journal of Forecasting 13, 281-291.
"""

from __future__ import annotations

import numpy as np
from scipy import stats

from .._checks import fraction
from .._typing import Array
from ..diagnostics.result import HypothesisTest


def origins_needed(horizon: int) -> int:
    """Return the fewest origins from which the test can be computed."""
    return horizon + 2


def diebold_mariano(differences: Array, horizon: int, null: str, signif: float) -> HypothesisTest:
    """Test that the `differences` in loss, one for each origin, have mean zero.

    `null` is that hypothesis in words. The test is two-sided.
    """
    statistic = studentized_mean(differences, horizon)
    signif = fraction(signif, "signif")
    df = len(differences) - 1
    critical = float(stats.t.isf(signif / 2, df))
    pvalue = float(2 * stats.t.sf(abs(statistic), df))
    return HypothesisTest("Diebold-Mariano test", null, statistic, critical, pvalue, df, signif)


def studentized_mean(differences: Array, horizon: int) -> float:
    """Return the mean of `differences` over its standard error, for forecasts of this `horizon`."""
    count = len(differences)
    if count < origins_needed(horizon):
        raise ValueError(
            f"The test needs {origins_needed(horizon)} origins at which both models forecast "
            f"horizon {horizon}, and there are {count}. Use an earlier start, or more steps."
        )
    centred = differences - differences.mean()
    products = np.array([centred[lag:] @ centred[: count - lag] for lag in range(horizon)])
    products[1:] *= 2
    total = products.sum()
    if total <= 0:
        # That is rare, and with Bartlett's weights the sum cannot be negative.
        total = products @ (1 - np.arange(horizon) / horizon)
    if total <= 0:
        return 0.0
    return float(differences.mean() * ((count - horizon) * (count - horizon + 1) / total) ** 0.5)
