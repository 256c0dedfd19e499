"""Heat maps of square matrices, with as many labels and numbers as their size has room for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._typing import Array
from .figures import CHARACTER, texts

# The most labels for which the cells are made large enough for their numbers.
_MOST_NUMBERS = 12
# The inches of a cell that shows a number of two decimals, and those between two labels.
_NUMBER_CELL = 0.42
_LABEL_STEP = 0.125
# The inches that an axis' name and a colour bar take beside the cells, and the most of a side.
_FRAME = 1.3
_LARGEST = 10.0


def heat_size(names: Sequence[Any]) -> float:
    """Return the inches that a heat map with these `names` needs, with its labels."""
    cell = 0.58 if len(names) <= _MOST_NUMBERS else 0.2
    return _margin(names) + float(np.clip(cell * len(names), 1.8, _LARGEST))


def heat_map(
    axes: Any,
    values: Array,
    names: Sequence[Any],
    inches: float,
    marked: Array | None = None,
    top: float | None = None,
    digits: int = 2,
    limit: float | None = None,
) -> None:
    """Draw the square matrix `values`, whose rows and columns have these `names`, in `inches`.

    The colours run from ``-limit`` to `limit`, by default the largest entry, or from zero to `top`
    if that is given. The entries that are `marked` get a star, and cells that have room show their
    numbers to `digits` decimals.
    """
    limit = top or limit or float(np.abs(values).max()) or 1.0
    colours = {"cmap": "Blues", "vmin": 0.0} if top else {"cmap": "RdBu_r", "vmin": -limit}
    image = axes.imshow(values, vmax=limit, interpolation="nearest", **colours)
    axes.grid(False)
    beyond = "max" if values.max() > limit else "neither"
    bar = axes.figure.colorbar(
        image, cax=axes.inset_axes([1.03, 0, 0.04, 1]), extend=beyond, format="%.3g"
    )
    bar.ax.tick_params(labelsize=8)
    cell = max(inches - _margin(names), 0.5) / len(names)
    _label_sides(axes, names, cell)
    stars = np.zeros(values.shape, dtype=bool) if marked is None else marked
    dark = np.abs(values) > 0.6 * limit
    for colour, cells in (("white", dark), ("black", ~dark)):
        if cell >= _NUMBER_CELL + 0.07 * (digits - 2):
            for i, j in np.argwhere(cells):
                text = _number(values[i, j], digits) + "*" * int(stars[i, j])
                axes.text(j, i, text, ha="center", va="center", color=colour, fontsize=8)
        elif stars.any():
            i, j = np.nonzero(cells & stars)
            axes.plot(j, i, ls="", marker=(5, 2), ms=min(24 * cell, 4), mew=0.6, color=colour)


def _margin(names: Sequence[Any]) -> float:
    return _FRAME + 0.8 * CHARACTER * max(map(len, texts(names)), default=0)


def _number(value: float, digits: int) -> str:
    """Write `value` in few characters, and without the sign of a zero."""
    if abs(value) >= 1000:
        return f"{value:.0e}".replace("e+0", "e")
    decimals = digits if abs(value) < 10 else int(abs(value) < 100)
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def _label_sides(axes: Any, names: Sequence[Any], cell: float) -> None:
    """Put `names` on both sides, or evenly spaced ones if cells of `cell` inches are too small."""
    step = int(np.ceil(_LABEL_STEP / cell))
    ticks = range(0, len(names), step)
    shown = texts(names)[::step]
    size = 9 if step * cell >= 0.17 else 7
    level = CHARACTER * (max(map(len, shown)) + 0.5) <= step * cell
    axes.set_xticks(ticks, shown, rotation=0 if level else 90, fontsize=size)
    axes.set_yticks(ticks, shown, fontsize=size)
