"""`MatrixARProcess`: a matrix autoregression whose coefficients the user supplies."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.tsa.vector_ar.var_model import VARProcess

from .._checks import whole
from .._pickling import Part, Picklable
from .._tables import Displayed, Table, clip, facts, number
from .._typing import Array, Seed
from ..linalg.covariance import Covariance
from .implied import autocovariances, long_run_effects, ma_rep, mean, roots, var_process
from .paths import broadcast, numbers, require_steps, simulate
from .polynomial import LagPolynomial

# Asymmetry or a negative eigenvalue below this share of sigma_u's largest entry is rounding error.
_ROUNDING = 1e-10


class MatrixARProcess(Displayed, Picklable, pickled_as="MatrixARProcess"):
    """The process ``X_t = C + sum_i A_i X_{t-i} B_i' + E_t``, with known coefficients.

    Parameters
    ----------
    A : array_like
        ``(m, m)`` for one lag, or ``(p, m, m)``. It is kept as given, not normalised.
    B : array_like
        ``(n, n)`` or ``(p, n, n)``.
    sigma_u : array_like or tuple, optional
        The covariance ``(mn, mn)`` of the errors flattened row by row, or a tuple of a row
        covariance ``(m, m)`` and a column covariance ``(n, n)``. The identity by default.
    intercept : array_like, optional
        C, ``(m, n)`` or anything that broadcasts to it. Zero by default.
    term_lags : array_like, optional
        The lag of each pair, for several terms at one lag. By default 1, 2, and so on.

    Attributes
    ----------
    A, B, term_lags, intercept : ndarray
        The coefficients. They may be changed, and every member then uses the new values.
    k_ar : int
        The lag order.
    neqs : int
        The number of series, m n.

    Examples
    --------
    >>> process = MatrixARProcess([[0.5, 0.2], [0.0, 0.4]], np.eye(3))
    >>> process.simulate(100, rng=0).shape
    (100, 2, 3)
    """

    _pickled_parts = (
        Part("covariance", "_covariance", lambda x: (x.row, x.column), lambda x: Covariance(*x)),
    )

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        sigma_u: ArrayLike | tuple[ArrayLike, ArrayLike] | None = None,
        intercept: ArrayLike | None = None,
        *,
        term_lags: ArrayLike | None = None,
    ) -> None:
        self.A = _factors(A, "A")
        self.B = _factors(B, "B")
        if len(self.A) != len(self.B):
            raise ValueError(
                f"A has {len(self.A)} matrices and B {len(self.B)}; give them in pairs."
            )
        self.term_lags = np.arange(1, len(self.A) + 1)
        if term_lags is not None:
            lags = [whole(lag, "Each of term_lags") for lag in np.ravel(term_lags).tolist()]
            if len(lags) != len(self.A):
                raise ValueError(f"term_lags needs one lag for each of the {len(self.A)} pairs.")
            self.term_lags = np.array(lags, dtype=int)
        polynomial = self._polynomial
        self.k_ar = polynomial.order
        self.neqs = polynomial.width
        self._covariance = _error_covariance(sigma_u, polynomial.shape)
        self.intercept = broadcast(intercept, "intercept", polynomial.shape)

    def _display(self) -> Table:
        polynomial = self._polynomial
        lines = {
            "Lags": clip(", ".join(map(str, polynomial.term_lags)), 60) or "none",
            "Spectral radius": number(polynomial.radius),
            "Stationary": "yes" if polynomial.radius < 1 else "no",
        }
        m, n = polynomial.shape
        title = f"MatrixARProcess: {m} x {n}, {self.k_ar} lag(s)"
        return facts(title, lines, ["The coefficients are in A, B and intercept."])

    @property
    def coefs(self) -> Array:
        """The VAR coefficients ``(p, mn, mn)``: ``kron(A, B)``, summed over a lag's terms."""
        return self._polynomial.dense()

    @property
    def sigma_u(self) -> Array:
        """The error covariance ``(mn, mn)``."""
        return self._covariance.dense()

    @property
    def roots(self) -> Array:
        """The inverses of the companion eigenvalues, largest first; above 1 if stable."""
        return roots(self._polynomial)

    @property
    def spectral_radius(self) -> float:
        """The largest modulus of a companion eigenvalue."""
        return self._polynomial.radius

    def is_stable(self) -> bool:
        """Say whether the process is stationary, and so causal."""
        return self._polynomial.is_stable()

    def mean(self) -> Array:
        """Return the stationary mean, ``(m, n)``."""
        return mean(self._polynomial, self._intercept)

    def ma_rep(self, maxn: int = 10) -> Array:
        """Return the moving-average matrices at lags 0 to `maxn`, ``(maxn + 1, mn, mn)``."""
        return ma_rep(self._polynomial, maxn)

    def acf(self, nlags: int | None = None) -> Array:
        """Return the autocovariances at lags 0 to `nlags` (default p), ``(nlags + 1, mn, mn)``."""
        return autocovariances(self._polynomial, self._covariance, nlags)

    def long_run_effects(self) -> Array:
        """Return the sum of all the moving-average matrices, ``(mn, mn)``."""
        return long_run_effects(self._polynomial)

    def to_var(self) -> VARProcess:
        """Return the same process as a statsmodels ``VARProcess`` on the flat series."""
        return var_process(self._polynomial, self._covariance, self._intercept[None], "c", 1)

    def simulate(
        self, steps: int = 1000, rng: Seed = None, *, initial: ArrayLike | None = None
    ) -> Array:
        """Draw a path with Gaussian errors.

        Parameters
        ----------
        steps : int
            The number of periods.
        rng : int or numpy.random.Generator, optional
            The seed or generator of the errors.
        initial : array_like, optional
            The p periods before the path, ``(p, m, n)``. By default the path is drawn from the
            stationary distribution, which an explosive process does not have.

        Returns
        -------
        ndarray
            ``(steps, m, n)``.
        """
        steps = require_steps(steps, self.neqs)
        forcing = np.broadcast_to(self._intercept, (steps, *self._polynomial.shape))
        return simulate(self._polynomial, self._covariance, forcing, rng, initial)

    @property
    def _polynomial(self) -> LagPolynomial:
        """The lag polynomial, rebuilt at each use because the user may change the attributes."""
        return LagPolynomial(_factors(self.A, "A"), _factors(self.B, "B"), np.array(self.term_lags))

    @property
    def _intercept(self) -> Array:
        return broadcast(self.intercept, "intercept", self._polynomial.shape)


def _factors(value: ArrayLike, name: str) -> Array:
    """Check a square matrix or a stack of them, and return it as ``(K, d, d)``."""
    factors = numbers(value, name)
    if factors.ndim not in (2, 3) or not 0 < factors.shape[-1] == factors.shape[-2]:
        raise ValueError(
            f"{name} must be a square matrix, or a stack of them, not of shape {factors.shape}."
        )
    return factors.reshape(-1, *factors.shape[-2:])


def _error_covariance(sigma_u: Any, shape: tuple[int, int]) -> Covariance:
    """Check `sigma_u`: None, a pair of row and column covariances, or a full matrix."""
    m, n = shape
    if sigma_u is None:
        return Covariance(np.eye(m), np.eye(n))
    if isinstance(sigma_u, tuple) and len(sigma_u) == 2 and np.ndim(sigma_u[0]) == 2:
        row, column = sigma_u
        return Covariance(_covariance_matrix(row, m), _covariance_matrix(column, n))
    return Covariance(_covariance_matrix(sigma_u, m * n))


def _covariance_matrix(value: Any, size: int) -> Array:
    """Check that `value` is a symmetric, positive semidefinite matrix of order `size`."""
    matrix = numbers(value, "sigma_u")
    if matrix.shape != (size, size):
        raise ValueError(f"sigma_u must have shape {(size, size)} here, not {matrix.shape}.")
    tolerance = _ROUNDING * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > tolerance or np.linalg.eigvalsh(matrix)[0] < -tolerance:
        raise ValueError("sigma_u must be symmetric and positive semidefinite.")
    return matrix
