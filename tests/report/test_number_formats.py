"""Each table has one format for each kind of quantity, with three digits for its typical entry."""

import re

import numpy as np
import pytest
from support import SERIES, frame

from statsmodels_mar import MatrixAR, compare
from statsmodels_mar._tables import error_format, number, percent_format


@pytest.fixture(scope="module", params=[1e-6, 4e-3, 1.0, 1e9])
def model(request):
    return MatrixAR(frame(request.param * SERIES[:60, :2, :2]))


def assert_alike(cells, values=None):
    """Check one format, three digits for the median, and that the cells show the `values`."""
    cells = [cell.strip("*% ") for cell in cells if cell.strip("*% -")]
    assert len({re.sub(r"^-?\d+|e.*", "", re.sub(r"\d", "0", cell)) for cell in cells}) == 1
    assert len({"e" in cell for cell in cells}) == 1
    typical = sorted((x for x in cells if float(x)), key=lambda x: abs(float(x)))
    digits = re.sub(r"e.*|\D", "", typical[len(typical) // 2]).lstrip("0")
    assert len(digits) >= 3
    if values is not None:
        np.testing.assert_allclose(list(map(float, cells)), np.ravel(values), rtol=5e-3)


def body(table, columns=slice(1, None)):
    return [cell for line in table.data[1:] for cell in line[columns]]


def printed(table, names):
    """Return the cells of the lines of a frame's text that have these `names`."""
    lines = [line.split() for line in str(table).splitlines()]
    return [cell for line in lines if line[0] in names for cell in line[1:]]


def test_comparisons(model):
    results = model.fit(1)
    beside = results.compare_var()
    listed = compare(results, model.fit(1, "yw"), names=["aic", "rmse"])
    for names in (["rmse", "mae"], ["aic", "bic", "hqic", "log_fpe"], ["llf"]):
        cells = printed(beside, names)
        assert_alike(cells, beside.loc[names].astype(float))
        assert all(cell in str(beside.T) and cell in beside._repr_html_() for cell in cells)
        assert_alike(printed(listed[names], ["aic", "rmse"])[-2 * len(names) :], listed[names])
    assert printed(beside, ["nobs", "n_params"]) == ["59", "59", "11", "20"]


def test_backtests(model):
    backtest = model.backtest(start=54, steps=2)
    errors = backtest.accuracy()[["rmse", "mae"]]
    assert_alike(printed(errors, backtest.models), errors)
    overall, by_horizon = backtest.summary().tables
    assert_alike(body(overall, slice(1, 3)), errors)
    assert_alike(body(overall, slice(3, 4)), backtest.accuracy()["smape"])
    assert_alike(body(overall, slice(5, 6)))
    assert_alike(body(by_horizon), backtest.accuracy("horizon")["rmse"])


def test_selections(model):
    selection = model.select_order(2)
    assert_alike(body(selection.summary(), slice(1, 4)), selection.table.iloc[:, :3])
    assert_alike(body(selection.summary(), slice(4, 5)), selection.table["fpe"])


def test_forecasts_tests_and_shocks(model):
    results = model.fit(1)
    for line in results.get_forecast(3).summary().tables[0].data[1:]:
        assert_alike([part.strip("()") for cell in line[1:] for part in cell.split()])
    assert_alike(body(results.test_whiteness().summary(), slice(2)))
    assert_alike(body(results.irf(3)._display()))
    for shown in (results.fevd(), results.connectedness(), results.historical_decomposition()):
        assert_alike(body(shown.summary().tables[0]))


def test_the_automatic_forecaster():
    _, errors, weights, *_ = MatrixAR(frame(SERIES[:40, :2, :2])).fit_auto(1).summary().tables
    assert_alike(body(errors))
    assert_alike(body(weights))


def test_the_formats():
    assert list(map(number, [0.0, 0.5, 0.00481, 3e-9])) == ["0.000", "0.500", "0.00481", "3.00e-09"]
    assert error_format([0.0123, 45.0, 67.0, np.nan])(0.0123) == "0.0123"
    assert percent_format([1e-15, 1e-15, 1e-15, 40, 60])(1e-15) == "0.0"
    assert percent_format([0.3, 0.4, 99.3])(0.3) == "0.300"
