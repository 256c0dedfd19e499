"""An error covariance between the full one, the separable one and the diagonal."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from .covariance import Covariance, fit_separable

# The candidates: the weight of the full covariance, and the diagonal's share of the rest.
_FULL = np.array([0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98])
_DIAGONAL = (0.02, 0.1, 0.25, 0.5, 1.0)
_FOLDS = 4


def shrunk_covariance(errors: Array, mix: tuple[float, float]) -> Covariance:
    """Return the mean square of `errors` ``(T, m, n)``, with its correlations so mixed."""
    scaled, spread = _standardized(errors)
    flat = scaled.reshape(len(errors), -1)
    target = _target(_separable_correlation(scaled), mix[1])
    correlation = mix[0] * (flat.T @ flat) / len(flat) + (1 - mix[0]) * target
    return Covariance(correlation * spread.ravel() * spread.reshape(-1, 1))


def choose_mix(errors: Array) -> tuple[float, float]:
    """Return the mix that best explains stretches of `errors` that it was not fitted to.

    Only each period's direction is scored, so changing volatility does not decide.
    """
    errors = errors[errors.any(axis=(1, 2))]
    count, k = len(errors), int(np.prod(errors.shape[1:]))
    if count < 2 * _FOLDS or k == 1:
        return 0.0, 0.5
    scaled, losses = _standardized(errors)[0], np.zeros((len(_DIAGONAL), len(_FULL)))
    for held in np.array_split(np.arange(count), _FOLDS):
        training = np.delete(scaled, held, axis=0)
        separable, size = _separable_correlation(training), len(training)
        lines = np.vstack([training.reshape(size, k) / size**0.5, scaled[held].reshape(-1, k)])
        for loss, share in zip(losses, _DIAGONAL, strict=True):
            root = np.linalg.cholesky(_target(separable, share))
            white = np.linalg.solve(root, lines.T).T
            fitted, tested = white[:size], white[size:]
            if size < k:
                values, basis = np.linalg.eigh(fitted @ fitted.T)
                overlaps = (tested @ fitted.T @ basis) ** 2
            else:
                values, basis = np.linalg.eigh(fitted.T @ fitted)
                overlaps = (tested @ basis) ** 2 * values
            odds = (_FULL / (1 - _FULL))[:, None]
            squares = (tested**2).sum(axis=1) - (odds / (1 + odds * values)) @ overlaps.T
            logdet = 2 * np.log(root.diagonal()).sum() + np.log1p(odds * values).sum(axis=1)
            loss += len(held) * logdet + k * np.log(np.maximum(squares, 1e-300)).sum(axis=1)
    best = np.unravel_index(losses.argmin(), losses.shape)
    return float(_FULL[best[1]]), _DIAGONAL[best[0]]


def _standardized(errors: Array) -> tuple[Array, Array]:
    spread = np.sqrt((errors**2).mean(axis=0))
    spread = np.maximum(spread, 1e-14 * spread.max() + 1e-150)
    return errors / spread, spread


def _separable_correlation(errors: Array) -> Array:
    try:
        covariance = fit_separable(errors, tol=1e-5)[0]
    except ValueError:
        # Some row has no errors in these periods, so they say nothing of its correlations.
        return np.eye(errors[0].size)
    spread = np.sqrt(covariance.variances())
    return covariance.dense() / spread / spread[:, None]


def _target(separable: Array, share: float) -> Array:
    return (1 - share) * separable + share * np.eye(len(separable))
