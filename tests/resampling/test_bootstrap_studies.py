"""Monte Carlo studies of bootstrap bands and forecast intervals."""

import numpy as np
import pytest
from shocks import design, volatile
from support import covariance, within

from statsmodels_mar import MatrixAR

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
KINDS = ["dense", "near-diagonal"]


def band_coverage(kind, m, n, length, rho, method="bootstrap", count=60):
    """Return the coverage by shock (unit, orthogonal), by own or cross response, and by horizon."""
    pair, k = design(kind, m, n, rho), m * n
    unit = np.array([np.linalg.matrix_power(np.kron(*pair), h) for h in range(9)])
    truths, hits = {"unit": unit, "orthogonal": unit @ np.linalg.cholesky(covariance(k))}, []
    for seed in range(count):
        irf = MatrixAR(volatile(pair, length, seed)).fit(1).irf(8)
        for shock, truth in truths.items():
            lower, upper = irf.bands(kind=shock, method=method, repl=200, rng=seed)
            inside = (lower - 1e-12 <= truth) & (truth <= upper + 1e-12)
            cross = inside[:, ~np.eye(k, dtype=bool)].mean(axis=1)
            cross[0] = inside[0][np.tril_indices(k, -1)].mean()
            hits.append([inside[:, np.eye(k, dtype=bool)].mean(axis=1), cross])
    return np.reshape(hits, (count, 2, 2, 9)).mean(axis=0)


@pytest.mark.parametrize("rho", [0.6, 0.95])
@pytest.mark.parametrize("size", [(7, 4, 60), (5, 5, 160)])
@pytest.mark.parametrize("kind", KINDS)
def test_bootstrap_bands(kind, size, rho):
    worst = band_coverage(kind, *size, rho).min(axis=2).ravel()
    within(
        f"least coverage: unit own, cross; orthogonal own, cross; {kind}, {size}, {rho}",
        worst,
        0.9,
        1,
    )


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_bootstrap_forecasts(kind, levels):
    hits = []
    for seed in range(150):
        x = volatile(design(kind, 7, 4, 0.8), 68, seed)
        x = np.exp(x.cumsum(axis=0) / 50) if levels else x
        results = MatrixAR(x[:60]).fit(1, log=levels, diff=int(levels))
        bounds = (
            results.forecast_interval(8, method=method, repl=200)[1:]
            for method in ("plugin", "bootstrap")
        )
        hits.append(
            [((lower < x[60:]) & (x[60:] < upper)).mean(axis=(1, 2)) for lower, upper in bounds]
        )
    plugin, bootstrap = np.mean(hits, axis=0)
    within(f"plug-in forecast coverage; {kind}, levels={levels}", plugin, 0.8, 0.97)
    within(f"bootstrap forecast coverage; {kind}, levels={levels}", bootstrap, 0.92, 0.97)
