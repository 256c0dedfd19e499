"""Run sweeps to their fixed point, extrapolating where plain alternation crawls."""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dposv

from .._typing import Array
from .sweeps import LeastSquares, SingularCovarianceError, Step

_MEMORY = 6


def converge(sweep: LeastSquares, state: Array, maxiter: int, tol: float) -> tuple[Step, int, bool]:
    """Iterate one start, ``(1, size)``, with Anderson's extrapolation.

    It has converged when a sweep moves the fitted values by less than `tol` of their size.

    Returns
    -------
    step : Step
        The last accepted sweep.
    sweeps : int
    converged : bool
    """
    images = np.empty((_MEMORY, state.shape[1]))
    moves = np.empty_like(images)
    ones = np.ones(_MEMORY)
    best = step = sweep(state)
    slack, kept, stride, guessed = sweep.noise(step.loss[0]), 0, 1.0, False
    for count in range(1, maxiter + 1):
        if count > 1:
            step = _try(sweep, state, best) if guessed else sweep(state)
        if guessed and (step is best or not step.loss[0] <= best.loss[0] + slack):
            state, kept, stride, guessed = best.state, 0, 1.0, False
            continue
        best, move = step, (step.state - state)[0]
        change = move[: sweep.size].reshape(-1, sweep.order)
        if count == 1 or count % 4 == 0:
            held = step.state[0, : sweep.size].reshape(change.shape)
            enough = tol**2 * np.vdot(held, step.gram[0] @ held)
        if np.vdot(change, step.gram[0] @ change) <= enough and sweep.at_rest(move, tol):
            return step, count, True

        slot = kept % _MEMORY
        images[slot], moves[slot] = step.state[0], move * sweep.scale
        kept += 1
        previous, state, guessed = state, step.state, False
        if kept == 1:
            continue
        used = min(kept, _MEMORY)
        overlaps = moves[:used] @ moves[:used].T
        overlaps.flat[:: used + 1] *= 1 + 1e-12
        _, mix, failed = dposv(overlaps, ones[:used])
        if failed:
            kept = 0
            continue
        guess, guessed = (mix / mix.sum()) @ images[:used], True
        if ((guess - previous[0]) * sweep.scale) @ moves[slot] > 0:
            state = guess[None]
        else:
            # Extrapolation seeks any fixed point, and here points back at a saddle: leave it.
            stride = min(2 * stride, 1e3)
            state, kept = step.state + stride * move, 0
    return best, maxiter, False


def leap(sweep: LeastSquares, state: Array) -> Step:
    """Advance a batch by three sweeps, with Varadhan and Roland's squared extrapolation."""
    first = sweep(state)
    second = sweep(first.state)
    move = first.state - state
    bend = second.state - first.state - move
    lengths = [np.linalg.norm(x * sweep.scale, axis=1, keepdims=True) for x in (move, bend)]
    reach = np.clip(lengths[0] / (lengths[1] + 1e-300), 1.0, 16.0)
    third = _try(sweep, state + 2 * reach * move + reach**2 * bend, second)
    better = third.loss <= second.loss
    state = np.where(better[:, None], third.state, second.state)
    return second._replace(state=state, loss=np.where(better, third.loss, second.loss))


def _try(sweep: LeastSquares, state: Array, fallback: Step) -> Step:
    """Sweep from a guessed state, which unlike a real iterate is allowed to fail."""
    try:
        return sweep(state)
    except SingularCovarianceError:
        return fallback
