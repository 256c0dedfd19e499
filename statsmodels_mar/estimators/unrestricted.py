"""The unrestricted VAR, on which the projections, the benchmarks and ``fit_var`` build.

References
----------
Lütkepohl, H. (2005). New Introduction to Multiple Time Series Analysis. Springer.
"""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..design.data import Data
from ..design.sample import Sample
from ..linalg.gram import solve_gram
from ..spec.specification import Spec
from .coefficients import Coefficients
from .series_errors import require_independent
from .vector_lattice import vector_lattice


def vector_ols(sample: Sample, lags: int) -> Array:
    """Return the least-squares coefficients ``(p, k, k)``."""
    return _regress(sample.moments(lags), sample.width)


def vector_yw(sample: Sample, lags: int) -> Array:
    """Return the Yule-Walker coefficients ``(p, k, k)``."""
    return _regress(sample.toeplitz(lags), sample.width)


def vector_burg(sample: Sample, lags: int) -> Array:
    """Return the Nuttall-Strand coefficients ``(p, k, k)``."""
    return vector_lattice(sample, lags)[0]


_VECTOR_METHODS = {"ols": vector_ols, "yw": vector_yw, "burg": vector_burg}


def estimate_var(data: Data, spec: Spec, method: str = "ols") -> Coefficients:
    """Fit a VAR to transformed ``(T, k, 1)`` values, as the matrix autoregression of one column.

    Only the lags and the trend of `spec` count.
    """
    spec = Spec(spec.lags, spec.subset, trend=spec.trend)
    sample = Sample(data, spec)
    k = sample.width
    needed = spec.lags + sample.n_regressors + k * spec.n_lags + 1
    if sample.length < needed:
        raise ValueError(
            f"An unrestricted VAR of {k:,} series with {spec.lags:,} lag(s) needs at least "
            f"{needed:,} periods, and there are {sample.length:,}. Use fewer lags, or MatrixAR "
            'with method="lse", "yw" or "burg".'
        )
    if sample.collinear_regressors(spec.lags):
        raise ValueError("exog is collinear over the periods fitted. Drop the redundant columns.")
    coefs = _VECTOR_METHODS[method](sample, spec.lags) if spec.lags else np.zeros((0, k, k))
    polynomial = spec.polynomial(coefs, np.ones((spec.n_lags, 1, 1)))
    design_coefs = sample.design_coefs(polynomial, joint=method == "ols")
    return Coefficients(spec, polynomial, design_coefs, profile=sample.profile)


def _regress(moments: Array, k: int) -> Array:
    require_independent(moments[k:, k:], k)
    solution = solve_gram(moments[None, k:, k:], moments[None, k:, :k])
    return solution.reshape(-1, k, k).swapaxes(1, 2)
