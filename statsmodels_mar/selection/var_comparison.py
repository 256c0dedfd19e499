"""`compare_var`: a fit beside the unrestricted VAR that statsmodels fits to the same data."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VAR

from .._frames import RoundedFrame
from .._limits import affordable
from .._typing import Array
from ..design.data import Data
from ..diagnostics.kronecker_wald import kronecker
from ..distributions.matrix_normal import fit_separable
from ..estimators.unrestricted import vector_ols
from ..fitted.matrix_ar_fit import MatrixARFit
from .fit_statistics import fit_statistics, full_logdet, own_statistics

#: One model's cells of the table, by the names of their lines.
_Column: TypeAlias = dict[str, Any]

# A word of each of the Kronecker test's caveats, and what fits in a cell.
_REASONS = {"freedom": "too few periods", "persistent": "too persistent", "outliers": "outliers"}


class _NoVar(Exception):
    """The VAR cannot be fitted, for the reason that the message gives."""


def compare_var(fit: MatrixARFit) -> pd.DataFrame:
    """Return a fit beside statsmodels' VAR; see ``MatrixARResults.compare_var``."""
    mar = own_statistics(fit)
    complete = _complete_observations(fit)
    try:
        _require_var(fit, int(complete.sum()))
        var_resid = _var_residuals(fit, complete)
    except _NoVar as reason:
        nobs = fit.nobs
        var = {"n_params": fit.width * _count_regressors(fit), "note": f"not fitted: {reason}"}
    else:
        nobs = len(var_resid)
        mar, var = _scored_alike(fit, fit.resid[complete], var_resid)
        mar |= _kronecker_lines(fit)
    shared = {"k_ar": fit.order, "trend": fit.trend.name, "nobs": nobs}
    mar = {"method": fit.spec.method} | shared | mar
    var = {"method": "ols"} | shared | var
    lines = sorted(mar | var, key=lambda line: line == "note")
    cells = {"MAR": [mar.get(x, "") for x in lines], "VAR": [var.get(x, "") for x in lines]}
    return RoundedFrame(cells, index=lines, dtype=object)


def _scored_alike(fit: MatrixARFit, resid: Array, var_resid: Array) -> tuple[_Column, _Column]:
    """Score the two models' residuals, which are of the same periods, under one covariance."""
    regressors = _count_regressors(fit)
    logdets, covariance = _common_logdets([resid, var_resid])
    mar = fit_statistics(resid, fit.coefficients.n_params, logdets[0], covariance)
    var = fit_statistics(var_resid, fit.width * regressors, logdets[1], covariance)
    if fit.origin is not None:
        mar["note"] = "estimated on other data"
    elif len(resid) < fit.nobs:
        mar["note"] = "scored on the periods without missing values"
    elif covariance != fit.scored_errors.description:
        mar["note"] = f"rescored from {fit.scored_errors.structure}, to suit VAR"
    # AIC's penalty stops covering the overfit well before the VAR runs out of observations.
    if 2 * (regressors + fit.width) > len(resid):
        var["note"] = "overfitted: trust bic only"
    return mar, var


def _common_logdets(residuals: list[Array]) -> tuple[list[float], str]:
    """Return the log determinants under the richest structure that all allow, and its name."""
    full = [logdet for logdet in map(full_logdet, residuals) if logdet is not None]
    if len(full) == len(residuals):
        return full, "full"
    rows, columns = np.any([fit_separable(resid)[1] for resid in residuals], axis=0).tolist()
    logdets = [fit_separable(resid, (rows, columns))[0].logdet() for resid in residuals]
    return logdets, "separable, diagonal" if rows or columns else "separable"


def _kronecker_lines(fit: MatrixARFit) -> _Column:
    try:
        test = kronecker(fit, 0.05)
    except ValueError:
        return {"kronecker_pvalue": "unavailable: see test_kronecker()"}
    lines = {
        "kronecker_statistic": test.test_statistic,
        "kronecker_df": test.df,
        "kronecker_pvalue": test.pvalue,
    }
    reasons = [short for word, short in _REASONS.items() if word in " ".join(test._caveats)]
    return (
        lines if test.reliable else lines | {"kronecker_note": f"unreliable: {', '.join(reasons)}"}
    )


def _count_regressors(fit: MatrixARFit) -> int:
    """Return the number of regressors in each equation of the VAR."""
    return fit.width * fit.spec.n_lags + len(fit.design_coefs)


def _complete_observations(fit: MatrixARFit) -> Array:
    """Say of each residual whether no value is missing, from its last lag up to its own period."""
    incomplete = np.isnan(fit.past.values).any(axis=(1, 2))
    return np.convolve(incomplete, np.ones(fit.past.start + 1), "valid") == 0


def _require_var(fit: MatrixARFit, nobs: int) -> None:
    """Raise `_NoVar` if statsmodels cannot fit the VAR to `nobs` complete observations."""
    regressors = _count_regressors(fit)
    if fit.width == 1 or not regressors:
        raise _NoVar("needs two series and a regressor")
    if nobs <= regressors:
        which = " complete" if fit.past.has_missing else ""
        raise _NoVar(f"needs {regressors + 1:,} observations, has {nobs:,}{which}")
    columns = regressors + fit.width
    if not affordable(3 * fit.nobs * columns + 3 * columns**2):
        raise _NoVar("above the memory limit")
    if fit.order:
        try:
            vector_ols(fit.residuals.sample(), fit.order)
        except ValueError:
            raise _NoVar("the series are collinear") from None


def _var_residuals(fit: MatrixARFit, complete: Array) -> Array:
    """Fit statsmodels' VAR to the `complete` observations, and return its residuals."""
    values = np.asarray(fit.residuals.data.values, dtype=float)
    trend = fit.trend
    order = fit.order
    endog, scale = _standardized(values.reshape(len(values), -1), centre=trend.powers > 0)
    design = Data(values, fit.residuals.data.exog).design(trend).columns(0, len(values))
    if fit.spec.subset or not complete.all():
        # statsmodels' VAR cannot skip lags or periods, so it gets all but a constant as exog.
        lagged = [np.roll(endog, lag, axis=0) for lag in fit.spec.used_lags]
        design = np.hstack([design, *lagged])[order:][complete]
        endog = endog[order:][complete]
        order = 0
        trend = trend._replace(name="c" if trend.powers else "n")
    exog = _standardized(design[:, trend.powers :], centre=trend.powers > 0)[0]
    try:
        resid = VAR(endog, exog if exog.size else None).fit(order, trend=trend.name).resid
    except ValueError:
        raise _NoVar("a regressor is constant") from None
    return (resid * scale).reshape(-1, *fit.shape)


def _standardized(x: Array, centre: bool) -> tuple[Array, Array]:
    """Return the columns of `x` over their largest sizes, and those. Large numbers upset VAR."""
    if centre:
        x = x - x.mean(axis=0)
    scale = np.abs(x).max(axis=0)
    return x / np.where(scale > 0, scale, 1.0), scale
