"""The factors of an error-correction term, ``A0 = alpha beta'``, with their standard errors."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import product

import numpy as np

from .._typing import Array
from ..estimators.fitting import checked_sample, fit_sample
from ..linalg.gram import root_of
from ..linalg.kronecker import rescale
from ..process.paths import simulate
from ..process.transformation import Transformation
from .fit import Fit
from .sampling import critical_value

_REPLICAS = 60
_BURN_IN = 50


class Relations:
    """Alpha and beta of each side; the first lines of each beta are the identity."""

    def __init__(self, fit: Fit, ranks: tuple[int, int]) -> None:
        self._fit, self.alphas, self.betas = fit, [], []
        self._ranks, self._inverses = ranks, []
        factors = fit.polynomial.A[0], fit.polynomial.B[0]
        for factor, rank, side in zip(factors, ranks, ("row", "column"), strict=True):
            alpha = factor[:, :rank]
            # Scaled first, so that the rank of alpha does not depend on the series' units.
            lines, columns = (
                np.linalg.norm(x, axis=i) + 1e-300 for x, i in ((factor, 1), (alpha, 0))
            )
            scaled = alpha / lines[:, None] / columns
            if np.linalg.matrix_rank(scaled) < rank:
                raise ValueError(
                    f"The relations cannot be normalised on the first {rank} {side}(s), which do "
                    f"not enter them independently. Put other {side}s first, or use a lower rank."
                )
            self._inverses.append(np.linalg.pinv(scaled) / lines / columns[:, None])
            beta = (self._inverses[-1] @ factor).T
            beta[:rank] = np.eye(rank)
            self.alphas.append(alpha)
            self.betas.append(beta)

    @cached_property
    def _changes(self) -> tuple[list[Array], list[Array]]:
        """Return changes in each alpha and beta whose squares sum to their covariance.

        The two are independent in the limit, so each is taken given the other, as in VECM.
        """
        coordinates = self._fit.coordinates
        places = np.concatenate([x[0] for x in coordinates.split(np.arange(coordinates.size))])
        root = root_of(self._fit.parameters.factors[np.ix_(places, places)])
        alphas, betas = [], []
        parts = np.split(root, [self._fit.shape[0] ** 2], axis=1)
        for part, beta, inverse in zip(parts, self.betas, self._inverses, strict=True):
            (d, rank), change = beta.shape, part.reshape(-1, len(beta), len(beta))
            alphas.append(change[:, :, :rank])
            betas.append((inverse @ (change - alphas[-1] @ beta.T)).swapaxes(1, 2))
            betas[-1] = betas[-1] * (np.arange(d) >= rank)[:, None]
        # A's norm ties each alpha's size to beta, so beta is taken given their product instead:
        # a line and a column of it, through its largest entry.
        (a, b), (da, db) = (x.ravel() for x in self.alphas), (x.reshape(len(x), -1) for x in alphas)
        i, j = np.abs(a).argmax(), np.abs(b).argmax()
        cross = [da * b[j] + np.outer(db[:, j], a), db * a[i] + np.outer(da[:, i], b)]
        return _given(alphas, betas), _given(betas, cross)

    def values(self, of_beta: bool, side: int | None) -> Array:
        """Return one side's alpha or beta, or for None their Kronecker product."""
        sides = self.betas if of_beta else self.alphas
        return np.kron(sides[0], sides[1]) if side is None else sides[side].copy()

    def errors(self, of_beta: bool, side: int | None) -> Array:
        """Return the standard errors of `values`."""
        return self._limiting_errors(of_beta, side) * self._widening[of_beta, side]

    @cached_property
    def _widening(self) -> dict[tuple[bool, int | None], float]:
        """Return the factors that make 95% intervals cover on seeded samples from the fit.

        The limit is far off with many common trends, and is not mixed normal unless the method
        weighs the errors by their true covariance. A single row or column is left as in VECM.
        """
        ratios: dict[tuple[bool, int | None], list[Array]] = {
            key: [] for key in product((False, True), (0, 1, None))
        }
        for other in self._replicas() if min(self._fit.shape) > 1 else ():
            # A and B share a sign, which their product does not see.
            sign = np.sign(np.vdot(other.alphas[0], self.alphas[0]))
            for (of_beta, side), found in ratios.items():
                turn = 1 if of_beta or side is None else sign
                gap = turn * other.values(of_beta, side) - self.values(of_beta, side)
                error = other._limiting_errors(of_beta, side)
                found.append(np.abs(gap[error > 0]) / error[error > 0])
        pooled = {key: np.concatenate([np.zeros(1), *found]) for key, found in ratios.items()}
        return {
            key: max(np.quantile(x, 0.95) / critical_value(0.05), 1.0) for key, x in pooled.items()
        }

    def _replicas(self) -> Iterator[Relations]:
        """Fit Gaussian samples from the model, which need nothing that `remove_data` discards."""
        fit, rng = self._fit, np.random.default_rng(0)
        control = fit.spec.control._replace(tol=1e-5, n_starts=1)
        spec = fit.spec._replace(transformation=Transformation(), errors="normal", control=control)
        length = fit.estimation.nobs + fit.order
        forcing = np.broadcast_to(fit.intercept, (_BURN_IN + length, *fit.shape))
        start = np.zeros((fit.order, *fit.shape))
        for _ in range(0 if fit.polynomial.explosive else _REPLICAS):
            path = simulate(fit.polynomial, fit.noise.unbiased, forcing, rng, start)[-length:]
            # A sample that cannot be fitted or normalised has no interval to judge.
            with suppress(ValueError):
                sample = checked_sample(path, None, spec, ())
                rows, columns = sample.scales or map(np.ones, fit.shape)
                near = rescale(fit.polynomial.A, 1 / rows), rescale(fit.polynomial.B, 1 / columns)
                coefficients, _ = fit_sample(sample, spec, (near,))
                other = Relations(Fit(coefficients, path, None), self._ranks)
                other._limiting_errors(False, None)
                yield other

    def _limiting_errors(self, of_beta: bool, side: int | None) -> Array:
        changes, values = self._changes[of_beta], (self.alphas, self.betas)[of_beta]
        if side is not None:
            return np.sqrt((changes[side] ** 2).sum(axis=0))
        flat = [x.reshape(len(x), -1) for x in changes]
        (a, b), (da, db) = (x.ravel() for x in values), ((x**2).sum(axis=0) for x in flat)
        variances = (
            np.outer(da, b**2) + np.outer(a**2, db) + 2 * np.outer(a, b) * (flat[0].T @ flat[1])
        )
        variances = variances.reshape(*values[0].shape, *values[1].shape).swapaxes(1, 2)
        return np.sqrt(np.maximum(variances, 0.0)).reshape(self._fit.width, -1)


def _given(changes: list[Array], others: list[Array]) -> list[Array]:
    """Return the part of `changes` that is uncorrelated with `others`."""
    known = np.hstack([x.reshape(len(x), -1) for x in others])
    basis, size, _ = np.linalg.svd(
        known / (np.linalg.norm(known, axis=0) + 1e-300), full_matrices=False
    )
    basis = basis[:, size > 1e-5]
    return [x - np.tensordot(basis, np.tensordot(basis.T, x, 1), 1) for x in changes]
