"""The model: it reads the data, checks the options and runs an estimator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from ._checks import choice, warn, whole
from .dynamics.rolling import rolling_connectedness
from .estimators.em import fit_any
from .estimators.options import DEFAULTS
from .estimators.sizes import require_periods
from .estimators.spec import Spec
from .estimators.trend import count_fixed
from .estimators.unrestricted import naming_series
from .forecasting.automatic.combination import combine, dated_period
from .forecasting.candidates import BENCHMARKS
from .forecasting.origins import backtest
from .inference.fit import Fit
from .inference.likelihood import CRITERIA
from .panel import Panel, read_long, read_panel
from .panel.request import OPTIONS, read_spec, require_positive
from .report.backtests import Backtest
from .report.notes import alarms
from .results import AutoResults, MatrixARResults
from .selection import criteria as selection
from .selection.criteria import OrderSelection, Selection


def _replaced(name: str, instead: str) -> Any:
    """Return a stand-in for an inherited member that has no meaning for this model."""

    def refuse(*arguments: Any, **options: Any) -> NoReturn:
        raise NotImplementedError(f"MatrixAR has no {name}(). Use {instead}.")

    refuse.__name__, refuse.__doc__ = name, f"Not offered; use {instead}."
    return staticmethod(refuse)


class MatrixAR(TimeSeriesModel):
    """The matrix autoregression ``X_t = C + sum_i A_i X_{t-i} B_i' + E_t``.

    Each observation X_t is a table of m rows (say countries) by n columns (say indicators).
    A says how the rows affect each other, and B how the columns do.

    Parameters
    ----------
    endog : array_like, DataFrame or DataArray
        An array ``(T, m, n)``; a frame whose columns have the two levels (row, column); a frame
        indexed by (entity, time) or (time, entity); or an xarray array of three dimensions.
        It is copied, unless it is a ``numpy.memmap``.
    exog : array_like, Series or DataFrame, optional
        ``(T, q)`` regressors common to all series, each series with its own coefficients.
        pandas objects are aligned by their index.
    dates : array_like, optional
        The time of each period of an array.
    freq : str, optional
        The frequency, where the dates do not settle it.
    missing : {"raise", "impute", "drop", "drop-rows"}
        "impute" keeps holes, late starts, ragged ends and skipped periods, and fits by EM.
        "drop" trims incomplete periods at the two ends; one inside is still an error.
        "drop-rows" leaves out each row that has a hole.

    Warns
    -----
    ValueWarning
        If a number, such as -999, looks like a code for a missing value.

    Attributes
    ----------
    endog : ndarray
        The flat series ``(T, m n)``, in row-major order.
    exog : ndarray or None

    Examples
    --------
    >>> from statsmodels_mar import MatrixAR, datasets
    >>> results = MatrixAR(datasets.load_pwt(levels=True)).fit(1, "mle", log=True, diff=1)
    >>> results.forecast(4).shape
    (4, 28)
    """

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        dates: Any = None,
        freq: Any = None,
        missing: str = "raise",
    ) -> None:
        panel = read_panel(endog, exog, dates, freq, missing)
        panel.check_series()
        self._attach(panel, True)

    @classmethod
    def from_long(
        cls,
        data: pd.DataFrame,
        time: Any,
        rows: Any,
        columns: Any = None,
        values: Any = None,
        exog: Any = None,
        freq: Any = None,
        missing: str = "raise",
    ) -> MatrixAR:
        """Build the model from a frame with one line for each entity and period.

        Parameters
        ----------
        data : DataFrame
        time, rows : str
            The columns that hold the period and the entity. `time` may list a year's column
            with those of a half, a quarter, a month, a week, or a month and a day.
        columns : str, optional
            The column that names the variable, if each line holds just one value.
        values : str or list of str, optional
            The variables, by default the remaining numeric columns; or, with `columns`, the one
            column of values.
        exog : str, list of str, Series or DataFrame, optional
            Columns of `data` that are the same for all entities, or data indexed by time.
        freq, missing
            As in `MatrixAR`.

        Returns
        -------
        MatrixAR
            Labels keep their order of first appearance, and time is sorted.
        """
        panel = read_long(data, time, rows, columns, values, exog, freq, missing)
        panel.check_series()
        return cls._from_panel(panel)

    from_formula = _replaced("from_formula", "MatrixAR.from_long(data, time, rows)")
    predict = _replaced("predict", "fit().predict() or fit().forecast()")
    loglike = _replaced("loglike", "fit().llf, or fit().apply(data).llf for other data")
    score = _replaced("score", "fit().cov_params() or fit().wald_test() for inference")
    hessian = _replaced("hessian", "fit().cov_params()")
    information = _replaced("information", "fit().cov_params()")

    def __repr__(self) -> str:
        labels = self._panel.labels
        return "<MatrixAR: {} periods of {} x {}>".format(labels.n_periods, *labels.shape)

    @property
    def endog_names(self) -> list[str]:
        """The series' names, as ``row_column``."""
        return list(self._panel.labels.names)

    @property
    def exog_names(self) -> list[str] | None:
        """The names of exog."""
        return self._panel.labels.exog_names or None

    def to_frame(self) -> pd.DataFrame:
        """Return the data as a wide frame of time by (row, column), to hand to ``VAR``."""
        return self._data.to_frame()

    def fit(
        self,
        maxlags: int | Sequence[int] | None = None,
        method: str = "lse",
        ic: str | None = None,
        trend: str = "c",
        *,
        standardize: bool = False,
        enforce_stationarity: bool | None = None,
        covariance: str | None = None,
        shrinkage: float | str = 0.0,
        rank: tuple[int, int] | None = None,
        terms: int = 1,
        n_starts: int | None = None,
        maxiter: int = DEFAULTS.maxiter,
        tol: float = DEFAULTS.tol,
        log: Any = False,
        diff: int | Mapping[Any, int] = 0,
        seasonal: bool | str = False,
        period: int | None = None,
        pattern: tuple[Any, Any] = ("full", "full"),
        errors: str = "normal",
        cov_type: str = "nonrobust",
        discount: float = 1.0,
        coint_rank: tuple[int, int] | None = None,
    ) -> MatrixARResults:
        """Estimate the model. The same data and options always give the same result.

        Parameters
        ----------
        maxlags : int or list of int, optional
            The lag order, one by default, or the only lags to use, as in ``[1, 2, 12]``. With
            `ic`, the most that is tried.
        method : str
            "lse" (least squares), "yw" (Yule-Walker), "burg" (which assumes time
            reversibility), "mle" (separable Gaussian likelihood), "nuttall-strand" (Burg
            without that assumption), or "proj", "proj-yw", "proj-burg" (the Kronecker product
            nearest to a VAR fitted by OLS, Yule-Walker or Burg).
        ic : {"aic", "bic", "hqic", "fpe"}, optional
            Choose the order by this criterion, as `select_order` does.
        trend : {"n", "c", "ct", "ctt"}
            None, a constant, or also a linear or quadratic trend, for each series.
        standardize : bool
            Scale rows and columns for the fit, so that large series do not outweigh small
            ones. Results are in the data's units.
        enforce_stationarity : bool, optional
            Pull an explosive estimate back to spectral radius 0.999. By default on for "yw",
            "burg" and "nuttall-strand".
        covariance : {"full", "separable", "shrunk"}, optional
            The form of `sigma_u`, and so of the likelihood, forecast intervals and shocks. Without
            holes it does not change the coefficients. By default full, but separable for "mle"
            and where the full one is singular or very large, and shrunk where there are holes.
            "shrunk" mixes the two and the diagonal, with weights chosen by validation.
        shrinkage : float or "auto"
            Pull A and B towards multiples of the identity, for short panels. Useful strengths
            are 0.3 to 300; "auto" picks one by validation. For "lse" and "mle". It is "auto"
            unasked if holes leave a row with few periods for its effects; the summary says so.
        rank : tuple of int, optional
            The ranks of A and of B, at one lag. For "lse" and "mle".
        terms : int
            The number of Kronecker products at each lag. For "lse", "mle" and the projections.
            Only one of `shrinkage`, `rank` and `terms` can be used at a time.
        n_starts : int, optional
            The number of starts in the search for the best minimum. By default 4, and 64 if
            those disagree; up to 192 on short panels, and fewer on very large ones.
        maxiter : int
            The most iterations for one start, and of EM.
        tol : float
            Stop when an iteration changes the fitted values by less than this share. On a
            panel of 20 x 20 or more, a lag that fits only noise is settled more roughly.
        log : bool or list of columns
            Model the logarithms of all columns, or of these.
        diff : int or dict
            Model first or second differences, of all columns or as ``{column: order}``. `trend`
            and exog enter the differenced equation as they are, so "c" is a drift. Predictions
            are in the data's units; coefficients, residuals and tests describe what is modelled.
        seasonal : bool or "diff"
            True adds seasonal dummies for each series; "diff" takes a seasonal difference.
        period : int, optional
            The length of a season. By default from the dates: 4 for quarters, 12 for months, 52
            for weeks, a week for days and a day for hours.
        pattern : pair
            What A and B may be, for "lse" and "mle". Each is "full", "diagonal", "identity" (a
            multiple of it), "common" (that plus a multiple of the mean), a boolean matrix of the
            free entries, or a list of known matrices whose weights are estimated. Frames are
            aligned by label. ``("identity", "full")`` is the pooled panel VAR.
        errors : {"normal", "t"}
            Student-t errors weigh wild periods down. For "lse" and "mle".
        cov_type : {"nonrobust", "robust"}
            "robust" makes every standard error, test and band hold when volatility changes. It
            does not change the coefficients.
        discount : float
            Weigh each period by this much of the next, so that the coefficients follow slow
            change; 0.98 halves the weight in 34 periods. For "lse" and "mle".
        coint_rank : tuple of int, optional
            With ``diff=1``, add an error-correction term whose A and B have these ranks; (0, 0)
            adds none. `maxlags` then counts the lagged differences, and may be 0. For "lse" and
            "mle".

        Returns
        -------
        MatrixARResults

        Warns
        -----
        ConvergenceWarning
            If `maxiter` is reached.
        ValueWarning
            If rows or columns are collinear, or scales differ by over a million.
        """
        spec = read_spec(
            self._panel.labels,
            maxlags,
            method,
            trend,
            standardize=standardize,
            enforce_stationarity=enforce_stationarity,
            covariance=covariance,
            shrinkage=shrinkage,
            rank=rank,
            terms=terms,
            n_starts=n_starts,
            maxiter=maxiter,
            tol=tol,
            log=log,
            diff=diff,
            seasonal=seasonal,
            period=period,
            pattern=pattern,
            errors=errors,
            cov_type=cov_type,
            discount=discount,
            coint_rank=coint_rank,
        )
        if ic is not None:
            choice(ic, "ic", CRITERIA)
            orders = self._select(
                selection.select_order, spec, None if maxlags is None else spec.lags
            )
            spec = spec.with_order(orders.selected_orders[ic])
        return self._fit(spec)

    def fit_auto(
        self, steps: int | None = None, *, n_jobs: int = 1, progress: bool = False
    ) -> AutoResults:
        """Build a forecaster, with every choice made from the sample.

        About a dozen pooled models, which differ in logarithms, differences, seasons and lags, are
        tried from rolling origins, and weighted for each column by their errors. The cost is
        linear in the rows.

        Parameters
        ----------
        steps : int, optional
            Tune for horizons 1 to `steps`. By default a season, but from 3 to 12 periods.
        n_jobs : int
            The number of joblib workers. It does not change the result.
        progress : bool
            Show a progress bar.

        Returns
        -------
        AutoResults
        """
        panel, steps = self._data, None if steps is None else whole(steps, "steps")
        data = panel.values, panel.exog, panel.labels.exog_names
        with naming_series(lambda: self.endog_names):
            combination = combine(*data, dated_period(panel.labels), steps, n_jobs, progress)
        return AutoResults(combination, panel.labels, panel.notes)

    def select_order(
        self,
        maxlags: int | Sequence[int] | None = None,
        trend: str = "c",
        method: str = "lse",
        **options: Any,
    ) -> OrderSelection:
        """Score each lag order on one sample and under one covariance structure.

        Parameters
        ----------
        maxlags : int or list of int, optional
            The largest order; with a list, order p means its lags up to p. By default VAR's
            rule of thumb, lowered on a short sample.
        trend, method, **options
            As in `fit`.

        Returns
        -------
        statsmodels.tsa.vector_ar.var_model.LagOrderResults
            With the members of `Selection`.
        """
        spec = self._spec(maxlags, method, trend, options)
        return self._select(selection.select_order, spec, None if maxlags is None else spec.lags)

    def select_rank(
        self,
        maxrank: tuple[int, int] | None = None,
        trend: str = "c",
        method: str = "lse",
        **options: Any,
    ) -> Selection:
        """Score each pair of ranks of A and B, at one lag.

        Parameters
        ----------
        maxrank : tuple of int, optional
            The largest ranks. By default full rank, but at most 10 each.
        trend, method, **options
            As in `fit`.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the pair to pass as ``fit(rank=...)``.
        """
        m, n = self._panel.labels.shape
        most = (min(m, 10), min(n, 10)) if maxrank is None else maxrank
        return self._select(selection.select_rank, self._spec(1, method, trend, options, rank=most))

    def select_terms(
        self,
        maxterms: int | None = None,
        lags: int = 1,
        trend: str = "c",
        method: str = "lse",
        **options: Any,
    ) -> Selection:
        """Score each number of Kronecker terms per lag.

        Parameters
        ----------
        maxterms : int, optional
            The largest number. By default 4, or fewer on a short sample.
        lags : int
        trend, method, **options
            As in `fit`.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the number to pass as ``fit(terms=...)``.
        """
        most = min(2, *self._panel.labels.shape) if maxterms is None else maxterms
        spec = self._spec(lags, method, trend, options, terms=most)
        return self._select(selection.select_terms, spec, maxterms)

    def select_coint_rank(self, maxlags: int = 1, **options: Any) -> Selection:
        """Score each pair of cointegration ranks, up to 10 each, and (0, 0) for none.

        Parameters
        ----------
        maxlags : int
            The number of lagged differences.
        **options
            As in `fit`, with ``diff=1`` understood.

        Returns
        -------
        Selection
            Its ``bic``, for example, is the pair to pass as ``fit(diff=1, coint_rank=...)``.
        """
        method, trend = options.pop("method", "lse"), options.pop("trend", "c")
        most = tuple(min(d, 10) for d in self._panel.labels.shape)
        spec = self._spec(maxlags, method, trend, {"diff": 1} | options, coint_rank=most)
        return self._select(selection.select_coint_rank, spec)

    def backtest(
        self,
        models: Mapping[str, Mapping[str, Any] | str] | None = None,
        start: Any = 0.7,
        steps: int = 1,
        window: int | None = None,
        benchmarks: Sequence[str] = BENCHMARKS,
        n_jobs: int = 1,
        progress: bool = False,
    ) -> Backtest:
        """Refit at each period from `start` on, and score the forecasts against the data.

        Nothing after an origin reaches its fit. Future values of exog are taken as known.

        Parameters
        ----------
        models : dict, optional
            Labels mapped to keywords of `fit`, as in ``{"burg": {"method": "burg"}}``, or to
            "auto" for `fit_auto`, which then chooses anew at each origin.
            By default one model with the default options.
        start : float, int or label
            The share of the periods in the first fit, or the first period to forecast.
        steps : int
            Forecast horizons 1 to `steps`.
        window : int, optional
            Fit on this many periods only. By default the window expands.
        benchmarks : sequence of {"var", "ar", "mean", "naive", "seasonal-naive"}
            A VAR, a separate autoregression for each series, the mean, the last value and the
            last value of the same season. The first two take the first model's transformation,
            deterministic terms and lags (one lag if it uses ``ic``).
        n_jobs : int
            The number of joblib workers. It does not change the result.
        progress : bool
            Show a progress bar.

        Returns
        -------
        Backtest
            A fit that fails is listed in its ``failures``, and the rest go on.
        """
        return backtest(
            Backtest, self._data, models, start, steps, window, benchmarks, n_jobs, progress
        )

    def rolling_connectedness(
        self,
        window: int,
        horizon: int = 10,
        by: str = "row",
        *,
        kind: str = "generalized",
        n_jobs: int = 1,
        progress: bool = False,
        **options: Any,
    ) -> pd.DataFrame:
        """Return Diebold and Yilmaz's spillover index through time, from a fit to each window.

        Parameters
        ----------
        window : int
            The periods of data in each fit, those that lags and differences use up included.
        horizon, kind
            As in `MatrixARResults.connectedness`.
        by : {"row", "column", "series"}
            Between what the spillovers run.
        n_jobs : int
            The number of joblib workers. It does not change the result.
        progress : bool
            Show a progress bar.
        **options
            Keywords of `fit`, such as ``maxlags`` and ``diff``.

        Returns
        -------
        DataFrame
            Indexed by each window's last period: the ``total``, then each label's net spillover,
            in percent.

        Warns
        -----
        ValueWarning
            If some windows are explosive, or cannot be fitted and so are NaN.
        """
        data = self._data
        return rolling_connectedness(data, window, horizon, by, kind, n_jobs, progress, options)

    @classmethod
    def _from_panel(cls, panel: Panel, has_data: bool = True) -> MatrixAR:
        model = cls.__new__(cls)
        model._attach(panel, has_data)
        return model

    def _attach(self, panel: Panel, has_data: bool) -> None:
        self._panel, (m, n) = panel, panel.labels.shape
        # statsmodels is handed a stand-in, since it would squeeze, convert and scan the data.
        super().__init__(np.zeros((2, 2)), missing="none", hasconst=False)
        self.endog = panel.values.reshape(-1, m * n) if has_data else None
        self.exog = panel.exog
        self.data.endog = self.data.orig_endog = self.endog
        self.data.exog = self.data.orig_exog = self.exog
        if panel.labels.labelled:
            index = self._index
            if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
                self.data.dates, self.data.freq = index, index.freqstr

    @property
    def _index(self) -> pd.Index:
        return self._panel.labels.time_index(0, self._panel.labels.n_periods)

    def _init_dates(self, dates: Any = None, freq: Any = None) -> None:
        """Leave the dates to the panel, which reads more kinds than statsmodels does."""
        self.data.dates = self.data.freq = None

    @property
    def _data(self) -> Panel:
        if self.endog is None:
            raise ValueError("This model's data were removed. Build a new MatrixAR from them.")
        return self._panel

    def _spec(
        self, lags: Any, method: str, trend: str, options: dict[str, Any], **fixed: Any
    ) -> Spec:
        for name in options:
            choice(name, "Each option", [x for x in OPTIONS if x not in fixed])
        return read_spec(self._panel.labels, lags, method, trend, **options, **fixed)

    def _checked(self, spec: Spec) -> Panel:
        """Return the data, if they allow the transformation of `spec`."""
        panel, transformation = self._data, spec.transformation
        require_positive(transformation, panel.values, panel.labels)
        if transformation.lost >= len(panel.values):
            n_fixed, length = count_fixed(spec.trend, panel.exog), len(panel.values)
            require_periods(spec, panel.labels.shape, n_fixed, length - transformation.lost)
        return panel

    def _select(self, select: Any, spec: Spec, *limit: int | None) -> Any:
        panel = self._checked(spec)
        series = spec.transformation.apply(panel.values, panel.exog)
        with naming_series(lambda: self.endog_names):
            result = select(*series, spec, *limit, panel.labels.exog_names)
        if result._unconverged:
            warn(result._warning(), ConvergenceWarning)
        return result

    def _fit(self, spec: Spec) -> MatrixARResults:
        panel = self._checked(spec)
        with naming_series(lambda: self.endog_names):
            names, impute = panel.labels.exog_names, panel.labels.impute
            coefficients = fit_any(panel.values, panel.exog, spec, names, impute)
        fit = Fit(coefficients, panel.values, panel.exog)
        if spec.covariance == "full":
            # Asked for by name, a singular covariance is refused now and not at first use.
            _ = fit.noise
        for category, message in alarms(fit, panel.labels):
            warn(message, category)
        return MatrixARResults(self, fit)
