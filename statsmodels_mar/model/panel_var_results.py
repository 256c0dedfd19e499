"""The results of ``PanelVAR.fit``."""

from __future__ import annotations

from typing import Any

from .. import storage
from .._pickling import Picklable
from ..fitted.panel_fit import PanelFit
from ..results.panel_members import PanelMembers
from ..storage.panel_record import PANEL_FIT


class PanelVARResults(PanelMembers, Picklable, pickled_as="PanelVARResults"):
    """A fitted panel VAR. Its tables are frames if the data had labels, and else arrays.

    Attributes
    ----------
    model : PanelVAR
    k_ar, neqs : int
        The number of lags, and of series in an entity.
    """

    _pickled_parts = (PANEL_FIT,)

    def __init__(self, model: Any, fit: PanelFit) -> None:
        self.model = model
        self._fit = fit
        self.k_ar = fit.spec.lags
        self.neqs = fit.sample.n

    def __repr__(self) -> str:
        return (
            f"<PanelVARResults: {self.k_ar} lag(s) of {self.neqs} series in {self.n_entities} "
            f"entities, {self._fit.spec.method}>"
        )

    def save(self, fname: storage.File) -> None:
        """Write the results, with their data, to a path or a binary stream.

        Every later release opens the file, and loading it runs no code.
        """
        storage.write_panel_fit(fname, self._fit, self.model._panel)

    @classmethod
    def load(cls, fname: storage.File) -> PanelVARResults:
        """Open results that `save` wrote."""
        # The model's module imports this one.
        from .panel_var import PanelVAR

        fit, panel = storage.read_panel_fit(fname)
        return cls(PanelVAR._from_panel(panel), fit)
