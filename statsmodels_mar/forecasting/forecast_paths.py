"""Joint draws of a fit's forecast errors, with its coefficients taken as known.

They have the means and the covariances that `variances` and `conditional_forecasts` compute. All
are of the logged data, and laid out ``(periods, draws, m, n)`` until they are returned.

References
----------
Durbin, J. and Koopman, S. J. (2002). A simple and efficient simulation smoother for state space
time series analysis. Biometrika 89.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from .._typing import Array
from ..fitted.protocol import Fit
from ..process.conditioning import ConditionalNormal
from ..resampling.replication import Replications, replicate

# The numbers in the paths of one batch of conditional draws.
_BATCH_NUMBERS = 2**21


def errors_ahead(fit: Fit, steps: int, state: Array | None, request: Replications) -> Array:
    """Return draws ``(repl, steps, m, n)`` of the errors 1 to `steps` ahead.

    They come from future errors, and from a normal draw of the `state`; see `variances_ahead`.
    """
    past = np.zeros((fit.past.start, request.repl, *fit.shape))
    if state is not None:
        normals = request.rng.standard_normal((request.repl, state.shape[1]))
        past = np.tensordot(normals * fit.errors.inflation**0.5, state, (1, 1)).swapaxes(0, 1)
    return _continued(fit, past, steps, request.rng).swapaxes(0, 1)


def errors_after_known_periods(fit: Fit, known: int, steps: int, request: Replications) -> Array:
    """Return `errors_ahead` when every cell of the first `known` periods is given."""
    errors = np.zeros((request.repl, steps, *fit.shape))
    if steps > known:
        errors[:, known:] = errors_ahead(fit, steps - known, None, request)
    return errors


def conditional_errors(
    fit: Fit, conditional: ConditionalNormal, start: int, steps: int, request: Replications
) -> Array:
    """Return draws for `steps` periods from position `start` of `conditional`, and beyond it."""
    work = partial(_conditional_batch, fit, conditional, start, steps, request.rng)
    batch = max(_BATCH_NUMBERS // conditional.mean.size, 1)
    return np.array(replicate(work, np.arange(request.repl), batch, label="Paths"))


def _conditional_batch(
    fit: Fit,
    conditional: ConditionalNormal,
    start: int,
    steps: int,
    rng: np.random.Generator,
    draws: Array,
) -> Array:
    """Simulate paths, and take from each its own conditional mean: the simulation smoother."""
    cells = conditional.cells
    count = len(draws)
    first = np.repeat(conditional.mean[: cells.order, None], count, axis=1)
    design, target = cells.prior
    if design.size:
        noisy = target[:, None] + rng.standard_normal((len(target), count))
        first.transpose(0, 2, 3, 1)[cells.missing[: cells.order]] = np.linalg.pinv(design) @ noisy

    shape = (len(conditional.weights), count)
    variances = np.broadcast_to(1 / conditional.weights[:, None], shape)
    if fit.distribution.df is not None:
        # Each error that the known cells determine gives its period's t one more degree of freedom.
        df = fit.distribution.df + np.maximum(fit.width - conditional.unknown_share, 0.0)[:, None]
        variances = variances * (df - 2) / rng.chisquare(df, shape)
    errors = conditional.covariance.colour(rng.standard_normal((variances.size, *fit.shape)))
    errors = errors.reshape(*shape, *fit.shape) * np.sqrt(variances)[..., None, None]
    later = conditional.polynomial.run(errors + conditional.forcing[:, None], first)
    paths = np.concatenate([first, later])

    gaps = (paths - conditional.fill(paths)) * fit.errors.inflation**0.5
    beyond = start + steps - len(gaps)
    if beyond > 0:
        gaps = np.concatenate([gaps, _continued(fit, gaps[len(gaps) - cells.order :], beyond, rng)])
    return gaps[start : start + steps].swapaxes(0, 1).copy()


def _continued(fit: Fit, past: Array, steps: int, rng: np.random.Generator) -> Array:
    """Carry errors on from the periods in `past`, with new shocks in each of `steps` periods."""
    count = past.shape[1]
    shocks = fit.errors.unbiased.colour(fit.distribution.draw(rng, (steps * count, *fit.shape)))
    return fit.in_levels.run(shocks.reshape(steps, count, *fit.shape), past)
