"""The portmanteau test of residual autocorrelation.

The null is that the errors have no autocorrelation at lags 1 to H. With ``u_t`` the N centred
residuals of k series, whitened by their covariance, the statistic is::

    Q = sum_h w_h ||sum_t u_t u_{t-h}'||²

where ``w_h`` is ``1 / N``, or ``1 / (N - h)`` in the adjusted form.

Notes
-----
Q tends to a chi-squared distribution, with ``k² H`` degrees of freedom less the parameters of A
and B. That assumes independent, identically distributed errors, an efficient estimate, and N far
above k. Where these fail, `_reference` chooses another distribution. Under Student-t errors, each
period's residuals are first multiplied by the root of the weight that the fit gave it.

References
----------
Bradley, J. V. (1978). Robustness? British Journal of Mathematical and Statistical Psychology.

Hosking, J. R. M. (1980). The multivariate portmanteau statistic. Journal of the American
Statistical Association.

Lütkepohl, H. (2005). New Introduction to Multiple Time Series Analysis. Springer. Section 4.4.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from .._checks import whole
from .._limits import require_memory
from .._typing import Array
from ..distributions.normal import squared_distances
from ..fitted.caveats import is_overfitted
from ..fitted.matrix_ar_fit import MatrixARFit
from ..linalg.covariance import DEPENDENT, Covariance
from ..linalg.gram import independence
from ..resampling.resampler import Resampler
from ..resampling.schemes import WildBootstrap
from .bootstrap_null import bootstrap_distribution, bootstrap_note, moments_of, satterthwaite
from .portmanteau_moments import inefficiency, null_mean_and_variance
from .result import HypothesisTest, Reference
from .single_imputation import imputes_missing

_DEFAULT_LAGS = 10
# The operations that the bootstrap may take, and the fewest and most replications.
_BOOTSTRAP_COST = 2e9
_REPLICATIONS = (40, 100)

# Bradley's liberal criterion: a test at this level has a true size of 0.5 to 1.5 times it.
_LEVEL = 0.05
_SIZES = (0.5 * _LEVEL, 1.5 * _LEVEL)
# A caveat is given below this many residuals; and with fewer than this many for each series, if the
# median series has less than this share of its variance left in them.
_FEWEST_RESIDUALS = 25
_PERIODS_PER_SERIES = 8
_LEAST_UNEXPLAINED = 0.6


@imputes_missing
def whiteness(fit: MatrixARFit, nlags: int | None, signif: float, adjusted: bool) -> HypothesisTest:
    """Test the residuals' autocorrelations at lags 1 to `nlags`; see ``test_whiteness``."""
    fit.require_residuals()
    nlags = _checked_lags(fit, nlags)
    statistic = _Statistic(fit, nlags, adjusted)
    title = f"{'Adjusted portmanteau' if adjusted else 'Portmanteau'} test of residual whiteness"
    h0 = f"no residual autocorrelation up to lag {nlags}"
    return _reference(fit, statistic).test(title, h0, statistic.value, signif)


class _Statistic:
    """The portmanteau statistic of a fit, with the parts that its distribution depends on.

    Attributes
    ----------
    value : float
    weights : ndarray
        The weight of each lag, ``(nlags,)``.
    covariance : Covariance
        What the residuals are whitened by.
    separable : bool
        Whether that is their separable covariance, and not the full one.
    white : ndarray
        The whitened residuals, ``(N, k)``.
    gram_norm : float
        The sum of the squared entries of their Gram matrix.
    """

    def __init__(self, fit: MatrixARFit, nlags: int, adjusted: bool) -> None:
        self._fit = fit
        self.nlags = nlags
        lags = np.arange(1, nlags + 1)
        self.weights = 1 / (fit.nobs - lags) if adjusted else np.full(nlags, 1 / fit.nobs)
        centred = _centred(fit.residuals.downweighted)
        self.covariance, self.separable = _whitening_covariance(fit, centred)
        self.white = self.covariance.whiten(centred)
        squares = _squared_autocovariances(self.white, nlags)
        self.gram_norm = float(squares[0])
        self.value = float(self.weights @ squares[1:])

    def of_refit(self, errors: Array) -> float:
        """Return the statistic of a bootstrap sample's residuals, ``(N, m, n)``, to compare.

        What is bootstrapped is the ratio of Q to `_mean_over_signs`. That ratio is free of the
        residuals' scale and nearly so of their volatility, both of which a refit understates. It is
        returned times the fit's own mean. A change of signs leaves a separable covariance as it
        was, so that is not estimated again.
        """
        residuals = self._fit.residuals
        distribution = residuals.distribution
        if distribution.df is not None:
            squares = squared_distances(errors, residuals.separable[0])
            weights = distribution.weights(squares * distribution.variance_ratio, residuals.width)
            errors = errors * np.sqrt(weights)[:, None, None]
        centred = _centred(errors)
        if self.separable:
            white = self.covariance.whiten(centred)
        else:
            white = Covariance(centred.T @ centred / len(centred)).whiten(centred)
        value = self.weights @ _squared_autocovariances(white, self.nlags)[1:]
        return float(value * self._mean_over_signs(self.white) / self._mean_over_signs(white))

    def _mean_over_signs(self, white: Array) -> float:
        """Return the mean of Q when each period's sign is random.

        Of the products ``u_s'u_t u_{s-h}'u_{t-h}`` that Q sums, only those with ``s = t`` keep
        their sign. So it is ``sum_h w_h sum_t |u_t|² |u_{t-h}|²``.
        """
        squares = np.einsum("tk,tk->t", white, white)
        return float(self.weights @ [squares[h:] @ squares[:-h] for h in range(1, self.nlags + 1)])


def _centred(errors: Array) -> Array:
    """Return `errors` as ``(N, k)`` with mean zero."""
    return (errors - errors.mean(axis=0)).reshape(len(errors), -1)


def _whitening_covariance(fit: MatrixARFit, centred: Array) -> tuple[Covariance, bool]:
    """Return the covariance to whiten by, and whether it is the separable one.

    As k nears N, whitening by the full covariance would remove any autocorrelation.
    """
    if 2 * fit.width <= fit.nobs and fit.residuals.obstacle is None:
        full = centred.T @ centred / fit.nobs
        if independence(full).min() > DEPENDENT:
            return Covariance(full), False
    return fit.residuals.separable[0], True


def _squared_autocovariances(white: Array, nlags: int) -> Array:
    """Return ``||sum_t u_t u_{t-h}'||²`` for h = 0..nlags, from the smaller Gram matrix."""
    count, k = white.shape
    require_memory(min(count, k) ** 2, "The whiteness test", "Test a shorter stretch with apply()")
    lags = range(nlags + 1)
    if count < k:
        gram = white @ white.T
        return np.array([(gram[h:, h:] * gram[: count - h, : count - h]).sum() for h in lags])
    return np.array([((white[h:].T @ white[: count - h]) ** 2).sum() for h in lags])


def _reference(fit: MatrixARFit, statistic: _Statistic) -> Reference:
    """Choose the reference distribution.

    Under heteroskedasticity it comes from the wild bootstrap. Otherwise it is Satterthwaite's
    chi-squared with the statistic's finite-sample moments, unless by those moments the textbook
    chi-squared test meets Bradley's criterion.
    """
    df = fit.width**2 * statistic.nlags - fit.coefficients.factor_params
    notes = []
    if statistic.separable:
        notes.append(
            f"With {fit.width:,} series and {fit.nobs:,} residuals, they are whitened by their "
            "separable covariance."
        )
    if fit.spec.errors == "t":
        notes.append("The residuals carry the fit's Student-t weights.")
    inefficient = False
    if fit.heteroskedastic:
        cost = statistic.nlags * fit.nobs * fit.width * min(fit.nobs, fit.width)
        repl = int(np.clip(_BOOTSTRAP_COST // cost, *_REPLICATIONS))
        distribution = _wild_bootstrap(fit, statistic, repl)
        notes.append(bootstrap_note(distribution, repl, "of its ratio to its mean over signs"))
        notes.append("Under a common volatility it is conservative.")
    else:
        mean, variance = null_mean_and_variance(
            fit, statistic.white, statistic.gram_norm, statistic.weights, df
        )
        excess = inefficiency(fit, statistic.covariance, statistic.separable)
        inefficient = excess / variance**0.5 > 1
        distribution = satterthwaite(mean, variance, shift=excess)
        if _SIZES[0] <= distribution.sf(stats.chi2.isf(_LEVEL, df)) <= _SIZES[1]:
            distribution = stats.chi2(df)
        else:
            notes.append(
                "The chi-squared limit is inaccurate here, so the p-value is from "
                f"{moments_of(distribution)}: the permutation moments, corrected for estimation."
            )
    caveats = fit.caveats("tests") + _caveats(fit, inefficient)
    return Reference(distribution, df, notes, caveats)


def _wild_bootstrap(fit: MatrixARFit, statistic: _Statistic, repl: int) -> Any:
    """Return the distribution of the statistic over refits to wild bootstrap samples."""
    resampler = Resampler(fit.residuals, WildBootstrap())

    def statistics(seeds: Array) -> list[float]:
        return [statistic.of_refit(errors) for _, errors in resampler.refits(seeds)]

    return bootstrap_distribution(statistics, repl, resampler.batch)


def _caveats(fit: MatrixARFit, inefficient: bool) -> list[str]:
    """Return the chief reason, if there is one, that this test may not hold its level."""
    if fit.report.shrinkage:
        return [
            "Shrinkage leaves some autocorrelation on purpose, so a rejection need not mean that "
            "the model is wrong. To test the model, fit with shrinkage=0."
        ]
    if fit.nobs < _FEWEST_RESIDUALS or is_overfitted(fit):
        if fit.heteroskedastic:
            return ["On so short a sample it rejects too seldom, so only a rejection is reliable."]
        return [
            "Not reliable: on so short a sample it rejects too often. Refit with "
            'cov_type="robust" to bootstrap it.'
        ]
    if _PERIODS_PER_SERIES * fit.width > fit.nobs:
        unexplained = (fit.resid**2).mean(axis=0) / (fit.residuals.sample().variances + 1e-300)
        if np.median(unexplained) < _LEAST_UNEXPLAINED:
            return [
                "Not reliable: on a panel so wide and persistent it rejects too often. Fit and "
                f"test at most {fit.nobs // _PERIODS_PER_SERIES:,} series."
            ]
    if inefficient:
        remedy = "" if fit.spec.method == "mle" else ' It is more accurate after method="mle".'
        return [f"This estimate is far from efficient, so the test rejects too often.{remedy}"]
    return []


def _checked_lags(fit: MatrixARFit, nlags: int | None) -> int:
    if nlags is None:
        nlags = max(fit.order + 1, min(_DEFAULT_LAGS, fit.nobs // 3))
    if not fit.order < whole(nlags, "nlags") <= fit.nobs - 3:
        raise ValueError(
            f"nlags must exceed the lag order ({fit.order}) and be at least 3 below the number of "
            f"residuals ({fit.nobs}), not {nlags}."
        )
    return int(nlags)
