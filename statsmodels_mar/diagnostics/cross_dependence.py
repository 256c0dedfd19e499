"""The CD test of correlation between the entities of a panel VAR.

Notes
-----
Each entity's residuals are whitened by ``sigma_u`` and scaled to length one. The statistic is the
sum of their inner products over all pairs of entities, over its standard deviation. For one series
that is Pesaran's sum of correlations. Time effects make the residuals sum to zero in each period,
which puts that sum far below zero. So with them each entity first gets a random sign, as Juodis and
Reese propose; that centres the statistic, and costs much of its power.

With the entities' demeaning matrices ``M_i``, and ``C_i = M_i / (T_i - 1)``, a pair's inner product
has variance ``tr(C_i C_j) / n``. The sum is a quadratic form in few periods, so it is skewed. Its
p-value is from the scaled chi-squared distribution with that mean and variance.

References
----------
Juodis, A. and Reese, S. (2022). The incidental parameters problem in testing for remaining
cross-section correlation. Journal of Business and Economic Statistics.

Pesaran, M. H. (2021). General diagnostic tests for cross-sectional dependence in panels. Empirical
Economics.
"""

from __future__ import annotations

import numpy as np
from scipy import stats

from ..fitted.panel_fit import PanelFit
from ..linalg.gram import inverse_root
from .result import HypothesisTest, Reference


def cross_dependence(fit: PanelFit, signif: float) -> HypothesisTest:
    """Test that the entities' errors are uncorrelated, against a positive correlation."""
    sample = fit.sample
    white = (fit.residuals @ inverse_root(fit.sigma_u)).reshape(len(sample), -1)
    lengths = np.linalg.norm(white, axis=1)
    # An entity whose series never change has no direction.
    weights = np.divide(1.0, lengths, out=np.zeros(len(sample)), where=lengths > 0)
    count = np.count_nonzero(weights)
    title = "Pesaran's CD test"
    if fit.spec.time_effects:
        title = "Juodis and Reese's weighted CD test"
        weights[sample.ranking] *= np.random.default_rng(0).choice([-1.0, 1.0], len(sample))
    shares = (lengths > 0) / (sample.lengths - 1)
    variance = 2 * ((sample.centring(shares) ** 2).sum() - shares.sum()) / sample.n
    if variance < 1e-9:
        raise ValueError("No two entities share two usable periods, so none can be correlated.")
    statistic = (((weights @ white) ** 2).sum() - count) / variance**0.5
    df = 2 * count**2 / variance
    null = stats.chi2(df, loc=-((df / 2) ** 0.5), scale=(2 * df) ** -0.5)
    note = "The p-value is one-sided, from a chi2 of mean zero and variance one (Satterthwaite)."
    reference = Reference(null, df, [note], fit.caveats(of_covariance=False))
    return reference.test(title, "the entities' errors are uncorrelated", statistic, signif)
