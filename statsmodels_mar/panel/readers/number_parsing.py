"""Turn cells into numbers.

Text is read only where its column settles the meaning: "1,234" is a decimal beside "0,5", has a
thousands separator beside "1,234.5", and is refused on its own.
"""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from itertools import compress
from numbers import Number, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..._typing import Array
from ..keys import is_blank, plain_punctuation
from ..messages import count, listing, show

#: Says where a line is, for a message, as in "in period 1979".
DescribeLine: TypeAlias = Callable[[int], str]

#: The spellings of a missing value, in a cell that has been through `_tidy`.
_MISSING_SPELLINGS = (
    r"[-.:?]*",  # nothing, or only punctuation
    r": ?\(?@?[a-z]{1,4}\)?",  # Eurostat's colon with a flag
    r"\.[a-z]",  # Stata and SAS
    r"#?n[./ ]?[ad]\.?",  # n/a, n.d., #N/A
    r"nan|nat|null|none|missing|<na>|\\n",  # programming languages and databases
    r"#(div/0!|value!|num!|ref!|null!|name\?)",  # a spreadsheet's errors
)
_MISSING = re.compile("|".join(_MISSING_SPELLINGS), re.IGNORECASE)
#: What statistical agencies write for a value that is missing or withheld. Unlike the spellings
#: above these could be labels, such as W for west, so they count only among a variable's values.
_AGENCY_CODE = re.compile(
    r"\((n\.?a\.?|[a-z]{1,2}|\*+)\)"  # the BEA, the BLS and the Census Bureau: (NA), (D), (L)
    r"|\[([a-z]{1,2}|low)\]"  # the ONS: [x], [c]
    r"|w|nm|x|f|n\.?p\.?"  # the EIA, Statistics Canada and the ABS
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_UNIT = re.compile(r"[%$€£¥]")
_SPACED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?")
# A number with any short suffix, whether or not that is a flag which can be taken off.
_WITH_SUFFIX = re.compile(r"[-+]?[\d.,]*\d ?(\*+|\(?[a-z]{1,3}\)?)")
# Eurostat's letters, each at most once. "bn", "pc" and "m" are units, which change the value.
# Only those for provisional and revised may touch the number: 3.5e may have lost its exponent.
_LETTERS = r"(?!bn\b|pc\b|\w*(?P<again>\w)\w*(?P=again))[bcdefinprsuz]{1,4}"
_FLAG = re.compile(rf"(?<=[\d%):])(?: *\*+|(?: +| *[(\[]){_LETTERS}[)\]]?|[pr])$")


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    """Return the pattern of a number with these separators."""
    # The second form of grouping is the Indian one, 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}({thousands}\d{{3}})+|[1-9]\d?({thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"[-+]?((\d+|{grouped})({decimal}\d*)?|{decimal}\d+)(e[-+]?\d+)?")


_DECIMAL_POINT = _notation(r"\.", ",")
_DECIMAL_COMMA = _notation(",", r"\.")


class _ParsedText(NamedTuple):
    """A cell of text, with its value under each notation, or None where that does not fit."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""
    flag: str = ""

    @property
    def is_number(self) -> bool:
        """Whether the text fits either notation."""
        return self.with_point is not None or self.with_comma is not None


class _ParsedColumn(NamedTuple):
    """A column as numbers, shape (N,), and what had to be interpreted to get them."""

    values: Array
    decimal_comma: bool = False
    thousands: bool = False
    unit: str = ""
    flags: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()


def read_numbers(frame: pd.DataFrame, describe_line: DescribeLine) -> tuple[Array, list[str]]:
    """Turn the cells of a frame into numbers.

    Parameters
    ----------
    frame : DataFrame, shape (N, k)
    describe_line : callable
        Says where the line at a position is, for messages.

    Returns
    -------
    values : ndarray of float64, shape (N, k)
        With NaN for missing cells. It may share memory with the frame.
    notes : list of str
        The separators, signs and flags that were interpreted.
    """
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return frame.to_numpy(float), []
    names = frame.columns.tolist()
    columns = [_parse_column(column, name, describe_line) for name, column in frame.items()]
    if any(column.decimal_comma for column in columns):
        _check_points(columns, names, describe_line)
    return np.column_stack([column.values for column in columns]), _notes(columns, names)


def holds_numbers(column: pd.Series) -> bool:
    """Tell a variable from a column of text: over a quarter of its cells must look numeric."""
    if column.dtype.kind in "iufcbmM":
        return column.dtype.kind in "iufc"
    cells = [cell for cell in column.tolist() if not (is_missing(cell) or _is_agency_code(cell))]
    sample = cells[:: len(cells) // 1000 + 1]
    return 4 * sum(map(looks_numeric, sample)) > len(sample)


def looks_numeric(cell: Any) -> bool:
    """Tell whether a cell holds a number, even one with a suffix that cannot be read."""
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    if isinstance(cell, str):
        if _PLAIN.fullmatch(cell):
            return True
        return is_readable(cell) or bool(_WITH_SUFFIX.fullmatch(_tidy(cell)))
    return isinstance(cell, Number) and not isinstance(cell, bool) and not is_blank(cell)


def is_readable(text: str) -> bool:
    """Tell whether `text` is a number in some notation that we read."""
    return _parse_text(text).is_number


def is_missing(cell: Any) -> bool:
    """Tell whether a cell is empty, or holds a mark for a missing value."""
    return bool(_MISSING.fullmatch(_tidy(cell))) if isinstance(cell, str) else is_blank(cell)


def _is_agency_code(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_AGENCY_CODE.fullmatch(_tidy(cell)))


def _tidy(text: str) -> str:
    """Write a cell in lower case, with plain characters and no quotes around it."""
    if not text.isascii():
        # Normalising would turn a footnote mark such as a raised 2 into one more digit.
        text = "".join(x if x.isnumeric() else unicodedata.normalize("NFKC", x) for x in text)
        text = plain_punctuation(text).replace("\u2019", "'")
    return text.strip().lstrip("=").strip("'\"").strip().lower()


def _parse_text(cell: str) -> _ParsedText:
    """Take any flag and unit off a cell, and read the rest under both notations."""
    text = _tidy(cell)
    flag = ""
    # A capital B is more likely billions than a break in the series.
    if (found := _FLAG.search(text)) and not cell.rstrip().endswith(" B"):
        text = text[: found.start()]
        flag = found[0].strip(" ()[]")
    units = _UNIT.findall(text)
    if len(units) == 1:
        text = re.sub(rf"^([-+(]?) ?{_UNIT.pattern} ?| ?{_UNIT.pattern}(\)?)$", r"\1\2", text)
    # Accountants write -1 as (1) or as 1-.
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub("[ ']", "", text)
    if re.fullmatch(r"[-+]?inf(inity)?", text):
        return _ParsedText(float(text), float(text))
    with_point = float(text.replace(",", "")) if _DECIMAL_POINT.fullmatch(text) else None
    swapped = text.replace(".", "").replace(",", ".")
    with_comma = float(swapped) if _DECIMAL_COMMA.fullmatch(text) else None
    return _ParsedText(with_point, with_comma, "".join(units), flag)


def _parse_column(column: pd.Series, name: Any, describe_line: DescribeLine) -> _ParsedColumn:
    """Read one column, all of whose text must have one notation and one unit."""
    if column.dtype.kind in "biuf":
        return _ParsedColumn(column.to_numpy(float, na_value=np.nan))
    cells = [x.decode(errors="replace") if isinstance(x, bytes) else x for x in column.tolist()]
    if all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in cells):
        return _ParsedColumn(np.array([float(cell) for cell in cells]))

    def quote(line: int) -> str:
        return f"{show(name)} {describe_line(line)} holds {show(cells[line])}"

    codes = {line: cell.strip() for line, cell in enumerate(cells) if _is_agency_code(cell)}
    cells = [None if line in codes else cell for line, cell in enumerate(cells)]
    values, texts, flags = _parse_cells(cells, quote)
    unit = _common_unit(texts, ~np.isnan(values), quote)
    comma = _has_decimal_comma(texts, quote)
    values[list(texts)] = [text.with_comma if comma else text.with_point for text in texts.values()]
    thousands = any(("." if comma else ",") in cells[line] for line in texts)
    taken_off = tuple(filter(None, flags))
    return _ParsedColumn(values, comma, thousands, unit, taken_off, tuple(codes.values()))


def _parse_cells(
    cells: list[Any], quote: DescribeLine
) -> tuple[Array, dict[int, _ParsedText], list[str]]:
    """Return the cells that are numbers already, else NaN; the text ones by line; and all flags."""
    values = np.full(len(cells), np.nan)
    texts = {}
    flags = []
    for line, cell in enumerate(cells):
        if is_missing(cell):
            if isinstance(cell, str) and _tidy(cell).startswith(":"):
                flags.append(_tidy(cell).strip(": ()@.-?"))
        elif isinstance(cell, Real | Decimal | np.bool_):
            # Through Decimal, a huge integer becomes infinite instead of raising OverflowError.
            values[line] = float(Decimal(cell) if isinstance(cell, int) else cell)
        elif isinstance(cell, str) and (text := _parse_text(cell)).is_number:
            texts[line] = text
            flags.append(text.flag)
        else:
            raise ValueError(
                f"The column {quote(line)}, which is not a real number. Correct the cell, strip "
                "any flag or unit from it, or leave the column out if it is not a variable."
            )
    return values, texts, flags


def _common_unit(texts: dict[int, _ParsedText], is_numeric: Array, quote: DescribeLine) -> str:
    """Return the unit, which all cells must have: beside 3.5%, 0.035 may be on another scale."""
    first = next((line for line, text in texts.items() if text.unit), None)
    if first is None:
        return ""
    unit = texts[first].unit
    if is_numeric.any() or any(text.unit != unit for text in texts.values()):
        raise ValueError(
            f"The column {quote(first)}, but not all its cells have that unit. Write them all on "
            "one scale, without the sign."
        )
    return unit


def _has_decimal_comma(texts: dict[int, _ParsedText], quote: DescribeLine) -> bool:
    """Decide the notation of a column, and refuse one that is mixed or ambiguous."""
    needs_comma = [line for line, text in texts.items() if text.with_point is None]
    needs_point = [line for line, text in texts.items() if text.with_comma is None]
    if needs_comma and needs_point:
        raise ValueError(
            f"Decimal commas and points are mixed: the column {quote(needs_comma[0])}, but "
            f"{quote(needs_point[0])}. Write all numbers in one way."
        )
    if needs_comma or needs_point:
        return bool(needs_comma)
    for line, text in texts.items():
        # 1.234 has its usual meaning unless other columns show otherwise; 1,234 has none.
        if abs(text.with_point or 0) > abs(text.with_comma or 0):
            raise ValueError(
                f"The column {quote(line)}, which may be {show(text.with_point)} or "
                f"{show(text.with_comma)}, and no other cell in it settles which. Read the file "
                "with thousands=',' or with decimal=','."
            )
    return False


def _check_points(
    columns: list[_ParsedColumn], names: list[Any], describe_line: DescribeLine
) -> None:
    """Refuse 1.234 beside decimal commas, even if pandas has already made a float of it."""
    for column, name in zip(columns, names, strict=True):
        sizes = abs(np.where(np.isfinite(column.values), column.values, 0))
        if column.decimal_comma or sizes.max() >= 1000 or ((sizes > 0) & (sizes < 1)).any():
            continue
        three_decimals = np.flatnonzero(sizes != sizes.round(2))
        if len(three_decimals) and (sizes == sizes.round(3)).all():
            line = three_decimals[0]
            raise ValueError(
                f"The column {show(name)} {describe_line(line)} holds {column.values[line]:.3f}, "
                "but other columns have decimal commas, so its point may separate thousands. Read "
                "the file with decimal=',' and thousands='.'."
            )


def _notes(columns: list[_ParsedColumn], names: list[Any]) -> list[str]:
    """Say what was interpreted in which columns."""
    affected = {
        "Decimal commas were read": [column.decimal_comma for column in columns],
        "Thousands separators were read": [column.thousands for column in columns],
        "Percent or currency signs were ignored": [bool(column.unit) for column in columns],
    }
    if flags := [flag for column in columns for flag in column.flags]:
        what = f"The flags {listing(sorted(set(flags)))} were taken off {count(len(flags), 'cell')}"
        affected[what] = [bool(column.flags) for column in columns]
    if codes := [code for column in columns for code in column.codes]:
        missing = count(len(codes), "missing value")
        what = f"The codes {listing(sorted(set(codes)))} were read as {missing}"
        affected[what] = [bool(column.codes) for column in columns]
    return [
        f"{what} in {listing(compress(names, marks), 4)}."
        for what, marks in affected.items()
        if any(marks)
    ]
