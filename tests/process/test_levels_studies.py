"""Monte Carlo studies of intervals in levels, of patterns' weights, and of false alarms."""

import warnings

import numpy as np
import pytest
from shocks import design
from support import draw, within

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow

LENGTH = 400
SEASON = np.tile([3.0, -1.0, 0.5, -2.5], LENGTH)[: LENGTH + 12, None, None]


def mixed_orders(x):
    return np.stack([x[..., 0], x[..., 1].cumsum(0), x[..., 2].cumsum(0).cumsum(0)], axis=-1)


def yearly_sums(x):
    return x.reshape(-1, 4, *x.shape[1:]).cumsum(axis=0).reshape(x.shape)


CASES = {
    "mixed orders": (mixed_orders, {"diff": {1: 1, 2: 2}}),
    "logs": (lambda x: np.exp(0.05 * (x + 0.2).cumsum(0)), {"log": True, "diff": 1}),
    "dummies": (lambda x: (x + SEASON).cumsum(0), {"diff": 1, "seasonal": True, "period": 4}),
    "seasonal difference": (yearly_sums, {"seasonal": "diff", "period": 4}),
}


@pytest.mark.parametrize("kind", ["dense", "near-diagonal"])
@pytest.mark.parametrize("case", CASES)
def test_intervals_in_levels(case, kind):
    (build, options), pair, hits = CASES[case], design(kind, 4, 3, 0.6), []
    for seed in range(300):
        x = build(draw(pair, LENGTH + 12, seed))
        _, lower, upper = MatrixAR(x[:LENGTH]).fit(1, **options).forecast_interval(12)
        hits.append(((lower < x[LENGTH:]) & (x[LENGTH:] < upper)).mean(axis=(1, 2)))
    within(f"coverage at horizons 1 to 12; {case}, {kind}", np.mean(hits, axis=0), 0.93, 0.97)


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_intervals_of_a_networks_weights(method):
    links = np.random.default_rng(0).random((8, 8)) * (1 - np.eye(8))
    basis, B = [np.eye(8), links / links.sum(axis=1)[:, None]], design("dense", 8, 3, 0.6)[1]
    weights = np.array([0.6, 0.3]) / np.linalg.norm(0.6 * basis[0] + 0.3 * basis[1])
    A = np.tensordot(weights, basis, 1)
    B = B * 0.6 / np.abs(np.linalg.eigvals(np.kron(A, B))).max()
    truth, hits = np.r_[weights, B.ravel()], []
    for seed in range(400):
        results = MatrixAR(draw((A, B), 200, seed)).fit(1, method, pattern=(basis, "full"))
        hits.append(np.abs(results.params[:11] - truth) < 1.96 * results.bse[:11])
    shares = np.mean(hits, axis=0)
    within(
        f"coverage of the two weights and of B; {method}",
        [*shares[:2], shares[2:].mean()],
        0.92,
        0.97,
    )


@pytest.mark.parametrize("size", [(11, 3, 20), (7, 4, 69), (8, 2, 74), (10, 5, 160)], ids=str)
@pytest.mark.parametrize("kind", ["dense", "near-diagonal"])
def test_sound_panels_are_not_warned_of(kind, size):
    """A fit that has come out explosive is not sound, so its warning is no false alarm."""
    pair, outcomes = design(kind, *size[:2], 0.6), []
    for seed in range(200):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results = MatrixAR(draw(pair, size[2], seed)).fit(1)
            results.forecast(4)
        stable = results.is_stable()
        outcomes.append([bool(caught) and stable, not stable])
    false, explosive = np.mean(outcomes, axis=0)
    within(f"warned, beside {explosive:.3f} explosive; {kind}, {size}", false, 0, 0.0199)
