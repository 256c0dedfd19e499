"""Responses to shocks, moments and simulation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from .._typing import Array, Seed
from ..forecasting.simulation import average_level, simulate
from ..linalg.covariance import require_dense
from ..process import implied
from ..report.shocks import Connectedness, ImpulseResponses, VarianceDecomposition
from .base import Frame, ResultsBase

if TYPE_CHECKING:
    pass


class PropagationMembers(ResultsBase):
    """One group of the members of ``MatrixARResults``."""

    def irf(self, periods: int = 10, *, levels: bool = False) -> ImpulseResponses:
        """Return the impulse responses at horizons 0 to `periods`.

        They are those of the transformed series. `levels` undoes its differences, but not its
        logarithms, so a logged column responds in proportions.
        """
        return ImpulseResponses(self._fit, self._labels, periods, levels)

    def fevd(
        self, periods: int = 10, *, kind: str = "orthogonal", levels: bool = False
    ) -> VarianceDecomposition:
        """Decompose the forecast error variance at horizons 1 to `periods`.

        Parameters
        ----------
        periods : int
        kind : {"orthogonal", "generalized"}
            Orthogonal shocks depend on the order of the series; generalized ones do not.
        levels : bool
            Undo the differences, as in `irf`.
        """
        return VarianceDecomposition(self._fit, self._labels, periods, kind, levels)

    def connectedness(self, horizon: int = 10, *, kind: str = "generalized") -> Connectedness:
        """Return Diebold and Yilmaz's spillover tables, from `fevd` at one `horizon`."""
        return Connectedness(self._fit, self._labels, horizon, kind)

    def ma_rep(self, maxn: int = 10) -> Array:
        """Return the moving-average matrices at lags 0 to `maxn`, ``(maxn + 1, mn, mn)``."""
        return implied.ma_rep(self._fit.polynomial, maxn)

    def long_run_effects(self) -> Array:
        """Return the sum of all the moving-average matrices, ``(mn, mn)``."""
        return implied.long_run_effects(self._fit.polynomial)

    def acf(self, nlags: int | None = None) -> Array:
        """Return the model's autocovariances at lags 0 to `nlags` (default p), as in VAR."""
        require_dense(self.neqs)
        return implied.autocovariances(self._fit.polynomial, self._fit.noise.unbiased, nlags)

    def mean(self) -> Frame:
        """Return the transformed series' mean ``(m, n)``, with trend and exog at their averages."""
        level, labels = average_level(self._fit), self._labels
        return pd.DataFrame(level, labels.rows, labels.columns) if labels.labelled else level

    def simulate(
        self, steps: int | None = None, rng: Seed = None, *, exog: Any = None, initial: Any = None
    ) -> Frame:
        """Draw a new sample from the fitted model in the data's units, with Gaussian errors.

        Parameters
        ----------
        steps : int, optional
            Its length, counted from the data's first period. By default the data's length.
        rng : int or numpy.random.Generator, optional
        exog : array_like, optional
            ``(steps, q)``, taken in order. By default the data's own.
        initial : array_like or DataFrame, optional
            The periods before it, as many as a forecast needs, as an array or labelled as the
            data. By default it starts in the stationary distribution, which an explosive model
            does not have; differences are then summed from the data's first levels.
        """
        return simulate(self._fit, self._labels, steps, rng, exog, initial)
