"""How often the bands of identified shocks cover the truth."""

import warnings

import numpy as np
import pytest
from aims import covers, report
from shocks import design, volatile
from statsmodels.tools.sm_exceptions import ValueWarning
from support import covariance, draw

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow

A = np.array([[0.7, 0.1, 0.0], [-0.1, 0.6, 0.1], [0.15, 0.0, 0.5]])
B = np.array([[0.8, 0.2], [-0.1, 0.6]])
ORDER = [4, 1, 0, 5, 2, 3]


@pytest.mark.parametrize("structure", ["full", "separable"])
@pytest.mark.parametrize("identification", ["cholesky", "long-run"])
def test_bands_cover(identification, structure):
    sigma, coefs = np.kron(covariance(3, 1), covariance(2, 2)), np.kron(A, B)
    total = np.linalg.inv(np.eye(6) - coefs) if identification == "long-run" else np.eye(6)
    root, chosen = np.zeros((6, 6)), np.ix_(ORDER, ORDER)
    root[chosen] = np.linalg.cholesky((total @ sigma @ total.T)[chosen])
    impact = np.linalg.solve(total, root)
    truth = np.array([np.linalg.matrix_power(coefs, h) @ impact for h in range(5)])
    hits = {"asymptotic": [], "bootstrap": []}
    for seed in range(60):
        results = MatrixAR(draw((A, B), 200, seed, sigma)).fit(1, covariance=structure)
        irf = results.irf(4, order=ORDER, identification=identification)
        for method, found in hits.items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ValueWarning)
                lower, upper = irf.bands(kind="orthogonal", method=method, repl=200, rng=seed)
            found.append(((lower <= truth) & (truth <= upper))[np.abs(truth) > 1e-9].mean())
    for method, found in hits.items():
        covers(f"{identification}, {structure}, {method}", found)


def true_responses(identification, sigma):
    """Return ``(horizon, series, shock)``, for orthogonal shocks in the panel's order."""
    coefs = np.kron(A, B)
    total = np.linalg.inv(np.eye(6) - coefs) if identification == "long-run" else np.eye(6)
    impact = np.linalg.solve(total, np.linalg.cholesky(total @ sigma @ total.T))
    return np.array([np.linalg.matrix_power(coefs, h) @ impact for h in range(5)])


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
@pytest.mark.parametrize("identification", ["cholesky", "long-run"])
def test_bands_of_sized_shocks_cover(identification):
    sigma = np.kron(covariance(3, 1), covariance(2, 2))
    truth = true_responses(identification, sigma)
    truth = truth / truth[0].diagonal()
    # Neither a restriction's zeros nor the own impacts are estimated.
    free = (np.abs(truth) > 1e-9) & (truth != 1)
    hits = {"asymptotic": [], "bootstrap": []}
    for seed in range(100):
        results = MatrixAR(draw((A, B), 200, seed, sigma)).fit(1, covariance="full")
        irf = results.irf(4, identification=identification)
        for method, found in hits.items():
            lower, upper = irf.bands(kind="orthogonal", size=1, method=method, repl=200, rng=seed)
            inside = (lower <= truth) & (truth <= upper)
            found.append([x[chosen].mean() for x, chosen in zip(inside, free, strict=True)])
    for method, found in hits.items():
        covers(f"size=1, {identification}, {method}, by horizon", found)


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
@pytest.mark.parametrize("by", ["series", "row"])
def test_bands_of_shares_cover(by):
    sigma = np.kron(covariance(3, 1), covariance(2, 2))
    squares = (true_responses("cholesky", sigma)[:, 3] ** 2).cumsum(axis=0)
    truth = squares / squares.sum(axis=1, keepdims=True)
    truth = truth if by == "series" else truth.reshape(5, 3, 2).sum(axis=2)
    large = truth >= 0.01
    small = ~large & (truth > 0)
    hits = []
    for seed in range(200):
        results = MatrixAR(draw((A, B), 200, seed, sigma)).fit(1, covariance="full")
        lower, upper = np.array(results.fevd(5).bands(3, by, repl=200, rng=seed))
        hits.append((lower <= truth) & (truth <= upper))
    covers(f"shares of 1% or more, by {by}", np.array(hits)[:, large].mean(axis=1))
    report(f"shares below 1%, by {by}", np.array(hits)[:, small].mean(axis=1))


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
@pytest.mark.parametrize("volatility", ["common", "by row"])
def test_sized_shocks_and_shares_under_persistent_volatility(volatility):
    pair = design("dense", 3, 2, 0.7)
    # The mean product of two lognormal scales depends on whether they are the same.
    same = np.kron(np.eye(3), np.ones((2, 2))) if volatility == "by row" else 1
    impact = np.linalg.cholesky(covariance(6) * np.exp(0.4**2 * (1 + same)))
    responses = np.array([np.linalg.matrix_power(np.kron(*pair), h) @ impact for h in range(3)])
    sized = responses / impact.diagonal()
    free = (np.abs(sized) > 1e-9) & (sized != 1)
    squares = (responses[:, 3] ** 2).cumsum(axis=0)
    shares = squares / squares.sum(axis=1, keepdims=True)
    of_sized = []
    of_shares = []
    for seed in range(100):
        model = MatrixAR(volatile(pair, 200, seed, volatility))
        results = model.fit(1, covariance="full", cov_type="robust")
        lower, upper = results.irf(2).bands(kind="orthogonal", size=1)
        inside = (lower <= sized) & (sized <= upper)
        of_sized.append([x[chosen].mean() for x, chosen in zip(inside, free, strict=True)])
        lower, upper = np.array(results.fevd(3).bands(3, repl=100))
        of_shares.append(((lower <= shares) & (shares <= upper))[shares >= 0.01].mean())
    report(f"size=1, asymptotic, volatility {volatility}, by horizon", of_sized)
    report(f"shares of 1% or more, volatility {volatility}", of_shares)
