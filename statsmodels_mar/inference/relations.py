"""The factors of an error-correction term, ``A0 = alpha beta'``, with their standard errors."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._typing import Array
from ..linalg.gram import root_of
from .fit import Fit


class Relations:
    """Alpha and beta of each side; the first lines of each beta are the identity."""

    def __init__(self, fit: Fit, ranks: tuple[int, int]) -> None:
        self._fit, self.alphas, self.betas = fit, [], []
        self._inverses = []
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
        product = [da * b[j] + np.outer(db[:, j], a), db * a[i] + np.outer(da[:, i], b)]
        return _given(alphas, betas), _given(betas, product)

    def errors(self, of_beta: bool, side: int | None) -> Array:
        """Return the standard errors of one side's alpha or beta, or for None of their product."""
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
