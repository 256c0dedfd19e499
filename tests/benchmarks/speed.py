"""Time and peak memory, as ratios to peers in the same run.

python tests/benchmarks/speed.py [small] [long] [wide] [scaling] [shrinkage] [lags]
    [redundant] [tall] [selection] [pooled] [intervals] [refusals]
"""

import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from statsmodels.tsa.api import VAR

from statsmodels_mar import MatrixAR, MatrixARProcess

MAIN = ["lse", "yw", "burg"]
METHODS = [*MAIN, "mle", "nuttall-strand", "proj", "proj-yw", "proj-burg"]


def simulate(size, length, seed, columns=None):
    """Return a MAR(1) path with random unsymmetric factors and radius 0.8, and the factors."""
    rng = np.random.default_rng(seed)
    drawn = [rng.standard_normal((d, d)) for d in (size, columns or size)]
    A, B = (x / np.abs(np.linalg.eigvals(x)).max() for x in drawn)
    return MatrixARProcess(0.8 * A, B).simulate(length, rng), A, B


def seconds(jobs, rounds):
    """Return each job's best time; they take turns, so that a busy spell hits all alike."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            began = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - began)
    return pd.Series(best)


def peak(job):
    tracemalloc.start()
    job()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def fit(x, method, then=None, **options):
    results = MatrixAR(x).fit(1, method, **options)
    return then(results) if then else results


def var(x):
    return VAR(x.reshape(len(x), -1)).fit(1)


def moment_products(x):
    flat = x.reshape(len(x), -1)
    return flat[:-1].T @ flat[:-1], flat[1:].T @ flat[:-1]


def report(title, runs):
    """Print the median, and the worst, over the simulated series."""
    table = pd.concat(runs).groupby(level=0, sort=False).agg(["median", "max"])
    print(f"\n{title}\n{table.round(2).to_string()}")


def beside_var(size, length, seeds, rounds, errors):
    runs, peers = [], []
    for seed in range(seeds):
        x = simulate(size, length, seed)[0]
        jobs = {method: partial(fit, x, method) for method in METHODS}
        jobs["lse, frame"] = partial(fit, MatrixAR(x).to_frame(), "lse")
        if errors:
            jobs |= {f"{m} + bse": partial(fit, x, m, lambda results: results.bse) for m in MAIN}
        peer = {"VAR": partial(var, x), "moments": partial(moment_products, x)}
        times = seconds(jobs | peer, rounds)
        memory = pd.Series({name: peak(job) / x.nbytes for name, job in (jobs | peer).items()})
        ratios = {f"over {name}": times / times[name] for name in peer}
        runs.append(pd.DataFrame(ratios | {"peak / data": memory}))
        peers.append(times["VAR"])
    report(f"{size} x {size}, T = {length:,} (VAR takes {1e3 * np.median(peers):.2f} ms)", runs)


def small():
    for size, length in [(3, 200), (5, 300), (10, 500)]:
        beside_var(size, length, seeds=10, rounds=15, errors=True)


def long():
    beside_var(10, 20_000, seeds=3, rounds=15, errors=False)


def wide():
    for size in (30, 50, 100):
        runs = []
        for seed in range(3):
            x, A, B = simulate(size, 300, seed)
            one_pass = seconds({"pass": lambda x=x, A=A, B=B: A @ x @ B.T}, 5)["pass"]
            forecast = {m: partial(fit, x, m, lambda results: results.forecast(10)) for m in MAIN}
            summary = {m: fit(x, m).summary for m in MAIN}
            columns = {
                "fit, forecast": seconds(forecast, 2) / one_pass,
                "summary": seconds(summary, 1) / one_pass,
                "peak / data": {name: peak(job) / x.nbytes for name, job in forecast.items()},
            }
            runs.append(pd.DataFrame(columns))
        report(f"{size} x {size}, T = 300, in passes A @ X @ B.T of {1e3 * one_pass:.1f} ms", runs)


def scaling():
    for size, length in [(10, 2_000), (10, 20_000), (60, 200)]:
        x = simulate(size, 10 * length, 0)[0]
        costs = []
        for part in (x[:length], x):
            jobs = {method: partial(fit, part, method) for method in MAIN}
            memory = {name: peak(job) for name, job in jobs.items()}
            costs.append(pd.DataFrame({"time": seconds(jobs, 10), "memory": memory}))
        print(f"\n{size} x {size}: T = {10 * length:,} over T = {length:,}")
        print((costs[1] / costs[0]).round(1).to_string())


def shrinkage():
    runs = []
    for seed in range(3):
        ratios = {}
        for size, length in [(3, 100), (5, 300), (10, 60), (10, 500), (10, 20_000), (40, 100)]:
            x = simulate(size, length, seed)[0]
            jobs = {s: partial(fit, x, "lse", shrinkage=s) for s in (0, "auto")}
            times = seconds(jobs, 5)
            ratios[f"{size} x {size}, T = {length:,}"] = times["auto"] / times[0]
        runs.append(pd.Series(ratios))
    report('shrinkage="auto" over the plain fit', runs)


def first_calls(x):
    """Return the times of a user's first calls, each over that of the same call on VAR."""
    calls = {
        "fit(1)": lambda model: model.fit(1),
        "fit(4)": lambda model: model.fit(4),
        "select_order()": lambda model: model.select_order(),
    }
    ratios = {}
    for name, call in calls.items():
        times = seconds(
            {
                "ours": lambda call=call: call(MatrixAR(x)),
                "VAR": lambda call=call: call(VAR(x.reshape(len(x), -1))),
            },
            7,
        )
        ratios[name] = times["ours"] / times["VAR"]
    return pd.Series(ratios)


def lags():
    runs = [first_calls(simulate(5, 162, seed, 4)[0]) for seed in range(5)]
    report("5 x 4, T = 162, over VAR; everyday.py has real panels", runs)


def redundant():
    for size, methods in [(30, [*MAIN, "mle"]), (100, ["lse"])]:
        runs = []
        for seed in range(3):
            model, ratios = MatrixAR(simulate(size, 300, seed)[0]), {}
            for method in methods:
                times = seconds({p: partial(model.fit, p, method) for p in (1, 2)}, 2)
                ratios[method] = times[2] / times[1]
            runs.append(pd.Series(ratios))
        report(f"{size} x {size}, T = 300: a redundant second lag over one lag", runs)


def tall():
    runs = []
    for seed in range(3):
        ratios = {}
        for length in (200, 500):
            model = MatrixAR(simulate(300, length, seed, 4)[0])
            times = seconds({n or 0: partial(model.fit, 1, n_starts=n) for n in (None, 1)}, 2)
            ratios[f"T = {length}"] = times[0] / times[1]
        runs.append(pd.Series(ratios))
    report("300 x 4: the default search over one start", runs)


def selection():
    x = simulate(10, 30_000, 0)[0]
    model = MatrixAR(x)
    for form in ("full", "separable"):
        most = peak(partial(model.select_rank, covariance=form)) / x.nbytes
        print(f"select_rank, 10 x 10, T = 30,000, {form} covariance: peak / data {most:.1f}")


def within(x):
    """Regress each row on its own past by one `lstsq`, with the rows' means taken out."""
    past, now = ((part - part.mean(axis=0)).reshape(-1, x.shape[2]) for part in (x[:-1], x[1:]))
    return np.linalg.lstsq(past, now, rcond=None)


def pooled():
    runs = []
    for seed in range(3):
        B = simulate(4, 2, seed)[2]
        x = MatrixARProcess(0.8 * np.eye(1000), B).simulate(40, seed)
        ours = partial(fit, x, "lse", lambda results: results.bse_B, pattern=("identity", "full"))
        times = seconds({"ours": ours, "lstsq": partial(within, x)}, 7)
        runs.append(pd.Series({"fit and standard errors": times["ours"] / times["lstsq"]}))
    report("Pooled 1,000 x 4, T = 40, over numpy.linalg.lstsq", runs)


def intervals():
    results = MatrixAR(simulate(60, 300, 0)[0]).fit(2)
    times = seconds({h: partial(results.forecast_interval, h) for h in (12, 13, 14, 15, 20)}, 2)
    print(f"\nforecast_interval, 60 x 60, two lags: steps over 13, of {times[13]:.2f} s")
    print((times / times[13]).round(1).to_string())


def refusals():
    """Time the refusals at 100 x 100, with this process capped at 2 GB (Unix only)."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, resource.RLIM_INFINITY))
    model = MatrixAR(simulate(100, 300, 0)[0])
    requests = ["coefs", "sigma_u", "sigma_u_mle", "bse", "cov_params()", "to_var()", "ma_rep()"]
    requests += ["acf()", "fevd()", "connectedness()", "irf().irfs", "long_run_effects()"]
    requests += ["forecast(10**9)", "simulate(10**9)", "irf(10**9)", "test_kronecker()"]
    requests += ["model.fit(10**9)", "model.fit(80)", "model.select_order(10**9)"]
    requests += ["model.fit(1, n_starts=10**9)", "model.backtest(steps=10**9)"]
    requests += ["irf().bands(0, method='bootstrap', repl=10**9)"]
    times = {}
    for request in requests:
        results, began = model.fit(1), time.perf_counter()
        try:
            eval(f"results.{request}", {"results": results})
        except ValueError:
            times[request] = 1e3 * (time.perf_counter() - began)
        else:
            sys.exit(f"{request} was not refused")
    print(f"\nMilliseconds to refuse\n{pd.Series(times).round(1).to_string()}")


if __name__ == "__main__":
    jobs = (small, long, wide, scaling, shrinkage, lags, redundant, tall, selection)
    jobs += (pooled, intervals, refusals)
    sections = {job.__name__: job for job in jobs}
    if not set(sys.argv[1:]) <= set(sections):
        sys.exit(__doc__)
    for name in sys.argv[1:] or sections:
        sections[name]()
