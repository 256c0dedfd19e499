"""Monte Carlo studies of inference under heteroskedasticity, outliers and short samples."""

import numpy as np
import pytest
from aims import covers
from shocks import design, volatile, with_2020
from support import within

from statsmodels_mar import MatrixAR

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
SIZES = [(4, 3, 200), (5, 5, 160)]
KINDS = ["dense", "near-diagonal"]


def coverage(kind, m, n, length, volatility, method, count=200):
    burg = method == "burg"
    (A, B), hits = design(kind, m, n, 0.7, symmetric=burg), []
    for seed in range(count):
        x = volatile((A, B), length, seed, volatility, correlated=not burg)
        results = MatrixAR(x).fit(1, method, cov_type="robust")
        sign = np.sign(np.vdot(results.A[0], A))
        truth = np.concatenate([sign * A.ravel(), sign * B.ravel(), np.zeros(m * n)])
        inside = np.abs(results.params - truth) < 1.96 * results.bse
        hits.append([inside[: -m * n].mean(), inside[-m * n :].mean()])
    return np.mean(hits, axis=0)


@pytest.mark.parametrize("volatility", ["common", "by row"])
@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle"])
def test_robust_coverage(method, volatility):
    found = [coverage(kind, *size, volatility, method)[0] for kind in KINDS for size in SIZES]
    within(f"robust coverage; {method}, {volatility}", found, 0.92, 0.97)


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_student_errors(method):
    pair, own, squares = design("near-diagonal", 5, 5, 0.7), [], []
    truth, covered = np.kron(*pair), []
    for seed in range(100):
        x = volatile(pair, 160, seed)
        clean = [MatrixAR(x).fit(1, method, errors=errors) for errors in ("normal", "t")]
        wild = [
            MatrixAR(with_2020(x, 150)).fit(1, method, errors=errors, cov_type="robust")
            for errors in ("normal", "t")
        ]
        squares.append([((results.coefs[0] - truth) ** 2).sum() for results in clean])
        own.append([results.coefs[0].trace() / truth.trace() for results in wild])
        covered.append(np.mean(np.abs(wild[1].A[0] - pair[0]) < 1.96 * wild[1].bse_A[0]))
    plain, student = np.mean(own, axis=0)
    within(f"own lags kept by normal errors; {method}", plain, -1, 0.9)
    within(f"own lags kept by t errors; {method}", student, 0.9, 1.05)
    covers(f"coverage of A after the outlier; {method}", covered)
    within(
        f"squared error of t over normal; {method}",
        np.divide(*np.mean(squares, axis=0)[::-1]),
        0.9,
        1.03,
    )
