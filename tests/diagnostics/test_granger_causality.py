"""Granger causality."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.api import OLS
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, frame

from statsmodels_mar import MatrixAR, datasets


@pytest.mark.parametrize("kind", ["f", "wald"])
@pytest.mark.parametrize("shape", [(4, 1), (1, 4)])
def test_granger_equals_var_with_one_column(kind, shape):
    x, exog = SERIES[:, 0], SERIES[:, 1, :1]
    ours, var = (
        MatrixAR(x.reshape(-1, *shape), exog).fit(2, trend="ct"),
        VAR(x, exog).fit(2, trend="ct"),
    )
    for caused, causing in [(0, 1), ([0, 2], [1, 3]), (3, [0, 1, 2])]:
        mine, wanted = (fit.test_causality(caused, causing, kind) for fit in (ours, var))
        for name in ("test_statistic", "pvalue", "df"):
            close(getattr(mine, name), getattr(wanted, name), 1e-6)
    assert ours.test_causality(3, kind=kind).pvalue == mine.pvalue


@pytest.mark.parametrize("options", [{}, {"terms": 2}, {"method": "mle"}])
def test_granger_by_label(options):
    A, B = np.array([[0.6, 0, 0], [0.4, 0.5, 0], [0, 0.3, 0.6]]), np.array([[0.9, 0], [0.5, 0.8]])
    results = MatrixAR(frame(draw((A, B), 1000))).fit(1, **options)
    absent = [
        ("US", None),
        ("DE", "FR"),
        ("gdp", "cpi"),
        (("DE", "gdp"), ("US", "cpi")),
        ("US_gdp", "FR_cpi"),
    ]
    present = [("DE", "US"), ("cpi", "gdp"), (("DE", "cpi"), ("US", "gdp")), (("US", "cpi"), None)]
    assert min(results.test_causality(*pair).pvalue for pair in absent) > 0.01
    assert max(results.test_causality(*pair).pvalue for pair in present) < 1e-4
    assert "row [US] does not Granger-cause row [DE]" in str(results.test_causality("DE", "US"))


def test_granger_does_not_depend_on_the_units_of_rows_or_columns():
    units = np.outer([1, 1e3, 1e-2], [1, 10, 1e4, 0.1])
    plain, scaled = (MatrixAR(frame(x)).fit(2, "mle") for x in (SERIES, SERIES * units))
    for pair in [("US", "DE"), ("cpi", None), (("US", "gdp"), ("FR", "fx"))]:
        close(*(x.test_causality(*pair).test_statistic for x in (scaled, plain)), 1e-5)


def test_granger_has_a_caveat_for_an_explosive_fit():
    assert MatrixAR(frame(SERIES)).fit(1).test_causality("US").reliable
    test = MatrixAR(datasets.load_pwt()).fit(1).test_causality("USA")
    assert not test.reliable and "spectral radius is 1.1" in test.notes[-1]
    assert "Granger" in test.summary().as_latex()


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "mle"},
        {"method": "burg"},
        {"terms": 2},
        {"rank": (2, 2)},
        {"pattern": ("common", "full")},
        {"maxlags": [2]},
    ],
    ids=str,
)
def test_a_pair_of_series_has_one_p_value(options, cov_type):
    results = MatrixAR(SERIES[:70, :, :2]).fit(cov_type=cov_type, **options)
    for line in results.implied_effects().dropna().query("response != source").itertuples():
        test = results.test_causality(line.response, line.source, "wald")
        assert test.pvalue == pytest.approx(line.pvalue, rel=1e-6)


@pytest.mark.filterwarnings("ignore:Not reliable. so few periods")
@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
@pytest.mark.parametrize("kind", ["wald", "f"])
@pytest.mark.parametrize(
    ("options", "pair", "text"),
    [
        ({}, ("US", "DE"), "A1[US,DE] = 0"),
        ({"maxlags": 2, "method": "mle"}, ("cpi", "fx"), "B1[cpi,fx] = 0, B2[cpi,fx] = 0"),
        ({}, ("FR", None), "A1[FR,US] = 0, A1[FR,DE] = 0"),
        ({"pattern": ("common", "full")}, ("US", "DE"), "A1[mean] = 0"),
        ({"pattern": ("identity", "full")}, ("US_gdp", "US_fx"), "B1[gdp,fx] = 0"),
    ],
)
def test_wald_test_agrees_where_it_can_state_the_null(options, pair, text, kind, cov_type):
    results = MatrixAR(frame(SERIES[:90])).fit(cov_type=cov_type, **options)
    wanted = results.test_causality(*pair, kind).pvalue
    assert results.wald_test(text, use_f=kind == "f").pvalue == pytest.approx(wanted, rel=1e-6)


def test_wald_test_of_one_column_is_that_of_the_var_coefficient():
    results = MatrixAR(frame(SERIES[:, :, :1])).fit(2)
    wanted = VAR(SERIES[:, :, 0]).fit(2).pvalues
    close(results.wald_test("A2[US,FR] = 0").pvalue, wanted[6, 0], 1e-6)
    close(results.wald_test("A1[DE,DE] = 0").pvalue, wanted[2, 1], 1e-6)


def test_the_robust_f_form_is_hotellings_with_satterthwaites_degrees_of_freedom():
    x = SERIES[:40, 0]
    results = MatrixAR(x[:, None]).fit(1, cov_type="robust")
    ols = OLS(x[1:, 0], np.column_stack([x[:-1], np.ones(39)])).fit(cov_type="HC3")
    left_out = ols.resid / (1 - ols.get_influence().hat_matrix_diag)
    influence = (np.linalg.pinv(ols.model.exog) * left_out)[1:4]
    variance = influence @ influence.T
    wald = ols.params[1:4] @ np.linalg.solve(variance, ols.params[1:4])
    white = np.linalg.solve(np.linalg.cholesky(variance), influence)
    df = 12 / (39 * np.einsum("it,jt->tij", white, white).var(axis=0).sum())
    f, chi2 = (results.test_causality(0, kind=kind) for kind in ("f", "wald"))
    close(f.df, (3, df - 2))
    close(f.pvalue, stats.f.sf(wald * (df - 2) / (3 * df), 3, df - 2))
    assert "Satterthwaite" in f.notes[0]
    close(chi2.pvalue, stats.chi2.sf(wald, 3))
    assert not chi2.reliable and 'kind="f"' in " ".join(chi2.notes)
    with pytest.warns(UserWarning, match="use_f=True"):
        results.wald_test(np.eye(20)[1:4])


def test_burgs_robust_f_form_has_the_degrees_of_freedom_of_its_kernel():
    test = MatrixAR(SERIES).fit(1, "burg", cov_type="robust").test_causality("r0", "r1")
    close(test.df, (1, 239 / ((1 - np.abs(np.arange(-4, 5)) / 5) ** 2).sum()))
