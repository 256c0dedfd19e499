"""Processes of a given order, for the tests of selection."""

import numpy as np
from support import factors, radius


def of_order(m, n, order, seed=0, rho=0.8):
    """Return random pairs, one for each lag, whose process has the spectral radius `rho`."""
    if not order:
        return [(np.zeros((m, m)), np.zeros((n, n)))]
    pairs = [factors(m, n, 1.0, order * seed + lag) for lag in range(order)]
    companion = np.eye(order * m * n, k=-m * n)
    companion[: m * n] = np.hstack([np.kron(A, B) for A, B in pairs])
    damping = rho / radius(companion)
    return [(A, damping**lag * B) for lag, (A, B) in enumerate(pairs, start=1)]
