"""Impulse responses, with their table and plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._tables import Displayed, Table, abridged, alike, clip
from .._typing import BandMethod, ShockKind
from ..structural.groups import one_series
from ..structural.identifications import Identification, UnitShocks, kind_with_orth, read_kind
from ..structural.responses import Responses
from .estimates_tables import SERIES_LABEL, label_key, matrix_table
from .figures import Grid, texts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BOOTSTRAP_ARGUMENTS = {"repl", "rng", "n_jobs", "progress"}
# What printing the responses shows: these horizons and the last, for at most this many series.
_SHOWN_HORIZONS = (0, 1, 2, 4, 8)
_SHOWN_SERIES = 12
# Rounding to this many decimals shows a response that a restriction sets to zero as zero.
_DECIMALS = 14


class ImpulseResponses(Responses, Displayed):
    """Impulse responses, from ``MatrixARResults.irf``.

    The arrays have VAR's shape ``(periods + 1, response, shock)``, in row-major order, and are
    computed when read. Orthogonal and generalized shocks are one standard deviation.

    Attributes
    ----------
    periods : int
        The last horizon.
    """

    def plot(
        self,
        shock: Any = 0,
        *,
        kind: ShockKind = "unit",
        cumulative: bool = False,
        method: Literal["auto"] | BandMethod | None = "auto",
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
            One minus the level of the bands.
        rows, columns : optional
            The labels to show.
        **bootstrap
            ``repl``, ``rng``, ``n_jobs`` and ``progress``, as in `bands`. VAR's ``orth``,
            ``impulse``, ``response``, ``signif`` and ``plot_stderr`` are understood too.

        Returns
        -------
        matplotlib.figure.Figure
        """
        # VAR's arguments are translated first. Its first positional one is orth.
        kind = kind_with_orth(kind, bootstrap.pop("orth", False))
        if isinstance(shock, bool):
            kind = kind_with_orth(kind, shock)
            shock = 0
        if (impulse := bootstrap.pop("impulse", None)) is not None:
            shock = impulse
        if (response := bootstrap.pop("response", None)) is not None:
            i, j = divmod(one_series(self._labels, response, "response"), self._fit.shape[1])
            rows = [self._labels.rows[i]]
            columns = [self._labels.columns[j]]
        alpha = bootstrap.pop("signif", alpha)
        if not bootstrap.pop("plot_stderr", True):
            method = None
        if unknown := sorted(set(bootstrap) - _BOOTSTRAP_ARGUMENTS):
            raise TypeError(
                f"plot() has no argument {unknown[0]!r}. Choose the bands with method= and rng=, "
                "and resize the figure that is returned with set_size_inches()."
            )

        scheme = read_kind(kind, self._orthogonal)
        if method == "auto":
            method = "asymptotic" if scheme.has_stderr and self._fit.asymptotics.at_hand else None
        options: dict[str, Any] = {"kind": kind, "cumulative": cumulative}
        frames: list[Any] = [self.response(shock, **options)]
        if method is not None:
            frames += self.bands(shock, method=method, alpha=alpha, **options, **bootstrap)
        path, *bands = (frame.to_numpy().reshape(-1, *self._fit.shape) for frame in frames)

        row, column = divmod(scheme.find_shock(self._labels, shock), self._fit.shape[1])
        shocked = f"{texts(self._labels.rows)[row]}, {texts(self._labels.columns)[column]}"
        details = f"{100 * (1 - alpha):g}% {method} bands" if bands else "no bands"
        if method == "bootstrap":
            details += f" ({self._fit.draws().description})"
        if not scheme.is_default:
            details = f"{scheme.description}; {details}"
        title = f"{self._title(scheme, shocked, cumulative)}\n{details}"
        grid = Grid(self._labels, rows, columns, title, "col")
        horizons = np.arange(len(path))
        for axes, i, j in grid:
            axes.axhline(0, color="0.4", lw=0.6)
            axes.plot(horizons, path[:, i, j])
            if bands:
                axes.fill_between(horizons, bands[0][:, i, j], bands[1][:, i, j], alpha=0.25, lw=0)
        return grid.finish("horizon")

    def plot_cum_effects(self, orth: bool = False, **options: Any) -> Figure:
        """Plot the cumulative responses, as in VAR; the `options` are those of `plot`."""
        return self.plot(orth=orth, cumulative=True, **options)

    def _display(self) -> Table:
        """Tabulate the responses to the first unit shock, or orthogonal one if that was defined."""
        scheme = UnitShocks() if self._orthogonal.is_default else self._orthogonal
        names = self._labels.names
        shown = names[: abridged(len(names), _SHOWN_SERIES)]
        horizons = np.unique(np.minimum([*_SHOWN_HORIZONS, self.periods], self.periods))
        values = self._paths(scheme, shock=0).values[horizons, 0, : len(shown)]
        cells = [alike(path) for path in values.T.round(_DECIMALS).tolist()]
        note = (
            f"Orthogonal shocks: {self._orthogonal.description}. For any shock, use "
            "response(shock, kind=...), bands(...) or plot(...)."
        )
        if len(shown) < len(names):
            note = f"The first {len(shown)} of {len(names):,} series. {note}"
        return matrix_table(
            f"{self._title(scheme, clip(names[0], 40))}, by horizon",
            lambda i, j: [cells[i][j]],
            shown,
            horizons.tolist(),
            [note, *label_key(shown, width=SERIES_LABEL)],
            SERIES_LABEL,
        )

    def _title(self, scheme: Identification, shocked: str, cumulative: bool = False) -> str:
        subject = "Cumulative responses" if cumulative else "Responses"
        if self._levels:
            subject += " in levels"
        return f"{subject} to the {scheme.kind} shock in {shocked}"
