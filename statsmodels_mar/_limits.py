"""The memory limit, past which a request is refused before any work is done."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

_FLOAT_BYTES = 8
# Both limits are in bytes.
_DEFAULT_LIMIT = 512e6
_limit = _DEFAULT_LIMIT
# The limit of the caller whose job this thread is running, which goes before the process's own.
_lent_limit: ContextVar[float] = ContextVar("lent_limit")


class TooLargeError(ValueError, MemoryError):
    """A request needs more memory than the limit allows."""


def set_memory_limit(megabytes: float) -> float:
    """Set how much memory one request may take before it is refused.

    The limit guards what grows faster than the data: series-by-series matrices, parameter
    covariances, long horizons and many replications. It starts at 512 MB. It decides
    whether a request runs, and never what it gives.

    Parameters
    ----------
    megabytes : float
        The new limit, for this process and the workers of ``n_jobs``. ``float("inf")`` removes it.

    Returns
    -------
    float
        The previous limit in megabytes, so that it can be put back.
    """
    global _limit
    if isinstance(megabytes, bool) or not isinstance(megabytes, Real) or not float(megabytes) > 0:
        raise ValueError(f"megabytes must be a positive number, not {megabytes!r}.")
    previous = memory_limit()
    _limit = float(megabytes) * 1e6
    return previous


def memory_limit() -> float:
    """Return the limit in megabytes."""
    return _lent_limit.get(_limit) / 1e6


@contextmanager
def lent_limit(megabytes: float) -> Iterator[None]:
    """Put this thread alone under another limit, as a worker may serve several callers at once."""
    token = _lent_limit.set(megabytes * 1e6)
    try:
        yield
    finally:
        _lent_limit.reset(token)


def moderate(numbers: float) -> bool:
    """Say whether this many floats fit under the default limit.

    Use this and not `affordable` to choose between two ways of computing something, so that results
    do not depend on the user's limit.
    """
    return _FLOAT_BYTES * numbers <= _DEFAULT_LIMIT


def affordable(numbers: float) -> bool:
    """Say whether this many floats fit under the current limit."""
    return _FLOAT_BYTES * numbers <= _lent_limit.get(_limit)


def require_memory(numbers: float, what: str, instead: str) -> None:
    """Raise TooLargeError if this many floats exceed the limit.

    The message starts with `what`, the request, and suggests `instead` as the remedy.
    """
    if not affordable(numbers):
        # Round up in integers, since an absurd request can be beyond the range of a float.
        needed = (_FLOAT_BYTES * int(numbers) + 10**6 - 1) // 10**6
        raise TooLargeError(
            f"{what} needs about {needed:,} MB of memory, above the limit of "
            f"{memory_limit():,g} MB. {instead}, or raise the limit with "
            f"statsmodels_mar.set_memory_limit({needed})."
        )
