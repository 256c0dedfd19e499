"""Monte Carlo studies of bootstrap bands and forecast intervals."""

import warnings

import numpy as np
import pytest
from aims import covers, covers_at_least, report
from shocks import design, volatile
from support import covariance, draw, within

from statsmodels_mar import MatrixAR

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
KINDS = ["dense", "near-diagonal"]


def band_coverage(kind, m, n, length, rho, method="bootstrap", count=60):
    """Return each sample's coverage by shock (unit, orthogonal), own or cross, and horizon."""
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
    return np.reshape(hits, (count, 4, 9))


@pytest.mark.parametrize("rho", [0.6, 0.95])
@pytest.mark.parametrize("size", [(7, 4, 60), (5, 5, 160)])
@pytest.mark.parametrize("kind", KINDS)
def test_bootstrap_bands(kind, size, rho):
    hits = band_coverage(kind, *size, rho)
    name = f"coverage: unit own, cross; orthogonal own, cross; {kind}, {size}, {rho}"
    covers(f"least {name}", hits[:, range(4), hits.mean(axis=0).argmin(axis=1)])
    covers_at_least(f"last horizon's {name}", hits[..., -1])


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
    plugin, bootstrap = np.swapaxes(hits, 0, 1)
    assert 'method="bootstrap"' in str(results.get_forecast(8).summary())
    report(f"plug-in forecast coverage; {kind}, levels={levels}", plugin)
    covers(f"bootstrap forecast coverage; {kind}, levels={levels}", bootstrap)


def warned_bands(irf, words, *shock, **options):
    """Return the bounds, and whether they came with a warning in these `words`."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bounds = irf.bands(*shock, **options)
    return np.asarray(bounds), any(words in str(x.message) for x in caught)


@pytest.mark.parametrize("method", ["asymptotic", "bootstrap"])
@pytest.mark.parametrize("volatility", [None, "common", "by row"])
def test_robust_bands(volatility, method):
    """Persistent volatility defeats orthogonal bands, which say so and name unit shocks."""
    pair = design("near-diagonal", 4, 3, 0.6)
    rows = np.arange(12) // 3
    shared = (rows[:, None] == rows) | (volatility == "common")
    # These are the means of products of lognormal volatilities.
    sigma = covariance(12) * (np.exp(0.16 * (1 + shared)) if volatility else 1)
    unit = np.array([np.linalg.matrix_power(np.kron(*pair), h) for h in range(3)])
    truths = {"orthogonal": unit @ np.linalg.cholesky(sigma), "unit": unit}
    hits = {kind: [] for kind in truths}
    warned = []
    for seed in range(100):
        irf = MatrixAR(volatile(pair, 200, seed, volatility)).fit(1, cov_type="robust").irf(2)
        for kind, truth in truths.items():
            options = {"kind": kind, "method": method, "repl": 200, "rng": seed}
            (lower, upper), said = warned_bands(irf, 'kind="unit"', **options)
            inside = (lower <= truth) & (truth <= upper)
            own = inside.diagonal(0, 1, 2).mean(axis=1)
            hits[kind].append([own[int(kind == "unit")], inside[1:].mean()])
            warned += [said] * (kind == "orthogonal")
    name = f"robust bands: first own response, horizons 1-2; {volatility}, {method}"
    covers(f"unit {name}", hits["unit"])
    (report if volatility else covers)(f"orthogonal {name}", hits["orthogonal"])
    within(f"warned; {name}", np.mean(warned), *((0.9, 1) if volatility else (0, 0.1)))


@pytest.mark.parametrize("case", ["independent", "common shocks", "demeaned"])
def test_a_panel_of_few_periods(case):
    """Both methods warn. The bootstrap is the remedy of one, and demeaning that of the other."""
    B = np.array([[0.5, 0.1], [-0.1, 0.4]])
    truth = np.array([np.linalg.matrix_power(B, h)[:, 0] for h in (1, 2, 4, 8)])
    sigma = np.eye(50) + (case != "independent") * np.kron(np.ones((25, 25)), np.eye(2))
    hits = {"asymptotic": [], "bootstrap": []}
    for seed in range(80):
        x = draw((np.eye(25), B), 9, seed, sigma)
        x = x - x.mean(axis=1, keepdims=True) if case == "demeaned" else x
        irf = MatrixAR(x).fit(1, pattern=("identity", "full")).irf(8)
        for method, found in hits.items():
            bounds, said = warned_bands(irf, "too little", 0, method=method, repl=200, rng=seed)
            lower, upper = bounds[:, [1, 2, 4, 8], :2]
            found.append(((lower <= truth) & (truth <= upper)).mean(axis=1))
            assert said
    name = f"bands of 25 x 2 in 9 periods at horizons 1, 2, 4, 8; {case}"
    report(f"asymptotic {name}", hits["asymptotic"])
    (report if case == "common shocks" else covers_at_least)(f"bootstrap {name}", hits["bootstrap"])


@pytest.mark.parametrize("own_lag", [0.0, 0.95])
def test_discounted_forecasts(own_lag):
    """The own lags fall to zero after 50 of 120 periods."""
    hits = []
    ratios = []
    for seed in range(200):
        x = np.random.default_rng(seed).standard_normal((124, 3, 2))
        for t in range(1, 50):
            x[t] += own_lag * x[t - 1]
        results = MatrixAR(x[:120]).fit(1, discount=0.9)
        plugin = results.get_forecast(4)
        ratios.append([plugin.se_mean[0] ** 2, (plugin.predicted_mean[0] - x[120]) ** 2])
        drawn = results.get_forecast(4, method="bootstrap", repl=200, rng=seed)
        bounds = np.moveaxis([plugin.conf_int(), drawn.conf_int()], -1, 0)
        hits.append(((bounds[0] < x[120:]) & (x[120:] < bounds[1])).mean(axis=(2, 3)))
    print(f"\nFIGURE stated error, RMSE; discount, {own_lag}:", np.mean(ratios, (0, 2, 3)) ** 0.5)
    report(f"plug-in forecast coverage; discount, {own_lag}", np.array(hits)[:, 0])
    covers(f"bootstrap forecast coverage; discount, {own_lag}", np.array(hits)[:, 1])


@pytest.mark.parametrize("blank", [0, 4])
def test_student_t_forecasts(blank):
    """A random walk with t(3.5) steps, forecast after some `blank` periods."""
    hits = []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        x = rng.standard_normal((316, 3, 2)) / np.sqrt(rng.chisquare(3.5, (316, 1, 1)) / 3.5)
        x = x.cumsum(axis=0)
        results = MatrixAR(x[:300], missing="impute").fit(1, diff=1, errors="t")
        if blank:
            results = results.append(np.full((blank, 3, 2), np.nan))
        future = x[300 + blank :][:12]
        bounds = np.moveaxis([results.get_forecast(12).conf_int(a) for a in (0.05, 0.2)], -1, 0)
        hits.append(((bounds[0] < future) & (future < bounds[1])).mean(axis=(2, 3))[:, [0, 11]])
    for level, found in zip((0.95, 0.8), np.swapaxes(hits, 0, 1), strict=True):
        covers(f"t forecast coverage at horizons 1, 12; {level}, {blank} blank", found, level)
