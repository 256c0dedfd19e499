"""Refuse series that their holes leave too short for the model."""

from __future__ import annotations

import numpy as np

from .._tables import some
from .._typing import Array
from .sizes import require_periods
from .spec import Spec
from .trend import count_fixed, design
from .unrestricted import SeriesError


class SparseSeriesError(SeriesError):
    """Some series have too few observations for their own coefficients."""

    def describe(self, names: list[str]) -> str:
        """Return the message, with the series' `names`."""
        return (
            f"Too few observations of {some([names[i] for i in self.series], 8)} to estimate their "
            "coefficients and variance; with seasonal dummies, every season must be observed, and "
            "selection counts only the differences that touch no hole. "
            "Check that no label is mistyped. Then drop those rows or columns, or use a smaller "
            'model: fewer lags or terms, or pattern=("identity", "full").'
        )


def require_observations(logged: Array, exog: Array | None, spec: Spec) -> None:
    """Refuse `logged` data in which some series or row has fewer values than unknowns."""
    (length, m, n), lost, q = logged.shape, spec.transformation.lost, count_fixed(spec.trend, exog)
    require_periods(spec, (m, n), q, length - lost)
    seen = ~np.isnan(logged)
    spare = seen.sum(axis=0) - lost - spec.n_lags - q
    sparse = spare < 2
    for side, d in enumerate((m, n)):
        if not spec.shrinkage and not spec.patterns[side]:
            sparse |= spare.sum(axis=1 - side, keepdims=True) <= len(spec.term_lags) * d
    if q > 1:
        terms = design(spec.trend, 0, length - lost, exog)
        terms = terms / (np.abs(terms).max(axis=0) + 1e-300)
        rank = np.linalg.matrix_rank(terms)
        for i, j in np.argwhere(~seen.all(axis=0) & ~sparse):
            sparse[i, j] = np.linalg.matrix_rank(terms[seen[lost:, i, j]]) < rank
    if sparse.any():
        raise SparseSeriesError(np.flatnonzero(sparse).tolist())


def undetermined(missing: Array, spec: Spec) -> list[tuple[int, int]]:
    """Return the side and place of each row or column that holes leave short for its effects.

    Unshrunk, EM would fill its holes with whatever explains the others' next shocks, and drift
    without end.
    """
    found = []
    for side, pattern in enumerate(spec.patterns):
        share = missing.mean(axis=(0, 2 - side))
        effects = 0 if pattern else len(spec.term_lags) * len(share)
        short = (share > 0.1) & (len(missing) * (1 - share) < 1.5 * effects)
        found += [(side, place) for place in np.flatnonzero(short).tolist()]
    return found
