"""The combined forecast, labelled and with its calibrated intervals."""

from __future__ import annotations

from typing import Any

from .._checks import warn
from ..forecasting.prediction import Prediction
from ..panel import Labels
from ..process.paths import require_steps
from .combination import Combination, checked_horizon
from .spread import CalibratedDistribution


class CombinedPrediction(Prediction):
    """Forecasts from ``AutoResults.get_forecast``, with the members of `Prediction`."""

    def __init__(self, combination: Combination, labels: Labels, steps: Any, exog: Any) -> None:
        fit = combination.longest
        steps = require_steps(steps, fit.width)
        past_exog = combination.exog if fit.past.has_data else None
        mean = combination.forecast(steps, labels.future_exog(exog, steps, False, past_exog))
        distribution = CalibratedDistribution(mean, combination.spread)
        super().__init__(fit, labels, fit.past.length, distribution)
        tuned = combination.choices.steps
        if steps > checked_horizon(tuned):
            warn(
                f"The members were chosen for {tuned} step(s) ahead, and some may run away over "
                f"{steps}. Use fit_auto({steps})."
            )
