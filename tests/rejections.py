"""The rule by which every study of a test is judged.

A rate of rejections misses its range if a one-sided binomial test says so at 1%. The ranges are the
aims of the manual: a size of 3 to 8% at the 5% level, and the customary power of 80%.
"""

import numpy as np
from scipy import stats

SIZE = (0.03, 0.08)
POWER = (0.8, 1.0)


def judge(name, events, bounds):
    """Print the rates of `events`, which have a row for each sample, and check their `bounds`."""
    count, found = len(events), np.atleast_1d(np.sum(events, axis=0))
    print(f"\nFIGURE {name}: {np.round(found / count, 3).tolist()} of {count}")
    assert np.all(stats.binom.cdf(found, count, bounds[0]) > 0.01)
    assert np.all(stats.binom.sf(found - 1, count, bounds[1]) > 0.01)


def rejections(pvalues, count):
    """Return whether each of the `pvalues` of each seed rejects at 5%."""
    return np.array([pvalues(seed) for seed in range(count)]) < 0.05
