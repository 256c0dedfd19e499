"""Refit a pooled model at many origins at once, from shared moments.

The members of the automatic forecaster are linear regressions, so their forecasts from every
origin follow from a few matrix products. They equal those of ``MatrixAR.backtest``, except that
seasons which break their turn are bridged by the profile of the first origin alone.

The deterministic terms and exog, q in all, are partialled out of the series and of its lags at each
origin (Frisch, Waugh and Lovell). N counts the observations of the last origin's regression.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..design.data import Data
from ..design.sample import Sample
from ..linalg.gram import pseudo_inverse
from ..linalg.moments import chunks
from ..process.transformation import Transformation
from ..solver.constraints.penalty import Penalty
from ..spec.specification import Spec

#: Applies each origin's coefficients of the i-th lag in use to that lag, ``(origins, m, n)``.
_LagEffect = Callable[[int, Array], Array]
# A share of a sum of squares below this is rounding error.
_NEGLIGIBLE = 1e-12


class _Regressions(NamedTuple):
    """The regression of a series on its lags, at each origin."""

    #: The series and then each lag in use, ``(N, m, n)``.
    variables: list[Array]
    #: ``(origins,)``: the number of observations before each origin.
    counts: Array
    #: ``(origins, N)``: the weights of the observations, which are zero from the origin on.
    weights: Array
    #: ``(origins, q, N)``; see `_orthonormal_basis`.
    basis: Array
    #: ``(origins, m)`` and ``(origins, n)``; see `_scales`.
    row_scales: Array
    column_scales: Array

    @property
    def row_weights(self) -> Array:
        """``(origins, m, 1)``: the weights that standardizing gives the rows."""
        return self.row_scales[:, :, None] ** -2.0


def rolling_forecasts(data: Data, spec: Spec, origins: Array, steps: int) -> Array:
    """Return the forecasts ``(origins, steps, m, n)`` from fits to the data before each origin.

    `spec` is least squares with a pattern from `recipes`; only ("identity", "full") may be shrunk.
    `origins` ascend, and exog reaches `steps` periods beyond the last. An overflow gives inf or
    NaN.
    """
    transformation = spec.transformation
    p = spec.lags
    lags = spec.term_lags.tolist()
    seasonal = _broken_seasons(data, spec, origins[0], origins[-1] + steps)
    logged = transformation.logged(data.values[: origins[-1]]) - seasonal[: origins[-1]]
    series = transformation.differenced(logged)
    length = len(series)
    stops = origins - transformation.lost
    terms = data.window(transformation.lost).design(spec.trend).columns(0, length + steps)
    # A constant absorbs any shift, and centred data lose fewer digits in their moments.
    centre = series[: stops[0]].mean(axis=0) if spec.trend.size else 0.0
    series = series - centre

    variables = [series[p - lag : length - lag] for lag in [0, *lags]]
    age = stops[:, None] - 1 - np.arange(p, length)
    weights = np.where(age >= 0, spec.discount ** np.maximum(age, 0), 0.0)
    basis, to_coefs = _orthonormal_basis(terms[p:length], weights)
    hat = terms[stops[:, None] + np.arange(steps)] @ to_coefs @ basis
    # What the deterministic terms and exog alone would forecast of the series, and of each lag.
    baseline, *lag_baselines = (np.tensordot(hat, variable, 1) for variable in variables)
    if lags:
        scales = _scales(series, terms[:length, : spec.trend.size], spec, stops)
        effect = _solve(_Regressions(variables, stops - p, weights, basis, *scales), spec)

    # The path is keyed by horizon, with the periods before the origin below zero.
    path = {-lag: series[stops - lag] for lag in range(1, p + 1)}
    with np.errstate(all="ignore"):
        for h in range(steps):
            path[h] = baseline[:, h]
            for index, lag in enumerate(lags):
                path[h] = path[h] + effect(index, path[h - lag] - lag_baselines[index][:, h])
        changes = [path[h] + centre for h in range(steps)]
        result = _integrated(changes, transformation, logged, origins)
        result += seasonal[origins[:, None] + np.arange(steps)]
        return np.exp(result, out=result, where=transformation.log or False)


def _broken_seasons(data: Data, spec: Spec, known: int, stop: int) -> Array:
    """Return the seasonal part of the logged data up to `stop`, from the first `known` periods.

    It is zero if the seasons follow in turn, as the dummies then hold it; see `seasonal_profile`.
    """
    dummies = data.design(spec.trend).dummies
    if not dummies.breaks(spec.transformation.lost, stop):
        return np.zeros((stop, 1, 1))
    means = Sample(data.window(0, known).transformed(spec.transformation), spec).profile
    assert means is not None
    return means[dummies.seasons(0, stop)]


def _integrated(
    changes: list[Array], transformation: Transformation, logged: Array, origins: Array
) -> Array:
    """Undo the differences of each horizon's forecasts ``(origins, m, n)``, and stack them.

    Unlike the transformation's own methods, this lets one origin overflow and keeps the rest.
    """
    filters = transformation.filters(logged.shape[2])
    lags = np.flatnonzero(filters.any(axis=1))[1:]
    levels = {-lag: logged[origins - lag] for lag in range(1, transformation.lost + 1)}
    for h, change in enumerate(changes):
        levels[h] = change
        for lag in lags:
            levels[h] -= filters[lag] * levels[h - lag]
    return np.stack([levels[h] for h in range(len(changes))], axis=1)


def _orthonormal_basis(terms: Array, weights: Array) -> tuple[Array, Array]:
    """Factor the regression on `terms` ``(N, q)`` under each origin's `weights` ``(origins, N)``.

    The first array, ``(origins, q, N)``, turns a series into orthonormal coordinates of its fitted
    part. The second, ``(origins, q, q)``, turns those into coefficients. Collinear terms drop out.
    """
    if not terms.shape[1]:
        return np.zeros((len(weights), 0, len(terms))), np.zeros((len(weights), 0, 0))
    weighted = weights[:, None] * terms.T
    gram = weighted @ terms
    scale = np.sqrt(gram.diagonal(axis1=1, axis2=2))[..., None]
    scale = np.where(scale > 0, scale, 1.0)
    sizes, vectors = np.linalg.eigh(gram / scale / scale.swapaxes(1, 2))
    inverse_roots = np.where(sizes > _NEGLIGIBLE, np.maximum(sizes, _NEGLIGIBLE) ** -0.5, 0)
    root = vectors / scale * inverse_roots[:, None]
    return root.swapaxes(1, 2) @ weighted, root


def _scales(series: Array, trend: Array, spec: Spec, stops: Array) -> tuple[Array, Array]:
    """Return what ``standardize`` divides the rows and the columns by, in each ``series[:stop]``.

    They are geometric means of the standard deviations about the `trend`, of the series that vary.
    """
    length, m, n = series.shape
    if not spec.standardize:
        return np.ones((len(stops), m)), np.ones((len(stops), n))
    flat = series.reshape(length, -1)
    seen = (np.arange(length) < stops[:, None]).astype(float)
    basis, _ = _orthonormal_basis(trend, seen)
    squares = seen @ flat**2
    detrended = squares - ((basis @ flat) ** 2).sum(axis=1)
    varying = (detrended > _NEGLIGIBLE * squares).reshape(-1, m, n)
    variances = (detrended / stops[:, None]).reshape(-1, m, n)
    logs = 0.5 * np.log(np.where(varying, variances, 1.0))
    columns = logs.sum(axis=1) / np.maximum(varying.sum(axis=1), 1)
    rows = np.where(varying, logs - columns[:, None], 0.0).mean(axis=2)
    return np.exp(rows), np.exp(columns)


def _solve(regressions: _Regressions, spec: Spec) -> _LagEffect:
    """Solve the regression that the patterns of `spec` ask for."""
    m, n = regressions.variables[0].shape[1:]
    rows, columns = spec.constraint.bases((m, n))
    if n > 1 and not columns.restricts:
        return _solve_across_columns(regressions, float(spec.shrinkage))
    return _solve_own_lags(regressions, rows.name == "common", columns.name == "diagonal")


def _solve_across_columns(regressions: _Regressions, shrinkage: float) -> _LagEffect:
    """Regress each column on the lags of all columns, with the rows pooled."""
    m, n = regressions.variables[0].shape[1:]
    n_lags = len(regressions.variables) - 1
    nobs = regressions.counts
    scales = regressions.column_scales
    one_group = [variable[:, :, None] for variable in regressions.variables]
    grams = _moments(one_group, regressions.row_weights, regressions)[:, 0]
    tiled = np.tile(scales, n_lags + 1)[..., None]
    grams /= tiled * tiled.swapaxes(1, 2)
    # A fit scales its weights to a mean of one, and the penalty is relative to that.
    grams *= (nobs / regressions.weights.sum(axis=1))[:, None, None]
    pairs = zip(grams, m * nobs, strict=True)
    slopes = np.array([_shrunk_slopes(gram, count, n, shrinkage) for gram, count in pairs])
    slopes = slopes.reshape(-1, n_lags, n, n) * (scales[:, None] / scales[..., None])[:, None]
    return lambda index, lagged: lagged @ slopes[:, index]


def _shrunk_slopes(gram: Array, count: int, n: int, shrinkage: float) -> Array:
    """Return the stacked transposes of B, from the moments of `count` rows of n columns."""
    variances = gram.diagonal()[None, n : 2 * n] / count
    row_factors = np.ones((1, len(gram) // n - 1, 1))
    weights = np.eye(n)[None], np.eye(1)[None]
    penalty = Penalty(variances, shrinkage)
    return penalty.minimize(1, gram[None, n:, n:], gram[None, n:, :n], row_factors, weights)[0][0]


def _solve_own_lags(regressions: _Regressions, with_mean_row: bool, by_column: bool) -> _LagEffect:
    """Regress each series on its own lags, and perhaps on the mean row's, with the rows pooled.

    The columns are pooled too, unless they have slopes `by_column`.
    """
    variables = regressions.variables
    n_lags = len(variables) - 1
    if with_mean_row:
        means = [np.broadcast_to(x.mean(axis=1, keepdims=True), x.shape) for x in variables[1:]]
        variables = variables + means
    series_weights = regressions.row_weights / regressions.column_scales[:, None] ** 2
    grams = _moments([variable[..., None] for variable in variables], series_weights, regressions)
    if not by_column:
        grams = grams.sum(axis=1, keepdims=True)
    slopes = (pseudo_inverse(grams[..., 1:, 1:]) @ grams[..., 1:, :1])[:, None, :, :, 0]

    def effect(index: int, lagged: Array) -> Array:
        own = lagged * slopes[..., index]
        if not with_mean_row:
            return own
        return own + lagged.mean(axis=1, keepdims=True) * slopes[..., n_lags + index]

    return effect


def _moments(features: list[Array], row_weights: Array, regressions: _Regressions) -> Array:
    """Return the moments ``(origins, groups, F, F)``, with the deterministic terms partialled out.

    The `features`, each ``(N, m, groups, f)``, are set side by side to make F in all. Their
    products are summed over the periods, and over the rows with `row_weights`
    ``(origins, m, groups)``.
    """
    weights = regressions.weights
    length, m, groups, width = features[0].shape
    origins, q, _ = regressions.basis.shape
    size = width * len(features)
    # The observations that each origin adds to the one before.
    stops = [0, *regressions.counts.tolist()]
    stretches = [slice(*pair) for pair in pairwise(stops)]
    # Within a stretch, each later origin's weights are a multiple of those of the one that adds it.
    multiples = weights[:, regressions.counts - 1]
    total = np.zeros((origins, groups, size, size))
    memory_per_row = groups * size * max(length, origins * q, origins * size)
    for start, stop in chunks(0, m, memory_per_row, least=1):
        x = np.concatenate([part[:, start:stop] for part in features], axis=3)
        share = row_weights[:, start:stop]
        products = np.empty((origins, stop - start, groups, size, size))
        for origin, stretch in enumerate(stretches):
            part = x[stretch].transpose(1, 2, 3, 0)
            products[origin] = (part * weights[origin, stretch]) @ part.swapaxes(2, 3)
        products = np.tensordot(multiples, products, 1)
        total += np.einsum("oig,oigab->ogab", share, products)
        explained = np.tensordot(regressions.basis, x, 1) * np.sqrt(share)[:, None, :, :, None]
        explained = explained.reshape(origins, -1, groups, size).swapaxes(1, 2)
        total -= explained.swapaxes(2, 3) @ explained
    return total
