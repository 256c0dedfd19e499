"""Robust standard errors, Student-t errors, discounting and the bootstrap."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from shocks import design, volatile, with_2020
from support import METHODS, close, draw, flat, frame, reloaded

from statsmodels_mar import MatrixAR

PAIR = design("near-diagonal", 4, 3, 0.7)
CALM, STORMY = volatile(PAIR, 200, 0), volatile(PAIR, 200, 0, "common")
EXOG = np.cos(np.arange(200.0))


def words(thing):
    return " ".join(str(thing.summary()).split())


@pytest.mark.parametrize("options", [{"cov_type": "robust"}, {"discount": 0.98}])
@pytest.mark.parametrize("method", ["lse", "mle"])
def test_one_column_has_the_hc3_errors_of_statsmodels(method, options):
    x = STORMY[:, :, 0]
    results = MatrixAR(x[:, None], EXOG).fit(2, method, trend="ct", **options)
    z = np.column_stack([x[1:-1], x[:-2], np.ones(198), np.arange(3.0, 201), EXOG[2:]])
    weights = options.get("discount", 1.0) ** np.arange(198)[::-1]
    for j, y in enumerate(x[2:].T):
        theirs = sm.WLS(y, z, weights).fit(cov_type="HC3")
        ours = np.r_[4 * j : 4 * j + 4, 16 + 4 * j : 20 + 4 * j, 32 + j : 44 : 4]
        close(results.params[ours], theirs.params)
        close(results.bse[ours], theirs.bse)
        close(results.cov_params()[np.ix_(ours, ours)], theirs.cov_params())
    column = MatrixAR(x[:, :, None], EXOG).fit(2, method, trend="ct", **options)
    close(column.irf(1).stderr()[1], results.bse_B[0], 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_robust_errors_agree_with_plain_ones_on_calm_data(method):
    model = MatrixAR(draw(PAIR, 3000) * [1, 2, 3])
    plain, robust = (
        model.fit(1, method, standardize=True, cov_type=x) for x in ("nonrobust", "robust")
    )
    close(robust.params, plain.params)
    assert np.abs(robust.bse / plain.bse - 1).max() < 0.12
    ratios = [x.irf(2).stderr(True)[1:] for x in (robust, plain)]
    assert abs(np.mean(ratios[0] / ratios[1]) - 1) < 0.1


def test_a_plain_fit_notices_heteroskedasticity():
    model = MatrixAR(frame(STORMY))
    plain, robust = model.fit(1), model.fit(1, cov_type="robust")
    assert "The errors are heteroskedastic: from" in words(plain)
    assert "The errors are heteroskedastic" not in words(robust)
    assert not plain.test_whiteness().reliable
    assert 'cov_type="robust"' in words(plain.test_whiteness())
    assert robust.test_whiteness().pvalue > max(0.05, plain.test_whiteness().pvalue)
    assert plain.test_kronecker() == robust.test_kronecker()
    for results in (plain, reloaded(plain, remove_data=True)):
        assert not results.test_causality("US").reliable
        with pytest.warns(UserWarning, match="bands are not reliable"):
            results.irf(2).bands(0)
    assert reloaded(robust, remove_data=True).cov_params().equals(robust.cov_params())
    assert MatrixAR(CALM).fit(1).test_whiteness().reliable


def test_an_outlier_is_named_and_weighed_down():
    model = MatrixAR(frame(with_2020(CALM, 161)))
    plain, student = model.fit(1), model.fit(1, errors="t")
    assert "2020Q2" in words(plain) and 'Use errors="t"' in words(plain)
    assert not plain.test_whiteness().reliable and student.test_whiteness().reliable
    assert student.weights["2020Q2":"2020Q3"].max() < 0.02 and (plain.weights == 1).all()
    own = [x.coefs[0].trace() / MatrixAR(CALM).fit(1).coefs[0].trace() for x in (plain, student)]
    assert own[0] < 0.7 and own[1] > 0.9
    assert {"2020Q2", "2020Q3"} <= {x.get_text() for x in plain.plot_diagnostics().axes[0].texts}


def test_student_errors_maximise_their_likelihood():
    rng = np.random.default_rng(0)
    errors = rng.standard_normal((300, 2, 1)) / np.sqrt(rng.chisquare(5, (300, 1, 1)) / 5)
    x = draw(
        (np.array([[0.5, 0.2], [0.0, 0.4]]), np.eye(1)),
        300,
        sigma=1e-12 * np.eye(2),
        forcing=errors,
    )
    results = MatrixAR(x).fit(1, "mle", errors="t")

    def loss(theta):
        root = np.array([[theta[6], 0], theta[7:9]])
        errors = flat(x)[1:] - flat(x)[:-1] @ theta[:4].reshape(2, 2).T - theta[4:6]
        return -stats.multivariate_t(shape=root @ root.T, df=theta[9]).logpdf(errors).sum()

    best = optimize.minimize(loss, [0.5, 0, 0, 0.5, 0, 0, 1, 0, 1, 5.0])
    close(results.coefs.ravel(), best.x[:4], 1e-4)
    close([results.df_errors], best.x[9:], 1e-3)
    close(results.llf, -best.fun, 1e-7)
    close(reloaded(results).weights, results.weights)


def test_whiteness_warns_of_a_wide_persistent_panel():
    test = MatrixAR(draw((0.8 * np.eye(10), np.eye(10)), 60)).fit(1).test_whiteness()
    assert not test.reliable and "wide and persistent" in words(test)


@pytest.mark.parametrize(
    "options",
    [
        {"cov_type": "robust"},
        {"cov_type": "robust", "method": "burg"},
        {"cov_type": "robust", "pattern": ("common", "full")},
        {"discount": 0.97},
        {"errors": "t"},
    ],
    ids=str,
)
def test_a_dummy_for_one_period_has_the_error_of_one_period(options):
    x = STORMY if "errors" in options else CALM
    model = MatrixAR(x, np.eye(200)[:, [50, 120]])
    results = model.fit(1, **options)
    spread = np.sqrt(model.fit(1, errors=options.get("errors", "normal")).sigma_u.diagonal())
    ratios = results.bse[-24:].reshape(2, 12) / spread
    assert ratios.min() > 0.99 and ratios.max() < 1.35
    close(results.bse, np.sqrt(results.cov_params().diagonal()))
    close(reloaded(results, remove_data=True).bse, results.bse)
    assert "periods decide" not in words(results)


def test_a_dummy_for_a_few_periods_is_noted():
    dummies = {"strike": np.arange(200) // 3 == 20, "reform": np.arange(200) > 100}
    model = MatrixAR(frame(CALM), pd.DataFrame(dummies, frame(CALM).index, dtype=float))
    assert "decide the effects of strike, so" in words(model.fit(1, cov_type="robust"))
    assert "periods decide" not in words(model.fit(1))
