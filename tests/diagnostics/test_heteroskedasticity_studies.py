"""Monte Carlo studies of the tests under heteroskedasticity, and of the screens that notice it."""

import numpy as np
import pytest
from rejections import POWER, SIZE, judge
from shocks import design, volatile, with_2020
from support import draw, factors

from statsmodels_mar import MatrixAR

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
SIZES = [(4, 3, 200), (5, 5, 160)]
KINDS = ["dense", "near-diagonal"]


def three_tests(results):
    return [results.test_causality("r0", "r1"), results.test_kronecker(), results.test_whiteness()]


def sizes(kind, m, n, length, volatility, count=200, **options):
    rejected = []
    for seed in range(count):
        results = MatrixAR(volatile(design(kind, m, n, 0.7), length, seed, volatility)).fit(
            1, **options
        )
        rejected.append([test.pvalue < 0.05 for test in three_tests(results)])
    return rejected


@pytest.mark.parametrize("volatility", ["common", "by row"])
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("kind", KINDS)
def test_robust_size(kind, size, volatility):
    found = sizes(kind, *size, volatility, cov_type="robust")
    judge(f"size of Granger, Kronecker, whiteness; {kind}, {size}, {volatility}", found, SIZE)


@pytest.mark.parametrize("volatility", [None, "common"])
def test_robust_power(volatility):
    (A, B), rejected = design("near-diagonal", 4, 3, 0.6), []
    linked, (A2, B2) = A + 0.08 * np.eye(4, k=1), factors(4, 3, 0.15, seed=5)
    for seed in range(100):
        errors = volatile((0 * A, B), 200, seed, volatility)
        wrong = [[(linked, B)], [(A, B), (A2, B2)], [(A, B), (0.3 * A, B)]]
        data = [
            draw(x, 200, sigma=1e-12 * np.eye(12), forcing=errors, lags=lags)
            for x, lags in zip(wrong, [[1], [1, 1], [1, 2]], strict=True)
        ]
        fits = [
            [MatrixAR(x).fit(1, cov_type=kind) for x in data] for kind in ("nonrobust", "robust")
        ]
        tests = [
            [x.test_causality("r0", "r1"), y.test_kronecker(), z.test_whiteness()]
            for x, y, z in fits
        ]
        rejected.append([[test.pvalue < 0.05 for test in line] for line in tests])
    # The departures are small on purpose, so the power need only be above any allowed size.
    judge(f"power, plain and robust; volatility {volatility}", rejected, (SIZE[1], 1))


@pytest.mark.parametrize("volatility", ["common", "by row", None])
def test_plain_fits_notice(volatility):
    def flagged(kind, m, n, length, seed):
        x = volatile(design(kind, m, n, 0.7), length, seed, volatility)
        return bool(MatrixAR(x).fit(1)._fit.caveats("tests"))

    found = [[flagged(x, *size, seed) for x in KINDS for size in SIZES] for seed in range(300)]
    # Each of the two screens has a level of 1%.
    judge(f"flagged; {volatility}", found, POWER if volatility else (0, 0.02))


@pytest.mark.parametrize("size", [(4, 3, 200), (7, 4, 60), (20, 10, 30)])
def test_the_screens_hold_their_level_and_find_an_outlier(size):
    def screens(x):
        return MatrixAR(x).fit(1, n_starts=1)._fit.residuals.screens

    samples = [volatile(design("near-diagonal", *size[:2], 0.7), size[2], x) for x in range(300)]
    clean = [screens(x) for x in samples]
    judge(f"size of Dufour-Roy; {size}", [x.clustering.pvalue < 0.05 for x in clean], SIZE)
    # Bonferroni's bound promises no least size.
    judge(f"size of Rosner; {size}", [x.extreme.pvalue < 0.05 for x in clean], (0, SIZE[1]))
    found = [bool(screens(with_2020(x, 20)).outliers) for x in samples[:100]]
    judge(f"outlier found; {size}", found, POWER)
