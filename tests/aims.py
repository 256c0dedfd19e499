"""The one rule by which the studies of bands and forecast intervals are judged.

A 95% interval is to cover 92 to 97%. That range is widened by three standard errors of the
simulation, since a study checks dozens of figures. `hits` has a line for each sample.
"""

import numpy as np
from support import within


def _mean_and_margin(hits):
    return np.mean(hits, axis=0), 3 * np.std(hits, axis=0, ddof=1) / len(hits) ** 0.5


def covers(name, hits, level=0.95):
    mean, margin = _mean_and_margin(hits)
    within(name, mean, level - 0.03 - margin, level + 0.02 + margin)


def covers_at_least(name, hits):
    """For bands of responses near zero, which a percentile bootstrap covers too often."""
    mean, margin = _mean_and_margin(hits)
    within(name, mean, 0.92 - margin, 1)


def report(name, hits):
    """Print the coverage of a method whose output says that it falls short."""
    within(name, np.mean(hits, axis=0), 0, 1)
