"""What a backtest runs at each origin: our models and the benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..estimators.equation import Coefficients
from ..estimators.fitting import fit_coefficients, vector_coefficients
from ..estimators.running import RunningProducts
from ..estimators.sample import Sample
from ..estimators.spec import Restart, Spec
from ..estimators.trend import design
from ..linalg.gram import pseudo_inverse
from ..linalg.problems import prefers_moments
from ..selection.criteria import select_order

#: Those that run by default, and all.
BENCHMARKS = ("var", "ar", "mean", "naive")
KNOWN_BENCHMARKS = (*BENCHMARKS, "seasonal-naive")


class Candidate(NamedTuple):
    """One line of a backtest."""

    spec: Spec
    #: The benchmark's name, or None for a matrix autoregression.
    benchmark: str | None = None
    ic: str | None = None
    maxlags: int | None = None
    #: The lag that a naive benchmark repeats.
    period: int = 1


class Outcome(NamedTuple):
    """What one origin gave."""

    #: ``(steps, m, n)``, or the reason that there is none.
    path: Array | str
    converged: bool = True


class _Window(NamedTuple):
    """All that a forecaster may see."""

    values: Array
    exog: Array | None
    future_exog: Array | None
    steps: int


def run_origins(
    values: Array,
    exog: Array | None,
    exog_names: Sequence[str],
    steps: int,
    job: tuple[Candidate, list[tuple[int, int]]],
) -> list[Outcome]:
    """Forecast from each of a run of consecutive ``(start, stop)`` training windows."""
    candidate, spans = job
    transformation, lost = candidate.spec.transformation, candidate.spec.transformation.lost
    # A transformed period depends on earlier ones only, so one pass serves every origin.
    logged = transformation.logged(values[: spans[-1][1]])
    series, exog = transformation.differenced(logged), None if exog is None else exog[lost:]
    model, outcomes = _Model(candidate, series, exog_names), []
    for start, origin in spans:
        ahead, stop = min(steps, len(values) - origin), max(origin - lost, start)
        window = _Window(series[start:stop], None, None, ahead)
        if exog is not None:
            window = window._replace(exog=exog[start:stop], future_exog=exog[stop : stop + ahead])
        try:
            converged = True
            if candidate.benchmark:
                path = _benchmark(candidate, window)
            else:
                coefficients = model.fit(window, start, stop)
                path, converged = _path(coefficients, window), coefficients.report.converged
            path = transformation.integrated(path, logged[origin - lost : origin])
            outcomes.append(Outcome(transformation.unlogged(path), converged))
        except ValueError as error:
            outcomes.append(Outcome(str(error)))
    return outcomes


class _Model:
    """Refits a candidate, carrying over the moments and, where it is safe, the solution."""

    def __init__(self, candidate: Candidate, values: Array, exog_names: Sequence[str]) -> None:
        self.candidate, self.values, self.exog_names = candidate, values, exog_names
        self.running: RunningProducts | None = None
        self.restart: Restart | None = None

    def fit(self, window: _Window, start: int, stop: int) -> Coefficients:
        spec, ic, maxlags = self.candidate.spec, self.candidate.ic, self.candidate.maxlags
        data, (length, m, n) = (window.values, window.exog), window.values.shape
        if ic:
            selection = select_order(*data, spec, maxlags, self.exog_names)
            spec = spec._replace(lags=selection.selected_orders[ic])
        products = restart = None
        # Only on long windows do the moments dominate, and one period cannot add a minimum.
        if not ic and length >= 4 * m * n * spec.lags + 50 + 2 * spec.trend.period:
            restart = self.restart
            if prefers_moments(length, m, n, spec.lags) and not spec.subset:
                self.running = self.running or RunningProducts(
                    self.values, spec.trend, spec.lags, start, stop
                )
                products = self.running.window(start, stop)
        coefficients, self.restart = fit_coefficients(
            *data, spec, self.exog_names, restart, products
        )
        return coefficients


def _path(coefficients: Coefficients, window: _Window) -> Array:
    length, polynomial = len(window.values), coefficients.polynomial
    forcing = coefficients.forcing(length, length + window.steps, window.future_exog)
    return polynomial.run(forcing, window.values[length - polynomial.order :])


def _benchmark(candidate: Candidate, window: _Window) -> Array:
    values, shape = window.values, (window.steps, *window.values.shape[1:])
    if candidate.benchmark == "mean":
        return np.broadcast_to(values.mean(axis=0, dtype=float), shape)
    if candidate.benchmark in ("naive", "seasonal-naive"):
        if len(values) < candidate.period:
            raise ValueError(f"Too few periods to repeat a season of {candidate.period}.")
        return values[np.arange(window.steps) % candidate.period - candidate.period]
    if len(values) <= candidate.spec.lags + candidate.spec.trend.size:
        raise ValueError(f"Too few periods for a model of order {candidate.spec.lags}.")
    if candidate.benchmark == "ar":
        return _separate_autoregressions(window, candidate.spec).reshape(shape)
    flat = window._replace(values=values.reshape(len(values), -1, 1))
    return _path(vector_coefficients(flat.values, flat.exog, candidate.spec), flat).reshape(shape)


def _separate_autoregressions(window: _Window, spec: Spec) -> Array:
    """Fit every series on its own lags by least squares, all at once, and forecast."""
    sample = Sample(window.values, window.exog, spec.trend, subset=spec.subset)
    length, k, lags, used = sample.length, sample.width, spec.lags, sample.lags(spec.lags)[1:]
    if length <= lags + len(used) + sample.n_fixed or sample.dependent_regressors(lags):
        raise ValueError(
            f"Too few periods, or collinear exog, for autoregressions of order {lags}."
        )
    columns = np.array(sample.lagged(lags)).reshape(len(used) + 1, -1, k).transpose(2, 0, 1)
    moments = columns @ columns.swapaxes(1, 2)
    slopes = (pseudo_inverse(moments[:, 1:, 1:]) @ moments[:, 1:, :1])[..., 0].T
    regressors = sample.regressors(lags)
    fixed = regressors.raw[0] - (slopes[:, None] * regressors.raw[used]).sum(axis=0)
    future = design(spec.trend, length, length + window.steps, window.future_exog)
    forcing = future @ np.linalg.solve(regressors.triangle, fixed)
    path = np.vstack([sample.raw(length - lags, length), forcing])
    for t in range(lags, len(path)):
        path[t] += (slopes * path[t - np.array(used)]).sum(axis=0)
    return path[lags:]
