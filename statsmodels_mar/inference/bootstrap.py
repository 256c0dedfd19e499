"""Bootstrap draws of impulse responses and of forecast errors."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from .._checks import generator, whole
from .._limits import require_memory
from .._parallel import run_jobs
from .._typing import Array, Seed
from ..estimators.equation import Coefficients
from ..estimators.fitting import fixed_coefficients
from ..estimators.sample import side_scales
from ..linalg.covariance import Covariance
from ..linalg.kronecker import rescale
from ..process.polynomial import LagPolynomial
from .estimation import Estimation
from .fit import Fit
from .impacts import CovarianceDraws, unshrunk
from .replication import Replicator

#: Gives the responses ``(periods + 1, shock, series)`` of a polynomial and an error covariance.
Respond = Callable[[LagPolynomial, Covariance], Array]
# The bias is a mean, so it needs fewer replications than the bands' quantiles do.
_MOST_FOR_BIAS = 200


def replicator(fit: Fit) -> Replicator:
    """Return the bootstrap of the sample that the coefficients were estimated on."""
    if not isinstance(fit.estimation, Estimation):
        raise ValueError(
            "The bootstrap needs the sample that the model was estimated on, which this result "
            "no longer holds. Use the default method, or fit again."
        )
    return Replicator(fit.estimation.residuals, fit.estimation.inflation)


def bootstrap_responses(
    fit: Fit,
    kind: str,
    identify: Callable[[Covariance], Covariance],
    respond: Respond,
    size: int,
    repl: int,
    rng: Seed,
    n_jobs: int,
    progress: bool,
) -> Array:
    """Return `repl` draws of what `respond` gives, each of `size` numbers, for a `kind` of shock.

    This is Kilian's bootstrap after bootstrap: a first round measures the coefficients' bias, and
    the second draws from corrected ones and corrects its refits. A shrunk fit is biased on
    purpose, and a cointegrated one has no bias at its unit roots, so they have only the second.
    Draws of the covariance are corrected along the roots that `identify` gives it.
    """
    source, repl, draw = replicator(fit), whole(repl, "repl", 2), generator(rng)
    instead = "Ask for fewer replications, or for one shock"
    require_memory(3 * repl * max(size, 128), f"Holding {repl:,} replications", instead)

    def run(work: Callable[[Array], Array], count: int, label: str) -> Array:
        seeds = draw.integers(2**63, size=count)
        jobs = [seeds[first : first + source.batch] for first in range(0, count, source.batch)]
        return np.concatenate(run_jobs(work, jobs, n_jobs, progress, label))

    noise = fit.shock_covariance(kind) if kind == "unit" else _covariances(fit, source, identify)
    world, bias = fit.coefficients, None
    if fit.order and not fit.report.shrinkage and not fit.spec.coint:
        scales, count = (
            side_scales(fit.noise.mle.variances().reshape(fit.shape)),
            min(repl, _MOST_FOR_BIAS),
        )
        sums = run(partial(_contract, source, scales), count, "Bias").sum(axis=0)
        world, bias = _corrected(source, scales, sums / count)
    work = partial(_replicate, source, world, bias, noise, kind, respond)
    return run(work, repl, "Bootstrap")


def _covariances(
    fit: Fit, source: Replicator, identify: Callable[[Covariance], Covariance]
) -> CovarianceDraws:
    errors, df = source.residuals.tamed, fit.estimation.nobs / fit.noise.inflation
    noise = unshrunk(errors, df) if fit.noise.structure == "shrunk" else fit.noise.unbiased
    if noise is None:
        raise ValueError(
            f"The full covariance of these {fit.width:,} series is singular in {len(errors):,} "
            "observations, and bands drawn from the shrunk one would cover too little. Refit "
            'with covariance="separable", or use kind="unit".'
        )
    return CovarianceDraws(identify(noise), errors, df, source.wild)


def bootstrap_errors(
    fit: Fit, forcing: Callable[[Coefficients], Array], steps: int, repl: int, rng: Seed
) -> Array:
    """Return draws ``(repl, steps, m, n)`` of the error in a forecast of the logged data.

    Each is a future that the fit and resampled residuals give, less what a refit forecasts from
    the same past. `forcing` gives what any coefficients' fixed terms add to those periods.
    """
    source, repl, draw = replicator(fit), whole(repl, "repl", 2), generator(rng)
    require_memory(
        4 * repl * steps * max(fit.width, 8), f"Holding {repl:,} replications", "Ask for fewer"
    )
    past, pool, in_levels = (
        fit.transformation.logged(fit.recent),
        source.errors,
        fit.transformation.in_levels,
    )
    signs = draw.choice([-1.0, 1.0], (steps, repl, 1, 1)) if source.wild else 1.0
    shocks = pool[draw.integers(len(pool), size=(steps, repl))] * signs
    start = past[:, None]
    if (state := fit.state) is not None:
        start = start + np.tensordot(
            draw.standard_normal((repl, state.shape[1])), state, (1, 1)
        ).swapaxes(0, 1)
    futures = fit.in_levels.run(shocks + forcing(fit.coefficients)[:, None], start).swapaxes(0, 1)
    spread, seeds = source.residuals.array.std(axis=0), draw.integers(2**63, size=repl)
    for first in range(0, repl, source.batch):
        paths = source.paths(seeds[first : first + source.batch])
        for future, path, refit in zip(futures[first:], paths, source.refit(paths), strict=False):
            future -= in_levels(refit.polynomial).run(forcing(refit), past)
            # The residuals' spread is an estimate too, and each refit shows how far off it can be.
            errors = path[fit.order :] - refit.predicted(
                path, source.residuals.exog, fit.order, len(path)
            )
            future *= spread / np.maximum(errors.std(axis=0), 1e-3 * spread + 1e-300)
    return futures


def _contract(source: Replicator, scales: tuple[Array, Array], seeds: Array) -> Array:
    """Sum the refits' coefficients, contracted with each of the estimate's factors in turn.

    That keeps all of them that the estimate's own changes can reach, and needs no alignment.
    """
    polynomial, refits = source.coefficients.polynomial, source.refit(source.paths(seeds))
    same_lag = np.equal.outer(polynomial.term_lags, polynomial.term_lags)
    A, B = _unit_free(polynomial, scales)
    total = np.zeros((len(A), A.shape[1] + B.shape[1]))
    for refit in refits:
        left, right = _unit_free(refit.polynomial, scales)
        total += np.hstack([(B @ right.T * same_lag) @ left, (A @ left.T * same_lag) @ right])
    return total[None]


def _unit_free(polynomial: LagPolynomial, scales: tuple[Array, Array]) -> list[Array]:
    sides = zip((polynomial.A, polynomial.B), scales, strict=True)
    return [rescale(x, 1 / scale).reshape(len(x), -1) for x, scale in sides]


def _corrected(
    source: Replicator, scales: tuple[Array, Array], means: Array
) -> tuple[Coefficients, LagPolynomial]:
    """Return the coefficients less as much bias as leaves them stationary.

    With them comes what to take from their refits: the bias, and any that they still have.
    """
    polynomial = source.coefficients.polynomial
    lags, (A, B) = polynomial.term_lags, _unit_free(polynomial, scales)
    same_lag = np.equal.outer(lags, lags)
    by_B, by_A = np.split(means, [A.shape[1]], axis=1)
    over_A, over_B = (np.linalg.pinv(x @ x.T * same_lag) for x in (A, B))
    shift_A = over_B @ (by_B - (by_B @ A.T * same_lag) @ over_A @ A)
    shift_A = rescale(shift_A.reshape(polynomial.A.shape), scales[0])
    shift_B = rescale((over_A @ by_A - B).reshape(polynomial.B.shape), scales[1])
    world, done = source.coefficients, 0.0
    for share in np.linspace(1, 0.1, 10) if polynomial.is_stable() else ():
        trial = LagPolynomial(polynomial.A - share * shift_A, polynomial.B - share * shift_B, lags)
        if trial.is_stable():
            fixed = fixed_coefficients(source.residuals.sample(discounted=True), trial, joint=True)
            world, done = world._replace(polynomial=trial, fixed=fixed), share
            break
    both = np.concatenate([polynomial.A, shift_A]), np.concatenate([shift_B, polynomial.B])
    return world, LagPolynomial(both[0], both[1] * (2 - done), np.tile(lags, 2))


def _replicate(
    source: Replicator,
    world: Coefficients,
    bias: LagPolynomial | None,
    noise: CovarianceDraws | Covariance,
    kind: str,
    respond: Respond,
    seeds: Array,
) -> Array:
    responses = []
    for seed, refit in zip(seeds.tolist(), source.refit(source.paths(seeds, world)), strict=True):
        polynomial, covariance = refit.polynomial, noise
        if bias is not None:
            A, B = np.concatenate([polynomial.A, bias.A]), np.concatenate([polynomial.B, -bias.B])
            polynomial = LagPolynomial(A, B, np.concatenate([polynomial.term_lags, bias.term_lags]))
        if isinstance(covariance, CovarianceDraws):
            covariance = covariance.draw(np.random.default_rng([seed, 1]), kind == "orthogonal")
        responses.append(respond(polynomial, covariance))
    return np.array(responses)
