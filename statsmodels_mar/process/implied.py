"""The roots, moments and moving-average form that a lag polynomial implies."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.sparse.linalg import LinearOperator, gmres
from statsmodels.tsa.vector_ar.var_model import VARProcess

from .._checks import whole
from .._limits import require_memory
from .._typing import Array
from ..linalg.covariance import Covariance
from .polynomial import LagPolynomial

# Up to this many series the mean comes from a dense inverse, and beyond it from GMRES.
_DENSE_MEAN = 1000
# GMRES is run again on its own residual, at most this often, until that is this share of the
# intercept.
_REFINEMENTS = 10
_MEAN_TOL = 1e-11


def var_process(
    polynomial: LagPolynomial,
    covariance: Covariance,
    deterministic: Array,
    trend: str,
    k_trend: int,
    length: int = 0,
    names: list[str] | None = None,
) -> VARProcess:
    """Return the model as a statsmodels ``VARProcess`` on the flat series.

    `deterministic` ``(q, m, n)`` holds the coefficients of the `k_trend` deterministic terms and
    then of exog. In forecasts the trend continues from a sample of `length` periods.
    """
    k_exog = len(deterministic) - k_trend
    info = {"k_trend": k_trend, "k_exog_user": k_exog}
    coefs_exog = deterministic.reshape(-1, polynomial.width).T.copy()
    process = VARProcess(polynomial.dense(), coefs_exog, covariance.dense(), names, info)
    # Its forecast() reads these, although only VARResults sets them.
    process.trend = trend
    process.n_totobs = length
    process.exog = np.empty((0, k_exog)) if k_exog > 0 else None
    return process


def require_stationary(polynomial: LagPolynomial, what: str) -> None:
    """Raise ValueError, saying that `what` needs stationarity, unless the model is stable."""
    if not polynomial.is_stable():
        raise ValueError(
            f"{what} needs a stationary model, and this one has spectral radius "
            f"{polynomial.radius:.4f}. Fit with diff=1; for MatrixAR, with no coint_rank or with "
            "enforce_stationarity=True."
        )


def roots(polynomial: LagPolynomial) -> Array:
    """Return the roots of the lag polynomial in VAR's order; a zero eigenvalue gives infinity."""
    values = polynomial.eigenvalues()
    inverses = np.divide(1, values, out=np.full_like(values, np.inf), where=values != 0)
    return inverses[np.argsort(np.abs(inverses))[::-1]]


def require_all_responses(polynomial: LagPolynomial, periods: int) -> None:
    """Raise TooLargeError if all responses to all shocks would exceed the memory limit."""
    k = polynomial.width
    require_memory(
        3 * (periods + 1 + polynomial.order) * k * k,
        f"Holding the responses of {k:,} series to every shock for {periods:,} periods",
        "Ask for fewer periods, or for one shock with irf().response(shock)",
    )


def ma_rep(polynomial: LagPolynomial, maxn: int) -> Array:
    """Return the moving-average matrices ``(maxn + 1, k, k)``."""
    require_all_responses(polynomial, whole(maxn, "maxn", 0))
    return polynomial.propagate(np.eye(polynomial.width), maxn).swapaxes(1, 2)


def long_run_effects(polynomial: LagPolynomial) -> Array:
    """Return ``inv(I - Phi_1 - ... - Phi_p)``, the sum of all the moving-average matrices."""
    require_stationary(polynomial, "The long-run effect of a shock")
    total = polynomial.dense().sum(axis=0)
    return np.linalg.inv(np.eye(len(total)) - total)


def mean(polynomial: LagPolynomial, intercept: Array) -> Array:
    """Return the stationary mean ``(m, n)``: the M with ``M - sum_i A_i M B_i' = intercept``."""
    require_stationary(polynomial, "The mean")
    k = polynomial.width
    if k <= _DENSE_MEAN:
        return (long_run_effects(polynomial) @ intercept.ravel()).reshape(intercept.shape)

    def implied_intercept(level: Array) -> Array:
        x = level.reshape(intercept.shape)
        return (x - sum(A @ x @ B.T for _, A, B in polynomial.terms)).ravel()

    operator = LinearOperator((k, k), matvec=implied_intercept, dtype=float)
    level = np.zeros(k)
    tolerance = _MEAN_TOL * np.linalg.norm(intercept)
    for _ in range(_REFINEMENTS):
        residual = intercept.ravel() - implied_intercept(level)
        if np.linalg.norm(residual) <= tolerance:
            return level.reshape(intercept.shape)
        level += gmres(operator, residual, atol=0.0, restart=100, maxiter=20)[0]
    raise ValueError("The mean cannot be found accurately so close to a unit root.")


def autocovariances(polynomial: LagPolynomial, covariance: Covariance, nlags: int | None) -> Array:
    """Return ``Cov(x_t, x_{t-h})`` for h from 0 to `nlags` (default p), ``(nlags + 1, k, k)``.

    The first p solve the Lyapunov equation of the companion form, and the rest follow from the
    Yule-Walker recursion.
    """
    k = polynomial.width
    p = polynomial.order
    nlags = p if nlags is None else whole(nlags, "nlags", 0)
    require_memory(
        (nlags + 1 + 8 * p * p) * k * k,
        f"Holding the autocovariances of {k:,} series at {nlags + 1:,} lags",
        "Ask for fewer lags, or measure them on simulate()",
    )
    require_stationary(polynomial, "The autocovariance")
    result = np.zeros((max(nlags + 1, p), k, k))
    result[0] = covariance.dense()
    if p:
        # Solve in units of the errors' standard deviations, so that scale costs no accuracy.
        std = np.sqrt(np.where(result[0].diagonal() > 0, result[0].diagonal(), 1.0))
        scale = np.tile(std, p)
        shocks = np.zeros((k * p, k * p))
        shocks[:k, :k] = result[0] / np.outer(std, std)
        state = solve_discrete_lyapunov(polynomial.companion() * scale / scale[:, None], shocks)
        result[:p] = (state[:k] * np.outer(std, scale)).reshape(k, p, k).swapaxes(0, 1)
        coefs = polynomial.dense()
        for lag in range(p, nlags + 1):
            result[lag] = (coefs @ result[lag - p : lag][::-1]).sum(axis=0)
    return result[: nlags + 1]
