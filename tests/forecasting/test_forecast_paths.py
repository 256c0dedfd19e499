"""Joint draws of the future, against the literal normal distribution of the whole sample."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import close, covariance, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR

X = draw(factors(3, 2, 0.7, lean=1.0), 90, sigma=covariance(6, strength=1.0))
FAT = X / np.sqrt(np.random.default_rng(1).chisquare(12, (90, 1, 1)) / 12)
REPL = 20_000
STEPS = 5


def joint_covariance(results, steps, diff=0, season=0):
    """Return the covariance of all the errors 1 to `steps` ahead, from the MA weights."""
    weights = results.ma_rep(steps - 1)
    for _ in range(diff):
        weights = weights.cumsum(axis=0)
    for h in range(season, steps * bool(season)):
        weights[h] += weights[h - season]
    loading = sum(np.kron(np.eye(steps, k=-h), weights[h]) for h in range(steps))
    return loading @ np.kron(np.eye(steps), results.sigma_u) @ loading.T


def agree(paths, mean, wanted):
    """Compare the draws' moments, allowing five standard errors."""
    gaps = flat(paths) - np.ravel(mean)
    slack = 1e-9 * np.abs(wanted).max()
    assert (np.abs(gaps.mean(axis=0)) <= 5 * gaps.std(axis=0) / REPL**0.5 + slack).all()
    found = gaps.T @ gaps / REPL
    error = np.sqrt(((gaps**2).T @ gaps**2 / REPL - found**2) / REPL)
    assert (np.abs(found - wanted) <= 5 * error + slack).all()


CASES = {
    "plain": (X, {"maxlags": 2}, {}),
    "separable": (X, {"method": "mle", "trend": "ct"}, {}),
    "no lags": (X, {"maxlags": 0}, {}),
    "differences": (X.cumsum(0), {"diff": 1}, {"diff": 1}),
    "dummies": (X, {"seasonal": True, "period": 4}, {}),
    "seasonal difference": (X, {"seasonal": "diff", "period": 2}, {"season": 2}),
    "t": (FAT, {"errors": "t"}, {}),
}


@pytest.mark.parametrize("case", CASES)
def test_paths_have_the_analytic_moments(case):
    x, options, undone = CASES[case]
    results = MatrixAR(x).fit(**options)
    paths = results.forecast_paths(STEPS, repl=REPL)
    assert paths.shape == (REPL, STEPS, 3, 2)
    agree(paths, results.forecast(STEPS), joint_covariance(results, STEPS, **undone))


@pytest.mark.parametrize("case", [x for x in CASES if x != "t"])
@pytest.mark.parametrize("cells", [np.s_[2, :2, 1], np.s_[:2], np.s_[4, 0, 0]])
def test_conditional_paths_have_the_conditional_moments(case, cells):
    x, options, undone = CASES[case]
    results = MatrixAR(x).fit(**options)
    given = np.full((STEPS, 3, 2), np.nan)
    given[cells] = results.forecast(STEPS)[cells] + 1
    known = ~np.isnan(given).ravel()
    whole = joint_covariance(results, STEPS, **undone)
    slopes = whole[:, known] @ np.linalg.inv(whole[np.ix_(known, known)])
    paths = results.forecast_paths(STEPS, given=given, repl=REPL)
    assert (paths[(slice(None), *np.index_exp[cells])] == given[cells]).all()
    mean = results.forecast(STEPS).ravel() + slopes.sum(axis=1)
    agree(paths, mean, whole - slopes @ whole[known])


@pytest.mark.parametrize("errors", ["normal", "t"])
@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize("periods", [2, 20])
def test_a_ragged_edge_is_drawn_too(errors, conditional, periods):
    x = FAT.copy()
    x[-2:, 0] = x[-1, 1, 1] = np.nan
    results = MatrixAR(x, missing="impute").fit(2, errors=errors)
    tail = x[-periods:].copy()
    tail[0, 0] = 1.0
    results = results.apply(tail)
    given = np.full((3, 3, 2), np.nan)
    given[1, 2] = 2.0
    options = {"given": given} if conditional else {}
    wanted = results.get_forecast(3, **options)
    gaps = results.forecast_paths(3, repl=REPL, **options) - wanted.predicted_mean
    assert (np.abs(gaps.mean(axis=0)) <= 5 * wanted.se_mean / REPL**0.5 + 1e-9).all()
    error = (gaps**2).std(axis=0) / REPL**0.5
    assert (np.abs((gaps**2).mean(axis=0) - wanted.se_mean**2) <= 5 * error + 1e-9).all()


def test_student_t_paths_have_its_tails():
    x = X / np.sqrt(np.random.default_rng(1).chisquare(3, (90, 1, 1)))
    results = MatrixAR(x).fit(errors="t")
    given = np.full((3, 3, 2), np.nan)
    given[2, 0, 0] = 0.0
    _, lower, upper = results.forecast_interval(3, alpha=0.5)
    paths = results.forecast_paths(3, repl=REPL)
    close(((lower < paths) & (paths < upper)).mean(axis=0), np.full((3, 3, 2), 0.5), 0.03)
    assert stats.kurtosis(results.forecast_paths(3, given=given, repl=REPL)[:, 0, 1, 1]) > 2


def test_medians_in_the_datas_units_are_the_forecast():
    exog = np.random.default_rng(2).standard_normal((93, 1))
    data = frame(np.exp(X.cumsum(0) / 10))
    results = MatrixAR(data, exog[:90]).fit(log=["gdp"], diff=1)
    paths = results.forecast_paths(3, exog[90:], repl=REPL)
    assert paths.index.names == ["draw", "quarter"]
    medians = paths.groupby("quarter").median()
    wanted = results.get_forecast(3, exog[90:])
    pd.testing.assert_index_equal(medians.columns, data.columns)
    assert (np.abs(medians - wanted.predicted_mean) < 0.05 * wanted.se_mean).all(axis=None)
    loaded = reloaded(results, remove_data=True).forecast_paths(3, exog[90:], repl=REPL)
    close(loaded, paths)


def test_bootstrap_paths_are_those_behind_the_intervals():
    results = MatrixAR(X).fit()
    options = {"method": "bootstrap", "repl": 39, "rng": 4}
    paths = results.forecast_paths(2, **options)
    _, lower, upper = results.forecast_interval(2, **options)
    close([paths.min(axis=0), paths.max(axis=0)], [lower, upper])


def test_the_seed_decides():
    results = MatrixAR(X).fit()
    assert np.array_equal(results.forecast_paths(2), results.forecast_paths(2))
    assert not np.array_equal(results.forecast_paths(2), results.forecast_paths(2, rng=1))


@pytest.mark.parametrize(
    "options", [{}, {"method": "bootstrap"}, {"given": np.zeros((1, 3, 2))}], ids=str
)
def test_too_many_paths_are_refused_before_any_is_drawn(options):
    with pytest.raises(ValueError, match="10,000,000,000 .*memory"):
        MatrixAR(X).fit().forecast_paths(1, repl=10**10, **options)
