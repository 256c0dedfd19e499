"""Looking labels up, continuing a panel, and saving its labels."""

import datetime as dt
import json
import pickle
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from panel_samples import (
    BUSINESS_DAYS,
    COLUMNS,
    MONTH_ENDS,
    OIL,
    QUARTERS,
    ROWS,
    TRADING_DAYS,
    VALUES,
    YEARS,
    T,
    from_long,
    long,
    melted,
    stacked,
    wide,
)

from statsmodels_mar.panel import read_like, read_panel
from statsmodels_mar.storage.labels_json import dump_labels, load_labels


def labels_of(time=YEARS, **options):
    return read_panel(wide(time), **options).labels


def reloaded(labels):
    return load_labels(json.loads(json.dumps(dump_labels(labels), allow_nan=False)))


def test_arrays_stay_arrays():
    labels = read_panel(VALUES, OIL).labels
    assert labels.wrap(VALUES, T) is VALUES
    assert (labels.labelled, labels.shape, labels.n_periods) == (False, (3, 2), T)
    assert (labels.names[:3], labels.exog_names) == (["r0_c0", "r0_c1", "r1_c0"], ["x1"])
    assert not reloaded(labels).labelled


def test_wrap_runs_from_the_sample_into_the_future():
    expected = wide(pd.period_range("2002Q2", periods=T, freq="Q"))
    pd.testing.assert_frame_equal(labels_of(QUARTERS).wrap(VALUES, T - 2), expected)


@pytest.mark.parametrize(
    ("time", "key", "position"),
    [
        (YEARS, 1990, 5), (YEARS, 2030, 45), (YEARS, "2030", 45), (YEARS, 2030.0, 45),
        (YEARS, pd.Period("2030"), 45), (YEARS, "2030-12-31", 45), (YEARS, 3, 3), (YEARS, -1, 29),
        (YEARS, 40, 40), (range(1, T + 1), 5, 4), (range(1, T + 1), 0, 0),
        (range(0, 5 * T, 5), 7, 7), (range(0, 5 * T, 5), 10**15, 2 * 10**14),
        (QUARTERS, "q1 1996", 3), (QUARTERS, dt.date(1996, 2, 9), 3), (QUARTERS, "2995Q2", 4000),
        (QUARTERS, np.int64(31), 31), (MONTH_ENDS, "Jan 1999", 2), (MONTH_ENDS, "2098-11-30", 1200),
        (MONTH_ENDS, np.datetime64("1999-01-31"), 2), (TRADING_DAYS, "2021-04-06", 17),
        (TRADING_DAYS, "2021-04-26", 31), (1990 + np.arange(T) / 4, 2000, 40),
        (pd.date_range("2020", periods=T, freq="s", tz="Asia/Tokyo"), "2021-01-01", 366 * 86400),
    ],
)  # fmt: skip
def test_position(time, key, position):
    assert labels_of(time).position(key) == position


@pytest.mark.parametrize(
    ("time", "key"),
    [
        (YEARS, 1950), (YEARS, -31), (YEARS, 1990.5), (YEARS, "1990Q2"), (YEARS, None),
        (YEARS, [1990]), (YEARS, True), (range(1870, 2020, 5), 2022), (QUARTERS, "1990Q1"),
        (QUARTERS, "soon"), (MONTH_ENDS, "2000Q1"), (TRADING_DAYS, "2021-04-02"),
        (BUSINESS_DAYS, "2021-05-01"), (BUSINESS_DAYS, pd.NaT),
    ],
)  # fmt: skip
def test_position_of_an_unknown_period(time, key):
    with pytest.raises(ValueError, match="is not a period|cannot be read as time"):
        labels_of(time).position(key)


def test_selection():
    labels = labels_of()
    assert labels.select_rows(None) == [0, 1, 2]
    assert labels.select_rows(["JP", 0, -2]) == labels.select_rows(("JP", "US", "DE")) == [2, 0, 1]
    assert labels.select_columns("cpi") == [1]
    assert labels.select_series([("DE", "cpi"), "JP_gdp", 1]) == [3, 4, 1]
    assert labels.select_series(("DE", "cpi")) == [3]
    assert from_long(long(rows=[2, 0, 7])).labels.select_rows([0, 1, 2]) == [1, 1, 0]
    with pytest.raises(ValueError, match="no row 'FR'.*'US', 'DE', 'JP'"):
        labels.select_rows("FR")
    with pytest.raises(ValueError, match="no series 6.*'US_gdp'"):
        labels.select_series(6)


def test_tuple_labels_stay_whole():
    labels = from_long(long(rows=[("a", 1), ("a", 2), ("b", 1)])).labels
    assert labels.series.nlevels == 2
    assert labels.series[2] == (("a", 2), "gdp")
    assert labels.select_rows(("a", 2)) == [1]
    assert labels.select_series((("b", 1), "cpi")) == [5]


TWO = pd.DataFrame({"oil": OIL, "war": np.arange(T) % 7 == 0}, YEARS)
FUTURE = pd.DataFrame({"war": [1, 0, 0], "oil": [7.0, 8.0, 9.0]}, [2015, 2016, 2017])


@pytest.mark.parametrize(
    "exog",
    [
        FUTURE, FUTURE[::-1], FUTURE.reset_index(drop=True), FUTURE.assign(other=1),
        pd.concat([TWO.astype(float), FUTURE]), [[7, 1], [8, 0]], {"oil": [7, 8], "war": [1, 0]},
    ],
)  # fmt: skip
def test_future_exog(exog):
    np.testing.assert_array_equal(labels_of(exog=TWO).future_exog(exog, 2), [[7, 1], [8, 0]])


@pytest.mark.parametrize(
    ("exog", "words"),
    [
        (None, "needs 4 future rows.*2015 to 2018"),
        (FUTURE, "needs 4 future rows.*missing in 1 period: 2018"),
        (FUTURE.to_numpy(), "needs 4 future rows.*but exog has 3"),
        (TWO, "needs 4 rows, for 2015 to 2018"),
        (TWO.to_numpy(), "no dates to tell which they are"),
        (FUTURE["oil"], "needs 2 columns"),
    ],
)
def test_future_exog_says_what_is_needed(exog, words):
    with pytest.raises(ValueError, match=words):
        labels_of(exog=TWO).future_exog(exog, 4)


def test_future_exog_for_one_step_and_for_no_regressors():
    for row in [7, 1], FUTURE.iloc[0]:
        np.testing.assert_array_equal(labels_of(exog=TWO).future_exog(row, 1), [[7, 1]])
    assert labels_of().future_exog(None, 3) is None
    with pytest.raises(ValueError, match="no exogenous regressors"):
        labels_of().future_exog([1, 2, 3], 3)


LAST = pd.DataFrame(VALUES[-1], ROWS, COLUMNS)
CUBE = xr.DataArray(VALUES, {"year": YEARS, "country": ROWS, "variable": COLUMNS})


@pytest.mark.parametrize(
    "new",
    [
        VALUES[-1],
        VALUES[-1:],
        VALUES[-1].tolist(),
        wide().iloc[-1:, ::-1],
        wide().iloc[-1, ::-1],
        wide().iloc[-1].rename(None),
        LAST.iloc[::-1, ::-1],
        stacked().iloc[::-T],
        long().iloc[::-T],
        CUBE[-1:, ::-1],
        CUBE[-1, ::-1],
        CUBE[-1].T,
        LAST.T,
    ],
)
def test_append_takes_any_form(new):
    early = from_long(long().query("year < 2014"))
    whole = early.append(new)
    np.testing.assert_array_equal(whole.values, VALUES)
    assert whole.labels.time_index(0, T + 1).tolist() == list(range(1985, 2016))
    assert early.labels.n_periods == T - 1


def test_append_finds_exog_in_a_long_frame_after_saving():
    data = melted().assign(oil=np.tile(OIL, 6))
    early = from_long(data.query("year < 2010"), columns="variable", exog="oil")
    for whole in (
        early.append(data.query("year >= 2010")),
        read_like(reloaded(early.labels), data[::-1]),
    ):
        np.testing.assert_array_equal(whole.values, VALUES)
        np.testing.assert_array_equal(whole.exog[:, 0], OIL)


def test_append_tells_exporters_from_importers():
    flows = xr.DataArray(VALUES[:, :2], {"year": YEARS, "from": ROWS[:2], "to": ROWS[:2]})
    whole = read_panel(flows[:20]).append(flows[20:].transpose("year", "to", "from"))
    np.testing.assert_array_equal(whole.values, VALUES[:, :2])


def test_append_does_not_swap_day_and_month_to_close_a_gap():
    early = read_panel(wide(pd.period_range(end="2020-12", periods=T, freq="M")))
    with pytest.raises(ValueError, match="expected 2021-01 but found 2021-02-01"):
        early.append(wide().iloc[:1].set_axis(["01/02/2021"]))


def test_append_to_an_array():
    whole = read_panel(VALUES[:20], OIL[:20]).append(VALUES[20:], OIL[20:])
    np.testing.assert_array_equal(whole.values, VALUES)
    assert (whole.labels.labelled, whole.labels.n_periods) == (False, T)


def test_append_across_a_holiday():
    frame = wide(TRADING_DAYS)
    whole = read_panel(frame.iloc[:17]).append(frame.iloc[17:])
    assert whole.to_frame().index.equals(TRADING_DAYS)
    assert "2 holidays" in whole.notes[0]


@pytest.mark.parametrize(
    ("new", "exog", "words"),
    [
        (wide().iloc[21:], TWO, "expected 2005 but found 2006"),
        (wide().iloc[19:], TWO, "expected 2005 but found 2004"),
        (wide().iloc[[20, 22]], TWO, "expected 2006 but found 2007"),
        (wide(QUARTERS), TWO, "expected 2005 but found 1995Q2"),
        (wide(rows=["US", "DE", "FR"]).iloc[20:], TWO, "lack 'JP' and have 'FR'"),
        (VALUES[20:, :2], TWO, r"shape \(2, 2\).*\(3, 2\)"),
        (VALUES[20:], None, "'oil', 'war'.*exog="),
        (VALUES[20:], TWO[:25], "missing in 5 periods: 2010"),
        (VALUES[20:] * np.nan, TWO, r"\('US', 'gdp'\) in every period"),
    ],
)
def test_append_refuses(new, exog, words):
    with pytest.raises(ValueError, match=words):
        read_panel(wide().iloc[:20], TWO).append(new, exog)


def test_read_like_reorders_and_takes_any_dates():
    labels = labels_of(exog=TWO)
    other = read_like(labels, wide(QUARTERS).iloc[:, ::-1], TWO.set_axis(QUARTERS).iloc[:, ::-1])
    pd.testing.assert_frame_equal(other.to_frame(), wide(QUARTERS))
    np.testing.assert_array_equal(other.exog, TWO.to_numpy(float))
    bare = read_like(labels, VALUES, TWO.to_numpy(float)).labels
    assert (bare.labelled, bare.names, bare.exog_names) == (False, labels.names, ["oil", "war"])


@pytest.mark.parametrize(
    "rows",
    [
        ["é", "=1+1", "<b>"], [3, 1, 2], [0.5, np.inf, -2.0], [True, False, "maybe"],
        [("a", 1), ("a", (2.5, None)), ()], list(QUARTERS[:3]), list(MONTH_ENDS[:3]),
        list(MONTH_ENDS[:3].date), list(MONTH_ENDS[:3].tz_localize(ZoneInfo("Asia/Tokyo"))),
        list(pd.interval_range(0, 3)), list(pd.to_timedelta([1, 2, 3], unit="D")), [1, 2.5, "x"],
    ],
)  # fmt: skip
def test_labels_survive_json_and_pickle(rows):
    data = long().assign(country=pd.Series(rows, dtype=object).repeat(T).to_numpy())
    labels = from_long(data).labels
    for loaded in reloaded(labels), pickle.loads(pickle.dumps(labels)):
        assert loaded.rows.tolist() == rows
        assert list(map(type, loaded.rows)) == list(map(type, labels.rows))
        assert loaded.names == labels.names
        assert loaded.series.names == ["country", None]


def test_the_saved_form_is_stable():
    offset = {"class": "QuarterEnd", "n": 1, "normalize": False, "options": {"startingMonth": 12}}
    saved = {
        "labelled": True,
        "time": {
            "kind": "date",
            "name": "date",
            "values": [1585605600, 1593468000],
            "unit": "s",
            "zone": "Europe/Paris",
            "step": {"offset": offset},
        },
        "rows": {"name": "firm", "labels": [{"tuple": ["a", 1]}, 2]},
        "columns": {"name": None, "labels": [{"date": "2020-02-29"}]},
        "exog": ["oil"],
        "long": None,
    }
    labels = load_labels(saved)
    assert labels.time_index(2, 3)[0] == pd.Timestamp("2020-09-30", tz="Europe/Paris")
    assert labels.series[0] == (("a", 1), dt.date(2020, 2, 29))
    assert dump_labels(labels) == saved


def test_unsavable_and_damaged_labels():
    with pytest.raises(ValueError, match="cannot be saved.*frozenset"):
        dump_labels(from_long(long(rows=[frozenset([k]) for k in range(3)])).labels)
    saved = dump_labels(labels_of())
    for damaged in {}, {**saved, "rows": 3}, {**saved, "time": {**saved["time"], "kind": "lunar"}}:
        with pytest.raises(ValueError, match="damaged or from a newer release"):
            load_labels(damaged)


@pytest.mark.parametrize(
    ("time", "start", "end", "positions"),
    [
        (YEARS, 2000, 2025, [15, 40]), (YEARS, 5, -1, [5, 29]), (YEARS, 5, 2020, [5, 35]),
        (YEARS, 1990, 20, [5, 20]), (YEARS, 5, 40, [5, 40]), (QUARTERS, 5, "1997Q2", [5, 8]),
        (range(T), 5, 40, [5, 40]), (range(1, T + 1), 5, 40, [4, 39]),
        (range(20, 50), 25, 60, [5, 40]), (range(20, 50), 25, -1, [5, 29]),
        (range(20, 50), 3, 10, [3, 10]), (range(20, 50), 3, "40", [3, 20]),
        (range(20, 50), 15, 25, [15, 25]), (range(20, 50), 22, 10, [2, 10]),
        (range(20, 50), 5, 28, [5, 28]), (range(500, 530), 5, 535, [5, 35]),
    ],
)  # fmt: skip
def test_keys_with_one_reading_keep_it(time, start, end, positions):
    assert labels_of(time).positions(start=start, end=end) == positions


def test_keys_with_two_readings_are_refused_with_both_spellings():
    labels = labels_of(range(20, 50))
    with pytest.raises(ValueError, match="start=25, end=60 if.*start=25, end=40 if"):
        labels.positions(start=5, end=40)
    assert labels.positions(start=25, end=60) == [5, 40]
    with pytest.raises(ValueError, match="start=35, end=200 if.*start=35, end=40 if"):
        labels_of(range(0, 5 * T, 5)).positions(start=7, end=40)
