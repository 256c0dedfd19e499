"""Shares of forecast error variance, and the spillovers that they measure."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._checks import choice, whole
from .._typing import Array
from ..inference.fit import Fit
from ..panel import Labels
from .responses import Responses


def variance_shares(
    fit: Fit, labels: Labels, periods: int, kind: str, levels: bool = False
) -> Array:
    """Return shares ``(series, horizon, shock)``, which sum to one over the shocks."""
    responses = Responses(fit, labels, periods - 1, levels)
    orthogonal = choice(kind, "kind", ("orthogonal", "generalized")) == "orthogonal"
    squares = ((responses.orth_irfs if orthogonal else responses.generalized_irfs) ** 2).cumsum(0)
    return (squares / squares.sum(axis=2, keepdims=True)).swapaxes(0, 1)


class Shares:
    """The numbers behind ``VarianceDecomposition``."""

    def __init__(self, fit: Fit, labels: Labels, periods: int, kind: str, levels: bool) -> None:
        self._labels, self.periods, self.kind = labels, whole(periods, "periods"), kind
        self._decomp = variance_shares(fit, labels, self.periods, kind, levels)

    @property
    def decomp(self) -> Array:
        """The shares ``(series, horizon, shock)``, as in VAR; each line sums to one."""
        return self._decomp.copy()

    def frame(self, series: Any) -> pd.DataFrame:
        """Return one series' shares, as horizons 1 to `periods` by shock.

        Parameters
        ----------
        series : tuple, str or int
            A (row, column) pair, a name or a flat position.
        """
        chosen = self._labels.select_series(series)
        if len(chosen) != 1:
            raise ValueError(f"series must be one (row, column) pair, not {series!r}.")
        horizons = pd.RangeIndex(1, self.periods + 1, name="horizon")
        return pd.DataFrame(self._decomp[chosen[0]].copy(), horizons, self._labels.series)

    def _by_source(self) -> dict[str, Array]:
        """Return the shares ``(m, n, periods)`` of four groups of shocks."""
        m, n = self._labels.shape
        shares = self._decomp.reshape(m, n, -1, m, n)
        own = np.einsum("abhab->abh", shares)
        row, column = np.einsum("abhad->abh", shares), np.einsum("abhcb->abh", shares)
        return {
            "own": own,
            "same row": row - own,
            "same column": column - own,
            "all others": np.maximum(1 - row - column + own, 0.0),
        }


class Spillovers:
    """The numbers behind ``Connectedness``."""

    def __init__(self, fit: Fit, labels: Labels, horizon: int, kind: str) -> None:
        self._labels, self.horizon, self.kind = labels, whole(horizon, "horizon"), kind
        self._percent = 100 * variance_shares(fit, labels, self.horizon, kind)[:, -1]

    def table(self, by: str = "series") -> pd.DataFrame:
        """Return the percent of each line's forecast error variance due to each column's shocks.

        Parameters
        ----------
        by : {"series", "row", "column"}
            By row or column, shares are summed over a group's shocks and averaged over its
            series, so each line still sums to 100.
        """
        labels = self._labels
        shares = self._percent.reshape(labels.shape * 2)
        if choice(by, "by", ("series", "row", "column")) == "row":
            return pd.DataFrame(shares.sum(axis=3).mean(axis=1), labels.rows, labels.rows)
        if by == "column":
            return pd.DataFrame(shares.sum(axis=2).mean(axis=0), labels.columns, labels.columns)
        return pd.DataFrame(self._percent.copy(), labels.series, labels.series)

    def directional(self, by: str = "series") -> pd.DataFrame:
        """Return each `table` line's spillovers ``to`` and ``from`` the rest, and the ``net``."""
        table = self.table(by)
        across = table.to_numpy() - np.diag(np.diag(table))
        given, taken = across.sum(axis=0), across.sum(axis=1)
        return pd.DataFrame({"to": given, "from": taken, "net": given - taken}, table.index)

    def total(self, by: str = "series") -> float:
        """Return the total connectedness: the mean percent that comes from the rest."""
        return float(self.directional(by)["from"].mean())
