"""statsmodels tables whose cells stay plain text in HTML, LaTeX and CSV."""

from __future__ import annotations

import csv
import html
import io
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from . import _latex
from ._layout import Cells, column_groups

WIDTH = 100

# The classes keep MathJax from reading labels with dollar signs as mathematics.
_PLAIN = "tex2jax_ignore mathjax_ignore"
_NUMBER = re.compile(r"-?[\d.,]+(e[+-]?\d+)?\**")


def number(value: float) -> str:
    """Format to three decimals, or in scientific notation where those would not do."""
    return f"{value:.3f}" if value == 0 or 5e-4 <= abs(value) < 1e7 else f"{value:.2e}"


def exponential(log: float, style: str = ".4g") -> str:
    """Format ``exp(log)``, which for a wide panel is beyond the range of a float."""
    if abs(log) < 700 or not math.isfinite(log):
        return format(math.exp(log), style)
    exponent, rest = divmod(log / math.log(10), 1)
    return f"{10**rest:.3f}e{exponent:+.0f}"


def alike(values: Sequence[float]) -> list[str]:
    """Format values that are read together to the same decimals, three digits of the largest."""
    largest = max(map(abs, values))
    if largest and not 1e-4 <= largest < 1e7:
        return [f"{x:.2e}" for x in values]
    decimals = max(3, 2 - math.floor(math.log10(largest or 1)))
    return [f"{round(x, decimals) + 0.0:.{decimals}f}" for x in values]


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
    """Shorten labels as `clip` does, but keep them apart, by where they differ or by number."""
    whole = [clip(label, 10_000) for label in labels]
    short = [clip(text, width) for text in whole]
    for _ in range(3):
        for group in _repeats(short):
            places = zip(*(whole[i] for i in group), strict=False)
            shared = whole[group[0]][: [*(len(set(x)) == 1 for x in places), False].index(False)]
            start = max(shared.rfind(" ") + 1, len(shared) - width // 2)
            for i in group:
                rest = ".." * (start > 0) + whole[i][start:]
                if len(whole[i]) > width:
                    short[i] = rest if len(rest) <= width else rest[: width - 2] + ".."
    for group in _repeats(short):
        for i in group:
            short[i] = f"{clip(whole[i], width - len(str(i + 1)) - 2)} #{i + 1}"
    return short


def abridged(count: int, most: int | None) -> int:
    """Return how many of `count` labels to show: `most`, unless that would save little."""
    return count if most is None or count <= most + most // 6 else most


def _repeats(texts: Sequence[str]) -> list[list[int]]:
    places = defaultdict(list)
    for i, text in enumerate(texts):
        places[text].append(i)
    return [group for group in places.values() if len(group) > 1]


class Table(SimpleTable):
    """A titled table of strings, with notes below it.

    Columns listed in `left` are aligned left, and the rest right. Text and LaTeX continue a wide
    table below, and LaTeX a long one on the next page, after a multiple of `depth` lines.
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
        lines = [list(row) for row in ([header] if header else []) + list(rows)]
        self._given = Cells(lines, bool(header), title, list(notes), left, depth)

    @property
    def _cells(self) -> Cells:
        return self._given._replace(title=self.title)

    def as_text(self, **fmt_dict: Any) -> str:
        """Return the table as plain text."""
        rows, headed, title, notes, left, _ = self._cells
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        parts: list[str] = []
        for group in column_groups([x + 2 for x in widths], WIDTH + 2 if headed else float("inf")):
            lines = [
                "  ".join(f"{row[j]:{'<' if j in left else '>'}{widths[j]}}" for j in group)
                for row in rows
            ]
            heading = textwrap.wrap(title + " (continued)" * bool(parts), WIDTH)
            width = max(map(len, [lines[0], *heading]))
            if headed:
                lines.insert(1, "-" * width)
            parts.append("\n".join([*heading, "=" * width, *map(str.rstrip, lines), "-" * width]))
        return "\n".join(["\n\n".join(parts), *_wrapped(notes)])

    def as_html(self, **fmt_dict: Any) -> str:
        """Return the table as HTML."""
        rows, headed, title, notes, left, _ = self._cells
        lines = [
            f'<table class="simpletable {_PLAIN}" style="margin: 0 0 1em">',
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
        return _csv([[self.title], *self._given.rows, *([note] for note in self._given.notes)])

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
    """Gives an object its text and HTML forms, from `_display`: by default its ``summary()``."""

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
    """Read a table of statsmodels' own, which a user may have added to a summary."""
    rows = [[str(cell.data) for cell in row] for row in table]
    return Cells(rows, False, table.title or "", [], (0,), 1)


def _wrapped(notes: Sequence[str]) -> list[str]:
    return [
        textwrap.fill(note, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        for note in notes
    ]


def _paragraphs(notes: Sequence[str]) -> list[str]:
    return [f'<p class="{_PLAIN}">{html.escape(note, quote=False)}</p>' for note in notes]


def _csv(rows: Sequence[Sequence[str]]) -> str:
    def inert(cell: str) -> str:
        cell = cell.rstrip()
        formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
        return "'" + cell if formula else cell

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(inert, row) for row in rows])
    return buffer.getvalue()
