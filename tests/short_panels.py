"""Simulated panels of many entities, from a known panel VAR."""

import numpy as np
import pandas as pd

SIGMA = np.array([[1.0, 0.3, -0.2], [0.3, 1.5, 0.4], [-0.2, 0.4, 0.8]])
CROSS = np.array([[0.0, 0.1, 0.0], [-0.1, 0.0, 0.05], [0.0, 0.1, 0.0]])
SLOPES = np.array([0.5, -0.3, 0.2])
NAMES = ["sales", "staff", "debt"]


def truth(own=0.5, second=None):
    """Return lag coefficients ``(p, 3, 3)`` with these own effects. Debt has none on sales."""
    first = own * np.eye(3) + CROSS * min(1.0, 5 * (1 - own))
    return first[None] if second is None else np.array([first, second * np.eye(3)])


def simulate(coefs, entities, periods, seed=0, exog=False, time_effects=False, gaps=0.0, sd=1.0):
    """Return `periods` after the lags ``(T + p, N, 3)`` from a stationary start, and exog or None.

    Exog is persistent, and correlated with the entity effects. `gaps` is the share of lines that
    are missing, and `sd` the errors' scale in each period.
    """
    rng = np.random.default_rng(seed)
    length = periods + len(coefs)
    total = 100 + length
    effects = rng.standard_normal((entities, 3))
    scales = np.r_[np.full(100, np.ravel(sd)[0]), np.broadcast_to(sd, length)]
    y = rng.standard_normal((total, entities, 3)) @ np.linalg.cholesky(SIGMA).T
    y = y * scales[:, None, None] + effects
    if time_effects:
        y += rng.standard_normal((total, 1, 3))
    z = rng.standard_normal((total, entities, 1)) + 0.5 * effects[:, :1]
    for t in range(len(coefs), total):
        z[t] += 0.5 * z[t - 1]
        y[t] += sum(y[t - lag] @ coef.T for lag, coef in enumerate(coefs, 1))
        y[t] += exog * z[t] * SLOPES
    y = y[100:]
    y[rng.random((length, entities)) < gaps] = np.nan
    return y, z[100:] if exog else None


def long_frame(y, z=None):
    """Return a line for each firm and year that has data."""
    length, entities, _ = y.shape
    keys = [2001 + np.arange(length), [f"f{number}" for number in range(entities)]]
    index = pd.MultiIndex.from_product(keys, names=["year", "firm"])
    frame = pd.DataFrame(y.reshape(-1, 3), index, NAMES)
    if z is not None:
        frame["subsidy"] = z.ravel()
    return frame.dropna(subset=NAMES, how="all").reset_index()
