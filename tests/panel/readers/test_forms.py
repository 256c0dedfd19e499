"""Each ordinary form of values, keys and regressors gives the clean panel."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from panel_samples import (
    COLUMNS,
    OIL,
    QUARTERS,
    ROWS,
    SHUFFLE,
    VALUES,
    YEARS,
    T,
    data_array,
    european,
    from_long,
    long,
    melted,
    stacked,
    typed,
    wide,
    with_blank_line,
    with_column,
    written,
)

from statsmodels_mar.panel import read_panel

# name: (reader, words of a note or None if there must be no note)
CLEAN = {
    "array": (lambda: read_panel(VALUES), None),
    "Fortran array": (lambda: read_panel(np.asfortranarray(VALUES)), None),
    "big-endian array": (lambda: read_panel(VALUES.astype(">f8")), None),
    "nested lists": (lambda: read_panel(VALUES.tolist()), None),
    "object array": (lambda: read_panel(VALUES.astype(object)), None),
    "text array": (lambda: read_panel(VALUES.astype(str)), None),
    "bytes array": (lambda: read_panel(VALUES.astype(bytes)), None),
    "masked array, nothing masked": (lambda: read_panel(np.ma.array(VALUES)), None),
    "DataArray": (lambda: read_panel(data_array()), None),
    "DataArray, time last": (lambda: read_panel(data_array().transpose(..., "year")), None),
    "DataArray, no coordinates": (lambda: read_panel(xr.DataArray(VALUES)), None),
    "wide": (lambda: read_panel(wide()), None),
    "wide, by variable": (lambda: read_panel(wide().iloc[:, [0, 2, 4, 1, 3, 5]]), None),
    "wide, as text": (lambda: read_panel(wide().astype(str)), None),
    "wide, nullable": (lambda: read_panel(wide().astype("Float64")), None),
    "wide, flat pairs": (
        lambda: read_panel(wide().set_axis(wide().columns.to_flat_index(), axis=1)),
        None,
    ),
    "wide, blank line": (lambda: read_panel(with_blank_line(wide())), None),
    "wide, unused level": (lambda: read_panel(with_column(("FR", "m3"), 1.0).iloc[:, :6]), None),
    "wide, empty column": (
        lambda: read_panel(with_column(("Unnamed: 7_level_0", "Unnamed: 7_level_1"), np.nan)),
        "1 empty column",
    ),
    "wide, r and R": (lambda: read_panel(wide(columns=["r", "R"])), "'r', 'R' differ only by"),
    "(entity, time)": (lambda: read_panel(stacked()), None),
    "(time, entity)": (lambda: read_panel(stacked().swaplevel()), None),
    "(entity, time), unnamed": (lambda: read_panel(stacked().rename_axis([None, None])), None),
    "(number, year), unnamed": (
        lambda: read_panel(
            long(rows=[1, 2, 3]).set_index(["country", "year"]).rename_axis([None] * 2)
        ),
        "1985, 1986 and 28 more was taken as time",
    ),
    "(entity, time), text column": (lambda: read_panel(stacked().assign(unit="%")), "'unit'"),
    "long": (lambda: from_long(long()), None),
    "long, keys in the index": (lambda: from_long(stacked()), None),
    "long, repeated index": (lambda: from_long(long().set_axis([0] * 3 * T)), None),
    "long, by period": (lambda: from_long(long().sort_values("year", kind="stable")), None),
    "long, padded header": (lambda: from_long(long().rename(columns={"year": " Year"})), None),
    "long, blank line": (lambda: from_long(with_blank_line(long())), None),
    "long, line of spaces": (
        lambda: from_long(with_blank_line(long()).astype(object).fillna(" ")),
        None,
    ),
    "melted": (lambda: from_long(melted(), columns="variable", values="value"), None),
    "melted, values implied": (lambda: from_long(melted(), columns="variable"), None),
    "melted Series": (
        lambda: from_long(
            melted().set_index(["country", "year", "variable"])["value"], columns="variable"
        ),
        None,
    ),
    "unused categories": (
        lambda: from_long(long().astype({"country": pd.CategoricalDtype(["FR", *sorted(ROWS)])})),
        None,
    ),
    "numeric entities": (lambda: from_long(long(rows=[840, 276, 392])), None),
    "tuple entities": (lambda: from_long(long(rows=[("a", 1), ("a", 2), ("b", 1)])), None),
    "non-ASCII entities": (lambda: from_long(long(rows=["Türkiye", "日本", "Côte"])), None),
    **{
        f"dtype {dtype}": (lambda dtype=dtype: from_long(typed(dtype)), None)
        for dtype in [
            "Float64",
            "float64[pyarrow]",
            "object",
            "str",
            "string",
            "category",
            "Sparse[float]",
        ]
    },
    "Arrow throughout": (lambda: from_long(long().convert_dtypes(dtype_backend="pyarrow")), None),
    "Decimal": (lambda: from_long(written(lambda x: Decimal(str(x)))), None),
    "padded text": (lambda: from_long(written(" {}\u00a0".format)), None),
    "exponents": (lambda: from_long(written("{:+.6E}".format)), None),
    "minus signs": (lambda: from_long(written(lambda x: str(x).replace("-", "\u2212"))), None),
    "brackets": (lambda: from_long(written(lambda x: f"({-x})" if x < 0 else x)), None),
    "decimal commas": (
        lambda: from_long(written(lambda x: str(x).replace(".", ","))),
        "Decimal commas",
    ),
    "thousands commas": (lambda: from_long(written("{:,.2f}".format)), "Thousands separators"),
    "thousands points": (
        lambda: from_long(written(european)),
        "Decimal commas were read in 'gdp', 'cpi'",
    ),
    "thousands spaces": (
        lambda: from_long(written(lambda x: european(x).replace(".", "\u202f"))),
        "commas",
    ),
    "thousands apostrophes": (
        lambda: from_long(written(lambda x: f"{x:,}".replace(",", "'"))),
        None,
    ),
    "percent signs": (lambda: from_long(written("{}%".format)), "Percent or currency signs"),
    "dollar signs": (lambda: from_long(written("${:,.2f}".format)), "Percent or currency signs"),
    "text column": (
        lambda: from_long(long().assign(source="IMF")),
        "'source': it does not hold numbers",
    ),
    "date column": (lambda: from_long(long().assign(seen=pd.Timestamp("2020"))), "'seen'"),
    "flag column": (lambda: from_long(long().assign(revised=True)), "'revised'"),
    "empty column": (lambda: from_long(long().assign(remark=np.nan)), "'remark': it is empty"),
    "saved index": (lambda: from_long(long().reset_index()), "'index': it numbers the lines"),
    "saved index with gaps": (
        lambda: from_long(long().assign(**{"Unnamed: 0": range(0, 6 * T, 2)})),
        "numbers the lines",
    ),
    "line number": (lambda: from_long(long().assign(nr=range(1, 3 * T + 1))), "'nr': it numbers"),
    "stray column, values named": (lambda: from_long(long().assign(x=1.5), values=COLUMNS), None),
}

EXOG = {
    "array": lambda: read_panel(VALUES, OIL),
    "list": lambda: read_panel(wide(), OIL.tolist()),
    "dict": lambda: read_panel(wide(), {"oil": OIL}),
    "default index": lambda: read_panel(wide(), pd.Series(OIL)),
    "array beside shuffled lines": lambda: read_panel(wide().iloc[SHUFFLE], OIL[SHUFFLE]),
    "dated, beside an array": lambda: read_panel(VALUES, pd.Series(OIL, QUARTERS)),
    "longer": lambda: read_panel(wide(), pd.Series([0, *OIL, np.nan], range(1984, 2016))),
    "counted from 0 like the panel": lambda: read_panel(wide(range(T)), pd.Series([*OIL, 0])),
    "numbers named as the time": lambda: read_panel(
        wide(pd.RangeIndex(1, T + 1, name="t")), pd.DataFrame({"t": range(T + 1), "oil": [0, *OIL]})
    ),
    "with a footer": lambda: read_panel(wide(), pd.Series([*OIL, None], [*YEARS, "Source: EIA"])),
    "time as a column": lambda: read_panel(
        wide(), pd.DataFrame({"year": YEARS[::-1], "oil": OIL[::-1]})
    ),
    "dates for years": lambda: read_panel(
        wide(), pd.Series(OIL, pd.to_datetime(YEARS.astype(str)))
    ),
    "dates for quarters": lambda: read_panel(
        wide(QUARTERS), pd.Series(OIL, QUARTERS.to_timestamp())
    ),
    "quarters for dates": lambda: read_panel(
        wide(QUARTERS.to_timestamp()), pd.Series(OIL, QUARTERS)
    ),
    "ends for starts": lambda: read_panel(
        wide(QUARTERS.to_timestamp()), pd.Series(OIL, QUARTERS.to_timestamp(how="end").normalize())
    ),
    "decimal commas": lambda: read_panel(wide(), pd.Series(OIL, YEARS).map(european)),
    "DataArray": lambda: read_panel(data_array(), xr.DataArray(OIL, {"year": YEARS})[::-1]),
    "(entity, time)": lambda: read_panel(stacked(), pd.Series(np.tile(OIL, 3), stacked().index)),
    "column name": lambda: from_long(long().assign(oil=np.tile(OIL, 3)), exog="oil"),
    "column filled for one entity": lambda: from_long(
        long().assign(oil=pd.Series(OIL)), exog=["oil"]
    ),
    "the column itself": lambda: from_long(
        x := long().assign(oil=np.tile(OIL, 3)), exog=x[["oil"]]
    ),
    "named like a variable": lambda: from_long(long(), exog=pd.Series(OIL, YEARS, name="gdp")),
    "dated, beside long": lambda: from_long(long(), exog=pd.Series(OIL, YEARS)[::-1]),
}


@pytest.mark.parametrize("name", CLEAN)
def test_form_gives_the_clean_panel(name):
    read, words = CLEAN[name]
    panel = read()
    np.testing.assert_array_equal(panel.values, VALUES)
    assert panel.values.dtype == np.float64
    assert panel.values.flags.c_contiguous
    assert not panel.values.flags.writeable
    assert panel.to_frame().shape == (T, 6)
    assert words in " ".join(panel.notes) if words else panel.notes == ()


@pytest.mark.parametrize("name", EXOG)
def test_exog_is_aligned(name):
    panel = EXOG[name]()
    np.testing.assert_array_equal(panel.values, VALUES)
    np.testing.assert_array_equal(panel.exog, OIL[:, None])


@pytest.mark.parametrize("dtype", ["int16", "uint8", "bool", "float32", "float16"])
def test_narrow_types_become_floats(dtype):
    values = (abs(VALUES) % 100 // 3).astype(dtype)
    frame = pd.DataFrame(values.reshape(T, -1), columns=wide().columns)
    for panel in read_panel(values), read_panel(frame):
        assert panel.values.dtype == np.float64
        np.testing.assert_array_equal(panel.values, values)


def test_drop_trims_both_ends_of_endog_and_exog():
    oil = pd.Series(OIL, YEARS)[:-1]
    panel = from_long(long().drop([30, 31]), exog=oil, missing="drop")
    np.testing.assert_array_equal(panel.values, VALUES[2:-1])
    np.testing.assert_array_equal(panel.exog[:, 0], OIL[2:-1])
    assert panel.labels.time_index(0, 28).tolist() == list(range(1987, 2015))
    assert panel.notes == ("Dropped 3 incomplete periods: 1985 to 1986 and 2014.",)


def test_labels_keep_their_order_of_first_appearance():
    labels = from_long(long()[::-1], values=["cpi", "gdp"]).labels
    assert labels.names[:3] == ["JP_cpi", "JP_gdp", "DE_cpi"]
    assert labels.rows.name == "country"


def test_the_panel_does_not_follow_later_edits():
    array, frame = VALUES.copy(), wide(YEARS.copy())
    panels = read_panel(array), read_panel(frame)
    array[0] = frame.iloc[0] = 0
    frame.index.name = "renamed"
    for panel in panels:
        copy = panel.to_frame()
        copy.iloc[1] = 0
        copy.index.name, copy.columns.names = "mine", ["a", "b"]
        np.testing.assert_array_equal(panel.values, VALUES)
    pd.testing.assert_frame_equal(panels[1].to_frame(), wide())


def test_a_memory_map_is_checked_but_not_copied(tmp_path):
    mapped = np.memmap(tmp_path / "panel", "float32", "w+", shape=(9000, 3, 2))
    mapped[:] = np.random.default_rng(0).normal(size=mapped.shape)
    for view in mapped, mapped[5:, ::2], np.asarray(mapped):
        panel = read_panel(view)
        panel.check_series()
        assert np.shares_memory(panel.values, mapped)
        assert panel.values.dtype == np.float32
    assert mapped.flags.writeable
    assert read_panel(mapped.copy()).values.dtype == np.float64
    mapped[8999, 2, 1] = np.nan
    assert np.shares_memory(read_panel(mapped, missing="drop").values, mapped)
    with pytest.raises(ValueError, match=r"\('r2', 'c1'\) in period 8999"):
        read_panel(mapped)


def test_exog_of_a_higher_frequency_is_noted():
    monthly = pd.Series(np.arange(100.0), pd.date_range("1995-04", periods=100, freq="MS"))
    panel = read_panel(wide(QUARTERS.to_timestamp()), monthly)
    np.testing.assert_array_equal(panel.exog[:, 0], np.arange(0, 3 * T, 3))
    assert panel.notes == ("Ignored 58 rows of exog between the panel's periods.",)
