"""Monte Carlo studies of what is chosen from the data."""

import numpy as np
import pytest
from support import draw, factors, low_rank, two_terms, within

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow


def test_true_ranks_and_terms_are_chosen():
    rng = np.random.default_rng(5)
    pair, pairs = (0.8 * low_rank(5, 2, rng), low_rank(4, 3, rng)), two_terms(5, 4)
    hits = [
        [
            MatrixAR(draw(pair, 1000, seed)).select_rank().bic == (2, 3),
            MatrixAR(draw(pair, 1000, seed)).select_rank(method="mle").bic == (2, 3),
            MatrixAR(draw(pairs, 1000, seed, lags=[1, 1])).select_terms().bic == 2,
        ]
        for seed in range(100)
    ]
    within("BIC finds ranks (lse, mle), terms", np.mean(hits, axis=0), 0.9, 1)


def test_auto_shrinkage_costs_little_on_long_data():
    ratios = []
    for seed in range(30):
        x = draw(factors(5, 4, 0.8, seed), 3000, seed)
        fits = [MatrixAR(x[:1000]).fit(1, shrinkage=strength) for strength in ("auto", 0)]
        auto, plain = (np.sqrt((fit.apply(x[1000:]).resid ** 2).mean()) for fit in fits)
        ratios.append(auto / plain)
    within("auto over plain RMSE: mean, worst", [np.mean(ratios), max(ratios)], 0.98, 1.01)
