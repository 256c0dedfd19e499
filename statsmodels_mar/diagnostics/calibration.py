"""The law of a test statistic under changing volatility, from the wild bootstrap."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from .._typing import Array
from ..inference.replication import Replicator

NOTE = "Its p-value is from a seeded wild bootstrap, which allows for changing volatility."


def wild_law(source: Replicator, statistics: Callable[[Array], Any], count: int, seed: int) -> Any:
    """Return the gamma law with the mean and variance of `statistics` of `count` paths."""
    seeds = np.random.default_rng(seed).integers(2**63, size=count)
    batches = (seeds[first : first + source.batch] for first in range(0, count, source.batch))
    draws = np.concatenate([statistics(source.paths(batch)) for batch in batches])
    # Both moments are estimates, whose error adds this much to the variance.
    mean, variance = draws.mean(), draws.var(ddof=1) * (1 + 3 / count)
    return stats.gamma(mean**2 / variance, scale=variance / mean)
