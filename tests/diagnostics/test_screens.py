"""The tests for heteroskedasticity and for outliers that the summary prints."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats
from shocks import design, volatile, with_2020
from statsmodels.api import OLS
from support import close, frame

from statsmodels_mar import MatrixAR
from statsmodels_mar.residuals.screens import generalized_esd, rank_portmanteau

PAIR = design("near-diagonal", 4, 3, 0.7)


def test_the_rank_statistic_has_the_moments_over_all_permutations():
    ranks = np.array(list(permutations(range(7)))).T - 3.0
    correlations = [(ranks[h:] * ranks[:-h]).sum(axis=0) / 28 for h in (1, 2, 3)]
    close(rank_portmanteau(np.exp(ranks), 3), sum(stats.zscore(r) ** 2 for r in correlations))


def test_one_step_of_rosners_test_is_bonferronis_outlier_test():
    x = np.random.default_rng(0).standard_normal(40)
    x[7] = 5
    test, outliers = generalized_esd(x)
    t, _, two_sided = OLS(x, np.ones(40)).fit().outlier_test()[7]
    close(test, [t, 38, two_sided / 2])
    assert outliers == (7,)


def test_outliers_that_mask_each_other_are_found():
    x = np.random.default_rng(0).standard_normal(30)
    x[[3, 4, 5, 6]] = 8.3, 8.2, 8.1, 8.0
    assert OLS(x, np.ones(30)).fit().outlier_test()[3, 2] > 0.1
    assert generalized_esd(x)[1] == (3, 4, 5, 6)


@pytest.mark.parametrize(("shape", "root"), [((60, 4, 3), lambda x: x**0.25), ((20, 8, 3), np.log)])
def test_the_screens_test_the_distances_from_the_medians(shape, root):
    results = MatrixAR(np.random.default_rng(0).standard_normal(shape)).fit(0)
    centred = results.resid - np.median(results.resid, axis=0)
    weighted = np.linalg.inv(results.sigma_row) @ centred @ np.linalg.inv(results.sigma_col)
    squares = (weighted * centred).sum(axis=(1, 2))
    close(results._fit.residuals.screens.extreme, generalized_esd(root(squares))[0])


def test_an_outlier_cannot_mask_itself_among_more_series_than_periods():
    x = with_2020(np.random.default_rng(0).standard_normal((20, 30, 3)), 10)
    assert set(MatrixAR(x).fit(0)._fit.residuals.screens.outliers) == {10, 11}


def test_one_volatile_row_among_many_is_noticed():
    x = np.random.default_rng(0).standard_normal((80, 30, 3))
    x[:40, 0] /= 5
    screens = MatrixAR(x).fit(0)._fit.residuals.screens
    assert screens.heteroskedastic and screens.clustering.lags == 1
    close(screens.clustering.pvalue, 2 * 30 * stats.chi2.sf(screens.clustering.statistic, 1))


def test_the_summary_prints_statistics_from_which_the_pvalues_can_be_followed():
    x = np.random.default_rng(0).standard_normal((150, 1, 3))
    x[100] *= 4
    lines = str(MatrixAR(x).fit(0).summary()).splitlines()
    (statistic, lags, pvalue), (t, df, bound) = (
        map(float, next(line for line in lines if name in line).split()[-3:])
        for name in ("Dufour-Roy", "Rosner")
    )
    assert lags == 5 and abs(stats.chi2.sf(statistic, lags) - pvalue) < 2e-3
    assert abs(min((df + 2) * stats.t.sf(t, df), 1) - bound) < 2e-3


def test_the_plot_dates_its_highest_outliers():
    x = volatile(PAIR, 200, 0)
    x[[20, 60, 100, 140]] += 8 * x.std(axis=0)
    x[[40, 80, 120], 0, 0] += 14 * x[:, 0, 0].std()
    axes = MatrixAR(frame(x)).fit(1).plot_diagnostics().axes[0]
    marked = np.sort(axes.lines[2].get_ydata())[::-1]
    assert len(marked) > 3 and [text.xy[1] for text in axes.texts] == list(marked[:3])
