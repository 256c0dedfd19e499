"""Maximum likelihood with an unrestricted error covariance: ``method="mle-full"``."""

from __future__ import annotations

import numpy as np

from ..._typing import Array
from ...design.sample import Sample
from ...linalg.gram import solve_gram
from ...solver.alternation import Alternation, Step
from ...solver.problems import MomentProblem, stack, unstack
from ...solver.whitening import whitener
from ...spec.specification import Spec
from ..estimator import OneProblemEstimator
from ..series_errors import require_independent


class FullLikelihood(OneProblemEstimator):
    """Maximise the Gaussian likelihood that a VAR maximises, over Kronecker coefficients.

    Notes
    -----
    Generalised least squares for A, the same for B, and the residual covariance are computed in
    turn, and each raises the likelihood. It is bounded only where the VAR's is: k series need
    ``k (p + 1)`` observations beyond the deterministic terms and exog. The estimate does not depend
    on the units of any row or column, and with one row or column it is the VAR's.

    References
    ----------
    Oberhofer, W. and Kmenta, J. (1974). A general procedure for obtaining maximum likelihood
    estimates in generalized regression models. Econometrica 42, 579-590.
    """

    title = "maximum likelihood"
    options = ("n_starts", "a list of lags", "terms")
    joint = True
    weighting = "full"
    outnumber = "series and lags"
    batches = False

    def alternation(self, sample: Sample, spec: Spec) -> Alternation:
        moments = sample.moments(spec.lags)
        require_independent(moments, sample.width)
        count = sample.length - spec.lags
        return IteratedGls(MomentProblem(moments, sample.shape, count, spec.terms))


class IteratedGls(Alternation):
    """The alternation under a full covariance, whose inverse has its root in the state.

    The loss is the k-th root of the covariance's determinant.
    """

    weighted = True

    def __init__(self, problem: MomentProblem) -> None:
        super().__init__(problem)
        m, n = problem.shape
        self._moments = problem.moments
        # The moments of each pair's regressor with the response, and with each pair's regressor.
        blocks = problem.moments.reshape(-1, m, n, problem.lags + 1, m, n)
        lags = 1 + np.arange(self.pairs) // problem.terms
        self._cross = blocks[0][:, :, lags]
        self._square = blocks[lags][:, :, :, lags]
        self._spreads = np.sqrt(problem.moments.diagonal()[: m * n] / problem.count)
        self.scale = np.concatenate([self.scale, self._spreads.repeat(m * n)])
        problem.cost = sum(
            2 * (self.pairs * m * n * d) ** 2 + (self.pairs * d * d) ** 3 for d in (m, n)
        )

    def __call__(self, state: Array) -> Step:
        starts = len(state)
        k = len(self._spreads)
        held = unstack(state[:, : self.size].reshape(starts, -1, self.order))
        root = state[:, self.size :].reshape(starts, k, k)
        weight = root @ root.swapaxes(1, 2)
        implied, implied_gram = self._gls(1 - self.side, held, weight)
        held, gram = self._gls(self.side, implied, weight)
        root = whitener(self._covariance(*((implied, held) if self.side else (held, implied))))
        loss = np.exp(-2 * np.log(root.diagonal(axis1=1, axis2=2)).mean(axis=1))
        state = np.hstack([super().pack(held), root.reshape(starts, -1)])
        return Step(state, loss, stack(implied), implied_gram, gram)

    def pack(self, factors: Array) -> Array:
        roots = np.tile(np.diag(1 / self._spreads).ravel(), (len(factors), 1))
        return np.hstack([super().pack(factors), roots])

    def rounding(self, loss: float) -> float:
        return 1e-10 * loss

    def strengths(self, step: Step, start: int) -> Array:
        """Call no lag redundant, since its factors move the weights of the others."""
        return np.full(self.pairs, np.inf)

    def _gls(self, side: int, other: Array, weight: Array) -> tuple[Array, Array]:
        """Return a side's factors ``(S, K, d, d)`` given the `other`'s, and their Gram matrices.

        For A, with ``Z = X B'``, the normal matrix pairs ``A[i, a]`` and ``A[j, b]`` by
        ``sum_{c, f} weight[ic, jf] sum_t Z[a, c] Z[b, f]``. For B the tables are transposed.
        """
        shape = self.problem.shape
        starts = len(other)
        pairs = self.pairs
        d = shape[side]
        e = shape[1 - side]
        weight = weight.reshape(starts, *shape, *shape)
        cross = self._cross
        square = self._square
        if side:
            weight = weight.transpose(0, 2, 1, 4, 3)
            cross = cross.transpose(1, 0, 2, 4, 3)
            square = square.transpose(0, 2, 1, 3, 5, 4)
        other = other[:, :, None]
        scores = weight.reshape(starts, d * e, -1) @ cross.reshape(d * e, -1)
        scores = scores.reshape(starts, d, e, pairs, d, e).transpose(0, 3, 4, 1, 2, 5)
        rhs = (scores * other[:, :, None]).sum(axis=(4, 5)).reshape(starts, -1, 1)
        moments = other @ square.reshape(pairs, d, e, -1)
        moments = moments.reshape(starts, -1, pairs, d, e) @ other.swapaxes(1, 2).swapaxes(3, 4)
        moments = moments.reshape(starts, pairs * d, e, pairs * d, e).swapaxes(2, 3)
        weight = weight.transpose(0, 2, 4, 1, 3).reshape(starts, e * e, d * d)
        normal = (moments.reshape(starts, -1, e * e) @ weight).reshape(starts, -1, pairs * d, d, d)
        factors = solve_gram(normal.swapaxes(2, 3).reshape(starts, rhs.shape[1], -1), rhs)
        return unstack(factors.reshape(starts, -1, d)), normal.trace(axis1=3, axis2=4)

    def _covariance(self, A: Array, B: Array) -> Array:
        """Return the residual covariance ``(S, k, k)`` of each start's factors."""
        starts = len(A)
        k = len(self._spreads)
        products = A[:, :, :, None, :, None] * B[:, :, None, :, None, :]
        coefs = products.reshape(starts, self.problem.lags, -1, k, k).sum(axis=2)
        identity = np.broadcast_to(np.eye(k), (starts, k, k))
        filters = np.concatenate([identity, *-coefs.swapaxes(0, 1)], axis=2)
        return filters @ self._moments @ filters.swapaxes(1, 2) / self.problem.count
