"""The historical decomposition: what each shock contributed to a series at each date.

Notes
-----
The residuals give the shocks ``u_t = P⁻¹ e_t``. With ``R_h`` the responses at horizon h, shock j
contributes to series i at date t the sum of ``R_h[i, j] u_{t-h}[j]`` over the shocks in the sample.
The rest is the baseline: the path that the model takes from the first periods if there are no
shocks. Shocks before the sample act through those periods, so early dates are mostly baseline. The
coefficients are taken as known.

References
----------
Burbidge, J. and Harrison, A. (1985). An historical decomposition of the Great Depression to
determine the role of money. Explorations in Economic History.

Kilian, L. and Lütkepohl, H. (2017). Structural Vector Autoregressive Analysis. Cambridge University
Press. Chapter 4.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._checks import warn
from .._typing import Array, Grouping
from ..fitted.protocol import Fit
from ..panel import Labels
from ..panel.keys import flat_index
from .groups import group_names, grouped, one_series
from .identifications import Identification
from .response_paths import undoes_differences


class History:
    """The numbers behind ``HistoricalDecomposition``. A series is decomposed when asked for."""

    def __init__(self, fit: Fit, labels: Labels, levels: bool, scheme: Identification) -> None:
        fit.past.require_data()
        fit.require_residuals()
        self._fit = fit
        self._labels = labels
        self._scheme = scheme
        self._levels = undoes_differences(fit, levels)
        self._impacts = scheme.identify(fit)
        self._impacts.require_complete("A historical decomposition")
        self._shocks = self._impacts.solve(fit.resid)
        for caveat in fit.caveats("dynamics"):
            warn(caveat)

    @property
    def shocks(self) -> pd.DataFrame:
        """The orthogonal shocks in standard deviations, by date and by the series they are of."""
        return self._labels.frame(self._shocks, self._fit.past.start)

    def frame(self, series: Any, by: Grouping = "series") -> pd.DataFrame:
        """Return what the shocks up to each date add to one series at that date.

        Parameters
        ----------
        series : tuple, str or int
            A (row, column) pair, a name or a flat position.
        by : {"series", "row", "column"}
            Keep the shocks apart, or sum those of each row or column.

        Returns
        -------
        DataFrame
            A column for each shock or group, and then ``baseline``: the path without shocks,
            from the first periods, the deterministic terms and exog. Each line sums to the
            series as it is modelled, after ``log`` and ``diff``; with ``levels=True``, to the
            series after ``log`` alone.
        """
        fit = self._fit
        position = one_series(self._labels, series)
        names = [*group_names(self._labels, by, "baseline"), "baseline"]
        parts = grouped(self._contributions(position), fit.shape, by)
        values = np.column_stack([parts, self._baseline[:, position]])
        dates = self._labels.time_index(fit.past.start, fit.past.length)
        return pd.DataFrame(values, dates, flat_index(names))

    @cached_property
    def _baseline(self) -> Array:
        """The path ``(nobs, k)`` of all the series without shocks."""
        fit = self._fit
        first_periods = fit.past.logged(0, fit.past.start)
        forcing = fit.deterministic(fit.past.start, fit.past.length)
        path = fit.polynomial.run(forcing, fit.transformation.differenced(first_periods))
        if self._levels:
            path = fit.transformation.integrated(path, first_periods[fit.order :])
        return path.reshape(fit.nobs, -1)

    def _contributions(self, position: int) -> Array:
        """Return each shock's part ``(nobs, k)`` in the series at this flat `position`.

        The transposed polynomial gives that series' response to every error in one pass, so no
        series-by-series matrix is formed.
        """
        fit = self._fit
        polynomial = fit.in_levels if self._levels else fit.polynomial
        to_errors = polynomial.transposed().propagate(np.eye(1, fit.width, position), fit.nobs - 1)
        to_shocks = self._impacts.premultiplied(to_errors[:, 0])
        # Responses that have died out to rounding would only make the cost quadratic in time.
        sizes = np.abs(to_shocks)
        alive = ~(sizes < np.finfo(float).eps * sizes.max(axis=0) / fit.nobs) & (sizes != 0)
        reach = np.flatnonzero(alive.any(axis=1)).max(initial=0) + 1
        pairs = zip(to_shocks[:reach].T, self._shocks.T, strict=True)
        return np.column_stack([np.convolve(path, shock)[: fit.nobs] for path, shock in pairs])
