"""A, B and their products as frames, under the user's labels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import warn
from .._limits import require_memory
from .._typing import Array
from ..panel import Labels


def effects(factors: Array, axis: pd.Index, lags: Array, terms: int) -> pd.DataFrame:
    """Stack one side's `factors` ``(K, d, d)``, which have these `lags` and `terms` to each.

    The index is (lag, label), or (lag, term, label) if a lag has several terms.
    """
    levels = [pd.Index(np.unique(lags), name="lag")]
    if terms > 1:
        levels.append(pd.RangeIndex(1, terms + 1, name="term"))
    levels.append(axis)
    # Unlike from_product, this copes with tuples and with labels that cannot be sorted.
    codes = np.indices([len(level) for level in levels]).reshape(len(levels), -1)
    index = pd.MultiIndex(levels, codes, names=[level.name for level in levels])
    return pd.DataFrame(factors.reshape(-1, len(axis)), index, axis)


def loadings(factors: Array, axis: pd.Index, rank: int) -> pd.DataFrame:
    """Write the one factor in `factors` ``(1, d, d)`` as ``response @ predictor.T``, by its SVD.

    Both are ``(d, rank)``. The predictors are orthonormal, each with its largest entry positive.
    """
    if len(factors) != 1:
        raise ValueError(
            "Loadings are defined for one lag and one term. Use row_effects and column_effects."
        )
    left, singular_values, right = np.linalg.svd(factors[0])
    response = left[:, :rank] * singular_values[:rank]
    predictor = right[:rank].T
    signs = np.sign(predictor[np.abs(predictor).argmax(axis=0), np.arange(rank)])
    columns = pd.MultiIndex.from_product(
        [["response", "predictor"], range(1, rank + 1)], names=["role", "factor"]
    )
    return pd.DataFrame(np.hstack([response * signs, predictor * signs]), axis, columns)


def series_pairs(labels: Labels, response: Any, source: Any, order: int) -> tuple[Array, Array]:
    """Return the flat positions ``(N,)`` of each chosen `response` with each chosen `source`.

    Pairs whose effects at `order` lags would not fit in memory are refused.
    """
    responses = np.array(labels.select_series(response), dtype=int)
    sources = np.array(labels.select_series(source), dtype=int)
    count = len(responses) * len(sources)
    require_memory(
        (12 * order + 12) * count,
        f"A frame of {order * count:,} effects",
        "Choose some with response= and source=",
    )
    return np.repeat(responses, len(sources)), np.tile(sources, len(responses))


def tidy_effects(
    names: Sequence[Any], pairs: tuple[Array, Array], coefs: Array, variances: Callable[[], Array]
) -> pd.DataFrame:
    """Return a tidy frame of the coefficients ``(p, N)`` of `pairs` of positions in `names`.

    If `variances` refuses, the standard errors are NaN and a warning gives its reason.
    """
    order, count = coefs.shape
    values = coefs.ravel()
    try:
        errors = np.sqrt(variances()).ravel()
    except ValueError as error:
        warn(f"stderr and pvalue are NaN. {error}")
        errors = np.full_like(values, np.nan)
    ratios = np.divide(values, errors, out=np.full_like(values, np.nan), where=errors > 0)
    labels = pd.Index(names, tupleize_cols=False).to_numpy(dtype=object)
    responses, sources = pairs
    return pd.DataFrame(
        {
            "lag": np.arange(1, order + 1).repeat(count),
            "response": np.tile(labels[responses], order),
            "source": np.tile(labels[sources], order),
            "coef": values,
            "stderr": errors,
            "pvalue": 2 * stats.norm.sf(np.abs(ratios)),
        }
    )
