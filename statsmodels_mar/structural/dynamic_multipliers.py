"""The responses of a panel VAR's series to its regressors.

Notes
-----
A unit rise in a regressor for one period adds its coefficient at lag l to the equation l periods
later, and that propagates like a shock. So the multiplier at horizon h is ``sum_l Psi_{h-l} G_l``.

References
----------
Lütkepohl, H. (2005). New Introduction to Multiple Time Series Analysis. Springer. Section 10.6.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._checks import choice, flag, fraction, warn
from .._typing import Array, BandMethod, Seed
from ..distributions.normal import critical_value
from ..fitted.entity_fit import EntityFit
from ..fitted.panel_fit import PanelFit
from ..panel import Labels
from ..panel.keys import Axis
from ..process.paths import require_steps
from ..resampling.entity_bootstrap import one_row
from ..resampling.replication import Replications
from .response_bands import Band, central_band
from .response_paths import undoes_differences

# The delta method's central differences take this many standard errors each way.
_STEP = 1e-4


class MultiplierPaths:
    """The numbers behind ``Multipliers``; `labels` are those of one entity."""

    def __init__(self, panel: PanelFit, labels: Labels, periods: int, levels: bool) -> None:
        if not labels.regressors:
            raise ValueError("The model has no exog, and so no multipliers. For shocks, use irf().")
        self._panel = panel
        self._fit = EntityFit(panel)
        self._labels = labels
        self._levels = undoes_differences(self._fit, levels)
        self.periods = require_steps(periods, panel.params.size, "periods", 0)
        for caveat in self._fit.caveats("dynamics"):
            warn(caveat)

    def response(
        self, shock: Any, responses: Any = None, *, cumulative: bool = False
    ) -> pd.DataFrame:
        """Return the responses to a unit rise in one regressor.

        Parameters
        ----------
        shock : str or int
            The regressor's name or position.
        responses : optional
            One series or a list of them. All by default.
        cumulative : bool
            Let the rise be permanent, and not last one period.

        Returns
        -------
        DataFrame
            Horizons 0 to `periods` by series.
        """
        return self._frame(self._path(self._panel.params, shock, cumulative), responses)

    def bands(
        self,
        shock: Any,
        responses: Any = None,
        *,
        cumulative: bool = False,
        method: BandMethod = "asymptotic",
        alpha: float = 0.05,
        repl: int = 1000,
        rng: Seed = 0,
        n_jobs: int | None = 1,
        progress: bool = False,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return pointwise confidence bands, laid out as `response`.

        Parameters
        ----------
        shock, responses, cumulative
            As in `response`.
        method : {"asymptotic", "bootstrap"}
            The delta method, or percentiles of refits to resampled entities.
        alpha, repl, rng, n_jobs, progress
            As for the bands of ``irf``.

        Returns
        -------
        lower, upper : DataFrame
        """
        ((lower, upper),) = self._bands(
            shock, cumulative, method, [alpha], repl, rng, n_jobs, progress
        )
        return self._frame(lower, responses), self._frame(upper, responses)

    def _bands(
        self,
        shock: Any,
        cumulative: bool,
        method: str,
        alphas: Sequence[Any],
        repl: int = 1000,
        rng: Seed = 0,
        n_jobs: int | None = 1,
        progress: bool = False,
    ) -> list[Band]:
        alphas = [fraction(alpha, "alpha") for alpha in alphas]
        panel = self._panel
        estimate = self._path(panel.params, shock, cumulative)
        for caveat in self._fit.caveats("tests"):
            warn(caveat)
        if choice(method, "method", ("asymptotic", "bootstrap")) == "bootstrap":
            source = self._fit.draws()
            refits = source.refits(Replications.checked(repl, rng, n_jobs, progress))
            draws = np.array([self._path(x.params, shock, cumulative) for x in refits])
            return [central_band(source.centred(draws, estimate), alpha) for alpha in alphas]
        sizes = _STEP * panel.stderr.ravel()
        slopes = np.zeros((len(sizes), *estimate.shape))
        for slope, step, size in zip(slopes, np.diag(sizes), sizes, strict=True):
            moved = panel.params + np.multiply.outer([1, -1], step.reshape(panel.params.shape))
            ahead, behind = (self._path(params, shock, cumulative) for params in moved)
            slope[:] = (ahead - behind) / (2 * size)
        stderr = np.sqrt(
            np.einsum("ahk,ab,bhk->hk", slopes, panel.covariance, slopes, optimize=True)
        )
        margins = [critical_value(alpha) * stderr for alpha in alphas]
        return [(estimate - margin, estimate + margin) for margin in margins]

    def _position(self, shock: Any) -> int:
        return Axis(self._labels.regressors).locate(shock, "exog")

    def _path(self, params: Array, shock: Any, cumulative: bool) -> Array:
        """Return the responses ``(periods + 1, n)`` under some coefficients."""
        effects = self._panel.exog_effects(params)[: self.periods + 1, self._position(shock), None]
        forcing = np.pad(effects, ((0, self.periods + 1 - len(effects)), (0, 0), (0, 0)))
        path = one_row(self._panel.sample.lag_coefs(params)).run(forcing)
        if self._levels:
            path = self._fit.transformation.integrated(path)
        return path[:, 0].cumsum(axis=0) if flag(cumulative, "cumulative") else path[:, 0]

    def _frame(self, values: Array, responses: Any) -> pd.DataFrame:
        chosen = self._labels.select_series(responses)
        horizons = pd.RangeIndex(len(values), name="horizon")
        return pd.DataFrame(values[:, chosen], horizons, self._labels.series[chosen])
