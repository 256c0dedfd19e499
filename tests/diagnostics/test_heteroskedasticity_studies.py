"""Monte Carlo studies of the tests under heteroskedasticity, and of the screens that notice it."""

import numpy as np
import pytest
from shocks import design, volatile
from support import draw, factors, within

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
    return np.mean(rejected, axis=0)


@pytest.mark.parametrize("volatility", ["common", "by row"])
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("kind", KINDS)
def test_robust_size(kind, size, volatility):
    found = sizes(kind, *size, volatility, cov_type="robust")
    within(f"size of Granger, Kronecker, whiteness; {kind}, {size}, {volatility}", found, 0.02, 0.1)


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
    within(f"power, plain and robust; volatility {volatility}", np.mean(rejected, axis=0), 0.15, 1)


@pytest.mark.parametrize(
    ("volatility", "low", "high"), [("common", 0.9, 1), ("by row", 0.9, 1), (None, 0, 0.07)]
)
def test_plain_fits_notice(volatility, low, high):
    def flagged(kind, m, n, length):
        data = (volatile(design(kind, m, n, 0.7), length, seed, volatility) for seed in range(300))
        return np.mean([not MatrixAR(x).fit(1).test_causality("r0").reliable for x in data])

    within(
        f"flagged; {volatility}", [flagged(x, *size) for x in KINDS for size in SIZES], low, high
    )
