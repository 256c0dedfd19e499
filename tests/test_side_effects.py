"""Asking for a result changes neither the model nor the settings of other libraries."""

import copy
import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib import cycler, pyplot
from matplotlib.colors import to_hex
from statsmodels.iolib.summary2 import summary_col
from support import SERIES, frame

from statsmodels_mar import MatrixAR, compare, datasets
from statsmodels_mar._frames import RoundedFrame

DATA = frame(SERIES[:80, :2, :2])
NAMES = ["US_gdp", "US_cpi", "DE_gdp", "DE_cpi"]


def test_a_models_names_are_its_own_and_stay():
    model = MatrixAR(DATA, pd.Series(np.cos(np.arange(80)), DATA.index, name="oil"))
    fits = [model.fit(1), model.fit(2)]
    fits[0].conf_int()
    with ThreadPoolExecutor(2) as pool:
        tables = list(pool.map(lambda fit: summary_col([fit]).tables[0], fits))
    assert ["A2[US,DE]" in table.index for table in tables] == [False, True]
    for other in model, copy.deepcopy(model), pickle.loads(pickle.dumps(model)):
        assert other.data.ynames == NAMES
        assert other.data.xnames == other.data.param_names == ["oil"]
    model.data.param_names = ["mine"]
    assert "A1[US,DE]" in summary_col(fits[:1]).tables[0].index
    assert model.data.param_names == ["mine"]


def test_showing_a_comparison_sets_no_option(monkeypatch):
    results = MatrixAR(DATA).fit(1)
    tables = [results.compare_var(), compare(results, MatrixAR(DATA).fit(1, "yw"))]
    # Every way to set an option looks it up here, and so would fail.
    monkeypatch.setattr("pandas._config.config._get_registered_option", None)
    with pytest.raises(TypeError):
        pd.set_option("display.width", 1)
    for table in tables:
        assert "aic" in repr(table) and "aic" in table._repr_html_()


@pytest.mark.parametrize("levels", [1, 2])
def test_a_rounded_frame_reads_as_pandas_would_write_it(levels):
    lines = [("a" * 70, "<b>"), ("c", "d")]
    index = pd.MultiIndex.from_tuples(lines, names=["model", "part"])
    index = index if levels == 2 else index.get_level_values(1)
    table = RoundedFrame({"llf": [-1.23456, 20.5], "note": ["x" * 60, "y"]}, index)
    text = pd.DataFrame(table).assign(llf=["-1.235", "20.500"]).to_string()
    assert [x.split() for x in repr(table).split("\n")] == [x.split() for x in text.split("\n")]
    assert f"<th>&lt;b&gt;</th><td>-1.235</td><td>{'x' * 60}</td>" in table._repr_html_()


def test_a_wide_rounded_frame_continues_below():
    table = RoundedFrame(np.full((2, 40), 0.5), ["first", "second"])
    lines = repr(table).split("\n")
    assert max(map(len, lines)) <= 160
    assert sum(line.count("0.500") for line in lines if line.startswith("second")) == 40


def test_edits_to_a_summary_are_printed():
    summary = MatrixAR(DATA).fit(1).summary()
    first, last = summary.tables[0], summary.tables[-1]
    first[1][1].data = "edited"
    last[0][1].data = 12345.678
    stub = last.pop()[0].data
    last.append(copy.copy(last[1]))
    for form in "as_text", "as_html", "as_latex", "as_csv":
        assert "edited" in getattr(summary, form)() and "12345.678" in getattr(summary, form)()
    body = pd.read_csv(io.StringIO(last.as_csv()), skiprows=1, nrows=len(last) - 1)
    assert stub not in body.iloc[:, 0].tolist()
    assert body.iloc[-1].equals(body.iloc[0])


@pytest.mark.parametrize(
    "style",
    ["seaborn-v0_8", {"axes.prop_cycle": cycler(ls=["-", "--", ":"]) * cycler(color="rgb")}],
)
def test_seven_countries_get_seven_colours_in_any_style(style):
    shares = MatrixAR(datasets.load_pwt().drop(columns="capital", level=1)).fit(1).fevd(4)
    with pyplot.style.context(style):
        before = dict(pyplot.rcParams)
        figure = shares.plot(by="row", rows=0, columns=0)
        assert dict(pyplot.rcParams) == before
    assert len({to_hex(area.get_facecolor()) for area in figure.axes[0].patches}) == 7
