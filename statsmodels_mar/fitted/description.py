"""What a fit says of itself in summaries, warnings and the titles of plots, as plain text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

#: The category and the message of a warning.
Alarm: TypeAlias = tuple[type[Warning], str]


class Names(Protocol):
    """The user's labels and dates, for code that otherwise sees only arrays."""

    def axis(self, side: int) -> list[Any]:
        """Return the labels of the rows (side 0) or of the columns (side 1)."""

    def series(self) -> list[str]:
        """Return the name of each series, in row-major order."""

    def dates(self, start: int, stop: int) -> list[str]:
        """Return the periods at positions ``start:stop``, as text."""

    def season_length(self) -> int:
        """Return the number of periods in the calendar's cycle, or 0 if it has none."""


class Remark(NamedTuple):
    """A `fact` that defines some of a summary's numbers, and any `advice` that goes with it."""

    fact: str
    advice: str = ""

    def text(self, advise: bool) -> str:
        """Return the note, with its advice only if asked."""
        return f"{self.fact} {self.advice}".strip() if advise else self.fact


class Notes(NamedTuple):
    """The notes of a summary by grade, the gravest first.

    The first two grades say what is wrong, what it affects and what to do.
    """

    #: What makes the fit mislead.
    troubles: Sequence[str] = ()
    #: What leaves the coefficients standing, but distorts standard errors or intervals.
    cautions: Sequence[str] = ()
    #: What was done that the user may not expect.
    remarks: Sequence[Remark] = ()
    #: How to read the estimates and their standard errors.
    reading: Sequence[Remark] = ()


class Outcome(NamedTuple):
    """A line in the summary's table of tests."""

    hypothesis: str
    pvalue: float
    statistic: float | None = None
    df: str = ""


class Findings(NamedTuple):
    """The lines that a test adds to the table, and its notes."""

    outcomes: Sequence[Outcome] = ()
    notes: Notes = Notes()
    #: How its p-values were found, to print below the table.
    methods: Sequence[str] = ()


class Description(ABC):
    """A fit's account of itself. Making one is cheap, as each part is computed on request.

    Attributes
    ----------
    title : str
        The heading of the summary.
    model, method : str
        Short names for the titles of plots, such as "MAR(2)" and "lse".
    """

    title: str
    model: str
    method: str

    @abstractmethod
    def overview(self) -> tuple[dict[str, str], dict[str, str]]:
        """Return the lines at the head of the summary: what was fitted, and how well it fits."""

    @abstractmethod
    def alarms(self) -> list[Alarm]:
        """Return the troubles that call for a warning as soon as the model is fitted."""

    @abstractmethod
    def notes(self, factors: bool = False) -> Notes:
        """Return the notes of a summary that shows the average effects, or else the `factors`."""

    @property
    @abstractmethod
    def shows_standard_errors(self) -> bool:
        """Whether the summary has standard errors. If it has none, `notes` says why."""
