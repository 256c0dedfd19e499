"""Each remedy that a refusal of a short sample names gives a fit."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import METHODS

from statsmodels_mar import MatrixAR

WALK = np.random.default_rng(0).standard_normal((90, 4, 3)).cumsum(axis=0)
MODELS = [
    {},
    {"diff": 1, "coint_rank": (1, 1)},
    {"diff": 1, "coint_rank": (2, 2), "method": "mle"},
    {"rank": (2, 1), "maxlags": 1},
    {"terms": 2},
    {"terms": 3, "method": "proj"},
    {"pattern": ("diagonal", "full")},
    {"shrinkage": 1.0},
    {"errors": "t", "method": "mle"},
    {"discount": 0.9, "method": "mle"},
    {"n_starts": 2, "method": "burg"},
    {"maxlags": [1, 3], "method": "yw"},
    {"ic": "bic"},
    *({"method": method} for method in METHODS),
]
TERMS = [
    {},
    {"trend": "ct"},
    {"diff": 1},
    {"seasonal": True, "period": 4},
    {"seasonal": "diff", "period": 4},
]
CHANGES = {
    r"no seasonal (?:dummies|difference), which .*": lambda: [{"seasonal": False, "period": None}],
    r"at most (\d+) lags?": lambda lags: [{"maxlags": int(lags)}],
    r"one of the methods (.*)": lambda names: [{"method": x} for x in eval(f"[{names}]")],
    r"(?:the pooled model, )?(\w+=.*)": lambda code: [eval(f"dict({code})")],
}
# So short a sample deserves them.
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")


def fit(data, options, exog=None):
    return MatrixAR(data, exog, missing="impute").fit(**options | {"maxiter": 3})


def follow(remedy, data, options):
    """Yield the data and the options of each fit that a remedy stands for."""
    if remedy.startswith("a longer sample"):
        yield np.concatenate([data, WALK[len(data) :, : data.shape[1], : data.shape[2]]]), options
        if remedy.endswith("fewer series"):
            side = 2 if options.keys() & {"coint_rank", "rank", "terms", "pattern"} else 1
            yield data[:, :side, :side], options
        return
    if remedy.startswith('method="lse" with '):
        remedy = remedy.partition(" with ")[2]
        options = options | {"method": "lse"}
    ((change, match),) = [(f, m) for x, f in CHANGES.items() if (m := re.fullmatch(x, remedy))]
    for changed in change(*match.groups()):
        yield data, options | changed


def check_advice(data, options):
    """Follow all the advice on a short sample, and return it."""
    try:
        fit(data, options)
    except ValueError as error:
        message = str(error)
    else:
        return []
    advice = re.fullmatch(r"Too few observations.* [Uu]se (.*)\.", message)
    remedies = advice[1].split(", or ") if advice else []
    for remedy in remedies:
        for attempt in follow(remedy, data, options):
            assert np.isfinite(fit(*attempt).forecast(1)).all()
    return remedies


def test_a_short_cointegrated_sample():
    options = {"maxlags": 1, "diff": 1, "coint_rank": (1, 1)}
    assert check_advice(WALK[:6, :3, :2], options) == ["maxlags=0", "a longer sample"]


@settings(max_examples=80)
@given(
    st.sampled_from(MODELS),
    st.sampled_from(TERMS),
    st.integers(1, 4),
    st.integers(4, 16),
    st.sampled_from([0, 0, 1, 4]),
)
def test_every_remedy_works(model, terms, lags, length, n_missing):
    data = WALK[:length].copy()
    if model.get("method", "lse") in ("lse", "yw", "mle"):
        data[1 : 1 + min(n_missing, length - 3), 2, 1] = np.nan
    check_advice(data, {"maxlags": lags} | terms | model)


def test_a_short_window_gets_the_same_advice():
    model = MatrixAR(WALK)
    with pytest.raises(ValueError, match=r"Use a longer window, or at most 1 lag\.$"):
        model.rolling_connectedness(7, maxlags=2, diff=1, coint_rank=(1, 1))


@pytest.mark.parametrize("options", [{}, {"trend": "ct"}, {"seasonal": True, "period": 4}])
def test_a_dummy_whose_period_is_missing_is_named(options):
    data = np.diff(WALK, axis=0)
    data[40, 2, 1] = np.nan
    exog = pd.DataFrame({"strike": np.arange(89) == 40, "oil": np.cos(np.arange(89))}, dtype=float)
    for columns in [["strike"], ["strike", "oil"]]:
        with pytest.raises(ValueError, match="effect of exog 'strike' on r2_c1 cannot be"):
            fit(data, options, exog[columns])
    assert np.isfinite(fit(data, options, exog[["oil"]]).coefs).all()
