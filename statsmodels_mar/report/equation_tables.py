"""The estimates of a panel with one row or one column, laid out as statsmodels' VAR has them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from .._tables import Table, clip, clip_each, common_format
from .._typing import Array
from .estimates_tables import SERIES_LABEL
from .lag_views import AverageView
from .parameters import Parameters, design_names

_HEADER = ["", "coefficient", "std. error", "t-stat", "prob"]
_DECIMALS = 6


def equation_tables(
    parameters: Parameters, view: AverageView, side: int, labels: Sequence[Any]
) -> list[Table]:
    """Return a table for the equation of each of the first `labels` of the panel's long `side`."""
    fit = parameters.fit
    k = fit.width
    lagged = [x.reshape(-1, k, k)[:, :, : len(labels)] for x in view.numbers(side)]
    design = (
        [fit.design_coefs, parameters.design_errors()] if len(lagged) > 1 else [fit.design_coefs]
    )
    series = clip_each(labels, SERIES_LABEL)
    stubs = clip_each(design_names(fit, parameters.labels), SERIES_LABEL)
    stubs += [prefix + name for prefix in view.prefixes for name in series]
    tables = []
    for i, label in enumerate(labels):
        numbers = [
            np.concatenate([of_design.reshape(-1, k)[:, i], of_lags[:, i].ravel()])
            for of_design, of_lags in zip(design, lagged, strict=True)
        ]
        tables.append(equation_table(label, stubs, numbers))
    return tables if stubs else []


def equation_table(label: Any, stubs: Sequence[str], numbers: Sequence[Array]) -> Table:
    """Return one equation's table, from the coefficients and, if known, their standard errors."""
    show = common_format(*numbers, decimals=_DECIMALS)
    columns = [stubs, *([*map(show, x)] for x in numbers)]
    if len(numbers) > 1:
        ratios = numbers[0] / numbers[1]
        columns += [[f"{x:.3f}" for x in y] for y in (ratios, 2 * stats.norm.sf(abs(ratios)))]
    title = f"Results for equation {clip(label, 60)}"
    return Table(list(zip(*columns, strict=True)), _HEADER[: len(columns)], title)
