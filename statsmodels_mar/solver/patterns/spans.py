"""Patterns that combine a few known matrices, such as a network or the mean over rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._typing import Array
from ...linalg.gram import solve_gram
from ...linalg.kronecker import rescale
from ...linalg.pooled import Factor, Pooled
from .pattern import Pattern


class Span(Pattern):
    """The linear combinations of known `matrices`, ``(J, d, d)``."""

    name = "known matrices"
    pools = True
    listed_as = "weights"

    def __init__(self, matrices: Array) -> None:
        self.matrices = matrices
        self.size, self.order = matrices.shape[:2]

    @property
    def support(self) -> Array:
        return np.asarray(self.matrices.any(axis=0))

    @cached_property
    def basis(self) -> Iterable[Factor]:
        return list(self.factors(np.eye(self.size)))

    @property
    def own_weights(self) -> int:
        return 0

    @cached_property
    def overlaps(self) -> Array:
        """The inner products ``(J, J)`` of the matrices."""
        return self.project(self.matrices)

    def factors(self, weights: Array) -> Array | Sequence[Factor]:
        """Return the factors of `weights` ``(K, J)``, in the form that is cheapest to apply."""
        return self.expand(weights)

    def unweighted_forms(self, variance: Array) -> tuple[Array, Array]:
        """Return `normal` of ``diag(variance)``, and `diagonals`, for errors without weights."""
        return self.project(self.matrices * variance), self.matrices.diagonal(axis1=1, axis2=2)

    def option(self) -> Any:
        return self.matrices.tolist()

    def keys(self, labels: Sequence[Any]) -> list[str]:
        return [f"W{j + 1}" for j in range(self.size)]

    def stubs(self, labels: Sequence[Any]) -> Sequence[Any]:
        return self.keys(labels)

    def rescaled(self, scale: Array) -> tuple[Span, Array]:
        return Span(rescale(self.matrices, scale)), np.ones(self.size)

    def expand(self, weights: Array) -> Array:
        return np.tensordot(weights, self.matrices, 1)

    def weights(self, factor: Factor) -> Array:
        products = self.project(np.asarray(factor))
        return solve_gram(self.overlaps[None], products[None, :, None]).ravel()

    def project(self, matrices: Array) -> Array:
        return np.tensordot(matrices, self.matrices, ((-2, -1), (1, 2)))

    def features(self, x: Array) -> Array:
        return np.stack([G @ x for G in self.basis], axis=1)

    def scores(self, errors: Array, x: Array) -> Array:
        return np.stack([np.einsum("tab,tab->t", errors, G @ x) for G in self.basis], axis=1)

    def normal(self, gram: Array, weight: Array) -> Array:
        d = self.order
        pairs = gram.shape[1] // d
        left = (weight[:, None] @ self.matrices)[:, None] @ gram.reshape(-1, pairs, 1, d, pairs * d)
        left = left.reshape(len(gram), pairs * self.size, d, pairs, d).swapaxes(2, 3)
        return self.project(left).reshape(len(gram), pairs * self.size, -1)

    def diagonals(self, weight: Array) -> Array:
        return np.einsum("sca,jac->sjc", weight, self.matrices)

    def norm_gradient(self, weights: Array) -> Array:
        return weights @ self.overlaps

    def entry_basis(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        distinct, which = np.unique(columns, return_inverse=True)
        units = 1.0 * (np.arange(self.order)[:, None] == distinct)
        multipliers = np.column_stack([(G @ units)[rows, which] for G in self.basis])
        return np.broadcast_to(np.arange(self.size), multipliers.shape), multipliers

    def entry_variances(self, covariance: Array, places: Array) -> Array:
        blocks = covariance[places[:, :, None], places[:, None]]
        return (self.expand(blocks) * self.matrices).sum(axis=1)

    def vanishes_with(self, entries: list[int]) -> bool:
        if not entries:
            return False
        columns = self.matrices.reshape(self.size, -1)[:, entries]
        return bool(np.linalg.matrix_rank(columns) == self.size)


class Pooling(Span):
    """Multiples of the identity, and with `common` also of the mean over the side.

    Its factors are `Pooled`, so no d x d matrix is formed unless one is asked for. `scale`,
    ``(d,)``, is what the data have been multiplied by along the side.
    """

    def __init__(self, scale: Array, common: bool) -> None:
        self.scale = scale
        self.order = len(scale)
        self.size = 2 if common else 1
        self.name = "common" if common else "identity"

    @cached_property
    def matrices(self) -> Array:  # type: ignore[override]
        """The identity and the mean, as arrays."""
        return np.array([np.asarray(G) for G in self.basis])

    @cached_property
    def overlaps(self) -> Array:
        return self.unweighted_forms(np.ones(self.order))[0]

    def factors(self, weights: Array) -> Sequence[Factor]:
        return [Pooled(float(x[0]), float(x[1:].sum()), self.scale) for x in weights]

    def unweighted_forms(self, variance: Array) -> tuple[Array, Array]:
        d = self.order
        squares = self.scale**2
        shared = squares.mean() * (variance / squares).mean()
        normal = np.array([[variance.sum(), variance.mean()], [variance.mean(), shared]])
        return normal[: self.size, : self.size], np.outer([1, 1 / d][: self.size], np.ones(d))

    def option(self) -> Any:
        return self.name

    def keys(self, labels: Sequence[Any]) -> list[str]:
        return ["own", "mean"][: self.size]

    def stubs(self, labels: Sequence[Any]) -> Sequence[Any]:
        return ["own lag", "mean of all"][: self.size]

    def rescaled(self, scale: Array) -> tuple[Span, Array]:
        return Pooling(self.scale * scale, self.size > 1), np.ones(self.size)

    def weights(self, factor: Factor) -> Array:
        if isinstance(factor, Pooled):
            return np.array([factor.own, factor.shared][: self.size])
        return super().weights(factor)

    @property
    def traces(self) -> Array:
        return np.array([self.order, 1.0][: self.size])

    def representatives(self, entries: Array) -> list[int]:
        on_diagonal = entries % (self.order + 1) == 0
        return np.where(on_diagonal, 0, 1).tolist()

    def identify(
        self, A: Array | Sequence[Factor], B: Array, scale: Array | None, terms: int
    ) -> tuple[Array | Sequence[Factor], Array]:
        if not len(B):
            return A, B
        fitted = self if scale is None else self.rescaled(1 / scale)[0]
        weights = fitted.compress(A)
        weights = np.where(weights.any(axis=1, keepdims=True), weights, 1e-150)
        norms = np.sqrt(((weights @ self.overlaps) * weights).sum(axis=1))
        traces = weights @ [self.order, 1][: self.size]
        sizes = np.copysign(norms, traces)
        return self.factors(weights / sizes[:, None]), B * sizes[:, None, None]

    def compress(self, factors: Array | Sequence[Factor]) -> Array:
        weights = [self.weights(factor) for factor in factors]
        return np.reshape(weights, self.compressed_shape(len(weights)))

    def compressed_shape(self, count: int) -> tuple[int, ...]:
        return (count, self.size) if count else super().compressed_shape(count)

    def decompress(self, array: Array) -> Array | Sequence[Factor]:
        return self.factors(array) if len(array) else array
