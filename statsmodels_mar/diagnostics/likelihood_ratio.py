"""The likelihood-ratio test of a matrix autoregression against the unrestricted VAR.

Notes
-----
Both models must be at the maximum of one Gaussian likelihood. With N observations and c regressors
in each equation of the VAR, the statistic is ``(N - c) (log det S_MAR - log det S_VAR)``. Sims's
``N - c`` in place of N allows for the VAR's overfit. The limit is chi-squared, with the parameters
that the restriction saves, if the series are stationary and the errors homoskedastic.

References
----------
Sims, C. A. (1980). Macroeconomics and reality. Econometrica 48, 1-48.
"""

from __future__ import annotations

from typing import NamedTuple

from scipy import stats

from ..estimators.methods import METHODS
from ..fitted.caveats import near_unit_root
from ..fitted.matrix_ar_fit import MatrixARFit


class LikelihoodRatio(NamedTuple):
    """The test's outcome, and in a word or two each `caveat` on its level."""

    statistic: float
    df: int
    pvalue: float
    caveats: list[str]


def maximizes_var_likelihood(fit: MatrixARFit) -> bool:
    """Say whether the coefficients maximise, on the fit's sample, the likelihood of a VAR."""
    full = METHODS[fit.spec.method].weighting == "full"
    return full and fit.origin is None and fit.report.raw_radius is None


def likelihood_ratio(fit: MatrixARFit, logdet_gap: float, regressors: int) -> LikelihoodRatio:
    """Test a fit whose log determinant is `logdet_gap` above that of a VAR on `regressors`."""
    df = fit.width * regressors - int(fit.coefficients.n_params)
    if df <= 0:
        return LikelihoodRatio(0.0, 0, 1.0, [])
    statistic = (fit.nobs - regressors) * logdet_gap
    screens = fit.residuals.screens
    faults = {
        "not converged": not fit.report.converged,
        "too few periods": 2 * (regressors + fit.width) > fit.nobs,
        "too persistent": near_unit_root(fit.polynomial),
        "outliers": screens.outliers,
        "heteroskedastic": screens.heteroskedastic,
    }
    caveats = [fault for fault, found in faults.items() if found]
    return LikelihoodRatio(statistic, df, float(stats.chi2.sf(statistic, df)), caveats)
