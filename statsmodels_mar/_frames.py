"""A DataFrame that holds exact numbers and shows rounded ones."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ._tables import number


class RoundedFrame(pd.DataFrame):
    """A DataFrame whose text and HTML are rounded as a summary is. Its values are not."""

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
        cells = [[_shown(x) for x in line] for line in self.itertuples(index=False, name=None)]
        return pd.DataFrame(cells or None, self.index, self.columns)


_IN_FULL = ("display.max_columns", None, "display.max_colwidth", None, "display.width", 160)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if value.is_integer() and 1 < value < 1e7 else number(value)
