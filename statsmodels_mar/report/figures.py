"""The pieces that all plots share: the figure, its title and legend, labels and colours."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import optional
from .._tables import clip_each
from .._typing import Array, FigureSize
from ..fitted.protocol import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The groups that a stacked plot tells apart, and the colours of matplotlib's own cycle but grey.
_MOST_GROUPS = 10
_HUES = [
    f"tab:{name}"
    for name in ("blue", "orange", "green", "red", "purple", "brown", "pink", "olive", "cyan")
]
#: The colour of "all the rest", which shows on light and on dark backgrounds.
REST = "0.75"
#: The inches that a character takes at 10 points, with room for capitals.
CHARACTER = 0.1


def matplotlib(module: str) -> ModuleType:
    """Import one of matplotlib's modules, or say how to install it."""
    return optional(f"matplotlib.{module}", "plot", "Plotting")


def subplots(
    rows: int, columns: int, size: FigureSize, figsize: Any, **options: Any
) -> tuple[Figure, Array]:
    """Return a figure of the user's `figsize`, or else of this `size`, and its axes in a table."""
    size = size if figsize is None else _checked_size(figsize)
    return matplotlib("pyplot").subplots(
        rows, columns, figsize=size, squeeze=False, layout="constrained", **options
    )


def _checked_size(figsize: Any) -> FigureSize:
    size = np.asarray(figsize, dtype=object)
    is_pair = size.shape == (2,) and all(isinstance(x, int | float | np.number) for x in size)
    if not is_pair or not all(0 < x < np.inf for x in size):
        raise ValueError(
            f"figsize must be a width and a height in inches, such as (8, 6), not {figsize!r}."
        )
    return float(size[0]), float(size[1])


def add_title(figure: Figure, *lines: str) -> None:
    """Put these `lines` of plain text above the plots, wrapped to the figure's width."""
    figure.suptitle(_escaped("\n".join(filter(None, lines))), fontsize=11, wrap=True)


def instability(fit: Fit) -> str:
    """Return the line of a title that says that `fit` is explosive; empty if it is not."""
    polynomial = fit.polynomial
    return (
        f"not stationary: spectral radius {polynomial.radius:.3f}" if polynomial.explosive else ""
    )


def add_legend(figure: Figure, entries: Mapping[str, Any]) -> None:
    """Put a legend below the plots, in as many columns as fit.

    `entries` are the artists by their labels, which come from `texts` if they are the user's.
    """
    labels = list(entries)
    inches = np.array([0.6 + 0.9 * CHARACTER * len(label) for label in labels])
    count = len(labels)
    while count > 1 and sum(map(max, np.array_split(inches, count))) > figure.get_figwidth():
        count -= 1
    figure.legend(
        list(entries.values()),
        # matplotlib leaves a label out of the legend if it starts with an underscore.
        [f" {label}" if label.startswith("_") else label for label in labels],
        loc="outside lower center",
        ncols=max(count, 1),
        frameon=False,
        fontsize=9,
    )


def legend_entries(axes: Any) -> dict[str, Any]:
    """Return what was drawn on `axes` with a label, by that label."""
    return {label: artist for artist, label in zip(*axes.get_legend_handles_labels(), strict=True)}


def name_axes(axes: Any, title: str = "", xlabel: str = "", ylabel: str = "") -> None:
    """Give `axes` a title and labels, in sizes that fit in every style."""
    axes.set_title(title, fontsize=10)
    axes.set_xlabel(xlabel, fontsize=9)
    axes.set_ylabel(ylabel, fontsize=9)


def texts(labels: Sequence[Any], width: int = 22, line: int | None = None) -> list[str]:
    """Return labels of at most `width` characters that matplotlib will not read as mathematics.

    They are broken into lines of at most `line` characters, if that is given.
    """
    short = clip_each(labels, width)
    return [_escaped(textwrap.fill(text, line) if line else text) for text in short]


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def ink() -> Any:
    """Return the colour of text in the current style, which shows on its background."""
    return matplotlib("pyplot").rcParams["text.color"]


def palette(count: int) -> list[Any]:
    """Return `count` colours: the style's own if it has so many, and else matplotlib's."""
    cycle = matplotlib("pyplot").rcParams["axes.prop_cycle"].by_key().get("color", [])
    # A cycle through dashes as well repeats its colours.
    cycle = list(dict.fromkeys(map(matplotlib("colors").to_rgba, cycle)))
    colours = cycle if count <= len(cycle) else [*_HUES, "tab:gray"]
    return [colours[i % len(colours)] for i in range(count)]


def leading(names: Sequence[Any], parts: Array, sizes: Array) -> tuple[list[str], Array, list[Any]]:
    """Return the legend entries, the parts and the colours of a stacked plot.

    `parts` are ``(..., groups)``. If the groups outnumber the colours, those with the smallest
    `sizes` are summed into one, which is grey.
    """
    shown = texts(names)
    if len(names) <= _MOST_GROUPS:
        return shown, parts, palette(len(names))
    ranked = np.argsort(-sizes, kind="stable")
    kept = np.sort(ranked[: len(_HUES)])
    rest = ranked[len(_HUES) :]
    parts = np.concatenate([parts[..., kept], parts[..., rest].sum(axis=-1, keepdims=True)], -1)
    return [*(shown[i] for i in kept), f"{len(rest)} others"], parts, [*_HUES, REST]


def whole_ticks(axes: Any, most: int) -> None:
    """Mark at most about `most` round whole numbers on the horizontal axis."""
    locator = matplotlib("ticker").MaxNLocator(
        most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1
    )
    axes.xaxis.set_major_locator(locator)


def plain_numbers(axes: Any) -> None:
    """Write each vertical tick in full, as a common factor above the axis would run into titles.

    Call it when all is drawn. Very large numbers read "2.5M", and very small ones "2e-06".
    """
    ticker = matplotlib("ticker")
    largest = max(map(abs, axes.get_ylim()), default=1.0)
    if largest >= 1e5:
        axes.yaxis.set_major_formatter(ticker.EngFormatter(sep=""))
    elif largest < 1e-4:
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.4g}"))
    else:
        formatter = ticker.ScalarFormatter(useOffset=False)
        formatter.set_scientific(False)
        axes.yaxis.set_major_formatter(formatter)
