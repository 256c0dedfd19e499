"""Each series' R²."""

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from support import SERIES, close, draw, factors, frame

from statsmodels_mar import MatrixAR

X = draw(factors(3, 2, 0.6, lean=1.0), 80) + 10
TIME = np.arange(80)
DUMMIES = np.eye(4)[TIME % 4]
DESIGNS = {
    "constant": ({}, None, np.ones((80, 1))),
    "nothing": ({"trend": "n"}, None, np.ones((80, 0))),
    "trend": ({"trend": "ct"}, None, np.c_[np.ones(80), TIME]),
    "every season": ({"trend": "n", "seasonal": True, "period": 4}, None, DUMMIES),
    "exog": ({"trend": "n"}, DUMMIES[:, :2], DUMMIES[:, :2]),
    "a constant in exog": ({"trend": "n"}, DUMMIES, DUMMIES),
}


@pytest.mark.parametrize("case", DESIGNS)
def test_one_row_has_the_rsquared_of_ols(case):
    options, exog, design = DESIGNS[case]
    y = X[:, 0]
    wanted = [OLS(y[1:, j], np.c_[y[:-1], design[1:]]).fit().rsquared for j in range(2)]
    close(MatrixAR(X[:, :1], exog).fit(**options).rsquared, [wanted])


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 2, "log": True, "diff": 1},
        {"maxlags": 1, "log": True, "diff": 1, "coint_rank": (1, 1)},
        {"maxlags": 1, "log": True, "diff": 1, "errors": "t", "discount": 0.99},
    ],
)
@pytest.mark.parametrize("incomplete", [False, True])
def test_it_is_of_the_observed_differences(options, incomplete):
    data = frame(X.copy())
    if incomplete:
        data.iloc[[20, 21, 79], 3] = np.nan
    results = MatrixAR(data, missing="impute").fit(**options)
    y = np.log(data).diff().loc[results.resid.index]
    wanted = 1 - (results.resid.where(y.notna()) ** 2).sum() / ((y - y.mean()) ** 2).sum()
    assert results.rsquared.index.tolist() == ["US", "DE", "FR"]
    assert results.rsquared.columns.tolist() == ["gdp", "cpi"]
    close(results.rsquared, wanted.to_numpy().reshape(3, 2))


def test_it_is_lazy_and_a_copy_and_needs_the_data():
    results = MatrixAR(SERIES).fit(1)
    assert "rsquared" not in vars(results._fit)
    results.rsquared[:] = 2
    assert (results.rsquared < 1).all()
    assert "covariance" not in vars(results._fit.residuals)
    results.remove_data()
    with pytest.raises(ValueError, match="remove_data"):
        _ = results.rsquared


def test_a_series_without_variation_has_none():
    x = X.copy()
    x[:, 0, 0] = TIME
    with np.errstate(all="raise"):
        values = MatrixAR(X).fit(diff=1).apply(x).rsquared
    assert np.isnan(values).tolist() == [[True, False], [False, False], [False, False]]
