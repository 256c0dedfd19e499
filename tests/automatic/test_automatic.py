"""The automatic forecaster."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import DATA as FILES
from support import close, flat, frame

from statsmodels_mar import AutoResults, MatrixAR, MatrixARResults
from statsmodels_mar.automatic.member_descriptions import member_options
from statsmodels_mar.automatic.validation import Validation
from statsmodels_mar.design.data import Data
from statsmodels_mar.options.arguments import make_spec

pytestmark = pytest.mark.filterwarnings("ignore:The fit is (explosive|badly)")


def growing(length=48, m=4, n=3, seed=0, period=4):
    """Positive series with drifts, a shared shock, a season and persistent growth."""
    rng = np.random.default_rng(seed)
    growth = rng.standard_normal((length, m, n)) + rng.standard_normal((length, 1, 1))
    for t in range(1, length):
        growth[t] += 0.4 * growth[t - 1]
    season = rng.standard_normal((period, m, n))[np.arange(length) % period] * (period > 1)
    return 50 * np.exp(0.01 * (growth + rng.uniform(0, 1, (m, n))).cumsum(axis=0) + 0.05 * season)


X = growing()
SIGNED = np.dstack([X[..., :1], (X[..., 1:2] / 50) ** 8, np.log(X[..., 2:] / 55)])
EXOG = np.random.default_rng(1).standard_normal((60, 2))
DATA = frame(X)
RESULTS = MatrixAR(DATA).fit_auto()


@pytest.mark.parametrize(("x", "exog"), [(X, None), (SIGNED, EXOG[:48]), (X[:, :1], None)])
def test_the_shared_moments_give_the_members_backtests(x, exog, monkeypatch):
    monkeypatch.setattr("statsmodels_mar.automatic.member_weights._LEAST_WEIGHT", 0)
    members, validation = MatrixAR(x, exog).fit_auto(3).members, Validation(Data(x, exog), 4, 3)
    assert len(members) >= 11
    for member in members.values():
        options, spec = member_options(member._fit.spec, member._labels), member._fit.spec
        wanted = member.model.backtest({"m": options}, 43, 3, benchmarks=[]).forecasts["m"]
        found = validation.forecasts(spec)[-5:-2]
        close(found.reshape(9, -1), wanted.iloc[:9], 1e-7)


def test_exog_is_differenced_with_the_data():
    """A step in exog moves the level once, and the calls in the summary say how."""
    exog = pd.DataFrame({"law": np.arange(52) >= 44, "z": EXOG[:52, 0]}, dtype=float)
    exog.index = pd.period_range(DATA.index[0], periods=52)
    data = DATA.add(10 * exog["law"][:48], axis=0)
    results = MatrixAR(data, exog).fit_auto()
    assert (results.forecast(4, exog) - 10 - RESULTS.forecast(4)).abs().mean(axis=None) < 2
    known = {"model": MatrixAR(data, exog), "MatrixAR": MatrixAR, "data": data, "exog": exog}
    for name, call in calls(results).items():
        close(eval(call, known).fittedvalues, results.members[name].fittedvalues)


def calls(results):
    table = results.summary().tables[-1].as_text()
    return dict(re.findall(r"^(\S+) +((?:model|MatrixAR).*?\))$", table, re.DOTALL | re.MULTILINE))


def test_the_forecast_is_the_weighted_mean_of_the_calls_in_the_summary():
    assert set(calls(RESULTS)) == set(RESULTS.members) == set(RESULTS.weights.index)
    total = 0
    for name, call in calls(RESULTS).items():
        forecast = eval(call, {"model": MatrixAR(DATA)}).forecast(5)
        assert isinstance(RESULTS.members[name], MatrixARResults)
        close(RESULTS.members[name].forecast(5), forecast)
        total += forecast.mul(RESULTS.weights.loc[name], level=1)[DATA.columns]
    pd.testing.assert_frame_equal(RESULTS.forecast(5), total)
    close(RESULTS.weights.sum(), np.ones(3))


@pytest.mark.parametrize("x", [X, SIGNED, (X / 50) ** [1, 8, 8]])
def test_units_and_order_change_nothing(x):
    wanted = np.array(MatrixAR(x).fit_auto(4).forecast_interval(4))
    scale, rows, columns = np.outer([1, 1e4, 1, 0.03], [1e-3, 1, 7]), [2, 0, 3, 1], [1, 2, 0]
    found = MatrixAR((x * scale)[:, rows][..., columns]).fit_auto(4).forecast_interval(4)
    close(found / scale[rows][:, columns], wanted[:, :, rows][..., columns], 1e-7)


@pytest.mark.parametrize("window", [None, 30])
def test_a_backtest_chooses_from_the_past_alone(window):
    changed = X.copy()
    changed[46:] = -100 * changed[46:]
    backtests = [
        MatrixAR(frame(x), EXOG[:48]).backtest({"a": "auto"}, 46, 2, window, [])
        for x in (X, changed)
    ]
    past = slice(46 - window if window else 0, 46)
    results = MatrixAR(DATA[past], EXOG[past]).fit_auto(2)
    mean, lower, upper = results.forecast_interval(2, exog=EXOG[46:48])
    for backtest in backtests:
        close(backtest.forecasts["a"].iloc[:2], mean)
    outside = (DATA[46:] - DATA[46:].clip(lower, upper)).abs()
    scores = backtests[0].accuracy("horizon", ["interval_score"])["interval_score"]
    close(scores["a", 2], (upper - lower + 40 * outside).iloc[1].mean())


def test_it_beats_the_naive_forecast_and_its_intervals_cover():
    covered, errors = [], []
    for seed in range(8):
        x = growing(64, 10, 3, seed)
        mean, lower, upper = MatrixAR(x[:60]).fit_auto(4).forecast_interval(4)
        covered.append((lower < x[60:]) & (x[60:] < upper))
        errors.append(np.abs(np.log([mean / x[60:], x[56:60] / x[60:]])).mean(axis=(1, 2, 3)))
    assert 0.9 < np.mean(covered) < 0.995
    assert np.divide(*np.mean(errors, axis=0)) < 0.8


@pytest.mark.parametrize("period", [1, 4, 7, 12])
def test_undated_data_show_their_season(period):
    text = str(MatrixAR(growing(72, period=period)).fit_auto().summary())
    assert re.search(
        f"Season: +{period} periods, from the data" if period > 1 else "Season: +none", text
    )


def awkward():
    rng, steps = np.random.default_rng(2), np.arange(48.0)
    shift, crash, flat_start, line, step = (X.copy() for _ in range(5))
    shift[40:] *= 1.5
    crash[-1] *= 0.7
    flat_start[:44, 1] = 3.0
    line[:, 0, 0], line[:, :, 1] = 0.1 * steps, 5 + np.outer(steps, [0.1, 0.2, 0.3, 0.7])
    step[:, 2, 2] = steps > 46
    return {
        "eight periods": X[:8],
        "seven periods of one series": X[:7, :1, :1],
        "one row": X[:, :1],
        "one column": X[..., :1],
        "zeros": rng.poisson(0.4, X.shape) * 1.0,
        "negative": -X,
        "shift": shift,
        "crash": crash,
        "constant at first": flat_start,
        "straight lines": line,
        "one step": step,
    }


@pytest.mark.parametrize("case", awkward())
def test_awkward_panels_get_sane_forecasts(case):
    x = awkward()[case]
    results = MatrixAR(frame(x)).fit_auto()
    mean, lower, upper = map(np.asarray, results.forecast_interval(4))
    assert (lower <= mean).all() and (mean <= upper).all() and np.isfinite(upper - lower).all()
    assert (np.abs(mean - flat(x)[-1]) <= 1.5 * np.ptp(flat(x), axis=0)).all()
    assert "nan" not in str(results.summary())


def test_a_series_may_be_constant_in_a_backtests_window():
    x = awkward()["constant at first"]
    forecasts = MatrixAR(x).backtest({"a": "auto"}, 44, benchmarks=[]).forecasts["a"]
    close(forecasts.iloc[0, 3:6], np.full(3, 3.0), 0.02)


def test_refusals():
    with pytest.raises(ValueError, match="at least 7 periods"):
        MatrixAR(X[:6]).fit_auto()
    with pytest.raises(ValueError, match="steps must be a whole number"):
        MatrixAR(X).fit_auto(0)
    with pytest.raises(ValueError, match="is collinear"):
        MatrixAR(X, EXOG[:48, :1] * [1, 2]).fit_auto()
    with pytest.raises(ValueError, match="fewer exog"):
        MatrixAR(X[:8], np.random.default_rng(0).random((8, 6))).fit_auto()
    with pytest.raises(ValueError, match="refit=True"):
        RESULTS.append(-X[-1])
    with pytest.warns(ValueWarning, match=r"fit_auto\(13\)"):
        RESULTS.forecast(13)


def test_append_keeps_or_renews_the_choices():
    early = MatrixAR(DATA[:45]).fit_auto()
    kept = early.append(DATA[45:])
    parts = [
        x.append(DATA[45:]).forecast(2).mul(early.weights.loc[name], level=1)[DATA.columns]
        for name, x in early.members.items()
    ]
    pd.testing.assert_frame_equal(kept.forecast(2), sum(parts))
    assert "were appended" in str(kept)
    assert early.append(DATA[45:], refit=True).forecast(2).equals(RESULTS.forecast(2))


@pytest.mark.parametrize("remove_data", [False, True])
def test_saved_results_forecast_and_append_alike(remove_data):
    results, file = MatrixAR(DATA[:46], EXOG[:46]).fit_auto(), io.BytesIO()
    results.save(file, remove_data)
    loaded = AutoResults.load(file)
    assert str(loaded) == str(results)
    pair = (x.append(DATA[46:], EXOG[46:48]) for x in (loaded, results))
    close(*(x.forecast_interval(3, exog=EXOG[48:51]) for x in pair))
    with pytest.raises(ValueError, match=r"AutoResults\.load"):
        MatrixARResults.load(file)
    results.members.popitem()[1].save(file := io.BytesIO())
    with pytest.raises(ValueError, match=r"MatrixARResults\.load"):
        AutoResults.load(file)


def test_the_prediction_and_its_plot_agree():
    prediction = RESULTS.get_forecast(3)
    mean, lower, upper = RESULTS.forecast_interval(3, 0.2)
    assert prediction.conf_int(0.2)["lower"].equals(lower)
    # Student's t with five degrees of freedom has 80% within 1.143 standard deviations.
    close((upper - lower) / 2, 1.143 * prediction.se_mean, 0.01)
    axes = RESULTS.plot_forecast(3, rows=["DE"]).axes[0]
    close(axes.lines[1].get_ydata()[1:], mean["DE", "gdp"])


def test_workers_change_nothing():
    joblib = pytest.importorskip("joblib")
    with joblib.parallel_backend("threading"):
        close(MatrixAR(DATA).fit_auto(n_jobs=2).forecast(2), RESULTS.forecast(2), 1e-12)


def test_a_crash_is_not_carried_forward():
    calm = MatrixAR(DATA).fit_auto().forecast(4)
    crash, rebound = DATA.copy(), DATA.copy()
    crash.iloc[-1] *= 0.7
    rebound.iloc[-2] *= 0.7
    assert (MatrixAR(rebound).fit_auto().forecast(4) / calm - 1).abs().mean(axis=None) < 0.04
    results = MatrixAR(crash).fit_auto()
    mean, _, upper = results.forecast_interval(4)
    assert (mean / calm).min(axis=None) > 0.63 and (upper > calm).all(axis=None)
    assert f"change in {DATA.index[-1]} was an outlier" in str(results)
    for member in results.members.values():
        again = MatrixAR(crash).fit(**member_options(member._fit.spec, member._labels))
        close(again.forecast(2), member.forecast(2))


def incomplete():
    x = X[:32, :, :2].copy()
    x[:20, 0] = x[-2:, 1] = x[[5, 17, 26], 2, [0, 1, 0]] = np.nan
    return x


def test_missing_values_are_integrated_over():
    x, scale = incomplete(), np.outer([1e3, 1, 1, 0.1], [1, 50])
    model = MatrixAR(frame(x), missing="impute")
    results = model.fit_auto()
    mean, lower, upper = results.forecast_interval(4)
    assert np.abs(np.log(mean / flat(X[32:36, :, :2]))).mean(axis=None) < 0.06
    member = results.members[results.weights.sum(axis=1).idxmax()]
    again = model.fit(**member_options(member._fit.spec, member._labels))
    close(again.forecast(2), member.forecast(2))
    rescaled = MatrixAR(frame(x * scale), missing="impute").fit_auto().forecast(4)
    close(rescaled / scale.ravel(), mean, 1e-4)
    results.save(file := io.BytesIO())
    close(AutoResults.load(file).forecast_interval(4), [mean, lower, upper])
    completed = results.append(DATA.iloc[30:32][[("DE", "gdp"), ("DE", "cpi")]])
    _, new_lower, new_upper = completed.forecast_interval(4)
    assert ((new_upper / new_lower)["DE"] < (upper / lower)["DE"]).all(axis=None)


def test_no_later_value_fills_a_missing_value_in_validation():
    x, changed = incomplete(), incomplete()
    changed[27:] *= 3
    spec = RESULTS.members["drift-own"]._fit.spec
    spec = spec._replace(
        constraint=make_spec(x.shape[1:], pattern=("identity", "full")).constraint,
        transformation=spec.transformation._replace(log=(), diff=(1, 1)),
    )
    first, second = (Validation(Data(y), 4, 4) for y in (x, changed))
    early = first.origins <= 27
    np.testing.assert_array_equal(first.forecasts(spec)[early], second.forecasts(spec)[early])
    assert np.isfinite(first.forecasts(spec)[first.origins == 27]).all()


def test_a_series_with_too_few_values_is_named():
    x = X.copy()
    x[:-3, 1, 2] = np.nan
    with pytest.raises(ValueError, match="DE_rate"):
        MatrixAR(frame(x), missing="impute").fit_auto()


def test_the_saved_file_of_format_2_opens():
    wanted = json.loads((FILES / "format_2_auto.json").read_text())
    results = AutoResults.load(FILES / "format_2_auto.mar")
    assert list(results.members) == wanted["members"] and "Weights" in str(results)
    close(results.weights, wanted["weights"])
    close(results.forecast_interval(3, exog=np.ones((3, 1))), wanted["interval"])
