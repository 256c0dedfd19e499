"""The measures of fit that the tables of `compare` and `compare_var` hold for each model."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import Array
from ..fitted.matrix_ar_fit import MatrixARFit
from ..linalg.covariance import DEPENDENT, Covariance
from ..linalg.gram import independence
from ..residuals.likelihood import criteria, log_likelihood


def fit_statistics(
    resid: Array, n_params: float, logdet: float | None, covariance: str
) -> dict[str, Any]:
    """Return the likelihood, the criteria and the size of `resid`, in which NaN is ignored.

    `logdet` is of the error covariance, whose structure `covariance` names. Without it, the
    likelihood and the criteria are left out.
    """
    nobs = len(resid)
    k = resid[0].size
    statistics: dict[str, Any] = {"n_params": n_params, "covariance": covariance}
    if logdet is not None:
        statistics["llf"] = log_likelihood(logdet, nobs, k)
        statistics |= criteria(logdet, n_params, nobs, k)
        # With many series the FPE itself is too small or large to print.
        statistics["log_fpe"] = statistics.pop("fpe")
    sizes = np.abs(resid)
    statistics["rmse"] = float(np.nanmean(sizes**2) ** 0.5)
    statistics["mae"] = float(np.nanmean(sizes))
    return statistics


def own_statistics(fit: MatrixARFit) -> dict[str, Any]:
    """Return `fit_statistics` under the fit's own covariance, of the observed values alone."""
    resid = fit.resid
    observed = np.where(np.isnan(fit.past.values[fit.past.start :]), np.nan, resid)
    covariance = fit.scored_errors.description
    return fit_statistics(observed, fit.coefficients.n_params, fit.logdet, covariance)


def full_logdet(resid: Array) -> float | None:
    """Return the log determinant of the unrestricted covariance, or None if that is singular."""
    flat = resid.reshape(len(resid), -1)
    covariance = flat.T @ flat / len(flat)
    return Covariance(covariance).logdet() if independence(covariance).min() > DEPENDENT else None
