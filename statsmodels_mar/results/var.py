"""The unrestricted VAR, by the methods that statsmodels lacks."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._checks import choice, whole
from .._pickling import Part, Picklable
from .._tables import Displayed, Table, facts, number
from .._typing import Array, TrendName, VarMethod
from ..design.data import Data
from ..estimators.series_errors import naming_series
from ..estimators.unrestricted import estimate_var
from ..fitted.matrix_ar_fit import MatrixARFit
from ..forecasting.forecasts import forecast
from ..panel import Panel, read_panel
from ..spec.specification import Spec
from ..spec.trend import TRENDS, Trend
from ..storage.pickles import FIT, LABELS


class VectorARResults(Displayed, Picklable, pickled_as="VectorARResults"):
    """An unrestricted VAR, from `fit_var`. Series come out in the form they went in.

    Attributes
    ----------
    coefs : ndarray
        ``(p, k, k)``, with a panel's series in row-major order.
    intercept : ndarray
        ``(k,)``.
    method : str
    k_ar, neqs, nobs : int
    """

    _pickled_parts = (FIT, LABELS, Part("plain", "_plain"))

    def __init__(self, fit: MatrixARFit, panel: Panel, method: str, plain: bool) -> None:
        self._fit = fit
        self._labels = panel.labels
        #: Whether the data were a plain table of series, with no rows and columns.
        self._plain = plain
        self.method = method
        self.coefs = fit.polynomial.A.copy()
        self.intercept = fit.intercept.ravel().copy()
        self.k_ar = fit.order
        self.neqs = fit.width
        self.nobs = fit.nobs

    def _display(self) -> Table:
        fit = self._fit
        lines = {
            "Trend": fit.trend.name,
            "Observations": f"{self.nobs:,}",
            "Parameters": f"{fit.coefficients.n_params:,}",
            "Spectral radius": number(fit.polynomial.radius),
        }
        title = f"VectorARResults: {self.neqs} series, {self.k_ar} lag(s), {self.method}"
        return facts(title, lines, ["The estimates are in coefs; compare() scores them."])

    @property
    def resid(self) -> Array | pd.DataFrame:
        """The one-step errors, from period p + 1 on."""
        return self._wrap(self._fit.resid.copy(), self.k_ar)

    @property
    def fittedvalues(self) -> Array | pd.DataFrame:
        """The one-step predictions, from period p + 1 on."""
        return self._wrap(self._fit.coefficients.predicted(self._fit.past.data), self.k_ar)

    @property
    def sigma_u(self) -> Array:
        """The residual covariance ``(k, k)``, corrected for degrees of freedom."""
        return self._fit.residuals.covariance * (self.nobs / self._fit.df_resid)

    def is_stable(self) -> bool:
        """Say whether the fitted VAR is stationary."""
        return self._fit.polynomial.is_stable()

    def forecast(self, steps: int = 1) -> Array | pd.DataFrame:
        """Forecast the `steps` periods after the sample."""
        prediction = forecast(self._fit, self._labels, steps, exog=None)
        return self._wrap(prediction._mean, self._fit.past.length)

    def _wrap(self, values: Array, start: int) -> Array | pd.DataFrame:
        """Give `values`, which begin at position `start`, the form that the data had."""
        wrapped = self._labels.wrap(values.reshape(-1, *self._labels.shape), start)
        if not self._plain:
            return wrapped
        if isinstance(wrapped, pd.DataFrame):
            return wrapped.droplevel(1, axis=1)
        return wrapped[..., 0]


def fit_var(
    endog: Any, lags: int = 1, method: VarMethod = "yw", trend: TrendName = "c"
) -> VectorARResults:
    """Fit an unrestricted VAR by Yule-Walker or by Burg's method.

    Parameters
    ----------
    endog : array_like or DataFrame
        ``(T, k)``, or a panel in any form that `MatrixAR` takes.
    lags : int
    method : {"yw", "burg"}
        "burg" is the Nuttall-Strand lattice. Both give a stationary VAR.
    trend : {"n", "c", "ct", "ctt"}
        What is removed before fitting.

    Returns
    -------
    VectorARResults
    """
    plain = _is_plain(endog)
    panel = read_panel(_as_one_column(endog) if plain else endog)
    panel.check_series()
    data = Data(panel.values.reshape(len(panel.values), -1, 1))
    spec = Spec(whole(lags, "lags"), trend=Trend(choice(trend, "trend", TRENDS)))
    choice(method, "method", ("yw", "burg"))
    with naming_series(lambda: panel.labels.names):
        coefficients = estimate_var(data, spec, method)
    return VectorARResults(MatrixARFit(coefficients, data), panel, method, plain)


def _is_plain(endog: Any) -> bool:
    """Say whether `endog` is a ``(T, k)`` table of series, and not a panel."""
    if isinstance(endog, pd.DataFrame):
        return endog.columns.nlevels == endog.index.nlevels == 1
    return np.ndim(endog) == 2


def _as_one_column(endog: Any) -> Any:
    """Return a ``(T, k)`` table as a panel of k rows and one column."""
    if isinstance(endog, pd.DataFrame):
        return pd.concat({"value": endog}, axis=1).swaplevel(axis=1)
    return np.asanyarray(endog)[:, :, None]
