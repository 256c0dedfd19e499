"""Seasonal dummies follow the dates, where holidays, summer time or long years break a count."""

import pickle

import numpy as np
import pandas as pd
import pytest
from calendars import CASES, PEAK, as_read, dates, day_of_year, peaked, seasonal
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR
from support import METHODS, close, reloaded

from statsmodels_mar import MatrixAR

HOLIDAYS = CASES["holidays"]
Y, INDICATORS = seasonal(HOLIDAYS.index, HOLIDAYS.season(HOLIDAYS.index))
DUMMIES = INDICATORS.iloc[:, 1:]
LARGER = Y + INDICATORS.to_numpy() @ np.random.default_rng(1).normal(0, 9, (5, 6))


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=4)
@given(data=st.data())
def test_a_peak_is_forecast_on_its_date(name, data):
    case = CASES[name]
    seasons = np.asarray(case.season(case.index))
    cut = data.draw(st.integers(case.least, len(seasons) - 10))
    at = seasons == seasons[data.draw(st.integers(cut, len(seasons) - 1))]
    y = peaked(case.index, at, cut)
    sample = as_read(y[:cut]) if case.inferable else y[:cut]
    results = MatrixAR(sample).fit(1, seasonal=True, period=case.period)
    for each in (
        results,
        reloaded(results),
        reloaded(results, remove_data=True),
        pickle.loads(pickle.dumps(results)),
    ):
        forecast = each.forecast(len(y) - cut)
        assert list(forecast.index) == list(y.index[cut:])
        assert np.abs(forecast.to_numpy() - PEAK * at[cut:, None]).max() < 0.1 * PEAK


@pytest.mark.parametrize("period", [365, 366])
def test_a_leap_day_does_not_move_christmas(period):
    index = dates("2013-01-01", 2922, "D")
    at = day_of_year(index) == 1225
    results = MatrixAR(peaked(index, at)[:"2020-12-20"]).fit(0, seasonal=True, period=period)
    assert results.forecast(11).mean(axis=1).idxmax() == pd.Timestamp("2020-12-25")
    assert np.abs(results.resid.to_numpy()).max() < 0.1 * PEAK


def test_the_parameters_are_named_for_their_weekdays():
    y = as_read(peaked(HOLIDAYS.index, HOLIDAYS.index.day_of_week == 4))["2023-04-05":]
    params = MatrixAR(y).fit(0, seasonal=True).params.filter(like="[US,gdp]")
    days = [f"season_{day}[US,gdp]" for day in ("Thu", "Fri", "Mon", "Tue")]
    assert list(params.index) == ["const[US,gdp]", *days]
    close(params, [0, 0, PEAK, 0, 0], 0.02)


@pytest.mark.parametrize("name", ["holidays", "hours in spring", "hours in autumn", "weeks"])
@pytest.mark.parametrize("options", [{"diff": 1}, {"diff": {"gdp": 1}, "maxlags": [1, 3]}], ids=str)
def test_a_break_leaves_no_trace_in_the_level(name, options):
    case = CASES[name]
    seasons = np.asarray(case.season(case.index))
    first = {"holidays": 33, "weeks": 260}.get(name, 146)
    # The peak is in the season before the break, which the sample does not reach.
    at = seasons == seasons[first]
    results = MatrixAR(peaked(case.index, at)[: first - 2]).fit(seasonal=True, **options)
    assert np.abs(results.forecast(12).to_numpy() - PEAK * at[first - 2 :][:12, None]).max() < 1


def means_by_hand(y, diff=0):
    """Return the seasons' means on each date, by a regression of the changes in `y`."""
    order = max(diff, 1)
    columns = np.diff(INDICATORS[: len(y)], order, axis=0)
    columns = np.column_stack([columns, np.ones(len(columns))])
    means = np.linalg.lstsq(columns, np.diff(y, order, axis=0), rcond=None)[0][:-1]
    return pd.DataFrame(INDICATORS.to_numpy() @ means, Y.index, y.columns)


def test_one_row_is_statsmodels_var_of_the_adjusted_series():
    y = Y["US"][:66]
    means = means_by_hand(y)
    adjusted = (y - means[:66]).to_numpy()
    var = VAR(adjusted, DUMMIES[:66].to_numpy()).fit(2)
    results = MatrixAR(y).fit(2, seasonal=True)
    close(results.coefs, var.coefs)
    close(results.resid, var.resid)
    wanted = means[66:] + var.forecast(adjusted[-2:], 24, DUMMIES[66:].to_numpy())
    close(results.forecast(24), wanted)


OPTIONS = [
    {"method": "mle"},
    {"method": "proj"},
    {"trend": "ct", "errors": "t"},
    {"diff": 1, "discount": 0.98, "cov_type": "robust"},
    {"diff": 2},
    {"diff": 1, "coint_rank": (1, 1)},
    {"maxlags": 2, "ic": "bic"},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_fit_is_that_of_the_adjusted_series_with_dummies(options):
    y = Y[:66]
    means = means_by_hand(y, options.get("diff", 0))
    ours = MatrixAR(y).fit(seasonal=True, **options)
    theirs = MatrixAR(y - means[:66], DUMMIES).fit(**options)
    close(ours.coefs, theirs.coefs, 1e-4)
    close(ours.bse_B, theirs.bse_B, 1e-3)
    wanted = np.array(theirs.forecast_interval(24, exog=DUMMIES)) + means[66:].to_numpy()
    close(ours.forecast_interval(24), wanted, 1e-4)


def answers(y, options):
    """Return what should not depend on the seasons' means."""
    results = MatrixAR(y).fit(seasonal=True, **options)
    point, lower, _ = results.forecast_interval(24, method="bootstrap", repl=3)
    found = [results.coefs, point - lower, results.test_whiteness().pvalue]
    return found + ([] if "shrinkage" in options else [results.bse_B])


@pytest.mark.parametrize(
    "options",
    [*({"method": x} for x in METHODS[:5]), {"trend": "n"}, {"shrinkage": "auto"}],
    ids=str,
)
def test_no_answer_depends_on_the_size_of_the_seasons(options):
    for ours, theirs in zip(answers(Y[:66], options), answers(LARGER[:66], options), strict=True):
        close(ours, theirs, 1e-4)


def test_nor_does_one_with_missing_values():
    gaps = np.zeros((66, 6))
    gaps[[20, 33, 34, 65], [1, 2, 4, 0]] = np.nan
    models = (MatrixAR(y[:66] + gaps, missing="impute") for y in (Y, LARGER))
    small, large = (model.fit(seasonal=True, covariance="full") for model in models)
    close(large.bse_B, small.bse_B, 1e-4)
    close(large.forecast(24) - small.forecast(24), (LARGER - Y)[66:], 1e-4)


def test_the_kronecker_test_does_not_depend_on_the_size_of_the_seasons():
    fits = (MatrixAR(y).fit(seasonal=True, cov_type="robust") for y in (Y, LARGER))
    close(*(results.test_kronecker().pvalue for results in fits), 1e-5)


@pytest.mark.parametrize("window", [None, 40])
def test_a_backtest_gives_the_forecasts_of_each_fit(window):
    options = {"seasonal": True, "diff": 1}
    backtest = MatrixAR(Y[:70]).backtest({"mar": options}, 60, 3, window, benchmarks=[])
    errors = []
    for origin in range(60, 70):
        sample = Y[origin - (window or origin) : origin]
        errors.append((MatrixAR(sample).fit(**options).forecast(3) - Y[:70]).dropna().to_numpy())
    close(backtest.accuracy().loc["mar", "mae"], np.abs(np.vstack(errors)).mean(), 1e-5)


@pytest.mark.parametrize("method", ["lse", "burg"])
def test_dates_that_agree_with_the_count_change_no_number(method):
    # The day after this sample is a holiday.
    y = Y[:"2023-04-06"]
    dated = MatrixAR(y).fit(2, method, seasonal=True, diff=1)
    counted = MatrixAR(y.to_numpy().reshape(-1, 3, 2)).fit(
        2, method, seasonal=True, period=5, diff=1
    )
    close(dated.params, counted.params, 1e-10)
