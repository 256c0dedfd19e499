"""Dynamic multipliers, with their table and plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._tables import Displayed, Table, clip, clip_each, common_format
from .._typing import BandMethod, FigureSize
from ..structural.dynamic_multipliers import MultiplierPaths
from .estimates_tables import SERIES_LABEL
from .figures import add_title, instability, legend_entries
from .grids import Grid
from .shocks import draw_responses, read_alphas
from .units import column_units, in_levels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Multipliers(MultiplierPaths, Displayed):
    """The responses to a unit rise in a regressor, from ``PanelVARResults.multipliers``.

    Attributes
    ----------
    periods : int
        The last horizon.
    """

    def plot(
        self,
        shock: Any = 0,
        *,
        cumulative: bool = False,
        method: BandMethod | None = "asymptotic",
        alpha: float | Sequence[float] = 0.05,
        columns: Any = None,
        figsize: FigureSize | None = None,
        **bootstrap: Any,
    ) -> Figure:
        """Plot the responses to one regressor.

        Parameters
        ----------
        shock, cumulative
            As in `response`. By default the first regressor rises.
        method, alpha
            As in `bands`, or None for no bands. A list of levels draws several.
        columns : optional
            The series to show.
        figsize : pair of float, optional
            The width and height in inches.
        **bootstrap
            ``repl``, ``rng``, ``n_jobs`` and ``progress``, as in `bands`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        alphas = read_alphas(alpha)
        lines = {"response": self._path(self._panel.params, shock, cumulative)}
        bands = {}
        if method is not None:
            found = self._bands(shock, cumulative, method, alphas, **bootstrap)
            for level, (lower, upper) in zip(alphas, found, strict=True):
                bands[f"{100 * (1 - level):g}%"] = lower[:, None], upper[:, None]
        units = column_units(self._fit.transformation, self._fit.width, self._levels)
        grid = Grid(self._labels, None, columns, units, figsize)
        details = f"{' and '.join(bands)} {method} bands" if bands else "No bands"
        add_title(grid.figure, self._title(shock, cumulative), details, instability(self._fit))
        for axes, _, j in grid:
            draw_responses(axes, j, lines, bands)
        return grid.finish("horizon", legend_entries(axes) if len(bands) > 1 else None)

    def _display(self) -> Table:
        values = self._path(self._panel.params, 0, False)
        form = common_format(values)
        rows = [[str(horizon), *map(form, line)] for horizon, line in enumerate(values)]
        header = ["horizon", *clip_each(self._labels.names, SERIES_LABEL)]
        note = "For any regressor, use response(shock), bands(shock) or plot(shock)."
        return Table(rows, header, self._title(0, False), [note])

    def _title(self, shock: Any, cumulative: bool) -> str:
        levels = f" {in_levels(self._fit.transformation)}" if self._levels else ""
        name = clip(self._labels.regressors[self._position(shock)], 40)
        lasting = "for good" if cumulative else "for one period"
        return f"Responses{levels} to a rise of one unit in {name}, {lasting}"
