"""How much worse than least squares a fit predicts its own sample, and why."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..estimators.estimate import estimate
from ..estimators.methods import METHODS
from .one_step_errors import Residuals

# How many times those of least squares a fit's errors may be, beyond what overfitting explains.
# Forecast intervals that are too narrow by as much cover 80% for 95%.
_MOST_EXCESS = 1.5


class ExcessError(NamedTuple):
    """A fit's root mean squared one-step error over that of least squares, with a verdict.

    Least squares gets the same model and sample, and is not stabilized. Both errors are pooled
    over the series in the units that were fitted, where least squares has the smallest.
    """

    #: Taken as one for a fit that minimises its one-step errors already, in any metric.
    ratio: float = 1.0
    #: Whether the ratio is too large to put down to the overfit of least squares.
    large: bool = False
    #: If so, whether the same method does better with its first lag alone.
    from_lags: bool = False


def excess_error(residuals: Residuals) -> ExcessError:
    """Set the fit that left `residuals` against least squares."""
    spec = residuals.spec.untransformed()
    stabilized = residuals.coefficients.report.raw_radius is not None
    if not spec.lags or (METHODS[spec.method].power == 1 and not stabilized):
        return ExcessError()
    completed = residuals.completed
    data = completed.data
    scale = completed.sample().series_scale.reshape(data.shape)

    def over(**options: Any) -> float:
        """Return the fit's error over that of a fit with these `options` changed."""
        errors = estimate(data, spec._replace(**options)).errors(data)[-completed.count :]
        with np.errstate(all="ignore"):
            return float(np.linalg.norm(completed.array / scale) / np.linalg.norm(errors / scale))

    try:
        ratio = over(method="lse", enforce_stationarity=False)
        large = ratio > _MOST_EXCESS * residuals.inflation**0.5
        from_lags = large and spec.n_lags > 1 and over(lags=spec.used_lags[0]) > 1
    except ValueError:
        # The sample is too short for least squares, so there is nothing to compare with.
        return ExcessError()
    return ExcessError(ratio, large, from_lags) if np.isfinite(ratio) else ExcessError()
