"""Monte Carlo studies of the tests' size and power."""

import numpy as np
import pytest
from support import covariance, draw, factors, within

from statsmodels_mar import MatrixAR, mardia

pytestmark = pytest.mark.slow


def rejections(pvalue, count):
    return (np.array([pvalue(seed) for seed in range(count)]) < 0.05).mean(axis=0)


@pytest.mark.parametrize(("length", "k"), [(100, 4), (300, 25), (100, 81), (300, 100), (20, 3)])
def test_mardia_size(length, k):
    def pvalues(seed):
        test = mardia(np.random.default_rng(seed).standard_normal((length, k)))
        return test.pvalue, test.skew_pvalue, test.kurt_pvalue

    within(
        f"Mardia size: joint, skew, kurtosis; {length, k}", rejections(pvalues, 2000), 0.03, 0.08
    )


@pytest.mark.parametrize(("length", "k"), [(100, 4), (300, 25), (300, 100)])
def test_mardia_power(length, k):
    def pvalues(seed):
        rng, shape = np.random.default_rng(seed), (length, k)
        return mardia(rng.standard_t(5, shape)).pvalue, mardia(rng.exponential(size=shape)).pvalue

    within(f"Mardia power: t(5), exponential; {length, k}", rejections(pvalues, 300), 0.8, 1)


@pytest.mark.parametrize(
    ("m", "n", "length", "method"),
    [
        (3, 4, 300, "lse"),
        (3, 4, 300, "yw"),
        (7, 4, 69, "lse"),
        (5, 5, 160, "mle"),
        (11, 3, 30, "lse"),
        (10, 10, 60, "lse"),
        (10, 10, 60, "yw"),
        (17, 5, 160, "lse"),
    ],
)
def test_residual_tests_hold_their_size(m, n, length, method):
    pair, sigma = factors(m, n, 0.6, lean=1.0), np.kron(covariance(m), covariance(n, 1))

    def pvalues(seed):
        results = MatrixAR(draw(pair, length, seed, sigma, burn=30)).fit(1, method, n_starts=1)
        return results.test_normality().pvalue, results.test_whiteness().pvalue

    within(
        f"size of normality, whiteness; {m, n, length, method}",
        rejections(pvalues, 500),
        0.02,
        0.09,
    )


def test_whiteness_is_roughly_right_where_it_says_so():
    pair, sigma = factors(11, 3, 0.6, lean=1.0), np.kron(covariance(11), covariance(3, 1))

    def pvalues(seed):
        results = MatrixAR(draw(pair, 20, seed, sigma, burn=30)).fit(1, n_starts=1)
        assert not results.test_whiteness().reliable
        return results.test_normality().pvalue, results.test_whiteness().pvalue

    within("size of normality, whiteness; (11, 3, 20)", rejections(pvalues, 500), 0.02, 0.15)


def test_whiteness_is_roughly_right_on_wide_persistent_panels():
    def pvalue(seed):
        x = draw((np.eye(10), 0.8 * np.eye(10)), 60, seed)
        return MatrixAR(x).fit(1, n_starts=1).test_whiteness().pvalue

    within("size of whiteness, persistent; (10, 10, 60)", rejections(pvalue, 500), 0.02, 0.15)


@pytest.mark.parametrize(
    ("m", "n", "length", "lags"),
    [(3, 3, 800, 1), (3, 3, 800, 2), (3, 3, 40, 1), (5, 5, 160, 1), (7, 4, 69, 1)],
)
def test_kronecker_size(m, n, length, lags):
    pairs = [factors(m, n, 0.7 / lags, seed) for seed in range(lags)]

    def pvalue(seed):
        x = draw(pairs, length, seed, covariance(m * n))
        return MatrixAR(x).fit(lags, n_starts=1).test_kronecker().pvalue

    within(f"Kronecker size; {m, n, length, lags}", rejections(pvalue, 600), 0.03, 0.08)


@pytest.mark.parametrize(("size", "length", "rho"), [(3, 800, 0.9), (3, 100, 0.7), (5, 160, 0.6)])
def test_kronecker_size_when_every_series_is_persistent(size, length, rho):
    def pvalue(seed):
        x = draw((np.eye(size), rho * np.eye(size)), length, seed)
        return MatrixAR(x).fit(1, n_starts=1).test_kronecker().pvalue

    within(f"Kronecker size, persistent; {size, length, rho}", rejections(pvalue, 500), 0.03, 0.08)


@pytest.mark.parametrize(
    ("m", "n", "length", "rho"),
    [(3, 3, 800, 0.7), (3, 3, 800, 0.95), (3, 3, 60, 0.7), (7, 4, 69, 0.7), (10, 10, 60, 0.7)],
)
def test_reversibility_size(m, n, length, rho):
    # A change of basis keeps a process reversible, but makes its factors unsymmetric.
    pair, left, right = factors(m, n, rho, symmetric=True), covariance(m), covariance(n, 1)

    def pvalue(seed):
        x = left @ draw(pair, length, seed) @ right
        return MatrixAR(x).fit(1, n_starts=1).test_reversibility().pvalue

    within(f"reversibility size; {m, n, length, rho}", rejections(pvalue, 1000), 0.03, 0.08)


def test_power_of_kronecker_and_reversibility():
    unrestricted = factors(9, 1, 0.7)

    def pvalues(seed):
        var = MatrixAR(draw(unrestricted, 800, seed).reshape(-1, 3, 3)).fit(1)
        mar = MatrixAR(draw(factors(3, 3, 0.7), 800, seed)).fit(1)
        return var.test_kronecker().pvalue, mar.test_reversibility().pvalue

    within("power of Kronecker, reversibility", rejections(pvalues, 200), 0.95, 1)


@pytest.mark.parametrize("method", ["lse", "mle", "yw"])
def test_causality_size(method):
    A, B = factors(3, 3, 0.7, seed=4, lean=1.0)
    A[0, 1:] = B[2, 0] = 0.0
    # The series test is exact only if its entry of B is clearly not zero too.
    target, source = map(int, np.unravel_index(np.abs(B).argmax(), B.shape))

    def pvalues(seed):
        results = MatrixAR(draw((A, B), 400, seed, covariance(9))).fit(1, method)
        nulls = [("r0", None), ("r0", "r1"), ("c2", "c0"), (target, 3 + source)]
        return [results.test_causality(*null).pvalue for null in nulls]

    within(
        f"causality size: rows, row, column, series; {method}",
        rejections(pvalues, 1000),
        0.03,
        0.08,
    )
