"""The time of "mle-full" over that of "mle", at 5 x 3 with one lag.

python tests/benchmarks/full_likelihood.py
"""

import time

import numpy as np

from statsmodels_mar import MatrixAR, MatrixARProcess


def ratio(x, rounds=10):
    """Return the ratio of the best times; the two take turns, so that a busy spell hits both."""
    model = MatrixAR(x)
    best = {"mle-full": np.inf, "mle": np.inf}
    for _ in range(rounds):
        for method in best:
            began = time.process_time()
            model.fit(1, method)
            best[method] = min(best[method], time.process_time() - began)
    return best["mle-full"] / best["mle"]


def simulate(length, lean, seed):
    """Return a path whose errors are not separable; `lean` makes the factors near-diagonal."""
    rng = np.random.default_rng(seed)
    drawn = [rng.standard_normal((d, d)) + lean * np.eye(d) for d in (5, 3)]
    A, B = (x / np.abs(np.linalg.eigvals(x)).max() for x in drawn)
    mix = np.eye(15) + rng.standard_normal((15, 15)) / 15**0.5
    return MatrixARProcess(0.6 * A, B, sigma_u=mix @ mix.T).simulate(length, rng)


if __name__ == "__main__":
    for length in (160, 600):
        ratios = [ratio(simulate(length, lean, seed)) for lean in (0, 4) for seed in range(10)]
        print(f"T = {length}: median {np.median(ratios):.1f}, worst {max(ratios):.1f}")
