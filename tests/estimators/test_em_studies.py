"""Monte Carlo studies of fits to panels with holes."""

import numpy as np
import pytest
from shocks import design, volatile
from support import covariance, within

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("holes", ["random", "late"])
@pytest.mark.parametrize(
    ("method", "kind"), [("lse", "near-diagonal"), ("mle", "dense"), ("yw", "near-diagonal")]
)
def test_estimates_and_intervals(method, kind, holes):
    (A, B), lines = design(kind, 3, 2, 0.7), []
    truth = np.concatenate([A.ravel(), B.ravel(), np.zeros(6)])
    for seed in range(80):
        x = volatile((A, B), 600, seed)
        hidden = np.random.default_rng([seed, 1]).random(x.shape) < 0.25 * (holes == "random")
        hidden[:300, 2] |= holes == "late"
        results = MatrixAR(np.where(hidden, np.nan, x), missing="impute").fit(1, method)
        bounds = results.impute().conf_int()[hidden]
        lines.append(
            [
                results.coefs[0].trace() / np.kron(A, B).trace(),
                np.mean(results.sigma_u.diagonal() / covariance(6).diagonal()),
                np.mean(np.abs(results.params - truth) < 1.96 * results.bse),
                np.mean((bounds[:, 0] < x[hidden]) & (x[hidden] < bounds[:, 1])),
            ]
        )
    means = np.mean(lines, axis=0)
    within(f"own lags and variances over the truth; {method}, {holes}", means[:2], 0.97, 1.03)
    within(f"coverage of coefficients and hidden cells; {method}, {holes}", means[2:], 0.92, 0.97)
