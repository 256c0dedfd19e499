"""The bundled panels."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from statsmodels_mar import MatrixAR, datasets


@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle"])
@pytest.mark.parametrize(
    ("load", "year"), [(datasets.load_pwt, 2020), (datasets.load_grunfeld, 1955)]
)
def test_bundled_panels(load, year, method):
    model = MatrixAR(load())
    results = model.fit(1, method)
    assert isinstance(model, TimeSeriesModel)
    assert "Mardia" in str(results.summary())
    assert np.isfinite([results.aic, results.bic, results.hqic, results.fpe]).all()
    assert 0 <= results.test_normality().pvalue <= 1 and str(results.test_normality().summary())
    # Least squares is explosive on the G7's capital, and Grunfeld's 20 years overfit any method.
    doubtful = load is datasets.load_grunfeld or method == "lse"
    words = "explosive|overfitted|RMSE of least squares"
    with pytest.warns(UserWarning, match=words) if doubtful else nullcontext():
        assert results.forecast(2).index.tolist() == [year, year + 1]


def test_the_levels_give_the_growth_rates():
    growth = 100 * np.log(datasets.load_pwt(levels=True)).diff().iloc[1:]
    pd.testing.assert_frame_equal(growth, datasets.load_pwt(), atol=1e-6)


def test_the_seasonal_panel_is_told_its_options_and_forecast():
    model = MatrixAR(datasets.load_accommodation())
    assert "seasonal=True)" in str(model.fit(1).summary())
    forecast = model.fit(1, log=["takings"], diff=1, seasonal=True, standardize=True).forecast(4)
    assert forecast.index[0] == pd.Period("2016Q3")
    # The tropical north is fullest in the southern winter, and Tasmania in summer.
    assert [forecast[x, "occupancy"].idxmax().quarter for x in ("NT", "TAS")] == [3, 1]
