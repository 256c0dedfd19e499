"""The reported values of A and B as one vector, and the prediction's derivatives in it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._typing import Array
from ..estimators.coefficients import Coefficients
from ..process.polynomial import LagPolynomial
from ..solver.constraints.constraint import Constraint
from ..solver.constraints.free import FREE
from ..solver.patterns.pattern import Pattern

#: What each A multiplies, ``(T, m, n)``, and what each B multiplies, transposed to ``(T, n, m)``.
Partners: TypeAlias = list[list[Array]]


class Coordinates:
    """The weights of each A in its basis, and then those of each B.

    Without a pattern the weights are the factors' entries.

    Attributes
    ----------
    bases : pair of Pattern
    pairs : int
        The number K of pairs of factors.
    cut, size : int
        The number of values of the A's, and the number P of all.
    restricted : bool
        Whether some entries are left out or tied together.
    """

    def __init__(self, polynomial: LagPolynomial, constraint: Constraint = FREE) -> None:
        self.polynomial = polynomial
        self.constraint = constraint
        self.bases = constraint.bases(polynomial.shape)
        self.restricted = any(basis.restricts for basis in self.bases)
        self.pairs = len(polynomial.B)
        self.cut = self.pairs * self.bases[0].size
        self.size = self.cut + self.pairs * self.bases[1].size

    @classmethod
    def of(cls, coefficients: Coefficients) -> Coordinates:
        """Return the coordinates in which a fit is reported."""
        return cls(coefficients.polynomial, coefficients.spec.constraint)

    @property
    def vector(self) -> Array:
        """The estimates, ``(P,)``."""
        sides = zip(self.bases, (self.polynomial.rows, self.polynomial.B), strict=True)
        parts = [basis.weights(factor) for basis, factors in sides for factor in factors]
        return np.concatenate([np.zeros(0), *parts])

    @property
    def places(self) -> list[Array]:
        """For each side, the positions ``(K, J)`` of its weights in the vector."""
        return self.split(np.arange(self.size))

    def split(self, vectors: Array) -> list[Array]:
        """Return each side's part of `vectors` ``(..., P)``, as ``(..., K, J)``."""
        parts = zip(np.split(vectors[..., : self.size], [self.cut], -1), self.bases, strict=True)
        return [part.reshape(*part.shape[:-1], self.pairs, basis.size) for part, basis in parts]

    def project(self, slopes: Array) -> Array:
        """Turn slopes ``(r, entries)`` in the entries of A and B into slopes in the vector."""
        parts = np.split(slopes, [self.pairs * self.polynomial.shape[0] ** 2], axis=1)
        projected = [
            basis.project(part.reshape(len(part), -1, basis.order, basis.order))
            for part, basis in zip(parts, self.bases, strict=True)
        ]
        return np.hstack([part.reshape(len(slopes), -1) for part in projected])

    def entry_errors(self, covariance: Array) -> list[Array]:
        """Return the standard errors of the entries of A and of B, from the vector's."""
        sides = zip(self.bases, self.places, strict=True)
        return [np.sqrt(np.maximum(x.entry_variances(covariance, at), 0.0)) for x, at in sides]

    def rescaled(self, rows: Array, columns: Array) -> tuple[Coordinates, Array]:
        """Return the coordinates for data divided by these scales, and the vector's multipliers."""
        sides = zip(self.bases, (rows, columns), strict=True)
        stretch = [np.tile(basis.rescaled(1 / scale)[1], self.pairs) for basis, scale in sides]
        polynomial = self.polynomial.in_units(1 / rows, 1 / columns)
        constraint = self.constraint.rescaled((rows, columns))
        return Coordinates(polynomial, constraint), np.concatenate(stretch)

    def idle_directions(self, side: int = 0) -> tuple[Array, Array]:
        """Return the changes ``(r, P)`` that only rescale or mix a lag's pairs, and their measures.

        The measures ``(r, P)`` say how much of each there is in a change, by projecting the change
        in one `side`'s factors on those factors.
        """
        factors = self.split(self.vector)
        places = self.places
        same_lag = np.equal.outer(self.polynomial.term_lags, self.polynomial.term_lags)
        gradients = self.bases[side].norm_gradient(factors[side])
        duals = np.linalg.solve(gradients @ factors[side].T * same_lag, gradients)
        idle, measures = np.zeros((2, same_lag.sum(), self.size))
        for index, (i, j) in enumerate(np.argwhere(same_lag)):
            idle[index, places[side][i]] = factors[side][j]
            idle[index, places[1 - side][j]] = -factors[1 - side][i]
            measures[index, places[side][i]] = duals[j]
        return idle, measures

    def partners(self, regressors: list[Array]) -> Partners:
        """Return what each factor multiplies, given the regressor ``(T, m, n)`` of each lag."""
        terms = [(regressors[lag - 1], A, B) for lag, A, B in self.polynomial.compact().terms]
        return [[x @ B.T for x, _, B in terms], [(A @ x).swapaxes(1, 2) for x, A, _ in terms]]

    def sensitivity(self, lags: Array) -> Array:
        """Return the prediction's derivatives ``(T, P, m, n)``, given `lags` ``(p, T, m, n)``."""
        rows, columns = self.partners(self.polynomial.regressors(lags))
        parts = [np.zeros((lags.shape[1], 0, *self.polynomial.shape))]
        parts += [self.bases[0].features(x) for x in rows]
        parts += [self.bases[1].features(x).swapaxes(2, 3) for x in columns]
        return np.concatenate(parts, axis=1)

    def changes_along(self, directions: Array) -> Callable[[Array], Array]:
        """Return the function that gives `sensitivity` along R `directions`, ``(T, R, m, n)``.

        For free factors that takes ``m + n`` products for each number, and not P.
        """
        sides = zip(self.bases, self.split(directions), strict=True)
        movers = [[_mover(basis, weights) for weights in x.swapaxes(0, 1)] for basis, x in sides]

        def changes(lags: Array) -> Array:
            rows, columns = self.partners(self.polynomial.regressors(lags))
            total = np.zeros((lags.shape[1], len(directions), *self.polynomial.shape))
            for move, x in zip(movers[0], rows, strict=True):
                total += move(x)
            for move, x in zip(movers[1], columns, strict=True):
                total += move(x).swapaxes(2, 3)
            return total

        return changes

    def scores(self, partners: Partners, errors: Array) -> Array:
        """Return the derivatives times `errors`, ``(T, P)``, for as many periods as those have."""
        sides = zip(self.bases, partners, (errors, errors.swapaxes(1, 2)), strict=True)
        return np.hstack([x.scores(e, z[: len(e)]) for x, series, e in sides for z in series])


def _mover(basis: Pattern, weights: Array) -> Callable[[Array], Array]:
    """Return what multiplies ``(T, d, e)`` by the factors of R sets of `weights`, in turn."""
    if basis.size <= basis.order:
        return lambda x: np.tensordot(weights, basis.features(x), (1, 1)).swapaxes(0, 1)
    factors = basis.expand(weights)
    return lambda x: np.tensordot(factors, x, (2, 1)).transpose(2, 0, 1, 3)
