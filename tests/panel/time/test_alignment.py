"""Whatever comes after a fit is placed by its dates, wherever it carries them, or is refused."""

import numpy as np
import pandas as pd
import pytest
from calendars import CASES, PEAK, as_read, dates, peaked, seasonal
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tools.sm_exceptions import ValueWarning
from support import SERIES, close, frame, reloaded

from statsmodels_mar import MatrixAR

MONTHS = dates("2010-01", 66, "MS")
Y = as_read(peaked(MONTHS, MONTHS.month == 8))
OIL = pd.DataFrame({"oil": np.cos(np.arange(80.0) ** 2)}, dates("2010-01", 80, "MS"))
SEASONAL = MatrixAR(Y).fit(1, trend="ct", seasonal=True)
WITH_OIL = MatrixAR(Y, OIL).fit(1, seasonal=True)
FUTURE = OIL[66:69].rename_axis("date").reset_index()


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=3)
@given(data=st.data())
def test_any_split_of_a_sample_gives_one_forecast(name, data):
    case = CASES[name]
    y, _ = seasonal(case.index, case.season(case.index))
    cut = data.draw(st.integers(case.least, len(y) - 12))
    end = data.draw(st.integers(cut + 2, len(y) - 8))
    first = MatrixAR(y[:cut]).fit(1, trend="ct", seasonal=True, period=case.period, diff=1)
    wanted = first.append(as_read(y[cut:end])).forecast(8)
    assert list(wanted.index) == list(y.index[end : end + 8])
    small = reloaded(first, remove_data=True)
    for forecast in (
        small.append(y[cut : cut + 1]).append(y[cut + 1 : end].to_numpy()).forecast(8),
        reloaded(small.apply(as_read(y[cut:end]))).forecast(8),
        first.forecast(as_read(y[end - 2 : end]), 8),
    ):
        assert list(forecast.index) == list(wanted.index)
        close(forecast, wanted)


@pytest.mark.parametrize("tail", [Y[-1:], Y[-2:], Y[-1:].to_period("M")])
def test_a_short_tail_keeps_the_calendar(tail):
    forecast = SEASONAL.forecast(tail, 2)
    close(forecast, SEASONAL.forecast(2))
    assert list(forecast.index.month) == [7, 8]


@pytest.mark.parametrize("shift", [-120, 120])
def test_a_tail_may_lie_long_before_or_after_the_sample(shift):
    tail = as_read(Y[-1:].shift(shift, "MS"))
    forecast = MatrixAR(Y).fit(1, seasonal=True).forecast(tail, 2)
    assert list(forecast.index) == list(dates(tail.index[0], 3, "MS")[1:])
    close(forecast.mean(axis=1), [0, PEAK], 0.03)


@pytest.mark.parametrize("monday", ["2022-06-06", "2023-01-09", "2024-06-03"])
def test_a_working_week_is_followed_by_monday_and_its_exog(monday):
    days = dates("2022-01-01", 1000, "D")
    daily = pd.DataFrame({"rain": np.cos(np.arange(1000.0) ** 2)}, days)
    results = MatrixAR(as_read(frame(SERIES[:60], dates("2023", 60, "B"))), daily).fit(1)
    applied = results.apply(frame(SERIES[:5], dates(monday, 5, "D")), daily)
    following = pd.Timestamp(monday) + pd.to_timedelta([7, 8], "D")
    forecast = applied.forecast(2, daily)
    assert list(forecast.index) == list(following)
    close(forecast, applied.forecast(2, daily.loc[following].to_numpy()))


def test_a_tail_may_have_a_holiday_of_its_own():
    days = dates("2023-01-02", 70, "B")
    y = as_read(peaked(days, days.day_of_week == 3))
    results = MatrixAR(y[:50]).fit(1, seasonal=True, diff=1)
    forecast = results.forecast(y.iloc[[59, 61]], 3)
    assert list(forecast.index) == list(days[62:65])
    close(forecast.mean(axis=1), [0, PEAK, 0], 0.03)


def test_two_dates_that_skip_a_period_are_no_new_frequency():
    with pytest.raises(ValueError, match="skip 1 period.*2015-05-01"):
        SEASONAL.apply(Y.iloc[[-3, -1]])
    applied = MatrixAR(Y, missing="impute").fit(1).apply(Y.iloc[[-3, -1]])
    assert list(applied.model.to_frame().index) == list(MONTHS[-3:])


@pytest.mark.parametrize("how", ["start", "end"])
@pytest.mark.parametrize(("name", "cut"), [("quarters", 41), ("weeks as periods", 270)])
@pytest.mark.parametrize("length", [1, 6])
def test_periods_and_timestamps_are_one_calendar(name, cut, how, length):
    case = CASES[name]
    y, _ = seasonal(case.index, case.season(case.index))
    stamped = as_read(y.set_axis(y.index.to_timestamp(how=how).normalize()))
    for sample, other in [(y, stamped), (stamped, y)]:
        results = MatrixAR(sample[:cut]).fit(1, trend="ct", seasonal=True)
        wanted = results.append(sample[cut : cut + length]).forecast(4)
        close(results.apply(other[cut : cut + length]).forecast(4), wanted)


def test_hours_in_another_zone_keep_the_seasons_of_the_sample():
    case = CASES["hours in spring"]
    y, _ = seasonal(case.index, case.season(case.index))
    results = MatrixAR(y[:120]).fit(1, seasonal=True)
    close(results.apply(y[120:].tz_convert("UTC")).forecast(4), results.append(y[120:]).forecast(4))


def test_seasons_refuse_another_frequency():
    with pytest.raises(ValueError, match="another frequency"):
        SEASONAL.apply(Y[::3])
    days = MatrixAR(frame(SERIES[:60], dates("2023", 60, "B"))).fit(1, seasonal=True)
    with pytest.raises(ValueError, match="another frequency"):
        days.apply(frame(SERIES[:20], dates("2023-06", 20, "D")))


def test_an_array_is_placed_by_its_values_only_while_the_seasons_are_in_turn():
    case = CASES["holidays"]
    y, _ = seasonal(case.index, case.season(case.index))
    results = MatrixAR(y).fit(1, seasonal=True)
    close(results.apply(y[3:20].to_numpy()).resid.reshape(-1, 6), results.resid[3:19])
    with pytest.raises(ValueError, match="no dates"):
        results.apply(y[40:60].to_numpy())
    close(results.forecast(y[-1:].to_numpy(), 3), results.forecast(3))


@pytest.mark.parametrize("name", ["date", "when"])
def test_new_data_may_have_their_dates_in_a_column(name):
    first = MatrixAR(Y[:60]).fit(1, seasonal=True)
    rest = Y[60:].rename_axis(name).reset_index()[::-1]
    wanted = first.append(Y[60:]).forecast(2)
    assert first.append(rest).forecast(2).equals(wanted)
    close(first.apply(rest).forecast(2), wanted)
    close(first.forecast(6, given=rest[:2]), first.forecast(6, given=Y[64:]))
    with pytest.raises(ValueError, match="must continue"):
        first.append(rest[:3].reset_index(drop=True))
    plain = MatrixAR(Y["US"][:60]).fit(1)
    rest = Y["US"][60:].rename_axis(name).reset_index().astype({name: str})[::-1]
    assert plain.append(rest).forecast().equals(plain.append(Y["US"][60:]).forecast())


def test_new_data_may_have_their_dates_in_a_coordinate():
    xarray = pytest.importorskip("xarray")
    coords = {"when": ("obs", Y.index), "r": ["US", "DE", "FR"], "c": ["gdp", "cpi"]}
    array = xarray.DataArray(Y.to_numpy().reshape(-1, 3, 2), coords, ("obs", "r", "c"))
    first = MatrixAR(Y[:60]).fit(1, seasonal=True)
    close(first.append(array[:59:-1]).forecast(2), first.append(Y[60:]).forecast(2))
    close(first.apply(array[63]).forecast(2), first.apply(Y[63:64]).forecast(2))
    close(first.forecast(4, given=array[62]), first.forecast(4, given=Y[62:63]))
    with pytest.raises(ValueError, match="must continue"):
        first.append(array[61])
    oil = xarray.DataArray(OIL["oil"].to_numpy(), {"when": ("obs", OIL.index)}, "obs", "oil")
    close(WITH_OIL.forecast(3, oil[::-1]), WITH_OIL.forecast(3, OIL))


@pytest.mark.parametrize(
    "exog",
    [
        FUTURE[::-1].reset_index(drop=True),
        FUTURE[::-1].set_axis([1502, 1501, 1500]),
        FUTURE[::-1].astype({"date": str}).to_dict("list"),
        pd.concat([FUTURE.assign(country=x) for x in "ab"]).sort_values("date", ignore_index=True),
        pd.DataFrame({"oil": FUTURE["oil"], "Year": 2015, "Month": [7, 8, 9]})[::-1],
        FUTURE.assign(downloaded=pd.Timestamp("2020-01-01"))[::-1],
    ],
)
def test_future_exog_is_aligned_by_its_date_column(exog):
    close(WITH_OIL.forecast(3, exog), WITH_OIL.forecast(3, OIL[66:69].to_numpy()))


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (OIL[:3].rename_axis("date").reset_index(), "none of these periods"),
        (pd.concat([FUTURE, FUTURE.assign(oil=1.0)], ignore_index=True), "different values"),
        (FUTURE.rename(columns={"date": "a"}).assign(b=MONTHS[:3]), "different dates"),
    ],
)
def test_future_exog_with_other_dates_is_refused(exog, message):
    with pytest.raises(ValueError, match=message):
        WITH_OIL.forecast(3, exog)


@pytest.mark.parametrize("undated", [SERIES[:66], Y.reset_index(drop=True)])
def test_dated_exog_for_a_sample_without_dates_must_be_in_order(undated):
    results = MatrixAR(undated, OIL[:66].reset_index(drop=True)).fit(1)
    close(results.forecast(3, FUTURE), results.forecast(3, FUTURE["oil"].to_numpy()))
    with pytest.raises(ValueError, match="out of order"):
        results.forecast(3, FUTURE[::-1].reset_index(drop=True))


def test_a_regressor_may_have_the_name_of_the_time():
    y = frame(SERIES[:40], pd.RangeIndex(1980, 2020, name="year"))
    exog = pd.DataFrame({"year": np.arange(1980, 2023), "oil": OIL["oil"][:43].to_numpy()})
    results = MatrixAR(y, exog.set_index("year", drop=False)).fit(1)
    assert results.model.exog_names == ["year", "oil"]
    future = exog[40:].reset_index(drop=True)
    close(results.forecast(3, future), results.forecast(3, future.to_numpy()))


def test_a_simulation_goes_on_from_a_dated_initial():
    for results, exog in [(SEASONAL, None), (WITH_OIL, OIL)]:
        path = results.simulate(3, 0, initial=Y[-4:], exog=exog)
        assert list(path.index) == list(dates("2015-07", 3, "MS"))
        # With one seed, a simulation differs from the forecast by the same errors from any origin.
        earlier = results.simulate(3, 0, initial=Y[19:20])
        close(path - results.forecast(3, exog), earlier - results.predict(20, 22, True))
    with pytest.raises(ValueError, match="needs 3 future rows"):
        WITH_OIL.simulate(3, 0, initial=Y[-1:])


def test_a_simulation_takes_exog_by_date():
    close(WITH_OIL.simulate(5, 0, exog=OIL[::-1]), WITH_OIL.simulate(5, 0))
    with pytest.warns(ValueWarning, match="taken in order"):
        later = WITH_OIL.simulate(5, 0, exog=OIL[66:])
    close(later, WITH_OIL.simulate(5, 0, exog=OIL[66:].to_numpy()))


def test_durations_take_a_frequency_of_days():
    index = pd.to_timedelta(np.arange(40), unit="D")
    forecast = MatrixAR(frame(SERIES[:40], index), freq="D").fit(1).forecast()
    assert list(forecast.index) == [pd.Timedelta(days=40)]
    with pytest.raises(ValueError, match="does not fit"):
        MatrixAR(frame(SERIES[:40], index), freq="2D")
