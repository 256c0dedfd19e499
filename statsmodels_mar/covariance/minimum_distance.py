"""The equations of every method but Burg's, seen as a minimum-distance estimator."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._typing import Array
from ..estimators.methods import METHODS
from ..linalg.gram import pseudo_inverse
from ..process.jacobian import coefficient_change, factor_gradient, quadratic
from ..process.tangent import before_normalization, identified_inverse
from .block_inverse import BlockInverse
from .coordinates import Coordinates
from .estimating_equations import EntryEquations

# Up to this many values of A and B, inverting H as it stands is the faster way.
_MOST_INVERTED_WHOLE = 150


class MinimumDistance(EntryEquations):
    """The model nearest to the VAR's estimate in the metric ``kron(W, R^power)``.

    Notes
    -----
    R is the moment matrix of the lags, W the inverse covariance that the method weights the errors
    by, and `power` the method's own: 1 for the regressions, 2 for Yule-Walker and 0 for the
    projections. The VAR's estimate has covariance ``kron(Sigma, R⁻¹)``. With J the Jacobian of the
    VAR coefficients in the factors and ``H = J' kron(W, R^power) J``, the factors therefore have

        H⁻¹ J' kron(W Sigma W, R^(2 power - 1)) J H⁻¹,

    where H is inverted within the tangent space. The process is assumed stationary.

    References
    ----------
    Chen, R., Xiao, H. and Yang, D. (2021). Autoregressive models for matrix-valued time series.
    Journal of Econometrics, doi:10.1016/j.jeconom.2020.07.015.

    Newey, W. K. and McFadden, D. (1994). Large sample estimation and hypothesis testing. In
    Handbook of Econometrics, volume 4.
    """

    @property
    def names(self) -> list[str]:
        return ["Homoskedastic sandwich (Chen, Xiao and Yang 2021)"]

    @property
    def by_blocks(self) -> bool:
        """Whether H is large, and has the structure that `BlockInverse` needs."""
        separable = METHODS[self.spec.method].weighting != "full"
        free = self.spec.constraint.only_patterns
        return separable and free and self.coordinates.size > _MOST_INVERTED_WHOLE

    def homoskedastic(self, errors: Array, inflation: float) -> Array:
        meat = quadratic(self._scaled.compact(), *self._score_moments(errors))
        return self._reported_covariance(self._bread(self._bread(meat).T))

    def by_period(self, errors: Array) -> tuple[Array, Array]:
        influence = self.influence(errors)
        return influence.T @ influence, influence

    def influence(self, errors: Array) -> Array:
        """Return what each period moves the coordinates by, ``(N, P)``, given its `errors`."""
        level, _, instruments = self._metric
        flat = errors.reshape(len(errors), -1) / self._working.series_scale
        regressors = self._working.lagged(self.spec.lags)[1:]
        joined = np.hstack([x.reshape(flat.shape) for x in regressors])
        if instruments is not None:
            joined = joined @ instruments
        parts = [x.reshape(errors.shape) for x in np.hsplit(joined / level, len(regressors))]
        entries = Coordinates(self._scaled.compact())
        scores = entries.scores(
            entries.partners(parts), (flat @ self._weight).reshape(errors.shape)
        )
        return self._reported(self._bread(scores))

    def homoskedastic_along(self, errors: Array, gradients: Array) -> Array:
        """Return ``gradients @ homoskedastic(errors) @ gradients.T``, with no P x P matrix."""
        polynomial = self._scaled.compact()
        left, right = self._score_moments(errors)
        steps = self._bread(before_normalization(gradients, self.polynomial) * self._units())
        changes = (coefficient_change(polynomial, step) for step in steps)
        variance = (
            steps @ np.array([factor_gradient(polynomial, left @ x @ right) for x in changes]).T
        )
        return (variance + variance.T) / 2

    def _score_moments(self, errors: Array) -> tuple[Array, Array]:
        """Return the L and R of the scores' variance ``J' kron(L, R) J``, given the errors'."""
        level, metric, instruments = self._metric
        scale = self._working.series_scale
        weighted = self._weight @ (errors / scale / scale[:, None] / level) @ self._weight
        return weighted, metric if instruments is None else metric @ instruments

    @cached_property
    def _weight(self) -> Array:
        """W for the working series, scaled to a mean diagonal of one so that nothing overflows."""
        scale = self._working.series_scale
        weighting = METHODS[self.spec.method].weighting
        if weighting is None:
            return np.eye(len(scale))
        residuals = self.residuals
        covariance = residuals.covariance if weighting == "full" else residuals.separable[0].dense()
        weight = pseudo_inverse(covariance / scale / scale[:, None])
        return weight / weight.diagonal().mean()

    @cached_property
    def _metric(self) -> tuple[float, Array, Array | None]:
        """The mean diagonal of R; and with R divided by that, ``R^power`` and ``R^(power - 1)``.

        The last turns the lags into the method's instruments, and is None for the identity.
        """
        k = self._working.width
        moments = self._working.moments(self.spec.lags)[k:, k:]
        level = moments.trace() / len(moments)
        moments = moments / level
        power = METHODS[self.spec.method].power
        if power == 0:
            return level, np.eye(len(moments)), pseudo_inverse(moments)
        return (level, moments, None) if power == 1 else (level, moments @ moments, moments)

    @cached_property
    def _bread(self) -> Callable[[Array], Array]:
        """What multiplies rows ``(r, P)`` by the inverse of H."""
        polynomial = self._scaled.compact()
        if self.by_blocks:
            return BlockInverse(polynomial, self._weight, self._metric[1])
        hessian = quadratic(polynomial, self._weight, self._metric[1])
        constraint = self.spec.constraint.rescaled(self._working.scales)
        inverse = identified_inverse(hessian, polynomial, constraint)
        return lambda rows: rows @ inverse
