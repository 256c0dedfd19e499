"""The size of the combined forecast's errors, from those that it made in validation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats

from .._checks import fraction
from .._typing import Array
from .features import find_counts, surprises, typical_change
from .quick_imputation import staleness
from .validation import Validation

#: Errors follow Student's t with these degrees of freedom.
DEGREES = 5
_STUDENT_T = stats.t(DEGREES)
_MEAN_ABSOLUTE_T = 2 * DEGREES / (DEGREES - 1) * float(_STUDENT_T.pdf(0))
# The half-width of an interval in logarithms is cut to this, so that its exponential is finite.
_MOST_LOG_WIDTH = 50.0
# Before its logarithm is taken, a forecast is raised to this share of its series' smallest value.
_LEAST_FORECAST = 0.1
# A series with fewer observed changes than this takes its usual change from the filled ones too.
_LEAST_CHANGES = 3
# The growth of errors with the horizon is pulled towards a random walk's, by a ridge penalty of
# this weight, and is then kept in this range.
_RANDOM_WALK_GROWTH = 0.5
_GROWTH_PENALTY = 0.5
_GROWTH_RANGE = (0.0, 1.25)
# Sizes are raised by this share over the number of origins. The weights were fitted to these
# errors, and few origins may all have been calm.
_CAUTION = 1.5
# Anscombe's offset, with which the square root of a Poisson count has nearly one variance.
_ANSCOMBE = 3 / 8


class Spread(NamedTuple):
    """The mean absolute error at horizon h is ``size * h ** growth``.

    It is measured in logarithms where `log`, in ``sqrt(x + 3/8)`` where `root`, and elsewhere in
    the data's units.

    References
    ----------
    Anscombe, F. J. (1948). The transformation of Poisson, binomial and negative-binomial data.
    Biometrika.
    """

    #: ``(m, n)``.
    size: Array
    #: ``(n,)``.
    growth: Array
    #: ``(n,)``.
    log: Array
    #: ``(m, n)``: the periods missing at the end of each series, which add to its horizon.
    stale: Array
    #: ``(n,)``: the columns of counts, which cannot fall below zero.
    counts: Array
    #: ``(n,)``: those of them that have a zero, and so no logarithm.
    root: Array

    def scales(self, steps: int) -> Array:
        """Return the scale ``(steps, m, n)`` of the errors' t distribution."""
        horizons = np.arange(1, steps + 1)[:, None, None] + self.stale
        return self.size / _MEAN_ABSOLUTE_T * horizons**self.growth

    def floored(self, values: Array) -> Array:
        """Return `values` ``(..., n)`` with negative counts raised to zero."""
        return np.where(self.counts, np.maximum(values, 0.0), values)


class CalibratedDistribution(NamedTuple):
    """The `PredictiveDistribution` of the combined forecasts `point`, ``(steps, m, n)``."""

    point: Array
    spread: Spread

    @property
    def description(self) -> str:
        """The method of the standard errors and intervals."""
        return f"The errors are Student's t({DEGREES}), scaled to those made in validation."

    def standard_errors(self) -> Array:
        """Return the errors' standard deviations; under logarithms or roots, to first order."""
        return self._in_data_units(_STUDENT_T.std() * self.spread.scales(len(self.point)))

    def bounds(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper ends of the ``1 - alpha`` intervals."""
        point = self.point
        spread = self.spread
        half_width = _STUDENT_T.isf(fraction(alpha, "alpha") / 2) * spread.scales(len(point))
        distance = self._in_data_units(half_width)
        # Squaring the ends of an interval of roots moves both up, until the lower root is zero.
        shift = np.where(spread.root, half_width, 0.0) ** 2
        lower = point - distance + np.where(half_width < _root(point), shift, 0.0)
        upper = point + distance + shift
        # A rare event's interval could otherwise lie between zero and one, and hold no count.
        rare = spread.root & spread.counts & (point < 1)
        lower = np.where(rare, 0.0, lower)
        upper = np.where(rare, np.maximum(upper, 1.0), upper)
        # A combination can fall below zero although the data never did.
        by_factor = spread.log & ((point > 0) | spread.counts)
        factor = np.exp(np.minimum(half_width, _MOST_LOG_WIDTH))
        lower = np.where(by_factor, point / factor, lower)
        upper = np.where(by_factor, self._level * factor, upper)
        return spread.floored(lower), upper

    @property
    def _level(self) -> Array:
        """What errors in logarithms are proportional to: the forecast, but at least one count."""
        return np.maximum(np.abs(self.point), self.spread.counts)

    def _in_data_units(self, sizes: Array) -> Array:
        slope = np.where(self.spread.root, 2 * _root(self.point), 1.0)
        return sizes * np.where(self.spread.log, self._level, slope)


def calibrate(
    validation: Validation, forecasts: Array, period: int, log: Array, ends_in_outlier: Array
) -> Spread:
    """Fit the spread to the errors of `forecasts` ``(origins, horizons, m, n)``.

    The growth is a column's. Half of a series' size is its own errors, and half is its usual
    change times its column's ratio of errors to usual changes. A column that `ends_in_outlier`
    gets room for that change to be undone. Sizes are the larger of those at the recent origins and
    those at all, so that a turbulent spell widens the intervals and a calm one cannot narrow them.
    """
    counts = find_counts(validation.values)
    root = counts & (validation.values == 0).any(axis=(0, 1))
    stabilized = _stabilized(validation.filled, log, root)
    rounding = 1e-9 * typical_change(stabilized)
    changes = np.abs(surprises(stabilized, period, validation.dates))
    observed = ~np.isnan(validation.values)
    counted = observed[1:] & observed[:-1]
    counted |= counted.sum(axis=0) < _LEAST_CHANGES
    usual_change = changes.mean(axis=0, where=counted) + rounding

    floor = _LEAST_FORECAST * validation.filled.min(axis=0)
    forecasts = _stabilized(np.where(log, np.maximum(forecasts, floor), forecasts), log, root)
    errors = np.abs(_stabilized(validation.actual, log, root) - forecasts) / usual_change
    seen = ~np.isnan(errors)
    errors = np.nan_to_num(errors)
    log_horizons = np.log(np.arange(1.0, errors.shape[1] + 1))[:, None]
    growth = _growth(errors, seen, log_horizons)
    errors /= np.exp(log_horizons * growth)[:, None]
    recent = validation.recent
    ratio = np.maximum(_error_ratio(errors, seen), _error_ratio(errors[recent], seen[recent]))

    size = usual_change * ratio + rounding
    size = np.maximum(size, np.where(ends_in_outlier, changes[-1] / 2, 0.0))
    return Spread(size, growth, log, staleness(validation.values), counts, root)


def _stabilized(values: Array, log: Array, root: Array) -> Array:
    """Return `values` ``(..., n)`` on the scale that `Spread` measures errors on."""
    return np.log(values, out=np.where(root, _root(values), values), where=log)


def _root(counts: Array) -> Array:
    return np.sqrt(np.maximum(counts, 0.0) + _ANSCOMBE)


def _growth(errors: Array, seen: Array, log_horizons: Array) -> Array:
    """Return each column's slope of log mean error on log horizon, through the first horizon.

    `errors` are ``(origins, horizons, m, n)``, and zero where they are not `seen`.
    """
    counts = seen.sum(axis=(0, 2))
    log_means = np.log(errors.sum(axis=(0, 2)) / np.maximum(counts, 1) + 1e-6)
    regressor = np.where(counts > 0, log_horizons, 0.0)
    products = (regressor * (log_means - log_means[0])).sum(axis=0)
    squares = (regressor**2).sum(axis=0)
    slope = (products + _GROWTH_PENALTY * _RANDOM_WALK_GROWTH) / (squares + _GROWTH_PENALTY)
    return np.clip(slope, *_GROWTH_RANGE)


def _error_ratio(errors: Array, seen: Array) -> Array:
    """Return the mean ``(m, n)`` of each series' mean error and its column's, with caution added.

    A series with no errors takes its column's mean, and a column with none takes one.
    """
    totals = errors.sum(axis=(0, 1))
    counts = seen.sum(axis=(0, 1))
    column = totals.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
    column = np.where(counts.any(axis=0), column, 1.0)
    own = np.where(counts > 0, totals / np.maximum(counts, 1), column)
    origins = max(int(seen.any(axis=(1, 2, 3)).sum()), 1)
    return (1 + _CAUTION / origins) * (own + column) / 2
