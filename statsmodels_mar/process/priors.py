"""What is assumed of unknown cells before a model has spoken."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .transformation import Transformation


def interpolated(logged: Array) -> Array:
    """Fill each series' holes along straight lines, and its ends with the nearest value."""
    flat = np.array(logged, dtype=float).reshape(len(logged), -1)
    holes = np.isnan(flat)
    for series in np.flatnonzero(holes.any(axis=0)):
        unknown, known = np.flatnonzero(holes[:, series]), np.flatnonzero(~holes[:, series])
        flat[unknown, series] = np.interp(unknown, known, flat[known, series]) if len(known) else 0
    return flat.reshape(logged.shape)


def observed_moments(
    logged: Array, guess: Array, transformation: Transformation
) -> tuple[Array, Array]:
    """Return each differenced series' mean and variance; `guess` helps where few are observed."""
    changes, filled = transformation.differenced(logged), transformation.differenced(guess)
    used = ~np.isnan(changes)
    used |= used.sum(axis=0) < 3
    counts = np.maximum(used.sum(axis=0), 1)
    mean = (filled * used).sum(axis=0) / counts
    variance = ((filled - mean) ** 2 * used).sum(axis=0) / counts
    return mean, np.maximum(variance, 1e-12 * (guess**2).mean(axis=0) + 1e-200)


def start_prior(
    logged: Array, guess: Array, order: int, transformation: Transformation
) -> tuple[Array, Array]:
    """Return D and y with ``D u - y`` standard normal, for the unknown cells u at the start.

    No equation of the model explains those. Each differenced value is taken as independent, with
    its series' mean and variance, and the levels before the first difference are all but free.
    """
    n, holes = logged.shape[2], np.isnan(logged[:order])
    number = holes.cumsum().reshape(holes.shape) - 1
    lines, targets = [], []
    if holes.any():
        if len(empty := np.flatnonzero(np.isnan(logged).all(axis=0))):
            raise ValueError(
                f"Series {empty[0]} (counted row by row from 0) has no observation in these "
                "periods, so nothing fixes its level. Give more periods."
            )
        mean, variance = observed_moments(logged, guess, transformation)
        filters, known = transformation.filters(n), np.where(holes, 0.0, logged[:order])
        for i, j in np.argwhere(holes.any(axis=0)):
            weights = np.trim_zeros(filters[:, j], "b")[::-1]
            for t in range(order):
                used, centre, spread = weights, mean[i, j], variance[i, j] ** 0.5
                if t + 1 < len(weights):
                    used, centre = np.ones(1), guess[t, i, j]
                    spread = 10 * (guess[:, i, j].std() + len(guess) * (spread + abs(mean[i, j])))
                cells = np.s_[t + 1 - len(used) : t + 1, i, j]
                line = np.zeros(holes.sum())
                line[number[cells][holes[cells]]] = used[holes[cells]] / spread
                lines.append(line)
                targets.append((centre - used @ known[cells]) / spread)
    return np.reshape(lines, (len(lines), holes.sum())), np.array(targets)
