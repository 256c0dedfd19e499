"""The covariance of Burg's estimate, whose scores are serially correlated.

Notes
-----
At one lag it is Newey and West's sandwich: Bartlett's kernel over their rule's lags, with the
factor ``N / (N - d)`` for d parameters a series. Beyond one lag it is a dependent wild bootstrap
with the same kernel and factor. Both allow for heteroskedasticity, and neither assumes time
reversibility: they give the spread about the value that Burg's method tends to, which is the true
one only for a reversible process.

References
----------
Newey, W. K. and West, K. D. (1987). A simple, positive semi-definite, heteroskedasticity and
autocorrelation consistent covariance matrix. Econometrica.

Shao, X. (2010). The dependent wild bootstrap. Journal of the American Statistical Association.
"""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..design.data import Data
from ..design.sample import Sample
from ..estimators.fitting import STABLE_RADIUS
from ..estimators.methods.burg import lattice, levinson
from ..linalg.kronecker import rearrange
from ..linalg.moments import chunks
from ..process.jacobian import flatten, pair_places, quadratic
from ..process.polynomial import LagPolynomial
from ..process.tangent import identified_inverse
from ..resampling.replication import replicate
from ..resampling.schemes import bandwidth
from ..solver.constraints.free import FREE
from ..spec.specification import Spec
from ..spec.trend import Trend
from .estimating_equations import EntryEquations

_REPLICATIONS = 200
# How far the bootstrap moves the periods' weights, to find the estimate's derivative in them.
_NUDGE = 1e-2


class BurgEquations(EntryEquations):
    """The first-order conditions of Burg's lattice."""

    @property
    def names(self) -> list[str]:
        lags = f"{bandwidth(len(self.residuals.data.values))} lags"
        if self.spec.lags == 1:
            return [f"Newey-West (1987) sandwich with {lags}"]
        kernel = f"Bartlett's kernel with {lags}"
        return ["Dependent wild bootstrap (Shao 2010)", kernel, f"{_REPLICATIONS} replications"]

    @property
    def quick(self) -> bool:
        p = self.spec.lags
        if p <= 1:
            return super().quick
        return p * self.polynomial.width**2 * (self.residuals.count + 1000) < 1e8

    def homoskedastic(self, errors: Array, inflation: float) -> Array:
        return self._covariance()

    def by_period(self, errors: Array) -> tuple[Array, Array]:
        covariance = self._covariance()
        return covariance, np.zeros((len(errors), len(covariance)))

    def _covariance(self) -> Array:
        raw_radius = self.residuals.coefficients.report.raw_radius
        damping = 1.0 if raw_radius is None else STABLE_RADIUS / raw_radius
        # The equations hold at the estimate as it was before it was stabilised.
        raw = self._scaled.damped(1 / damping)
        if self.spec.lags == 1:
            covariance = _kernel_sandwich(self._working, raw)
        else:
            covariance = _dependent_wild_bootstrap(self._working, raw, self.spec)
        covariance *= self.residuals.inflation
        return self._reported_covariance(covariance, damping ** raw.term_lags[:, None, None])


def kernel_degrees(length: int) -> float:
    """Return Tukey's equivalent degrees of freedom: `length` over the kernel's sum of squares."""
    window = _window(length)
    return length / float((np.convolve(window, window) ** 2).sum())


def _window(length: int) -> Array:
    """Return equal weights of unit norm, whose autocorrelation is Bartlett's kernel."""
    size = bandwidth(length) + 1
    return np.full(size, size**-0.5)


def _kernel_sandwich(sample: Sample, polynomial: LagPolynomial) -> Array:
    bread = _inverse_hessian(sample, polynomial)
    window = _window(sample.length)
    covariance = np.zeros_like(bread)
    for start, stop in chunks(1, sample.length + len(window) - 1, len(bread)):
        first = start - len(window) + 1
        low = max(first, 1)
        high = min(stop, sample.length)
        scores = np.zeros((stop - first, len(bread)))
        scores[low - first : high - first] = _scores(sample, polynomial, low, high)
        smoothed = np.lib.stride_tricks.sliding_window_view(scores, len(window), axis=0) @ window
        influence = smoothed @ bread
        covariance += influence.T @ influence
    return covariance


def _inverse_hessian(sample: Sample, polynomial: LagPolynomial) -> Array:
    k = sample.width
    moments = sample.moments(1, partial=False)
    same = moments[:k, :k] + moments[k:, k:]
    shifted = moments[:k, k:] + moments[k:, :k]
    first_order = quadratic(polynomial, np.eye(k), same)
    # Without reversibility the best pair leaves a misfit, which bends the objective.
    misfit = rearrange(shifted - polynomial.dense()[0] @ same, *sample.shape)
    rows, columns = pair_places(polynomial)[0]
    exact = first_order.copy()
    exact[rows, columns] -= misfit
    exact[columns, rows] -= misfit.T
    try:
        return identified_inverse(exact, polynomial, FREE)
    except ValueError:
        # A stabilised or unconverged fit is no minimum, and only the first-order part is definite.
        return identified_inverse(first_order, polynomial, FREE)


def _scores(sample: Sample, polynomial: LagPolynomial, start: int, stop: int) -> Array:
    """Return each period's score, less a telescoping part that would only bias the kernel."""
    A = polynomial.A[0]
    B = polynomial.B[0]
    x = sample.read(start - 1, stop).reshape(-1, *sample.shape)
    by_A = A @ x
    by_B = x @ B.T
    ahead = x[1:] - 2 * by_A[:-1] @ B.T
    rows = ahead @ by_B[:-1].swapaxes(1, 2) + x[:-1] @ by_B[1:].swapaxes(1, 2)
    columns = ahead.swapaxes(1, 2) @ by_A[:-1] + x[:-1].swapaxes(1, 2) @ by_A[1:]
    return np.hstack([rows.reshape(-1, A.size), columns.reshape(-1, B.size)])


def _dependent_wild_bootstrap(sample: Sample, polynomial: LagPolynomial, spec: Spec) -> Array:
    """Refit under seeded, serially correlated weights on the periods.

    The weights are perturbed only slightly and the change scaled up, so that each refit stays in
    the minimum that was reported.
    """
    restart = tuple((stage.A, stage.B) for stage in lattice(sample, spec))
    x = sample.read(0, sample.length).reshape(-1, *sample.shape)
    window = _window(sample.length)
    rng = np.random.default_rng(0)

    def refit(weights: Array) -> Array:
        weighted = Sample(Data(x * np.sqrt(weights)[:, None, None]), Spec(trend=Trend("n")))
        A, B = levinson(lattice(weighted, spec, restart))
        match = (A * polynomial.A).sum(axis=(1, 2)) / (polynomial.A**2).sum(axis=(1, 2))
        match[match == 0] = 1.0
        return flatten(A / match[:, None, None], B * match[:, None, None])

    def perturbed(_: Array) -> list[Array]:
        smooth = np.convolve(rng.standard_normal(sample.length + len(window) - 1), window, "valid")
        return [refit(1 + _NUDGE * smooth)]

    centre = refit(np.ones(sample.length))
    changes = np.array(replicate(perturbed, np.arange(_REPLICATIONS), 1)) - centre
    return changes.T @ changes / (_REPLICATIONS * _NUDGE**2)
