"""Seasons keep their dates when new data come in another zone or type, and across midnight."""

import numpy as np
import pandas as pd
import pytest
from support import SERIES, frame

from statsmodels_mar import MatrixAR


def peaked(index, peaks):
    noise = np.random.default_rng(0).normal(0, 0.1, (len(index), 2, 2))
    return frame(noise + 10 * np.asarray(peaks)[:, None, None], index)


def ways_on(results, tail, steps):
    """Return the position of the peak in each kind of path that goes on from a `tail`."""
    paths = [results.forecast(tail, steps), results.apply(tail).forecast(steps)]
    paths.append(results.simulate(steps, initial=tail[-1:], rng=0))
    return {int(path.iloc[:, 0].argmax()) for path in paths}


@pytest.mark.parametrize(
    ("ours", "theirs"), [("Europe/Berlin", "UTC"), ("UTC", "America/New_York")]
)
@pytest.mark.parametrize("stop", [20, 90, 170])
def test_days_in_another_zone(ours, theirs, stop):
    days = pd.date_range("2023-01-02", periods=200, tz=ours)
    y = peaked(days, days.day_of_week == 4)
    results = MatrixAR(y[30:150]).fit(seasonal=True)
    assert ways_on(results, y[stop - 9 : stop].tz_convert(theirs), 7) == {(4 - stop) % 7}


def test_another_places_own_days_stay_its_own():
    days = pd.date_range("2023-01-02", periods=170)
    y = peaked(days, days.day_of_week == 4)
    results = MatrixAR(y[:150].tz_localize("America/New_York")).fit(seasonal=True)
    assert ways_on(results, y[160:].tz_localize("Asia/Tokyo"), 7) == {(4 - 170) % 7}


@pytest.mark.parametrize(
    "convert",
    [lambda y: y.tz_localize(None).to_period("W-SAT"), lambda y: y.tz_convert("Pacific/Auckland")],
)
def test_weeks_as_periods_or_in_another_zone(convert):
    weeks = pd.date_range("2014-01-05 18:00", periods=300, freq="W-SUN", tz="UTC")
    peaks = weeks.isocalendar().week.to_numpy(int) == 30
    y = peaked(weeks, peaks)
    results = MatrixAR(y[:260]).fit(seasonal=True)
    assert ways_on(results, convert(y[270:280]), 20) == {peaks[280:].argmax()}


@pytest.mark.parametrize(
    ("start", "zone"),
    [("2023-06-30 22:00", "Europe/Berlin"), ("2023-01-01 07:00", "America/Los_Angeles")],
)
def test_steps_of_24_hours_that_cross_midnight(start, zone):
    days = pd.date_range(start, periods=160, freq="24h", tz="UTC").tz_convert(zone)
    y = peaked(days, np.arange(160) % 7 == 3)
    model = MatrixAR(y[:140])
    for results in (model.fit(seasonal=True), model.fit_auto(7)):
        assert np.abs(results.forecast(7).to_numpy() - y[140:147].to_numpy()).max() < 1
    assert ways_on(model.fit(seasonal=True), y[145:154], 7) == {3}


def test_a_season_that_the_sample_lacks_is_named():
    weeks = pd.date_range("2016-01-04", periods=240, freq="W-MON")
    with pytest.raises(ValueError, match="no week 53.*period=52"):
        MatrixAR(frame(SERIES[:, :2, :2], weeks)).fit(seasonal=True, period=53)


def test_a_third_category_is_no_step_along_a_slope():
    codes = pd.Series(pd.Categorical([1, 2] * 30 + [3]), name="kind")
    results = MatrixAR(SERIES[:60, :2, :2], codes[:60]).fit()
    with pytest.raises(ValueError, match="new category needs a new model"):
        results.forecast(1, codes[60:].reset_index(drop=True))


def test_the_interval_of_a_rare_event_allows_for_one():
    counts = np.random.default_rng(0).poisson(0.15, (150, 4, 3))
    _, lower, upper = MatrixAR(counts).fit_auto(3).forecast_interval(3)
    assert (lower == 0).all() and (upper >= 1).all() and (upper < 2).all()
