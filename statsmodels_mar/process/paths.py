"""Random paths of a process."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._checks import generator, whole
from .._limits import require_memory
from .._typing import Array, Seed
from ..linalg.covariance import Covariance
from .implied import mean, require_stationary
from .polynomial import LagPolynomial


def require_steps(steps: Any, width: int, name: str = "steps", minimum: int = 1) -> int:
    """Check a horizon, and that a few arrays of `width` numbers a period can be held."""
    steps = whole(steps, name, minimum)
    require_memory(3 * steps * max(width, 8), f"{name}={steps:,}", f"Ask for fewer {name}")
    return steps


def simulate(
    polynomial: LagPolynomial, noise: Covariance, forcing: Array, rng: Seed, initial: Any
) -> Array:
    """Draw a path driven by `forcing` ``(steps, m, n)`` and Gaussian errors."""
    draw, shape = generator(rng), (polynomial.order, *polynomial.shape)
    if initial is not None:
        history = broadcast(initial, "initial", shape)
    else:
        require_stationary(polynomial, "Simulating without `initial` values")
        history = np.zeros(shape)
        # Long enough for the start to fade to a ten-thousandth, in pieces to bound the memory.
        burn = min(np.log(1e-4) / np.log(max(polynomial.radius, 0.5)), 1e5)
        for _ in range(int(burn) // 50 + 1):
            errors = noise.colour(draw.standard_normal((50 + shape[0], *shape[1:])))
            history = polynomial.run(errors, history)[50:]
        history += mean(polynomial, forcing[0])
    return polynomial.run(forcing + noise.colour(draw.standard_normal(forcing.shape)), history)


def numbers(value: Any, name: str) -> Array:
    """Return `value` as an array of finite floats."""
    try:
        array = np.asarray(value)
        if array.dtype.kind != "c" and np.isfinite(array := array.astype(float)).all():
            return array
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be an array of finite real numbers.")


def broadcast(value: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Return `value`, which may be flat or None for zeros, as an array of this `shape`."""
    array = numbers(0.0 if value is None else value, name)
    try:
        fits = array.ndim and array.shape[-1] == shape[-2] * shape[-1] != shape[-1]
        return np.broadcast_to(array.reshape(-1, *shape[-2:]) if fits else array, (1, *shape))[
            0
        ].copy()
    except ValueError:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}.") from None
