"""Calendars that break a count of periods, and panels with a pattern that is tied to them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas import offsets
from support import draw, factors, frame

PEAK = 10.0
TRUTH = factors(3, 2, 0.6, lean=1.0)
HOLIDAYS = pd.to_datetime(["2023-04-07", "2023-04-10", "2023-05-01", "2023-05-29", "2023-09-04"])


class Case(NamedTuple):
    """Dates, the season of each by pandas' own fields, and the shortest sample to fit."""

    index: pd.Index
    season: Callable
    least: int
    period: int | None = None
    #: Whether the dates alone, without `freq`, tell how they go on.
    inferable: bool = True


def week(index):
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return np.minimum(dates.isocalendar().week.to_numpy(int), 52)


def hour(index):
    return index.hour


def weekday(index):
    return index.day_of_week


def hour_of_week(index):
    return 24 * index.day_of_week + index.hour


def day_of_year(index):
    days = 100 * index.month + index.day
    return np.where(days == 229, 228, days)


def dates(start, periods, freq, tz=None):
    return pd.date_range(start, periods=periods, freq=freq, tz=tz)


BERLIN = "Europe/Berlin"
TRADING = offsets.CustomBusinessDay(holidays=HOLIDAYS)
GULF = offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu", holidays=HOLIDAYS)
OFFICE = offsets.CustomBusinessHour(start="09:00", end="12:00", holidays=HOLIDAYS)
CASES = {
    "hours": Case(dates("2023-03-20", 200, offsets.Hour()), hour, 100),
    "hours in spring": Case(dates("2023-03-20", 200, offsets.Hour(), BERLIN), hour, 100),
    "hours in autumn": Case(dates("2023-10-23", 200, offsets.Hour(), BERLIN), hour, 100),
    "hours as periods": Case(pd.period_range("2023", periods=150, freq=offsets.Hour()), hour, 100),
    "half hours": Case(
        dates("2023-03-26", 380, offsets.Minute(30), "Australia/Lord_Howe"),
        lambda index: 60 * index.hour + index.minute,
        300,
    ),
    "office hours": Case(dates("2023-03-01", 150, OFFICE), hour_of_week, 70, 15, False),
    "business days": Case(dates("2023-02-01", 80, offsets.BDay()), weekday, 30),
    "holidays": Case(dates("2023-02-20", 90, TRADING), weekday, 30, inferable=False),
    "holidays in a zone": Case(dates("2023-02-20", 90, GULF, BERLIN), weekday, 30, inferable=False),
    "days": Case(dates("2023-02-01", 80, "D"), weekday, 35),
    "days in a zone": Case(dates("2023-02-01", 80, "D", BERLIN), weekday, 35),
    "weeks": Case(dates("2016-01-04", 290, "W-MON"), week, 230),
    "weeks in a zone": Case(dates("2016-01-04", 290, "W-FRI", BERLIN), week, 230),
    "weeks as periods": Case(pd.period_range("2016-01-04", periods=290, freq="W"), week, 230),
    "months": Case(dates("2010-03", 80, "MS"), lambda index: index.month, 50),
    "month ends in a zone": Case(
        dates("2010-03", 80, offsets.MonthEnd(), BERLIN), lambda index: index.month, 50
    ),
    "quarters": Case(pd.period_range("2000Q2", periods=50, freq="Q"), lambda x: x.quarter, 24),
}


def peaked(index, at, seed=0):
    """Return a 3 x 2 panel of small noise, with `PEAK` added to the periods marked `at`."""
    noise = np.random.default_rng(seed).normal(0, 0.1, (len(index), 3, 2))
    return frame(noise + PEAK * np.asarray(at)[:, None, None], index)


def seasonal(index, seasons, seed=0, integrated=False):
    """Return a MAR(1), or its sum, plus a mean for each season; and the seasons' indicators."""
    indicators = np.equal.outer(np.asarray(seasons), pd.unique(np.asarray(seasons))) * 1.0
    means = np.random.default_rng(seed).normal(0, 8, (indicators.shape[1], 3, 2))
    x = draw(TRUTH, len(index), seed)
    x = x.cumsum(axis=0) if integrated else x
    return frame(5 + x + np.tensordot(indicators, means, 1), index), pd.DataFrame(indicators, index)


def as_read(data):
    """Return the data without the frequency of their dates, as a file gives them."""
    if isinstance(data.index, pd.PeriodIndex):
        return data
    return data.set_axis(pd.DatetimeIndex(list(data.index)))


def dateutil_zone(name):
    """Return dateutil's zone, or the usual one where pandas is too old for this dateutil."""
    try:
        pd.DatetimeIndex(["2000-01-01"], tz="UTC").tz_convert(f"dateutil/{name}").tz_localize(None)
    except AttributeError:
        return name
    return f"dateutil/{name}"
