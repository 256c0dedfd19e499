"""Join a date that is spread over several columns, such as a year and a month."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array
from ..keys import fold, is_blank
from ..messages import listing, show
from .fiscal_years import first_part_of_year, is_fiscal_name
from .spellings import QUARTER, ROMAN, WEEK
from .text_dates import MONTH_NAME, month_number


class _Part(NamedTuple):
    """How one part of a date is written."""

    #: A pattern for the name of its column, in lower case and without punctuation.
    header: str
    #: A pattern for a cell in upper case, whose groups together give the number.
    cell: str
    largest: int
    #: Its format in the joined label.
    template: str


#: The parts of a date, in the order in which they are joined.
_PARTS = {
    "year": _Part(
        r".*(year|yr)(num|no)?|y+|an(no|nee|née|o)?|año|jahr", r"([12]),?(\d{3})", 2999, "{}"
    ),
    "half": _Part(r"half.*|semester", r"[HS]?(\d)", 2, "H{}"),
    "quarter": _Part(
        r".*(quarter|qtr)(num|no|name)?|q|quartal|trimestre",
        rf"(?:{QUARTER}[ .]?)?(0?\d|I+V?)(?:ST|ND|RD|TH)? ?{QUARTER}?",
        4,
        "Q{}",
    ),
    "month": _Part(
        r".*month(num(ber)?|no|name)?|mon?|mo?n?th|m+|mes|mois|monat",
        rf"M?(\d\d?)|({MONTH_NAME})",
        12,
        "-{:02}",
    ),
    "week": _Part(
        r".*(week|wk)(num(ber)?|no)?|w+|kw|woche|semaine|semana",
        rf"(?:{WEEK}[ .]?)?(\d\d?)",
        53,
        " week {}",
    ),
    "day": _Part(r"day(num|no)?|d+|dom|dia|día|jour|tag", r"(\d\d?)", 31, "-{:02}"),
}
#: The sets of parts that make a date together with a year.
_BESIDE_A_YEAR = [{"half"}, {"quarter"}, {"month"}, {"week"}, {"month", "day"}]


def identify_parts(columns: pd.DataFrame) -> tuple[str, ...]:
    """Say which part of a date each column holds, by its name or else by its values."""
    parts = [_part_by_name(name) or _part_by_values(cells) for name, cells in columns.items()]
    if len(parts) == 3 and parts.count(None) == 1 and {"year", "month"} < set(parts):
        parts[parts.index(None)] = "day"
    make_a_date = any({"year", *others} == set(parts) for others in _BESIDE_A_YEAR)
    if len(set(parts)) < len(parts) or not make_a_date:
        raise ValueError(
            f"The time columns {listing(columns)} must be a year with a half, a quarter, a month, "
            "a week, or a month and a day. If they are, rename them 'year', 'quarter', 'month' "
            "and so on; otherwise combine them into one column with pd.to_datetime."
        )
    return tuple(map(str, parts))


def join_parts(columns: pd.DataFrame, parts: Sequence[str]) -> pd.Series:
    """Return a label such as "1979Q2" for each line of `columns`, which hold these `parts`."""
    codes = np.column_stack([pd.factorize(cells)[0] for _, cells in columns.items()])
    _, first_lines, inverse = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    lines = inverse.ravel()
    distinct = columns.iloc[first_lines].astype(object).to_numpy().tolist()
    numbers = [list(map(_number, cells, parts)) for cells in distinct]
    _refuse_fiscal_years(columns, parts, np.array(numbers, dtype=float)[lines])
    labels = [
        _join_line(*line, parts, columns.columns) for line in zip(distinct, numbers, strict=True)
    ]
    return pd.Series(np.array(labels, object)[lines], columns.index, dtype=object, name="time")


def describe_fiscal_months(names: Sequence[Any], parts: Sequence[str]) -> str | None:
    """Give the caveat on months beside a fiscal year, whose start the lines have not shown."""
    named = dict(zip(parts, names, strict=False))
    if "month" not in named or not is_fiscal_name(named["year"]) or is_fiscal_name(named["month"]):
        return None
    return (
        f"Each {show(named['year'])} was taken to run from month 1 to month 12. If it starts in "
        "another calendar month, the periods are out of order: give the calendar year instead. If "
        "the months count from its start, rename their column 'fiscal_month'."
    )


def _refuse_fiscal_years(columns: pd.DataFrame, parts: Sequence[str], numbers: Array) -> None:
    """Refuse years that the lines start in mid-year; `numbers` are their parts, NaN if invalid.

    Such a year may be named for its end or for its start, so its dates cannot be told.
    """
    part = next((part for part in ("month", "quarter", "week") if part in parts), None)
    if part is None or not len(numbers):
        return
    valid = ~np.isnan(numbers).any(axis=1)
    year_name, name = (columns.columns[parts.index(x)] for x in ("year", part))
    years, places = (numbers[valid, parts.index(x)].astype(int) for x in ("year", part))
    start = first_part_of_year(years, places, is_fiscal_name(year_name))
    if start is None:
        return
    cells = columns[name][valid]
    early = f"data[{name!r}].isin({cells[places >= start].unique().tolist()})"
    first = cells[places == start].iloc[0]
    raise ValueError(
        f"The lines of each {show(year_name)} start with {part} {show(first)}, as in a fiscal "
        f"year, so sorting them by year and {part} would put them out of order. Give the calendar "
        "year instead. This is it if a year is named for its end; if for its start, add 1:\n\n"
        f"    data[{year_name!r}] - {early}"
    )


def _join_line(
    cells: list[Any], numbers: list[int | None], parts: Sequence[str], names: pd.Index
) -> str:
    """Join the `numbers` that the `cells` of one line give to its `parts`.

    A blank line gives "". One with a bad cell gives a label that shows the cells and is no time,
    so that it is later refused or ignored like any other such label.
    """
    if None not in numbers:
        by_part = dict(zip(parts, numbers, strict=True))
        return "".join(
            _PARTS[part].template.format(by_part[part]) for part in _PARTS if part in parts
        )
    if all(map(is_blank, cells)):
        return ""
    return ", ".join(f"{name}={show(cell)}" for name, cell in zip(names, cells, strict=True))


def _part_by_name(name: Any) -> str | None:
    text = re.sub(r"[\W_]", "", fold(name)).removesuffix("ofyear").removesuffix("ofmonth")
    return next((part for part in _PARTS if re.fullmatch(_PARTS[part].header, text)), None)


def _part_by_values(column: pd.Series) -> str | None:
    """Return the part that the cells look like, if there is exactly one."""
    cells = [cell for cell in pd.unique(column.astype(object)) if not is_blank(cell)]
    found = [part for part in _PARTS if part != "day" and _looks_like(cells, part)]
    return found[0] if len(found) == 1 else None


def _looks_like(cells: list[Any], part: str) -> bool:
    """Tell whether most cells spell `part`; bare numbers must also span its whole range."""
    numbers = {cell: number for cell in cells if (number := _number(cell, part)) is not None}
    bare = [cell for cell in cells if _text(cell).isdigit()]
    if part == "year" or not bare:
        return 2 * len(numbers) > len(cells)
    last = min(_PARTS[part].largest, 52)
    return {1, last - 1, last} <= set(numbers.values()) and all(cell in numbers for cell in bare)


def _text(cell: Any) -> str:
    return " ".join(str(cell).upper().split()).removesuffix(".0")


def _number(cell: Any, part: str) -> int | None:
    """Return the number that a cell gives to `part`, or None if it gives no valid one."""
    if not (match := re.fullmatch(_PARTS[part].cell, _text(cell))):
        return None
    text = "".join(match.groups(""))
    number = month_number(text) if part == "month" or text.isdigit() else ROMAN.get(text, 0)
    return number if 1 <= number <= _PARTS[part].largest else None
