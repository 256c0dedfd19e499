"""Each spelling of time gives the clean panel and the right next period, or a clear refusal."""

import datetime as dt
import json
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from pandas import Period, Timestamp, offsets
from panel_samples import (
    BUSINESS_DAYS,
    DAYS,
    MONTH_ENDS,
    MONTH_STARTS,
    MONTHS,
    OIL,
    QUARTERS,
    SHUFFLE,
    TRADING_DAYS,
    VALUES,
    YEARS,
    T,
    from_long,
    long,
    stacked,
    wide,
)

from statsmodels_mar.panel import read_panel
from statsmodels_mar.storage.labels_json import dump_labels, load_labels


def dates(start, freq, **options):
    return pd.DatetimeIndex(list(pd.date_range(start, periods=T, freq=freq, **options)))


def quarters(spelling):
    return [spelling.format(y=p.year, yy=f"{p.year % 100:02}", q=p.quarter) for p in QUARTERS]


def moved(index, at, days):
    return index.delete(at).insert(at, index[at] + pd.Timedelta(days=days))


def serial(index):
    return (index - Timestamp("1899-12-30")).days


def bars(times):
    return pd.to_datetime([f"{day:%Y-%m-%d} {time}" for day in BUSINESS_DAYS for time in times][:T])


def wall(start, hours, zone):
    return dates(start, offsets.Hour(hours)).tz_localize(zone, nonexistent="shift_forward")


MONDAYS = dates("2020-11-02", "W-MON")
EPI_WEEKS = [*range(201440, 201454), *range(201501, 201517)]
NEXT_QUARTER, NEXT_MONTH = Period("2002Q4"), Period("2001-05")
NEXT_START, NEXT_END = Timestamp("2001-05-01"), Timestamp("2001-05-31")
PARIS = dates("2021-02-26", "D", tz="Europe/Paris")
NEXT_IN_PARIS = Timestamp("2021-03-28", tz="Europe/Paris")
SUNDAY_TO_THURSDAY = offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")

# name: (labels, the label that follows them)
READABLE = {
    "integer years": (YEARS, 2015),
    "float years": (YEARS.astype(float), 2015),
    "unsigned years": (YEARS.astype("uint16"), 2015),
    "nullable years": (YEARS.astype("Int64"), 2015),
    "arrow years": (YEARS.astype("int64[pyarrow]"), 2015),
    "categorical years": (pd.CategoricalIndex(YEARS, categories=range(2020, 1900, -1)), 2015),
    **{
        f"years as {spelling}": ([spelling.format(year) for year in YEARS], 2015)
        for spelling in ["{}", " {} ", "{}.0", "{:,}", "YR{}", "FY {}", "{0} [YR{0}]"]
    },
    "years as text and numbers": ([str(y) if y % 2 else int(y) for y in YEARS], 2015),
    "financial years": ([f"{y}/{(y + 1) % 100:02}" for y in YEARS], 2015),
    "financial years that look like months": ([f"{y}-{(y + 1) % 100:02}" for y in YEARS], 2015),
    "five-year steps": (range(1870, 2020, 5), 2020),
    "counter as text": ([str(t) for t in range(1, T + 1)], 31),
    "negative counter": (range(-40, -10), -10),
    "tenths": (np.arange(T) * 0.1, 3.0),
    "float32 tenths": (np.arange(T, dtype="float32") / np.float32(10), 3.0),
    "quarters as fractions": (1990 + np.arange(T) / 4, 1997.5),
    "months as rounded fractions": (
        (1990 + np.arange(T) / 12).round(2),
        pytest.approx(1992.5, abs=0.01),
    ),
    "durations": (pd.to_timedelta(np.arange(T) * 2, unit="s"), pd.Timedelta(seconds=60)),
    "quarterly periods": (QUARTERS, NEXT_QUARTER),
    "fiscal quarters": (
        pd.period_range("2000Q1", periods=T, freq="Q-MAR"),
        Period("2007Q3", "Q-MAR"),
    ),
    "five-year periods": (pd.period_range("1870", periods=5 * T, freq="Y")[::5], Period("2020")),
    **{
        f"quarters as {spelling}": (quarters(spelling), NEXT_QUARTER)
        for spelling in [
            "{y}Q{q}",
            "{y}q{q}",
            "{y}-Q{q}",
            "{y} Q{q}",
            "{y}:Q{q}",
            "Q{q} {y}",
            "q{q}-{y}",
            "Q{q}/{y}",
            "{q}Q{y}",
            "{q}Q{yy}",
            "Q{q} '{yy}",
            "{y}:{q}",
            "{y}.{q}",
            "{y}{q}",
            "Quarter {q}, {y}",
            "{y}\u2013Q{q}",
            "{y}\u00a0Q{q}",
        ]
    },
    "quarters in two spellings": (quarters("{y}Q{q}")[:9] + quarters("Q{q} {y}")[9:], NEXT_QUARTER),
    "half-years": ([f"{2000 + t // 2}-S{t % 2 + 1}" for t in range(T)], Period("2015Q1")),
    "monthly periods": (MONTHS, NEXT_MONTH),
    **{
        f"months as {spelling}": (MONTH_STARTS.strftime(spelling), NEXT_MONTH)
        for spelling in [
            "%Y-%m",
            "%YM%m",
            "%Ym%m",
            "%Y-M%m",
            "%b %Y",
            "%B %Y",
            "%b-%y",
            "%Y %b",
            "%m/%Y",
            "%Y%m",
            "%Y.%m",
            "%b. %Y",
        ]
    },
    "months in capitals": (MONTH_STARTS.strftime("%b%Y").str.upper(), NEXT_MONTH),
    "Stata months": ([f"{p.year}m{p.month}" for p in MONTHS], NEXT_MONTH),
    "months as integers": (MONTHS.year * 100 + MONTHS.month, NEXT_MONTH),
    "months as decimals": (MONTHS.year + MONTHS.month / 100, NEXT_MONTH),
    "month starts": (MONTH_STARTS, NEXT_START),
    "month starts without freq": (pd.DatetimeIndex(list(MONTH_STARTS)), NEXT_START),
    "month ends": (MONTH_ENDS, NEXT_END),
    "month ends in seconds": (pd.DatetimeIndex(MONTH_ENDS.to_numpy("M8[s]")), NEXT_END),
    "date objects": (MONTH_ENDS.date, NEXT_END),
    "arrow dates": (pd.Index(MONTH_ENDS.date, dtype="date32[pyarrow]"), NEXT_END),
    "middles of months": (MONTH_STARTS + pd.Timedelta(days=14), Timestamp("2001-05-15")),
    "thirtieth of the month": (
        [end.replace(day=min(end.day, 30)) for end in dates("1998-09-30", offsets.MonthEnd())],
        Timestamp("2001-03-30"),
    ),
    "last business days": (dates("1998-11-01", offsets.BMonthEnd()), NEXT_END),
    "last trading days": (moved(dates("1998-11-01", offsets.BMonthEnd()), 29, -3), NEXT_END),
    "twice a month": (dates("2020-01-01", "SMS"), Timestamp("2021-04-01")),
    "third Fridays": (dates("2020-01-01", "WOM-3FRI"), Timestamp("2022-07-15")),
    "quarter starts": (dates("2000-01-01", "QS"), Timestamp("2007-07-01")),
    "quarter ends": (dates("2000-02-29", offsets.MonthEnd(3)), Timestamp("2007-08-31")),
    "middles of years": (dates("1985-07-01", offsets.YearBegin(month=7)), Timestamp("2015-07-01")),
    "five-yearly dates": (dates("1870-12-31", offsets.YearEnd(5)), Timestamp("2020-12-31")),
    **{
        f"month starts as {spelling}": (MONTH_STARTS.strftime(spelling), NEXT_START)
        for spelling in [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d%b%Y",
            "%d-%b-%y",
            "%B %d, %Y",
            "%a, %d %b %Y",
            "%d/%m/%y",
            "%Y-%m-%d %H:%M:%S",
            "%m/%d/%Y %I:%M %p",
        ]
    },
    "month ends, day first": (MONTH_ENDS.strftime("%d/%m/%Y"), NEXT_END),
    "month ends, month first": (MONTH_ENDS.strftime("%m/%d/%Y"), NEXT_END),
    "dates and text": ([d if d.month % 2 else f"{d:%d/%m/%Y}" for d in MONTH_ENDS], NEXT_END),
    "weeks": (dates("2021-01-01", "W-FRI"), Timestamp("2021-07-30")),
    "four weeks": (dates("2021-01-01", "4W-FRI"), Timestamp("2023-04-21")),
    "weeks with a holiday": (moved(dates("2021-01-01", "W-FRI"), 29, -1), Timestamp("2021-07-30")),
    "ISO weeks": (dates("2020-11-02", "W-MON").strftime("%G-W%V"), Timestamp("2021-05-31")),
    **{
        f"weeks as {spelling}": (MONDAYS.strftime(spelling), Timestamp("2021-05-31"))
        for spelling in ["%G%V", "%G-%V", "%G/%V", "W%V %G", "Week %V, %G", "%G KW%V"]
    },
    "week numbers to the year's end": (range(201923, 201953), Timestamp("2019-12-30")),
    "week numbers across it": (
        [*range(201825, 201853), 201901, 201902],
        Timestamp("2019-01-14"),
    ),
    "epidemiological weeks": (EPI_WEEKS, Timestamp("2015-04-26")),
    "epidemiological weeks as text": (
        [f"{week // 100}-W{week % 100:02}" for week in EPI_WEEKS],
        Timestamp("2015-04-26"),
    ),
    "epidemiological 2015": (
        [*range(201540, 201553), *range(201601, 201618)],
        Timestamp("2016-05-01"),
    ),
    "weeks as decimals": (np.arange(201923, 201953) / 100, Timestamp("2019-12-30")),
    "days of the year": (range(2019336, 2019366), Timestamp("2020-01-01")),
    "hours as numbers": (
        dates("2019-12-30 18:00", "60min").strftime("%Y%m%d%H").astype("int64"),
        Timestamp("2020-01-01"),
    ),
    "six-digit counter": (range(200080, 200110), 200110),
    "serial month starts": (serial(MONTH_STARTS), NEXT_START),
    "serial month ends as text": (serial(MONTH_ENDS).astype(float).astype(str), NEXT_END),
    "serial quarters": (serial(dates("2000-01-01", "QS")), Timestamp("2007-07-01")),
    "serial years": (serial(dates("1985-01-01", "YS")), Timestamp("2015-01-01")),
    "serial trading days": (serial(TRADING_DAYS), Timestamp("2021-04-23")),
    "five-digit counter": (range(42370, 42400), 42400),
    "six hours on the wall": (
        wall("2021-03-25", 6, "Europe/Paris"),
        Timestamp("2021-04-01 12:00", tz="Europe/Paris"),
    ),
    "twelve hours on the wall, in autumn": (
        wall("2021-10-30 08:00", 12, "America/New_York"),
        Timestamp("2021-11-14 08:00", tz="America/New_York"),
    ),
    "two hours on the wall": (
        wall("2021-03-27", 2, "Europe/Paris"),
        Timestamp("2021-03-29 12:00", tz="Europe/Paris"),
    ),
    "six hours on the wall, as text": (
        wall("2021-03-25", 6, "Europe/Paris").astype(str),
        Timestamp("2021-04-01 12:00"),
    ),
    "days": (DAYS.strftime("%d/%m/%Y"), Timestamp("2021-04-09")),
    "daily periods": (DAYS.to_period(), Period("2021-04-09")),
    "business days": (dates("2021-03-01", "B"), Timestamp("2021-04-12")),
    "trading days": (TRADING_DAYS, Timestamp("2021-04-23")),
    "trading days as periods": (TRADING_DAYS.to_period("D"), Timestamp("2021-04-23")),
    "Sunday to Thursday": (dates("2021-03-07", SUNDAY_TO_THURSDAY), Timestamp("2021-04-18")),
    "days in a time zone": (PARIS, NEXT_IN_PARIS),
    "days in a zoneinfo zone": (PARIS.tz_convert(ZoneInfo("Europe/Paris")), NEXT_IN_PARIS),
    "days at a fixed offset": (PARIS.tz_convert(dt.timezone(dt.timedelta(hours=1))), NEXT_IN_PARIS),
    "days across summer time": (
        dates("2021-03-10", "D", tz="Europe/Paris"),
        Timestamp("2021-04-09", tz="Europe/Paris"),
    ),
    "text across summer time": (
        DAYS.tz_localize("Europe/Paris").astype(str),
        Timestamp("2021-04-09"),
    ),
    "hours across summer time": (
        dates("2021-10-30 12:00", offsets.Hour(), tz="Europe/Paris"),
        Timestamp("2021-10-31 17:00", tz="Europe/Paris"),
    ),
    "text in UTC": (DAYS.strftime("%Y-%m-%dT06:30:00Z"), Timestamp("2021-04-09 06:30", tz="UTC")),
}


def skipping(labels, *positions):
    return pd.Index(labels).delete(list(positions))


# name: (labels, words of the message)
REFUSED = {
    "skipped year": (skipping(range(1985, 2016), 5), "skip 1 period: 1990"),
    "skipped years": (skipping(range(1985, 2018), 5, 6, 20), "skip 3 periods: 1990, 1991, 2005"),
    "skipped five years": (skipping(range(1865, 2020, 5), 3), "skip 1 period: 1880"),
    "skipped fraction": (skipping(1990 + np.arange(31) / 4, 3), "skip 1 period: 1990.75"),
    "skipped quarter": (
        skipping(pd.period_range("1995Q2", periods=31, freq="Q").astype(str), 2),
        "1 period: 1995Q4",
    ),
    "skipped month end": (
        skipping(pd.date_range("2000", periods=31, freq=offsets.MonthEnd()), 1),
        "period: 2000-02-29",
    ),
    "skipped month, day first": (
        skipping(pd.date_range("2000", periods=31, freq="MS").strftime("%d/%m/%Y"), 4),
        "skip 1 period: 2000-05-01",
    ),
    "skipped coded month": ([*(MONTHS.year * 100 + MONTHS.month)[:-1], 200105], "period: 2001-04"),
    "skipped week": (skipping(pd.date_range("2021", periods=31, freq="W-FRI"), 2), ": 2021-01-15"),
    "skipped day": (skipping(pd.date_range("2021", periods=31), 9), "skip 1 period: 2021-01-10"),
    "skipped hour": (skipping(pd.date_range("2021", periods=31, freq="60min"), 9), "01 09:00"),
    "skipped month of trading": (
        skipping(pd.bdate_range("2021-03-01", periods=50), *range(10, 30)),
        "20 periods: 2021-03-15",
    ),
    "mistyped year": ([*range(1985, 2014), 20140], "skip 18126 periods: 2014"),
    "uneven numbers": (np.arange(T) ** 2, "not evenly spaced"),
    "uneven floats": (np.sqrt(np.arange(T)), "not evenly spaced"),
    "uneven dates": (DAYS[0] + pd.to_timedelta(np.arange(T) ** 2, unit="D"), "not evenly spaced"),
    "skipped serial date": (
        skipping(serial(pd.date_range("2016", periods=31, freq="MS")), 4),
        "skip 1 period: 2016-05-01.*spreadsheet dates",
    ),
    "skipped large count": (skipping(range(30000, 30031), 4), "skip 1 period: 30004"),
    "skipped week number": (
        skipping([*range(201830, 201853), *range(201901, 201909)], 3),
        "2018-08-13",
    ),
    "skipped week 53": ([*range(202030, 202053), *range(202101, 202108)], "period: 2020-12-28"),
    "skipped ISO week 53": (
        skipping(pd.date_range("2015-10-05", periods=31, freq="W-MON").strftime("%G-W%V"), 12),
        "period: 2015-12-28",
    ),
    "week 53 of no calendar": (range(201924, 201954), "201953 is no ISO week"),
    "week 0": ([*range(201830, 201853), *range(201900, 201907)], "201900 is no ISO week"),
    "month 13": ([*MONTHS.astype(str)[:-1], "2000-13"], "'2000-13' cannot be read"),
    "trading hours": (
        bars(["09:30", "10:00", "10:30", "11:00", "11:30", "12:00"]),
        "trading hours",
    ),
    "a lunch break": (bars(["09:00", "10:00", "11:00", "13:00", "14:00"]), "trading hours.*nights"),
    "round the clock": (bars(["00:00", "06:00", "12:00", "18:00"]), "trading hours.*weekends"),
    "local hours without a zone": (
        dates("2021-03-27 12:00", "60min", tz="Europe/Paris").tz_localize(None),
        "summer time.*tz_localize",
    ),
    "skipped wall-clock step": (
        skipping(pd.date_range("2021-03-25", periods=31, freq="360min").tz_localize("CET"), 20),
        "skip 1 period: 2021-03-30 00:00",
    ),
    "day or month first": (
        [f"01/07/{year}" for year in YEARS],
        "ambiguous.*1985-07-01.*1985-01-07",
    ),
    "both orders": (
        ["13/01/2000", "01/14/2000", *DAYS[2:].astype(str)],
        "'01/14/2000' does not go",
    ),
    "years and quarters": (["1995", *quarters("{y}Q{q}")[1:]], "mix frequencies.*'1995Q3'"),
    "impossible date": (["2021-02-30", *DAYS[1:].astype(str)], "'2021-02-30' cannot be read"),
    "a total": ([*YEARS[:-1], "Total"], "'Total' cannot be read as time.*drop the line"),
    "words": ([f"wave {t}" for t in range(T)], "'wave 0'.*cannot be read as time"),
    "missing year": ([*YEARS[:-1], np.nan], "time label is missing"),
    "missing date": (DAYS[:-1].insert(3, pd.NaT), "time label is missing"),
    "infinite": ([*YEARS[:-1], np.inf], "inf is too large"),
    "repeated year": ([*YEARS[:-1], 1990], "repeat.*1990"),
    "repeated in two spellings": ([*quarters("{y}Q{q}")[:-1], "1995-q2"], "repeat.*1995Q2"),
    "zone on some": (
        [*DAYS[:-1], DAYS[-1].tz_localize("UTC")],
        "some of the dates have a time zone",
    ),
}


@pytest.mark.parametrize("name", READABLE)
def test_every_form_sorts_and_continues(name):
    labels, following = READABLE[name]
    frame = wide(pd.Index(labels))
    panels = [
        read_panel(frame),
        read_panel(frame.iloc[SHUFFLE]),
        read_panel(VALUES[::-1], dates=frame.index[::-1]),
        from_long(long(labels)),
    ]
    for panel in panels:
        np.testing.assert_array_equal(panel.values, VALUES)
        assert panel.labels.time_index(T, T + 1)[0] == following


@pytest.mark.parametrize("name", READABLE)
def test_exog_append_and_position_take_the_same_spelling(name):
    frame = wide(pd.Index(READABLE[name][0]))
    oil = pd.Series(OIL, frame.index).iloc[SHUFFLE]
    early = read_panel(frame.iloc[:27], oil)
    np.testing.assert_array_equal(early.labels.future_exog(oil, 2)[:, 0], OIL[27:29])
    whole = early.append(frame.iloc[27:28], oil).append(frame.iloc[:27:-1], oil)
    np.testing.assert_array_equal(whole.values, VALUES)
    np.testing.assert_array_equal(whole.exog[:, 0], OIL)
    if name != "days":  # on its own, 07/04/2021 is either of two days of a daily series
        assert [early.labels.position(frame.index[at]) for at in (14, 28)] == [14, 28]


@pytest.mark.parametrize("name", READABLE)
def test_time_survives_json(name):
    labels = read_panel(wide(pd.Index(READABLE[name][0]))).labels
    loaded = load_labels(json.loads(json.dumps(dump_labels(labels), allow_nan=False)))
    before, after = labels.time_index(0, T + 40), loaded.time_index(0, T + 40)
    assert after.tolist() == before.tolist()
    assert after.astype(str).tolist() == before.astype(str).tolist()
    assert getattr(after, "freq", None) == getattr(before, "freq", None)


@pytest.mark.parametrize("name", REFUSED)
def test_unusable_time_is_named(name):
    labels, words = REFUSED[name]
    with pytest.raises(ValueError, match=words):
        read_panel(wide(pd.Index(labels)))
    with pytest.raises(ValueError, match=words):
        from_long(long(labels))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (TRADING_DAYS, "trading days, with 2 holidays (the first on 2021-04-02)"),
        (MONTH_STARTS.strftime("%b-%y"), "Two-digit years were read as 1998 to 2001"),
        (MONTHS.year * 100 + MONTHS.month, "199811 was read as 1998-11"),
        (serial(MONTH_STARTS), "spreadsheet dates: 36100 is 1998-11-01"),
        (EPI_WEEKS, "201440 was read as a week. The weeks fit the epidemiological calendar"),
        (READABLE["last trading days"][0], "day of the month varies"),
    ],
)
def test_an_interpretation_is_noted(labels, words):
    (note,) = read_panel(wide(labels)).notes
    assert words in note


@pytest.mark.parametrize("labels", [YEARS, QUARTERS, MONTH_ENDS, BUSINESS_DAYS, PARIS])
def test_regular_time_comes_back_unchanged(labels):
    for panel in read_panel(stacked(labels)), read_panel(stacked(labels).swaplevel()):
        assert panel.to_frame().index.equals(labels)
        assert panel.notes == ()


def test_dates_without_freq_gain_it_and_the_users_index_does_not():
    frame = wide(pd.DatetimeIndex(list(MONTH_ENDS)))
    assert read_panel(frame).to_frame().index.freq == offsets.MonthEnd()
    assert frame.index.freq is None


@pytest.mark.parametrize(
    ("labels", "freq", "following"),
    [
        (MONTH_ENDS, "M", NEXT_END),
        (MONTH_ENDS, "ME", NEXT_END),
        (MONTH_STARTS, "M", NEXT_START),
        (range(42370, 42400), "D", Timestamp("2016-01-31")),
        (wall("2021-03-25", 6, "CET"), "6h", Timestamp("2021-04-01 12:00", tz="CET")),
        (QUARTERS, "Q", NEXT_QUARTER),
        (YEARS, "A", Period("2015")),
        (YEARS, "YE", Period("2015")),
        (TRADING_DAYS, "B", Timestamp("2021-04-23")),
        (
            TRADING_DAYS,
            offsets.CustomBusinessDay(holidays=["2021-04-02", "2021-04-05", "2021-04-23"]),
            Timestamp("2021-04-26"),
        ),
    ],
)
def test_freq_in_old_and_new_spellings(labels, freq, following):
    found = read_panel(wide(labels), freq=freq).labels
    for each in found, load_labels(json.loads(json.dumps(dump_labels(found)))):
        assert each.time_index(T, T + 1)[0] == following


@pytest.mark.parametrize(
    ("labels", "freq", "words"),
    [
        (MONTH_ENDS, "Q", "does not fit"),
        (YEARS, "M", "does not fit"),
        (pd.RangeIndex(T), "D", "does not fit"),
        (DAYS, "fortnightly", "not a frequency"),
        (DAYS, 12, "not a frequency"),
    ],
)
def test_a_wrong_freq_is_refused(labels, freq, words):
    with pytest.raises(ValueError, match=words):
        read_panel(wide(labels), freq=freq)


def test_dates_override_an_irregular_index():
    panel = read_panel(wide(np.arange(T) ** 2), dates=range(T))
    assert panel.labels.time_index(T - 1, T + 1).tolist() == [T - 1, T]


def test_a_dateutil_zone_is_saved_by_name():
    try:
        time = PARIS.tz_convert(tz.gettz("Europe/Paris"))
        time.tz_localize(None)
    except AttributeError:
        pytest.skip("these versions of pandas and dateutil do not work together")
    assert dump_labels(read_panel(wide(time)).labels)["time"]["zone"] == "dateutil/Europe/Paris"


def test_numbers_up_to_12_are_months_unless_weeks_are_called_for():
    frame = wide().iloc[:12].set_axis(range(201901, 201913))
    assert read_panel(frame).labels.time_index(12, 13)[0] == Period("2020-01")
    assert read_panel(frame, freq="W").labels.time_index(12, 13)[0] == Timestamp("2019-03-25")
    with pytest.raises(ValueError, match="expected 2020-01"):
        read_panel(frame).append(frame.iloc[:1].set_axis([202002]))


def test_append_across_a_change_of_the_clocks():
    frame = wide(wall("2021-03-25", 6, "Europe/Paris"))
    labels = read_panel(frame.iloc[:10]).append(frame.iloc[10:]).labels
    assert labels.time_index(0, T).tolist() == frame.index.tolist()
    assert labels.time_index(T + 1000, T + 1001)[0].hour == 12


def test_a_position_is_not_taken_for_a_serial_date():
    hours = pd.date_range("2016-01-01", periods=T, freq="60min")
    assert read_panel(wide(hours)).labels.position(42371) == 42371
