"""The layout of a summary: an overview, tables of estimates, a table of tests, and notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from .._tables import Table, Tables, number
from ..fitted.description import Alarm, Description, Findings, Outcome, Remark
from ..fitted.protocol import Fit
from ..panel import Labels
from .label_names import LabelNames


class EstimateTables(NamedTuple):
    """The tables of estimates in a summary, and the notes that explain their layout."""

    tables: list[Table]
    legend: list[Remark]


def summarize(
    description: Description,
    estimates: EstimateTables,
    tests: Sequence[Findings],
    input_notes: Sequence[str],
    advise: bool = True,
    factors: bool = False,
) -> Tables:
    """Lay out the summary of any kind of fit.

    Parameters
    ----------
    description : Description
    estimates : EstimateTables
    tests : sequence of Findings
        Their notes follow the description's own, grade by grade.
    input_notes : sequence of str
        What was noticed when the data were read. They come before the other remarks.
    advise : bool
        Otherwise only what defines the numbers is kept, and what makes the fit mislead.
    factors : bool
        Whether the `estimates` are the factors.
    """
    tables = [_overview_table(description), *estimates.tables]
    outcomes = [outcome for test in tests for outcome in test.outcomes]
    if outcomes:
        tables.append(_tests_table(outcomes, [line for test in tests for line in test.methods]))
    sources = [description.notes(factors), *(test.notes for test in tests)]
    faults = [
        *(note for source in sources for note in source.troubles),
        *(note for source in sources for note in source.cautions),
    ]
    remarks = [
        *map(Remark, input_notes),
        *(note for source in sources for note in source.remarks),
        *(note for source in sources for note in source.reading),
        *estimates.legend,
    ]
    # A paper needs no remedies, but must not hide a trouble, which its first sentence names.
    verdicts = [_first_sentence(note) for source in sources for note in source.troubles]
    notes = [*(faults if advise else verdicts), *(remark.text(advise) for remark in remarks)]
    return Tables(tables, [note for note in notes if note])


def overview(fit: Fit, labels: Labels, notes: Sequence[str] = ()) -> Table:
    """Return the head of the summary alone, with `notes` below it."""
    return _overview_table(fit.describe(LabelNames(labels)), notes)


def alarms(fit: Fit, labels: Labels) -> list[Alarm]:
    """Return the category and the message of each warning that a new fit calls for."""
    return fit.describe(LabelNames(labels)).alarms()


def _first_sentence(note: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", note)[0]


def _overview_table(description: Description, notes: Sequence[str] = ()) -> Table:
    """Set the two groups of lines of the overview side by side."""
    groups = [
        [(f"{name}:", text) for name, text in lines.items()] for lines in description.overview()
    ]
    rows = [[*left, " ", *right] for left, right in zip_longest(*groups, fillvalue=("", ""))]
    return Table(rows, title=description.title, notes=notes, left=(0, 3))


def _tests_table(outcomes: Sequence[Outcome], methods: Sequence[str]) -> Table:
    rows = [
        [hypothesis, "" if statistic is None else number(statistic), df, f"{pvalue:.3f}"]
        for hypothesis, pvalue, statistic, df in outcomes
    ]
    return Table(
        rows,
        ["", "Statistic", "df", "p-value"],
        "Diagnostics",
        [" ".join(methods)] if methods else [],
    )
