"""The results' tests of the residuals, of the model's form and of causality."""

from __future__ import annotations

from typing import Any

from .._checks import choice, flag, fraction
from .._parallel import progress_bars
from .._typing import CausalityKind, Grouping
from ..diagnostics.granger_causality import causality
from ..diagnostics.kronecker_wald import kronecker
from ..diagnostics.mardia import MardiaTest, residual_normality
from ..diagnostics.portmanteau import whiteness
from ..diagnostics.result import HypothesisTest
from ..diagnostics.time_reversibility import reversibility
from ..estimators.series_errors import naming_series
from ..panel.causality_labels import causality_sets
from .base import ResultsBase


class DiagnosticMembers(ResultsBase):
    """The members of ``MatrixARResults`` that test a hypothesis about the fit."""

    def test_normality(self, signif: float = 0.05) -> MardiaTest:
        """Test the residuals for multivariate normality with `mardia`.

        Parameters
        ----------
        signif : float
            The level for the stated conclusion.

        Returns
        -------
        MardiaTest

        Notes
        -----
        With too many series for that, the residuals are whitened by their separable covariance
        and their rows or columns pooled, and the result's notes say so.
        """
        return residual_normality(self._fit, fraction(signif, "signif"))

    def test_whiteness(
        self,
        nlags: int | None = None,
        signif: float = 0.05,
        adjusted: bool = False,
        *,
        progress: bool = False,
    ) -> HypothesisTest:
        """Test the residuals for autocorrelation with the portmanteau statistic.

        Parameters
        ----------
        nlags : int, optional
            The lags tested, more than the model's. By default 10, or fewer on a short sample.
        signif : float
            The level for the critical value and the conclusion.
        adjusted : bool
            Weight lag h by ``nobs / (nobs - h)``.
        progress : bool
            Show a progress bar for a bootstrap.

        Returns
        -------
        HypothesisTest

        Notes
        -----
        The degrees of freedom are ``neqs² nlags`` less the free parameters of A and B. Where
        the chi-squared distribution would be inaccurate, the p-value uses the statistic's
        finite-sample moments. With ``cov_type="robust"`` it comes from a wild bootstrap. With more
        series than half the observations, the residuals are whitened by their separable covariance.

        References
        ----------
        Hosking, J. R. M. (1980). The multivariate portmanteau statistic. Journal of the American
        Statistical Association.
        """
        signif = fraction(signif, "signif")
        with progress_bars(progress):
            return whiteness(self._fit, nlags, signif, flag(adjusted, "adjusted"))

    def test_kronecker(self, signif: float = 0.05, *, progress: bool = False) -> HypothesisTest:
        """Test the model's form, with its ``rank`` or ``terms``, against an unrestricted VAR.

        Parameters
        ----------
        signif : float
            The level for the critical value and the conclusion.
        progress : bool
            Show a progress bar for the bootstrap.

        Returns
        -------
        HypothesisTest

        Notes
        -----
        The statistic is the least Wald distance from the VAR's estimate to that form, so it does
        not depend on `method`. It needs more than ``(p + 1) neqs`` observations. The
        p-value comes from a wild bootstrap, whatever `cov_type` is, unless the sample is so long
        that the chi-squared limit is accurate.
        """
        with naming_series(lambda: self._labels.names), progress_bars(progress):
            return kronecker(self._fit, fraction(signif, "signif"))

    def test_reversibility(self, nlags: int | None = None, signif: float = 0.05) -> HypothesisTest:
        """Test whether the data's autocovariances are symmetric, as ``method="burg"`` assumes.

        Parameters
        ----------
        nlags : int, optional
            The lags tested. By default the model's.
        signif : float
            The level for the critical value and the conclusion.

        Returns
        -------
        HypothesisTest
        """
        return reversibility(self._fit, nlags, fraction(signif, "signif"))

    def test_causality(
        self,
        caused: Any,
        causing: Any = None,
        kind: CausalityKind = "f",
        signif: float = 0.05,
        *,
        by: Grouping | None = None,
    ) -> HypothesisTest:
        """Test for Granger causality between series, whole rows or whole columns.

        Parameters
        ----------
        caused, causing : label or list of labels
            Row labels, column labels, or series as (row, column) pairs, names or flat
            positions. By default `causing` is all the others.
        kind : {"f", "wald"}
            The Wald statistic and its chi-squared distribution, or VAR's F form of it. With a
            robust covariance the F form is Hotelling's T², on Satterthwaite's degrees of freedom.
        signif : float
            The level for the critical value and the conclusion.
        by : {"series", "row", "column"}, optional
            What the labels are. By default, whatever `caused` names.

        Returns
        -------
        HypothesisTest

        Notes
        -----
        One series' effect on another is an entry of A times an entry of B, so it is zero if
        either is. A single pair of series gets the delta method of `implied_effects`. For larger
        sets, the null is rejected only if every way for it to hold is rejected.

        References
        ----------
        Granger, C. W. J. (1969). Investigating causal relations by econometric models and
        cross-spectral methods. Econometrica.

        Berger, R. L. (1982). Multiparameter hypothesis testing and acceptance sampling.
        Technometrics.
        """
        sets = causality_sets(self._labels, caused, causing, by)
        statistic = choice(str(kind).lower(), "kind", ("f", "wald"))
        return causality(self._fit, *sets, statistic, fraction(signif, "signif"))
