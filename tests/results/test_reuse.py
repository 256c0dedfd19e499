"""append, apply and remove_data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import SERIES, close, frame, reloaded

from statsmodels_mar import MatrixAR

EXOG = np.cos(np.arange(240.0))


@pytest.mark.parametrize("method", ["lse", "burg", "mle"])
def test_append_keeps_the_estimates(method):
    data, exog = frame(SERIES), pd.Series(EXOG, frame(SERIES).index, name="oil")
    old = MatrixAR(data[:200], exog).fit(2, method, trend="ct")
    new = old.append(data.iloc[200:220, ::-1], exog).append(data[220:], exog)
    close(new.fittedvalues.iloc[198], old.forecast(1, exog).iloc[0])
    assert new.nobs == 238
    assert (
        new.params.equals(old.params)
        and new.bse.equals(old.bse)
        and new.sigma_u.equals(old.sigma_u)
    )
    assert "earlier sample of 198" in " ".join(str(new.summary()).split())
    refitted = old.append(data[200:], exog, refit=True)
    assert refitted.params.equals(MatrixAR(data, exog).fit(2, method, trend="ct").params)


def test_apply_keeps_the_trend_on_its_clock():
    data = frame(SERIES + 0.1 * np.arange(240)[:, None, None])
    results = MatrixAR(data).fit(1, trend="ct")
    close(results.apply(data).llf, results.llf)
    later = results.apply(data[100:])
    close(later.resid, results.resid[100:])
    close(results.apply(data[-1:]).forecast(2), results.forecast(2))
    close(reloaded(later).forecast(2), results.forecast(2))


@pytest.mark.parametrize("form", [frame, np.asarray])
def test_apply_places_earlier_and_undated_data_on_the_trend(form):
    data = form(SERIES + 0.1 * np.arange(240)[:, None, None])
    results = MatrixAR(data[50:200]).fit(1, trend="ct")
    close(results.apply(data).resid[50:199], results.resid)
    close(results.apply(data[199:]).fittedvalues[:1], results.forecast(1))


def test_apply_warns_when_nothing_places_the_data_on_the_trend():
    with pytest.warns(ValueWarning, match="starts again"):
        MatrixAR(SERIES[:200]).fit(1, trend="ct").apply(SERIES[200:])


def test_data_that_only_supply_the_lags_forecast_and_save():
    results = MatrixAR(SERIES).fit(2)
    short = results.apply(SERIES[-2:])
    close(reloaded(short, remove_data=True).forecast(2), results.forecast(2))
    for member in (short.summary, short.test_whiteness, lambda: short.aic):
        with pytest.raises(ValueError, match="no residuals"):
            member()


@pytest.mark.parametrize("form", [frame, np.asarray])
def test_new_data_may_come_as_a_model(form):
    data = form(SERIES)
    results, later = MatrixAR(data[:200], EXOG[:200]).fit(1), MatrixAR(data[200:], EXOG[200:])
    close(results.append(later).resid, results.append(data[200:], EXOG[200:]).resid)
    close(results.apply(later).resid, results.append(later).resid[200:])


def test_new_data_are_checked():
    data = frame(SERIES)
    results = MatrixAR(data[:200]).fit(1)
    with pytest.raises(ValueError, match="2030Q1"):
        results.append(data[201:])
    for reuse in (results.append, results.apply):
        with pytest.raises(ValueError, match="IT"):
            reuse(data[200:].rename(columns={"FR": "IT"}))


def test_remove_data():
    model = MatrixAR(frame(np.tile(SERIES, (10, 1, 1))))
    results, whole = model.fit(2), model.fit(2)
    results.remove_data()
    assert results.model.endog is None and model.endog.shape == (2400, 12)
    assert len(pickle.dumps(results)) < len(pickle.dumps(model.fit(2))) / 4
    for slim in (results, reloaded(results)):
        assert (
            slim.bse.equals(whole.bse)
            and slim.aic == whole.aic
            and slim.sigma_row.equals(whole.sigma_row)
        )
        assert slim.forecast_interval(2)[1].equals(whole.forecast_interval(2)[1])
        assert "which were removed" in str(slim.summary())
        with pytest.raises(ValueError, match="remove_data"):
            slim.test_whiteness()
        assert slim.apply(model.to_frame()).resid.equals(whole.resid)
