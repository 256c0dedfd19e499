"""The covariance of Burg's estimate, whose scores are serially correlated.

Neither form assumes reversibility: both give the spread about the value that Burg's method
tends to, which is the true one only for a reversible process.
"""

from __future__ import annotations

import numpy as np
from scipy import stats

from .._typing import Array
from ..estimators.methods.burg import lattice, levinson
from ..estimators.sample import Sample
from ..estimators.spec import Spec
from ..estimators.trend import Trend
from ..linalg.kronecker import rearrange
from ..linalg.moments import blocks
from ..process.polynomial import LagPolynomial
from .geometry import Form, flatten, identified_inverse, places, quadratic

REPLICATIONS = 200
_NUDGE = 1e-2


def burg_sandwich(sample: Sample, polynomial: LagPolynomial, boost: Array) -> Array:
    """Return the covariance of a one-lag fit, with a kernel estimate of the scores' variance.

    Each period's score is multiplied by its `boost`.
    """
    k, moments = sample.width, sample.moments(1, partial=False)
    same, shifted = moments[:k, :k] + moments[k:, k:], moments[:k, k:] + moments[k:, :k]
    hessian = quadratic(polynomial, np.eye(k), same)
    # Without reversibility the best pair leaves a misfit, which bends the objective.
    misfit = rearrange(shifted - polynomial.dense()[0] @ same, *sample.shape)
    rows, columns = places(polynomial)[0]
    exact = hessian.copy()
    exact[rows, columns] -= misfit
    exact[columns, rows] -= misfit.T
    try:
        inverse = identified_inverse(exact, polynomial, Form())
    except ValueError:
        # A stabilised or unconverged fit is no minimum, and only the first-order part is definite.
        inverse = identified_inverse(hessian, polynomial, Form())

    window = _window(sample.length)
    meat = np.zeros_like(hessian)
    for start, stop in blocks(1, sample.length + len(window) - 1, len(hessian)):
        first = start - len(window) + 1
        scores = np.zeros((stop - first, len(hessian)))
        low, high = max(first, 1), min(stop, sample.length)
        scores[low - first : high - first] = (
            _scores(sample, polynomial, low, high) * boost[low:high, None]
        )
        smoothed = np.lib.stride_tricks.sliding_window_view(scores, len(window), axis=0) @ window
        meat += smoothed.T @ smoothed
    return inverse @ meat @ inverse


def burg_bootstrap(sample: Sample, polynomial: LagPolynomial, spec: Spec, boost: Array) -> Array:
    """Return the covariance of a fit with several lags, by a seeded dependent wild bootstrap.

    The periods' weights are perturbed only slightly and the change scaled up, so that each
    refit stays in the minimum that was reported.
    """
    restart = tuple((stage.A, stage.B) for stage in lattice(sample, spec))
    x, window = sample.read(0, sample.length).reshape(-1, *sample.shape), _window(sample.length)

    def refit(weights: Array) -> Array:
        weighted = Sample(x * np.sqrt(weights)[:, None, None], None, Trend("n"))
        A, B = levinson(lattice(weighted, spec, restart))
        match = (A * polynomial.A).sum(axis=(1, 2)) / (polynomial.A**2).sum(axis=(1, 2))
        match[match == 0] = 1.0
        return flatten(A / match[:, None, None], B * match[:, None, None])

    centre, rng = refit(np.ones(sample.length)), np.random.default_rng(0)
    noise = (rng.standard_normal(sample.length + len(window) - 1) for _ in range(REPLICATIONS))
    changes = [
        refit(1 + _NUDGE * np.minimum(boost, 10) * np.convolve(draw, window, "valid")) - centre
        for draw in noise
    ]
    return np.transpose(changes) @ changes / (REPLICATIONS * _NUDGE**2)


def kernel_degrees(length: int) -> float:
    """Return the degrees of freedom of a variance that the kernel finds in `length` scores."""
    window = _window(length)
    return max(length / float((np.convolve(window, window) ** 2).sum()), 3.0)


def kernel_allowance(length: int) -> float:
    """Return the factor that lets such a standard error be used with the normal law at 95%."""
    df = kernel_degrees(length)
    return float(stats.t.isf(0.025, df) / stats.norm.isf(0.025) * (df / (df - 1)) ** 0.5)


def _window(length: int) -> Array:
    """Return a sine taper of unit norm, whose autocorrelation is the kernel."""
    size = round(2 * length ** (1 / 3))
    window = np.sin(np.pi * (np.arange(size) + 0.5) / size)
    return window / np.linalg.norm(window)


def _scores(sample: Sample, polynomial: LagPolynomial, start: int, stop: int) -> Array:
    """Return each period's score, less a telescoping part that would only bias the kernel."""
    A, B = polynomial.A[0], polynomial.B[0]
    x = sample.read(start - 1, stop).reshape(-1, *sample.shape)
    by_B, by_A = x @ B.T, A @ x
    ahead = x[1:] - 2 * by_A[:-1] @ B.T
    rows = ahead @ by_B[:-1].swapaxes(1, 2) + x[:-1] @ by_B[1:].swapaxes(1, 2)
    columns = ahead.swapaxes(1, 2) @ by_A[:-1] + x[:-1].swapaxes(1, 2) @ by_A[1:]
    return np.hstack([rows.reshape(-1, A.size), columns.reshape(-1, B.size)])
