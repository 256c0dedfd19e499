"""``MatrixAR(frame)`` in place of ``VAR(frame)``: the same numbers, under the frame's names."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR
from support import close, reloaded

from statsmodels_mar import AutoResults, MatrixAR

NAMES = ["realgdp", "realcons", "realinv"]
MACRO = macrodata.load_pandas().data
MACRO.index = pd.period_range("1959Q1", periods=len(MACRO), freq="Q", name="date")
LEVELS = MACRO[NAMES]
GROWTH = 100 * np.log(LEVELS).diff().dropna()
EXOG = MACRO[["tbilrate", "unemp"]].iloc[1:]
SAMPLE = GROWTH.iloc[:-4]
LATER = GROWTH.iloc[-4:]


@pytest.fixture(scope="module")
def results():
    return MatrixAR(SAMPLE).fit(2, cov_type="robust")


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("with_exog", [False, True])
def test_the_calls_of_var_give_its_numbers(trend, with_exog):
    exog = EXOG.iloc[:-4] if with_exog else None
    future = EXOG.to_numpy()[-4:] if with_exog else None
    ours = MatrixAR(SAMPLE, exog).fit(2, trend=trend)
    theirs = VAR(SAMPLE, exog).fit(2, trend=trend)
    assert ours.names == theirs.names
    assert "VAR" in str(ours.summary())
    close(ours.coefs, theirs.coefs)
    close(ours.llf, theirs.llf)
    for member in ("resid", "fittedvalues", "sigma_u"):
        pd.testing.assert_frame_equal(getattr(ours, member), getattr(theirs, member), atol=1e-8)
    close(ours.irf(8).irfs, theirs.irf(8).irfs)
    close(ours.irf(8).orth_irfs, theirs.irf(8).orth_irfs)
    close(ours.fevd(8).decomp, theirs.fevd(8).decomp)
    y = SAMPLE.iloc[-2:]
    wanted = theirs.forecast(y.to_numpy(), 4, future)
    close(ours.forecast(y.to_numpy(), 4, future), wanted)
    close(ours.forecast(y[NAMES[::-1]], 4, future), wanted)
    assert ours.forecast(y, steps=4, exog_future=future).index.equals(LATER.index)
    causality = (x.test_causality("realgdp", NAMES[1:]).test_statistic for x in (ours, theirs))
    close(*causality)


def frames_by_series(results):
    """Yield everything that has a column for each series."""
    prediction = results.get_forecast(2)
    yield from (results.resid, results.fittedvalues, results.sigma_u, results.sigma_u.T)
    yield from (results.forecast(2), results.predict(), results.simulate(3, rng=0))
    yield from (prediction.se_mean, prediction.conf_int()["lower"], *results.forecast_interval(2))
    yield prediction.summary_frame()["mean"].loc[LATER.index[0]].to_frame().T
    yield from (results.model.to_frame(), results.impute().predicted_mean, results.rsquared)
    yield from (results.irf(2).response("realinv"), *results.irf(2).bands("realinv"))
    yield from (results.fevd(2).frame("realinv"), results.connectedness().table())
    yield results.historical_decomposition().frame("realinv").drop(columns="baseline")
    yield results.implied_effects().query("lag == 1").set_index("source").iloc[:3].T


@pytest.mark.parametrize(
    "restore", [lambda x: x, reloaded, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_outputs_keep_the_names(results, restore):
    restored = restore(results)
    for output in frames_by_series(restored):
        assert output.columns.tolist() == NAMES
    assert restored.names == restored.model.endog_names == restored.to_var().names == NAMES
    assert restored.append(LATER).model.to_frame().equals(GROWTH)
    assert "plain frame" in str(restored.apply(GROWTH).summary())


def test_backtests_and_the_automatic_forecaster_keep_the_names():
    model = pickle.loads(pickle.dumps(MatrixAR(GROWTH.iloc[:40])))
    assert model.backtest(start=38).forecasts["mar"].columns.tolist() == NAMES
    buffer = io.BytesIO()
    model.fit_auto(1).save(buffer)
    assert AutoResults.load(io.BytesIO(buffer.getvalue())).forecast(1).columns.tolist() == NAMES


def test_options_name_the_series():
    options = {"maxlags": 1, "log": ["realgdp"], "diff": {"realinv": 1}}
    results = MatrixAR(LEVELS).fit(**options)
    assert results.options == options
    close(results.coefs, MatrixAR(LEVELS.to_numpy()[:, None]).fit(1, log=[0], diff={2: 1}).coefs)
    ordered = results.irf(1, order=NAMES[::-1]).response("realgdp", kind="orthogonal")
    assert abs(ordered.loc[0, "realinv"]) < 1e-12
    with pytest.raises(ValueError, match="no series 'gdp'. Choose from 'realgdp'"):
        results.irf(1).response("gdp")


@pytest.mark.parametrize(
    "given",
    [
        LATER[["realcons"]].iloc[:1],
        LATER["realcons"].iloc[:1],
        LATER[["realcons"]].iloc[0],
        {"realcons": [LATER.iloc[0, 1]]},
    ],
)
def test_conditions_name_the_series(results, given):
    cells = np.full((2, 3), np.nan)
    cells[0, 1] = LATER.iloc[0, 1]
    assert results.forecast(2, given=given).equals(results.forecast(2, given=cells))


@pytest.mark.parametrize("missing", ["raise", "impute"])
@pytest.mark.parametrize(
    ("new", "count"),
    [
        (LATER[NAMES[::-1]], 4),
        (LATER.reset_index(), 4),
        (LATER.to_numpy(), 4),
        (LATER.iloc[:3], 3),
        (LATER.iloc[:1], 1),
        (LATER.iloc[0, ::-1], 1),
        (MatrixAR(LATER), 4),
    ],
)
def test_new_data_are_plain_too(new, count, missing):
    longer = MatrixAR(SAMPLE, missing=missing).fit(1).append(new)
    assert longer.model.to_frame().equals(GROWTH.iloc[: len(SAMPLE) + count])


def test_new_data_must_have_the_names(results):
    with pytest.raises(ValueError, match="lack 'realinv' and have 'inv'"):
        results.append(LATER.rename(columns={"realinv": "inv"}))
    with pytest.raises(ValueError, match=r"which series.*rename\('realgdp'\)"):
        results.forecast(4, given=LATER["realgdp"].rename(None))
    with pytest.raises(ValueError, match="two column levels"):
        MatrixAR(SAMPLE.to_numpy()[:, None]).fit(1).append(LATER)


def test_a_fragment_fills_missing_values():
    data = SAMPLE.copy()
    data.iloc[-1, 2] = np.nan
    results = MatrixAR(data, missing="impute").fit(1)
    assert results.append(SAMPLE["realinv"].iloc[-1:]).model.to_frame().equals(SAMPLE)


def test_integer_names_are_labels_before_positions(results):
    data = GROWTH.set_axis([2, 0, 1], axis=1)
    numbered = MatrixAR(data.iloc[:-4]).fit(2)
    close(numbered.irf(2).response(2), results.irf(2).response("realgdp"))
    close(numbered.append(data.iloc[-4:]).resid, results.append(LATER).resid)
    assert reloaded(numbered).forecast(1).columns.tolist() == [2, 0, 1]


def test_a_series_takes_new_data_as_a_series():
    series = GROWTH["realgdp"].rename(None)
    results = MatrixAR(series.iloc[:-4]).fit(1).append(series.iloc[-4:])
    assert results.model.to_frame()["y"].equals(series)


@pytest.mark.parametrize(
    "dates",
    [
        pd.period_range("1959Q2", periods=len(GROWTH), freq="Q").to_timestamp(),
        pd.bdate_range("2021-03-04", periods=len(GROWTH)),
        pd.Index(range(0, 5 * len(GROWTH), 5)),
    ],
)
@pytest.mark.parametrize("lags", [1, 2])
def test_a_forecast_from_a_few_dates_continues_the_calendar(dates, lags):
    data = GROWTH.set_axis(pd.Index(dates.tolist()))
    results = MatrixAR(data.iloc[:-4]).fit(lags)
    for stop in (-4, -2):
        forecasts = results.forecast(data.iloc[stop - lags : stop], 2)
        assert forecasts.index.tolist() == dates[stop:][:2].tolist()
