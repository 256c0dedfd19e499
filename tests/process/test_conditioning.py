"""Imputations, nowcasts and scenarios equal the Kalman smoother's."""

import numpy as np
import pandas as pd
import pytest
from kalman import in_levels, smooth
from scipy import stats
from support import SERIES, close, covariance, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR, datasets

PAIRS = [factors(3, 2, 0.5, lean=1.0), factors(3, 2, 0.3, seed=1, lean=1.0)]
X = draw(PAIRS, 120, sigma=covariance(6, strength=1.0)) + np.array([1.0, -2.0])


def punched(x, kind):
    x, rng = x.copy(), np.random.default_rng(0)
    if kind in ("random", "all"):
        x[3:][rng.random(x[3:].shape) < 0.15] = np.nan
    if kind in ("period", "all"):
        x[50] = np.nan
    if kind in ("ragged", "all"):
        x[-1, 1:] = x[-2, 2] = np.nan
    return x


@pytest.mark.parametrize(("lags", "diff"), [(1, [0, 0]), (2, [0, 0]), (1, [1, 1]), (2, [0, 1])])
@pytest.mark.parametrize("kind", ["none", "random", "period", "ragged", "all"])
@pytest.mark.parametrize("form", [None, "separable"])
def test_everything_equals_the_kalman_smoother(kind, lags, diff, form):
    x = punched(np.where(diff, X.cumsum(axis=0), X), kind)
    results = MatrixAR(x, missing="impute").fit(lags, diff=dict(enumerate(diff)), covariance=form)
    coefs, given = in_levels(results, diff), np.full((6, 3, 2), np.nan)
    p, model = len(coefs), (coefs, results.intercept)
    close(results.llf, smooth(flat(x), *model, results.sigma_u_mle)[2])
    means, variances, _ = smooth(flat(np.concatenate([x, given])), *model, results.sigma_u)
    imputed, ahead = results.impute(), results.get_forecast(6)
    close(flat(np.concatenate([imputed.predicted_mean[p:], ahead.predicted_mean])), means)
    close(flat(np.concatenate([imputed.se_mean[p:], ahead.se_mean])) ** 2, variances)
    assert np.array_equal(imputed.predicted_mean[~np.isnan(x)], x[~np.isnan(x)])
    assert not imputed.se_mean[~np.isnan(x)].any()
    assert np.array_equal(np.isnan(results.resid), np.isnan(x[p:]))
    for restored in (reloaded(results), reloaded(results, remove_data=True)):
        close(restored.forecast_interval(6), results.forecast_interval(6), 1e-12)
        close(restored.llf, results.llf, 1e-12)

    given[2, 0, 1], given[3, 1:, 0] = ahead.predicted_mean[2, 0, 1] + 3, 1.0
    means, variances, _ = smooth(flat(np.concatenate([x, given])), *model, results.sigma_u)
    scenario = results.get_forecast(6, given=given)
    close(flat(scenario.predicted_mean), means[-6:])
    close(flat(scenario.se_mean) ** 2, variances[-6:])
    assert np.abs(scenario.predicted_mean[0] - ahead.predicted_mean[0]).max() > 0.01


def test_a_scenario_is_in_the_datas_units_and_reaches_past_the_horizon():
    data = frame(np.exp(SERIES.cumsum(axis=0) / 100))
    results = MatrixAR(data).fit(1, log=True, diff=1)
    given = pd.DataFrame({("US", "rate"): [1.1, 1.3]}, index=["2040Q2", "2041Q1"])
    point, lower, upper = results.forecast_interval(6, given=given)
    assert point.loc["2040Q2", ("US", "rate")] == lower.loc["2040Q2", ("US", "rate")] == 1.1
    logs = MatrixAR(np.log(data)).fit(1, diff=1).forecast_interval(6, given=np.log(given))
    close(np.log(upper), logs[2])
    close(results.forecast(1, given=given), point[:1])
    close(results.forecast(3, given=results.forecast(2)), results.forecast(3))
    close(
        results.get_forecast(3, given=results.forecast(2)).se_mean[2:].mean(axis=None),
        results.append(results.forecast(2)).get_forecast(1).se_mean.mean(axis=None),
    )
    for bad, words in [
        (-given, "log needs positive"),
        (given.set_axis(["2039Q4", "2040Q1"]), "sample"),
    ]:
        with pytest.raises(ValueError, match=words):
            results.forecast(2, given=bad)
    with pytest.raises(ValueError, match="cannot be combined"):
        results.get_forecast(2, given=given, method="bootstrap")


def test_a_noisy_covariance_is_named():
    growth = datasets.load_pwt().drop(columns="capital", level=1)
    model, given = MatrixAR(growth[:-1]), growth.iloc[-1:, :12]
    with pytest.warns(UserWarning, match='too noisy.*covariance="shrunk"'):
        model.fit(1).forecast(1, given=given)
    full, shrunk = model.fit(1), model.fit(1, covariance="shrunk")
    shrunk.forecast(1, given=given)
    close(np.diag(shrunk.sigma_u), np.diag(full.sigma_u))
    assert np.linalg.cond(shrunk.sigma_u) < np.linalg.cond(full.sigma_u) / 2
    close(shrunk.llf, stats.multivariate_normal(cov=shrunk.sigma_u_mle).logpdf(shrunk.resid).sum())


def test_the_levels_on_both_sides_bind_a_gap():
    x = draw((np.zeros((2, 2)), np.eye(2)), 200).cumsum(axis=0)
    x[100:107] = np.nan
    imputed = MatrixAR(x, missing="impute").fit(0, diff=1).impute()
    close(imputed.predicted_mean[99:108], np.linspace(x[99], x[107], 9))
    close(imputed.se_mean[100:107], imputed.se_mean[100:107][::-1])
