"""Impulse responses, variance decompositions and spillovers, with their tables and plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from statsmodels.iolib.summary import Summary

from .._checks import choice
from .._tables import Table, Tables, clip_each
from ..dynamics.decomposition import Shares, Spillovers
from ..dynamics.responses import Responses, kind_of
from .estimates_tables import matrix_table
from .figures import Grid, heat_map, heat_size, subplots, texts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ImpulseResponses(Responses):
    """Impulse responses, from ``MatrixARResults.irf``.

    The arrays have VAR's shape ``(periods + 1, response, shock)``, in row-major order, and are
    computed when read. Orthogonal and generalized shocks are one standard deviation.

    Attributes
    ----------
    periods : int
    """

    def plot(
        self,
        shock: Any = 0,
        *,
        kind: str = "unit",
        cumulative: bool = False,
        method: str | None = "auto",
        alpha: float = 0.05,
        rows: Any = None,
        columns: Any = None,
        **bootstrap: Any,
    ) -> Figure:
        """Plot the responses to one shock as a grid of rows by columns.

        Parameters
        ----------
        shock, kind, cumulative
            As in `response`. By default the first series is shocked.
        method : {"auto", "asymptotic", "bootstrap", None}
            The bands. "auto" draws asymptotic ones where they exist and are quick.
        alpha : float
        rows, columns : optional
            The labels to show.
        **bootstrap
            ``repl``, ``rng``, ``n_jobs`` and ``progress``, as in `bands`. VAR's ``orth``,
            ``impulse``, ``response``, ``signif`` and ``plot_stderr`` are understood too.

        Returns
        -------
        matplotlib.figure.Figure
        """
        kind = kind_of(kind, bootstrap.pop("orth", False))
        if isinstance(shock, bool):
            kind, shock = kind_of(kind, shock), 0
        shock = shock if (impulse := bootstrap.pop("impulse", None)) is None else impulse
        if (response := bootstrap.pop("response", None)) is not None:
            i, j = divmod(self._shock(response)[0], self._fit.shape[1])
            rows, columns = [self._labels.rows[i]], [self._labels.columns[j]]
        alpha = bootstrap.pop("signif", alpha)
        method = method if bootstrap.pop("plot_stderr", True) else None
        if unknown := sorted(set(bootstrap) - {"repl", "rng", "n_jobs", "progress"}):
            raise TypeError(
                f"plot() has no argument {unknown[0]!r}. Choose the bands with method= and rng=, "
                "and resize the figure that is returned with set_size_inches()."
            )
        if method == "auto":
            method = "asymptotic" if self._fit.has_quick_errors() else None
        options: dict[str, Any] = {"kind": kind, "cumulative": cumulative}
        frames: list[Any] = [self.response(shock, **options)]
        if method is not None:
            frames += self.bands(shock, method=method, alpha=alpha, **options, **bootstrap)
        path, *bands = (frame.to_numpy().reshape(-1, *self._fit.shape) for frame in frames)
        row, column = divmod(self._shock(shock)[0], self._fit.shape[1])
        title = (
            f"{'Cumulative responses' if cumulative else 'Responses'}"
            f"{' in levels' * self._levels} to the {kind} shock in "
            f"{texts(self._labels.rows)[row]}, {texts(self._labels.columns)[column]}\n"
            + (f"{100 * (1 - alpha):g}% {method} bands" if bands else "no bands")
        )
        grid, horizons = Grid(self._labels, rows, columns, title, "col"), np.arange(len(path))
        for axes, i, j in grid:
            axes.axhline(0, color="0.4", lw=0.6)
            axes.plot(horizons, path[:, i, j])
            if bands:
                axes.fill_between(horizons, bands[0][:, i, j], bands[1][:, i, j], alpha=0.25, lw=0)
        return grid.finish("horizon")

    def plot_cum_effects(self, orth: bool = False, **options: Any) -> Figure:
        """Plot the cumulative responses, as in VAR; the `options` are those of `plot`."""
        return self.plot(orth=orth, cumulative=True, **options)


class VarianceDecomposition(Shares):
    """The forecast error variance decomposition, from ``MatrixARResults.fevd``.

    Attributes
    ----------
    periods : int
    kind : str
    """

    def summary(self) -> Summary:
        """Return each series' shares at the last horizon, with the shocks in four groups."""
        groups = {name: shares[..., -1].ravel() for name, shares in self._by_source().items()}
        rows = [
            [name, *(f"{100 * shares[i]:.1f}" for shares in groups.values())]
            for i, name in enumerate(clip_each(self._labels.names, 40))
        ]
        title = (
            f"Percent of forecast error variance at horizon {self.periods}, by {self.kind} shock"
        )
        return Tables([Table(rows, ["", *groups], title)])

    def plot(self, *, rows: Any = None, columns: Any = None) -> Figure:
        """Plot each series' shares by horizon, with the shocks in the four groups of `summary`.

        Parameters
        ----------
        rows, columns : optional
            The labels to show.
        """
        title = f"Shares of forecast error variance, by {self.kind} shock"
        grid, groups = Grid(self._labels, rows, columns, title, True), self._by_source()
        edges = np.arange(self.periods + 1) + 0.5
        for axes, i, j in grid:
            floor = np.zeros(self.periods)
            for (name, shares), colour in zip(
                groups.items(), ["C0", "C1", "C2", "0.8"], strict=True
            ):
                axes.stairs(
                    floor + shares[i, j], edges, baseline=floor, fill=True, color=colour, label=name
                )
                floor = floor + shares[i, j]
            axes.set(xlim=edges[[0, -1]], ylim=(0, 1))
        return grid.finish("horizon", legend=True)


class Connectedness(Spillovers):
    """Diebold and Yilmaz's spillover tables, from ``MatrixARResults.connectedness``.

    Attributes
    ----------
    horizon : int
    kind : str
    """

    def __repr__(self) -> str:
        return str(self.summary())

    def summary(self, by: str | None = None) -> Summary:
        """Return `table` with its margins, `by` one grouping or else by row and by column."""
        tables = []
        for group in ["row", "column"] if by is None else [by]:
            flows, names = self.directional(group), self._names(group)
            lines = np.column_stack([self.table(group), flows["from"]])
            cells = [[f"{x:.1f}" for x in line] for line in lines]
            cells += [[*(f"{x:.1f}" for x in flows[margin]), ""] for margin in ("to", "net")]
            tables.append(
                matrix_table(
                    self._title(group),
                    lambda i, j, cells=cells: [cells[i][j]],  # type: ignore[misc]
                    [*names, "To others", "Net"],
                    [*names, "From others"],
                )
            )
        note = "Entry (i, j) is the percent of i's forecast error variance due to shocks in j."
        return Tables(tables, [note])

    def plot(self, by: str = "row") -> Figure:
        """Plot `table` as a heat map, beside what each line gives and takes.

        Parameters
        ----------
        by : {"series", "row", "column"}
        """
        table, flows, names = self.table(by).to_numpy(), self.directional(by), self._names(by)
        size = heat_size(len(names))
        figure, ((heat, bars),) = subplots(1, 2, (size + 3.5, size), width_ratios=[size - 1, 2.2])
        # The diagonal is usually far the largest, and would wash out the spillovers.
        heat_map(heat, table, names, top=(table - np.diag(np.diag(table))).max() or 100.0, digits=1)
        heat.set(xlabel="shock in", ylabel="percent of the variance of")
        heat.set_aspect("auto")
        places = np.arange(len(names))
        bars.barh(places - 0.2, flows["to"], 0.4, label="to others")
        bars.barh(places + 0.2, flows["from"], 0.4, label="from others")
        bars.set(ylim=heat.get_ylim(), yticks=[], xlabel="percent")
        bars.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=8)
        figure.suptitle(self._title(by))
        return figure

    def _names(self, by: str) -> list[Any]:
        labels = self._labels
        names = {"series": labels.names, "row": labels.rows, "column": labels.columns}
        return list(names[choice(by, "by", names)])

    def _title(self, by: str) -> str:
        title = f"{self.kind.capitalize()} spillovers by {by} at horizon {self.horizon}"
        return f"{title} (total {self.total(by):.1f}%)"
