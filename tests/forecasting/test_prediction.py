import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import AutoReg
from support import SERIES, close, draw, factors, flat, frame

from statsmodels_mar import MatrixAR


@pytest.mark.parametrize(
    ("start", "end", "dynamic"),
    [(2, 239, False), (230, 245, False), (200, 244, True), (200, 220, 5), (243, 246, False)],
)
def test_predict_equals_autoreg(start, end, dynamic):
    x = SERIES[:, 0, 0] + 0.02 * np.arange(240)
    ours = MatrixAR(x.reshape(-1, 1, 1)).fit(2, trend="ct").predict(start, end, dynamic)
    close(ours.ravel(), AutoReg(x, 2, trend="ct").fit().predict(start, end, dynamic))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990Q1", periods=63, freq="Q"),
        pd.date_range("1990-01-01", periods=63, freq="MS"),
        pd.date_range("2021-01-27", periods=63, freq="D", tz="Europe/Paris"),
        pd.Index(np.arange(1950, 2013)),
        pd.Index(np.arange(1700, 2015, 5)),
    ],
)
def test_forecasts_carry_the_next_dates(index):
    data = frame(SERIES[:60], index[:60])
    results = MatrixAR(data).fit(1)
    forecast = results.forecast(3)
    assert list(forecast.index) == list(index[60:])
    assert forecast.columns.equals(data.columns)
    assert list(results.resid.index) == list(index[1:60])
    pd.testing.assert_frame_equal(results.predict(index[60], index[62]), forecast)
    close(
        results.predict(index[50], index[55], index[53]).iloc[3:],
        results.predict(index[53], index[55], True),
    )


@pytest.mark.parametrize("covariance", ["full", "separable"])
@pytest.mark.parametrize(("shape", "steps"), [((3, 4), 6), ((9, 8), 6), ((9, 8), 16)])
def test_intervals_equal_those_of_the_equivalent_var(shape, steps, covariance):
    x = draw([factors(*shape, 0.5), factors(*shape, 0.3, 1)], 200)
    results = MatrixAR(x).fit(2, covariance=covariance)
    wanted = results.to_var().forecast_interval(flat(x)[-2:], steps, alpha=0.1)
    for ours, theirs in zip(results.forecast_interval(steps, 0.1), wanted, strict=True):
        close(flat(ours), theirs)


def test_prediction_object():
    results = MatrixAR(frame(SERIES)).fit(1)
    point, lower, upper = results.forecast_interval(3)
    prediction = results.get_forecast(3)
    pd.testing.assert_frame_equal(prediction.conf_int()["upper"], upper)
    line = prediction.summary_frame().loc[(point.index[2], "DE", "fx")]
    close(line, [x["DE", "fx"].iloc[2] for x in (point, prediction.se_mean, lower, upper)])
    close(results.get_prediction(5, 6).se_mean.iloc[1], np.sqrt(np.diag(results.sigma_u)))
    close(results.get_prediction(5, 7, True).se_mean, prediction.se_mean)
    pd.testing.assert_frame_equal(results.predict(), results.fittedvalues)
    assert MatrixAR(SERIES).fit(1).get_forecast(2).conf_int().shape == (2, 3, 4, 2)


def test_exog_is_aligned_and_required():
    data = frame(SERIES)
    oil = pd.Series(
        np.sin(np.arange(243)), pd.period_range("1980Q1", periods=243, freq="Q"), name="oil"
    )
    results = MatrixAR(data, oil[::-1]).fit(1)
    plain = MatrixAR(SERIES, oil.to_numpy()[:240]).fit(1)
    close(results.forecast(3, oil), flat(plain.forecast(3, oil.to_numpy()[240:])))
    for exog in (None, oil, [1.0, 2.0]):
        with pytest.raises(ValueError, match="4"):
            results.forecast(4, exog)


def test_undated_exog_that_may_include_the_sample_is_refused():
    exog = np.sin(np.arange(250.0))
    results = MatrixAR(SERIES, exog[:240]).fit(1)
    close(results.forecast(3, exog[240:]), results.forecast(3, exog[240:243]))
    with pytest.raises(ValueError, match="future rows only"):
        results.forecast(3, exog)
    with pytest.raises(ValueError, match="future rows only"):
        results.predict(230, 242, exog=exog[230:243])


def test_start_and_end_are_read_in_one_way():
    results = MatrixAR(frame(SERIES[:60], pd.RangeIndex(30, 90))).fit(1)
    assert results.predict(10, 40).index.tolist() == list(range(40, 71))
    assert results.predict(35, 40).index.tolist() == list(range(35, 41))


def test_an_array_goes_by_position_when_the_labels_are_the_default_ones_sorted():
    x = np.random.default_rng(0).standard_normal((60, 11, 2)) + 100 * np.arange(11)[:, None]
    data = MatrixAR(x).to_frame().sort_index(axis=1)
    results = MatrixAR(data).fit(1, pattern=("identity", "full"), covariance="separable")
    tables = data.to_numpy().reshape(x.shape)
    assert list(data.columns.unique(0)[:3]) == ["r0", "r1", "r10"]
    close(results.forecast(data.to_numpy()[-1:], 1), results.forecast(1))
    close(results.apply(tables).resid.reshape(59, -1), results.resid)
    given = np.full((1, 11, 2), np.nan)
    given[0, 2, 0] = 1001.0
    assert results.forecast(1, given=given)["r10", "c0"].item() == 1001.0
