"""The test of the Kronecker structure."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import least_squares
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, factors, flat, low_rank, two_terms

from statsmodels_mar import MatrixAR
from statsmodels_mar.design.data import Data
from statsmodels_mar.design.sample import Sample
from statsmodels_mar.diagnostics.batched_distances import null_distances
from statsmodels_mar.diagnostics.kronecker_wald import _statistic
from statsmodels_mar.diagnostics.wald_distance import least_distance
from statsmodels_mar.process.polynomial import LagPolynomial
from statsmodels_mar.solver.constraints.free import FREE
from statsmodels_mar.solver.constraints.reduced_rank import ReducedRank
from statsmodels_mar.spec.specification import Spec
from statsmodels_mar.spec.trend import Trend


def test_kronecker_allows_for_the_bias_of_a_persistent_var():
    x = draw((np.eye(5), 0.9 * np.eye(5)), 700)
    test = MatrixAR(x).fit(1).test_kronecker()
    assert stats.chi2.sf(test.test_statistic, test.df) < 0.01 < test.pvalue
    assert test.reliable and "200 seeded wild bootstrap" in test.notes[0]
    assert MatrixAR(1000 * x).fit(1).test_kronecker().pvalue == pytest.approx(test.pvalue)
    assert not MatrixAR(x[:150]).fit(1).test_kronecker().reliable


def test_a_long_sample_takes_the_chi_squared_limit():
    x = draw(factors(2, 2, 0.5), 1000)
    test = MatrixAR(x).fit(1).test_kronecker()
    assert not test.notes and test.pvalue == stats.chi2.sf(test.test_statistic, test.df)
    robust = MatrixAR(x).fit(1, cov_type="robust").test_kronecker()
    assert robust.notes and robust.pvalue == pytest.approx(test.pvalue, abs=0.06)
    assert MatrixAR(x[:200]).fit(1).test_kronecker().notes
    assert MatrixAR(draw((0.97 * np.eye(2), np.eye(2)), 1000)).fit(1).test_kronecker().notes


@pytest.mark.parametrize("own_lag, tolerance", [(0.7, 1e-3), (0.3, 1e-2)])
def test_the_bootstrap_flips_the_signs_of_hc3_residuals(own_lag, tolerance):
    """One column with two weights: the null model and each path's distance are explicit.

    With the weak lag a path's own lag can pass through zero, where its minimum is found roughly.
    """
    x = draw((own_lag * np.eye(2), np.eye(1)), 30)
    x[10:14] *= 4
    exog = np.exp(np.random.default_rng(0).standard_normal((30, 1)))
    fit = MatrixAR(x, exog).fit(1, trend="n", pattern=("common", "full"))._fit
    null = _statistic(fit)[1]
    y, (coef,) = flat(null._series()), null.nearest.dense()
    hat = exog[1:] @ np.linalg.pinv(exog[1:])
    errors = y[1:] - y[:-1] @ coef.T
    forcing = hat @ errors
    # The second weight has the leverage 1 / 58 in each of the 58 errors.
    pool = (errors - forcing) / (1 - hat.diagonal()[:, None]) / (1 - 1 / 58)
    scale = null.sample.series_scale
    basis = np.array([np.eye(2).ravel(), np.outer(scale, 1 / scale).ravel()])
    distances = []
    for seed in np.random.default_rng(0).integers(2**63, size=200):
        signs = np.where(np.random.default_rng(seed).random((29, 1)) < 0.5, -1, 1)
        path = np.vstack([y[0], forcing + signs * pool])
        for t in range(1, 30):
            path[t] += coef @ path[t - 1]
        var = VAR(path, exog).fit(1, trend="n")
        lags = path[:-1] - hat @ path[:-1]
        weight = np.kron(lags.T @ lags, np.linalg.inv(var.sigma_u))
        coefs = var.params[1:].ravel()
        scores = basis @ weight @ coefs
        fitted = scores @ np.linalg.solve(basis @ weight @ basis.T, scores)
        distances.append(coefs @ weight @ coefs - fitted)
    wanted = [np.mean(distances), np.var(distances, ddof=1)]
    close(null.wild_bootstrap().stats(), wanted, tolerance)


def test_kronecker_statistic_is_the_least_wald_distance():
    results, var = MatrixAR(SERIES).fit(2, "proj"), VAR(flat(SERIES)).fit(2)
    root = np.linalg.cholesky(np.linalg.inv(var.cov_params()[12:, 12:])).T

    def gaps(theta):
        pairs = zip(theta[:18].reshape(2, 3, 3), theta[18:].reshape(2, 4, 4), strict=True)
        return root @ (np.vstack([np.kron(A, B).T for A, B in pairs]) - var.params[1:]).ravel()

    test = results.test_kronecker()
    close(test.test_statistic, 2 * least_squares(gaps, results.params[:50]).cost, 1e-4)
    assert (test.df, test.conclusion, test.reliable) == (2 * (144 - 24), "fail to reject", True)


def test_kronecker_rejects_a_general_var_and_knows_its_limits():
    x = draw(factors(6, 1), 500).reshape(-1, 3, 2)
    assert MatrixAR(x).fit(1).test_kronecker().pvalue < 1e-6
    assert MatrixAR(x).fit(1, terms=4).test_kronecker().pvalue == 1
    assert "Not reliable" in str(MatrixAR(x[:20]).fit(1).test_kronecker().summary())
    with pytest.raises(ValueError, match="at least 18 periods"):
        MatrixAR(x[:15]).fit(1).test_kronecker()


RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("pairs", "lags", "rank"),
    [
        ([factors(4, 3, 0.5, seed) for seed in (0, 1)], [1, 2], None),
        (two_terms(4, 3), [1, 1], None),
        ([(0.9 * low_rank(4, 2, RNG), low_rank(3, 2, RNG))], [1], (2, 2)),
    ],
)
def test_simulated_distances_are_those_of_each_path_alone(pairs, lags, rank):
    truth = LagPolynomial(*map(np.array, zip(*pairs, strict=True)), np.array(lags))
    paths = np.array([draw(pairs, 400, seed, lags=lags) for seed in range(8)])
    samples = [Sample(Data(x), Spec(trend=Trend("ct"))) for x in paths]
    basis = samples[0].projection(truth.order).basis
    constraint = ReducedRank(rank) if rank else FREE
    together = null_distances(paths.reshape(8, 400, 12), basis, truth, constraint)
    alone = [least_distance(sample, truth, constraint)[0] for sample in samples]
    # A batch keeps the ranks only to first order, which moves a path but hardly their mean.
    close(together, alone, 2e-2 if rank else 1e-3)
    close(together.mean(), np.mean(alone), 5e-3)
