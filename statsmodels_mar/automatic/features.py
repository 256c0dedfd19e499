"""What the sample alone says of its seasons, its logarithms and its outliers.

Throughout, `values` are ``(T, m, n)`` with none missing, and `period` is a season's length or 0.
"""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..design.dates import Dates
from .season_turns import season_numbers

#: A longer season costs more dummies and lags than it is worth.
LONGEST_SEASON = 170
# The full seasons needed to find a season in the data, or to take each season's median change.
_LEAST_SEASONS = 3
# A season's autocorrelation must reach this value, this many standard errors, and this share of
# the highest one. The last lets the season win over its multiples.
_LEAST_AUTOCORRELATION = 0.3
_LEAST_STANDARD_ERRORS = 3
_SHARE_OF_HIGHEST = 0.8
# A period is an outlier for a column if its median row moves by this many times its usual surprise.
_OUTLIER_RATIO = 5
# Only series with this many observed changes are searched for outliers.
_LEAST_CHANGES = 12
# Outliers are judged against seasonal medians only in a sample of more than this many seasons. The
# median of fewer would leave most surprises near zero.
_SEASONS_FOR_OUTLIERS = 5


def typical_change(values: Array, lag: int = 1) -> Array:
    """Return each series' mean absolute change over `lag` periods, ``(m, n)``.

    Where that is zero, it is the change over one period, or else the series' size, or else one.
    """
    size = np.abs(values).mean(axis=0)
    result = np.where(size > 0, size, 1.0)
    for step in sorted({1, lag if lag < len(values) else 1}):
        change = np.abs(values[step:] - values[:-step]).mean(axis=0)
        result = np.where(change > 1e-12 * size, change, result)
    return result


def surprises(values: Array, period: int = 0, dates: Dates | None = None) -> Array:
    """Return the changes ``(T - 1, m, n)`` less their median, by season if there are enough.

    A change that skips or repeats a season, by the `dates`, is set against the sum of the seasonal
    parts of the medians that lead from the one season to the other.
    """
    changes = np.diff(values, axis=0)
    if not 0 < _LEAST_SEASONS * period <= len(changes):
        return changes - np.median(changes, axis=0)
    seasons = season_numbers(dates, period, len(values))
    in_turn = np.diff(seasons) % period == 1 % period
    medians = np.zeros((period, *changes.shape[1:]))
    for season in np.unique(seasons[1:][in_turn]):
        medians[season] = np.median(changes[in_turn & (seasons[1:] == season)], axis=0)
    drift = medians.mean(axis=0)
    across = np.diff((medians - drift).cumsum(axis=0)[seasons], axis=0) + drift
    return changes - np.where(in_turn[:, None, None], medians[seasons[1:]], across)


def last_outliers(values: Array, observed: Array, period: int, dates: Dates | None) -> Array:
    """Return, for each column, the position of the last period whose change was an outlier, or 0.

    Only changes between `observed` cells count.
    """
    if len(values) <= _SEASONS_FOR_OUTLIERS * period:
        period = 0
    sizes = np.abs(surprises(values, period, dates))
    seen = observed[1:] & observed[:-1]
    count = seen.sum(axis=0)
    # The two largest are left out, so that a crash and its rebound do not set their own scale.
    usual = np.sort(sizes * seen, axis=0)[:-2].sum(axis=0) / np.maximum(count - 2, 1)
    ratios = sizes / (usual + 1e-6 * typical_change(values))
    medians = np.ma.median(np.ma.array(ratios, mask=~seen | (count < _LEAST_CHANGES)), axis=1)
    # The median of few rows is often far out by chance.
    threshold = _OUTLIER_RATIO * (1 + 1 / values.shape[1])
    positions = np.arange(1, len(values))[:, None]
    return np.where(np.ma.filled(medians, 0.0) > threshold, positions, 0).max(axis=0)


def find_period(values: Array) -> int:
    """Return the first clear peak in the autocorrelation of the changes, or 0 if there is none.

    The changes of all series are pooled, after they are scaled and their outliers damped.
    """
    changes = np.tanh(surprises(values) / typical_change(values))
    changes -= changes.mean(axis=0)
    lags = np.arange(1, min(len(changes) // _LEAST_SEASONS, LONGEST_SEASON) + 1)
    correlations = np.array([(changes[lag:] * changes[:-lag]).mean() for lag in lags])
    correlations /= (changes**2).mean() + 1e-12
    # A smooth series resembles itself at every short lag, so a season must follow a dip.
    correlations *= (np.minimum.accumulate(correlations) < 0) & (lags > 2)
    threshold = max(
        _LEAST_AUTOCORRELATION,
        _LEAST_STANDARD_ERRORS / len(changes) ** 0.5,
        _SHARE_OF_HIGHEST * correlations.max(initial=0.0),
    )
    peaks = lags[(correlations >= threshold) & (correlations >= np.r_[correlations[1:], 0])]
    return int(peaks[0]) if len(peaks) else 0


def find_counts(values: Array) -> Array:
    """Say of each column whether it holds counts: whole numbers, none negative. NaN is allowed."""
    whole = (values >= 0) & (values == np.round(values))
    return (whole | np.isnan(values)).all(axis=(0, 1))


def choose_logs(values: Array, period: int) -> Array:
    """Say of each column whether it is positive, and its changes likelier in logarithms.

    This is Box and Cox's comparison, under Laplace errors with a scale for each series. Dividing
    each series by its geometric mean makes the Jacobian one.

    References
    ----------
    Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. Journal of the Royal
    Statistical Society, Series B.
    """
    positive = (values > 0).all(axis=(0, 1))
    lag = period if 0 < 2 * period < len(values) else 1
    scaled = np.where(positive, values, 1.0)
    scaled = scaled / np.exp(np.log(scaled).mean(axis=0))

    def log_scale(series: Array) -> Array:
        changes = series[lag:] - series[:-lag]
        return np.log(np.abs(changes - np.median(changes, axis=0)).mean(axis=0) + 1e-10)

    return positive & ((log_scale(np.log(scaled)) - log_scale(scaled)).mean(axis=0) < -1e-6)
