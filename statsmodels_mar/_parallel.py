"""Run independent jobs in order, here or through joblib, with an optional progress bar."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeVar

from ._checks import flag, optional
from ._limits import memory_limit, set_memory_limit

_Result = TypeVar("_Result")


def run_jobs(
    work: Callable[[Any], _Result], jobs: Sequence[Any], n_jobs: Any, progress: Any, label: str
) -> list[_Result]:
    """Return ``[work(job) for job in jobs]``.

    Callers split their work the same way whatever `n_jobs` is, so the numbers do not depend
    on it. Any joblib back end will do, Dask's included.
    """
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    tqdm = (
        optional("tqdm", "progress", "progress=True").tqdm if flag(progress, "progress") else None
    )

    def watch(items: Iterable[Any]) -> Iterable[Any]:
        return tqdm(items, total=len(jobs), desc=label, unit="batch") if tqdm else items

    if n_jobs == 1:
        return [work(job) for job in watch(jobs)]
    joblib = optional("joblib", "parallel", "n_jobs")
    limits = optional("threadpoolctl", "parallel", "n_jobs").threadpool_limits
    calls = (joblib.delayed(_in_worker)(work, job, memory_limit(), _process()) for job in jobs)
    with limits(1):
        try:
            pool = joblib.Parallel(n_jobs=n_jobs, return_as="generator")
        except ValueError:
            # This back end reports only at the end, so the bar follows the dispatch instead.
            return list(joblib.Parallel(n_jobs=n_jobs)(watch(calls)))
        return list(watch(pool(calls)))


def _process() -> tuple[str, int]:
    return platform.node(), os.getpid()


def _in_worker(
    work: Callable[[Any], _Result], job: Any, megabytes: float, caller: tuple[str, int]
) -> _Result:
    if caller == _process():
        # A thread has the caller's limits. Setting them again lists the loaded libraries, which
        # deadlocks with an import in another thread.
        return work(job)
    set_memory_limit(megabytes)
    with optional("threadpoolctl", "parallel", "n_jobs").threadpool_limits(1):
        return work(job)
