"""The automatic forecaster on calendars that break a count of periods."""

import io

import numpy as np
import pandas as pd
import pytest
from calendars import BERLIN, PEAK, TRADING, as_read, dates, peaked, week
from pandas import offsets
from statsmodels.tools.sm_exceptions import ValueWarning
from support import close

from statsmodels_mar import AutoResults, MatrixAR
from statsmodels_mar.automatic.features import surprises
from statsmodels_mar.automatic.member_descriptions import member_options
from statsmodels_mar.automatic.validation import Validation

pytestmark = pytest.mark.filterwarnings("ignore:The fit is (explosive|badly)")

WEEKS = dates("2016-10-03", 280, "W-MON")
SPRING = dates("2023-03-18", 260, offsets.Hour(), BERLIN)
AUTUMN = dates("2023-10-21", 260, offsets.Hour(), BERLIN)
DAYS = dates("2023-01-02", 190, TRADING)
# The dates, the periods of the peak, the first date to forecast, and the horizon.
CASES = {
    "the year after 53 weeks": (WEEKS, week(WEEKS) == 51, "2021-11-29", 6),
    "before summer time": (SPRING, SPRING.hour == 8, "2023-03-25 22:00", 12),
    "after summer time": (SPRING, SPRING.hour == 8, "2023-03-26 05:00", 6),
    "after winter time": (AUTUMN, AUTUMN.hour == 8, "2023-10-30 04:00", 6),
    "before the first holiday": (DAYS, DAYS.day_of_week == 4, "2023-04-05", 8),
    "before a holiday": (DAYS, DAYS.day_of_week == 4, "2023-09-02", 5),
    "just after a holiday": (DAYS, DAYS.day_of_week == 4, "2023-09-06", 5),
}


@pytest.mark.parametrize("case", CASES)
def test_a_peak_is_forecast_on_its_date(case):
    index, at, first, steps = CASES[case]
    data = peaked(index, at)
    stop = index.searchsorted(pd.Timestamp(first, tz=index.tz))
    results = MatrixAR(data[:stop]).fit_auto(steps)
    mean, lower, upper = results.forecast_interval(steps)
    assert mean.index.equals(index[stop : stop + steps]) and at[stop : stop + steps].any()
    assert np.abs(mean.to_numpy().T - PEAK * at[stop : stop + steps]).max() < 0.5
    assert (upper - lower).max(axis=None) < 1.5 and not results._combination.choices.outlier


def test_saved_results_follow_the_dates_across_an_appended_holiday():
    data = peaked(DAYS, DAYS.day_of_week == 4)
    results = MatrixAR(data[:"2023-04-28"]).fit_auto()
    results.save(file := io.BytesIO(), remove_data=True)
    file.seek(0)
    for each in (results, AutoResults.load(file)):
        forecast = each.append(data["2023-05-02":"2023-05-03"]).forecast(3)
        assert np.abs(forecast.to_numpy().T - [0, PEAK, 0]).max() < 0.5


def test_holidays_that_a_file_skips_keep_the_weekdays():
    data = as_read(peaked(DAYS, DAYS.day_of_week == 4))[:"2023-09-05"]
    forecast = MatrixAR(data).fit_auto().forecast(5)
    assert np.abs(forecast.to_numpy().T - PEAK * (forecast.index.day_of_week == 4)).max() < 0.5
    backtest = MatrixAR(data).backtest({"a": "auto"}, len(data) - 1, benchmarks=[])
    assert backtest.forecasts["a"].abs().max(axis=None) < 0.5


def test_validation_bridges_a_holiday_as_a_fit_does():
    data = np.exp(peaked(DAYS, DAYS.day_of_week == 4)[:"2023-05-03"] / 10)
    model = MatrixAR(data)
    validation = Validation(model._data.arrays, 5, 3)
    for member in model.fit_auto(3).members.values():
        spec = member._fit.spec
        found = validation.forecasts(spec).reshape(len(validation.origins), 3, -1)
        options = member_options(spec, member._labels)
        for index in (0, -4, -3, -2):
            fit = MatrixAR(data[: validation.origins[index]]).fit(**options)
            # Later origins keep the first one's profile, which is off by less than the noise of 1%.
            close(found[index], fit.forecast(3), 1e-7 if index == 0 else 0.01)


def test_a_skipped_season_is_no_surprise():
    profile = np.array([3.0, 0, 1, -2, 9])[DAYS.day_of_week]
    model = MatrixAR(peaked(DAYS, DAYS.day_of_week == 4))
    values = (profile + 0.5 * np.arange(len(DAYS)))[:, None, None]
    assert np.abs(surprises(values, 5, model._data.labels.dates)).max() < 1e-9


def test_members_that_count_warn_of_a_later_break():
    data = peaked(SPRING, SPRING.hour == 8)
    results = MatrixAR(data[:"2023-03-25 12:00"]).fit_auto(6)
    results.forecast(6)
    later = data["2023-03-25 13:00":"2023-03-26 05:00"]
    with pytest.warns(ValueWarning, match="out of step"):
        results.append(later).forecast(6)
    assert results.append(later, refit=True).forecast(6).iloc[2].min() > PEAK - 0.5
