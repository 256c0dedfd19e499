"""Files of format 4 open and give what they gave, and earlier seasonal fits keep counting."""

import json

import numpy as np
import pandas as pd
import pytest
from calendars import CASES, dateutil_zone, seasonal
from statsmodels.tools.sm_exceptions import ValueWarning
from support import DATA, SERIES, close, frame, reloaded

from statsmodels_mar import AutoResults, MatrixAR, MatrixARResults

STEPS = 40
TERMS = np.array(["spring", "summer", "autumn"])[np.arange(100) // 4 % 3]


def sample(name, length):
    case = CASES[name]
    return seasonal(case.index, case.season(case.index))[0][:length]


def fits():
    """Return results that between them use all that version 4 added to a single fit."""
    hours = sample("hours in autumn", 130).tz_convert(dateutil_zone("Europe/Berlin"))
    terms = pd.Series(pd.Categorical(TERMS[:60]), name="term")
    levels = 100 + (SERIES[:80, :2, :2] + [1, 2]).cumsum(axis=0)
    return {
        "holidays": MatrixAR(sample("holidays", 45)).fit(1, seasonal=True, diff={"gdp": 1}),
        "hours": MatrixAR(hours["US"]).fit(2, seasonal=True),
        "office": MatrixAR(sample("office hours", 70)["US"]).fit(1, seasonal=True, period=15),
        "weeks": MatrixAR(sample("weeks", 240)["US"]).fit(1, seasonal=True),
        "categories": MatrixAR(frame(SERIES[:60, :2, :2]), terms).fit(1),
        "spoilt": MatrixAR(levels).fit(2, "yw"),
    }


def automatic():
    """Return a combination for counts, with holidays, that is long enough for earlier origins."""
    days = pd.date_range("2022-07-01", periods=300, freq=CASES["holidays"].index.freq)
    rates = np.array([3, 1, 1, 2, 9])[days.day_of_week]
    counts = np.random.default_rng(0).poisson(rates[:, None, None], (300, 2, 2))
    return MatrixAR(frame(counts, days)).fit_auto(20)


def read(results):
    exog = TERMS[60:] if getattr(results, "model", None) and results.model.exog_names else None
    # The last period stands for the rest, as each break of the calendar comes before it.
    return [np.asarray(part)[-1].ravel() for part in results.forecast_interval(STEPS, exog=exog)]


def wanted(name):
    return json.loads((DATA / "format_4.json").read_text())[name]


@pytest.mark.parametrize("suffix", ["", "_without_data"])
@pytest.mark.parametrize("name", ["holidays", "hours", "office", "weeks", "categories", "auto"])
def test_files_of_format_4_still_open(name, suffix):
    opener = AutoResults if name == "auto" else MatrixARResults
    results = opener.load(DATA / f"format_4_{name}{suffix}.mar")
    close(read(results), wanted(name), 1e-6)
    assert str(results.summary())


def test_a_spoilt_fit_still_warns_without_its_data():
    results = MatrixARResults.load(DATA / "format_4_spoilt_without_data.mar")
    with pytest.warns(ValueWarning, match="least squares"):
        close(read(results), wanted("spoilt"), 1e-6)


def test_the_stored_fits_are_the_ones_described():
    for name, fresh in fits().items():
        close(MatrixARResults.load(DATA / f"format_4_{name}.mar").params, fresh.params, 1e-5)


def test_a_fit_that_counted_its_seasons_goes_on_counting():
    y = sample("weeks", 270)[["US"]]
    results = MatrixARResults.load(DATA / "format_2_weeks.mar")
    counted = MatrixAR(y[:265].reset_index(drop=True)).fit(1, seasonal=True, period=52)
    for each in (results, reloaded(results)):
        close(each.forecast(60), counted.forecast(60))
        close(each.apply(y[260:]).forecast(3), counted.append(y[265:].to_numpy()).forecast(3))
    close(results.append(y[265:], refit=True).params, MatrixAR(y).fit(1, seasonal=True).params)
