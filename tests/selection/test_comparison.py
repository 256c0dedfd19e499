"""Fits beside each other and beside VAR."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from shocks import with_2020
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, flat, frame

from statsmodels_mar import MatrixAR, compare, datasets, fit_var


def test_compare_var_reports_both_fits():
    model = MatrixAR(frame(SERIES))
    results, var = model.fit(2, trend="ct"), VAR(model.to_frame()).fit(2, trend="ct")
    table = results.compare_var()
    for name in ("llf", "aic", "bic", "hqic", "nobs"):
        close(table.loc[name].astype(float), [getattr(results, name), getattr(var, name)])
    assert table.loc["n_params"].tolist() == [72, 312]
    assert table.loc["kronecker_pvalue", "MAR"] == results.test_kronecker().pvalue
    assert results.names == list(var.names)
    assert model.fit(2, "mle").compare_var().loc["covariance"].tolist() == ["full", "full"]


def test_compare_var_says_why_there_is_no_var():
    table = MatrixAR(datasets.load_grunfeld()).fit(1).compare_var()
    assert "needs 35 observations, has 19" in str(table)


def test_compare_var_is_accurate_in_large_units_and_names_an_overfit():
    small, large = (MatrixAR(x).fit(1).compare_var() for x in (SERIES, 1e13 * (SERIES + 100)))
    close(large.loc["rmse"].astype(float), 1e13 * small.loc["rmse"].astype(float), 1e-6)
    assert "overfitted" not in str(small)
    assert "overfitted" in MatrixAR(SERIES[:40]).fit(1).compare_var().loc["note", "VAR"]


def test_compare_names_options_and_takes_fit_var():
    model, var = MatrixAR(SERIES), fit_var(SERIES, 1, "burg")
    table = compare(model.fit(1, terms=2), model.fit(1, rank=(2, 2)), var)
    assert list(table.index) == ["MAR(1) lse, terms=2", "MAR(1) lse, rank=(2, 2)", "VAR(1) burg"]
    close(table["rmse"].iloc[2], np.sqrt((var.resid**2).mean()))
    assert table["n_params"].iloc[2] == 12 * 13


def test_compare_groups_what_can_be_ranked():
    model, var = MatrixAR(SERIES), VAR(flat(SERIES)).fit(1)
    table = compare(model.fit(1), model.fit(1), var)
    assert list(table.index) == ["MAR(1) lse", "MAR(1) lse #2", "VAR(1)"]
    close(table["bic"], [model.fit(1).bic] * 2 + [var.bic])
    with pytest.warns(ValueWarning, match="samples.*covariance structures"):
        table = compare(model.fit(1), model.fit(2), model.fit(1, "mle"), var, names=list("abcd"))
    assert table["group"].tolist() == [1, 2, 3, 1]
    with pytest.warns(ValueWarning, match="samples"):
        compare(model.fit(1), MatrixAR(2 * SERIES).fit(1))
    with pytest.raises(ValueError, match="not list"):
        compare([var])


def test_comparisons_print_rounded_and_keep_their_digits():
    results = MatrixAR(SERIES).fit(1)
    beside, listed = results.compare_var(), compare(results, names=["<b>ours</b>"])
    assert beside.loc["aic", "MAR"] == listed["aic"].iloc[0] == results.aic
    for table in (beside, beside.T, listed, listed.sort_values("bic")):
        assert isinstance(table, pd.DataFrame) and repr(results.aic) in table.to_csv()
        for shown in (str(table), repr(table), table._repr_html_()):
            assert f"{results.aic:.3f}" in shown and not re.search(r"\.\d{4}|\.\.\.", shown)
    assert "&lt;b&gt;ours" in listed._repr_html_()
    assert "Empty" in repr(listed.iloc[:0])


def with_missing_values(share):
    x = SERIES[:, :, :2].copy()
    x[np.random.default_rng(0).random(x.shape) < share] = np.nan
    return MatrixAR(x, missing="impute"), flat(x)


def test_with_missing_values_both_are_scored_on_the_complete_periods():
    model, x = with_missing_values(0.05)
    results = model.fit(1, trend="ct")
    table = results.compare_var()
    observations = np.column_stack([x[1:], x[:-1], np.vander(np.arange(len(x) - 1.0), 2)])
    complete = ~np.isnan(observations).any(axis=1)
    y, z = observations[complete, :6], observations[complete, 6:]
    errors = flat(results.resid)[complete], y - z @ np.linalg.lstsq(z, y, rcond=None)[0]
    assert table.loc["nobs"].tolist() == [complete.sum()] * 2
    close(table.loc["rmse"].astype(float), [np.sqrt((e**2).mean()) for e in errors])
    assert "without missing values" in table.loc["note", "MAR"]


def test_imputed_cells_are_never_scored():
    model, _ = with_missing_values(0.35)
    fits = [model.fit(1, method) for method in ("lse", "mle")]
    table = compare(*fits)
    assert table["group"].tolist() == [1, 1]
    close(table["rmse"], [np.nanmean(x.resid**2) ** 0.5 for x in fits])
    table = fits[0].compare_var()
    assert "not fitted" in table.loc["note", "VAR"] and table.loc["llf", "MAR"] == fits[0].llf


def test_an_unreliable_kronecker_test_says_why():
    calm = draw((0.5 * np.eye(3), np.eye(2)), 200)
    samples = {
        "too few periods": calm[:20],
        "too persistent": calm[:60].cumsum(axis=0),
        "outliers": with_2020(calm, 100),
    }
    for reason, x in samples.items():
        assert reason in MatrixAR(x).fit(1).compare_var().loc["kronecker_note", "MAR"]
    assert "kronecker_note" not in MatrixAR(calm).fit(1).compare_var().index


def test_a_student_t_fit_meets_a_student_t_var():
    x = SERIES[:, :, :2] / np.sqrt(np.random.default_rng(0).chisquare(1.5, (len(SERIES), 1, 1)))
    results = MatrixAR(x).fit(1, errors="t")
    var = MatrixAR(x.reshape(-1, 6, 1)).fit(1, errors="t")
    table = results.compare_var()
    close(table.loc["aic"].astype(float), [results.aic, var.aic], 1e-5)
    density = stats.multivariate_t(shape=np.cov(flat(var.resid).T), df=3).logpdf(flat(var.resid))
    assert table.loc["llf", "VAR"] > density.sum() > VAR(flat(x)).fit(1).llf
    assert table.loc["errors"].tolist() == ["t(3.0), lower bound"] * 2
    assert "t(3.0), lower bound" in str(results.summary())
    normal = MatrixAR(x).fit(1)
    with pytest.warns(ValueWarning, match="error distributions.*compare_var"):
        assert compare(results, normal, VAR(flat(x)).fit(1))["group"].tolist() == [1, 2, 2]
    assert compare(results, normal)["group"].tolist() == [1, 1]


def test_without_a_full_covariance_both_are_scored_as_normal():
    table = MatrixAR(SERIES[:22]).fit(1, errors="t").compare_var()
    assert table.loc["errors"].tolist() == ["scored as normal", "normal"]


def test_differences_that_round_differently_are_one_sample():
    levels = 1e6 * np.exp(SERIES.cumsum(axis=0) / 1000)
    var = VAR(flat(np.log(levels[1:] / levels[:-1]))).fit(1)
    assert compare(MatrixAR(levels).fit(1, log=True, diff=1), var)["group"].tolist() == [1, 1]


def test_default_names_say_what_differs():
    options = [{}, {"discount": 0.98}, {"standardize": True}, {"trend": "n", "cov_type": "robust"}]
    names = compare(*(MatrixAR(SERIES).fit(1, **x) for x in options)).index
    endings = ["", ", discount=0.98", ", standardize=True", ", trend=n, cov_type=robust"]
    assert names.tolist() == [f"MAR(1) lse{ending}" for ending in endings]
