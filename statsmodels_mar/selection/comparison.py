"""`compare`: any fitted models in one table."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.vector_ar.var_model import VARResults

from .._frames import RoundedFrame
from .._tables import clip
from .._typing import Array
from ..fitted.matrix_ar_fit import MatrixARFit
from ..options.arguments import make_spec
from ..process.transformation import Transformation
from .fit_statistics import fit_statistics, full_logdet, own_statistics


class _Model(NamedTuple):
    """What the table needs of one fitted model."""

    name: str
    #: The values that it explains, with time along the first axis.
    response: Array
    statistics: dict[str, Any]
    #: The keywords of a matrix autoregression's fit; None for a VAR.
    options: dict[str, Any] | None = None


def compare(*results: Any, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Put fitted models in one table.

    Parameters
    ----------
    *results : MatrixARResults, statsmodels VARResults, or results of `fit_var`
    names : sequence of str, optional
        A name for each. By default the model, its order, its method and its other options.

    Returns
    -------
    DataFrame
        One line for each model, in the order given. Likelihoods and criteria can be ranked
        only within a ``group``, whose models share their sample and covariance structure,
        and beside a VAR their errors' distribution too.
        It prints rounded, and holds the numbers in full.

    Raises
    ------
    ValueError
        If the matrix autoregressions differ in ``log`` or in their differences.

    Warns
    -----
    ValueWarning
        If there is more than one group.
    """
    if not results:
        raise ValueError("compare() needs at least one fitted model.")
    if len({_explained(x._fit) for x in results if _is_matrix_ar(x)}) > 1:
        raise ValueError(
            "These fits differ in their logarithms or differences, so their likelihoods are of "
            "different series and cannot be ranked. Compare their forecasts with backtest()."
        )
    models = [_read(result) for result in results]
    if names is None:
        names = _numbered([_distinct_name(model, models) for model in models])
    elif isinstance(names, str) or not len(set(names)) == len(names) == len(results):
        raise ValueError(f"names must be {len(results)} different names, one for each model.")
    lines = [{"nobs": len(model.response)} | model.statistics for model in models]
    table = RoundedFrame(lines, index=pd.Index(names, name="model"))
    samples = _sample_numbers([model.response for model in models])
    # Against a normal VAR, fat tails alone would win the comparison for a Student-t fit.
    has_var = any(model.options is None for model in models)
    fat_tails = np.array([has_var and (x.options or {}).get("errors") == "t" for x in models])
    table["group"] = table.groupby([samples, "covariance", fat_tails], sort=False).ngroup() + 1

    differences = []
    if samples.any():
        differences.append("samples (for different lag orders, use select_order)")
    if table["covariance"].nunique() > 1:
        differences.append("covariance structures (fit with one covariance=, or use compare_var)")
    if fat_tails.any():
        differences.append("error distributions (compare_var gives the VAR Student-t errors too)")
    if differences:
        warnings.warn(
            f"These models have different {' and '.join(differences)}, so their likelihoods and "
            'criteria are comparable only within the column "group".',
            ValueWarning,
            stacklevel=2,
        )
    return table


def _is_matrix_ar(result: Any) -> bool:
    """Recognise ``MatrixARResults``, which a later layer defines, by its members."""
    return isinstance(getattr(result, "_fit", None), MatrixARFit) and hasattr(result, "A")


def _read(result: Any) -> _Model:
    """Read the results of ``MatrixAR.fit``, of ``fit_var`` or of statsmodels' ``VAR.fit``."""
    fit: Any = getattr(result, "_fit", None)
    if _is_matrix_ar(result):
        statistics = own_statistics(fit)
        response = fit.past.data.transformed(_explained(fit)).values[-fit.nobs :]
        return _Model(_default_name(fit), response, statistics, fit.spec.keywords())
    if isinstance(fit, MatrixARFit) and hasattr(result, "coefs"):
        statistics = _var_statistics(fit.resid, int(fit.coefficients.n_params))
        return _Model(f"VAR({fit.order}) {result.method}", fit.past.values[fit.order :], statistics)
    var = getattr(result, "_results", result)
    if isinstance(var, VARResults):
        statistics = _var_statistics(np.asarray(var.resid), np.size(var.params))
        return _Model(f"VAR({var.k_ar})", np.asarray(var.endog)[var.k_ar :], statistics)
    raise ValueError(
        f"compare() takes results of MatrixAR.fit, fit_var and statsmodels' VAR.fit, not "
        f"{type(result).__name__}. Pass each as its own argument."
    )


def _explained(fit: MatrixARFit) -> Transformation:
    """Return what turns the data into the series that the fit's likelihood is of."""
    return fit.spec.equation.explained(fit.transformation, fit.shape[1])


def _var_statistics(resid: Array, n_params: int) -> dict[str, Any]:
    logdet = full_logdet(resid)
    return fit_statistics(resid, n_params, logdet, "singular" if logdet is None else "full")


def _default_name(fit: MatrixARFit) -> str:
    """Name a fit by its order, its method, and each option that changes the model."""
    spec = fit.spec
    constraint = dict(spec.constraint.description)
    rank = constraint.pop("rank", None)
    if "pattern" in constraint:
        constraint["pattern"] = constraint["pattern"].replace(", ", "/")
    options = {
        "lags": spec.subset and spec.used_lags,
        "seasonal": bool(spec.trend.period),
        **constraint,
        "errors": spec.errors != "normal" and spec.errors,
        "rank": rank,
        "terms": spec.terms > 1 and spec.terms,
        "shrinkage": fit.report.shrinkage,
    }
    used = "".join(f", {name}={value}" for name, value in options.items() if value)
    return f"MAR({fit.order}) {spec.method}{used}"


def _distinct_name(model: _Model, models: list[_Model]) -> str:
    """Add the options in which a model differs from others of its name, unless they are default."""
    if model.options is None:
        return model.name
    twins = [x.options for x in models if x.name == model.name and x.options]
    defaults = make_spec((1, 1), method=model.options["method"]).keywords()
    differing = [
        f", {name}={_shown(value)}"
        for name, value in model.options.items()
        if value != defaults.get(name) and any(value != twin.get(name) for twin in twins)
    ]
    return model.name + "".join(differing)


def _shown(value: Any) -> str:
    """Return an option's value in a few characters; one for each column is given once if it can."""
    alike = isinstance(value, tuple) and len(set(value)) == 1
    return clip(str(value[0] if alike else value), 24)


def _numbered(names: list[str]) -> list[str]:
    """Return the `names`, with "#2", "#3" and so on after any that is repeated."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return numbered


def _sample_numbers(responses: list[Array]) -> Array:
    """Return the position of the first response that equals each, in any order of the series."""
    samples = [np.sort(x.reshape(len(x), -1)) for x in responses]

    def same(x: Array, y: Array) -> bool:
        if x.shape != y.shape:
            return False
        # Differences taken in two ways round alike only on the scale of their levels.
        size = np.nan_to_num(np.abs(y)).max(axis=0)
        return bool(((np.abs(x - y) <= 1e-8 * size) | (np.isnan(x) & np.isnan(y))).all())

    return np.array([next(i for i, y in enumerate(samples) if same(x, y)) for x in samples])
