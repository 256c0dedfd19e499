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


def var_process(
    polynomial: LagPolynomial,
    noise: Covariance,
    fixed: Array,
    trend: str,
    k_trend: int,
    length: int = 0,
    names: list[str] | None = None,
) -> VARProcess:
    """Return a ``VARProcess``, whose trend continues after `length` periods."""
    info = {"k_trend": k_trend, "k_exog_user": len(fixed) - k_trend}
    coefs_exog = fixed.reshape(-1, polynomial.width).T.copy()
    process = VARProcess(polynomial.dense(), coefs_exog, noise.dense(), names, info)
    # Its forecast() reads these, although only VARResults sets them.
    process.trend, process.n_totobs = trend, length
    process.exog = np.empty((0, len(fixed) - k_trend)) if len(fixed) > k_trend else None
    return process


def require_stationary(polynomial: LagPolynomial, what: str) -> None:
    """Refuse what only a stationary model has."""
    if not polynomial.is_stable():
        raise ValueError(
            f"{what} needs a stationary model, and this one has spectral radius "
            f"{polynomial.radius:.4f}. Fit with diff=1 and no coint_rank, or with "
            "enforce_stationarity=True."
        )


def roots(polynomial: LagPolynomial) -> Array:
    """Return the roots of the lag polynomial in VAR's order; a zero eigenvalue gives infinity."""
    values = polynomial.eigenvalues()
    inverses = np.divide(1, values, out=np.full_like(values, np.inf), where=values != 0)
    return inverses[np.argsort(np.abs(inverses))[::-1]]


def require_all_responses(polynomial: LagPolynomial, periods: int) -> None:
    """Refuse to hold every series' response to every shock if that is too large."""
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
    """Return the inverse of the lag polynomial at one."""
    require_stationary(polynomial, "The long-run effect of a shock")
    total = polynomial.dense().sum(axis=0)
    return np.linalg.inv(np.eye(len(total)) - total)


def mean(polynomial: LagPolynomial, intercept: Array) -> Array:
    """Return the level ``(m, n)`` at which a constant `intercept` holds the process."""
    require_stationary(polynomial, "The mean")
    k = polynomial.width
    if k <= 1000:
        return (long_run_effects(polynomial) @ intercept.ravel()).reshape(intercept.shape)

    def remainder(level: Array) -> Array:
        x = level.reshape(intercept.shape)
        return (x - sum(A @ x @ B.T for _, A, B in polynomial.terms)).ravel()

    operator = LinearOperator((k, k), matvec=remainder, dtype=float)
    level, wanted = np.zeros(k), 1e-11 * np.linalg.norm(intercept)
    for _ in range(10):
        gap = intercept.ravel() - remainder(level)
        if np.linalg.norm(gap) <= wanted:
            return level.reshape(intercept.shape)
        level += gmres(operator, gap, atol=0.0, restart=100, maxiter=20)[0]
    raise ValueError("The mean cannot be found accurately so close to a unit root.")


def autocovariances(polynomial: LagPolynomial, noise: Covariance, nlags: int | None) -> Array:
    """Return ``E[x_t x_{t-h}']`` about the mean, for h = 0..nlags."""
    k, p = polynomial.width, polynomial.order
    nlags = p if nlags is None else whole(nlags, "nlags", 0)
    require_memory(
        (nlags + 1 + 8 * p * p) * k * k,
        f"Holding the autocovariances of {k:,} series at {nlags + 1:,} lags",
        "Ask for fewer lags, or measure them on simulate()",
    )
    require_stationary(polynomial, "The autocovariance")
    result = np.zeros((max(nlags + 1, p), k, k))
    result[0] = noise.dense()
    if p:
        spread = np.sqrt(np.where(result[0].diagonal() > 0, result[0].diagonal(), 1.0))
        scale, shocks = np.tile(spread, p), np.zeros((k * p, k * p))
        shocks[:k, :k] = result[0] / np.outer(spread, spread)
        state = solve_discrete_lyapunov(polynomial.companion() * scale / scale[:, None], shocks)
        result[:p] = (state[:k] * np.outer(spread, scale)).reshape(k, p, k).swapaxes(0, 1)
        coefs = polynomial.dense()
        for lag in range(p, nlags + 1):
            result[lag] = (coefs @ result[lag - p : lag][::-1]).sum(axis=0)
    return result[: nlags + 1]
