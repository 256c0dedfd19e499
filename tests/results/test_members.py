"""Every public member works with every method, trend, exog and form of input."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.var_model import VARProcess
from support import METHODS, TRENDS, draw, factors, frame

from statsmodels_mar import MatrixAR


def check(value):
    if isinstance(value, tuple):
        for part in value:
            check(part)
    elif isinstance(value, np.ndarray | pd.Series | pd.DataFrame | float):
        assert np.isfinite(np.asarray(value)).all()
    elif isinstance(value, VARProcess):
        check((value.coefs, value.sigma_u))
    elif hasattr(value, "pvalue"):
        assert 0 <= value.pvalue <= 1 and str(value.summary())
    else:
        assert value is not None and "nan" not in str(value).lower().split()


def exercise(shape=(3, 2), labelled=True, with_exog=True, skip=(), **options):
    x = draw(factors(*shape, 0.6, lean=1.0), 84) + 1
    data = frame(x) if labelled else x
    exog = np.random.default_rng(1).standard_normal((84, 2)) if with_exog else None
    past, future = (exog[:80], exog[80:]) if with_exog else (None, None)
    results = MatrixAR(data[:80], past).fit(**options)
    restriction, buffer = np.eye(len(results.params))[-1:], io.BytesIO()
    one = {"rows": 0, "columns": 0}
    calls = {
        "forecast": lambda f: f(4, future),
        "forecast_interval": lambda f: f(4, exog=future),
        "get_forecast": lambda f: f(4, future).summary_frame(),
        "get_prediction": lambda f: f(70, 83, 3, future).conf_int(),
        "t_test": lambda f: f(restriction),
        "wald_test": lambda f: f(restriction),
        "test_causality": lambda f: f(0),
        "irf": lambda f: (f(3).orth_irfs, f(3).response(0, kind="generalized")),
        "fevd": lambda f: f(3).decomp,
        "compare_var": lambda f: str(f()),
        "plot_forecast": lambda f: f(4, exog=future, **one),
        "plot_acorr": lambda f: f(**one),
        "append": lambda f: f(data[80:], future).resid,
        "apply": lambda f: f(data, exog, refit=True).resid,
        "save": lambda f: f(buffer) or buffer.seek(0),
        "load": lambda f: f(buffer).resid,
        "remove_data": lambda f: f() or results.forecast(4, future),
    }
    names = [name for name in dir(results) if name[0] != "_" and name not in skip]
    for name in sorted(names, key=lambda name: {"load": 1, "remove_data": 2}.get(name, 0)):
        member = getattr(results, name)
        value = calls.get(name, lambda f: f())(member) if callable(member) else member
        assert isinstance(value, Figure) == name.startswith("plot")
        check(value)
        if name in ("resid", "fittedvalues", "forecast", "predict", "simulate"):
            assert isinstance(value, pd.DataFrame) if labelled else value.shape[1:] == shape


LOADINGS = ["row_loadings", "column_loadings"]
INFERENCE = [
    "bse",
    "bse_A",
    "bse_B",
    "tvalues",
    "pvalues",
    "conf_int",
    "cov_params",
    "t_test",
    "wald_test",
    "test_causality",
]


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("method", METHODS)
def test_every_member(method, trend, with_exog, labelled, request):
    if trend != "ct" or with_exog != labelled:
        request.getfixturevalue("sketched")
    exercise((3, 2), labelled, with_exog, method=method, trend=trend)


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize(
    ("options", "skip"),
    [
        ({"shrinkage": "auto"}, INFERENCE),
        ({"rank": (2, 1)}, ["roots"]),
        ({"terms": 2, "maxlags": 2}, LOADINGS),
        ({"maxlags": 0}, [*LOADINGS, "test_causality", "plot_coefs"]),
    ],
)
def test_every_member_with_options(method, options, skip):
    exercise(skip=skip, method=method, standardize=True, **options)


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (3, 1)])
@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle", "proj"])
def test_every_member_of_a_thin_panel(method, shape):
    exercise(
        shape, skip=LOADINGS + ["test_causality"] * (shape == (1, 1)), method=method, maxlags=2
    )


def test_every_member_of_var_results_has_a_counterpart():
    x = draw(factors(2, 2), 50)
    page = (Path(__file__).parents[2] / "docs" / "migrating.md").read_text()
    mapped = set(
        re.findall(
            r"`(\w+)",
            " ".join(line.split("|")[1] for line in page.splitlines() if line.startswith("|")),
        )
    )
    public = {name for name in dir(VAR(x.reshape(50, 4)).fit(1)._results) if name[0] != "_"}
    assert public - set(dir(MatrixAR(x).fit(1))) <= mapped
