"""Check the options of a fit, and that the sample is long enough for them."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from .._checks import choice, flag, fraction, quoted, whole
from .._limits import require_memory
from ..linalg.solver import Control
from .methods import METHODS
from .sample import TRENDS
from .spec import Spec

DEFAULTS = Control()


def make_spec(
    shape: tuple[int, int],
    lags: Any = 1,
    method: Any = "lse",
    trend: Any = "c",
    *,
    standardize: Any = False,
    enforce_stationarity: Any = None,
    covariance: Any = None,
    shrinkage: Any = 0.0,
    rank: Any = None,
    terms: Any = 1,
    n_starts: Any = None,
    maxiter: Any = DEFAULTS.maxiter,
    tol: Any = DEFAULTS.tol,
) -> Spec:
    """Return the checked options for a panel of this `shape`; see ``MatrixAR.fit``."""
    row = METHODS[choice(method, "method", METHODS)]
    if enforce_stationarity is None:
        enforce_stationarity = row.causal
    if covariance is not None:
        choice(covariance, "covariance", ("full", "separable"))
    if n_starts is not None:
        n_starts = whole(n_starts, "n_starts")
    spec = Spec(
        whole(lags, "maxlags", 0),
        method,
        choice(trend, "trend", TRENDS),
        flag(standardize, "standardize"),
        flag(enforce_stationarity, "enforce_stationarity"),
        covariance or ("separable" if row.weighted else None),
        _strength(shrinkage),
        _rank(rank, shape),
        whole(terms, "terms"),
        Control(n_starts, whole(maxiter, "maxiter"), fraction(tol, "tol")),
    )
    _check_combination(spec, shape)
    return spec._replace(rank=None) if spec.rank == shape else spec


def count_factor_params(spec: Spec, shape: tuple[int, int]) -> int:
    """Return the number of free parameters in A and B."""
    ranks = spec.rank or shape
    entries = sum(d * d - (d - r) ** 2 for d, r in zip(shape, ranks, strict=True))
    return spec.lags * spec.terms * (entries - spec.terms)


def periods_needed(spec: Spec, shape: tuple[int, int], n_fixed: int) -> int:
    """Return the shortest sample that determines the factors and leaves some residual."""
    spare = 3
    if not spec.shrinkage:
        row, (small, large) = METHODS[spec.method], sorted(shape)
        # Each solve for the long side has `small` equations a period and K * `large` unknowns.
        # The likelihood also needs that side's covariance from what is left.
        unknowns = (spec.lags * spec.terms + row.weighted) * large
        spare = max(unknowns // small, count_factor_params(spec, shape) // (small * large)) + 1
        if row.outnumber and spec.lags:
            spare = max(spare, small * large * (spec.lags if row.outnumber == "lags" else 1) + 1)
    return max(spec.lags + n_fixed + spare, 2 * spec.lags, spec.lags + 3)


def require_periods(spec: Spec, shape: tuple[int, int], n_fixed: int, length: int) -> None:
    """Refuse a sample that is too short, naming what would work."""
    needed = periods_needed(spec, shape, n_fixed)
    if length < needed:
        raise ValueError(_too_short(spec, shape, n_fixed, length, needed))
    order = spec.lags * spec.terms * max(shape)
    require_memory(6 * order**2, f"A fit with {spec.lags:,} lags", "Use fewer lags or terms")


def _too_short(spec: Spec, shape: tuple[int, int], n_fixed: int, length: int, needed: int) -> str:
    def fits(**changes: Any) -> bool:
        return periods_needed(spec._replace(**changes), shape, n_fixed) <= length

    mends = []
    if spec.lags > 1 and fits(lags=1):
        most = next(p for p in range(1, spec.lags) if not fits(lags=p + 1))
        mends.append(f"at most {most} lag{'s' * (most > 1)}")
    others = [name for name in METHODS if name != spec.method and fits(method=name)]
    if others:
        mends.append(f"one of the methods {quoted(others)}")
    elif fits(method="lse", shrinkage="auto"):
        mends.append('method="lse" with shrinkage="auto"')
    reason = {
        "series": ", as it needs more observations than series",
        "lags": ", as its VAR needs more observations than series times lags",
        None: "",
    }[METHODS[spec.method].outnumber]
    return (
        f'Too few observations: method="{spec.method}" with {spec.lags:,} lag(s) of '
        f"{shape[0]} x {shape[1]} = {shape[0] * shape[1]} series needs at least {needed:,} "
        f"periods{reason}, and there are {length:,}. Use "
        + ", or ".join([*mends, "a longer sample or fewer series"])
        + "."
    )


def _strength(shrinkage: Any) -> float | str:
    if isinstance(shrinkage, str) and shrinkage == "auto":
        return shrinkage
    number = isinstance(shrinkage, float | Real) and not isinstance(shrinkage, bool)
    if not number or not 0 <= shrinkage <= 1e12:
        raise ValueError(f'shrinkage must be "auto" or a number from 0 to 1e12, not {shrinkage!r}.')
    return float(shrinkage)


def _rank(rank: Any, shape: tuple[int, int]) -> tuple[int, int] | None:
    if rank is None:
        return None
    if not isinstance(rank, tuple | list | np.ndarray) or np.shape(rank) != (2,):
        raise ValueError(f"rank must be a pair (rank of A, rank of B), not {rank!r}.")
    ranks = whole(rank[0], "The rank of A"), whole(rank[1], "The rank of B")
    if ranks[0] > shape[0] or ranks[1] > shape[1]:
        raise ValueError(f"rank={ranks} exceeds the panel's size; the most is {shape}.")
    return ranks


def _check_combination(spec: Spec, shape: tuple[int, int]) -> None:
    given = {"shrinkage": spec.shrinkage, "rank": spec.rank, "terms": spec.terms > 1}
    used = [option for option, value in given.items() if value]
    for option in used + ["n_starts"] * (spec.control.n_starts is not None):
        if option not in METHODS[spec.method].options:
            able = [name for name, row in METHODS.items() if option in row.options]
            raise ValueError(
                f'method="{spec.method}" cannot honour {option}. Use one of {quoted(able)}.'
            )
    if len(used) > 1:
        raise ValueError(f"{' and '.join(used)} cannot be combined. Use one of them.")
    if spec.rank and spec.lags > 1:
        raise ValueError(f"rank is defined for one lag, not {spec.lags}. Use maxlags=1.")
    if spec.terms > min(shape) ** 2:
        raise ValueError(
            f"terms={spec.terms} is too many: {min(shape) ** 2} already give the unrestricted "
            f"VAR of a {shape[0]} x {shape[1]} panel."
        )
