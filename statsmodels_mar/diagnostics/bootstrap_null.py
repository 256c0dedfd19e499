"""The null distribution of a test statistic by the wild bootstrap.

References
----------
Gonçalves, S. and Kilian, L. (2004). Bootstrapping autoregressions with conditional
heteroskedasticity of unknown form. Journal of Econometrics.

Satterthwaite, F. E. (1946). An approximate distribution of estimates of variance components.
Biometrics Bulletin.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from .._typing import Array
from ..resampling.replication import Replications, replicate


def bootstrap_distribution(statistics: Callable[[Array], Any], repl: int, batch: int) -> Any:
    """Return the scaled chi-squared with the mean and variance of `repl` bootstrap statistics.

    `statistics` takes up to `batch` seeds, and returns the statistic of each seed's sample. The
    seeds are fixed, so a test gives the same answer every time. Two moments need far fewer
    replications than a tail quantile does.
    """
    seeds = Replications(repl, np.random.default_rng(0)).seeds()
    draws = np.array(replicate(statistics, seeds, batch, label="Bootstrap"))
    return satterthwaite(draws.mean(), draws.var(ddof=1))


def bootstrap_note(distribution: Any, repl: int, detail: str) -> str:
    """Return the note that names a `bootstrap_distribution`, with a `detail` of the samples."""
    return (
        f"Its p-value is from {moments_of(distribution)}, fitted to {repl} seeded wild bootstrap "
        f"samples {detail}, which allows for heteroskedasticity."
    )


def moments_of(distribution: Any) -> str:
    """Describe a distribution from `satterthwaite`, so that a reader can check the p-value."""
    mean = distribution.mean()
    return f"Satterthwaite's chi-squared with mean {mean:,.1f} and s.d. {distribution.std():,.1f}"


def satterthwaite(mean: float, variance: float, shift: float = 0.0) -> Any:
    """Return the scaled chi-squared with this `mean` and `variance`, moved right by `shift`."""
    return stats.gamma(mean**2 / variance, loc=shift, scale=variance / mean)
