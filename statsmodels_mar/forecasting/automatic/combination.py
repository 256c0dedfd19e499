"""Choose, fit and combine the members; see ``MatrixAR.fit_auto``."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._parallel import run_jobs
from ..._typing import Array
from ...estimators.fitting import fit_coefficients
from ...estimators.spec import Spec
from ...inference.fit import Fit
from ...panel import Labels
from ...panel.time.seasons import require_even_seasons, season_length
from ...process.paths import require_steps
from .features import LONGEST_SEASON, choose_logs, find_period, last_wild, typical
from .recipes import propose, served
from .spread import Spread, calibrate
from .validation import Validation, blend, relative, weigh

LEAST_PERIODS = 7
# How many times further than the other members one may move a series.
_MOST_STRAY = 4


class Choices(NamedTuple):
    """What was settled before the members were weighed."""

    steps: int
    #: The length of a season, or 0, and whether the dates gave it.
    period: int
    dated: bool
    #: The periods before the first and the last origin of the validation.
    first: int
    last: int
    tried: int
    #: The position of a wild period that barred some members, or 0.
    wild: int


class Combination(NamedTuple):
    """Fitted members, with their weights ``(members, n)`` and the spread of their mean."""

    fits: dict[str, Fit]
    weights: Array
    spread: Spread
    #: The validation errors over the naive forecast's, ``(members + 2, n)``: the members', the
    #: combination's and the seasonal naive forecast's.
    errors: Array
    choices: Choices

    def forecast(self, steps: int, future: Array | None) -> Array:
        """Return the weighted mean of the members' forecasts."""
        paths = [member_path(fit, steps, future) for fit in self.fits.values()]
        return (np.array(paths) * self.weights[:, None, None]).sum(axis=0)


def combine(
    values: Array,
    exog: Array | None,
    exog_names: Sequence[str],
    period: int | None,
    steps: int | None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Combination:
    """Build the forecaster of `values`; a `period` of None is sought in the data."""
    if len(values) < LEAST_PERIODS:
        raise ValueError(
            f"fit_auto needs at least {LEAST_PERIODS} periods, to try its members on some that "
            f"they have not seen, and there are {len(values)}. Use a longer sample, or "
            'fit(pattern=("identity", "diagonal")).'
        )
    require_steps(reach(steps or 1), values[0].size)
    values, dated = np.asarray(values, dtype=float), bool(period)
    period = find_period(values) if period is None else period
    period = period if period <= min(LONGEST_SEASON, len(values) - 2) else 0
    steps = steps or int(np.clip(period, 3, 12))
    logs = choose_logs(values, period)
    validation = Validation(values, exog, period, steps)
    wild = last_wild(np.where(logs, np.log(np.where(logs, values, 1.0)), values), period)
    shaken = bool(wild.max() >= max(len(values) - 5, 1))
    specs = propose(values, len(exog_names), period, logs, validation.length, shaken)
    work = partial(_try, validation, exog, exog_names)
    results = run_jobs(work, list(specs.values()), n_jobs, progress, "Members")
    tried = {name: x for name, x in zip(specs, results, strict=True) if not isinstance(x, str)}
    if not tried:
        raise ValueError(
            str(results[0])
            if results
            else f"No member of fit_auto can be fitted to {validation.length} periods with "
            f"{len(exog_names)} exog, as its validation needs. Use fewer exog or a longer sample."
        )
    fits, forecasts, outlooks = (list(x) for x in zip(*tried.values(), strict=True))
    losses = np.array([validation.losses(x) for x in forecasts])
    sober = _sober(np.array(outlooks), values)
    clear = sober & np.array([wild <= len(values) - fit.start for fit in fits])
    allowed = np.where(clear.any(axis=0), clear, sober)
    weights = weigh(losses, allowed)
    blended, used = blend(forecasts, weights), weights.any(axis=1)
    naive = validation.losses(validation.naive(1))
    others = [validation.losses(x) for x in (blended, validation.naive(period or 1))]
    first, last = validation.origins[[0, -1]].tolist()
    return Combination(
        {name: fit for name, fit, kept in zip(tried, fits, used, strict=True) if kept},
        weights[used],
        calibrate(values, validation.actual, blended, period, logs, wild == len(values) - 1),
        relative(np.array([*losses[used], *others]), naive),
        Choices(
            steps,
            period,
            dated,
            first,
            last,
            len(tried),
            int(wild.max() * (allowed != sober).any()),
        ),
    )


def dated_period(labels: Labels) -> int | None:
    """Return the length of a season by the dates: 0 if it is uneven, and None if they name none."""
    period = season_length(labels.timeline)
    try:
        require_even_seasons(labels.timeline, period or 0)
    except ValueError:
        return 0
    return period


def member_path(fit: Fit, steps: int, future: Array | None) -> Array:
    """Return a member's forecasts, without the doubts that it would raise on its own."""
    forcing = fit.forcing(fit.length, fit.length + steps, future)
    history = fit.transformation.logged(fit.recent)
    return fit.transformation.unlogged(fit.in_levels.run(forcing, history))


def reach(steps: int) -> int:
    """Return how far ahead the members are checked for running away."""
    return max(2 * steps, 12)


def _try(
    validation: Validation, exog: Array | None, exog_names: Sequence[str], spec: Spec
) -> tuple[Fit, Array, Array] | str:
    """Return a member's fit, its validation forecasts and its outlook, or why it has none."""
    values, steps = validation.values, reach(validation.steps)
    try:
        series = spec.transformation.apply(values, exog)
        fit = Fit(fit_coefficients(*series, spec, exog_names)[0], values, exog)
        future = None if exog is None else np.tile(exog[-1], (steps, 1))
        outlook = member_path(fit, steps, future)
        mask = np.where(served(spec, values.shape[2]), 1.0, np.nan)
        return fit, mask * validation.forecasts(spec), mask * outlook
    except ValueError as error:
        return str(error)


def _sober(outlooks: Array, values: Array) -> Array:
    """Say for each member and column whether it keeps every series near the other members'."""
    moves = np.abs(outlooks - values[-1]).max(axis=1)
    usual = np.nanmedian(moves, axis=0) + typical(values) * len(outlooks[0]) ** 0.5
    strays = (moves / usual).max(axis=1)
    return strays <= np.maximum(_MOST_STRAY, np.nanmin(strays, axis=0))
