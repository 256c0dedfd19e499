"""How each call's time and peak memory grow with ten times the rows, the columns or the periods.

python tests/benchmarks/growth.py [words in the calls to run]

The base is a simulated 5 x 4 panel of 600 periods. Each call gets a new fit, so nothing is cached.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from speed import peak, simulate

from statsmodels_mar import MatrixAR

SIZES = {
    "base": (5, 4, 600),
    "rows": (50, 4, 600),
    "columns": (5, 40, 600),
    "periods": (5, 4, 6000),
}
CALLS = """
model.fit(1)
model.fit(1, "yw")
model.fit(1, "burg")
model.fit(1, "mle")
model.fit(1, "mle-full")
model.fit(1, errors="t")
model.fit(1, shrinkage="auto")
model.fit(1, cov_type="robust").bse
model.select_order(3)
model.select_rank()
model.select_terms()
levels.select_coint_rank()
model.backtest(start=len(x) - 20).accuracy()
model.rolling_connectedness(len(x) - 10)
model.fit_auto(1)
gaps.fit(1).impute().se_mean
results.summary()
results.bse
results.average_effects()
results.implied_effects()
results.aic
results.test_normality()
results.test_whiteness()
results.test_reversibility()
results.test_causality(0, by="row")
results.test_causality(0, by="column")
results.test_kronecker()
results.compare_var()
results.forecast_interval(10)
results.forecast_interval(10, method="bootstrap", repl=50)
results.forecast_paths(10)
results.forecast(2, given=given)
results.predict()
results.append(x[:2])
results.simulate()
results.acf()
results.long_run_effects()
results.irf(10).orth_irfs
results.irf(10).stderr()
results.irf(10).stderr(orth=True)
results.irf(10).bands(0, kind="orthogonal")
results.irf(10).bands(0, method="bootstrap", repl=50)
results.fevd(10).decomp
results.connectedness(10)
results.historical_decomposition().frame(0)
""".strip().splitlines()


def names(rows, columns, length):
    """Return what the calls refer to, but for the fit."""
    x = simulate(rows, length, 0, columns)[0]
    holed = x.copy()
    holed[-1, : rows // 2] = np.nan
    given = np.full((2, rows, columns), np.nan)
    given[:, 0] = 0.0
    models = {"model": MatrixAR(x), "levels": MatrixAR(x.cumsum(axis=0))}
    return models | {"gaps": MatrixAR(holed, missing="impute"), "x": x, "given": given}


def cost(call, scope):
    """Return the seconds and the peak bytes of one `call`, or NaN if it is refused."""
    times = []
    try:
        while len(times) < 5 and sum(times) < 0.5:
            results = scope["model"].fit(1)
            began = time.process_time()
            eval(call, scope | {"results": results})
            times.append(time.process_time() - began)
    except ValueError as error:
        print(f"{call}: {error}")
        return np.nan, np.nan
    results = scope["model"].fit(1)
    if min(times) > 10:
        return min(times), np.nan
    return min(times), peak(lambda: eval(call, scope | {"results": results}))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    scopes = {name: names(*size) for name, size in SIZES.items()}
    print(
        f"{'':60}{'base, ms':>9}   time, then memory, at ten times the {', '.join(list(SIZES)[1:])}"
    )
    for call in CALLS:
        if not sys.argv[1:] or any(word in call for word in sys.argv[1:]):
            costs = pd.DataFrame({name: cost(call, scope) for name, scope in scopes.items()})
            ratios = costs.drop(columns="base").div(costs["base"], axis=0).to_numpy().ravel()
            figures = "".join(f"{ratio:8.1f}" for ratio in ratios)
            print(f"{call:60}{1e3 * costs['base'][0]:9.1f}{figures}", flush=True)
