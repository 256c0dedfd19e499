"""Arguments that name periods, and forecasts that a calendar or a removed sample could spoil."""

import numpy as np
import pandas as pd
import pytest
from calendars import CASES, seasonal
from statsmodels.tools.sm_exceptions import ValueWarning
from support import SERIES, close, frame, reloaded

from statsmodels_mar import MatrixAR

X = SERIES[:80, :, :2]
QUARTERLY = frame(X)


@pytest.mark.parametrize("data", [QUARTERLY, QUARTERLY.to_timestamp()])
@pytest.mark.parametrize("last", ["2000Q3", pd.Period("2000Q3"), pd.Timestamp("2000-07-01")])
def test_a_forecast_runs_up_to_a_date(data, last, sketched):
    results = MatrixAR(data).fit(1)
    assert results.forecast(last).equals(results.forecast(3))
    assert results.forecast(data[-1:], last).equals(results.forecast(3))
    close(results.forecast_interval(last), results.forecast_interval(3))
    close(results.get_forecast(last).se_mean, results.get_forecast(3).se_mean)
    assert results.plot_forecast(last) is not None


def test_the_last_period_must_follow_the_sample():
    results = MatrixAR(QUARTERLY).fit(1)
    with pytest.raises(ValueError, match="is in the sample"):
        results.forecast("1999Q4")
    with pytest.raises(ValueError, match="is not a period"):
        results.forecast("2001-02")


def test_predict_refuses_exog_that_differs_in_the_sample():
    oil = pd.Series(SERIES[100:183, 0, 0], range(1940, 2023), name="oil")
    results = MatrixAR(frame(X, np.arange(1940, 2020)), oil).fit(1)
    wanted = results.predict(2015, 2022, True, oil.loc[2020:])
    close(results.predict(2015, 2022, True, oil + (oil.index < 2015)), wanted)
    with pytest.raises(ValueError, match="'oil' is .* in period 2017.*apply"):
        results.predict(2015, 2022, True, oil + (oil.index == 2017))


@pytest.mark.parametrize(("first", "taken", "other"), [(0, 50, 30), (1, 30, 50)])
def test_dynamic_warns_where_it_may_be_a_period_or_a_count(first, taken, other):
    results = MatrixAR(frame(X, first + np.arange(80))).fit(1)
    with pytest.warns(ValueWarning, match=f"dynamic='{taken}' or dynamic='{other}'"):
        found = results.predict(20, 60, dynamic=30)
    close(found, results.predict(20, 60, dynamic=str(taken)))
    close(found.loc[taken:], results.predict(taken, 60, dynamic=True))
    close(results.predict(20, 60, dynamic=5).loc[25:], results.predict(25, 60, dynamic=True))


def test_dynamic_takes_a_year():
    results = MatrixAR(frame(X, np.arange(1940, 2020))).fit(1)
    close(results.predict(1990, 2010, 2000).loc[2000:], results.predict(2000, 2010, True))


@pytest.mark.parametrize(
    ("name", "cut", "date"),
    [
        ("weeks", 255, "2020-12-28"),
        ("hours in spring", 140, "2023-03-26 03"),
        ("holidays", 30, "2023-04-11"),
    ],
)
def test_a_seasonal_difference_warns_of_seasons_out_of_turn(name, cut, date):
    case = CASES[name]
    y, _ = seasonal(case.index, case.season(case.index))
    results = MatrixAR(y[:cut]).fit(1, seasonal="diff")
    results.forecast(3)
    with pytest.warns(ValueWarning, match=f"compares {date}"):
        results.forecast(10)
    if name != "holidays":
        with pytest.warns(ValueWarning, match=f"compares {date}"):
            MatrixAR(y).fit(1, seasonal="diff")


def test_a_seasonal_difference_warns_of_a_season_that_is_never_seen():
    x = np.exp(X / 10)
    x[1::4, 1, 0] = np.nan
    message = r"\('DE', 'gdp'\) is never observed in season 2 of 4.*1980Q2"
    with pytest.warns(ValueWarning, match=message):
        results = MatrixAR(frame(x), missing="impute").fit(1, log=True, seasonal="diff")
    for member in (results.forecast, results.impute):
        with pytest.warns(ValueWarning, match=message):
            member()


@pytest.mark.parametrize("options", [{}, {"maxlags": 2, "diff": 1, "trend": "ct", "log": True}])
def test_conditions_revise_a_ragged_edge_without_the_data(options):
    x = np.exp(X.cumsum(axis=0) / 50) * [1, 1e4]
    x[-2:, 0, 0] = x[-1, 2] = np.nan
    results = MatrixAR(frame(x), missing="impute").fit(**options)
    given = 1.05 * results.forecast(2).iloc[1:, [0, 5]]
    small = reloaded(results, remove_data=True)
    ours, theirs = (np.array(r.forecast_interval(3, given=given)) for r in (small, results))
    np.testing.assert_allclose(ours, theirs, 1e-7)


def test_the_var_form_simulates_a_trend_without_the_data():
    results = MatrixAR(QUARTERLY).fit(1, trend="ct", seasonal=True)
    paths = []
    for each in (results, reloaded(results, remove_data=True)):
        process = each.to_var()
        process.sigma_u = 1e-24 * process.sigma_u
        paths.append(process.simulate_var(initial_values=np.zeros((1, 6))))
    close(*paths)
