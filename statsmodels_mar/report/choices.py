"""The summary of the automatic forecaster: what it chose, and why."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._tables import Table, Tables, abridged, clip_each, error_format, facts, percent_format, some
from .._typing import Array
from ..automatic.combination import Combination
from ..automatic.member_descriptions import MemberDescription, describe_members, nonconvergence
from ..automatic.member_weights import POWER
from ..automatic.spread import DEGREES
from ..panel import Labels
from ..panel.messages import count

# The characters in a column's label, and in a line of a member's call.
_Format: TypeAlias = Callable[[float], str]

# A member whose error is more than this many times the naive one's has exploded.
_LARGEST_RATIO = 1000
_LABEL_WIDTH = 14
_CALL_WIDTH = 72

_EXPLANATIONS = (
    "A column's forecast is the weighted mean of the members'. A weight goes as the member's "
    f"validation error to the power -{POWER}, with each origin counting alike. All rows share "
    "a member's coefficients on the lags, and a member called recent discounts the past.",
    "The naive forecast repeats the last value. The combined errors are a little optimistic, "
    'as the weights were fitted to them; backtest({"auto": "auto"}) gives an honest score.',
    f"Intervals follow Student's t with {DEGREES} degrees of freedom, and are as wide as the "
    "combined validation errors call for. They cannot foresee a new kind of shock.",
)


def summarize_choices(
    combination: Combination, labels: Labels, notes: Sequence[str], most: int | None
) -> Tables:
    """Return the summary, with about the `most` columns; see ``AutoResults.summary``."""
    n = labels.shape[1]
    shown = abridged(n, most)
    dates = labels.time_index(0, labels.n_periods).astype(str)
    members = describe_members(combination, labels)
    header = ["Member", *clip_each(labels.columns[:shown].tolist(), _LABEL_WIDTH)]
    if n > 1:
        header.append("All")

    *errors, combined, seasonal = combination.errors
    ratio = error_format(np.minimum(combination.errors, _LARGEST_RATIO))
    percent = percent_format(100 * combination.weights)
    scores = [
        _error_line("combined", combined, shown, ratio),
        _error_line("naive", np.ones(n), shown, ratio),
    ]
    if combination.choices.period:
        scores.append(_error_line("seasonal naive", seasonal, shown, ratio))
    weights = []
    meanings = []
    calls = []
    for index in np.argsort(-combination.weights.mean(axis=1), kind="stable").tolist():
        member = members[index]
        weight = 100 * combination.weights[index]
        scores.append(_error_line(member.name, errors[index], shown, ratio))
        weights.append(_line(member.name, weight, weight.mean(), shown, lambda x: f"{percent(x)}%"))
        meanings.append([member.name, member.words])
        calls += _call_lines(member)

    remarks = [*_EXPLANATIONS, *_remarks(combination, labels, dates)]
    if shown < n:
        remarks.append(f"{shown} of {n} columns are shown. Use max_labels=None to see all.")
    tables = [
        _overview(combination, labels, dates),
        Table(scores, header, "Validation error (mean absolute), over the naive forecast's"),
        Table(weights, header, "Weights"),
        Table(meanings, ["Member", "Predicts"], "What the members are", left=(0, 1)),
        Table(calls, ["Member", "Call"], "How to refit them", left=(0, 1)),
    ]
    return Tables(tables, [*remarks, *notes])


def _overview(combination: Combination, labels: Labels, dates: pd.Index) -> Table:
    """Return the first table: the sample, and what was settled before the members were weighed."""
    choices = combination.choices
    m, n = labels.shape
    logged = labels.columns[combination.spread.log].tolist()
    horizons = f"1 to {choices.steps} periods ahead" if choices.steps > 1 else "the next period"
    origins = dates[choices.first - 1 : choices.last]
    validated = f"{len(origins) + choices.earlier} origins, "
    validated += (
        f"{dates[choices.earliest - 1] if choices.earlier else origins[0]} to {origins[-1]}"
    )
    source = "the dates" if choices.dated else "the data"
    lines = {
        "Panel": f"{count(m, 'row')} x {count(n, 'column')}, {dates[0]} to {dates[-1]}",
        "Tuned for": horizons,
        "Validated from": validated,
        "Season": f"{choices.period} periods, from {source}" if choices.period else "none",
        "Logarithms suit": "all columns" if len(logged) == n else some(logged) or "no column",
        "Members": f"{len(combination.fits)} kept of {choices.tried} tried",
    }
    if labels.regressors:
        lines["Exog"] = f"{some(labels.regressors)}, differenced with the data"
    return facts("Automatic forecaster", lines)


def _remarks(combination: Combination, labels: Labels, dates: pd.Index) -> list[str]:
    """Return the notes that only some forecasters need."""
    choices = combination.choices
    remarks = nonconvergence(combination)
    if combination.longest.past.has_missing:
        remarks.append(
            "The members were fitted by EM, and validated on observed cells, with the missing "
            "values before each origin filled from that past alone. impute() gives their estimates."
        )
    counts = labels.columns[combination.spread.counts].tolist()
    if counts:
        remarks.append(
            f"The values of {some(counts)} are whole numbers with none negative, and are taken for "
            "counts: their forecasts and bounds are kept at or above zero. Where there are zeros, "
            "the intervals widen with the square root of the forecast."
        )
    if choices.earlier:
        recent = choices.last - choices.first + 1
        remarks.append(
            f"The weights and the errors above are from the last {recent} origins. The intervals "
            "allow for the errors at those or at all the origins, whichever are larger."
        )
    if choices.outlier:
        remarks.append(
            f"The change in {dates[choices.outlier]} was an outlier. Where it was, members whose "
            "lags would carry it forward have no weight. The data cannot tell if it will last, so "
            "judge that."
        )
    if len(dates) > choices.last + 1:
        remarks.append(
            f"Periods after {dates[choices.last]} were appended, and changed no choice, weight or "
            "coefficient. Use append(..., refit=True) to choose again."
        )
    return remarks


def _error_line(name: str, errors: Array, shown: int, form: _Format) -> list[str]:
    """Return a line of `errors`. A member that serves only some columns has no overall error."""
    overall = errors.mean() if errors.all() else 0.0
    beyond = f">{_LARGEST_RATIO}"
    return _line(name, errors, overall, shown, lambda x: beyond if x > _LARGEST_RATIO else form(x))


def _line(name: str, values: Array, overall: float, shown: int, form: _Format) -> list[str]:
    """Return the first `values`, and the `overall` one if there are several; a zero is a dash."""
    cells = list(values[:shown])
    if len(values) > 1:
        cells.append(overall)
    return [name, *(form(x) if x else "-" for x in cells)]


def _call_lines(member: MemberDescription) -> list[list[str]]:
    """Return the lines of the call that fits a member, broken between its arguments."""
    lines = [f"{member.model}.fit("]
    for key, value in member.options.items():
        argument = f"{key}={value!r}, "
        if len(lines[-1]) + len(argument) > _CALL_WIDTH:
            lines.append("    ")
        lines[-1] += argument
    lines[-1] = lines[-1].removesuffix(", ") + ")"
    return [["" if index else member.name, text.rstrip()] for index, text in enumerate(lines)]
