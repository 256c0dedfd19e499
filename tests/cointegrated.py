"""Cointegrated systems, written without the library."""

import numpy as np
from support import covariance, factors


def system(ranks):
    """Return alpha and beta of the rows and of the columns, and the short-run pair."""
    rng, sides = np.random.default_rng(4), []
    for d, rank, speed in zip((4, 3), ranks, (0.6, -0.7), strict=True):
        beta = np.vstack([np.eye(rank), rng.uniform(-1, 1, (d - rank, rank))])
        leaning = beta + 0.3 * rng.standard_normal(beta.shape)
        sides += [speed * leaning @ np.linalg.inv(beta.T @ leaning), beta]
    return *sides, factors(4, 3, 0.3, lean=2.0)


def simulate(ranks, length, seed):
    alpha_row, beta_row, alpha_col, beta_col, (A, B) = system(ranks)
    errors = np.random.default_rng(seed).standard_normal((length + 50, 12))
    x, change = (errors @ np.linalg.cholesky(covariance(12)).T).reshape(-1, 4, 3), np.zeros((4, 3))
    for t in range(1, len(x)):
        change = (
            alpha_row @ beta_row.T @ x[t - 1] @ beta_col @ alpha_col.T + A @ change @ B.T + x[t]
        )
        x[t] = x[t - 1] + change
    return x[50:]


def one_relation(length, seed):
    """Return a 3 x 2 panel with no short run, and its only cointegrating vector."""
    row, column = [1, -1, 0.5], [1, -0.5]
    x = np.random.default_rng(seed).standard_normal((length, 3, 2))
    for t in range(1, length):
        x[t] += x[t - 1] + np.outer([-0.4, 0.2, 0.1], [0.8, 0.3]) * (row @ x[t - 1] @ column)
    return x, np.kron(row, column)
