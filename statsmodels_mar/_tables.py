"""Format numbers and labels, and show tables of them as text, HTML, LaTeX or CSV.

The tables extend those of statsmodels. Their cells are always escaped, so that a user's label is
never read as markup or as a spreadsheet formula.
"""

from __future__ import annotations

import csv
import html
import io
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from . import _latex
from ._layout import Cells, column_groups

#: The width of a text table, in characters.
WIDTH = 100

# The classes keep MathJax from reading labels with dollar signs as mathematics.
_NO_MATHJAX = "tex2jax_ignore mathjax_ignore"
_NUMBER = re.compile(r"-?[\d.,]+(e[+-]?\d+)?\**")
# A table that needs more decimals, or more digits in all, is in scientific notation.
_MOST_DECIMALS = 7
_MOST_DIGITS = 10
# The exponential of a number beyond this is near the end of the range of a float.
_LARGEST_LOG = 700
# Labels are compared on at most this many characters.
_LONGEST_LABEL = 10_000


def number(value: float) -> str:
    """Format a number that has no others of its kind beside it; see `common_format`."""
    return common_format([value])(value)


def exponential(log: float, style: str = ".4g") -> str:
    """Format ``exp(log)``, which for a wide panel is beyond the range of a float."""
    if abs(log) < _LARGEST_LOG or not math.isfinite(log):
        return format(math.exp(log), style)
    exponent, rest = divmod(log / math.log(10), 1)
    return f"{10**rest:.3f}e{exponent:+.0f}"


def common_format(
    values: ArrayLike, errors: ArrayLike = (), *, decimals: int = 3
) -> Callable[[float], str]:
    """Return one format for all of a table's `values` and standard `errors`.

    It has these `decimals`, or as many as give the median of each three significant digits and
    the smallest error one. Where that would be too wide, it is scientific notation.
    """
    sizes, spreads = (np.abs(np.asarray(x, dtype=float)).ravel() for x in (values, errors))
    sizes, spreads = (x[np.isfinite(x) & (x > 0)] for x in (sizes, spreads))
    # The last digit that each of these needs, as a power of ten.
    needs = [math.floor(math.log10(np.median(x))) - 2 for x in (sizes, spreads) if len(x)]
    needs += [math.floor(math.log10(spreads.min()))] if len(spreads) else []
    needed = max(-min(needs, default=-3), 0)
    whole_digits = math.floor(math.log10(max(sizes.max(initial=1.0), spreads.max(initial=1.0)))) + 1
    if needed > _MOST_DECIMALS or whole_digits + needed > _MOST_DIGITS:
        return lambda x: f"{x + 0.0:.2e}"
    decimals = max(needed, min(decimals, _MOST_DIGITS - whole_digits))
    # Adding zero turns -0.0 into 0.0.
    return lambda x: f"{round(float(x), decimals) + 0.0:.{decimals}f}"


def error_format(errors: ArrayLike) -> Callable[[float], str]:
    """Return the `common_format` of forecast `errors`, with three digits for the best of them."""
    sizes = np.asarray(errors, dtype=float)
    return common_format(sizes, [sizes[sizes > 0].min(initial=np.inf)])


def percent_format(percents: ArrayLike) -> Callable[[float], str]:
    """Return the `common_format` of `percents`, in which rounding errors count as zeros."""
    return common_format(np.round(np.asarray(percents, dtype=float), 3), decimals=1)


def clip(label: Any, width: int) -> str:
    """Shorten a label in the middle, as labels tend to differ at one end or the other."""
    text = " ".join(str(label).split())
    if len(text) <= width:
        return text
    return text[: (width - 1) // 2] + ".." + text[len(text) - (width - 2) // 2 :]


def some(labels: Sequence[Any], limit: int = 6) -> str:
    """Join the first few labels, each clipped, and count the rest."""
    more = f" and {len(labels) - limit} more" if len(labels) > limit else ""
    return ", ".join(clip(label, 40) for label in labels[:limit]) + more


def clip_each(labels: Sequence[Any], width: int) -> list[str]:
    """Shorten labels as `clip` does, but keep them distinct.

    Labels that would look the same are shown from near the place where they first differ. Any that
    still look the same after three tries are numbered.
    """
    whole = [clip(label, _LONGEST_LABEL) for label in labels]
    short = [clip(text, width) for text in whole]
    for _ in range(3):
        for group in _repeats(short):
            shared = _common_prefix([whole[i] for i in group])
            start = max(shared.rfind(" ") + 1, len(shared) - width // 2)
            for i in group:
                if len(whole[i]) > width:
                    rest = ".." + whole[i][start:] if start > 0 else whole[i]
                    short[i] = rest if len(rest) <= width else rest[: width - 2] + ".."
    for group in _repeats(short):
        for i in group:
            short[i] = f"{clip(whole[i], width - len(str(i + 1)) - 2)} #{i + 1}"
    return short


def abridged(count: int, most: int | None) -> int:
    """Return how many of `count` labels to show: `most`, unless that would save little."""
    return count if most is None or count <= most + most // 6 else most


def _common_prefix(texts: Sequence[str]) -> str:
    for i, characters in enumerate(zip(*texts, strict=False)):
        if len(set(characters)) > 1:
            return texts[0][:i]
    return min(texts, key=len)


def _repeats(texts: Sequence[str]) -> list[list[int]]:
    """Return the positions of each text that occurs more than once."""
    places = defaultdict(list)
    for i, text in enumerate(texts):
        places[text].append(i)
    return [group for group in places.values() if len(group) > 1]


class Table(SimpleTable):
    """A titled table of strings, with notes below it.

    Text and LaTeX continue a wide table below, and LaTeX a long one on the next page.

    Parameters
    ----------
    rows : sequence of sequence of str
        The cells of the body.
    header : sequence of str, optional
        The column headings.
    title : str
        The line above the table.
    notes : sequence of str
        The paragraphs below it.
    left : sequence of int
        The columns that are aligned left. The rest are aligned right.
    depth : int
        A page ends only after a multiple of this many rows.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
        notes: Sequence[str] = (),
        left: Sequence[int] = (0,),
        depth: int = 1,
    ) -> None:
        super().__init__([list(row) for row in rows], headers=header and list(header), title=title)
        self._notes = list(notes)
        self._left = left
        self._depth = depth

    @property
    def _cells(self) -> Cells:
        """The content as it stands, since the user may have changed it through statsmodels."""
        return _cells_of(self)._replace(notes=self._notes, left=self._left, depth=self._depth)

    def _with_notes(self, notes: Sequence[str]) -> Table:
        """Return the table with these further `notes`."""
        rows, headed, title, earlier, left, depth = self._cells
        header = rows[0] if headed else None
        return Table(rows[int(headed) :], header, title, [*earlier, *notes], left, depth)

    def as_text(self, **fmt_dict: Any) -> str:
        """Return the table as plain text."""
        rows, headed, title, notes, left, _ = self._cells
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        parts: list[str] = []
        # Each column is counted with the two spaces after it. Only a headed table is divided.
        room = WIDTH + 2 if headed else math.inf
        for group in column_groups([x + 2 for x in widths], room):
            lines = [
                "  ".join(f"{row[j]:{'<' if j in left else '>'}{widths[j]}}" for j in group)
                for row in rows
            ]
            heading = textwrap.wrap(f"{title} (continued)" if parts else title, WIDTH)
            width = max(map(len, [lines[0], *heading]))
            if headed:
                lines.insert(1, "-" * width)
            parts.append("\n".join([*heading, "=" * width, *map(str.rstrip, lines), "-" * width]))
        return "\n".join(["\n\n".join(parts), *_wrapped(notes)])

    def as_html(self, **fmt_dict: Any) -> str:
        """Return the table as HTML."""
        rows, headed, title, notes, left, _ = self._cells
        lines = [
            f'<table class="simpletable {_NO_MATHJAX}" style="margin: 0 0 1em">',
            '<caption style="caption-side: top; text-align: left; font-weight: bold; '
            f'white-space: nowrap">{html.escape(title)}</caption>',
        ]
        for index, row in enumerate(rows):
            tag = "th" if headed and index == 0 else "td"
            cells = (
                f'<{tag} style="text-align: {"left" if j in left else "right"}; '
                f'white-space: pre">{html.escape(x)}</{tag}>'
                for j, x in enumerate(row)
            )
            lines.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join([*lines, "</table>", *_paragraphs(notes)])

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        """Return the table as LaTeX, without a caption."""
        return _latex.document([self._cells], center=center)

    def as_latex(self, caption: str | None = None, label: str | None = None) -> str:
        """Return the table as LaTeX; see `Tables.as_latex`."""
        return _latex.document([self._cells], (), caption, label)

    def as_csv(self, **fmt_dict: Any) -> str:
        """Return the table as CSV."""
        rows, _, title, notes, _, _ = self._cells
        return _csv([[title], *rows, *([note] for note in notes)])

    def _repr_latex_(self, center: bool = True, **fmt_dict: Any) -> str:
        return self.as_latex_tabular(center)

    def __repr__(self) -> str:
        return self.as_text()


class Tables(Summary):
    """A statsmodels summary made of `Table` objects and numbered notes."""

    def __init__(self, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self.tables = list(tables)
        if notes:
            numbered = [f"[{i}] {note}" for i, note in enumerate(notes, start=1)]
            self.add_extra_txt(["Notes:", *numbered])

    def as_text(self) -> str:
        """Return the summary as plain text."""
        parts = [table.as_text() for table in self.tables]
        return "\n\n".join([*parts, "\n".join(_wrapped(self._lines()))]).rstrip()

    def as_html(self) -> str:
        """Return the summary as HTML."""
        return "\n".join([table.as_html() for table in self.tables] + _paragraphs(self._lines()))

    def as_latex(self, caption: str | None = None, label: str | None = None) -> str:
        """Return the summary as LaTeX that fits the page of an article.

        It needs no package, and uses the rules of booktabs if that is loaded.

        Parameters
        ----------
        caption : str, optional
            LaTeX, in which ``%``, ``&`` and ``#`` need no backslash. The summary becomes one
            numbered table, which floats if it fits on a page.
        label : str, optional
            The key to refer to it by. Without a `caption`, the first title serves as one.
        """
        tables = [x._cells if isinstance(x, Table) else _cells_of(x) for x in self.tables]
        return _latex.document(tables, self._lines(), caption, label)

    def as_csv(self) -> str:
        """Return the summary as CSV."""
        parts = [table.as_csv() for table in self.tables]
        return "\n".join([*parts, _csv([[line] for line in self._lines()])])

    def __repr__(self) -> str:
        return self.as_text()

    def _lines(self) -> list[str]:
        return self.extra_txt.splitlines() if self.extra_txt else []


class Displayed:
    """A mixin that shows an object as the table from `_display`, by default its ``summary()``."""

    def _display(self) -> Table | Tables:
        return self.summary()  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return self._shown().as_text()

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return self._shown().as_html()

    def _shown(self) -> Table | Tables:
        try:
            return self._display()
        except ValueError as error:
            # A prompt or a debugger shows objects unasked, so this must not raise.
            return Table([["There is no table to show."]], None, type(self).__name__, [str(error)])


def facts(title: str, lines: Mapping[str, Any], notes: Sequence[str] = ()) -> Table:
    """Return a table of names and values."""
    return Table([[f"{name}:", str(value)] for name, value in lines.items()], None, title, notes)


def _cells_of(table: SimpleTable) -> Cells:
    """Read the cells of a table, which may be one of statsmodels' own that a user has added."""
    rows = [[str(cell.data) for cell in row] for row in table]
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    headed = bool(rows) and table[0].datatype == "header"
    return Cells(rows, headed, table.title or "", [], (0,), 1)


def _wrapped(notes: Sequence[str]) -> list[str]:
    return [
        textwrap.fill(note, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        for note in notes
    ]


def _paragraphs(notes: Sequence[str]) -> list[str]:
    return [f'<p class="{_NO_MATHJAX}">{html.escape(note, quote=False)}</p>' for note in notes]


def _csv(rows: Sequence[Sequence[str]]) -> str:
    """Return CSV, with an apostrophe before any cell that a spreadsheet would run as a formula."""

    def escaped(cell: str) -> str:
        cell = cell.rstrip()
        formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
        return "'" + cell if formula else cell

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(escaped, row) for row in rows])
    return buffer.getvalue()
