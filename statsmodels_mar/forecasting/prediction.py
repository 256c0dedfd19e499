"""Predictions in and out of sample, with their standard errors."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import choice, fraction, warn
from .._typing import Array, Seed
from ..inference.bootstrap import bootstrap_errors
from ..inference.fit import Fit
from ..inference.sampling import critical_value
from ..panel import Labels
from ..process.forecast_error import forecast_variances
from ..process.paths import require_steps


class Prediction:
    """Predictions with their uncertainty, from ``get_prediction`` or ``get_forecast``.

    Values are ``(periods, m, n)`` arrays, or frames if the data were labelled. Unless they
    were bootstrapped, the coefficients are taken as known, as in statsmodels' VAR.

    All are in the data's units. For a column under ``log`` the prediction is the median, the
    bounds are those of the logarithm mapped back, and `se_mean` is the lognormal's.
    """

    def __init__(
        self, fit: Fit, labels: Labels, start: int, centre: Array, horizons: Array
    ) -> None:
        self._fit, self._labels, self._start = fit, labels, start
        #: Bootstrap draws of the errors, before logarithms are undone.
        self._draws: Array | None = None
        self._centre, self._horizons = centre, horizons
        self._mean = fit.transformation.unlogged(centre)

    @property
    def predicted_mean(self) -> Array | pd.DataFrame:
        """The point predictions."""
        return self._wrap(self._mean.copy())

    @property
    def se_mean(self) -> Array | pd.DataFrame:
        """The standard deviation of each prediction's error."""
        return self._wrap(self._se.copy())

    def conf_int(self, alpha: float = 0.05) -> Array | pd.DataFrame:
        """Return prediction intervals of level ``1 - alpha``.

        Returns
        -------
        ndarray or DataFrame
            ``(periods, m, n, 2)``, or a frame whose ``["lower"]`` and ``["upper"]`` are laid
            out like `predicted_mean`.
        """
        lower, upper = self._bounds(alpha)
        if not self._labels.labelled:
            return np.stack([lower, upper], axis=-1)
        return pd.concat({"lower": self._wrap(lower), "upper": self._wrap(upper)}, axis=1)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the mean, its standard error and its interval for each (time, row, column)."""
        labels = self._labels
        levels = [labels.time_index(self._start, self._start + len(self._mean))]
        levels += [labels.rows, labels.columns]
        codes = np.indices(self._mean.shape).reshape(3, -1)
        index = pd.MultiIndex(levels, codes, names=[level.name for level in levels])
        columns = zip(
            ("mean", "mean_se", "mean_ci_lower", "mean_ci_upper"),
            (self._mean, self._se, *self._bounds(alpha)),
            strict=True,
        )
        return pd.DataFrame({name: values.ravel() for name, values in columns}, index=index)

    @cached_property
    def _spread(self) -> Array:
        """The standard errors before logarithms are undone."""
        fit = self._fit
        variances = forecast_variances(fit.in_levels, fit.noise.unbiased, self._horizons.max())
        return np.sqrt(variances[self._horizons - 1]).reshape(self._mean.shape)

    @property
    def _se(self) -> Array:
        transformation = self._fit.transformation
        if self._draws is not None:
            return transformation.unlogged(self._centre + self._draws).std(axis=0, ddof=1)
        if not transformation.log:
            return self._spread
        variance = np.where(transformation.log, self._spread**2, 0.0)
        lognormal = transformation.unlogged(self._centre + variance) * np.sqrt(-np.expm1(-variance))
        return np.where(transformation.log, lognormal, self._spread)

    def _bounds(self, alpha: float) -> tuple[Array, Array]:
        tail, df = fraction(alpha, "alpha") / 2, self._fit.report.df_errors
        if self._draws is not None:
            lower, upper = np.quantile(self._draws, [tail, 1 - tail], axis=0, method="weibull")
        else:
            critical = (
                critical_value(alpha) if df is None else stats.t.isf(tail, df) * (1 - 2 / df) ** 0.5
            )
            lower, upper = -critical * self._spread, critical * self._spread
        unlogged = self._fit.transformation.unlogged
        return unlogged(self._centre + lower), unlogged(self._centre + upper)

    def _wrap(self, values: Array) -> Array | pd.DataFrame:
        return self._labels.wrap(values, self._start)


def forecast(
    fit: Fit,
    labels: Labels,
    steps: Any,
    exog: Any,
    method: Any = "plugin",
    repl: Any = 1000,
    rng: Seed = 0,
) -> Prediction:
    """Predict the `steps` periods after the sample; see ``MatrixARResults.get_forecast``."""
    steps, start = require_steps(steps, fit.width), fit.length
    bootstrap = choice(method, "method", ("plugin", "bootstrap")) == "bootstrap"
    future = labels.future_exog(exog, steps, False, fit.exog)
    prediction = _predict(fit, labels, start, start + steps, start, future)
    if bootstrap:
        clock = fit.offset - fit.lost + start
        prediction._draws = bootstrap_errors(
            fit, lambda x: x.forcing(clock, clock + steps, future), steps, repl, rng
        )
    return prediction


def predict(fit: Fit, labels: Labels, start: Any, end: Any, dynamic: Any, exog: Any) -> Prediction:
    """Predict from `start` to `end`, both included; see ``MatrixARResults.predict``."""
    keys = {name: key for name, key in {"start": start, "end": end}.items() if key is not None}
    found = dict(zip(keys, labels.positions(**keys), strict=True))
    first = found.get("start", fit.start)
    last = found.get("end", max(fit.length - 1, first))
    if first < fit.start:
        earliest = labels.time_index(fit.start, fit.start + 1)[0]
        raise ValueError(
            f"start={start!r} is too early: the first {fit.start} period(s) have no lags to "
            f"predict from. Start at {earliest} or later."
        )
    if last < first:
        raise ValueError(f"end={end!r} comes before start={start!r}. Swap them.")
    switch = min(_switch(dynamic, first, fit.length, labels.position), fit.length, last + 1)
    require_steps(last + 1 - switch, fit.width, minimum=0)
    future = None
    if last >= fit.length:
        future = labels.future_exog(exog, last + 1 - fit.length, first < fit.length, fit.exog)
    elif exog is not None:
        raise ValueError("exog is for periods after the sample, and none is predicted. Omit it.")
    return _predict(fit, labels, first, last + 1, switch, future)


def _switch(dynamic: Any, first: int, length: int, position: Callable[[Any], int]) -> int:
    """Return the position of the first period whose prediction stands in for its data."""
    if isinstance(dynamic, bool | np.bool_):
        return first if dynamic else length
    at = position(dynamic)
    if isinstance(dynamic, Integral) and at == dynamic:
        at += first
    if at < first:
        raise ValueError(
            f"dynamic={dynamic!r} names a period before start. Give a later period, or True."
        )
    return at


def _predict(
    fit: Fit, labels: Labels, start: int, stop: int, switch: int, future: Array | None
) -> Prediction:
    """Predict ``start:stop``, one step ahead before position `switch` and recursively from it."""
    parts = [fit.predicted(start, switch)] if start < switch else []
    if switch < stop:
        history = fit.recent if switch == fit.length else fit.values[switch - fit.start : switch]
        path = fit.in_levels.run(
            fit.forcing(switch, stop, future), fit.transformation.logged(history)
        )
        parts.append(path[max(start - switch, 0) :])
        for doubt in fit.forecast_doubts():
            warn(doubt)
    horizons = np.maximum(np.arange(start, stop) - switch + 1, 1)
    return Prediction(fit, labels, start, np.concatenate(parts), horizons)
