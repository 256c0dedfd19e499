"""The benchmarks of a backtest, and the VAR beside a fit, follow the dates as the model does."""

import numpy as np
import pytest
from calendars import CASES, seasonal
from support import close

from statsmodels_mar import MatrixAR

INDEX = CASES["holidays"].index
Y, INDICATORS = seasonal(INDEX, INDEX.day_of_week)
LARGER = Y + INDICATORS.to_numpy() @ np.random.default_rng(1).normal(0, 9, (5, 6))


@pytest.mark.parametrize(("window", "diff"), [(None, 0), (40, 1)])
def test_no_error_depends_on_the_size_of_the_seasons(window, diff):
    models = {"mar": {"seasonal": True, "diff": diff}}
    names = ["var", "ar", "seasonal-naive"]
    backtests = (MatrixAR(y[:72]).backtest(models, 62, 3, window, names) for y in (Y, LARGER))
    close(*(backtest.accuracy()["rmse"] for backtest in backtests), 1e-5)


def test_nor_does_the_likelihood_of_the_var():
    tables = (MatrixAR(y).fit(seasonal=True).compare_var() for y in (Y, LARGER))
    close(*(table.loc["llf"].astype(float) for table in tables))
