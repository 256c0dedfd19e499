"""One small panel, in the forms that the tests of the readers start from."""

import numpy as np
import pandas as pd
import xarray as xr

from statsmodels_mar.panel import read_long

T = 30
ROWS, COLUMNS = ["US", "DE", "JP"], ["gdp", "cpi"]
VALUES = np.random.default_rng(0).normal(0, 2000, (T, 3, 2)).round(2)
OIL = np.random.default_rng(1).normal(50, 10, T).round(2)
YEARS = pd.Index(np.arange(1985, 1985 + T), name="year")
QUARTERS = pd.period_range("1995Q2", periods=T, freq="Q")
MONTHS = pd.period_range("1998-11", periods=T, freq="M")
MONTH_STARTS = pd.date_range("1998-11-01", periods=T, freq="MS")
MONTH_ENDS = pd.date_range("1998-11-30", periods=T, freq=pd.offsets.MonthEnd())
DAYS = pd.date_range("2021-03-10", periods=T)
BUSINESS_DAYS = pd.bdate_range("2021-03-10", periods=T)
TRADING_DAYS = pd.bdate_range("2021-03-10", periods=T + 2).delete([17, 18])
SHUFFLE = np.random.default_rng(2).permutation(T)


def wide(time=YEARS, rows=ROWS, columns=COLUMNS):
    series = pd.MultiIndex.from_product([rows, columns], names=["country", "variable"])
    return pd.DataFrame(VALUES.reshape(T, -1).copy(), index=time, columns=series)


def long(time=YEARS, rows=ROWS):
    """One line per country and period, country by country."""
    keys = {"country": [row for row in rows for _ in range(T)], "year": list(time) * 3}
    return pd.DataFrame(keys).assign(gdp=VALUES[:, :, 0].T.ravel(), cpi=VALUES[:, :, 1].T.ravel())


def melted():
    return long().melt(["country", "year"])


def stacked(time=YEARS):
    return long(time).set_index(["country", "year"])


def from_long(data, **options):
    return read_long(data, "year", "country", **options)


def edited(frame, line, column, cell):
    """Copy a frame with one cell replaced."""
    frame = frame.astype({column: object})
    frame.iloc[line, frame.columns.get_loc(column)] = cell
    return frame


def written(spell, frame=None):
    """Copy a long frame with its numbers turned into text."""
    frame = long() if frame is None else frame
    return frame.assign(**{name: frame[name].map(spell) for name in COLUMNS})


def data_array():
    return xr.DataArray(VALUES, {"year": YEARS, "country": ROWS, "variable": COLUMNS})


def european(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def typed(dtype):
    return long().astype(dict.fromkeys(COLUMNS, dtype))


def with_blank_line(frame):
    return frame.reindex([*frame.index[:5], np.nan, *frame.index[5:]])


def with_value(value, period=7):
    values = VALUES.copy()
    values[period, 1, 0] = value
    return values


def with_column(key, cells):
    frame = wide()
    frame[key] = cells
    return frame
