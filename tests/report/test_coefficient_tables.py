"""The numbers that a summary prints, and their format."""

import re
import tracemalloc

import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, frame

from statsmodels_mar import MatrixAR, datasets
from statsmodels_mar._tables import common_format

NUMBER = re.compile(r"\(?(-?\d+\.?\d*(?:e[+-]\d+)?)[*) ]?")


def tables(summary, start):
    return [table for table in summary.tables if table.title.startswith(start)]


def texts(table):
    return [[NUMBER.fullmatch(x)[1] for x in row[1:]] for row in table.data[1:]]


def numbers(table):
    return np.array(texts(table), dtype=float)


@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
def test_one_row_or_column_prints_the_vars_tables(shape):
    x, exog = SERIES[:, 0, :3], SERIES[:, 1, :1]
    summary = MatrixAR(x.reshape(-1, *shape), exog).fit(2, trend="ct").summary()
    var = VAR(x, exog).fit(2, trend="ct")
    found = tables(summary, "Results for equation")
    assert len(found) == 3 and found[0].data[0][1:] == [
        "coefficient",
        "std. error",
        "t-stat",
        "prob",
    ]
    for j, table in enumerate(found):
        wanted = np.array([var.params, var.stderr, var.tvalues, var.pvalues])[:, :, j].T
        np.testing.assert_allclose(numbers(table)[:, :2], wanted[:, :2], atol=6e-7)
        np.testing.assert_allclose(numbers(table)[:, 2:], wanted[:, 2:], atol=6e-4)


def test_the_identity_pattern_prints_the_within_estimates():
    summary = MatrixAR(frame(SERIES)).fit(1, pattern=("identity", "full")).summary()
    now, before = ((x - x.mean(axis=0)).reshape(-1, 4) for x in (SERIES[1:], SERIES[:-1]))
    (table,) = tables(summary, "Effects within each country")
    within = np.linalg.lstsq(before, now, rcond=None)[0].T
    np.testing.assert_allclose(numbers(table)[::2], within, atol=6e-5)
    assert not tables(summary, "Average")


@pytest.mark.parametrize(
    "options", [{}, {"terms": 2}, {"pattern": (np.tri(3, dtype=bool), "full")}]
)
def test_it_leads_with_the_average_effects(options):
    results = MatrixAR(frame(SERIES)).fit(2, **options)
    summary = results.summary()
    assert summary.tables[1].title == "Average effects within each country, at lag 1"
    assert summary.tables[2].data[0] == ["", "L2.gdp", "L2.cpi", "L2.rate", "L2.fx"]
    wanted = results.average_effects()
    printed = np.array([numbers(x) for x in summary.tables[1:3]])
    np.testing.assert_allclose(printed[:, ::2].ravel(), wanted["coef"], atol=6e-5)
    np.testing.assert_allclose(printed[:, 1::2].ravel(), wanted["stderr"], atol=6e-5)
    (table,) = tables(summary, "R-squared")
    np.testing.assert_allclose(numbers(table), results.rsquared, atol=6e-4)


def test_a_pattern_shows_its_weights_times_the_mean_of_bs_diagonal():
    results = MatrixAR(frame(SERIES)).fit(1, pattern=("common", "full"))
    (table,) = tables(results.summary(), "Average effects within each indicator")
    wanted = results.params[:2] * results.B[0].trace() / 4
    np.testing.assert_allclose(numbers(table)[::2, 0], wanted, atol=6e-5)


def test_the_factors_on_request():
    results = MatrixAR(frame(SERIES)).fit(1)
    summary = results.summary(factors=True)
    for name, values, errors in ("A1", results.A, results.bse_A), ("B1", results.B, results.bse_B):
        (table,) = tables(summary, name)
        close(numbers(table)[::2], values[0], 1e-3)
        close(numbers(table)[1::2], errors[0], 1e-2)


@pytest.mark.parametrize("units", [1e-9, 1e-4, 1, 1e5, 1e12, [1e-3, 1, 1e3, 1e6]])
def test_each_table_has_one_format_with_three_digits(units):
    summary = MatrixAR(SERIES * units + units).fit(1, "mle").summary()
    for table in summary.tables[1:-1]:
        cells = np.ravel(texts(table))
        assert len({(len(x.partition(".")[2].partition("e")[0]), "e" in x) for x in cells}) == 1
        digits = [len(re.sub(r"e.*|\D", "", x).lstrip("0")) for x in cells]
        assert np.median(digits) >= 3


def test_the_common_format():
    assert [*map(common_format([0.00451, 0.00449]), [0.00451, -1e-9])] == ["0.00451", "0.00000"]
    assert common_format([1234.5, np.nan, 0])(1234.5) == "1234.500"
    assert common_format([1.0, 2.0, 3.0], [0.5, 0.4, 2e-5])(2e-5) == "0.00002"
    assert common_format([3e-9])(3e-9) == "3.00e-09" and common_format([])(0) == "0.000"


def test_averages_that_hide_the_dynamics_say_so():
    rotation = np.array([[0, 0.8, 0], [0, 0, 0.8], [0.8, 0, 0]])
    hidden, shown = (
        " ".join(str(MatrixAR(draw((A, np.eye(2)), 300)).fit(1).summary()).split())
        for A in (rotation, 0.8 * np.eye(3))
    )
    assert "hide the dynamics. Use summary(factors=True)" in hidden and "hide the" not in shown


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "burg", "maxlags": 2},
        {"shrinkage": 3.0},
        {"errors": "t", "cov_type": "robust", "pattern": ("common", "full")},
        {"coint_rank": (1, 1)},
        {"missing": True, "pattern": ("identity", "full")},
    ],
    ids=str,
)
def test_a_summary_for_a_paper_has_no_advice(options):
    options, data = dict(options), datasets.load_pwt(levels=True).iloc[:, :20]
    if options.pop("missing", False):
        data.iloc[:5, 0] = np.nan
    results = MatrixAR(data, missing="impute").fit(log=True, diff=1, **options)
    for factors in (False, True):
        text = " ".join(str(results.summary(notes=False, factors=factors, max_labels=3)).split())
        assert not re.search(r"\w\(\)|\w=\S|\b(See|Use|Try|Refit) ", text), text
        assert "Coefficients, criteria and tests describe" in text and "Mardia's p-values" in text
        assert results.cov_description in text or "standard errors are withheld" in text


def test_labels_stay_text():
    columns = ["$x$", "<b>", "=1+1", "a_b%"]
    data = frame(SERIES, rows=["R&D", "#2", "\\x"], columns=columns).rename_axis(
        columns=["<i>", "c_d"]
    )
    for part in (data, data[["R&D"]]):
        summary = MatrixAR(part).fit(1).summary()
        assert "<b>" not in summary.as_html() and "<i>" not in summary.as_html()
        assert not re.search(r"(?<!\\)(a_b|c_d|\$x|R&D|#2)", summary.as_latex())
        assert not re.search(r"(^|,)=", summary.as_csv(), re.MULTILINE)
    assert MatrixAR(data).fit(1).average_effects()["source"].tolist()[:4] == columns


def test_a_wide_summary_forms_no_matrix_of_series_by_series():
    results = MatrixAR(draw((0.5 * np.eye(60), np.eye(60)), 40, burn=5)).fit(1, n_starts=1)
    tracemalloc.start()
    text = str(results.summary())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3600**2 / 4 and "Average effects within each row" in text


def test_a_summary_for_a_paper_keeps_the_verdict_on_a_misleading_fit():
    text = " ".join(str(MatrixAR(datasets.load_pwt()).fit(1).summary(notes=False)).split())
    assert "not stationary, so standard errors and tests are not reliable." in text
    assert not re.search(r"\w=\S|\b(See|Use|Try|Start) ", text)


def test_a_plain_frames_shares_are_shown_by_series():
    results = MatrixAR(frame(SERIES)["US"]).fit(1)
    assert str(results.fevd(3).summary()) == str(results.fevd(3).summary("series"))
    assert len(results.connectedness().summary().tables) == 1
