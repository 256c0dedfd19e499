"""The likelihood with an unrestricted covariance, and its test against the VAR."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tsa.api import VAR
from support import close, covariance, draw, factors, flat, frame, kron_sum, two_terms, within

from statsmodels_mar import MatrixAR

X = draw(factors(3, 2, 0.7), 120, sigma=covariance(6, strength=1.5))


def literal_logdet(theta, x, lags, terms, design):
    m, n = x.shape[1:]
    pairs = len(lags) * terms
    A = theta[: pairs * m * m].reshape(pairs, m, m)
    B = theta[pairs * m * m :].reshape(pairs, n, n)
    y, p = flat(x), max(lags)
    coefs = kron_sum(A, B, len(lags))
    errors = y[p:] - sum(y[p - lag : -lag] @ c.T for lag, c in zip(lags, coefs, strict=True))
    errors -= design[p:] @ np.linalg.lstsq(design[p:], errors, rcond=None)[0]
    return np.linalg.slogdet(errors.T @ errors / len(errors))[1]


@pytest.mark.parametrize(
    "x, lags, terms",
    [
        (X, [1], 1),
        (X.swapaxes(1, 2), [1, 3], 1),
        (draw(factors(3, 2, 0.9, lean=5.0), 60), [1], 1),
        (draw(two_terms(2, 3), 150, lags=[1, 1]), [1], 2),
    ],
)
def test_it_reaches_a_general_optimisers_maximum(x, lags, terms):
    rng = np.random.default_rng(0)
    exog = rng.standard_normal((len(x), 1))
    arguments = x, lags, terms, np.hstack([np.ones_like(exog), exog])
    results = MatrixAR(x, exog).fit(lags, "mle-full", terms=terms)
    first = MatrixAR(x, exog).fit(lags, terms=terms)
    start = np.concatenate([first.A.ravel(), first.B.ravel()])
    least = optimize.minimize(literal_logdet, start, arguments).fun
    wanted = -results.nobs / 2 * (6 * np.log(2 * np.pi * np.e) + least)
    assert wanted - 1e-6 <= results.llf < wanted + 1e-4
    assert results.llf > MatrixAR(x, exog).fit(lags, "mle", terms=terms, covariance="full").llf


@pytest.mark.parametrize("shape", [(1, 6), (6, 1)])
def test_one_row_or_column_is_the_var(shape):
    results = MatrixAR(X.reshape(-1, *shape)).fit(2, "mle-full")
    var = VAR(flat(X)).fit(2)
    close(results.coefs, var.coefs, 1e-7)
    close(results.llf, var.llf)
    errors = var.stderr[1:].reshape(2, 6, 6).swapaxes(1, 2)
    close(results.implied_effects()["stderr"], errors.ravel(), 1e-6)
    assert results.compare_var().loc[["lr_df", "lr_pvalue"], "MAR"].tolist() == [0, 1]


def test_standard_errors_are_the_inverse_information_times_raos_factor():
    results = MatrixAR(X).fit(1, "mle-full")
    (A,), (B,) = results.A, results.B
    slopes = [np.kron(unit.reshape(3, 3), B) for unit in np.eye(9)]
    slopes += [np.kron(A, unit.reshape(2, 2)) for unit in np.eye(4)]
    jacobian = flat(np.array(slopes)).T
    lags = flat(X[:-1] - X[:-1].mean(axis=0))
    information = jacobian.T @ np.kron(np.linalg.inv(results.sigma_u), lags.T @ lags) @ jacobian
    variances = np.diag(jacobian @ np.linalg.pinv(information, 1e-10) @ jacobian.T)
    # The VAR has 119 - 7 degrees of freedom, and each regressor keeps 12 / 6 of 6 coefficients.
    factor = 112 * 111 / (108 * 107)
    close(results.implied_effects()["stderr"], np.sqrt(factor * variances), 1e-6)
    assert (
        f"Rao's (1967) factor for estimated weights, {factor**0.5:.3f}" in results.cov_description
    )


def test_it_is_free_of_the_units_of_rows_and_columns():
    units = np.outer([1e-4, 1, 1e3], [1, 50])
    plain, scaled = (MatrixAR(x).fit(1, "mle-full", tol=1e-11) for x in (X, X * units))
    close(scaled.forecast(2) / units, plain.forecast(2), 1e-6)


def test_a_nearly_singular_covariance_takes_few_iterations():
    values, basis = np.linalg.eigh(covariance(15))
    values[0] = 1e-6
    x = draw(factors(5, 3, 0.6), 160, sigma=basis * values @ basis.T)
    results = MatrixAR(x).fit(1, "mle-full", maxiter=50)
    assert results.converged and results.compare_var().loc["lr_pvalue", "MAR"] > 1e-3


def test_it_is_refused_where_the_likelihood_is_unbounded():
    assert MatrixAR(X[:14]).fit(1, "mle-full").converged
    with pytest.raises(ValueError, match='at least 14 periods.* unbounded.* methods.*"mle"'):
        MatrixAR(X[:13]).fit(1, "mle-full")
    with pytest.raises(ValueError, match='memory.*"mle"'):
        MatrixAR(np.random.default_rng(0).standard_normal((500, 100, 2))).fit(1, "mle-full")
    x = X.copy()
    x[:, 2, 1] = x[:, 0, 0] + x[:, 1, 1]
    with pytest.raises(ValueError, match="US_gdp, DE_cpi, FR_cpi"):
        MatrixAR(frame(x)).fit(1, "mle-full")


def test_the_likelihood_ratio_has_sims_correction():
    model = MatrixAR(X)
    results, var = model.fit(2, "mle-full", trend="ct"), VAR(flat(X)).fit(2, trend="ct")
    table = results.compare_var()["MAR"]
    statistic = 2 * (var.llf - results.llf) * (118 - 14) / 118
    close(table["lr_statistic"], statistic)
    assert table["lr_df"] == 2 * (36 - 12) and "lr_note" not in table
    close(table["lr_pvalue"], stats.chi2.sf(statistic, 48), 1e-6)
    for other in (model.fit(2, "mle"), results.apply(X[::-1])):
        assert "lr_pvalue" not in other.compare_var().index


def test_an_unreliable_likelihood_ratio_says_why():
    volatile = X * np.where(np.arange(120) // 30 == 1, 5, 1)[:, None, None]
    for reason, x in {"too few periods": X[:20], "heteroskedastic": volatile}.items():
        assert reason in MatrixAR(x).fit(1, "mle-full").compare_var().loc["lr_note", "MAR"]


@pytest.mark.slow
@pytest.mark.parametrize("length", [160, 600])
@pytest.mark.parametrize("lean", [0.0, 4.0])
def test_size_and_coverage(length, lean):
    A, B = factors(5, 3, 0.6, lean=lean)
    sigma = covariance(15, strength=1.0)
    rejected, covered = [], []
    for seed in range(500):
        x = draw((A, B), length, seed, sigma)
        results = MatrixAR(x).fit(1, "mle-full")
        var = VAR(flat(x)).fit(1)
        statistic = 2 * (var.llf - results.llf) * (1 - 16 / results.nobs)
        rejected.append(stats.chi2.sf(statistic, 192) < 0.05)
        effects = results.implied_effects()
        covered.append(np.abs(effects["coef"] - np.kron(A, B).ravel()) < 1.96 * effects["stderr"])
    within(f"LR size, T={length}, lean={lean}", np.mean(rejected), 0.03, 0.08)
    within(f"mle-full coverage, T={length}, lean={lean}", np.mean(covered), 0.92, 0.97)
