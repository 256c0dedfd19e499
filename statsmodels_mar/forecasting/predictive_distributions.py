"""The distributions from which a prediction takes its point, standard errors and intervals."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from .._checks import fraction
from .._typing import Array
from ..distributions.normal import critical_value
from ..process.transformation import Transformation
from ..resampling.replication import Replications


class PredictiveDistribution(Protocol):
    """What is believed of some periods. Every array is ``(periods, m, n)``, in the data's units."""

    @property
    def point(self) -> Array:
        """The point predictions."""

    @property
    def description(self) -> str:
        """The method of the standard errors and intervals, in a sentence or two."""

    def standard_errors(self) -> Array:
        """Return the standard deviation of each prediction's error."""

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper ends of the ``1 - alpha`` intervals."""


class PluginDistribution:
    """A symmetric distribution of the logged data, which takes the coefficients as known.

    Parameters
    ----------
    transformation : Transformation
        Says which columns are logged. For those, the point is the median, the bounds are those of
        the logarithm mapped back, and the standard error is the lognormal's.
    centre : ndarray
        ``(periods, m, n)``: the means, before logarithms are undone.
    variances : callable
        Gives a variance for each of those means, when they are first needed.
    critical_value : callable, optional
        Gives the half-width of a ``1 - alpha`` interval in standard deviations, for each mean or
        for all; by default normal.
    errors : callable, optional
        Gives joint draws ``(repl, periods, m, n)`` of the errors of those means, for `paths`.
    """

    description = (
        "Plug-in errors take the coefficients as known, so in a short sample their intervals cover "
        'too little. For plain forecasts, method="bootstrap" adds the error in the coefficients.'
    )

    def __init__(
        self,
        transformation: Transformation,
        centre: Array,
        variances: Callable[[], Array],
        critical_value: Callable[[float], Array | float] = critical_value,
        errors: Callable[[Replications], Array] | None = None,
    ) -> None:
        self.point = transformation.unlogged(centre)
        self._transformation = transformation
        self._centre = centre
        self._variances = variances
        self._critical_value = critical_value
        self._errors = errors

    def standard_errors(self) -> Array:
        """Return the standard deviation of each prediction's error."""
        log = self._transformation.log
        if not log:
            return self._deviations
        variance = np.where(log, self._deviations**2, 0.0)
        # A lognormal's standard deviation is exp(mu + s²) sqrt(1 - exp(-s²)).
        lognormal = self._transformation.unlogged(self._centre + variance)
        return np.where(log, lognormal * np.sqrt(-np.expm1(-variance)), self._deviations)

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper ends of the ``1 - alpha`` intervals."""
        critical = self._critical_value(alpha)
        half_width = self._deviations * np.reshape(
            critical, self._centre.shape if np.ndim(critical) else ()
        )
        unlogged = self._transformation.unlogged
        return unlogged(self._centre - half_width), unlogged(self._centre + half_width)

    def paths(self, request: Replications) -> Array:
        """Return joint draws ``(repl, periods, m, n)``."""
        assert self._errors is not None
        return self._transformation.unlogged(self._centre + self._errors(request))

    @cached_property
    def _deviations(self) -> Array:
        return np.sqrt(self._variances()).reshape(self._centre.shape)


class SampledDistribution:
    """The distribution of `centre` plus draws ``(repl, periods, m, n)`` of its `errors`.

    Both are of the logged data.
    """

    description = "The errors are a bootstrap's studentized predictive roots (Pan and Politis)."

    def __init__(self, transformation: Transformation, centre: Array, errors: Array) -> None:
        self.point = transformation.unlogged(centre)
        self._transformation = transformation
        self._centre = centre
        self._errors = errors

    def standard_errors(self) -> Array:
        """Return the standard deviation of the draws."""
        return self.paths().std(axis=0, ddof=1)

    def paths(self) -> Array:
        """Return the draws."""
        return self._transformation.unlogged(self._centre + self._errors)

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Return the quantiles of the draws that leave ``alpha / 2`` in each tail."""
        tail = fraction(alpha, "alpha") / 2
        lower, upper = np.quantile(self._errors, [tail, 1 - tail], axis=0, method="weibull")
        unlogged = self._transformation.unlogged
        return unlogged(self._centre + lower), unlogged(self._centre + upper)
