"""Tests between two models' forecasts, the out-of-sample R², and the benchmarks' lags."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.api import VAR
from support import close, covariance, draw, factors, flat, frame, within

from statsmodels_mar import MatrixAR

X = draw(factors(3, 2, 0.7, lean=1.0), 100)


@pytest.fixture(scope="module")
def backtest():
    return MatrixAR(frame(X)).backtest(steps=3)


def at(table, horizon):
    return table.xs(horizon, level="horizon")


def literal_statistic(differences, horizon):
    count = len(differences)
    centred = differences - differences.mean()
    near = np.abs(np.subtract.outer(range(count), range(count))) < horizon
    variance = centred @ near @ centred / count**2
    correction = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    return differences.mean() * (correction / variance) ** 0.5


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(
    "series, columns",
    [(None, range(6)), ("cpi", [1, 3, 5]), (["DE"], [2, 3]), (("FR", "gdp"), [4])],
)
def test_both_statistics_are_the_literal_ones(backtest, horizon, series, columns):
    small, large, gap = (
        at(table, horizon).to_numpy()[:, list(columns)]
        for table in (
            backtest.errors["mar"],
            backtest.errors["var"],
            backtest.forecasts["mar"] - backtest.forecasts["var"],
        )
    )
    test = backtest.clark_west("mar", "var", horizon, series=series)
    wanted = literal_statistic((small**2 - (large**2 - gap**2)).mean(axis=1), horizon)
    close(test.test_statistic, wanted)
    close([test.pvalue, test.crit_value], [stats.t.sf(wanted, test.df), stats.t.isf(0.05, test.df)])
    assert test.df == len(small) - 1 and test.reliable
    test = backtest.diebold_mariano("mar", "var", horizon, series=series)
    close(test.test_statistic, literal_statistic((small**2 - large**2).mean(axis=1), horizon))


def test_a_larger_model_that_is_right_is_favoured(backtest):
    assert backtest.clark_west("mean", "mar").conclusion == "reject"
    swapped = backtest.clark_west("mar", "mean")
    assert not swapped.reliable and "Swap" in swapped.notes[-1]
    assert "do not show" in backtest.clark_west("ar", "mar").notes[-1]


def test_r2_is_one_less_the_ratio_of_squared_errors(backtest):
    squares = {label: errors**2 for label, errors in backtest.errors.items()}
    by_series = backtest.accuracy("series", ["r2", "rmse"])
    close(by_series.loc["mar", "r2"], 1 - squares["mar"].sum() / squares["mean"].sum())
    close(by_series.loc["var", "rmse"], squares["var"].mean() ** 0.5)
    assert by_series.loc["mar"].index.tolist() == frame(X).columns.tolist()
    ours, theirs = (squares[x].sum(axis=1).groupby("horizon").sum() for x in ("mar", "var"))
    close(backtest.accuracy("horizon", "r2", benchmark="var").loc["mar", "r2"], 1 - ours / theirs)
    assert backtest.accuracy(metrics="r2").loc["mean", "r2"] == 0
    with pytest.raises(ValueError, match="did not run"):
        backtest.accuracy(metrics="r2", benchmark="seasonal-naive")


def test_only_shared_and_observed_cells_count():
    x = X[:22].copy()
    x[[18, 20], 0, 0] = np.nan
    result = MatrixAR(x, missing="impute").backtest(
        {"mar": {"pattern": ("identity", "full")}}, start=14, benchmark_lags=2
    )
    ours, theirs = result.errors["mar"].align(result.errors["var"], join="inner")
    assert 3 < len(ours) < 8
    r2 = result.accuracy(metrics="r2", benchmark="var").loc["mar", "r2"]
    close(r2, 1 - np.nansum(ours**2) / np.nansum(theirs**2))
    assert result.clark_west("mar", "var", series=0).df == len(ours) - 3
    with pytest.warns(ValueWarning, match="r2 is NaN"):
        never = MatrixAR(X[:22]).backtest(start=14, benchmark_lags=9)
        assert never.accuracy(metrics="r2", benchmark="var")["r2"].isna().all()


MODELS = {
    "mar": {},
    "two": {"maxlags": 2},
    "burg": {"method": "burg"},
    "pooled": {"pattern": ("identity", "full")},
    "common": {"pattern": ("common", "full")},
    "own": {"pattern": ("diagonal", "diagonal")},
    "rank": {"rank": (1, 1)},
    "terms": {"terms": 2},
    "chosen": {"maxlags": 2, "ic": "bic"},
    "diff": {"diff": 1},
    "coint": {"diff": 1, "coint_rank": (1, 1)},
}
NESTED = """mean mar; mean chosen; mar var; ar var; mar two; pooled common; common mar; own ar;
rank mar; mar terms; terms var; naive mar; naive diff; naive coint; diff coint"""
APART = """ar mar; two var; own pooled; rank pooled; mean diff; diff mar; chosen var; naive rank;
mean naive; two terms"""


def test_diebold_mariano_says_when_models_are_nested():
    result = MatrixAR(X).backtest(MODELS, start=96)
    for small, large in map(str.split, NESTED.split(";")):
        for test in (result.diebold_mariano(small, large), result.diebold_mariano(large, small)):
            assert not test.reliable and f"clark_west({small!r}, {large!r})" in test.notes[-1]
    for pair in map(str.split, APART.split(";")):
        assert "nest" not in str(result.diebold_mariano(*pair).notes)
    assert "one model" in result.diebold_mariano("mar", "burg").notes[-1]
    assert "clark_west()" in str(result.summary("var"))
    rolling = MatrixAR(X).backtest(start=96, window=50).diebold_mariano("mar", "var")
    assert rolling.reliable and "Giacomini and White" in rolling.notes[-1]


def test_a_series_that_dominates_the_loss_is_named(backtest):
    x = X.copy()
    x[:, 1, 0] *= 30
    result = MatrixAR(frame(x)).backtest({"mar": {"method": "mle"}})
    for test in (result.diebold_mariano, result.clark_west):
        assert "DE_gdp dominates the loss" in str(test("ar", "var").notes)
        assert "dominates" not in str(test("ar", "var", series="cpi").notes)
    assert "dominates" not in str(backtest.diebold_mariano("ar", "var").notes)


def test_bad_requests_name_their_remedy(backtest):
    with pytest.raises(ValueError, match="at most the backtest's 3"):
        backtest.clark_west("mar", "var", 4)
    with pytest.raises(ValueError, match="no series"):
        backtest.clark_west("mar", "var", series="JP")
    with pytest.raises(ValueError, match="empty"):
        backtest.diebold_mariano("mar", "var", series=[])
    with pytest.raises(ValueError, match="benchmark_lags"):
        MatrixAR(X).backtest(benchmark_lags=0)


def test_the_benchmarks_lags_are_shown_and_can_be_set():
    models = {"one": {"maxlags": 1}, "three": {"maxlags": 3}}
    model = MatrixAR(X)
    assert "var (1 lag)" in str(model.backtest(models, 98).summary())
    assert "var (3 lags)" in str(model.backtest(dict(reversed(models.items())), 98).summary())
    assert "ar (lags 1, 4)" in str(model.backtest(models, 98, benchmark_lags=[1, 4]).summary())
    found = model.backtest(models, 99, benchmark_lags=2).forecasts["var"]
    close(found, VAR(flat(X[:99])).fit(2).forecast(flat(X[97:99]), 1))


def test_mase_names_a_series_that_is_constant_at_first():
    x = X.copy()
    x[:80, 2, 1] = 1.0
    result = MatrixAR(frame(x)).backtest({"mar": {"maxlags": 0}}, benchmarks=[])
    with pytest.raises(ValueError, match="unlike FR_cpi"):
        result.accuracy(metrics="mase")


def test_the_plot_of_differences_is_their_running_total(backtest):
    (axes,) = backtest.plot_difference("mar", "var", 2, series="gdp", figsize=(6, 3)).axes
    dates, total = axes.lines[0].get_data()
    squares = at(backtest.errors["mar"] ** 2 - backtest.errors["var"] ** 2, 2)
    close(total, squares.xs("gdp", level=1, axis=1).mean(axis=1).cumsum())
    assert (dates == (squares.index + 2).to_timestamp()).all()


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["null", "alternative"])
def test_size_and_power_for_a_mar_within_a_var(truth):
    A, B = factors(3, 2, 0.6, lean=2.0)
    departure = np.random.default_rng(5).standard_normal((6, 6)) * (truth != "null")
    process = (np.kron(A, B) + 0.07 * departure, np.eye(1))
    rates = []
    for seed in range(400):
        x = draw(process, 200, seed, covariance(6)).reshape(-1, 3, 2)
        result = MatrixAR(x).backtest(start=0.5, steps=2, benchmarks=["var"])
        line = []
        for horizon in (1, 2):
            plain = result.diebold_mariano("mar", "var", horizon)
            line.append(result.clark_west("mar", "var", horizon).pvalue < 0.05)
            line += [plain.test_statistic > stats.t.isf(0.05, plain.df), plain.pvalue < 0.05]
        rates.append(line)
    rates = np.mean(rates, axis=0).reshape(2, 3)
    within(f"{truth}: Clark-West, one-sided DM, two-sided DM; h = 1, 2", rates, 0, 1)
    assert rates[0, 0] > rates[0, 1]
    assert (rates[:, 0] < 0.08).all() if truth == "null" else rates[0, 0] > 0.5
