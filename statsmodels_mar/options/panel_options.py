"""Check the keywords of ``PanelVAR.fit``."""

from __future__ import annotations

from typing import Any

from .._checks import choice, flag, whole
from ..covariance.panel_covariances import PANEL_COVARIANCES
from ..covariance.standard_errors import checked_keywords
from ..estimators.short_panels import PANEL_METHODS
from ..estimators.short_panels.instruments import TRANSFORMS
from ..spec.panel_spec import PanelSpec
from .arguments import make_transformation

_OF_GMM = ("transform", "twostep", "instrument_lags", "collapse")


def make_panel_spec(
    shape: tuple[int, int],
    lags: Any = 1,
    method: Any = "bias-corrected",
    *,
    time_effects: Any = False,
    log: Any = False,
    diff: Any = 0,
    exog_lags: Any = 0,
    cov_type: Any = "clustered",
    cov_kwds: Any = None,
    transform: Any = "fod",
    twostep: Any = False,
    instrument_lags: Any = None,
    collapse: Any = False,
) -> PanelSpec:
    """Return the checked options for a panel of this `shape`, of which no labels are known."""
    if instrument_lags is not None:
        instrument_lags = whole(instrument_lags, "instrument_lags")
    spec = PanelSpec(
        lags=whole(lags, "maxlags", 0),
        method=choice(method, "method", PANEL_METHODS),
        time_effects=flag(time_effects, "time_effects"),
        transformation=make_transformation(log, diff, shape),
        exog_lags=whole(exog_lags, "exog_lags", 0),
        cov_type=cov_type,
        cov_kwds=checked_keywords(cov_type, cov_kwds, PANEL_COVARIANCES),
        transform=choice(transform, "transform", TRANSFORMS),
        twostep=flag(twostep, "twostep"),
        instrument_lags=instrument_lags,
        collapse=flag(collapse, "collapse"),
    )
    given = [name for name in _OF_GMM if getattr(spec, name) != getattr(PanelSpec(), name)]
    if given and method != "gmm":
        raise ValueError(f'{given[0]} is an option of method="gmm". Use that, or leave it out.')
    if spec.twostep and cov_type == "driscoll-kraay":
        raise ValueError(
            'The weights of a second step take the entities as independent, and "driscoll-kraay" '
            "does not. Use twostep=False, or clustered errors with time_effects=True."
        )
    return spec


#: The keyword-only options of ``PanelVAR.fit``.
PANEL_OPTIONS = tuple(make_panel_spec.__kwdefaults__ or ())
