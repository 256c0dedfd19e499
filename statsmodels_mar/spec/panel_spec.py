"""The checked options of a panel VAR."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..process.transformation import Transformation


class PanelSpec(NamedTuple):
    """What ``PanelVAR.fit`` was asked for; its docstring describes each field."""

    lags: int = 1
    method: str = "bias-corrected"
    time_effects: bool = False
    transformation: Transformation = Transformation()
    exog_lags: int = 0
    cov_type: str = "clustered"
    #: The items of ``cov_kwds``, with its defaults.
    cov_kwds: tuple[tuple[str, Any], ...] = ()
    transform: str = "fod"
    twostep: bool = False
    instrument_lags: int | None = None
    collapse: bool = False

    def keywords(self) -> dict[str, Any]:
        """Return the options as plain data, from which `make_panel_spec` gives them again."""
        keywords = self._asdict()
        transformation = keywords.pop("transformation")
        return keywords | {
            "log": list(transformation.log) or False,
            "diff": list(transformation.diff) or 0,
            "cov_kwds": dict(self.cov_kwds),
        }
