"""Draws of the error covariance, for the bands of responses to correlated shocks."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..linalg.covariance import DEPENDENT, Covariance
from ..linalg.gram import independence


def unshrunk(errors: Array, df: float) -> Covariance | None:
    """Return the full covariance of `errors` on `df` degrees of freedom, or None if singular.

    Draws start from it where the estimate is shrunk, since that one's bias is unknown.
    """
    flat = errors.reshape(len(errors), -1)
    if flat.shape[1] > df:
        return None
    full = flat.T @ flat / df
    return Covariance(full) if independence(full).min() > DEPENDENT else None


class CovarianceDraws:
    """Reweighs the periods of `errors`, whose covariance is `noise` on `df` degrees of freedom.

    Random weights leave no period out, so a draw is never singular. If `clustered`, periods
    share their weight in runs, as they share their volatility.
    """

    def __init__(self, noise: Covariance, errors: Array, df: float, clustered: bool) -> None:
        self._noise, count = noise, len(errors)
        # Weights of variance one mimic a long sample. Orthogonalising d lines costs the average
        # one d / 2 degrees of freedom, which these must make up for.
        d, e = max(noise.shape), min(noise.shape)
        self._variance = count / max(df - d / (2 * e), count / 4)
        white = noise.whiten(errors).reshape(count, *noise.shape)
        white = white / np.sqrt((white**2).mean())
        self._sides = [
            np.ascontiguousarray(white.transpose(axes)) for axes in ((1, 0, 2), (2, 0, 1))
        ]
        self._run = round(2 * count ** (1 / 3)) if clustered else 1

    def draw(self, rng: np.random.Generator, triangular: bool) -> Covariance:
        """Return a covariance whose spread about `noise` is the estimate's about the truth.

        The estimate is unbiased, but the later columns of its Cholesky factor are too small. For
        `triangular` shocks the error is therefore undone and not repeated: the factor is divided
        by that of a draw, which falls short in the same way.
        """
        count = self._sides[0].shape[1]
        runs = (np.arange(count) + rng.integers(self._run)) // self._run
        weights = rng.gamma(1 / self._variance, size=runs[-1] + 1)[runs]
        weights = weights / weights.mean()
        if self._run > 1:
            # So few runs would leave some directions almost unobserved.
            weights = np.maximum(weights, 0.05)
        parts = []
        for side, ((matrix, root), x) in enumerate(
            zip(self._noise.sides(), self._sides, strict=True)
        ):
            d = len(x)
            relative = (x * weights[:, None]).reshape(d, -1) @ x.reshape(d, -1).T / x[0].size
            if np.count_nonzero(matrix) == d:
                relative = np.diag(relative.diagonal())
            # Both sides have moved by the overall level, which must count once.
            relative = relative * (d / relative.trace() if side else 1.0)
            turn = Covariance(relative).roots[0]
            if triangular:
                turn = np.linalg.inv(turn)
            parts.append(root @ turn @ turn.T @ root.T)
        return Covariance(*parts)
