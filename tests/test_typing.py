"""Every string option is a Literal, which lists exactly the values that its check accepts."""

import inspect
import re
import sys
import typing
from collections.abc import Mapping, Sequence
from typing import Literal, get_args, get_origin

import pytest
from release.interface import public_objects

import statsmodels_mar as mar
from statsmodels_mar import _typing
from statsmodels_mar.covariance.panel_covariances import PANEL_COVARIANCES
from statsmodels_mar.covariance.standard_errors import COVARIANCES
from statsmodels_mar.estimators.methods import METHODS
from statsmodels_mar.estimators.short_panels import PANEL_METHODS
from statsmodels_mar.estimators.short_panels.instruments import TRANSFORMS
from statsmodels_mar.residuals.error_covariance import STRUCTURES
from statsmodels_mar.residuals.likelihood import CRITERIA
from statsmodels_mar.spec.trend import TRENDS
from statsmodels_mar.structural.groups import GROUPS
from statsmodels_mar.structural.identifications import IDENTIFICATIONS

TABLES = {
    "Method": METHODS,
    "Criterion": CRITERIA,
    "TrendName": TRENDS,
    "CovarianceStructure": STRUCTURES,
    "CovType": COVARIANCES,
    "PanelMethod": PANEL_METHODS,
    "PanelCovType": PANEL_COVARIANCES,
    "PanelTransform": TRANSFORMS,
    "Grouping": GROUPS,
    "IdentificationName": IDENTIFICATIONS,
}
# For each other literal, a call whose refusal lists the accepted values.
REFUSALS = {
    "MissingPolicy": lambda x: mar.MatrixAR(x["MatrixAR"].to_frame(), missing="?"),
    "VarMethod": lambda x: mar.fit_var(x["MatrixAR"].endog, method="?"),
    "PatternName": lambda x: x["MatrixAR"].fit(pattern=("?", "full")),
    "ErrorDistribution": lambda x: x["MatrixAR"].fit(errors="?"),
    "CausalityKind": lambda x: x["MatrixARResults"].test_causality(0, kind="?"),
    "IntervalMethod": lambda x: x["MatrixARResults"].get_forecast(method="?"),
    "BenchmarkName": lambda x: x["MatrixAR"].backtest(benchmarks=["?"]),
    "Metric": lambda x: x["Backtest"].accuracy(metrics=["?"]),
    "AccuracyGrouping": lambda x: x["Backtest"].accuracy("?"),
    "Loss": lambda x: x["Backtest"].diebold_mariano("ar", "var", loss="?"),
    "ShockKind": lambda x: x["ImpulseResponses"].response(0, kind="?"),
    "DecompositionKind": lambda x: x["MatrixARResults"].fevd(kind="?"),
    "BandMethod": lambda x: x["ImpulseResponses"].bands(0, method="?"),
}
# Parameters that take any text: the user's own names of models and files, notes, and LaTeX.
FREE_TEXT = {
    "benchmark",
    "baseline",
    "first",
    "second",
    "restricted",
    "full",
    "names",
    "caption",
    "label",
    "fname",
    "notes",
}


@pytest.fixture(scope="module")
def objects():
    return public_objects()


def literal(name):
    return sorted(get_args(getattr(_typing, name)))


def test_every_literal_is_checked_here():
    aliases = {name for name, x in vars(_typing).items() if get_origin(x) is Literal}
    assert aliases == {*TABLES, *REFUSALS}


@pytest.mark.parametrize("name", TABLES)
def test_a_literal_equals_its_table(name):
    assert literal(name) == sorted(TABLES[name])


@pytest.mark.parametrize("name", REFUSALS)
def test_a_literal_equals_what_its_check_accepts(name, objects):
    with pytest.raises(ValueError, match="must be") as refusal:
        REFUSALS[name](objects)
    accepted = str(refusal.value).partition(", not ")[0]
    assert literal(name) == sorted(re.findall(r"""["']([\w-]+)["']""", accepted))


def public_functions(objects):
    yield from (mar.MatrixAR.__init__, mar.MatrixARProcess.__init__)
    for thing in objects.values():
        for name in getattr(thing, "__all__", None) or [x for x in dir(thing) if x[0] != "_"]:
            static = inspect.getattr_static(thing, name)
            if inspect.isfunction(static) or isinstance(static, classmethod):
                function = inspect.unwrap(getattr(thing, name))
                if function.__module__.startswith("statsmodels_mar"):
                    yield function


def leaves(hint):
    """Yield the types that a value or its items may have, and the values of literals."""
    parts = get_args(hint)
    if get_origin(hint) is Mapping:
        parts = parts[1:]
    if not parts:
        yield hint
    for part in parts:
        yield from leaves(part)


def test_the_leaves_of_a_hint_show_a_plain_string():
    assert str in leaves(Sequence[str] | None) and str not in leaves(Mapping[str, typing.Any])
    assert list(leaves(float | Literal["auto"])) == [float, "auto"]


def test_no_closed_set_of_strings_is_typed_as_str(objects):
    untyped = []
    for function in public_functions(objects):
        namespace = vars(sys.modules[function.__module__])
        for name, parameter in inspect.signature(function).parameters.items():
            hint = parameter.annotation
            # NumPy counts a string among the things that are like an array.
            if name in FREE_TEXT or hint is parameter.empty or "ArrayLike" in str(hint):
                continue
            allowed = list(leaves(eval(hint, namespace) if isinstance(hint, str) else hint))
            default = parameter.default
            defaults = default if isinstance(default, tuple) else [default]
            if str in allowed or any(isinstance(x, str) and x not in allowed for x in defaults):
                untyped.append(f"{function.__qualname__}({name})")
    assert not untyped
