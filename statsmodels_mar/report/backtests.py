"""The result of a backtest, with its summary and its plot."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._checks import choice, whole
from .._tables import Displayed, Table, Tables, clip, number
from .._typing import Array, Metric
from ..linalg.missing import has_missing
from ..rolling.benchmarks import AutoregressiveBenchmark
from ..rolling.diebold_mariano import origins_needed
from ..rolling.forecasters import AutoForecaster
from ..rolling.interval_score import ALPHA
from ..rolling.scores import ScoredForecasts
from .figures import format_time, subplots, texts, time_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_TITLES = {"coverage": f"Coverage of {1 - ALPHA:.0%} intervals", "interval_score": "Interval score"}
# The characters of a model's label, and the most horizons, in a summary.
_LABEL_WIDTH = 24
_HORIZONS_SHOWN = 6
# An axis is logarithmic if its values span more than this factor.
_WIDE_RANGE = 20


class Backtest(ScoredForecasts, Displayed):
    """Forecasts from a moving origin and their errors, from ``MatrixAR.backtest``.

    Attributes
    ----------
    models : list of str
        The models' labels, then the benchmarks'.
    steps : int
        The longest horizon.
    """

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
        window = self._origins.window
        kind = "expanding window" if window is None else f"rolling window of {window}"
        first, last = self._dates[[0, -1]].astype(str)
        title = f"Backtest: {len(self._dates)} origins, {first} to {last}, {kind}"
        header = ["Model", "RMSE", "MAE", "SMAPE", "Forecasts", "RMSE ratio", "DM p-value"]
        rows = [self._summary_line(label, overall, baseline) for label in self.models]
        tables = [Table(rows, header, title)]
        if self.steps > 1 and len(overall):
            tables.append(self._horizon_table(overall.index))
        return Tables(tables, self._notes(overall, baseline) + self._failure_notes(self.models))

    def plot(self, metric: Metric = "rmse", horizon: int = 1) -> Figure:
        """Draw each model's score by horizon, and its error at each origin.

        Parameters
        ----------
        metric : str
            The score on the left; any that `accuracy` takes.
        horizon : int
            The horizon on the right, where the error is the root mean square over the series.

        Returns
        -------
        matplotlib.figure.Figure
            Benchmarks are dashed. An axis is logarithmic if its values span a factor of 20.
        """
        if whole(horizon, "horizon") > self.steps:
            raise ValueError(f"horizon must be at most the backtest's {self.steps} step(s).")
        scores = self.accuracy("horizon", [metric])[metric]
        if scores.empty:
            raise ValueError("No model made a forecast, so there is nothing to plot; see failures.")
        figure, ((left, right),) = subplots(1, 2, (10, 4.2), width_ratios=[2, 3])
        styles = {}
        for index, label in enumerate(scores.index.unique(0)):
            dashed = self._forecasters[label].is_benchmark
            line = {"lw": 1, "ls": "--"} if dashed else {"lw": 2, "ls": "-"}
            styles[label] = {"color": f"C{index}", **line}
        draw_scores = _draw_score_lines if self.steps > 1 else _draw_score_bars
        draw_scores(left, scores, styles, 1 - ALPHA if metric == "coverage" else None)
        left.set_title(_TITLES.get(metric, metric.upper()))
        lines = self._draw_errors(right, horizon, styles)
        for axes in (left, right):
            axes.spines[["top", "right"]].set_visible(False)
        labels = texts(list(styles))
        figure.legend(lines, labels, loc="outside lower center", ncols=6, frameon=False)
        return figure

    def _summary_line(self, label: str, overall: pd.DataFrame, baseline: str) -> list[str]:
        """Return a model's scores, its RMSE over the baseline's, and the p-value of their test."""
        name = clip(label, _LABEL_WIDTH)
        if label not in overall.index:
            return [name, "", "", "", "0", "", ""]
        ratio = pvalue = ""
        shared = self._shared_targets(label, baseline)
        if label != baseline and shared.any():
            ours = np.nanmean(self._errors(label)[shared] ** 2) ** 0.5
            theirs = np.nanmean(self._errors(baseline)[shared] ** 2) ** 0.5
            if theirs:
                ratio = number(ours / theirs)
            if (shared & (self._ahead == 0)).sum() >= origins_needed(1):
                pvalue = f"{self.diebold_mariano(label, baseline).pvalue:.3f}"
        *scores, count = overall.loc[label]
        return [name, *map(number, scores), f"{count:.0f}", ratio, pvalue]

    def _horizon_table(self, labels: pd.Index) -> Table:
        """Return the RMSE of these models at a few evenly spaced horizons."""
        shown = np.unique(np.linspace(1, self.steps, _HORIZONS_SHOWN).round().astype(int)).tolist()
        scores = self.accuracy("horizon")["rmse"].map(number).to_dict()
        rows = [
            [clip(label, _LABEL_WIDTH), *(scores.get((label, horizon), "") for horizon in shown)]
            for label in labels
        ]
        return Table(rows, ["Model", *map(str, shown)], "RMSE by horizon")

    def _notes(self, overall: pd.DataFrame, baseline: str) -> list[str]:
        """Return the notes that say how the summary's numbers were made."""
        notes = [
            f"The ratio and the one-step Diebold-Mariano test are against {baseline!r}, on the "
            "origins that both forecast from. Errors are in the data's units."
        ]
        if overall["forecasts"].nunique() > 1:
            notes[0] += " The models forecast different periods, so compare ratios, not errors."
        if has_missing(self._origins.panel.values):
            notes.append(
                "Only observed cells are scored. The benchmarks cannot fit missing values, so "
                "theirs are filled along straight lines, from the periods up to each origin."
            )
        forecasters = self._forecasters
        fitted = {k: x for k, x in forecasters.items() if isinstance(x, AutoregressiveBenchmark)}
        if fitted:
            any_automatic = any(isinstance(x, AutoForecaster) for x in forecasters.values())
            leader = "model that is not automatic, if any" if any_automatic else "model"
            notes.append(
                f"For {' and '.join(map(repr, fitted))} {next(iter(fitted.values())).settings}. "
                f"These, and any transformation or seasons, follow the first {leader}."
            )
        return notes

    def _draw_errors(self, axes: Axes, horizon: int, styles: dict[str, Any]) -> list[Line2D]:
        """Draw each model's root mean squared error over the series, by origin."""
        start = self._origins.first - 1
        times = time_values(self._labels, start, start + len(self._dates))
        errors = np.full((len(styles), len(times)), np.nan)
        lines = []
        for by_origin, (label, style) in zip(errors, styles.items(), strict=True):
            targets = self._made[label] & (self._ahead == horizon - 1)
            squares = self._errors(label)[targets] ** 2
            counts = np.isfinite(squares).sum(axis=(1, 2))
            means = np.nansum(squares, axis=(1, 2)) / np.where(counts > 0, counts, np.nan)
            by_origin[self._origin[targets]] = np.sqrt(means)
            lines += axes.plot(times, by_origin, marker=".", ms=3, **style)
        axes.set(title=f"RMSE at each origin, horizon {horizon}", xlabel="origin")
        if times.dtype.kind != "M":
            axes.locator_params(axis="x", integer=True)
        format_time(axes, times)
        _use_logs_if_wide(axes.set_yscale, errors[np.isfinite(errors)])
        return lines


def _draw_score_lines(
    axes: Axes, scores: pd.Series, styles: dict[str, Any], nominal: float | None
) -> None:
    """Draw each model's `scores` by horizon, and mark their `nominal` value if they have one."""
    for label, style in styles.items():
        axes.plot(scores.loc[label].index, scores.loc[label], marker="o", ms=4, **style)
    axes.set_xlabel("horizon")
    axes.locator_params(axis="x", integer=True)
    if nominal is not None:
        axes.axhline(nominal, color="0.5", lw=0.8, ls=":")
    _use_logs_if_wide(axes.set_yscale, scores.to_numpy())


def _draw_score_bars(
    axes: Axes, scores: pd.Series, styles: dict[str, Any], nominal: float | None
) -> None:
    """Draw a bar for each model's score at the only horizon, as `_draw_score_lines` does lines."""
    for index, (label, style) in enumerate(styles.items()):
        axes.barh(-index, scores.loc[label], color=style["color"])
    axes.set_yticks(-np.arange(len(styles)), texts(list(styles)))
    if nominal is not None:
        axes.axvline(nominal, color="0.5", lw=0.8, ls=":")
    _use_logs_if_wide(axes.set_xscale, scores.to_numpy())


def _use_logs_if_wide(set_scale: Callable[[str], None], values: Array) -> None:
    if len(values) and values.max() > _WIDE_RANGE * values.min() > 0:
        set_scale("log")
