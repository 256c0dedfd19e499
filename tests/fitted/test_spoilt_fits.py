"""Moment estimators that stabilizing, or a further lag, has left far worse than least squares."""

import re

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import covariance, draw, factors, reloaded, within

from statsmodels_mar import MatrixAR

GROWTH = draw((0.3 * np.eye(4), np.eye(3)), 160, sigma=covariance(12)) + np.linspace(1, 3, 3)
LEVELS = GROWTH.cumsum(axis=0)
SPOILT = [("yw", 2), ("burg", 3)]


def ratio(results):
    least = results.model.fit(results.k_ar)
    return np.linalg.norm(results.resid) / np.linalg.norm(least.resid)


def text(results):
    return re.sub(r"\s+", " ", str(results.summary()))


@pytest.mark.parametrize("method, lags", SPOILT)
def test_forecasts_and_responses_warn_with_the_summarys_ratio(method, lags):
    results = MatrixAR(LEVELS).fit(lags, method)
    words = f"{ratio(results):.3g} times the one-step RMSE of least squares"
    assert words in text(results)
    names = "forecast forecast_interval forecast_paths irf fevd connectedness"
    for name in [*names.split(), "historical_decomposition"]:
        with pytest.warns(ValueWarning, match=f'{words}.*diff=1.*method="lse"'):
            getattr(results, name)()
    for later in (reloaded(results, remove_data=True), results.append(LEVELS[-1:] + 1)):
        with pytest.warns(ValueWarning, match=words):
            later.forecast()


@pytest.mark.parametrize("method, lags", SPOILT)
def test_the_remedies_work(method, lags):
    model = MatrixAR(LEVELS)
    for results in (model.fit(lags, method, diff=1), model.fit(lags, enforce_stationarity=False)):
        assert "times the one-step" not in text(results)
        assert not results._fit.caveats("dynamics")


def test_burgs_bias_on_irreversible_data_is_sized_in_the_summary():
    turn = np.array([[0.3, 0.9], [-0.9, 0.3]])
    results = MatrixAR(draw((np.eye(3), turn), 200)).fit(1, "burg")
    assert f"{ratio(results):.3g} times the one-step" in text(results)
    assert np.isfinite(results.forecast()).all()


@pytest.mark.slow
@pytest.mark.parametrize("shape, length", [((5, 3), 60), ((5, 3), 160), ((3, 2), 600)])
@pytest.mark.parametrize("method", ["yw", "burg"])
def test_sound_fits_seldom_warn(shape, length, method):
    kinds = [{}, {"lean": 4.0}, {"symmetric": True}]
    sigma = covariance(shape[0] * shape[1])
    warned = [
        MatrixAR(draw(factors(*shape, rho, seed, **kinds[seed % 3]), length, seed, sigma))
        .fit(lags, method)
        ._fit.caveats("dynamics")
        for rho in (0.5, 0.9)
        for lags in (1, 2, 3)
        for seed in range(45)
    ]
    within(f"{method} {shape} T={length}", np.mean(list(map(bool, warned))), 0, 0.02)
