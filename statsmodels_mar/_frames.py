"""A DataFrame that holds exact numbers and shows rounded ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ._tables import common_format, error_format

# The pandas options under which no column is hidden or cut short.
_IN_FULL = ("display.max_columns", None, "display.max_colwidth", None, "display.width", 160)
_LARGEST_COUNT = 1e7
# The kind of each quantity that is known by its name. Any other is a kind of its own.
_KINDS = {
    **dict.fromkeys(["aic", "bic", "hqic", "log_fpe"], "criterion"),
    **dict.fromkeys(["rmse", "mae"], "error"),
    **{name: name for name in ["nobs", "n_params", "llf", "interval_score"]},
}


class RoundedFrame(pd.DataFrame):
    """A DataFrame whose text and HTML have one number format for each kind of quantity.

    The quantities are its columns or, if more of the known ones are there, its lines. Its values
    are not rounded.
    """

    @property
    def _constructor(self) -> type[RoundedFrame]:
        return RoundedFrame

    def __repr__(self) -> str:
        with pd.option_context(*_IN_FULL):
            return repr(self._rounded())

    def _repr_html_(self) -> str | None:
        with pd.option_context(*_IN_FULL):
            return self._rounded()._repr_html_()

    def _rounded(self) -> pd.DataFrame:
        by_line = _count_known(self.index) > _count_known(self.columns)
        cells = self.to_numpy(dtype=object, copy=True)
        quantities = cells if by_line else cells.T
        kinds = [_KINDS.get(name, name) for name in (self.index if by_line else self.columns)]
        numbers: dict[Hashable, list[float]] = defaultdict(list)
        for kind, quantity in zip(kinds, quantities, strict=True):
            numbers[kind] += [cell for cell in quantity if _is_float(cell)]
        formats = {kind: _format_of(kind, values) for kind, values in numbers.items()}
        for kind, quantity in zip(kinds, quantities, strict=True):
            quantity[:] = [_format_cell(cell, formats[kind]) for cell in quantity]
        return pd.DataFrame(cells, self.index, self.columns)


def _count_known(names: pd.Index) -> int:
    return sum(name in _KINDS for name in names)


def _is_float(cell: Any) -> bool:
    return isinstance(cell, float | np.floating)


def _format_of(kind: Hashable, values: list[float]) -> Callable[[float], str]:
    """Return the format of one `kind` of quantity. Whole numbers above one are taken for counts."""
    if str(kind).endswith("pvalue"):
        return "{:.3f}".format
    if kind in ("error", "interval_score"):
        return error_format(values)
    if all(np.isnan(x) or (1 < x < _LARGEST_COUNT and float(x).is_integer()) for x in values):
        return "{:.0f}".format
    return common_format(values)


def _format_cell(cell: Any, form: Callable[[float], str]) -> str:
    """Format a cell. A tuple holds degrees of freedom."""
    if isinstance(cell, tuple):
        return ", ".join(f"{part:.0f}" if _is_float(part) else str(part) for part in cell)
    return form(cell) if _is_float(cell) else str(cell)
