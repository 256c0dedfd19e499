"""How the tests of residuals and of the model's form treat missing values.

They run on the sample completed by one draw of the missing values given the observed ones: the
simulated residuals of `IncompleteResiduals.completed`. The draw obeys the fitted model, so a test
keeps its level and loses power.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from ..fitted.matrix_ar_fit import MatrixARFit

_Test = TypeVar("_Test", bound=Callable[..., Any])
NOTE = (
    "It uses simulated residuals (Gourieroux, Monfort, Renault and Trognon): the missing values "
    "are one seeded draw from the fitted model, which costs power."
)


def imputes_missing(test: _Test) -> _Test:
    """Make a `test` of a fit run on its completed sample, and say so in its first note."""

    @wraps(test)
    def run(fit: MatrixARFit, *arguments: Any) -> Any:
        result = test(fit.completed, *arguments)
        return replace(result, notes=(NOTE, *result.notes)) if fit.past.has_missing else result

    return cast(_Test, run)


def covariance_notes(fit: MatrixARFit) -> list[str]:
    """Return the note of a test that needs no imputation, as it rests on the standard errors."""
    if fit.coefficients.em_covariance is None:
        return []
    return ["The covariance of the coefficients allows for the missing values."]
