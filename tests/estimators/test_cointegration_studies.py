"""Monte Carlo studies of the error-correction model."""

import numpy as np
import pytest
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


@pytest.mark.parametrize("ranks", [(1, 1), (2, 2)])
@pytest.mark.parametrize("method", ["lse", "mle"])
def test_intervals_and_forecasts(method, ranks):
    alpha, beta = (np.kron(*system(ranks)[first:4:2]) for first in (0, 1))
    hits, squares = [], []
    for seed in range(200):
        x = simulate(ranks, 308, seed)
        fits = [MatrixAR(x[:300]).fit(1, method, diff=1, coint_rank=r) for r in (ranks, None)]
        found = fits[0].cointegration
        pairs = (found.alpha - alpha, found.stderr_alpha), (found.beta - beta, found.stderr_beta)
        hits.append([np.mean((np.abs(gap) < 1.96 * error)[error > 0]) for gap, error in pairs])
        squares.append([((results.forecast(8)[-1] - x[-1]) ** 2).mean() for results in fits])
    within(f"coverage of alpha and beta; {method}, {ranks}", np.mean(hits, axis=0), 0.91, 0.97)
    ratio = np.divide(*np.mean(squares, axis=0)) ** 0.5
    within(f"RMSE at horizon 8 over that of differences; {method}, {ranks}", ratio, 0, 0.995)
