"""A plain frame of series is one row; a frame that only looks like one is refused."""

import io

import numpy as np
import pandas as pd
import pytest
from panel_samples import MONTHS, QUARTERS, VALUES, YEARS, T, european, long, melted, wide
from statsmodels.tools.sm_exceptions import ValueWarning

from statsmodels_mar import MatrixAR
from statsmodels_mar.panel import read_panel

RNG = np.random.default_rng(3)


def plain(time=YEARS):
    return wide(time)["US"].rename_axis(columns=None)


def from_csv(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def coded(**names):
    """A long frame of numbers only, whose column names give nothing away."""
    data = long(np.arange(1, T + 1), rows=[17, 4, 230])
    return data.rename(columns={"country": "firma", "year": "welle"} | names)


SAME_NUMBERS = {
    "years": plain,
    "periods": lambda: plain(QUARTERS),
    "text dates, newest first": lambda: plain(MONTHS.strftime("%b %Y")).iloc[::-1],
    "no time": lambda: plain().reset_index(drop=True),
    "text numbers": lambda: plain().apply(lambda column: column.map(european)),
    "footer": lambda: from_csv(plain().to_csv() + "Source: IMF,,\n", index_col=0),
    "trailing separator": lambda: from_csv(plain().to_csv().replace("\n", ",\n"), index_col=0),
    "spaces": lambda: from_csv(plain().to_csv().replace(",", ", "), index_col=0),
    "one level of a MultiIndex": lambda: plain().set_axis(
        pd.MultiIndex.from_arrays([YEARS]), axis=0
    ),
}


@pytest.mark.parametrize("case", SAME_NUMBERS)
def test_a_plain_frame_is_one_row(case):
    data = SAME_NUMBERS[case]()
    before = data.copy()
    panel = read_panel(data)
    np.testing.assert_allclose(panel.values, VALUES[:, :1])
    assert panel.labels.names == panel.to_frame().columns.tolist() == ["gdp", "cpi"]
    assert "VAR" in panel.notes[0]
    assert data.equals(before)


def test_a_series_is_an_autoregression():
    series = plain()["gdp"]
    assert read_panel(series).to_frame().equals(series.to_frame())
    unnamed = read_panel(series.rename(None), dates=QUARTERS)
    assert unnamed.labels.names == ["y"] and "autoregression" in unnamed.notes[0]


SERIES_AFTER_ALL = {
    "counts": lambda: pd.DataFrame(RNG.poisson(3, (40, 12))),
    "dummies": lambda: pd.DataFrame(RNG.random((40, 3)) < 0.5),
    "a rate that only rises": lambda: plain().assign(rate=np.arange(T) // 7 / 4),
    "a growing stock": lambda: plain().assign(people=1800 + np.cumsum(RNG.integers(1, 9, T))),
    "time in a name": lambda: plain().round().set_axis(["time_deposits", "days"], axis=1),
    "temperature": lambda: plain().rename(columns={"gdp": "T"}),
    "maturities": lambda: pd.DataFrame(VALUES[:, :, 0], columns=[1, 2, 3]),
    "names in one row": lambda: plain().add_prefix("US_"),
    "names in no grid": lambda: plain().set_axis(["real_gdp", "core_cpi"], axis=1),
}


@pytest.mark.parametrize("case", SERIES_AFTER_ALL)
def test_series_that_resemble_keys_are_read(case):
    data = SERIES_AFTER_ALL[case]()
    np.testing.assert_array_equal(read_panel(data).values[:, 0], data.to_numpy(float))


# name: (frame, pattern of the message)
MISTAKES = {
    "long": (long, "'country' holds labels.*from_long"),
    "melted": (melted, "'country', 'variable' holds labels.*from_long"),
    "indexed by time": (lambda: long().set_index("year"), "repeats 1985.*from_long"),
    "indexed by entity": (lambda: long().set_index("country"), "repeats 'US'.*from_long"),
    "categories": (lambda: coded().astype({"firma": "category"}), "'firma'.*from_long"),
    "codes and years": (lambda: long(rows=[1, 2, 3]), "'year' seems to hold time.*from_long"),
    "codes and years by another name": (
        lambda: long(rows=[1, 2, 3]).rename(columns={"year": "jahr"}),
        "'jahr' seems to hold time.*from_long",
    ),
    "codes": (coded, "'firma', 'welle' seem to hold an entity and a period.*from_long"),
    "codes, shuffled and unbalanced": (
        lambda: coded().sample(70, random_state=0).reset_index(drop=True),
        "'firma', 'welle'.*from_long",
    ),
    "codes, short": (
        lambda: coded().query("welle < 5").reset_index(drop=True),
        "'firma', 'welle'.*from_long",
    ),
    "one entity": (lambda: long().iloc[:T], "'country' holds labels"),
    "years in a column": (lambda: plain().reset_index(), "'year'.*make it the index"),
    "years with a gap": (lambda: plain().drop(1990).reset_index(), "'year' seems to hold time"),
    "dates in a column": (
        lambda: plain(MONTHS.to_timestamp()).reset_index(),
        "'index' holds labels or dates.*index_col=0",
    ),
    "months as numbers": (
        lambda: plain().assign(ym=MONTHS.strftime("%Y%m").astype(int)),
        "'ym' seems to hold time",
    ),
    "seasons": (lambda: plain(QUARTERS).assign(quarter=QUARTERS.quarter), "'quarter' seems"),
    "line numbers": (
        lambda: from_csv(plain().reset_index(drop=True).to_csv()),
        "'Unnamed: 0' seems to hold time or line numbers",
    ),
    "transposed": (lambda: plain().T, r"frame\.T"),
    "two lines of header": (lambda: from_csv(wide().to_csv(), index_col=0), r"header=\[0, 1\]"),
    "semicolons": (lambda: from_csv(plain().to_csv(sep=";")), "sep=';'"),
    "repeated name": (lambda: plain().set_axis(["gdp", "gdp"], axis=1), "repeats 1 column"),
    "pairs among names": (
        lambda: plain().set_axis(pd.Index([("US", "gdp"), "cpi"], tupleize_cols=False), axis=1),
        "two column levels",
    ),
    "array": (lambda: VALUES[:, 0], r"pd\.DataFrame\(data\).*\(T, m, n\)"),
}


@pytest.mark.parametrize("case", MISTAKES)
def test_what_is_no_frame_of_series_is_refused(case):
    make, message = MISTAKES[case]
    with pytest.raises(ValueError, match=message):
        read_panel(make())


def test_the_advice_for_series_that_look_like_time_runs():
    data = plain().assign(month=RNG.integers(0, 99, T))
    with pytest.raises(ValueError) as refusal:
        read_panel(data)
    code = str(refusal.value).rpartition("say so with ")[2].rstrip(".")
    assert read_panel(eval(code, {"pd": pd, "data": data})).labels.shape == (1, 3)


@pytest.mark.parametrize("separator", ["_", ".", " ", " - ", ": "])
@pytest.mark.parametrize(
    ("rows", "columns"),
    [("US DE JP", "gdp cpi"), ("US DE JP", "real~gdp cpi"), ("New~York DE JP", "gdp cpi")],
)
def test_names_that_form_a_grid_are_split_by_the_line_in_the_warning(separator, rows, columns):
    rows, columns = ([x.replace("~", separator) for x in y.split()] for y in (rows, columns))
    wanted = wide(YEARS, rows, columns)
    data = wanted.set_axis(wanted.columns.map(separator.join), axis=1)
    with pytest.warns(ValueWarning, match="form a grid") as caught:
        assert repr(MatrixAR(data)).endswith("1 x 6>")
    assert caught[0].filename == __file__
    exec(str(caught[0].message).splitlines()[-1].strip(), {"data": data})
    assert MatrixAR(data).to_frame().equals(wanted)


@pytest.mark.parametrize("lines", [slice(0, 2), slice(1, 29, 3)])
def test_missing_values_are_named_and_the_code_selects_the_rest(lines):
    data = plain().assign(oil=VALUES[:, 1, 0])
    data.iloc[lines, 1] = np.nan
    with pytest.raises(ValueError, match="series: 'cpi' in period") as refusal:
        read_panel(data)
    assert "'all'" not in str(refusal.value) and "drop-rows" not in str(refusal.value)
    scope = {"data": data}
    exec(str(refusal.value).splitlines()[-1].strip(), scope)
    assert read_panel(scope["data"]).values.size >= 2 * T
