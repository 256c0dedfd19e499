"""Tables as LaTeX that fits the page of an article, and needs no package.

TeX cannot split a table without a package, so that is done here, from estimated sizes. Widths
are in digits and heights in lines, both of the footnote size.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from ._layout import Cells, column_groups

# The text block of an article holds this much at 10, 11 and 12 points.
_PAGE_WIDTH, _PAGE_HEIGHT = 77.0, 44
# A table above the first height is cut into parts of the second, two of which share a page.
_TALLEST, _PART = 34, 22
_GAP, _NARROWEST = 1.9, 20.0

_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"{`}",
    # After a line break, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
_WIDTHS = {
    character: width
    for characters, width in {
        ".,:;il'!|[]": 0.56,
        " -fjrstI()": 0.8,
        "0123456789": 1.0,
        "mw%&@#+=<>": 1.67,
        "MWÆŒ—…": 2.1,
    }.items()
    for character in characters
}
_FIGURE = re.compile(r"(\(?)(-?)(\d+\.?\d*)(e[+-]\d+)?([*)]?)")
_PREAMBLE = [
    r"\footnotesize\setlength{\tabcolsep}{0.45em}\setlength{\parindent}{0pt}",
    r"\ifdefined\toprule\else\let\toprule\hline\let\midrule\hline\let\bottomrule\hline\fi",
]


class _Block(NamedTuple):
    """What must stay on one page, or else a paragraph."""

    code: str
    height: float
    boxed: bool


def document(
    tables: Sequence[Cells],
    notes: Sequence[str] = (),
    caption: str | None = None,
    label: str | None = None,
    center: bool = True,
) -> str:
    """Return tables and notes. With a caption they float, if they fit on one page."""
    blocks = [x for table in tables for x in [*_parts(table), *map(_paragraph, table.notes)]]
    blocks += map(_paragraph, notes)
    heading = _heading(caption, label, tables[0].title)
    floats = heading and sum(x.height for x in blocks) + 3 + len(heading) / 60 <= _PAGE_HEIGHT
    lines = [r"\begin{table}[htbp]", heading] if floats else [r"\par\begingroup"]
    lines += _PREAMBLE
    for index, (code, _, boxed) in enumerate(blocks):
        if boxed:
            lines += [r"\par\medskip\begin{minipage}{\linewidth}" + r"\centering" * center]
            if heading and not floats and not index:
                lines += [r"\expandafter\def\csname @captype\endcsname{table}", heading]
            lines += [code, r"\end{minipage}\par\medskip"]
        else:
            lines.append(code)
    return "\n".join([*lines, r"\end{table}" if floats else r"\endgroup"])


def _heading(caption: str | None, label: str | None, title: str) -> str:
    if caption is None and label is None:
        return ""
    if not isinstance(caption, str | None):
        raise ValueError(f"caption must be text, not {caption!r}.")
    if label is not None and not (isinstance(label, str) and re.fullmatch(r"[^\\{}%#~]+", label)):
        raise ValueError(f'label must be a key such as "tab:fit", not {label!r}.')
    # The caption is the author's own LaTeX, but there these three can only be meant as text.
    text = _text(title) if caption is None else re.sub(r"(?<!\\)([%&#])", r"\\\1", caption)
    return rf"\caption{{{text}}}" + (rf"\label{{{label}}}" if label else "") + r"\smallskip"


def _parts(table: Cells) -> list[_Block]:
    """Cut a table into parts that fit a page, each with the title, header and stubs."""
    widths = [max(map(_width, column)) for column in zip(*table.rows, strict=True)]
    limit = _PAGE_WIDTH
    while limit > _NARROWEST and sum(min(x, limit) + _GAP for x in widths) > _PAGE_WIDTH:
        limit -= 1
    widths = [min(x, limit) for x in widths]
    header, body = table.rows[: table.headed], table.rows[table.headed :]
    parts: list[_Block] = []
    for columns in column_groups([x + _GAP for x in widths], _PAGE_WIDTH):
        heights = [max(_height(row[j], limit) for j in columns) for row in table.rows]
        aligns = "".join("l" if j in table.left else "r" for j in columns)
        lines = [
            " & ".join(_cell(row[j], limit, j in table.left) for j in columns) + r" \\"
            for row in [*header, *body]
        ]
        for chosen in _row_groups(heights[table.headed :], table.depth):
            title = table.title + " (continued)" * bool(parts)
            code = [
                rf"\textbf{{{_text(title)}}}\par\smallskip",
                rf"\begin{{tabular}}{{{aligns}}}",
                r"\toprule",
                *[lines[0], r"\midrule"] * table.headed,
                *lines[table.headed :][chosen],
                r"\bottomrule",
                r"\end{tabular}",
            ]
            height = sum(heights[: table.headed] + heights[table.headed :][chosen])
            parts.append(_Block("\n".join(code), height + _height(title, 65) + 3, True))
    return parts


def _row_groups(heights: list[int], depth: int) -> list[slice]:
    """Divide lines evenly, and only after a multiple of `depth`."""
    if sum(heights) <= _TALLEST:
        return [slice(None)]
    entries = ceil(len(heights) / depth)
    tallest = max(sum(heights[i : i + depth]) for i in range(0, len(heights), depth))
    size = depth * ceil(entries / ceil(entries / max(_PART // tallest, 1)))
    return [slice(i, i + size) for i in range(0, len(heights), size)]


def _paragraph(note: str) -> _Block:
    code = rf"{{\raggedright {_text(note)}\par}}" + (r"\nobreak" if note.endswith(":") else "")
    return _Block(code, _height(note, _PAGE_WIDTH), False)


def _cell(text: str, limit: float, left: bool) -> str:
    if _width(text) > limit:
        side = r"\raggedright" if left else r"\raggedleft"
        return rf"\parbox[t]{{{limit / 2:g}em}}{{{side} {_text(text, limit - 3)}\strut}}"
    if not (figure := _FIGURE.fullmatch(text.strip())):
        return r"\quad " * (text.startswith("  ") and bool(text.strip())) + _text(text.strip())
    before, sign, digits, exponent, after = figure.groups("")
    # Stars and parentheses hang into the gap, so that the digits line up.
    hanging = {"": "", "*": r"\rlap{$^*$}", ")": r"\rlap{)}"}[after]
    return before + (f"$-{digits}$" if sign else digits) + exponent + hanging


def _text(text: str, room: float = 60) -> str:
    """Escape text, and let words that are wider than `room` break anywhere."""
    words = [
        (r"\allowbreak{}" if _width(word) > room else "").join(_ESCAPES.get(x, x) for x in word)
        for word in "".join(x if x.isprintable() else " " for x in text).split()
    ]
    return re.sub("-(?=-)", "-{}", " ".join(words))


def _width(text: str) -> float:
    if figure := _FIGURE.fullmatch(text.strip()):
        text = "".join(figure.groups("")[:-1]).replace("-", "+", len(figure[2]))
    letters = sum(_WIDTHS.get(x, 1.58 if x.isupper() else 1.12) for x in text.strip())
    return letters + 2 * text.startswith("  ")


def _height(text: str, room: float) -> int:
    """Return the lines that text takes, allowing for ragged ends."""
    return 1 if _width(text) <= room else ceil(_width(text) / max(room - 8, room / 2))
