"""Logarithms, differences, seasons and lag subsets: levels in, levels out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR, AutoReg
from support import METHODS, SERIES, close, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR, compare

MONTHS = pd.period_range("1990-04", periods=240, freq="M")
SEASONS = np.random.default_rng(3).standard_normal((12, 3, 4))[np.arange(240) % 12]
LEVELS = np.exp((SERIES + SEASONS - SEASONS.mean(axis=0)).cumsum(axis=0) / 100 + 3)


def words(results):
    return " ".join(str(results.summary()).split())


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags", [[1, 2, 12], [3], 2])
def test_one_series_is_autoreg(lags, trend, either_form):
    x, exog = frame((SERIES + SEASONS)[:, :1, :1], MONTHS), np.cos(np.arange(254.0))[:, None]
    ours = MatrixAR(x, exog[:240]).fit(lags, trend=trend, seasonal=True)
    theirs = AutoReg(x.iloc[:, 0].rename("y"), lags, trend, True, exog[:240]).fit()
    count = len(ours.term_lags)
    order = np.r_[-count - 1 : -1, : len(theirs.params) - count - 1, -1]
    close(ours.params, theirs.params.to_numpy()[order])
    close(ours.bse * (ours.df_resid / ours.nobs) ** 0.5, theirs.bse.to_numpy()[order])
    close(ours.forecast(14, exog[240:]).iloc[:, 0], theirs.forecast(14, exog[240:]))
    close(ours.llf, theirs.llf)
    assert len(ours.coefs) == np.max(lags) and np.count_nonzero(ours.coefs) == count
    assert "season_May[US,gdp]" in ours.params and ("season_Apr[US,gdp]" in ours.params) == (
        trend == "n"
    )


def test_one_column_in_differences_follows_from_var():
    x = SERIES[:, :, :1].cumsum(axis=0)
    ours, theirs = (
        MatrixAR(x).fit(2, diff=1, trend="ct"),
        VAR(np.diff(flat(x), axis=0)).fit(2, trend="ct"),
    )
    point, _, upper = map(flat, ours.forecast_interval(6))
    close(point, flat(x)[-1] + theirs.forecast(theirs.endog, 6).cumsum(axis=0))
    weights = theirs.ma_rep(5).cumsum(axis=0)
    variances = np.einsum("hij,jk,hik->hi", weights, theirs.sigma_u, weights).cumsum(axis=0)
    close(upper - point, stats.norm.ppf(0.975) * variances**0.5)
    close(flat(ours.fittedvalues), flat(x)[2:-1] + theirs.fittedvalues)
    close(ours.irf(5, levels=True).orth_irfs, theirs.irf(5).orth_cum_effects)
    close(ours.irf(5, levels=True).stderr(True), theirs.irf(5).cum_effect_stderr(True), 1e-6)
    close(
        ours.fevd(6, levels=True).decomp[0, -1],
        ((weights[:, 0] @ np.linalg.cholesky(theirs.sigma_u)) ** 2).sum(axis=0) / variances[-1, 0],
    )
    table = ours.compare_var()
    close([table.loc["aic", "MAR"], table.loc["aic", "VAR"]], [theirs.aic] * 2)


def by_hand(x):
    """Log columns 0 and 2; difference column 0 once, column 1 twice, and all at lag 3."""
    z = x.copy()
    z[..., [0, 2]] = np.log(z[..., [0, 2]])
    z = z[3:] - z[:-3]
    return np.stack(
        [np.diff(z[..., j], d, axis=0)[2 - d :] for j, d in enumerate([1, 2, 0, 0])], -1
    )


MIXED = {"log": ["gdp", "rate"], "diff": {"gdp": 1, "cpi": 2}, "seasonal": "diff", "period": 3}


@pytest.mark.parametrize("method", METHODS)
def test_mixed_transformations_are_undone(method):
    data = frame(LEVELS, MONTHS)
    ours = MatrixAR(data).fit(1, method, standardize=True, **MIXED)
    plain = MatrixAR(by_hand(LEVELS)).fit(1, method, standardize=True)
    close(ours.coefs, plain.coefs, 1e-6)
    close(ours.bse, plain.bse, 1e-5)
    close(ours.resid, flat(plain.resid), 1e-6)
    assert ours.resid.index[0] == ours.fittedvalues.index[0] == MONTHS[6]
    path = np.concatenate([LEVELS, ours.forecast(7).to_numpy().reshape(7, 3, 4)])
    close(by_hand(path)[-7:], plain.forecast(7), 1e-6)
    close(ours.predict(100, 106, dynamic=True), ours.apply(data[:100]).forecast(7))
    assert "polynomial of degree 3" in words(ours)


def test_intervals_are_the_quantiles_of_simulated_paths():
    results = MatrixAR(frame(LEVELS)).fit(1, trend="n", standardize=True, **MIXED)
    paths = np.array([results.simulate(5, seed, initial=LEVELS[-6:]) for seed in range(600)])
    prediction = results.get_forecast(5)
    bounds = prediction.conf_int(0.2)
    assert abs(np.mean(paths < bounds["lower"].to_numpy()) - 0.1) < 0.015
    assert abs(np.mean(paths > bounds["upper"].to_numpy()) - 0.1) < 0.015
    assert abs(np.mean(paths.std(axis=0) / prediction.se_mean.to_numpy()) - 1) < 0.03


def test_a_simulation_sets_out_from_the_first_levels():
    results = MatrixAR(LEVELS).fit(1, log=True, diff=1, seasonal=True, period=12)
    path = results.simulate(6000, rng=0)
    close(path[0], LEVELS[0])
    again = MatrixAR(path).fit(1, log=True, diff=1, seasonal=True, period=12)
    close(again.coefs_exog, results.coefs_exog, 0.15)


@pytest.mark.parametrize(("shape", "steps"), [((9, 8), 20), ((30, 3), 9)])
@pytest.mark.parametrize("pattern", ["full", "identity", "common"])
def test_wide_intervals_equal_those_from_the_dense_weights(shape, steps, pattern):
    x = draw(factors(*shape, 0.6, lean=2.0), 90).cumsum(axis=0)
    results = MatrixAR(x).fit(
        [1, 2, 4],
        diff={0: 1, 1: 1},
        pattern=(pattern, "full"),
        covariance="separable",
        enforce_stationarity=True,
        shrinkage=1,
    )
    weights = results.irf(steps - 1, levels=True).orth_irfs
    close(flat(results.get_forecast(steps).se_mean) ** 2, (weights**2).sum(axis=2).cumsum(axis=0))


@pytest.mark.parametrize("method", ["lse", "yw", "burg"])
def test_seasons_keep_their_phase(method):
    data, options = frame(LEVELS, MONTHS), {"log": True, "diff": 1, "seasonal": True}
    results = MatrixAR(data[5:200]).fit(1, method, **options)
    whole = results.append(data[200:])
    for other in (
        results.apply(data),
        results.apply(data[217:]),
        reloaded(results, remove_data=True).append(data[200:]),
    ):
        pd.testing.assert_frame_equal(other.forecast(13), whole.forecast(13))
        assert other.params.index.equals(results.params.index)
    close(results.forecast(data[229:], 2), whole.forecast(2))


@pytest.mark.parametrize("window", [None, 150])
def test_a_backtest_is_a_literal_loop_in_the_datas_units(window):
    data, exog = frame(LEVELS[:, :2, :2], MONTHS), np.cos(np.arange(240.0))
    options = {"maxlags": [1, 3], "log": True, "diff": 1, "seasonal": True}
    models = {"mar": options, "dummies": {"diff": 1, "seasonal": True}}
    backtest = MatrixAR(data, exog).backtest(
        models, 235, 2, window, ["var", "ar", "seasonal-naive"]
    )
    scaled = []
    for origin in range(235, 239):
        span, future = slice(origin - (window or origin), origin), exog[origin : origin + 2]
        past, x = data[span], exog[span]
        column = past.to_numpy()[:, :, None]
        wanted = {
            **{
                label: MatrixAR(past, x).fit(**given).forecast(2, future)
                for label, given in models.items()
            },
            "var": flat(MatrixAR(column, x).fit(**options, period=12).forecast(2, future)),
            "ar": np.hstack(
                [
                    flat(MatrixAR(column[:, [j]], x).fit(**options, period=12).forecast(2, future))
                    for j in range(4)
                ]
            ),
            "seasonal-naive": past[-12:-10],
        }
        for label, path in wanted.items():
            close(backtest.forecasts[label].loc[MONTHS[origin - 1]], path, 1e-7)
    for origin in range(235, 240):
        scale = data[origin - (window or origin) : origin].diff(12).abs().mean()
        scaled.append(backtest.errors["mar"].loc[MONTHS[origin - 1]].abs() / scale)
    close(backtest.accuracy(metrics=["mase"]).loc["mar", "mase"], np.vstack(scaled).mean())


def test_selection_takes_the_options():
    x = draw([factors(3, 2, 0.4), factors(3, 2, 0.4, seed=1)], 500, lags=[1, 4]).cumsum(axis=0)
    model = MatrixAR(x)
    assert model.select_order([1, 4, 8], diff=1).table.index.tolist() == [0, 1, 4, 8]
    chosen = model.fit([1, 4, 8], ic="bic", diff=1)
    assert chosen.term_lags.tolist() == [1, 4] and chosen.row_effects.index.levels[0].tolist() == [
        1,
        4,
    ]
    close(reloaded(chosen).coefs, model.fit([1, 4], diff=1).coefs)
    assert model.select_order(5, diff=1).ics == MatrixAR(np.diff(x, axis=0)).select_order(5).ics
    assert chosen.test_kronecker().df == 2 * (36 - 12) and chosen.test_kronecker().pvalue > 0.01
    with pytest.raises(ValueError, match="backtest"):
        compare(chosen, model.fit(1))


@pytest.mark.parametrize("method", ["lse", "yw", "mle", "proj", "proj-yw"])
def test_a_subset_of_lags_is_recovered(method, either_form):
    pairs = [factors(3, 2, 0.4, lean=1.0), factors(3, 2, 0.4, seed=1, lean=1.0)]
    results = MatrixAR(draw(pairs, 4000, lags=[1, 5])).fit([1, 5], method)
    gaps = np.abs(results.B - [B for _, B in pairs]) / results.bse_B
    assert gaps.max() < 3.5 and results.bse_B.max() < 0.1 and not results.coefs[1:4].any()


def test_a_plain_fit_gives_the_call_to_use():
    x = np.exp((SERIES + 3 * (SEASONS - SEASONS.mean(axis=0)) + 1).cumsum(axis=0) / 100)
    x[:, :, 3] = SERIES[:, :, 3]
    model = MatrixAR(frame(x, MONTHS))
    text = words(model.fit(1, standardize=True))
    call = "fit(1, log=['gdp', 'cpi', 'rate'], diff={'gdp': 1, 'cpi': 1, 'rate': 1}, seasonal=True)"
    assert "gdp, cpi, rate look integrated" in text and call in text
    remedied = words(eval("model." + call))
    assert "Use fit(" not in remedied and "Logarithms: gdp, cpi, rate" in remedied
    assert "Use fit(" not in words(MatrixAR(frame(SERIES, MONTHS)).fit(2))


@pytest.mark.parametrize(
    ("index", "period"),
    [
        (pd.date_range("1990-01-01", periods=240, freq="QS"), 4),
        (pd.date_range("1990-01-01", periods=240, freq="2MS"), 6),
        (pd.date_range("1990-01-01", periods=240, freq="W"), 52),
        (pd.date_range("2021-03-01", periods=240, freq="D", tz="Europe/Paris"), 7),
        (pd.bdate_range("1990-01-01", periods=240), 5),
        (pd.date_range("2021-03-01", periods=240, freq="60min"), 24),
        (pd.Index(1950 + np.arange(240) / 4), 4),
    ],
)
def test_the_dates_give_the_period(index, period):
    assert MatrixAR(frame(SERIES, index)).fit(0, seasonal=True).coefs_exog.shape[1] == period


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (
            frame(LEVELS - (np.arange(240) == 7)[:, None, None] * 99),
            {"log": "cpi"},
            r"'US', 'cpi'.*1981Q4",
        ),
        (SERIES, {"seasonal": True}, "do not settle.*period="),
        (frame(SERIES, np.arange(1700, 1940)), {"seasonal": "diff"}, "do not settle"),
        (frame(SERIES[:20], MONTHS[:20]), {"seasonal": True}, "two full seasons"),
        (frame(SERIES[:12], MONTHS[:12]), {"seasonal": "diff"}, "uses up 12"),
        (
            frame(SERIES, pd.bdate_range("2020", periods=241).delete(50)),
            {"seasonal": "diff"},
            "holiday",
        ),
        (frame(LEVELS), {"log": ["GNP"]}, "no column 'GNP'"),
        (frame(LEVELS), {"log": [True, False, True, True]}, "list of columns"),
        (frame(LEVELS), {"diff": {"GNP": 1}}, "no column 'GNP'"),
        (frame(LEVELS), {"diff": ["gdp"]}, "a dict such as"),
        (LEVELS, {"diff": 12}, 'seasonal="diff"'),
        (LEVELS, {"period": 4}, "no effect alone"),
        (LEVELS, {"seasonal": 12}, "seasonal must be"),
        (LEVELS, {"maxlags": [1, 1]}, "repeats"),
        (LEVELS, {"maxlags": [0, 1]}, "Each lag"),
    ],
)
def test_bad_options(data, options, message):
    with pytest.raises(ValueError, match=message):
        MatrixAR(data).fit(**options)


def test_new_data_must_be_positive_too():
    results = MatrixAR(frame(LEVELS[:200])).fit(1, log=True, diff=1)
    for call in (results.append, results.apply, lambda x: results.forecast(x, 1)):
        with pytest.raises(ValueError, match="log needs positive"):
            call(-LEVELS[200:])
