"""Out-of-sample comparison of models from a moving forecast origin."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.iolib.summary import Summary

from .. import metrics
from .._checks import choice, fraction, quoted, warn, whole
from .._limits import require_memory
from .._parallel import run_jobs
from .._tables import Table, Tables, clip, number
from .._typing import Array
from ..diagnostics.result import HypothesisTest
from ..estimators.options import make_spec
from ..inference.likelihood import CRITERIA
from ..panel import Labels, Panel
from .candidates import BENCHMARKS, Candidate, Outcome, run_origins

# Origins in a job. Moments and starts carry over within one, so n_jobs must not change it.
_RUN = 16
_METRICS = {"rmse": metrics.rmse, "mae": metrics.mae, "smape": metrics.smape}


class Backtest:
    """Forecasts from a moving origin and their errors, from ``MatrixAR.backtest``.

    Attributes
    ----------
    models : list of str
        The models' labels, then the benchmarks'.
    steps : int
        The longest horizon.
    """

    def __init__(
        self,
        panel: Panel,
        first: int,
        steps: int,
        window: int | None,
        candidates: dict[str, Candidate],
        outcomes: dict[str, list[Outcome]],
    ) -> None:
        self._labels, self._window, self._candidates = panel.labels, window, candidates
        self.models, self.steps = list(outcomes), steps
        count = len(panel.values) - first
        self._origins = panel.labels.time_index(first - 1, first - 1 + count)
        self._origin, self._ahead = np.nonzero(np.add.outer(range(count), range(steps)) < count)
        self._actual = np.asarray(panel.values[first + self._origin + self._ahead], dtype=float)
        self._made, self._paths, self._unconverged, failures = {}, {}, {}, []
        for label, results in outcomes.items():
            paths = [x.path for x in results if not isinstance(x.path, str)]
            self._made[label] = np.array([not isinstance(x.path, str) for x in results])[
                self._origin
            ]
            self._paths[label] = np.zeros_like(self._actual)
            if paths:
                self._paths[label][self._made[label]] = np.concatenate(paths)
            self._unconverged[label] = sum(not x.converged for x in results)
            failures += [
                (label, origin, x.path)
                for origin, x in zip(self._origins, results, strict=True)
                if isinstance(x.path, str)
            ]
        self._failures = pd.DataFrame(failures, columns=["model", "origin", "reason"])

    def __repr__(self) -> str:
        return str(self.summary())

    @property
    def failures(self) -> pd.DataFrame:
        """The ``model``, ``origin`` and ``reason`` of every fit that failed."""
        return self._failures.copy()

    @property
    def forecasts(self) -> dict[str, pd.DataFrame]:
        """Each model's forecasts by (origin, horizon); an origin is the last period fitted."""
        return {label: self._frame(label, self._paths[label]) for label in self.models}

    @property
    def errors(self) -> dict[str, pd.DataFrame]:
        """The data less `forecasts`."""
        return {
            label: self._frame(label, self._actual - self._paths[label]) for label in self.models
        }

    def accuracy(self, by: str | None = None) -> pd.DataFrame:
        """Return the ``rmse``, ``mae`` and ``smape`` of each model, in the data's units.

        Parameters
        ----------
        by : {None, "row", "column", "horizon"}
            Add this as a second index level.

        Returns
        -------
        DataFrame
            Each model is scored on the forecasts that it made, which ``forecasts`` counts. One
            that made none is left out; `failures` says why.
        """
        groups: Any = [None]
        if by is not None:
            choice(by, "by", ("row", "column", "horizon"))
            axes = {"row": self._labels.rows, "column": self._labels.columns}
            groups = axes.get(by, range(1, self.steps + 1))
        keys, lines = [], []
        for label in self.models:
            for index, group in enumerate(groups):
                made = self._made[label] & ((self._ahead == index) | (by != "horizon"))
                rows, columns = (index if by == side else slice(None) for side in ("row", "column"))
                x, f = (y[:, rows, columns][made] for y in (self._actual, self._paths[label]))
                if len(x):
                    keys.append((label, group))
                    lines.append([score(x, f) for score in _METRICS.values()] + [len(x)])
        levels = [pd.Index([key[i] for key in keys], tupleize_cols=False) for i in (0, 1)]
        table = pd.DataFrame(lines, columns=[*_METRICS, "forecasts"])
        table.index = pd.MultiIndex.from_arrays(levels, names=["model", by])
        return table if by else table.droplevel(1)

    def diebold_mariano(
        self, first: str, second: str, horizon: int = 1, loss: str = "squared", signif: float = 0.05
    ) -> HypothesisTest:
        """Test whether two models forecast equally well.

        Parameters
        ----------
        first, second : str
            Two of `models`. A negative statistic favours the first.
        horizon : int
        loss : {"squared", "absolute"}
            Averaged over the series at each origin where both made a forecast.
        signif : float

        Returns
        -------
        HypothesisTest
            Two-sided, with Harvey, Leybourne and Newbold's small-sample correction.
        """
        pair = choice(first, "first", self.models), choice(second, "second", self.models)
        power = 2 if choice(loss, "loss", ("squared", "absolute")) == "squared" else 1
        both = (
            self._made[first] & self._made[second] & (self._ahead == whole(horizon, "horizon") - 1)
        )
        losses = [
            (np.abs(self._actual - self._paths[x])[both] ** power).mean(axis=(1, 2)) for x in pair
        ]
        gap, count = losses[0] - losses[1], int(both.sum())
        if count < horizon + 2:
            raise ValueError(
                f"The test needs {horizon + 2} origins at which both models forecast horizon "
                f"{horizon}, and there are {count}. Use an earlier start, or more steps."
            )
        centred = gap - gap.mean()
        terms = np.array([centred[h:] @ centred[: count - h] for h in range(horizon)])
        terms[1:] *= 2
        # Bartlett's weights mend the rare sample in which the plain sum is negative.
        variance = terms.sum() if terms.sum() > 0 else terms @ (1 - np.arange(horizon) / horizon)
        statistic = 0.0
        if variance > 0:
            statistic = gap.mean() * ((count - horizon) * (count - horizon + 1) / variance) ** 0.5
        law, signif = stats.t(count - 1), fraction(signif, "signif")
        return HypothesisTest(
            "Diebold-Mariano test",
            f"{first} and {second} have the same mean {loss} error at horizon {horizon}",
            float(statistic),
            float(law.isf(signif / 2)),
            float(2 * law.sf(abs(statistic))),
            count - 1,
            signif,
        )

    def summary(self, baseline: str | None = None) -> Summary:
        """Return the errors overall and by horizon, each model set against a baseline.

        Parameters
        ----------
        baseline : str, optional
            One of `models`. By default "ar" if it ran, else the last model that did.
        """
        overall = self.accuracy()
        if baseline is None:
            baseline = "ar" if "ar" in overall.index else [self.models[0], *overall.index][-1]
        choice(baseline, "baseline", self.models)
        rows = [self._line(label, overall, baseline) for label in self.models]
        kind = "expanding window" if self._window is None else f"rolling window of {self._window}"
        span = self._origins[[0, -1]].astype(str)
        title = f"Backtest: {len(self._origins)} origins, {span[0]} to {span[1]}, {kind}"
        header = ["Model", "RMSE", "MAE", "SMAPE", "Forecasts", "RMSE ratio", "DM p-value"]
        tables = [Table(rows, header, title)]
        if self.steps > 1 and len(overall):
            shown = np.unique(np.linspace(1, self.steps, 6).round().astype(int)).tolist()
            scores = self.accuracy("horizon")["rmse"].map(number).to_dict()
            rows = [[clip(x, 24), *(scores.get((x, h), "") for h in shown)] for x in overall.index]
            tables.append(Table(rows, ["Model", *map(str, shown)], "RMSE by horizon"))
        notes = [
            f"The ratio and the one-step Diebold-Mariano test are against {baseline!r}, on the "
            "origins that both forecast from. Errors are in the data's units."
        ]
        if overall["forecasts"].nunique() > 1:
            notes[0] += " The models forecast different periods, so compare ratios, not errors."
        fitted = [x for x, given in self._candidates.items() if given.benchmark in ("var", "ar")]
        if fitted:
            spec = self._candidates[fitted[0]].spec
            notes.append(
                f"For {' and '.join(map(repr, fitted))} the order is {spec.lags} and the trend "
                f"{spec.trend!r}, which follow the first model."
            )
        return Tables(tables, notes + self._troubles(self.models))

    def _line(self, label: str, overall: pd.DataFrame, baseline: str) -> list[str]:
        if label not in overall.index:
            return [clip(label, 24), "", "", "", "0", "", ""]
        both, ratio, pvalue = self._made[label] & self._made[baseline], "", ""
        if label != baseline and both.any():
            ours, theirs = (
                metrics.rmse(self._actual[both], self._paths[x][both]) for x in (label, baseline)
            )
            ratio = number(ours / theirs) if theirs else ""
            if (both & (self._ahead == 0)).sum() >= 3:
                pvalue = f"{self.diebold_mariano(label, baseline).pvalue:.3f}"
        *scores, count = overall.loc[label]
        return [clip(label, 24), *map(number, scores), f"{count:.0f}", ratio, pvalue]

    def _troubles(self, labels: list[str]) -> list[str]:
        notes, count = [], len(self._origins)
        for label in labels:
            reasons = self._failures["reason"][self._failures["model"] == label]
            if len(reasons):
                rest = ", and is scored on the rest" if len(reasons) < count else ""
                notes.append(
                    f"{label!r} failed at {len(reasons)} of {count} origins{rest}; see failures. "
                    f"The first reason: {reasons.iloc[0]}"
                )
            if self._unconverged[label]:
                notes.append(
                    f"{label!r} did not converge at {self._unconverged[label]} of {count} origins. "
                    "Those forecasts are kept; raise maxiter, or use shrinkage."
                )
        return notes

    def _frame(self, label: str, values: Array) -> pd.DataFrame:
        made = self._made[label]
        levels = [self._origins[self._origin[made]], self._ahead[made] + 1]
        index = pd.MultiIndex.from_arrays(levels, names=["origin", "horizon"])
        return pd.DataFrame(values.reshape(len(made), -1)[made], index, self._labels.series)


def backtest(
    panel: Panel,
    models: Any,
    start: Any,
    steps: Any,
    window: Any,
    benchmarks: Any,
    n_jobs: int,
    progress: bool,
) -> Backtest:
    """Run a backtest; see ``MatrixAR.backtest``."""
    values, length = panel.values, len(panel.values)
    candidates = _candidates(models, benchmarks, panel.labels.shape)
    first, steps = _first_forecast(start, panel.labels), whole(steps, "steps")
    if steps > length - first:
        raise ValueError(
            f"steps={steps:,} is more than the {length - first:,} periods after start. Use fewer "
            "steps or an earlier start."
        )
    if window is not None and whole(window, "window", 2) > first:
        raise ValueError(
            f"window={window} is longer than the {first} periods before start. Use a shorter "
            "window or a later start."
        )
    require_memory(
        (2 * len(candidates) + 1) * steps * values[first:].size,
        "Holding this backtest's forecasts",
        "Use a later start, or fewer steps or models",
    )
    spans = [(0 if window is None else stop - window, stop) for stop in range(first, length)]
    runs = [spans[i : i + _RUN] for i in range(0, len(spans), _RUN)]
    jobs = [(candidate, run) for candidate in candidates.values() for run in runs]
    work = partial(run_origins, values, panel.exog, panel.labels.exog_names, steps)
    done = iter(run_jobs(work, jobs, n_jobs, progress, "Backtest"))
    outcomes = {label: [x for _ in runs for x in next(done)] for label in candidates}
    result = Backtest(panel, first, steps, window, candidates, outcomes)
    for note in result._troubles([label for label, x in candidates.items() if not x.benchmark]):
        warn(note)
    return result


def _candidates(models: Any, benchmarks: Any, shape: tuple[int, int]) -> dict[str, Candidate]:
    models = {"mar": {}} if models is None else models
    if (
        not isinstance(models, Mapping)
        or not models
        or not all(
            isinstance(label, str) and isinstance(options, Mapping)
            for label, options in models.items()
        )
    ):
        raise ValueError(
            'models must map labels to keywords of fit, as in {"burg": {"method": "burg"}}.'
        )
    known = ["maxlags", "ic", *list(inspect.signature(make_spec).parameters)[2:]]
    candidates = {}
    for label, given in models.items():
        options = {
            choice(key, f"A keyword of model {label!r}", known): x for key, x in given.items()
        }
        maxlags, ic = options.pop("maxlags", None), options.pop("ic", None)
        spec = make_spec(shape, 1 if maxlags is None else maxlags, **options)
        if ic is not None:
            spec, ic = spec._replace(lags=1), choice(ic, "ic", CRITERIA)
        candidates[label] = Candidate(spec, None, ic, maxlags)
    leading = next(iter(candidates.values())).spec
    for name in [benchmarks] if isinstance(benchmarks, str) else benchmarks or ():
        if choice(name, "Each benchmark", BENCHMARKS) in models:
            raise ValueError(
                f"The labels {quoted(BENCHMARKS)} are the benchmarks'. Rename {name!r}."
            )
        candidates[name] = Candidate(leading._replace(lags=max(leading.lags, 1)), name)
    return candidates


def _first_forecast(start: Any, labels: Labels) -> int:
    share = isinstance(start, Real) and not isinstance(start, Integral) and 0 < float(start) < 1
    first = int(float(start) * labels.n_periods + 1e-9) if share else labels.position(start)
    if not 2 <= first < labels.n_periods:
        raise ValueError(
            f"start={start!r} must leave at least two periods to fit and one to forecast, of "
            f"{labels.n_periods}. Give a share such as 0.7, or the first period to forecast, as "
            f"in {labels.time_index(labels.n_periods - 1, labels.n_periods).astype(str)[0]}."
        )
    return first
