"""Each method against reference values, statsmodels and known truths."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from statsmodels.regression.linear_model import burg, yule_walker
from statsmodels.tsa.api import VAR
from support import (
    METHODS,
    REFERENCE,
    SERIES,
    TRENDS,
    close,
    covariance,
    draw,
    factors,
    flat,
    frame,
    kron_sum,
)

from statsmodels_mar import MatrixAR, fit_var

OPTIONS = {
    "lse_2terms": {"method": "lse", "terms": 2},
    "rrlse_rank22": {"method": "lse", "rank": (2, 2)},
    "rrmle_rank22": {"method": "mle", "rank": (2, 2)},
    "nuttall_strand": {"method": "nuttall-strand"},
}


@pytest.mark.parametrize("key", [key for key, value in REFERENCE.items() if "A" in value])
def test_reference_coefficients(key, either_form):
    name, lags, wanted = key[:-3], int(key[-1]), REFERENCE[key]
    results = MatrixAR(SERIES).fit(lags, trend="n", **OPTIONS.get(name, {"method": name}))
    np.testing.assert_allclose(results.coefs, kron_sum(wanted["A"], wanted["B"], lags), atol=1e-6)
    if "terms" not in key:
        np.testing.assert_allclose(results.A, wanted["A"], atol=1e-6)


def test_reference_vector_yule_walker():
    for endog in (SERIES, flat(SERIES)):
        results = fit_var(endog, 2, "yw", trend="n")
        np.testing.assert_allclose(
            results.coefs, REFERENCE["var_yw_p2"]["coefs"], atol=1e-7, rtol=0
        )


@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.parametrize("shape", [(4, 1), (1, 4)])
@pytest.mark.parametrize("trend", TRENDS)
def test_one_row_or_column_is_a_var(trend, shape, with_exog, either_form):
    x = SERIES[:, 0] + 3 + 0.01 * np.arange(240)[:, None]
    exog = np.random.default_rng(0).standard_normal((245, 2))
    past, future = (exog[:240], exog[240:]) if with_exog else (None, None)
    ours, var = (
        MatrixAR(x.reshape(-1, *shape), past).fit(2, trend=trend),
        VAR(x, past).fit(2, trend=trend),
    )
    for name in [
        "coefs",
        "coefs_exog",
        "sigma_u",
        "sigma_u_mle",
        "llf",
        "aic",
        "bic",
        "hqic",
        "fpe",
        "df_resid",
    ]:
        close(getattr(ours, name), getattr(var, name))
    close(np.abs(ours.roots), np.abs(var.roots))
    close(flat(ours.resid), var.resid)
    theirs = var.forecast_interval(x[-2:], 5, exog_future=future)
    for mine, wanted in zip(ours.forecast_interval(5, exog=future), theirs, strict=True):
        close(flat(mine), wanted)
    close(ours.to_var().forecast(x[-2:], 5, future), var.forecast(x[-2:], 5, future))
    fixed = var.k_exog
    close(ours.bse[len(ours.bse) - 4 * fixed :], var.bse[:fixed].ravel(), 1e-7)


@pytest.mark.parametrize("lags", [1, 2, 4])
def test_one_series_matches_statsmodels(lags, either_form):
    x = SERIES[:, 1, 2] + 5
    model = MatrixAR(x.reshape(-1, 1, 1))
    close(model.fit(lags, "yw").coefs.ravel(), yule_walker(x, lags, method="mle", **_tuple())[0])
    for method in ("burg", "nuttall-strand", "proj-burg"):
        close(model.fit(lags, method).coefs.ravel(), burg(x, lags)[0])
    close(fit_var(x[:, None], lags, "burg").coefs.ravel(), burg(x, lags)[0])


def _tuple():
    """Newer statsmodels asks which return type is wanted."""
    import inspect

    return (
        {"result_object": False}
        if "result_object" in inspect.signature(yule_walker).parameters
        else {}
    )


@pytest.mark.parametrize("method", ["yw", "burg", "nuttall-strand"])
def test_moment_methods_keep_the_sample_mean(method):
    x = SERIES + np.arange(12).reshape(3, 4)
    results = MatrixAR(x).fit(2, method)
    close(results.mean(), x.mean(axis=0))
    close(results.coefs, MatrixAR(x - x.mean(axis=0)).fit(2, method, trend="n").coefs, 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_exog_and_trend_are_recovered(method):
    pair = factors(3, 2, 0.7, symmetric=method == "burg", lean=1.0)
    exog, effect = draw((np.eye(1), 0.8 * np.eye(1)), 8000, 1), np.arange(6.0).reshape(3, 2) - 2
    x = draw(pair, 8000, forcing=1 + 1e-3 * np.arange(1, 8001)[:, None, None] + exog * effect)
    results = MatrixAR(x, exog.ravel()).fit(1, method, trend="ct")
    np.testing.assert_allclose(results.coefs[0], np.kron(*pair), atol=0.03)
    np.testing.assert_allclose(results.coefs_exog[:, 2], effect.ravel(), atol=0.05)
    np.testing.assert_allclose(results.coefs_exog[:, 1], 1e-3, atol=2e-4)


def test_burg_is_biased_without_reversibility_and_says_so():
    pair = factors(3, 4)
    model, truth = MatrixAR(draw(pair, 20_000)), np.kron(*pair)
    fits = {method: model.fit(1, method) for method in ("burg", "nuttall-strand")}
    errors = {
        m: np.linalg.norm(x.coefs[0] - truth) / np.linalg.norm(truth) for m, x in fits.items()
    }
    assert errors["nuttall-strand"] < 0.05 < 0.3 < errors["burg"]
    assert 'method="nuttall-strand"' in str(fits["burg"].summary())


def test_burg_seldom_warns_of_bias_on_reversible_data():
    pair = factors(3, 4, symmetric=True)
    fits = [MatrixAR(draw(pair, 2000, seed)).fit(1, "burg") for seed in range(40)]
    warned = ["biased" in str(fit.summary()) for fit in fits]
    assert warned == [fit.test_reversibility().pvalue < 0.05 for fit in fits]
    assert sum(warned) <= stats.binom.ppf(0.99, 40, 0.05)


def test_likelihood_is_the_separable_one_and_is_maximal():
    x = draw(factors(3, 2), 120, sigma=np.kron(covariance(3), covariance(2, 1)))
    results = MatrixAR(x).fit(1, "mle", trend="n")
    close(np.kron(results.sigma_row, results.sigma_col), results.sigma_u_mle)

    def loss(theta):
        A, B, row, column = np.split(theta, [9, 13, 22])
        root = np.kron(row.reshape(3, 3), column.reshape(2, 2))
        errors = np.linalg.solve(root, flat(x[1:] - A.reshape(3, 3) @ x[:-1] @ B.reshape(2, 2).T).T)
        return (errors**2).sum() / 2 + 119 * (np.linalg.slogdet(root)[1] + 3 * np.log(2 * np.pi))

    roots = map(np.linalg.cholesky, (results.sigma_row, results.sigma_col))
    theta = np.concatenate([part.ravel() for part in (results.A, results.B, *roots)])
    assert -loss(theta) == pytest.approx(results.llf, abs=1e-6)
    assert minimize(loss, theta + 0.02).fun >= -results.llf - 1e-6


def test_full_rank_and_all_terms():
    model = MatrixAR(SERIES)
    for method in ("lse", "mle"):
        assert np.array_equal(model.fit(1, method, rank=(3, 4)).coefs, model.fit(1, method).coefs)
    for method in ("lse", "mle", "proj"):
        results, var = model.fit(2, method, terms=9), VAR(flat(SERIES)).fit(2)
        close(results.coefs, var.coefs, 1e-7)
        assert results.n_params == var.params.size
    close(model.fit(2, terms=9).aic, var.aic)


def test_terms_are_orthogonal_and_ordered():
    results = MatrixAR(frame(SERIES)).fit(2, terms=3)
    assert results.term_lags.tolist() == [1, 1, 1, 2, 2, 2]
    A, B = results.A[3:].reshape(3, -1), results.B[3:].reshape(3, -1)
    close(A @ A.T, np.eye(3))
    sizes = np.linalg.norm(B, axis=1)
    close(B @ B.T, np.diag(sizes**2))
    assert sizes[0] > sizes[1] > sizes[2]
    assert results.row_effects.loc[(2, 1, "DE"), "FR"] == results.A[3, 1, 2]


def test_reduced_rank_counts_and_loadings():
    results = MatrixAR(frame(SERIES)).fit(1, rank=(1, 2))
    assert results.n_params == (2 * 3 - 1) + (2 * 2 * 4 - 4) - 1 + 12
    for loadings, factor, rank in [
        (results.row_loadings, results.A, 1),
        (results.column_loadings, results.B, 2),
    ]:
        assert loadings["response"].shape[1] == np.linalg.matrix_rank(factor[0]) == rank
        close(loadings["response"] @ loadings["predictor"].T, factor[0])
    assert list(results.row_loadings.index) == ["US", "DE", "FR"]
