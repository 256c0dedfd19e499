"""The historical decomposition."""

import io

import numpy as np
import pytest
from support import SERIES, close, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR

LEVELS = np.exp(0.01 * SERIES[:90].cumsum(axis=0) + 1)
EXOG = np.random.default_rng(0).standard_normal((90, 2))


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 0},
        {"maxlags": 2, "method": "burg", "trend": "ct"},
        {"log": True, "diff": 1, "seasonal": True, "method": "mle"},
        {"log": ["gdp"], "diff": {"gdp": 2, "fx": 1}, "maxlags": [1, 4], "errors": "t"},
        {"seasonal": "diff", "diff": 1, "pattern": ("common", "diagonal")},
        {"log": True, "diff": 1, "coint_rank": (1, 2)},
    ],
)
def test_the_parts_sum_to_the_series(options):
    data = frame(LEVELS)
    results = MatrixAR(data, EXOG).fit(**options)
    level = np.log(data["DE", "gdp"]) if options.get("log") else data["DE", "gdp"]
    modelled, diff = (
        level.diff(4) if options.get("seasonal") == "diff" else level,
        0 if "coint_rank" in options else options.get("diff", 0),
    )
    for _ in range(diff["gdp"] if isinstance(diff, dict) else diff):
        modelled = modelled.diff()
    for levels, wanted in ((False, modelled), (True, level)):
        for order in (None, ([2, 0, 1], [1, 3, 0, 2])):
            history = results.historical_decomposition(order, levels=levels)
            for by, count in (("series", 12), ("row", 3), ("column", 4)):
                parts = history.frame(("DE", "gdp"), by=by)
                assert parts.index.equals(results.resid.index)
                assert list(parts)[count:] == ["baseline"]
                close(parts.sum(axis=1), wanted[parts.index])


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"order": ([1, 2, 0], None)},
        {"order": np.roll(range(12), 5), "identification": "long-run"},
    ],
)
def test_contributions_are_responses_times_shocks(method, rule):
    results = MatrixAR(SERIES[:60]).fit(2, method)
    history, responses = results.historical_decomposition(**rule), results.irf(57, **rule).orth_irfs
    shocks = np.linalg.solve(responses[0], flat(results.resid).T).T
    wanted = np.array([(responses[: t + 1, 6] * shocks[t::-1]).sum(axis=0) for t in range(58)])
    close(history.shocks, shocks)
    close(history.frame(6).iloc[:, :-1], wanted)
    close(history.frame(6, "row").iloc[:, :-1], wanted.reshape(58, 3, 4).sum(axis=2))
    close(history.frame(6, "column").iloc[:, :-1], wanted.reshape(58, 3, 4).sum(axis=1))
    close(history.frame(6)["baseline"], flat(results.predict(2, dynamic=True))[:, 6])


def test_a_wide_panel_needs_no_matrix_of_series():
    x = draw((0.5 * np.eye(100), np.eye(100)), 12, burn=5)
    results = MatrixAR(x).fit(1, pattern=("identity", "diagonal"))
    history = results.historical_decomposition((range(99, -1, -1), None))
    close(history.frame(205, "row").sum(axis=1), x[1:, 2, 5])
    with pytest.raises(ValueError, match="order=.rows, columns."):
        results.historical_decomposition(identification="long-run")


def test_it_follows_new_data_and_needs_them():
    data = frame(SERIES, rows=["baseline", "b", "c"])
    results = MatrixAR(data[:200]).fit(1, trend="ct")
    parts = results.apply(data[100:]).historical_decomposition().frame(0, "row")
    close(parts.sum(axis=1), data.iloc[101:, 0])
    assert list(parts) == ["baseline (row)", "b", "c", "baseline"]
    with pytest.raises(ValueError, match="remove_data"):
        reloaded(results, remove_data=True).historical_decomposition()


def test_the_plot_stacks_the_contributions():
    rows = ["_a", "$x_$", "c"]
    history = MatrixAR(frame(SERIES, rows=rows)).fit(1).historical_decomposition()
    parts = history.frame(5, "row").loc["1990Q1":"1991Q4"].iloc[:, :-1]
    figure = history.plot(5, start="1990Q1", end="1991Q4")
    (axes,) = figure.axes
    close([bars.datavalues for bars in axes.containers], parts.T)
    close(axes.lines[0].get_ydata(), parts.sum(axis=1))
    tops = np.array([[max(x.get_bbox().intervaly) for x in bars] for bars in axes.containers])
    close(tops.max(axis=0), parts.clip(lower=0).sum(axis=1))
    assert len(figure.legends[0].texts) == 4
    figure.savefig(io.BytesIO(), dpi=20)
    with pytest.raises(ValueError, match="1980Q2 to 2039Q4"):
        history.plot(start="2050Q1")


def test_many_groups_are_drawn_as_ten():
    history = MatrixAR(draw(factors(12, 2), 30)).fit(1, "yw").historical_decomposition()
    figure = history.plot(start=-3)
    (axes,) = figure.axes
    assert figure.legends[0].texts[-2].get_text() == "3 others"
    total = history.frame(0).iloc[-3:, :-1].sum(axis=1)
    close(np.sum([bars.datavalues for bars in axes.containers], axis=0), total)
