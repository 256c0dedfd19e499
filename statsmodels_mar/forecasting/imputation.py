"""The missing values of a sample, at their means given all the observed ones.

`process.conditioning` has the method and its references.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from .._checks import warn
from .._typing import Array
from ..fitted.protocol import Fit
from ..panel import Labels
from ..panel.seasonal_differences import warn_of_unseen_seasons
from ..residuals.conditional_t import allow_for_student_t
from .critical_values import conditional_critical_values
from .prediction import Prediction
from .predictive_distributions import PluginDistribution

# A full covariance needs this many degrees of freedom for each known cell that is conditioned on.
_DF_PER_KNOWN_CELL = 8


def impute(fit: Fit, labels: Labels) -> Prediction:
    """Return the sample with its missing values filled; see ``MatrixARResults.impute``."""
    values = np.asarray(fit.past.values, dtype=float)
    centre = fit.past.logged(0, fit.past.length)
    warn_if_covariance_is_noisy(fit, values)
    warn_of_unseen_seasons(labels, fit.transformation.season, values)
    variances = partial(_imputation_variances, fit)
    distribution = PluginDistribution(
        fit.transformation, centre, variances, partial(_critical_values, fit)
    )
    return Prediction(fit, labels, 0, distribution, known=values)


def _imputation_variances(fit: Fit) -> Array:
    """Return the variances ``(T, m, n)`` of the logged data, which are zero where observed."""
    conditional = fit.past.conditional
    if conditional is None:
        return np.zeros((fit.past.length, *fit.shape))
    return fit.errors.inflation * allow_for_student_t(conditional, fit.distribution).variances


def _critical_values(fit: Fit, alpha: float) -> Array | float:
    conditional = fit.past.conditional
    if conditional is None:
        return fit.distribution.critical_value(alpha)
    conditional = allow_for_student_t(conditional, fit.distribution)
    return conditional_critical_values(fit, conditional, 0, alpha)


def warn_if_covariance_is_noisy(fit: Fit, values: Array) -> None:
    """Warn if a period's unknown cells are regressed on more known ones than the sample allows.

    `values` are ``(periods, m, n)``, with NaN where unknown.
    """
    known = (~np.isnan(values)).sum(axis=(1, 2))
    most = known[known < fit.width].max(initial=0)
    if most > 2 and fit.errors.structure == "full" and most > fit.errors.df / _DF_PER_KNOWN_CELL:
        warn(
            f"sigma_u is too noisy to condition on: {most} known cells of a period predict the "
            f"others, and it rests on {fit.errors.effective_nobs:,} observations. The results "
            'will be erratic and their intervals too narrow. Refit with covariance="shrunk".'
        )
