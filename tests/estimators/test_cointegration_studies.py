"""Monte Carlo studies of the error-correction model."""

import numpy as np
import pytest
from aims import covers, report
from cointegrated import simulate, system
from support import within

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_bic_finds_the_ranks(method):
    def share(ranks):
        models = (MatrixAR(simulate(ranks, 300, seed)) for seed in range(40))
        return np.mean([x.select_coint_rank(method=method).bic == ranks for x in models])

    within(
        f"ranks (0, 0), (1, 1), (2, 1), (3, 2); {method}",
        [share(x) for x in [(0, 0), (1, 1), (2, 1), (3, 2)]],
        0.9,
        1,
    )


def covered(found, ranks):
    alpha, beta = (np.kron(*system(ranks)[first:4:2]) for first in (0, 1))
    pairs = (found.alpha - alpha, found.stderr_alpha), (found.beta - beta, found.stderr_beta)
    return [np.mean((np.abs(gap) < 1.96 * error)[error > 0]) for gap, error in pairs]


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_bootstrap_intervals_with_eleven_common_trends(method):
    options = {"diff": 1, "coint_rank": (1, 1), "cov_type": "bootstrap"}
    fits = (
        MatrixAR(simulate((1, 1), 308, seed)[:300]).fit(
            1, method, cov_kwds={"repl": 100, "rng": seed}, **options
        )
        for seed in range(200)
    )
    hits = [covered(results.cointegration, (1, 1)) for results in fits]
    covers(f"bootstrap coverage of alpha and beta; {method}, (1, 1)", hits)


@pytest.mark.parametrize("ranks", [(1, 1), (2, 2)])
@pytest.mark.parametrize("method", ["lse", "mle"])
def test_intervals_and_forecasts(method, ranks):
    hits, squares = [], []
    for seed in range(200):
        x = simulate(ranks, 308, seed)
        fits = [MatrixAR(x[:300]).fit(1, method, diff=1, coint_rank=r) for r in (ranks, None)]
        hits.append(covered(fits[0].cointegration, ranks))
        squares.append([((results.forecast(8)[-1] - x[-1]) ** 2).mean() for results in fits])
    assert 'cov_type="bootstrap"' in str(fits[0].cointegration)
    report(f"coverage of alpha and beta; {method}, {ranks}", hits)
    ratio = np.divide(*np.mean(squares, axis=0)) ** 0.5
    within(f"RMSE at horizon 8 over that of differences; {method}, {ranks}", ratio, 0, 0.995)
