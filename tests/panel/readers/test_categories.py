"""Categories in exog become dummies, and columns that are named by numbers go by those."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import SERIES, close, frame, reloaded

from statsmodels_mar import MatrixAR

INDEX = pd.period_range("2010-01", periods=72, freq="M", name="period")
Y = frame(SERIES[:72, :, :2], INDEX)
EXOG = pd.DataFrame({"month": pd.Categorical(INDEX.month), "oil": SERIES[100:172, 0, 0]}, INDEX)
RESULTS = MatrixAR(Y[:60], EXOG).fit(1)
BY_SEASONS = MatrixAR(Y[:60], EXOG["oil"]).fit(1, seasonal=True)


def test_months_as_categories_are_seasonal_dummies():
    assert RESULTS.model.exog_names == [*(f"month_{month}" for month in range(2, 13)), "oil"]
    close(RESULTS.params, BY_SEASONS.params, 1e-6)
    assert "11 dummies" in " ".join(str(RESULTS.summary()).split())


@pytest.mark.parametrize(
    "future",
    [
        EXOG,
        EXOG[60:].astype({"month": int}),
        EXOG[60:].astype({"month": int}).astype({"month": "category"})[::-1],
        EXOG[60:].to_numpy(float),
        np.column_stack([np.eye(12)[:, 1:], EXOG["oil"][60:]]),
    ],
)
def test_future_categories_may_come_in_any_form(future):
    wanted = BY_SEASONS.forecast(3, EXOG["oil"])
    for results in (reloaded(RESULTS, remove_data=True), pickle.loads(pickle.dumps(RESULTS))):
        close(results.forecast(3, future), wanted, 1e-6)


def test_new_data_keep_the_categories():
    wanted = BY_SEASONS.append(Y[60:62], EXOG["oil"]).forecast(1, EXOG["oil"])
    close(RESULTS.append(Y[60:62], EXOG).forecast(1, EXOG.to_numpy(float)[62]), wanted, 1e-6)
    close(RESULTS.apply(Y[60:62], EXOG).forecast(1, EXOG), wanted, 1e-6)
    close(RESULTS.forecast(Y[60:62], 1, EXOG), wanted, 1e-6)


def test_a_long_frame_may_hold_categories_as_text():
    long = pd.concat({x: Y[x] for x in ("US", "DE", "FR")}, names=["country"]).reset_index()
    long["term"] = pd.Categorical(np.array(["a", "b", "c"])[long["period"].dt.month % 3])
    early = long["period"] < INDEX[60]
    results = MatrixAR.from_long(long[early], "period", "country", exog="term").fit(1)
    assert results.model.exog_names == ["term_b", "term_c"]
    seasonal = MatrixAR(Y[:60]).fit(1, seasonal=True, period=3).append(Y[60:])
    close(results.append(long[~early]).forecast(2, ["b", "c"]), seasonal.forecast(2), 1e-6)


def test_a_category_that_the_sample_lacks_is_refused_where_it_is_needed():
    regime = pd.Series(pd.Categorical(np.repeat(["a", "b", "c"], [30, 32, 10])), INDEX, name="era")
    results = MatrixAR(Y[:60], regime).fit(1)
    assert results.model.exog_names == ["era_b"]
    close(results.forecast(2, regime), MatrixAR(Y[:60], regime == "b").fit(1).forecast(2, [1, 1]))
    with pytest.raises(ValueError, match="'era' is missing, or of a category new.*2015-03"):
        results.forecast(3, regime)
    with pytest.raises(ValueError, match="'era' has 1 value"):
        MatrixAR(Y[:30], regime)


def test_two_numbers_as_categories_stay_a_column():
    flag = pd.Series(INDEX.month == 12, INDEX, name="sale").astype(int)
    results = MatrixAR(Y[:60], flag.astype("category")).fit(1)
    assert results.model.exog_names == ["sale"]
    close(results.forecast(2, [0, 1]), MatrixAR(Y[:60], flag).fit(1).forecast(2, [0, 1]))


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_columns_named_by_numbers_are_matched_by_name(order):
    exog = pd.DataFrame(SERIES[100:172, 0, :2], INDEX)
    results = MatrixAR(Y[:60], exog[order]).fit(1)
    close(
        results.forecast(3, exog[order[::-1]]), results.forecast(3, exog[order].to_numpy()[60:63])
    )
