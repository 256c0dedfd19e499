"""Plots keep a page's proportions, say their units, and let no labels overlap."""

import inspect

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot
from overlaps import overlaps, shown_texts
from release.interface import public_objects
from shocks import with_2020
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, factors, flat, frame

from statsmodels_mar import MatrixAR
from statsmodels_mar.report.grids import Page

ROWS = ["_private", r"$\frac{a_$ 5%", "United Kingdom of Great Britain"]
COLUMNS = ["Gross domestic product, constant prices", "$x$"]
DAYS = pd.date_range("2020-01-01", periods=120)
PLOTS = {
    "coefs": lambda x, **size: x.plot_coefs(**size),
    "forecast": lambda x, **size: x.plot_forecast(**size),
    "acorr": lambda x, **size: x.plot_acorr(**size),
    "diagnostics": lambda x, **size: x.plot_diagnostics(**size),
    "irf": lambda x, **size: x.irf().plot(-1, alpha=[0.32, 0.05], beside=x, **size),
    "fevd": lambda x, **size: x.fevd().plot("row", **size),
    "history": lambda x, **size: x.historical_decomposition().plot(-1, start=-12, **size),
    "spillovers": lambda x, **size: x.connectedness().plot("series", **size),
    "backtest": lambda x, **size: x.model.backtest({"_a$b$": {}}, 116).plot(**size),
}

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")


def words(figure):
    return [" ".join(text.get_text().split()) for text in shown_texts(figure)]


@pytest.fixture(scope="module")
def awkward():
    """A fit with long labels, daily dates, adjacent outliers, and very large and small units."""
    x = with_2020(SERIES[:120, :, :2], 110) * [1e7, 1e-6]
    return MatrixAR(frame(x, DAYS, ROWS, COLUMNS)).fit(1, standardize=True)


def test_overlaps_are_found():
    figure = pyplot.figure()
    for x, text in ((0.5, "one"), (0.51, "two"), (0.99, "three")):
        figure.text(x, 0.5, text)
    assert overlaps(figure) == [("three", "edge"), ("one", "two")]


@pytest.mark.parametrize("name", PLOTS)
def test_no_labels_overlap_and_all_stay_text(awkward, name):
    figure = PLOTS[name](awkward)
    assert not overlaps(figure)
    shown = words(figure)
    assert any(text.startswith("_") for text in shown)
    assert not any("$" in text.replace(r"\$", "") for text in shown)


@pytest.mark.slow
@pytest.mark.parametrize("style", ["default", "ggplot"])
@pytest.mark.parametrize("shape", [(28, 5), (1, 20), (20, 1), (2, 9)])
def test_no_labels_overlap_on_large_panels(shape, style):
    rows = [f"Region {i}" for i in range(shape[0])]
    columns = [f"Indicator {j}" for j in range(shape[1])]
    data = frame(draw(factors(*shape, 0.5), 120), None, rows, columns)
    results = MatrixAR(data).fit(1, "yw", covariance="separable")
    with pyplot.style.context(style):
        for name in PLOTS.keys() - {"backtest"}:
            assert not overlaps(PLOTS[name](results)), name
            pyplot.close()


@pytest.mark.parametrize("m", [1, 2, 3, 7, 13, 28, 75, 150])
def test_a_table_of_any_shape_keeps_a_pages_proportions(m, monkeypatch):
    class Cell:
        removed = False

        def remove(self):
            self.removed = True

    def subplots(rows, columns, figsize, **options):
        cells = np.array([Cell() for _ in range(rows * columns)]).reshape(rows, columns)
        figure.set_size_inches(figsize)
        return figure, cells

    figure = pyplot.figure()
    monkeypatch.setattr(pyplot, "subplots", subplots)
    for n in range(1, 150 // m + 1):
        page = Page(m, [2.4] * n, 1.25, 1.0, None)
        wide, high = figure.get_size_inches()
        assert 0.44 < high / wide < 1.42 and max(wide, high) < 26
        assert page.widths[0] > 1.5 and page.height > 0.8
        assert len({id(cell) for cell in page.axes.flat if not cell.removed}) == m * n


def test_a_wrapped_grid_shows_each_series_under_its_labels():
    rows = [f"r{i}" for i in range(9)]
    irf = MatrixAR(frame(draw(factors(9, 2), 100), rows=rows)).fit(1, "yw").irf(3)
    figure = irf.plot(method=None)
    assert not overlaps(figure)
    table = {
        (x.rowspan.start, x.colspan.start): axes
        for axes in figure.axes
        for x in [axes.get_subplotspec()]
    }
    assert len(table) == 18 and max(table) == (4, 1) and (0, 3) in table
    for (line, place), axes in table.items():
        row = table[line, place - place % 2].get_ylabel().strip()
        column = table[0, place].get_title()
        close(axes.lines[1].get_ydata(), irf.response(0)[row, column])
        assert axes.get_ylim() == table[0, place % 2].get_ylim()
        assert bool(axes.get_xticklabels()) == ((line + 1, place) not in table)


def test_hours_are_marked_in_local_time_under_their_day():
    hours = pd.date_range("2020-01-01", periods=48, freq=pd.Timedelta(hours=1), tz="Asia/Tokyo")
    (axes,) = MatrixAR(frame(SERIES[:48, :1, :1], hours)).fit(1).plot_forecast().axes
    wanted = [time.strftime("%Y-%m-%d\n%H:%M") for time in dates.num2date(axes.get_xticks())]
    assert len(wanted) > 2 and [x.get_text() for x in axes.get_xticklabels()] == wanted


def test_every_plot_takes_a_figsize():
    for thing in public_objects().values():
        for name in dir(thing):
            if name.startswith("plot") and name != "plot_cum_effects":
                size = inspect.signature(getattr(thing, name)).parameters["figsize"]
                assert size.kind is size.KEYWORD_ONLY and size.default is None
    results = MatrixAR(SERIES[:120, :1, :1]).fit(1)
    for plot in PLOTS.values():
        assert plot(results, figsize=(9, 7.5)).get_size_inches().tolist() == [9, 7.5]


@pytest.mark.parametrize("size", [8, (8,), (8, 0), ("8", "6"), (np.nan, 2)])
def test_a_bad_figsize_is_refused(awkward, size):
    with pytest.raises(ValueError, match="figsize must be a width and a height"):
        awkward.plot_acorr(figsize=size)


def test_plots_say_their_units_and_their_shock():
    model = MatrixAR(frame(np.exp(SERIES[:, :1, :2].cumsum(axis=0) / 100)))
    logged = model.fit(1, log=True, diff=1)
    sd = logged.irf().orth_irfs[0, 0, 0]
    title, units, *_ = words(logged.irf().plot(kind="orthogonal"))
    assert f"one standard deviation, +{sd:.3g} log points" in title and "Cholesky" in title
    assert units == "change, log points"
    title, units, *_ = words(logged.irf(levels=True).plot(size=-0.01))
    assert "in log levels" in title and "Size: -0.01 log points (-0.995%)" in title
    assert units == "log points"
    assert "cumulative change, log points" in words(logged.irf().plot_cum_effects())
    assert "percent of variance" in words(logged.fevd().plot())
    assert "log points" in words(logged.historical_decomposition(levels=True).plot(start=-3))
    for thing in (logged.irf(levels=True), logged.fevd(levels=True)):
        assert "in log levels" in str(thing) and "in levels" not in str(thing)
    mixed = words(model.fit(1, log=["gdp"], diff={"cpi": 1}).irf().plot(method=None))
    assert {"gdp (log points)", "cpi (change, data's units)"} <= set(mixed)
    assert "Responses in levels to" in str(model.fit(1, diff=1).irf(levels=True))


def test_coefficients_are_the_partial_traces_of_the_var_matrix():
    results = MatrixAR(frame(SERIES)).fit(2)
    blocks = results.coefs.reshape(2, 3, 4, 3, 4)
    maps = [axes.images[0].get_array() for axes in results.plot_coefs().axes]
    close(maps[::2], np.einsum("liaja->lij", blocks) / 4)
    close(maps[1::2], np.einsum("liaib->lab", blocks) / 3)


@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
def test_with_one_row_or_column_they_are_the_var_matrix(shape):
    x = flat(SERIES)[:, :3]
    var = VAR(x).fit(1)
    (axes,) = MatrixAR(x.reshape(-1, *shape)).fit(1).plot_coefs().axes
    close(axes.images[0].get_array(), var.coefs[0], 1e-6)
    starred = {text.get_position()[::-1] for text in axes.texts if "*" in text.get_text()}
    assert starred == set(map(tuple, np.argwhere(var.pvalues[1:].T < 0.05)))


def test_a_plain_frame_is_drawn_by_series():
    results = MatrixAR(pd.DataFrame(flat(SERIES)[:, :2], columns=["gdp", "cpi"])).fit(1)
    assert not any(axes.get_ylabel() for axes in results.plot_forecast().axes)
    assert [x.get_text() for x in results.fevd().plot().legends[0].texts] == ["gdp", "cpi"]
    for figure in results.historical_decomposition().plot(start=-3), results.connectedness().plot():
        assert {"gdp", "cpi"} <= set(words(figure))


def test_many_origins_are_pooled_in_a_moving_window():
    backtest = MatrixAR(frame(SERIES[:, :2, :1])).backtest(
        {"yw": {"method": "yw"}}, 40, benchmarks=[]
    )
    right = backtest.plot().axes[1]
    squares = (backtest.errors["yw"] ** 2).mean(axis=1)
    assert len(squares) == 200 and "last 10 origins" in right.get_title()
    np.testing.assert_allclose(right.lines[0].get_ydata(), squares.rolling(10).mean() ** 0.5)
