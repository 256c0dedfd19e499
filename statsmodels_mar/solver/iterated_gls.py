"""The alternation for the Gaussian likelihood with an unrestricted error covariance.

Under a nearly singular covariance, a change in A can all but undo one in B, and solving for each in
turn then takes thousands of iterations. So each iteration also tries a Gauss-Newton step in both,
and keeps the better of the two.

The weights W are the inverse covariance, ``(S, k, k)`` for S starts. As in `problems`, d is the
order of the side that is solved for, e that of the other, and K the number of pairs. Formulas are
written for A; for B the tables are transposed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..linalg.gram import solve_gram
from .alternation import Alternation, Step
from .problems import MomentProblem, unstack
from .whitening import whitener

# The scale that A and B share makes the Gauss-Newton matrix singular, and this ridge cures that.
_RIDGE = 1e-7


class _Regression(NamedTuple):
    """Generalised least squares for one side's stacked factors, as vectors of ``K d²`` entries."""

    normal: Array
    rhs: Array
    solution: Array
    #: The moments of the lags, with the other side's factors applied on the left only.
    moments: Array

    @property
    def explained(self) -> Array:
        """The fall in the weighted squares, ``(S, 1, 1)``."""
        return self.rhs.swapaxes(1, 2) @ self.solution


class IteratedGls(Alternation):
    """The state also holds a root of W. The loss is the covariance's determinant to the 1 / k."""

    weighted = True

    def __init__(self, problem: MomentProblem) -> None:
        super().__init__(problem)
        m, n = problem.shape
        self._moments = problem.moments
        blocks = problem.moments.reshape(-1, m, n, problem.lags + 1, m, n)
        lags = 1 + np.arange(self.pairs) // problem.terms
        # By side, the moments of each pair's regressor with the response, and with each pair's.
        cross = blocks[0][:, :, lags]
        square = blocks[lags][:, :, :, lags]
        self._cross = cross.copy(), cross.transpose(1, 0, 2, 4, 3).copy()
        self._square = square.copy(), square.transpose(0, 2, 1, 3, 5, 4).copy()
        self._spreads = np.sqrt(problem.moments.diagonal()[: m * n] / problem.count)
        self.scale = np.concatenate([self.scale, self._spreads.repeat(m * n)])
        problem.cost = sum(
            6 * (self.pairs * m * n * d) ** 2 + (self.pairs * d * d) ** 3 for d in (m, n)
        )

    def __call__(self, state: Array) -> Step:
        """Update both sides under the state's weights, and then the weights."""
        starts = len(state)
        shape = self.problem.shape
        side = self.side
        held = state[:, : self.size, None]
        root = state[:, self.size :].reshape(starts, shape[0] * shape[1], -1)
        by_rows = (root @ root.swapaxes(1, 2)).reshape(starts, *shape, *shape)
        weights = by_rows, by_rows.transpose(0, 2, 1, 4, 3).copy()

        first = self._regress(1 - side, held, weights)
        second = self._regress(side, first.solution, weights)
        coupling = self._coupling(first, weights[1 - side])
        shared = coupling.swapaxes(1, 2) @ solve_gram(first.normal, coupling)
        gradient = second.rhs - second.normal @ held
        newton = held + solve_gram((1 + _RIDGE) * second.normal - shared, gradient)
        third = self._regress(1 - side, newton, weights)
        better = third.explained > second.explained
        held = np.where(better, newton, second.solution)
        implied = np.where(better, third.solution, first.solution)

        root = whitener(self._covariance(*((implied, held) if side else (held, implied))))
        loss = np.exp(-2 * np.log(root.diagonal(axis1=1, axis2=2)).mean(axis=1))
        state = np.hstack([held[..., 0], root.reshape(starts, -1)])
        implied = implied.reshape(starts, -1, shape[1 - side])
        return Step(state, loss, implied, self._gram(1 - side, first), self._gram(side, second))

    def pack(self, factors: Array) -> Array:
        roots = np.tile(np.diag(1 / self._spreads).ravel(), (len(factors), 1))
        return np.hstack([super().pack(factors), roots])

    def rounding(self, loss: float) -> float:
        return 1e-10 * loss

    def strengths(self, step: Step, start: int) -> Array:
        """Call no lag redundant, since its factors move the weights of the others."""
        return np.full(self.pairs, np.inf)

    def _regress(self, side: int, other: Array, weights: tuple[Array, Array]) -> _Regression:
        """Solve for a side, given the `other`.

        With ``Z = X B'``, the normal matrix pairs ``A[i, a]`` and ``A[j, b]`` by the sum over c, f
        and t of ``W[ic, jf] Z[a, c] Z[b, f]``.
        """
        weight = weights[side]
        starts, d, e = weight.shape[:3]
        pairs = self.pairs
        factors = self._factors_of(1 - side, other)
        scores = weight.reshape(starts, d * e, -1) @ self._cross[side].reshape(d * e, -1)
        scores = scores.reshape(starts, d, e, pairs, d, e)
        rhs = np.einsum("sicrag,srcg->srai", scores, factors).reshape(starts, -1, 1)

        half = factors[:, :, None] @ self._square[side].reshape(pairs, d, e, -1)
        half = half.reshape(starts, -1, pairs, d, e).swapaxes(1, 2)
        whole = half.reshape(starts, pairs, -1, e) @ factors.swapaxes(2, 3)
        whole = whole.reshape(starts, pairs, pairs * d, e, d, e).transpose(0, 2, 1, 4, 3, 5)
        weight = weight.transpose(0, 2, 4, 1, 3).reshape(starts, e * e, d * d)
        normal = (whole.reshape(starts, -1, e * e) @ weight).reshape(starts, -1, pairs * d, d, d)
        normal = normal.swapaxes(2, 3).reshape(starts, rhs.shape[1], -1)
        return _Regression(normal, rhs, solve_gram(normal, rhs), half)

    def _coupling(self, solved: _Regression, weight: Array) -> Array:
        """Return the Gauss-Newton block ``(S, K d², K e²)`` between the implied side and the held.

        It pairs ``A[i, a]`` and ``B[f, g]`` by the sum of ``W[ic, jf] (X B')[a, c] (A X)[j, g]``.
        """
        starts, d, e = weight.shape[:3]
        pairs = self.pairs
        factors = self._factors_of(1 - self.side, solved.solution)
        mixed = solved.moments.swapaxes(3, 4).reshape(starts, pairs, -1, d) @ factors.swapaxes(2, 3)
        mixed = mixed.reshape(starts, pairs, pairs * d, e, e, d).transpose(0, 2, 1, 4, 3, 5)
        weight = weight.transpose(0, 2, 3, 1, 4).reshape(starts, e * d, d * e)
        block = (mixed.reshape(starts, -1, e * d) @ weight).reshape(starts, -1, pairs * e, d, e)
        return block.swapaxes(2, 3).reshape(starts, pairs * d * d, -1)

    def _covariance(self, rows: Array, columns: Array) -> Array:
        """Return the residual covariance ``(S, k, k)`` that the two sides' factors leave."""
        A = self._factors_of(0, rows)
        B = self._factors_of(1, columns)
        k = len(self._spreads)
        products = A[:, :, :, None, :, None] * B[:, :, None, :, None, :]
        coefs = products.reshape(len(A), self.problem.lags, -1, k, k).sum(axis=2)
        identity = np.broadcast_to(np.eye(k), (len(A), k, k))
        filters = np.concatenate([identity, *-coefs.swapaxes(0, 1)], axis=2)
        return filters @ self._moments @ filters.swapaxes(1, 2) / self.problem.count

    def _factors_of(self, side: int, vector: Array) -> Array:
        """Return a side's factors ``(S, K, d, d)``."""
        return unstack(vector.reshape(len(vector), -1, self.problem.shape[side]))

    def _gram(self, side: int, solved: _Regression) -> Array:
        """Return the regressors' Gram matrices ``(S, K d, K d)``, summed over the equations."""
        d = self.problem.shape[side]
        return solved.normal.reshape(-1, self.pairs * d, d, self.pairs * d, d).trace(0, 2, 4)
