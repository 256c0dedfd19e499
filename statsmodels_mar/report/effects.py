"""A and B under the user's labels."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..inference.fit import Fit
from ..panel import Labels


def effects(fit: Fit, labels: Labels, side: int) -> pd.DataFrame:
    """Return one side's factors, one below the other, indexed by lag, term and label."""
    axis, factors = (labels.rows, labels.columns)[side], (fit.polynomial.A, fit.polynomial.B)[side]
    levels = [pd.Index(np.unique(fit.spec.term_lags), name="lag")]
    levels += [pd.RangeIndex(1, fit.spec.terms + 1, name="term")] * (fit.spec.terms > 1) + [axis]
    codes = np.indices([len(level) for level in levels]).reshape(len(levels), -1)
    index = pd.MultiIndex(levels, codes, names=[level.name for level in levels])
    return pd.DataFrame(factors.reshape(-1, len(axis)).copy(), index, axis)


def loadings(fit: Fit, labels: Labels, side: int) -> pd.DataFrame:
    """Return the singular vectors of one side's factor, as ``response @ predictor.T``."""
    axis, factors = (labels.rows, labels.columns)[side], (fit.polynomial.A, fit.polynomial.B)[side]
    if len(factors) != 1:
        raise ValueError(
            "Loadings are defined for one lag and one term. Use row_effects and column_effects."
        )
    rank = (fit.spec.rank or fit.shape)[side]
    left, size, right = np.linalg.svd(factors[0])
    left, right = left[:, :rank] * size[:rank], right[:rank].T
    signs = np.sign(right[np.abs(right).argmax(axis=0), np.arange(rank)])
    columns = pd.MultiIndex.from_product(
        [["response", "predictor"], range(1, rank + 1)], names=["role", "factor"]
    )
    return pd.DataFrame(np.hstack([left * signs, right * signs]), axis, columns)
