"""The summary of a fitted model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from .._tables import Table, Tables, abridged, clip, number
from ..diagnostics.filling import NOTE as FILLED
from ..diagnostics.mardia import residual_normality
from ..diagnostics.reversibility import reversibility
from ..diagnostics.whiteness import whiteness
from ..estimators.methods import METHODS
from ..inference.fit import Fit
from ..inference.geometry import places
from ..inference.sampling import critical_value
from ..panel import Labels
from .estimates_tables import coefficient_tables
from .levels import transformation_lines
from .notes import fit_notes
from .parameters import Parameters

# Operations above which the summary leaves the residual tests to be asked for.
_TEST_COST = 1e11


def summarize(
    fit: Fit, labels: Labels, input_notes: Sequence[str], alpha: float, max_labels: int | None
) -> Tables:
    """Build the summary; see ``MatrixARResults.summary``."""
    critical = critical_value(alpha)
    fit.require_residuals()
    errors, reading = _standard_errors(fit, labels, alpha)
    tables = [
        _overview(fit, labels),
        *coefficient_tables(fit, labels, errors, critical, max_labels),
    ]
    notes = [reading]
    if abridged(max(fit.shape), max_labels) < max(fit.shape):
        notes.append(
            f"Abridged to the first {max_labels} labels. See the rest with "
            "summary(max_labels=None), or in row_effects, column_effects and params."
        )
    tests, test_notes = _tests(fit)
    notes += [*input_notes, *fit_notes(fit, labels), *test_notes]
    return Tables(tables + tests, notes)


def _standard_errors(fit: Fit, labels: Labels, alpha: float) -> tuple[Any, str]:
    """Return the standard errors, or None, and the note that explains the tables."""
    reading = (
        "Entry (i, j) of A or B is the effect of lagged j on i. Only their product is identified: "
        "A has unit norm and positive trace, and B carries the size. "
    )
    if not fit.estimation.quick:
        return None, reading + (
            "Standard errors are left out, as they are costly at this size: read bse_A and "
            "bse_B, after which the summary shows them."
        )
    try:
        errors = Parameters(fit, labels).grouped_errors()
    except ValueError as error:
        return None, reading + str(error)
    reading += f"Standard errors are in parentheses; * is significant at {100 * alpha:g}%."
    if _units_blur_the_norm(fit):
        reading += (
            " The rows are in such different units that A's norm is poorly determined, which "
            "inflates these standard errors. Put the rows in similar units, or use "
            "test_causality(), which does not depend on them."
        )
    return errors, reading


def _units_blur_the_norm(fit: Fit) -> bool:
    """Say whether the size of some B is uncertain only because of the rows' units."""
    polynomial = fit.polynomial
    if not fit.order or any(fit.spec.patterns) or fit.spec.coint:
        return False
    scaled, covariance = fit.parameters.unit_free(fit.coordinates)
    vector = scaled.vector
    for rows, columns in places(polynomial):
        on_B, on_both = np.zeros((2, len(vector)))
        for side in (rows, columns):
            on_both[side] = vector[side] / (vector[side] @ vector[side])
        on_B[columns] = on_both[columns]
        # The relative variances of B's norm as reported, and of the unit-free product's norm.
        reported, inherent = (float(x @ covariance.factors @ x) for x in (on_B, on_both))
        if reported > max(0.1**2, 3**2 * inherent):
            return True
    return False


def _overview(fit: Fit, labels: Labels) -> Table:
    spec, report, (m, n), k = fit.spec, fit.report, fit.shape, fit.width
    first, last = (labels.time_index(t, t + 1).astype(str)[0] for t in (fit.start, fit.length - 1))
    count = f"{fit.n_params:,.1f} effective" if report.shrinkage else f"{fit.n_params:,}"
    left = {
        "Model": f"MAR({fit.order}), {m} x {n}",
        "Method": f"{spec.method} ({METHODS[spec.method].title})",
        "Trend": spec.trend.name,
        "Sample": clip(first, 32),
        "  to": clip(last, 32),
        "Observations": f"{fit.nobs:,}",
        "Parameters": count,
        "  in a VAR": f"{k * (k * spec.n_lags + len(fit.fixed)):,}",
    }
    names = [x.name if x else "full" for x in spec.patterns]
    options = {
        "Lags": spec.subset and clip(", ".join(map(str, np.unique(spec.term_lags))), 32),
        **transformation_lines(spec, labels),
        "Pattern": any(spec.patterns) and ", ".join(names),
        "Missing": fit.has_holes and f"{np.isnan(fit.values).mean():.1%}",
        "Errors": report.df_errors and f"t({report.df_errors:.1f})",
        "Standard errors": spec.cov_type == "robust" and "robust",
        "Discount": spec.discount < 1 and spec.discount,
        "Rank": spec.rank,
        "Terms": spec.terms > 1 and spec.terms,
        "Shrinkage": report.shrinkage,
    }
    left |= {name: str(value) for name, value in options.items() if value}
    scores = fit.criteria
    right = {
        "Log likelihood": number(fit.llf),
        **{name.upper(): number(scores[name]) for name in ("aic", "bic", "hqic")},
        "FPE": _exponential(scores["fpe"]),
        "Covariance": fit.noise.structure,
        "Other roots" if spec.coint else "Spectral radius": number(fit.polynomial.transient_radius),
        "Converged": "yes" if report.converged else "NO",
    }
    sides = ([(f"{name}:", text) for name, text in side.items()] for side in (left, right))
    rows = [[*a, " ", *b] for a, b in zip_longest(*sides, fillvalue=("", ""))]
    return Table(rows, title="Matrix Autoregression Results", left=(0, 3))


def _exponential(log: float) -> str:
    """Format ``exp(log)``, which for a wide panel is beyond the range of a float."""
    if abs(log) < 700 or not np.isfinite(log):
        return f"{np.exp(log):.4g}"
    exponent, rest = divmod(log / np.log(10), 1)
    return f"{10**rest:.3f}e{exponent:+.0f}"


def _tests(fit: Fit) -> tuple[list[Table], list[str]]:
    if not fit.has_data:
        return [], ["The residual tests need the data, which were removed."]
    rows, notes = [], []
    burg = METHODS[fit.spec.method].power is None and fit.order
    runs = [("test_normality", _normality), ("test_whiteness", _whiteness)]
    for name, run in runs + [("test_reversibility", _reversibility)] * bool(burg):
        if _test_cost(fit, name) > _TEST_COST:
            notes.append(f"One test is left out, as it is costly at this size: call {name}().")
            continue
        try:
            lines, remarks = run(fit)
        except ValueError as error:
            lines, remarks = [], [f"{name}() could not be run. {error}"]
        rows += lines
        notes += remarks
    if fit.nobs >= 15:
        found = fit.whole.residuals.steadiness
        rows.append(["Constant volatility", "", "", f"{found.volatility_pvalue:.3f}"])
        rows.append(["No wild period", "", "", f"{found.wild_pvalue:.3f}"])
    if burg and fit.order > 1:
        notes.append(
            "Beyond one lag Burg's method is approximate even for a reversible process, and its "
            "standard errors come from a seeded bootstrap."
        )
    return [Table(rows, ["", "Statistic", "df", "p-value"], "Diagnostics")] if rows else [], notes


def _test_cost(fit: Fit, name: str) -> float:
    count, k = fit.nobs, fit.width
    if name != "test_normality":
        repeats = 200 if fit.spec.cov_type == "robust" else 1
        return repeats * (20.0 * count * k * k if k < count else 2.0 * count * count * k)
    if k >= count - 1:
        count, k = count * max(fit.shape), min(fit.shape)
    return float(count * k * min(count, k * k))


def _normality(fit: Fit) -> tuple[list[list[str]], list[str]]:
    test = residual_normality(fit, 0.05)
    return [
        ["Normality (Mardia, joint)", "", "", f"{test.pvalue:.3f}"],
        ["  skewness", number(test.skewness), "", f"{test.skew_pvalue:.3f}"],
        ["  kurtosis", number(test.kurtosis), "", f"{test.kurt_pvalue:.3f}"],
    ], [x for x in test.notes if x != FILLED]


def _whiteness(fit: Fit) -> tuple[list[list[str]], list[str]]:
    test = whiteness(fit, None, 0.05, False)
    name = f"Whiteness (portmanteau, {test.h0.split()[-1]} lags)"
    remarks = [x for x in test.notes if x not in (*fit.test_doubts(), FILLED)]
    notes = ["Whiteness: " + " ".join(remarks)] if remarks else []
    return [[name, number(test.test_statistic), test._df, f"{test.pvalue:.3f}"]], notes


def _reversibility(fit: Fit) -> tuple[list[list[str]], list[str]]:
    test = reversibility(fit, None, 0.05)
    notes = [f"Symmetry test: {note}" for note in test.notes if not test.reliable]
    if test.conclusion == "reject":
        notes.append(
            "The data reject time reversibility, which Burg's method assumes, so these "
            'coefficients are biased. For consistent ones use method="nuttall-strand"'
            + (
                ", which needs more observations than series, or "
                if fit.width >= fit.nobs
                else " or "
            )
            + 'method="lse".'
        )
    return [
        ["Time reversibility", number(test.test_statistic), test._df, f"{test.pvalue:.3f}"]
    ], notes
