"""The estimates of a panel VAR, with their labels."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import fraction
from .._typing import Array
from ..distributions.normal import critical_value
from ..fitted.panel_fit import PanelFit
from ..panel import Labels
from ..process import implied
from .base import Frame


class PanelEstimates:
    """The members of ``PanelVARResults`` that hold what was estimated."""

    model: Any
    _fit: PanelFit

    @property
    def names(self) -> list[str]:
        """The names of an entity's series."""
        return list(self._fit.sample.names)

    @property
    def coefs(self) -> Array:
        """The lag coefficients ``(p, n, n)``; entry (i, j) is the effect of lagged j on i."""
        return self._fit.polynomial.B.copy()

    @property
    def coefs_exog(self) -> Array:
        """The coefficients of exog, ``(n, q (exog_lags + 1))`` with lag 0 first."""
        return self._fit.params[: self._fit.sample.n_exog].T.copy()

    @property
    def params(self) -> Frame:
        """The coefficients as in VAR: a line for each regressor, a column for each equation."""
        return self._by_equation(self._fit.params)

    @property
    def bse(self) -> Frame:
        """The standard errors of `params`, by the method that `cov_description` names."""
        return self._by_equation(self._fit.stderr)

    stderr = bse

    @property
    def tvalues(self) -> Frame:
        """`params` over their standard errors."""
        return self._by_equation(self._fit.params / self._fit.stderr)

    @property
    def pvalues(self) -> Frame:
        """The two-sided normal p-values of `tvalues`."""
        return self._by_equation(2 * stats.norm.sf(np.abs(self._fit.params / self._fit.stderr)))

    def conf_int(self, alpha: float = 0.05) -> Frame:
        """Return the ``lower`` and ``upper`` bounds, with a line for each (regressor, equation)."""
        margins = critical_value(fraction(alpha, "alpha")) * self._fit.stderr.reshape(-1, 1)
        bounds = self._fit.params.reshape(-1, 1) + margins * [-1, 1]
        return self._labelled(bounds, self._pairs, ["lower", "upper"])

    def cov_params(self) -> Frame:
        """Return the covariance of `params`, flattened line by line as in VAR."""
        return self._labelled(self._fit.covariance, self._pairs, self._pairs)

    @property
    def cov_description(self) -> str:
        """The method of the standard errors, as a paper would name it."""
        return self._fit.covariance_estimator.describe(self._fit.estimator)

    @property
    def sigma_u(self) -> Frame:
        """The errors' covariance ``(n, n)``, with divisor `df_resid`."""
        return self._labelled(self._fit.sigma_u, self._labels.columns, self._labels.columns)

    @property
    def resid(self) -> Frame:
        """The residuals by period and (entity, series), with NaN where a period was not used.

        They begin with the first period that any entity can explain.
        """
        sample = self._fit.sample
        values = np.full(self._fit.data.values.shape, np.nan)
        known = np.where(sample.usable[:, :, None], self._fit.residuals, np.nan)
        values[:, sample.entities] = known.swapaxes(0, 1)
        first = int(sample.periods[0])
        return self._labels.wrap(values[first:], first)

    @property
    def nobs(self) -> int:
        """The number of observations: the entities' periods that are complete with their lags."""
        return self._fit.sample.nobs

    @property
    def df_resid(self) -> int:
        """`nobs` less the effects and the regressors of one equation."""
        return self._fit.sample.df_resid

    @property
    def n_entities(self) -> int:
        """The number of entities that were used."""
        return len(self._fit.sample)

    @property
    def short_entities(self) -> list[Any]:
        """The entities that were left out, for lack of two periods complete with their lags."""
        left_out = np.delete(np.arange(self._labels.shape[0]), self._fit.sample.entities).tolist()
        return (
            list(self._labels.row_axis.labels_at(left_out)) if self._labels.labelled else left_out
        )

    @property
    def entity_effects(self) -> Frame:
        """Each entity's constants ``(N, n)``; NaN for the `short_entities`."""
        values = np.full(self._labels.shape, np.nan)
        values[self._fit.sample.entities] = self._fit.effects[0]
        return self._labelled(values, self._labels.rows, self._labels.columns)

    @property
    def time_effects(self) -> Frame | None:
        """The constants of the periods that were used, with mean zero; None if not fitted."""
        if not self._fit.spec.time_effects:
            return None
        periods = self._fit.sample.periods
        dates = self._labels.timeline.index[periods]
        return self._labelled(self._fit.effects[1][periods], dates, self._labels.columns)

    @property
    def converged(self) -> bool:
        """False if the bias-corrected equations have no root."""
        return self._fit.solved

    @property
    def roots(self) -> Array:
        """The inverses of the companion eigenvalues, largest first; above 1 if stable."""
        return implied.roots(self._fit.polynomial)

    def is_stable(self) -> bool:
        """Say whether the fitted model is stationary."""
        return self._fit.polynomial.is_stable()

    @property
    def _labels(self) -> Labels:
        return self.model._panel.labels

    @property
    def _pairs(self) -> pd.MultiIndex:
        levels = [self._fit.sample.regressor_names, self._labels.columns]
        return pd.MultiIndex.from_product(levels, names=["regressor", "equation"])

    def _by_equation(self, values: Array) -> Frame:
        return self._labelled(values, self._fit.sample.regressor_names, self._labels.columns)

    def _labelled(self, values: Array, index: Any, columns: Any) -> Frame:
        values = np.array(values)
        return pd.DataFrame(values, index, columns) if self._labels.labelled else values
