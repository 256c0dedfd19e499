"""A user's program, written against release 3f7634d, that visits every option and member.

Each case yields pairs of a member's name and a function that computes it.
"""

from functools import partial

import numpy as np
import pandas as pd
from support import RELEASED_METHODS, covariance, draw, factors, frame, two_terms

import statsmodels_mar as mar

T = 80
RING = np.roll(np.eye(3), 1, axis=1)
FREE = np.eye(3, dtype=bool) | RING.astype(bool)
ORDER = (["FR", "US", "DE"], ["cpi", "gdp"])
EXOG = frame(np.random.default_rng(1).standard_normal((T + 4, 1, 2))).set_axis(
    ["oil", "fx"], axis=1
)


def stationary():
    """Return a 3 x 2 MAR(2) with correlated errors, outliers and columns of unlike scales."""
    pairs = [factors(3, 2, 0.6, 4, lean=1.5), factors(3, 2, 0.25, 2, lean=1.5)]
    outliers = np.zeros((T + 4, 3, 2))
    outliers[[17, 44, 63]] = 3 * np.random.default_rng(2).standard_normal((3, 3, 2))
    return draw(pairs, T + 4, 3, covariance(6), outliers) * [1.0, 0.5]


def cointegrated():
    """Return a 3 x 2 panel with ranks (2, 1)."""
    rows, columns = np.array([[1, 0], [0, 1], [-0.8, -0.5]]), np.array([[1], [-0.7]])
    A, B = -0.6 * rows @ np.linalg.pinv(rows), np.array([[0.7], [-0.4]]) @ columns.T
    x = np.random.default_rng(5).standard_normal((T + 6, 3, 2))
    for t in range(2, len(x)):
        x[t] += x[t - 1] + A @ x[t - 1] @ B.T + 0.3 * (x[t - 1] - x[t - 2])
    return x[2:]


def panel(kind, missing=False):
    x = {
        "stationary": lambda: stationary() + np.array([1.0, -2.0]),
        "levels": lambda: np.exp(0.05 * stationary().cumsum(axis=0) + 0.5),
        "seasons": lambda: stationary() + np.resize([2.0, 0, -1, 0.5], T + 4)[:, None, None],
        "two terms": lambda: draw(two_terms(3, 2), T + 4, lags=[1, 1]),
        "explosive": lambda: draw(factors(3, 2, 1.04, 4, lean=1.5), T + 4, burn=1),
        "cointegrated": cointegrated,
    }[kind]()
    if missing:
        # A late start, scattered cells, an empty period and a ragged end.
        x[:3, 2] = x[50] = np.nan
        x[[12, 30, 31, T - 1, T + 1], [0, 1, 1, 2, 0], [0, 1, 1, 0, 1]] = np.nan
    return x


def case(data="stationary", *, missing=False, exog=False, array=False, full=False, **options):
    """Describe a fit; `full` asks for the members that the other cases leave out."""
    return lambda: visit(data, missing, exog, array, full, options)


LEVELS = {"log": True, "diff": 1}
COINT = {"diff": 1, "coint_rank": (2, 1)}
# Unequal weights, as the loadings of an A with repeated singular values are not unique.
NETWORK = ([np.eye(3), RING * [1.0, 0.6, 0.3]], "full")
FITS = {
    "default": case(full=True),
    **{f"{x}, two lags": case(maxlags=2, method=x) for x in RELEASED_METHODS},
    "mle, exog, array": case(method="mle", exog=True, array=True, full=True),
    "no lags": case(maxlags=0),
    "list of lags": case(maxlags=[1, 4]),
    "list of lags, yw": case(maxlags=[1, 3], method="yw"),
    "ic aic": case(maxlags=3, ic="aic"),
    "ic bic, mle": case(ic="bic", method="mle"),
    "trend n": case(trend="n"),
    "trend ct, exog, burg": case(trend="ct", exog=True, method="burg"),
    "trend ctt": case(trend="ctt"),
    "exog": case(exog=True),
    "standardize": case(standardize=True),
    "explosive": case("explosive", trend="n"),
    "enforce_stationarity": case("explosive", trend="n", enforce_stationarity=True),
    "covariance separable": case(covariance="separable"),
    "covariance shrunk": case(covariance="shrunk", full=True),
    "covariance full, mle": case(covariance="full", method="mle"),
    "search": case(maxlags=2, n_starts=9, maxiter=2000, tol=1e-10),
    "shrinkage": case(shrinkage=10.0, full=True),
    "shrinkage auto": case(maxlags=2, shrinkage="auto"),
    "shrinkage auto, mle": case(shrinkage="auto", method="mle", standardize=True),
    "rank": case(rank=(2, 1), full=True),
    "rank, mle": case(rank=(2, 1), method="mle"),
    "terms": case("two terms", terms=2, full=True),
    "terms, mle": case("two terms", terms=2, method="mle"),
    "terms, proj": case("two terms", terms=2, method="proj"),
    "log": case("levels", log=["cpi"]),
    "diff": case("levels", diff={"gdp": 1, "cpi": 2}),
    "log, diff, exog": case("levels", **LEVELS, exog=True, full=True),
    "seasonal dummies": case("seasons", seasonal=True),
    "seasonal difference": case("seasons", seasonal="diff", period=2, array=True),
    "pattern identity": case(pattern=("identity", "full")),
    "pattern common, diagonal": case(pattern=("common", "diagonal"), maxlags=2),
    "pattern of free entries, mle": case(pattern=(FREE, "full"), method="mle"),
    "pattern of known matrices": case(pattern=NETWORK, full=True),
    "pattern, shrinkage": case(pattern=(FREE, "diagonal"), shrinkage=3.0),
    "t": case(errors="t", full=True),
    "t, mle, discount": case(errors="t", method="mle", discount=0.99),
    "t, pattern, robust": case(errors="t", pattern=("diagonal", "full"), cov_type="robust"),
    "discount": case(discount=0.98, full=True),
    "robust": case(cov_type="robust", full=True),
    "robust, mle, rank": case(cov_type="robust", method="mle", rank=(2, 2)),
    "robust, yw": case(cov_type="robust", method="yw"),
    "coint": case("cointegrated", **COINT, full=True),
    "coint, mle": case("cointegrated", **COINT, method="mle", exog=True),
    "coint, no lags, t": case("cointegrated", **COINT, maxlags=0, errors="t", array=True),
    "coint (0, 0)": case("cointegrated", diff=1, coint_rank=(0, 0)),
    "missing": case(missing=True, full=True),
    "missing, mle, exog": case(missing=True, method="mle", exog=True),
    "missing, yw": case(missing=True, method="yw", maxlags=2),
    "missing, t": case(missing=True, errors="t"),
    "missing, robust, discount": case(missing=True, cov_type="robust", discount=0.99),
    "missing, pattern": case(missing=True, pattern=("common", "full"), covariance="full"),
    "missing, shrinkage": case(missing=True, shrinkage="auto"),
    "missing, rank": case(missing=True, rank=(2, 1), array=True),
    "missing, levels": case("levels", missing=True, **LEVELS, full=True),
    "missing, coint": case("cointegrated", missing=True, **COINT),
}


def attributes(thing, names, prefix=""):
    for name in names.split():
        yield prefix + name, partial(getattr, thing, name)


def columns(table):
    """Split a table whose columns are unlike, so that each is compared on its own scale."""
    return {name: column for name, column in table.items() if name != "note"}


def visit(kind, missing, exog, array, full, options):
    data = panel(kind, missing) if array else frame(panel(kind, missing))
    exog = (EXOG.to_numpy() if array else EXOG) if exog else None
    past, future = (None, None) if exog is None else (exog[:T], exog[T:])
    results = mar.MatrixAR(data[:T], past, missing="impute" if missing else "raise").fit(**options)
    yield from main_members(results, future)
    if missing:
        yield "impute", results.impute
    if "coint_rank" in options:
        yield "cointegration", lambda: results.cointegration
    if full:
        yield from other_members(results, future)
        yield from dynamics(results, None if array else ORDER)
        yield "append", lambda: updated(results.append(data[T:], future), future)
        later = None if exog is None else exog[8:]
        yield "apply", lambda: updated(results.apply(data[8:], later), future)
        yield "refit", lambda: updated(results.append(data[T:], future, refit=True), future)


def updated(results, future):
    future = None if future is None else np.asarray(future)
    return {"llf": results.llf, "forecast": results.forecast(4, future)}


def main_members(r, future):
    yield from attributes(r, "A B coefs_exog bse_A bse_B bse sigma_u resid llf aic bic n_params")
    yield from attributes(r, "nobs k_ar covariance converged stabilized shrinkage df_errors")
    yield "get_forecast", lambda: r.get_forecast(4, future)
    yield "bootstrap forecast", lambda: r.get_forecast(4, future, method="bootstrap", repl=20)
    yield "irf.stderr", lambda: r.irf(3).stderr(kind="orthogonal")
    options = {"kind": "orthogonal", "method": "bootstrap", "repl": 10}
    yield "irf.bands bootstrap", lambda: np.array(r.irf(2).bands(**options))
    yield "test_whiteness", r.test_whiteness
    yield "test_kronecker", r.test_kronecker
    for by in ["row", "column"]:
        yield f"test_causality by {by}", partial(r.test_causality, 0, by=by)


def other_members(r, future):
    yield from attributes(r, "params tvalues pvalues coefs intercept term_lags fittedvalues")
    yield from attributes(r, "row_effects column_effects row_loadings column_loadings weights")
    yield from attributes(r, "sigma_u_mle sigma_row sigma_col hqic fpe df_resid spectral_radius")
    for name in ["cov_params", "conf_int", "is_stable", "mean", "acf", "long_run_effects"]:
        yield name, getattr(r, name)
    yield "roots", lambda: 1 / np.abs(r.roots)
    yield "ma_rep", lambda: r.ma_rep(3)
    yield "to_var", lambda: r.to_var().mse(2)
    yield "implied_effects", lambda: columns(r.implied_effects())
    restrictions = np.eye(len(r.params))[[1, -1]]
    yield "t_test", lambda: r.t_test(restrictions[:1])
    yield "wald_test", lambda: r.wald_test(restrictions, use_f=True)
    yield "test_normality", r.test_normality
    yield "test_reversibility", r.test_reversibility
    yield "test_causality of series", lambda: r.test_causality(0, 3, "wald", by="series")
    yield "compare_var", lambda: r.compare_var().filter(regex="(?<!note)$", axis=0).to_dict()
    given = np.full((4, 3, 2), np.nan)
    given[[0, 2], [0, 1], [0, 1]] = 1.5
    yield "given", lambda: r.get_forecast(4, future, given=given)
    yield "get_prediction", lambda: r.get_prediction(T - 8, T + 3, 3, future)
    yield "simulate", lambda: r.simulate(12, 1)


def dynamics(r, order):
    irf, long_run = r.irf(3), partial(r.irf, 3, identification="long-run")
    yield from attributes(irf, "irfs orth_irfs generalized_cum_effects orth_lr_effects", "irf.")
    yield "irf in levels", lambda: r.irf(3, levels=True, order=order).response(1, kind="orthogonal")
    yield "irf long-run", lambda: long_run().orth_irfs
    yield "irf long-run stderr", lambda: long_run().stderr(True)
    yield "irf.cum_effect_stderr", irf.cum_effect_stderr
    yield "irf.bands", lambda: np.array(irf.bands(1, kind="generalized", alpha=0.1))
    yield "fevd", lambda: r.fevd(3, order=order).decomp
    yield "connectedness", lambda: r.connectedness(4).table()
    yield "history", lambda: r.historical_decomposition(order, levels=True).frame(1, "row")


def reports():
    """Visit the remaining members and options of what a fit returns."""
    r = mar.MatrixAR(frame(panel("stationary"))).fit(2)
    irf, spillovers = r.irf(3, order=[5, 3, 1, 0, 2, 4]), r.connectedness(4, kind="orthogonal")
    yield from attributes(r, "names method trend neqs")
    yield from attributes(irf, "generalized_irfs cum_effects orth_cum_effects lr_effects", "irf.")
    yield "irf.response", lambda: irf.response(("DE", "cpi"), [0, 2], cumulative=True)
    for kind in ["unit", "generalized"]:
        options = {"kind": kind, "cumulative": True, "method": "bootstrap", "repl": 20, "rng": 3}
        yield f"irf.bands bootstrap {kind}", partial(irf.bands, 1, **options)
    long_run = r.irf(3, identification="long-run")
    options = {"kind": "orthogonal", "method": "bootstrap", "repl": 20}
    yield "irf.bands bootstrap long-run", partial(long_run.bands, 0, **options)
    yield "fevd generalized", lambda: r.fevd(3, kind="generalized").frame(0, "column")
    yield "fevd long-run", lambda: r.fevd(3, identification="long-run").decomp
    for by in ["series", "row", "column"]:
        for name in ["table", "pairwise", "directional", "total"]:
            yield f"connectedness.{name} by {by}", partial(getattr(spillovers, name), by)
    for rule in ["cholesky", "long-run"]:
        history = r.historical_decomposition(identification=rule)
        yield f"history {rule}", partial(history.frame, ("US", "cpi"))
        yield from attributes(history, "shocks", f"history {rule}.")
    yield "test_whiteness", lambda: r.test_whiteness(6, 0.1, adjusted=True)
    yield "test_reversibility", lambda: r.test_reversibility(3)
    yield "test_causality of rows", lambda: r.test_causality("US", "DE", "wald")
    yield "test_causality of columns", lambda: r.test_causality("gdp")
    yield "wald_test", lambda: r.wald_test("A1[US,DE] = 0, B2[gdp,cpi] = 0")
    yield "predict", lambda: r.predict("1998Q1", "2001Q2", True)
    yield "forecast_interval", lambda: r.forecast_interval(3, 0.1)
    yield "summary_frame", lambda: columns(r.get_forecast(2).summary_frame(0.2))
    yield "simulate", lambda: r.simulate(5, 2, initial=np.ones((2, 3, 2)))


def model(kind="stationary", missing=False, exog=None):
    return mar.MatrixAR(frame(panel(kind, missing)), exog, missing="impute" if missing else "raise")


def selection():
    yield "order", partial(model().select_order, 3)
    yield "order by default, yw", partial(model(exog=EXOG).select_order, None, "ct", "yw")
    yield "order of a list, mle", partial(model().select_order, [1, 2, 4], method="mle")
    yield "order, t, discount", partial(model().select_order, 2, errors="t", discount=0.99)
    yield "order, shrinkage", partial(model().select_order, 2, shrinkage=5.0)
    yield "order, missing", partial(model(missing=True).select_order, 2)
    for ic in ["hqic", "fpe"]:
        yield f"fit by {ic}", lambda ic=ic: model().fit(3, ic=ic).coefs
    for method in ["lse", "mle"]:
        yield f"rank, {method}", partial(model().select_rank, method=method)
        yield f"terms, {method}", partial(model("two terms").select_terms, 2, method=method)
        yield f"coint, {method}", partial(model("cointegrated").select_coint_rank, method=method)


def comparison():
    data, plain, incomplete = frame(panel("stationary")), model(), model(missing=True)
    fits = [plain.fit(1), plain.fit(2, "mle"), plain.fit(rank=(2, 1)), mar.fit_var(data)]
    yield "compare", lambda: columns(mar.compare(*fits))
    yield "compare, t", lambda: columns(mar.compare(fits[0], plain.fit(errors="t")))
    yield "compare, missing", lambda: columns(mar.compare(incomplete.fit(1), incomplete.fit(2)))
    for method, trend in [("yw", "c"), ("burg", "ct")]:
        var = mar.fit_var(data, 2, method, trend)
        names = "coefs intercept sigma_u resid fittedvalues nobs"
        yield from attributes(var, names, f"fit_var {method}.")
        yield f"fit_var {method}.forecast", partial(var.forecast, 3)
    yield "mardia", partial(mar.mardia, panel("two terms")[:, 0])
    for name in ["mae", "rmse", "smape"]:
        yield name, partial(getattr(mar.metrics, name), data, fits[0].fittedvalues, 0)


def backtests():
    models = {"lse": {}, "mle": {"method": "mle", "maxlags": 2}}
    benchmarks = ["var", "ar", "mean", "naive", "seasonal-naive"]
    test = model(exog=EXOG).backtest(models, 74, 2, benchmarks=benchmarks)
    metrics = ["rmse", "mae", "smape", "mase", "coverage", "interval_score"]
    yield "forecasts", lambda: test.forecasts
    yield "errors", lambda: test.errors["mle"]
    yield "accuracy", lambda: columns(test.accuracy(metrics=metrics))
    for by in ["row", "column", "horizon"]:
        yield f"accuracy by {by}", lambda by=by: test.accuracy(by)["rmse"]
    yield "diebold_mariano", lambda: test.diebold_mariano("lse", "naive", 2, "absolute")
    yield "window", lambda: model("levels").backtest({"levels": LEVELS}, 80, 2, 50).forecasts
    yield "missing", lambda: model(missing=True).backtest(start=81).forecasts
    yield "auto", lambda: model("levels").backtest({"auto": "auto"}, 82, benchmarks=[]).forecasts


def rolling():
    yield "by row", lambda: columns(model().rolling_connectedness(78, 4))
    options = {"kind": "orthogonal", "method": "mle", **LEVELS}
    yield "levels", lambda: model("levels").rolling_connectedness(80, 4, "column", **options)
    yield "missing", lambda: model(missing=True).rolling_connectedness(82, 4, "series")


def automatic(kind, missing=False, exog=None):
    data = frame(panel(kind, missing))
    auto = mar.MatrixAR(data[:T], exog, missing="impute" if missing else "raise").fit_auto(3)
    yield "members", lambda: list(auto.members)
    yield "coefs", lambda: {name: fit.coefs for name, fit in auto.members.items()}
    yield "weights", lambda: auto.weights
    yield "get_forecast", lambda: auto.get_forecast(4, exog)
    yield "forecast_interval", lambda: auto.forecast_interval(2, 0.2, exog)
    if exog is None:
        yield "append", lambda: auto.append(data[T:], refit=not missing).get_forecast(2)


def process():
    A, B = zip(*two_terms(3, 2), strict=True)
    sigma = covariance(3), covariance(2, 1)
    known = mar.MatrixARProcess(A, B, sigma, np.ones((3, 2)), term_lags=[1, 3])
    yield from attributes(known, "A B coefs sigma_u spectral_radius k_ar")
    for name in ["mean", "acf", "ma_rep", "long_run_effects", "is_stable"]:
        yield name, getattr(known, name)
    yield "simulate", lambda: known.simulate(6, 1)


def readers():
    data = frame(panel("stationary"))
    long = pd.concat({x: data[x] for x in ["US", "DE", "FR"]}, names=["country"]).reset_index()
    yield "from_long", lambda: mar.MatrixAR.from_long(long, "quarter", "country").fit().forecast(2)
    data.iloc[[0, -1], 5] = np.nan
    for rule in ["drop", "drop-rows"]:
        yield rule, lambda rule=rule: mar.MatrixAR(data, missing=rule).fit().forecast(2)
    for name in ["load_pwt", "load_accommodation", "load_grunfeld"]:
        yield name, getattr(mar.datasets, name)


CASES = FITS | {
    "reports": reports,
    "selection": selection,
    "comparison": comparison,
    "backtests": backtests,
    "rolling": rolling,
    "auto, levels": partial(automatic, "levels"),
    "auto, seasons, exog": partial(automatic, "seasons", exog=EXOG),
    "auto, missing": partial(automatic, "levels", missing=True),
    "process": process,
    "readers": readers,
}
