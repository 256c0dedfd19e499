"""Plots of a fitted model: coefficients, forecasts and residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from .._checks import whole
from .._typing import Array
from ..diagnostics.residual_distances import ResidualDistances
from ..distributions.normal import critical_value
from ..fitted.protocol import Fit
from ..forecasting.prediction import Prediction
from ..panel import Labels
from .figures import Grid, format_time, heat_map, heat_size, subplots, time_values
from .label_names import LabelNames
from .parameters import Parameters, term_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The outliers that a plot labels with their dates.
_DATED_OUTLIERS = 3


def plot_coefs(fit: Fit, labels: Labels, alpha: float, rows: Any, columns: Any) -> Figure:
    """Draw each pair's A and B side by side; see ``MatrixARResults.plot_coefs``."""
    if not fit.order:
        raise ValueError("A model without lags has no A or B to plot. Fit with lags.")
    chosen = [labels.select_rows(rows), labels.select_columns(columns)]
    critical = critical_value(alpha)
    errors = Parameters(fit, labels).entry_errors() if fit.asymptotics.at_hand else None
    factors = [fit.polynomial.A, fit.polynomial.B]
    names = [labels.rows[chosen[0]], labels.columns[chosen[1]]]
    terms = term_names(fit.polynomial)
    inches = [heat_size(len(side)) for side in chosen]
    size = (sum(inches) + 1, (max(inches) - 0.3) * len(terms) + 0.4)
    figure, grid = subplots(len(terms), 2, size, width_ratios=[x - 1.5 for x in inches])
    for (index, side), axes in np.ndenumerate(grid):
        block = (index, *np.ix_(chosen[side], chosen[side]))
        values = factors[side][block]
        significant = None
        if errors is not None:
            spread = errors[side][block]
            significant = (np.abs(values) > critical * spread) & (spread > 0)
        heat_map(axes, values, names[side], significant)
        axes.set_title(f"{'AB'[side]}{terms[index]}: {('row', 'column')[side]} effects")
        axes.set(xlabel="from (lagged)", ylabel="to")
    marks = "significance not assessed" if errors is None else f"* significant at {100 * alpha:g}%"
    figure.suptitle(f"Coefficients, {fit.describe(LabelNames(labels)).method} ({marks})")
    return figure


def plot_forecast(
    prediction: Prediction, alpha: float, history: int | None, rows: Any, columns: Any
) -> Figure:
    """Draw forecasts after the recent data; see ``MatrixARResults.plot_forecast``."""
    fit = prediction._fit
    labels = prediction._labels
    steps = len(prediction._mean)
    history = max(4 * steps, 24) if history is None else whole(history, "history")
    missing = np.isnan(np.asarray(fit.past.data.values[-history:], dtype=float))
    stop = fit.past.length
    start = stop - len(missing)
    past = fit.transformation.unlogged(fit.past.logged(start, stop))
    observed = np.ma.array(past, mask=missing)
    given = ~np.isnan(prediction._known)
    # Each forecast line sets out from the last observation.
    mean, lower, upper = (
        np.concatenate([past[-1:], x]) for x in (prediction._mean, *prediction._bounds(alpha))
    )
    times = time_values(labels, start, stop + steps)
    before = times[: len(past)]
    ahead = times[-len(mean) :]
    band = f"{100 * (1 - alpha):g}% interval"
    grid = Grid(labels, rows, columns, _forecast_title(fit, labels))
    for axes, i, j in grid:
        axes.plot(before, observed[:, i, j], color="0.25", lw=1, label="data")
        if fit.past.has_missing:
            axes.plot(before, past[:, i, j], ":", color="0.25", lw=1)
            at = missing[:, i, j]
            axes.plot(before[at], past[at, i, j], "o", color="C1", mfc="w", ms=3, label="imputed")
        axes.plot(ahead, mean[:, i, j], color="C0", lw=1.5, label="forecast")
        axes.fill_between(ahead, lower[:, i, j], upper[:, i, j], alpha=0.25, lw=0, label=band)
        if given.any():
            at = given[:, i, j]
            axes.plot(ahead[1:][at], mean[1:][at, i, j], "s", color="C3", ms=3, label="given")
        format_time(axes, times)
    return grid.finish(legend=True)


def _forecast_title(fit: Fit, labels: Labels) -> str:
    description = fit.describe(LabelNames(labels))
    title = f"Forecasts, {description.model} by {description.method}"
    if fit.polynomial.explosive:
        title += f"\nnot stationary: spectral radius {fit.polynomial.radius:.3f}"
    return title


def plot_acorr(
    series: Array, title: str, labels: Labels, nlags: int, alpha: float, rows: Any, columns: Any
) -> Figure:
    """Draw the autocorrelations of `series` ``(T, m, n)``; see ``MatrixARResults.plot_acorr``."""
    if whole(nlags, "nlags") >= len(series):
        raise ValueError(f"nlags must be below the {len(series)} observations, not {nlags}.")
    bound = critical_value(alpha) / len(series) ** 0.5
    lags = np.arange(1, nlags + 1)
    centred = series - series.mean(axis=0)
    squares = (centred * centred).sum(axis=0)
    products = np.array([(centred[lag:] * centred[:-lag]).sum(axis=0) for lag in lags])
    correlations = products / np.where(squares, squares, 1)
    title += f", with {100 * (1 - alpha):g}% bounds for white noise"
    grid = Grid(labels, rows, columns, title, sharey=True)
    for axes, i, j in grid:
        axes.axhspan(-bound, bound, color="0.9", lw=0)
        axes.axhline(0, color="0.4", lw=0.6)
        colours = np.where(np.abs(correlations[:, i, j]) > bound, "C3", "C0")
        axes.vlines(lags, 0, correlations[:, i, j], colors=colours.tolist(), lw=3)
    return grid.finish("lag")


def plot_diagnostics(fit: Fit, labels: Labels, distances: ResidualDistances) -> Figure:
    """Draw four views of the residuals of a fit without missing values."""
    figure, ((over_time, quantiles), (histogram, correlations)) = subplots(2, 2, (11, 8.5))
    figure.suptitle(f"Residual diagnostics ({fit.errors.structure} covariance)")
    standardized = fit.resid / np.sqrt(np.maximum((fit.resid**2).mean(axis=0), 1e-300))
    _draw_distances(over_time, distances, labels, fit.past.start)
    _draw_quantiles(quantiles, distances)
    _draw_histogram(histogram, standardized)
    _draw_correlations(correlations, standardized, labels)
    return figure


def _draw_distances(axes: Any, distances: ResidualDistances, labels: Labels, start: int) -> None:
    """Draw the distances over time, the first of them at position `start`."""
    squares, reference, outliers = distances
    times = time_values(labels, start, start + len(squares))
    axes.plot(times, squares, lw=1)
    axes.axhline(reference.ppf(0.99), color="C3", ls="--", lw=1, label="99% point if normal")
    if outliers:
        axes.plot(times[outliers], squares[outliers], "o", color="C3", ms=5, label="outlier")
    for t in sorted(outliers, key=lambda t: -squares[t])[:_DATED_OUTLIERS]:
        (date,) = LabelNames(labels).dates(start + t, start + t + 1)
        axes.annotate(date, (times[t], squares[t]), (5, 0), textcoords="offset points", fontsize=8)
    axes.set_title("Squared Mahalanobis distance of each period")
    axes.legend()
    format_time(axes, times)


def _draw_quantiles(axes: Any, distances: ResidualDistances) -> None:
    count = len(distances.squares)
    expected = distances.reference.ppf((np.arange(count) + 0.5) / count)
    axes.plot(expected, np.sort(distances.squares), "o", ms=3)
    axes.plot(expected[[0, -1]], expected[[0, -1]], color="C3", lw=1)
    axes.set(title="Mahalanobis Q-Q plot", xlabel="expected if normal", ylabel="observed")


def _draw_histogram(axes: Any, standardized: Array) -> None:
    axes.hist(standardized.ravel(), bins=40, density=True, alpha=0.6)
    points = np.linspace(-4, 4, 101)
    axes.plot(points, stats.norm.pdf(points), color="C3", lw=1, label="normal")
    axes.set_title("Standardized residuals, all series")
    axes.legend()


def _draw_correlations(axes: Any, standardized: Array, labels: Labels) -> None:
    """Draw the correlations between rows, averaged over columns; with one row, between columns."""
    side = 1 if labels.shape[0] == 1 else 0
    pooled = np.moveaxis(standardized, side + 1, 0).reshape(labels.shape[side], -1)
    heat_map(axes, pooled @ pooled.T / pooled.shape[1], (labels.rows, labels.columns)[side])
    axes.set_title(f"Mean correlation between {('rows', 'columns')[side]}")
