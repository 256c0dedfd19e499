"""The public models and their results.

Start at `matrix_ar.MatrixAR.fit`. The model's other members are in its base classes: `panel_model`
holds the data, `selection_members` chooses orders and ranks, and `rolling_members` refits through
time. `matrix_ar_results` and `auto_results` are what ``fit`` and ``fit_auto`` return.
`panel_var` and `panel_var_results` are the second model, for many entities and few periods.
"""

from .auto_results import AutoResults
from .matrix_ar import MatrixAR
from .matrix_ar_results import MatrixARResults
from .panel_var import PanelVAR
from .panel_var_results import PanelVARResults

__all__ = ["AutoResults", "MatrixAR", "MatrixARResults", "PanelVAR", "PanelVARResults"]
