"""Interpret time labels, however they are spelled.

A column can have several interpretations: 01/02/2000 is in January or in February. All are
returned, and the caller keeps the one under which the whole column is regular.

A new spelling of a year, half, quarter, month or week is one more pattern in `_SPELLINGS`. Those of
dates are in `text_dates`, and codes such as 197904 in `numeric_dates`.
"""

import datetime as dt
import re
import unicodedata
from bisect import bisect_left
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..keys import plain_punctuation
from ..messages import listing, show
from .frequencies import periods_in_years
from .interpretation import Interpretation, Priority
from .numeric_dates import interpret_numbers
from .text_dates import (
    MONTH_NAME,
    full_years,
    interpret_date_objects,
    interpret_text_dates,
    month_number,
)
from .weeks import interpret_weeks

QUARTER = r"(?:QUARTER|QTR|[QTK])"
WEEK = r"(?:WEEK|WK|[CEK]?W)"
ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}

_YEAR = r"(?P<year>[12]\d{3})"
_LONG_OR_SHORT_YEAR = r"'?(?P<year>[12]\d{3}|\d\d)"
_MONTH = r"(?P<part>0?[1-9]|1[0-2])"
_GAP = r"[-_/.:, ]*"
_ONE_SEPARATOR = r"[-_/.: ]"


def _either_order(part: str, year: str = _YEAR, gap: str = _GAP) -> list[str]:
    """Return the patterns for a part of a year that follows the year, or precedes it."""
    return [year + gap + part, part + gap + year]


#: For each kind of period, patterns for upper-case text with the groups ``year`` and ``part``.
_SPELLINGS = {
    "year": [rf"(?:FY|CY|YR|[XY])?_? ?{_YEAR}(?: ?\[YR\d{{4}}\]|-?A1?|年)?"],  # FY1979
    "month": [
        *_either_order(rf"M ?{_MONTH}"),  # 1979M04
        *_either_order(_MONTH, gap=_ONE_SEPARATOR),  # 1979-04
        rf"{_YEAR}{_GAP}(?P<part>{MONTH_NAME})",  # 1979 APR
        rf"(?P<part>{MONTH_NAME}){_GAP}{_LONG_OR_SHORT_YEAR}",  # APR-79
        rf"{_YEAR}年{_MONTH}月",
    ],
    "quarter": [
        *_either_order(rf"{QUARTER}[ .]?0?(?P<part>[1-4])", _LONG_OR_SHORT_YEAR),  # 1979Q2
        *_either_order(rf"(?P<part>[1-4])(?:ST|ND|RD|TH)? ?{QUARTER}", _LONG_OR_SHORT_YEAR),  # 2Q79
        *_either_order(r"(?P<part>[1-4]|I{1,3}|IV)", gap=_ONE_SEPARATOR),  # 1979:II
    ],
    "half": _either_order(r"[HS](?P<part>[12])"),  # 1979H1
    "ISO week": [rf"{_YEAR}{_GAP}W(?P<part>\d\d?)"],  # 1979-W14
    "week": _either_order(rf"{WEEK}[ .]?(?P<part>\d\d?)"),  # WEEK 14, 1979
    "bare week": [rf"{_YEAR}[-_/ ](?P<part>\d\d?)"],  # 1979-14
}
_PATTERNS = {kind: list(map(re.compile, spellings)) for kind, spellings in _SPELLINGS.items()}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(E[-+]?\d+)?")
_FISCAL_YEAR = re.compile(r"(?:FY ?)?(\d{4})[-/](\d\d|\d{4})")  # 1979/80
# The fiscal year in FY1979 Q2, Q2 FY79 and 1979/80 Q2, and what else such a label holds.
_FISCAL_PREFIX = re.compile(r"(?:FY ?'?(?=\d))?(\d{4})[-/](\d{4}|\d\d)(?!\d)|FY ?(?='?\d)")
_NUMBERED_PART = re.compile(rf"{QUARTER}[ .]?\d|\d ?{QUARTER}|(?<![A-Z])[HM] ?\d")
_TO = r" ?(?:[-/]|TO) ?"
_FIRST_MONTH = rf"(?P<first>{MONTH_NAME})"
_LAST_MONTH = rf"(?P<last>{MONTH_NAME})"
_MONTH_RANGES = [
    re.compile(rf"{_FIRST_MONTH}(?:{_GAP}\d{{4}})?{_TO}{_LAST_MONTH}{_GAP}{_LONG_OR_SHORT_YEAR}"),
    re.compile(rf"{_YEAR}{_GAP}{_FIRST_MONTH}{_TO}{_LAST_MONTH}"),
]
# A mark for a period that is provisional, revised, estimated or forecast, or for a footnote.
_FLAG = re.compile(
    r"(?<![A-Z]) ?[PREF]{1,2}$| [PREF]$| ?(?:[(\[](?:[PREF]{1,2}|NOTE \d+)[)\]]|\*+)$"
)


def interpret_times(labels: pd.Index) -> list[Interpretation]:
    """List the ways in which all of `labels` can be read as time, the likeliest first.

    Raises
    ------
    ValueError
        If there is none. The message names the labels at fault.
    """
    if not len(labels) or labels.hasnans:
        raise ValueError("A time label is missing. Drop the lines that have none.")
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return [Interpretation(labels)]
    if labels.dtype.kind in "iuf":
        found = interpret_numbers(labels.to_numpy())
    else:
        found = _interpret_objects(labels.tolist())
    return [one._replace(index=one.index.rename(labels.name)) for one in found]


def _interpret_objects(labels: list[Any]) -> list[Interpretation]:
    """Interpret labels by their type if they share one, and otherwise as text."""

    def all_are(*types: Any) -> bool:
        return all(isinstance(label, types) and not isinstance(label, bool) for label in labels)

    if all_are(Real):
        numbers = np.array(labels)
        return interpret_numbers(numbers.astype(float) if numbers.dtype == object else numbers)
    if all_are(dt.date, np.datetime64):
        return interpret_date_objects(labels)
    if all_are(dt.timedelta):
        return [Interpretation(pd.TimedeltaIndex(labels))]
    if all_are(pd.Period) and len({label.freq for label in labels}) == 1:
        return [Interpretation(pd.PeriodIndex(labels))]
    texts = [_tidy(label) for label in labels]
    found = _interpret_texts(texts)
    if not found:
        raise ValueError(_describe_unreadable(labels, texts))
    return found


def _tidy(label: Any) -> str:
    """Write a label in upper case, with plain spaces and hyphens and no quotes around it."""
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    if not text.isascii():
        text = plain_punctuation(unicodedata.normalize("NFKC", text))
    return " ".join(text.upper().split()).strip("'\"=")


def _interpret_texts(texts: list[str]) -> list[Interpretation]:
    """Interpret texts as they stand or, failing that, without their flags."""
    if found := _interpret_unflagged(texts):
        return found
    # Without a year in it, a label such as 2F is more likely an entity's.
    bare = [_FLAG.sub("", text) if re.search(r"\d{4}", text) else text for text in texts]
    flagged = [text for text, rest in zip(texts, bare, strict=True) if rest != text]
    if not flagged:
        return []
    note = f"Flags were taken off the time labels {listing(flagged, 3)}."
    return _with_note(_interpret_unflagged(bare), note)


def _with_note(found: list[Interpretation], note: str) -> list[Interpretation]:
    return [one._replace(note=" ".join(filter(None, [note, one.note]))) for one in found]


def _interpret_unflagged(texts: list[str]) -> list[Interpretation]:
    if all(_NUMBER.fullmatch(text) for text in texts):
        return _interpret_objects(_to_numbers(texts))
    fiscal_years = _interpret_fiscal_years(texts)
    # On its own 2001-02 is more likely a month, but followed by 2002-03 it is not.
    if fiscal_years and len(texts) > 1:
        return fiscal_years
    return [
        *_interpret_years(texts),
        *_interpret_parts_of_years(texts),
        *_interpret_parts_of_fiscal_years(texts),
        *_interpret_month_ranges(texts),
        *_interpret_weeks(texts),
        *interpret_text_dates(texts),
        *fiscal_years,
    ]


def _to_numbers(texts: list[str]) -> list[float]:
    # A spreadsheet's number format can put a thousands separator into a year.
    are_years = all(re.fullmatch(r"[12],\d{3}", text) for text in texts)
    plain = [text.replace(",", "" if are_years else ".") for text in texts]
    return [int(text) if text.lstrip("+-").isdigit() else float(text) for text in plain]


def _match_all(patterns: list[re.Pattern[str]], texts: list[str]) -> list[re.Match[str]]:
    """Match every text to one of the `patterns`, or return nothing if one has no match."""
    matches = []
    for text in texts:
        match = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
        if match is None:
            return []
        matches.append(match)
    return matches


def _interpret_fiscal_years(texts: list[str]) -> list[Interpretation]:
    """Interpret pairs of consecutive years, such as 1979/80, as the first of them."""
    matches = filter(None, map(_FISCAL_YEAR.fullmatch, texts))
    years = [int(match[1]) for match in matches if str(int(match[1]) + 1).endswith(match[2])]
    if len(years) < len(texts):
        return []
    note = f"Years such as {texts[0]} are labelled by their first part."
    return [Interpretation(pd.Index(years), note)]


def _interpret_years(texts: list[str]) -> list[Interpretation]:
    years = [int(match["year"]) for match in _match_all(_PATTERNS["year"], texts)]
    return [Interpretation(pd.Index(years))] if years else []


def _interpret_parts_of_years(texts: list[str]) -> list[Interpretation]:
    """Interpret texts as months, quarters and half-years; 1979-2 is a month or a quarter."""
    found = []
    for kind, per_year in (("month", 12), ("quarter", 4), ("half", 4)):
        if matches := _match_all(_PATTERNS[kind], texts):
            years, note = full_years([match["year"] for match in matches])
            parts = [ROMAN.get(match["part"]) or month_number(match["part"]) for match in matches]
            if kind == "half":
                parts = [2 * half - 1 for half in parts]
                note = "Half-years are labelled by their first quarter."
            found.append(Interpretation(periods_in_years(years, parts, per_year), note))
    return found


def _interpret_parts_of_fiscal_years(texts: list[str]) -> list[Interpretation]:
    """Interpret numbered parts of fiscal years. A month's name would not give its place in one."""
    plain = []
    for text in texts:
        match = _FISCAL_PREFIX.search(text)
        if not match or not _NUMBERED_PART.search(text):
            return []
        if match[1] and not str(int(match[1]) + 1).endswith(match[2]):
            return []
        plain.append(f"{text[: match.start()]}{match[1] or ''}{text[match.end() :]}")
    note = (
        f"Fiscal periods such as {texts[0]} are labelled like the calendar's {plain[0]}, whenever "
        "the fiscal year starts."
    )
    return _with_note(_interpret_parts_of_years(plain), note)


def _interpret_month_ranges(texts: list[str]) -> list[Interpretation]:
    """Interpret ranges of one length, such as JAN-MAR 1979, as quarters or by their last month."""
    matches = _match_all(_MONTH_RANGES, texts)
    first, last = (np.array([month_number(x[end]) for x in matches]) for end in ("first", "last"))
    if len(set((last - first) % 12)) != 1:
        return []
    years, century_note = full_years([match["year"] for match in matches])
    note = f"Periods such as {texts[0]} are labelled by their last month."
    if (last < first).any():
        note += " One that spans a new year was taken to end in the year that it names."
    found = [Interpretation(periods_in_years(years, last, 12), note)]
    if ((first % 3 == 1) & (last == first + 2)).all():
        # A few of these may still be new data for a sample of rolling quarters.
        note = f"Periods such as {texts[0]} were read as quarters."
        quarters = Interpretation(periods_in_years(years, last // 3, 4), note)
        found = [quarters, found[0]._replace(priority=Priority.FALLBACK)]
    return _with_note(found, century_note or "")


def _interpret_weeks(texts: list[str]) -> list[Interpretation]:
    for kind in ("ISO week", "week", "bare week"):
        if matches := _match_all(_PATTERNS[kind], texts):
            years = [int(match["year"]) for match in matches]
            weeks = [int(match["part"]) for match in matches]
            # One 2019-13 among several years of months is a mistake, not a week.
            if kind == "bare week" and len(set(years)) > 1 and max(weeks) == 13:
                return []
            return interpret_weeks(years, weeks, iso=kind == "ISO week", bare=kind == "bare week")
    return []


def _describe_unreadable(labels: list[Any], texts: list[str]) -> str:
    """Name the labels that are no time, or else the first that does not go with the others."""
    bad = [label for label, text in zip(labels, texts, strict=True) if not _is_time_alone(text)]
    if len(bad) == len(labels):
        return (
            f"The time labels {listing(bad, 3)} cannot be read as time. Use numbers, dates or "
            "periods such as 1979, '1979Q2', '1979-04' or '1979-04-30', or convert them with "
            "pd.to_datetime(..., format=...)."
        )
    if bad:
        return (
            f"Among the time labels, {listing(bad)} cannot be read as time. Correct the label, or "
            "drop the line if it is a total, a footnote, a unit or a second header."
        )
    # The shortest run with no interpretation ends in the label that disagrees with those before.
    odd = bisect_left(range(len(texts)), True, key=lambda at: not _interpret_texts(texts[: at + 1]))
    return (
        f"The time labels mix frequencies or orders of day and month: {show(labels[odd])} does not "
        f"go with {listing(labels[:odd], 3)}. Keep one frequency, spelled in one way."
    )


def _is_time_alone(text: str) -> bool:
    """Tell whether a label is time on its own; 2019-13 is a week only among other weeks."""
    return any(found.suits != "weeks" or "W" in text for found in _interpret_texts([text]))
