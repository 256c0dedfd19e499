"""The unrestricted VAR by Yule-Walker and Burg."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from support import (
    SERIES,
    close,
    draw,
    factors,
    flat,
    frame,
)

from statsmodels_mar import fit_var


@pytest.mark.parametrize("method", ["yw", "burg"])
def test_fit_var_forecasts_and_residuals(method):
    data = frame(SERIES + 2)
    results = fit_var(data, 2, method)
    x, (first, second) = data.to_numpy(), results.coefs
    predicted = results.intercept + x[1:] @ first.T + x[:-1] @ second.T
    close(results.resid, x[2:] - predicted[:-1])
    close(results.fittedvalues, predicted[:-1])
    close(results.forecast(3).iloc[0], predicted[-1])
    assert results.forecast(1).index[0] == data.index[-1] + 1
    assert list(fit_var(data["US"], 1, method).forecast(2).columns) == list(data["US"].columns)
    assert results.is_stable()


@pytest.mark.parametrize("method", ["yw", "burg"])
def test_fit_var_approaches_ols(method):
    """The methods differ by end effects, of order 1 / T, far below the sampling error."""
    x = flat(draw([factors(3, 2, 0.5), factors(3, 2, 0.3, seed=1)], 20_000))
    ols = VAR(x).fit(2)
    gap = np.abs(fit_var(x, 2, method).coefs - ols.coefs)
    assert gap.max() < ols.stderr_endog_lagged.mean() / 5
