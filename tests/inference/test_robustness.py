"""Robust standard errors, Student-t errors, discounting and the bootstrap."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from shocks import design, volatile, with_2020
from statsmodels.tools.sm_exceptions import ValueWarning
from support import METHODS, SERIES, close, draw, flat, frame, reloaded

from statsmodels_mar import MatrixAR
from statsmodels_mar.inference.bootstrap import replicator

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


def test_a_plain_fit_notices_changing_volatility():
    model = MatrixAR(frame(STORMY))
    plain, robust = model.fit(1), model.fit(1, cov_type="robust")
    assert "The volatility changes: from" in words(plain) and "The volatility" not in words(robust)
    for name in ("test_kronecker", "test_whiteness"):
        assert not getattr(plain, name)().reliable and 'cov_type="robust"' in words(
            getattr(plain, name)()
        )
        assert getattr(robust, name)().pvalue > max(0.05, getattr(plain, name)().pvalue)
    for results in (plain, reloaded(plain, remove_data=True)):
        assert not results.test_causality("US").reliable
        with pytest.warns(UserWarning, match="bands are not reliable"):
            results.irf(2).bands(0)
    assert reloaded(robust, remove_data=True).cov_params().equals(robust.cov_params())
    assert MatrixAR(CALM).fit(1).test_whiteness().reliable


def test_a_wild_period_is_named_and_weighed_down():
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


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "mle", "maxlags": [1, 3], "trend": "ct"},
        {"pattern": ("common", "full"), "discount": 0.99},
        {"method": "mle", "standardize": True, "pattern": ("full", "common")},
        {"rank": (3, 2)},
        {"method": "yw"},
    ],
)
def test_batched_refits_are_fits_of_each_path(options):
    x = draw([PAIR, (0.4 * PAIR[0], PAIR[1])], 200, lags=[1, 3]) * [1, 3, 0.5]
    source = replicator(MatrixAR(x, EXOG).fit(**options)._fit)
    paths = source.paths(np.arange(3))
    for path, refit in zip(paths, source.refit(paths), strict=True):
        alone = MatrixAR(path, EXOG).fit(**options)
        close(refit.polynomial.dense(), alone.coefs, 0.02)
        close(flat(refit.fixed).T, alone.coefs_exog, 0.05)


def test_the_wild_bootstrap_keeps_each_periods_size():
    fit = MatrixAR(STORMY).fit(1, cov_type="robust")._fit
    (path,) = replicator(fit).paths(np.arange(1))
    errors = path[1:] - fit.coefficients.predicted(path, None, 1, 200)
    close(np.abs(errors), np.abs(fit.resid) * (fit.nobs / fit.df_resid) ** 0.5)


def test_short_samples_get_corrected_bands_and_a_warning():
    x = volatile(design("near-diagonal", 7, 4, 0.8), 60, 0)
    irf = MatrixAR(x).fit(1).irf(4)
    with pytest.warns(UserWarning, match='cover too little.*method="bootstrap"'):
        irf.bands(0)
    middle = np.mean(irf.bands(kind="orthogonal", method="bootstrap", repl=100), axis=0)
    assert middle[0, -1, -1] > 1.2 * irf.orth_irfs[0, -1, -1]
    assert middle[3].trace() > 1.2 * irf.orth_irfs[3].trace()


def test_the_bands_of_a_shrunk_fit_say_what_they_cover():
    irf = MatrixAR(SERIES).fit(1, shrinkage=30).irf(3)
    with pytest.warns(UserWarning, match="leave out the bias"):
        lower, upper = irf.bands(method="bootstrap", repl=50)
    assert (lower[1:] < irf.irfs[1:]).all() and (irf.irfs[1:] < upper[1:]).all()


def test_bootstrap_forecasts_add_the_error_in_the_coefficients():
    def ratio(length):
        results = MatrixAR(np.exp(draw(PAIR, length).cumsum(axis=0) / 99)).fit(1, log=True, diff=1)
        drawn, plugin = (
            results.get_forecast(6, method="bootstrap", repl=300),
            results.get_forecast(6),
        )
        close(drawn.predicted_mean, plugin.predicted_mean)
        close(drawn.conf_int(), results.get_forecast(6, method="bootstrap", repl=300).conf_int())
        return np.mean(np.diff(drawn.conf_int())[-1] / np.diff(plugin.conf_int())[-1])

    assert abs(ratio(1500) - 1) < 0.04 and ratio(40) > 1.1


def test_whiteness_doubts_a_wide_persistent_panel():
    test = MatrixAR(draw((0.8 * np.eye(10), np.eye(10)), 60)).fit(1).test_whiteness()
    assert not test.reliable and "wide and persistent" in words(test)


@pytest.mark.parametrize("order", [None, ([2, 0, 1], [3, 1, 0, 2])])
def test_bands_under_a_shrunk_covariance_are_those_of_the_full_one(order):
    model, bands = MatrixAR(SERIES[:60]), []
    for covariance in ("shrunk", "full"):
        responses = model.fit(1, covariance=covariance).irf(0, order=order)
        bands.append(responses.bands(kind="orthogonal", method="bootstrap", repl=20))
    close(*bands)


def test_a_shrunk_covariance_of_more_series_than_periods_has_no_bootstrap_of_its_own():
    options = {"covariance": "shrunk", "pattern": ("identity", "diagonal"), "cov_type": "robust"}
    responses = MatrixAR(SERIES[:12]).fit(1, **options).irf(1)
    with pytest.raises(ValueError, match='covariance="separable"'):
        responses.bands(kind="orthogonal", method="bootstrap", repl=10)
    with pytest.warns(ValueWarning) as caught:
        assert np.isfinite(responses.bands(kind="orthogonal")).all()
    assert any("in a shrunk covariance" in str(x.message) for x in caught)
