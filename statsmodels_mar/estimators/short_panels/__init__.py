"""Estimators of a VAR that many entities share, each with its own constant."""

from .arellano_bond import ArellanoBond
from .bias_corrected import BiasCorrected
from .within import PanelEstimate, Within

#: The values of ``method``.
PANEL_METHODS: dict[str, type[Within]] = {
    "bias-corrected": BiasCorrected,
    "gmm": ArellanoBond,
    "within": Within,
}

__all__ = ["PANEL_METHODS", "ArellanoBond", "BiasCorrected", "PanelEstimate", "Within"]
