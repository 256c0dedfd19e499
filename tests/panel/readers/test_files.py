"""The bundled panel, saved as people and spreadsheets save it and then read with pandas."""

import io

import numpy as np
import pandas as pd
import pytest

from statsmodels_mar import datasets
from statsmodels_mar.panel import read_long, read_panel

WIDE = datasets.load_pwt()
COUNTRIES = WIDE.columns.unique("country")
LONG = pd.concat({code: WIDE[code] for code in COUNTRIES}, names=["country"]).reset_index()
LONG_TEXT, WIDE_TEXT = LONG.to_csv(index=False), WIDE.to_csv()
TITLE = "Growth in the G7"


def long_csv(text, **options):
    return read_long(pd.read_csv(io.StringIO(text), **options), "year", "country")


def wide_csv(text, **options):
    options = {"header": [0, 1], "index_col": 0, **options}
    return read_panel(pd.read_csv(io.StringIO(text), **options))


def workbook(frame, read, **options):
    file = io.BytesIO()
    frame.to_excel(file, **options)
    return pd.read_excel(file, **read)


def long_workbook(frame, read=None, **options):
    return read_long(workbook(frame, read or {}, **options), "year", "country")


SAME = {
    "long": lambda: long_csv(LONG_TEXT),
    "long with its index": lambda: long_csv(LONG.to_csv()),
    "long, all as text": lambda: long_csv(LONG.to_csv(), dtype=str),
    "long, Arrow": lambda: long_csv(LONG.to_csv(), dtype_backend="pyarrow"),
    "long, decimal commas": lambda: long_csv(LONG.to_csv(sep=";", decimal=","), sep=";"),
    "long, spaces after commas": lambda: long_csv(LONG_TEXT.replace(",", ", ")),
    "long, trailing commas": lambda: long_csv(LONG_TEXT.replace("\n", ",\n")),
    "long, empty lines": lambda: long_csv(LONG_TEXT.replace("\nDEU,1951", "\n,,,,,\nDEU,1951")),
    "long with a footnote": lambda: long_csv(LONG_TEXT + "Source: PWT 10.0\n"),
    "long, header repeated": lambda: long_csv(
        LONG[:100].to_csv(index=False) + LONG[100:].to_csv(index=False)
    ),
    "long, keys as index": lambda: read_panel(
        pd.read_csv(io.StringIO(LONG_TEXT), index_col=[0, 1])
    ),
    "wide": lambda: wide_csv(WIDE_TEXT),
    "wide, newest first": lambda: wide_csv(WIDE[::-1].to_csv()),
    "wide, decimal commas": lambda: wide_csv(WIDE.to_csv(sep=";", decimal=","), sep=";"),
    "wide, trailing commas": lambda: wide_csv(WIDE_TEXT.replace("\n", ",\n")),
    "wide, empty lines": lambda: wide_csv(WIDE_TEXT + ("," * 28 + "\n") * 2),
    "wide, spaces after commas": lambda: wide_csv(WIDE_TEXT.replace(",", ", ")),
    "wide with a footnote": lambda: wide_csv(WIDE_TEXT + "Source: PWT 10.0\n"),
    "years across": lambda: read_panel(
        pd.read_csv(io.StringIO(WIDE.T.add_prefix("YR").to_csv()), index_col=[0, 1]).T
    ),
    "long workbook": lambda: long_workbook(LONG),
    "long workbook, from column C": lambda: long_workbook(LONG, index=False, startcol=2),
    "wide workbook": lambda: read_panel(workbook(WIDE, {"header": [0, 1], "index_col": 0})),
}

REFUSED = {
    "title": (lambda: long_csv(f"{TITLE}\n{LONG_TEXT}"), "title row.*skiprows"),
    "padded title": (lambda: long_csv(f"{TITLE},,,,,\n,,,,,\n{LONG_TEXT}"), "title row.*skiprows"),
    "semicolons": (lambda: long_csv(LONG.to_csv(sep=";")), "sep=';'"),
    "semicolons and commas": (lambda: long_csv(LONG.to_csv(sep=";", decimal=",")), "sep=';'"),
    "tabs": (lambda: long_csv(LONG.to_csv(sep="\t")), r"sep='\\t'"),
    "no header": (lambda: long_csv(LONG.to_csv(header=False)), "no column 'year'"),
    "a total": (lambda: long_csv(LONG_TEXT + "Total,,1,2,3,4\n"), "position 483.*totals"),
    "two files joined": (lambda: long_csv(LONG_TEXT * 2), "repeat 483 keys"),
    "cut short": (lambda: long_csv(LONG_TEXT[:-15]), r"\('USA', 'capital'\) in period 2019"),
    "commas after the data only": (
        lambda: long_csv(LONG_TEXT.replace("\n", ",\n").replace(",\n", "\n", 1)),
        "index_col=False",
    ),
    "wide with a title": (lambda: wide_csv(f"{TITLE}{',' * 28}\n{WIDE_TEXT}"), "title row"),
    "wide, semicolons": (lambda: wide_csv(WIDE.to_csv(sep=";")), "sep=';'"),
    "wide, one header line": (lambda: wide_csv(WIDE_TEXT, header=0), "two column levels"),
    "wide without index_col": (lambda: wide_csv(WIDE_TEXT, index_col=None), "index_col=0"),
    "wide with a mean": (lambda: wide_csv(WIDE_TEXT + "Mean" + ",1.5" * 28), "'Mean'"),
    "wide, merged header": (
        lambda: wide_csv(WIDE_TEXT.replace("CAN,CAN,CAN,CAN", "CAN,,,")),
        "merged cells",
    ),
    "workbook with a title": (lambda: long_workbook(LONG[:80], startrow=2), "title row"),
    "workbook, merged countries": (
        lambda: long_workbook(LONG[:80].set_index(["country", "year"])),
        "'country' label is missing.*ffill",
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_file_gives_the_bundled_panel(name):
    panel = SAME[name]()
    np.testing.assert_allclose(panel.values.reshape(69, 28), WIDE, rtol=1e-14)
    assert panel.labels.time_index(0, 70).tolist() == list(range(1951, 2021))
    assert panel.labels.series.tolist() == WIDE.columns.tolist()


@pytest.mark.parametrize("name", REFUSED)
def test_misread_file_is_explained(name):
    read, words = REFUSED[name]
    with pytest.raises(ValueError, match=words):
        read()


@pytest.mark.parametrize(
    ("load", "years", "names", "shape"),
    [
        (datasets.load_pwt, range(1951, 2020), ["country", "indicator"], (7, 4)),
        (datasets.load_grunfeld, range(1935, 1955), ["firm", "variable"], (11, 3)),
    ],
)
def test_bundled_panels_are_clean(load, years, names, shape):
    frame = load()
    panel = read_panel(frame)
    panel.check_series()
    assert (frame.index.name, frame.index.dtype) == ("year", "int64")
    assert frame.index.tolist() == list(years)
    assert (frame.columns.names, panel.labels.shape, panel.notes) == (names, shape, ())
    pd.testing.assert_frame_equal(panel.to_frame(), frame)


def test_bundled_values_are_in_their_places():
    assert datasets.load_grunfeld().loc[1936, ("General Motors", "invest")] == 391.8
    gdp = WIDE.xs("gdp", axis=1, level="indicator")
    assert (gdp.loc[2009] < -2).all()
    assert gdp.loc[1960:1969].mean().idxmax() == "JPN"
