"""What the rest of the package asks of a pattern."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.linalg import null_space

from ..._typing import Array
from ...linalg.kronecker import normalize, rescale
from ...linalg.pooled import Factor


class Pattern(ABC):
    """The factors ``F = sum_j w_j G_j``, for J known d x d matrices G_j and free weights w.

    Attributes
    ----------
    name : str
        What a summary calls it.
    order : int
        d.
    size : int
        J.
    """

    name: str
    order: int
    size: int
    #: Whether some d x d matrices lie outside the pattern.
    restricts = True
    #: Whether a weight serves all the rows of the factor, so that they pool their observations.
    pools = False
    #: What a table calls the weights if it lists them; None if it shows the factor as a matrix.
    listed_as: str | None = None
    #: The entries in a column of the factor, if nothing ties or removes them; otherwise 0.
    free_effects = 0

    @property
    @abstractmethod
    def support(self) -> Array:
        """The mask ``(d, d)`` of the entries that can differ from zero."""

    @property
    @abstractmethod
    def basis(self) -> Iterable[Factor]:
        """The matrices G_j."""

    @property
    @abstractmethod
    def own_weights(self) -> int:
        """The most weights that one row of the factor must estimate from its own equations."""

    @abstractmethod
    def option(self) -> Any:
        """Return the plain data that give this pattern as an argument of ``fit``."""

    @abstractmethod
    def keys(self, labels: Sequence[Any]) -> list[str]:
        """Return the name of each weight in ``params``, given the d `labels` of its side."""

    @abstractmethod
    def stubs(self, labels: Sequence[Any]) -> Sequence[Any]:
        """Return the name of each weight in a table that lists them."""

    @abstractmethod
    def rescaled(self, scale: Array) -> tuple[Pattern, Array]:
        """Return the pattern for data multiplied by `scale`, and the multiplier of each weight."""

    @abstractmethod
    def expand(self, weights: Array) -> Array:
        """Return the factors ``(..., d, d)`` that have these `weights` ``(..., J)``."""

    @abstractmethod
    def weights(self, factor: Factor) -> Array:
        """Return the weights ``(J,)`` of one factor."""

    @abstractmethod
    def project(self, matrices: Array) -> Array:
        """Return the inner products ``(..., J)`` of `matrices` ``(..., d, d)`` with each G_j."""

    @abstractmethod
    def features(self, x: Array) -> Array:
        """Return each ``G_j @ x``, ``(T, J, d, e)``, for `x` of shape ``(T, d, e)``."""

    @abstractmethod
    def scores(self, errors: Array, x: Array) -> Array:
        """Return the inner products ``(T, J)`` of `errors` ``(T, d, e)`` with `features`."""

    @abstractmethod
    def normal(self, gram: Array, weight: Array) -> Array:
        """Restrict Gram matrices ``(S, Kd, Kd)`` to the weights of K factors, ``(S, KJ, KJ)``.

        `weight`, ``(S, d, d)``, is the inverse covariance of the errors along this side.
        """

    @abstractmethod
    def diagonals(self, weight: Array) -> Array:
        """Return the diagonal of each ``weight @ G_j``, ``(S, J, d)``."""

    @abstractmethod
    def norm_gradient(self, weights: Array) -> Array:
        """Return the gradient of half a factor's squared norm in its `weights` ``(..., J)``."""

    @abstractmethod
    def entry_basis(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Return which weights make up each of N entries, and their multipliers; ``(N, r)``."""

    @abstractmethod
    def entry_variances(self, covariance: Array, places: Array) -> Array:
        """Return the variances ``(K, d, d)`` of the entries of K factors.

        `places`, ``(K, J)``, says where their weights are in `covariance`.
        """

    @abstractmethod
    def vanishes_with(self, entries: list[int]) -> bool:
        """Say whether a factor is zero once these flat `entries` are."""

    @property
    def traces(self) -> Array:
        """The trace of each G_j."""
        return self.project(np.eye(self.order))

    def representatives(self, entries: Array) -> list[int]:
        """Replace each of the flat `entries` by the first that is always proportional to it."""
        return entries.tolist()

    def complement(self) -> Array:
        """Return an orthonormal basis ``(d² - J, d²)`` of the flat matrices outside the pattern."""
        return null_space(self.expand(np.eye(self.size)).reshape(self.size, -1)).T

    def identify(
        self, A: Array | Sequence[Factor], B: Array, scale: Array | None, terms: int
    ) -> tuple[Array | Sequence[Factor], Array]:
        """Normalise pairs whose A has this pattern, and was fitted to rows divided by `scale`."""
        A = np.asarray(A)
        return normalize(A if scale is None else rescale(A, scale), B, terms)

    def compress(self, factors: Array | Sequence[Factor]) -> Array:
        """Return K factors as one array, of shape ``compressed_shape(K)``."""
        return np.asarray(factors)

    def compressed_shape(self, count: int) -> tuple[int, ...]:
        """Return the shape in which `compress` holds `count` factors."""
        return count, self.order, self.order

    def decompress(self, array: Array) -> Array | Sequence[Factor]:
        """Undo `compress`."""
        return array
