"""The table of the covariance estimators, and the choice of one for a fit."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from .._checks import choice, quoted
from ..estimators.coefficients import Coefficients
from ..spec.specification import Spec
from .bootstrap_covariance import Bootstrap
from .covariance_estimator import CovarianceEstimator
from .sandwiches import NonRobust, Robust

#: The values of ``cov_type``.
COVARIANCES: dict[str, type[CovarianceEstimator]] = {
    "nonrobust": NonRobust,
    "robust": Robust,
    "bootstrap": Bootstrap,
}


def checked_keywords(
    cov_type: Any, cov_kwds: Any, table: Mapping[str, Any] = COVARIANCES
) -> tuple[tuple[str, Any], ...]:
    """Check ``cov_type`` and ``cov_kwds``; return the items of the latter, with its defaults."""
    kind = table[choice(cov_type, "cov_type", table)]
    if cov_kwds is None:
        return tuple(kind().keywords.items())
    if not isinstance(cov_kwds, Mapping):
        raise ValueError(f'cov_kwds must be a dict such as {{"repl": 1000}}, not {cov_kwds!r}.')
    valid = inspect.signature(kind).parameters
    if unknown := [str(name) for name in cov_kwds if name not in valid]:
        of_bootstrap = quoted(inspect.signature(table["bootstrap"]).parameters)
        others = quoted(valid) or f'none; cov_type="bootstrap" takes {of_bootstrap}'
        raise ValueError(
            f'cov_type="{cov_type}" has no use for {quoted(unknown)} in cov_kwds. '
            f"It takes {others}."
        )
    return tuple(kind(**cov_kwds).keywords.items())


def requested_estimator(spec: Spec) -> CovarianceEstimator:
    """Return the estimator that the options name, whose scheme bands and tests use."""
    return COVARIANCES[spec.cov_type](**dict(spec.cov_kwds))


def coefficient_estimator(spec: Spec) -> CovarianceEstimator:
    """Return the one for the standard errors.

    Under ``discount`` the periods' scores differ in size by design, so each has its own.
    """
    estimator = requested_estimator(spec)
    return Robust() if spec.discount < 1 and isinstance(estimator, NonRobust) else estimator


def is_withheld(coefficients: Coefficients) -> bool:
    """Say whether a fit has no standard errors because it is shrunk."""
    allowed = COVARIANCES[coefficients.spec.cov_type].allows_shrinkage
    return bool(coefficients.report.shrinkage) and not allowed


def require_not_withheld(coefficients: Coefficients) -> None:
    """Refuse asymptotic inference on a shrunk fit."""
    if is_withheld(coefficients):
        raise ValueError(
            "Standard errors, and the tests and asymptotic bands built on them, are withheld "
            "for a shrunk fit: shrinkage biases the estimate by an unknown amount, so they "
            f"would not have their stated level. For inference, {unshrinking(coefficients)}. "
            'Judge this fit with backtest(). For its spread alone, use cov_type="bootstrap"; its '
            'responses have bands(method="bootstrap").'
        )


def unshrinking(coefficients: Coefficients) -> str:
    """Say how to fit without shrinkage, which missing values may have forced."""
    if coefficients.spec.shrinkage:
        return 'refit with shrinkage=0, or with the few parameters of pattern=("common", "full")'
    return (
        'refit with pattern=("common", "full"), or without the short rows or columns that made '
        "the fit shrink, which summary() names"
    )
