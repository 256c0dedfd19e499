"""Run independent jobs in this process or through joblib, with an optional progress bar."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeVar

from ._checks import flag, optional
from ._limits import memory_limit, set_memory_limit

_Result = TypeVar("_Result")


def checked_jobs(n_jobs: Any) -> int:
    """Return the user's `n_jobs`, or refuse one that is no number of workers."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs)


def run_jobs(
    work: Callable[[Any], _Result], jobs: Sequence[Any], n_jobs: Any, progress: Any, label: str
) -> list[_Result]:
    """Return ``[work(job) for job in jobs]``, computed by `n_jobs` workers.

    `n_jobs` and `progress` are the user's arguments, which are checked here, and `label` names the
    progress bar. Callers must split their work the same way whatever `n_jobs` is, so that the
    numbers do not depend on it. Any joblib back end will do, Dask's included.
    """
    n_jobs = checked_jobs(n_jobs)
    tqdm = None
    if flag(progress, "progress"):
        tqdm = optional("tqdm", "progress", "progress=True").tqdm

    def with_progress(items: Iterable[Any]) -> Iterable[Any]:
        return tqdm(items, total=len(jobs), desc=label, unit="batch") if tqdm else items

    if n_jobs == 1:
        return [work(job) for job in with_progress(jobs)]
    joblib = optional("joblib", "parallel", "n_jobs")
    limit_threads = optional("threadpoolctl", "parallel", "n_jobs").threadpool_limits
    calls = (joblib.delayed(_in_worker)(work, job, memory_limit(), _process_id()) for job in jobs)
    with limit_threads(1):
        try:
            pool = joblib.Parallel(n_jobs=n_jobs, return_as="generator")
        except ValueError:
            # This back end reports only at the end, so the bar follows the dispatch instead.
            return list(joblib.Parallel(n_jobs=n_jobs)(with_progress(calls)))
        return list(with_progress(pool(calls)))


def _process_id() -> tuple[str, int]:
    """Identify this process by its host and its id."""
    return platform.node(), os.getpid()


def _in_worker(
    work: Callable[[Any], _Result], job: Any, megabytes: float, caller: tuple[str, int]
) -> _Result:
    """Run one job under the caller's memory limit, with one BLAS thread."""
    if caller == _process_id():
        # A thread has the caller's limits. Setting them again lists the loaded libraries, which
        # deadlocks with an import in another thread.
        return work(job)
    set_memory_limit(megabytes)
    with optional("threadpoolctl", "parallel", "n_jobs").threadpool_limits(1):
        return work(job)
