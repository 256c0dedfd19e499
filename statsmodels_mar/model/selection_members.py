"""The model's members that choose a lag order, ranks or terms by information criteria."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._checks import choice, flag, warn
from .._parallel import progress_bars
from .._typing import Method, TrendName
from ..estimators.series_errors import naming_series
from ..options.arguments import OPTIONS
from ..panel.fit_options import read_spec
from ..selection import criteria as selection
from ..selection.criteria import OrderSelection, Selection
from ..spec.specification import Spec
from .panel_model import PanelModel

# The largest rank of A or of B that is tried by default.
_MOST_RANK = 10

_Scores = TypeVar("_Scores", bound=Selection)


class SelectionMembers(PanelModel):
    """Choices by information criteria."""

    def select_order(
        self,
        maxlags: int | Sequence[int] | None = None,
        trend: TrendName = "c",
        method: Method = "lse",
        *,
        corrected: bool = True,
        progress: bool = False,
        **options: Any,
    ) -> OrderSelection:
        """Score each lag order on one sample and under one covariance structure.

        Parameters
        ----------
        maxlags : int or list of int, optional
            The largest order; with a list, order p means its lags up to p. By default VAR's
            rule of thumb, lowered on a short sample.
        corrected : bool
            A redundant Kronecker product overfits by more than its parameters suggest, so by
            default the penalties allow for that. False gives the textbook criteria, which are each
            fit's own on the common sample.
        progress : bool
            Show a progress bar.
        trend, method, **options
            As in `fit`.

        Returns
        -------
        statsmodels.tsa.vector_ar.var_model.LagOrderResults
            With the members of `Selection`.
        """
        spec = self._read_options(maxlags, method, trend, options)
        with progress_bars(progress):
            return self._score_orders(spec, maxlags, corrected)

    def select_rank(
        self,
        maxrank: tuple[int, int] | None = None,
        trend: TrendName = "c",
        method: Method = "lse",
        *,
        corrected: bool = True,
        progress: bool = False,
        **options: Any,
    ) -> Selection:
        """Score each pair of ranks of A and B, at one lag.

        Parameters
        ----------
        maxrank : tuple of int, optional
            The largest ranks. By default full rank, but at most 10 each.
        corrected, progress : bool
            As in `select_order`.
        trend, method, **options
            As in `fit`.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the pair to pass as ``fit(rank=...)``.
        """
        ranks = self._default_ranks if maxrank is None else maxrank
        spec = self._read_options(1, method, trend, options, rank=ranks)
        with progress_bars(progress):
            return self._select(selection.select_rank, spec, corrected)

    def select_terms(
        self,
        maxterms: int | None = None,
        lags: int = 1,
        trend: TrendName = "c",
        method: Method = "lse",
        *,
        corrected: bool = True,
        progress: bool = False,
        **options: Any,
    ) -> Selection:
        """Score each number of Kronecker terms per lag.

        Parameters
        ----------
        maxterms : int, optional
            The largest number. By default 4, or fewer on a short sample.
        lags : int
        corrected, progress : bool
            As in `select_order`.
        trend, method, **options
            As in `fit`.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the number to pass as ``fit(terms=...)``.
        """
        # By default the other options are checked against two terms, if the panel allows two.
        terms = min(2, *self._panel.labels.shape) if maxterms is None else maxterms
        spec = self._read_options(lags, method, trend, options, terms=terms)
        with progress_bars(progress):
            return self._select(selection.select_terms, spec, corrected, maxterms)

    def select_coint_rank(
        self, maxlags: int = 1, *, corrected: bool = True, progress: bool = False, **options: Any
    ) -> Selection:
        """Score each pair of cointegration ranks, up to 10 each, and (0, 0) for none.

        Parameters
        ----------
        maxlags : int
            The number of lagged differences.
        corrected, progress : bool
            As in `select_order`.
        **options
            As in `fit`, with ``diff=1`` understood.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the pair to pass as ``fit(diff=1, coint_rank=...)``.
        """
        method = options.pop("method", "lse")
        trend = options.pop("trend", "c")
        options.setdefault("diff", 1)
        spec = self._read_options(maxlags, method, trend, options, coint_rank=self._default_ranks)
        with progress_bars(progress):
            return self._select(selection.select_coint_rank, spec, corrected)

    @property
    def _default_ranks(self) -> tuple[int, int]:
        m, n = self._panel.labels.shape
        return min(m, _MOST_RANK), min(n, _MOST_RANK)

    def _read_options(
        self, lags: Any, method: str, trend: str, options: dict[str, Any], **searched: Any
    ) -> Spec:
        """Return the checked options. The user may not set the one that is `searched` over."""
        for name in options:
            choice(name, "Each option", [x for x in OPTIONS if x not in searched])
        return read_spec(self._panel.labels, lags, method, trend, **options, **searched)

    def _score_orders(self, spec: Spec, maxlags: Any, corrected: bool = True) -> OrderSelection:
        """Score the orders up to that of `spec`, or up to the default if `maxlags` is None."""
        limit = None if maxlags is None else spec.lags
        return self._select(selection.select_order, spec, corrected, limit)

    def _select(
        self, select: Callable[..., _Scores], spec: Spec, corrected: bool, *limit: int | None
    ) -> _Scores:
        """Run `select` on the transformed data, and warn of fits that did not converge."""
        data = self._arrays_for(spec).transformed(spec.transformation)
        with naming_series(lambda: self.endog_names):
            scores = select(data, spec, *limit, flag(corrected, "corrected"))
        if scores._unconverged:
            warn(scores._warning(), ConvergenceWarning)
        return scores
