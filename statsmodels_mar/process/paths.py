"""Simulate paths of a process, and check the arguments that describe one."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._checks import generator, whole
from .._limits import require_memory
from .._typing import Array, Seed
from ..distributions.normal import Normal
from ..linalg.covariance import Covariance
from .implied import mean, require_stationary
from .polynomial import LagPolynomial

# The burn-in lasts until its start has decayed to this share, or for the most periods allowed.
_DECAY = 1e-4
_MAX_BURN_IN = 1e5
# It runs about this many periods at a time, to bound the memory.
_BURN_IN_BLOCK = 50


def require_steps(steps: Any, width: int, name: str = "steps", minimum: int = 1) -> int:
    """Return `steps` as an int, if a few ``(steps, width)`` arrays fit under the memory limit."""
    steps = whole(steps, name, minimum)
    require_memory(3 * steps * max(width, 8), f"{name}={steps:,}", f"Ask for fewer {name}")
    return steps


def simulate(
    polynomial: LagPolynomial,
    covariance: Covariance,
    forcing: Array,
    rng: Seed,
    initial: Any,
    distribution: Normal | None = None,
) -> Array:
    """Draw a path ``(steps, m, n)`` with errors of this `covariance`, by default normal.

    `forcing` ``(steps, m, n)`` is what the deterministic terms and exog add in each period.
    `initial` holds the p periods before the path. If it is None, they are drawn from the
    stationary distribution that has the first period's `forcing` as its intercept.
    """
    rng = generator(rng)
    distribution = distribution or Normal()
    if initial is not None:
        history = broadcast(initial, "initial", (polynomial.order, *polynomial.shape))
    else:
        require_stationary(polynomial, "Simulating without `initial` values")
        history = _burn_in(polynomial, covariance, distribution, rng) + mean(polynomial, forcing[0])
    return polynomial.run(
        forcing + covariance.colour(distribution.draw(rng, forcing.shape)), history
    )


def _burn_in(
    polynomial: LagPolynomial,
    covariance: Covariance,
    distribution: Normal,
    rng: np.random.Generator,
) -> Array:
    """Return the last p periods ``(p, m, n)`` of a long path with mean zero."""
    p = polynomial.order
    periods = min(np.log(_DECAY) / np.log(max(polynomial.radius, 0.5)), _MAX_BURN_IN)
    history = np.zeros((p, *polynomial.shape))
    for _ in range(int(periods) // _BURN_IN_BLOCK + 1):
        errors = covariance.colour(distribution.draw(rng, (_BURN_IN_BLOCK + p, *polynomial.shape)))
        history = polynomial.run(errors, history)[_BURN_IN_BLOCK:]
    return history


def numbers(value: Any, name: str) -> Array:
    """Return `value` as an array of finite floats, or raise ValueError naming the argument."""
    try:
        array = np.asarray(value)
        if array.dtype.kind != "c" and np.isfinite(array := array.astype(float)).all():
            return array
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be an array of finite real numbers.")


def broadcast(value: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Return `value` as a new array of `shape`, ``(..., m, n)``.

    None stands for zeros, and a last axis of length ``m n`` is read as flattened matrices.
    """
    array = numbers(0.0 if value is None else value, name)
    m, n = shape[-2:]
    flattened = array.ndim > 0 and m > 1 and array.shape[-1] == m * n
    try:
        matrices = array.reshape(-1, m, n) if flattened else array
        # The extra axis lets a stack of one matrix stand for that matrix.
        return np.broadcast_to(matrices, (1, *shape))[0].copy()
    except ValueError:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}.") from None
