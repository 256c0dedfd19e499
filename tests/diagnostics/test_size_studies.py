"""Monte Carlo studies of the tests' size and power."""

from functools import partial

import numpy as np
import pytest
from rejections import POWER, SIZE, judge, rejections
from shocks import design, volatile
from support import covariance, draw, factors

from statsmodels_mar import MatrixAR, mardia

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("length", "k"), [(100, 4), (300, 25), (100, 81), (300, 100), (20, 3)])
def test_mardia_size(length, k):
    def pvalues(seed):
        test = mardia(np.random.default_rng(seed).standard_normal((length, k)))
        return test.pvalue, test.skew_pvalue, test.kurt_pvalue

    judge(f"Mardia size: joint, skew, kurtosis; {length, k}", rejections(pvalues, 2000), SIZE)


@pytest.mark.parametrize(("length", "k"), [(100, 4), (300, 25), (300, 100)])
def test_mardia_power(length, k):
    def pvalues(seed):
        rng, shape = np.random.default_rng(seed), (length, k)
        return mardia(rng.standard_t(5, shape)).pvalue, mardia(rng.exponential(size=shape)).pvalue

    judge(f"Mardia power: t(5), exponential; {length, k}", rejections(pvalues, 300), POWER)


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

    judge(
        f"size of normality, whiteness; {m, n, length, method}",
        rejections(pvalues, 500),
        SIZE,
    )


def flagged_with_remedy(name, test, sample, remedy, part=np.s_[:], count=300):
    """Check that the samples that are not flagged hold the size, and that the remedy does.

    That is a fit with the options `remedy`, to a `part` of the sample.
    """
    samples = [sample(seed) for seed in range(count)]
    plain = [getattr(MatrixAR(x).fit(1, n_starts=1), test)() for x in samples]
    rejected = np.array([result.pvalue < 0.05 for result in plain])
    reliable = np.array([result.reliable for result in plain])
    print(f"\nFIGURE size, share flagged; {name}: {rejected.mean():.3f}, {1 - reliable.mean():.3f}")
    judge(f"rejected and not flagged; {name}", rejected & reliable, (0, SIZE[1]))
    remedied = [
        getattr(MatrixAR(x[part]).fit(1, n_starts=1, **remedy), test)().pvalue for x in samples
    ]
    judge(f"size with the remedy; {name}", np.less(remedied, 0.05), SIZE)


def test_whiteness_on_a_short_sample():
    pair, sigma = factors(11, 3, 0.6, lean=1.0), np.kron(covariance(11), covariance(3, 1))
    sample = partial(draw, pair, 20, sigma=sigma, burn=30)
    flagged_with_remedy("whiteness, (11, 3, 20)", "test_whiteness", sample, {"cov_type": "robust"})


@pytest.mark.parametrize(("m", "n"), [(10, 10), (2, 10), (2, 7)])
def test_whiteness_on_a_wide_persistent_panel(m, n):
    sample = partial(draw, (np.eye(m), 0.8 * np.eye(n)), 60)
    flagged_with_remedy(f"whiteness, {m, n, 60}", "test_whiteness", sample, {}, np.s_[:, :2, :3])


def test_kronecker_on_a_short_persistent_sample():
    sample = partial(draw, (np.eye(4), 0.9 * np.eye(3)), 100)
    flagged_with_remedy("Kronecker, (4, 3, 100)", "test_kronecker", sample, {"diff": 1})


@pytest.mark.parametrize(
    ("gaps", "volatility"), [("random", None), ("late", None), ("late", "common")]
)
def test_size_with_missing_values(gaps, volatility):
    pair = design("near-diagonal", 3, 2, 0.6, symmetric=True)

    def pvalues(seed):
        x = volatile(pair, 120, seed, volatility, correlated=False)
        if gaps == "late":
            x[:50, 0] = np.nan
        else:
            x[np.random.default_rng([1, seed]).random(x.shape) < 0.15] = np.nan
        cov_type = "robust" if volatility else "nonrobust"
        results = MatrixAR(x, missing="impute").fit(1, n_starts=1, cov_type=cov_type)
        tests = [results.test_whiteness(), results.test_kronecker()]
        if not volatility:
            tests.append(results.test_normality())
        if gaps == "late" and not volatility:
            assert not results.test_reversibility().reliable
            tests.append(MatrixAR(x[50:]).fit(1, n_starts=1).test_reversibility())
        return [test.pvalue for test in tests]

    name = f"size of whiteness, Kronecker, normality, reversibility; {gaps}, {volatility}"
    judge(name, rejections(pvalues, 300), SIZE)


def test_size_with_student_errors():
    def pvalues(seed):
        rng = np.random.default_rng([1, seed])
        errors = rng.standard_normal((120, 3, 2)) / np.sqrt(rng.chisquare(4, (120, 1, 1)) / 4)
        x = draw(design("near-diagonal", 3, 2, 0.6), 120, sigma=1e-12 * np.eye(6), forcing=errors)
        results = MatrixAR(x).fit(1, errors="t", n_starts=1)
        return results.test_whiteness().pvalue, results.test_kronecker().pvalue

    judge("size of whiteness, Kronecker; t(4) errors", rejections(pvalues, 300), SIZE)


@pytest.mark.parametrize(
    ("m", "n", "length", "lags"),
    [(3, 3, 800, 1), (3, 3, 800, 2), (3, 3, 40, 1), (5, 5, 160, 1), (7, 4, 69, 1)],
)
def test_kronecker_size(m, n, length, lags):
    pairs = [factors(m, n, 0.7 / lags, seed) for seed in range(lags)]

    def pvalue(seed):
        x = draw(pairs, length, seed, covariance(m * n))
        return MatrixAR(x).fit(lags, n_starts=1).test_kronecker().pvalue

    judge(f"Kronecker size; {m, n, length, lags}", rejections(pvalue, 400), SIZE)


@pytest.mark.parametrize(("size", "length", "rho"), [(3, 800, 0.9), (3, 100, 0.7), (5, 160, 0.6)])
def test_kronecker_size_when_every_series_is_persistent(size, length, rho):
    def pvalue(seed):
        x = draw((np.eye(size), rho * np.eye(size)), length, seed)
        return MatrixAR(x).fit(1, n_starts=1).test_kronecker().pvalue

    judge(f"Kronecker size, persistent; {size, length, rho}", rejections(pvalue, 400), SIZE)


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

    judge(f"reversibility size; {m, n, length, rho}", rejections(pvalue, 1000), SIZE)


def test_power_of_kronecker_and_reversibility():
    unrestricted = factors(9, 1, 0.7)

    def pvalues(seed):
        var = MatrixAR(draw(unrestricted, 800, seed).reshape(-1, 3, 3)).fit(1)
        mar = MatrixAR(draw(factors(3, 3, 0.7), 800, seed)).fit(1)
        return var.test_kronecker().pvalue, mar.test_reversibility().pvalue

    judge("power of Kronecker, reversibility", rejections(pvalues, 200), POWER)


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

    judge(
        f"causality size: rows, row, column, series; {method}",
        rejections(pvalues, 1000),
        SIZE,
    )
