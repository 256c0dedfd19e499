"""A user's program, written against release 0.1.0. It must keep giving that release's numbers."""

import numpy as np
import pandas as pd
from support import RELEASED_METHODS, SERIES, frame

from statsmodels_mar import MatrixAR, MatrixARProcess, compare, fit_var, mardia, metrics

DATA = frame(SERIES[:, :, :2] + [1.0, -2.0])
OIL = pd.Series(np.cos(np.arange(244.0)), pd.period_range("1980Q1", periods=244, freq="Q"))


def fits():
    """Return results that between them use every part of the file format."""
    model, array = MatrixAR(DATA[:200], OIL.rename("oil")), MatrixAR(SERIES[:60])
    daily = frame(SERIES[:60, :2, :3], pd.bdate_range("2021-03-01", periods=60, tz="Europe/Paris"))
    return {
        "mle": model.fit(2, "mle", None, "ct", standardize=True),
        "appended": model.fit(1, "burg").append(DATA[200:], OIL),
        "rank": array.fit(1, rank=(2, 2)),
        "terms": MatrixAR(daily).fit(1, terms=2, trend="n"),
        "shrunk": array.fit(1, shrinkage="auto"),
    }


def read(results):
    """Return what a saved result must still give."""
    exog = [0.5, -0.5] if results.model.exog_names else None
    numbers = {
        "params": results.params,
        "interval": results.forecast_interval(2, 0.1, exog),
        "criteria": [results.llf, results.aic, results.bic, results.hqic],
        "sigma_row": results.sigma_row,
        "resid": results.resid[-2:],
    }
    return numbers if results.shrinkage else numbers | {"bse": results.bse}


def run():
    model = MatrixAR(DATA, OIL, None, None, "raise")
    numbers = {}
    for method in RELEASED_METHODS:
        results = model.fit(2, method)
        numbers[f"{method} forecast"] = results.forecast(3, OIL)
        numbers[f"{method} bse"] = results.bse_B
    results = model.fit(1)
    tests = [
        results.test_whiteness(6),
        results.test_reversibility(),
        results.test_causality("US", "DE", "wald"),
        results.test_causality("gdp"),
    ]
    long = pd.concat({x: DATA[x] for x in ["US", "DE", "FR"]}, names=["country"]).reset_index()
    backtest = MatrixAR.from_long(long, "quarter", "country").backtest(None, 230, 2)
    process = MatrixARProcess(results.A, results.B, results.sigma_u, results.intercept)
    return numbers | {
        "tests": [[x.test_statistic, x.pvalue] for x in tests],
        "kronecker": results.test_kronecker().test_statistic,
        "normality": [results.test_normality().pvalue, mardia(SERIES[:, 0]).pvalue],
        "wald": results.wald_test("A1[US,DE] = 0, B1[gdp,cpi] = 0").statistic,
        "predict": results.predict("2035Q1", "2040Q2", 2, OIL),
        "bands": results.irf(3).bands(("US", "gdp"), kind="orthogonal"),
        "stderr": results.irf(2).stderr(cumulative=True)[-1],
        "fevd": results.fevd(3).decomp[:, -1],
        "connectedness": results.connectedness(4).directional("row"),
        "mean": results.mean(),
        "acf": process.acf(1),
        "simulate": process.simulate(3, 1, initial=np.zeros((1, 3, 2))),
        "applied": results.apply(DATA[100:], OIL).resid[:2],
        "compare": compare(results, model.fit(1, "yw"))[["llf", "bic", "rmse"]],
        "compare_var": results.compare_var().loc[["llf", "aic", "rmse"]],
        "order": model.select_order(3).bic,
        "backtest": backtest.accuracy(),
        "fit_var": fit_var(DATA, 2, "burg").forecast(2),
        "smape": metrics.smape(DATA, results.fittedvalues),
    }
