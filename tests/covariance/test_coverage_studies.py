"""Monte Carlo studies of standard errors and bands."""

import numpy as np
import pytest
from aims import covers
from support import METHODS, covariance, draw, factors, identify, low_rank, two_terms, within

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow


def covered(results, A, B):
    """Return the shares of the entries of A, and of B, whose 95% interval holds the truth."""
    pairs = (results.A, A, results.bse_A), (results.B, B, results.bse_B)
    return [np.mean(np.abs(estimate - truth) < 1.96 * error) for estimate, truth, error in pairs]


@pytest.mark.parametrize("method", METHODS)
def test_coverage_of_coefficients_and_forecasts(method):
    burg = method == "burg"
    A, B = factors(3, 4, 0.7, seed=1, symmetric=burg, lean=1.0)
    # With symmetric factors, a white covariance makes the process reversible.
    sigma = None if burg else covariance(12)
    hits = []
    for seed in range(500):
        x = draw((A, B), 604, seed, sigma)
        results = MatrixAR(x[:600]).fit(1, method)
        _, lower, upper = results.forecast_interval(4)
        constant = np.abs(results.tvalues[-12:]) < 1.96
        inside = (lower < x[600:]) & (x[600:] < upper)
        hits.append([*covered(results, A, B), constant.mean(), inside.mean()])
    within(f"coverage of A, B, constant, forecasts; {method}", np.mean(hits, axis=0), 0.92, 0.97)


@pytest.mark.parametrize("method", METHODS)
def test_coverage_with_exog(method):
    A, B = factors(3, 4, 0.7, seed=1, symmetric=method == "burg", lean=1.0)
    effect, hits = np.linspace(-1, 1, 12).reshape(3, 4), []
    for seed in range(300):
        exog = draw((np.eye(1), 0.7 * np.eye(1)), 600, 1000 + seed)
        results = MatrixAR(draw((A, B), 600, seed, forcing=exog * effect), exog.ravel()).fit(
            1, method
        )
        inside = np.abs(results.params[-12:] - effect.ravel()) < 1.96 * results.bse[-12:]
        hits.append([*covered(results, A, B), inside.mean()])
    within(f"coverage of A, B, exog; {method}", np.mean(hits, axis=0), 0.92, 0.97)


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_coverage_of_reduced_rank(method):
    rng = np.random.default_rng(2)
    A, B = identify(0.8 * low_rank(4, 2, rng), low_rank(3, 2, rng))
    fits = (
        MatrixAR(draw((A, B), 600, seed, covariance(12))).fit(1, method, rank=(2, 2))
        for seed in range(300)
    )
    within(
        f"coverage, rank; {method}", np.mean([covered(x, A, B) for x in fits], axis=0), 0.92, 0.97
    )


def test_coverage_of_two_terms():
    pairs = two_terms(3, 4)
    truth, hits = [np.array(side) for side in zip(*pairs, strict=True)], []
    for seed in range(300):
        results = MatrixAR(draw(pairs, 1500, seed, lags=[1, 1])).fit(1, terms=2)
        hits.append(covered(results, *truth))
    within("coverage, two terms", np.mean(hits, axis=0), 0.92, 0.97)


def test_burg_bootstrap_matches_the_spread_at_two_lags():
    pairs = [factors(3, 2, rho, seed, True, 2.0) for seed, rho in [(1, 0.5), (2, 0.35)]]
    fits = [MatrixAR(draw(pairs, 600, seed)).fit(2, "burg") for seed in range(400)]
    spread = np.std([x.params[:26] for x in fits], axis=0)
    ratio = np.mean([x.bse[:26] for x in fits[:30]], axis=0) / spread
    within(
        "burg(2) standard error over spread: min, median, max",
        np.quantile(ratio, [0, 0.5, 1]),
        0.8,
        1.2,
    )


# The screen for volatility is wrong about a few Gaussian samples in a hundred.
@pytest.mark.filterwarnings("ignore:These bands are not reliable")
@pytest.mark.parametrize(("method", "count"), [("asymptotic", 500), ("bootstrap", 150)])
@pytest.mark.parametrize("kind", ["unit", "orthogonal", "generalized"])
def test_coverage_of_impulse_response_bands(kind, method, count):
    (A, B), sigma = factors(3, 3, 0.7, seed=4, lean=1.0), covariance(9)
    impact = {
        "unit": np.eye(9),
        "orthogonal": np.linalg.cholesky(sigma),
        "generalized": sigma / np.sqrt(sigma.diagonal()),
    }[kind]
    truth = np.array([np.linalg.matrix_power(np.kron(A, B), h) @ impact for h in range(1, 6)])
    hits = []
    for seed in range(count):
        responses = MatrixAR(draw((A, B), 400, seed, sigma)).fit(1).irf(5)
        lower, upper = responses.bands(kind=kind, method=method, repl=300, rng=seed)
        hits.append(((lower[1:] <= truth) & (truth <= upper[1:])).mean(axis=(1, 2)))
    covers(f"band coverage at horizons 1-5; {kind}, {method}", hits)
