"""A result as JSON and named arrays, and back.

Every released version of the format must stay readable. To change it, raise `VERSION`, and
make `decode` bring older files up to date.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import Array
from ..estimators.fitting import Coefficients
from ..estimators.options import make_spec
from ..estimators.sample import TRENDS
from ..estimators.spec import Report
from ..inference.estimation import Estimated
from ..inference.fit import Fit
from ..inference.likelihood import Noise
from ..inference.sampling import ParameterCovariance
from ..linalg.covariance import Covariance
from ..panel import Labels
from ..process.polynomial import LagPolynomial
from .labels_json import dump_labels, load_labels

FORMAT = "statsmodels-mar"
VERSION = 1

Stored = tuple[Fit, Labels, tuple[str, ...]]


def encode(
    fit: Fit, labels: Labels, notes: tuple[str, ...]
) -> tuple[dict[str, Any], dict[str, Array]]:
    """Return the contents of ``meta.json``, and the arrays."""
    options = fit.spec._asdict()
    options |= options.pop("control")._asdict()
    meta: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "labels": dump_labels(labels),
        "notes": notes,
        "options": options,
        "report": fit.report._asdict(),
        "offset": fit.offset,
        "removed": None,
        "estimated": None,
    }
    if not fit.has_data:
        meta["removed"] = {"length": fit.length, "logdet": fit.logdet if fit.nobs else None}
    arrays = {"A": fit.polynomial.A, "B": fit.polynomial.B, "fixed": fit.fixed, "values": fit.kept}
    if fit.exog is not None:
        arrays["exog"] = fit.exog
    if fit.origin is not None:
        nobs, noise, separable, parameters = fit.estimation.kept()
        described = noise._asdict()
        del described["mle"]
        withheld = parameters if isinstance(parameters, str) else None
        meta["estimated"] = {"nobs": nobs, "noise": described, "withheld": withheld}
        arrays |= {"noise_left": noise.mle.row, "noise_right": noise.mle.column}
        arrays |= {"sigma_row": separable.row, "sigma_col": separable.column}
        if not isinstance(parameters, str):
            arrays |= {f"cov_{name}": x for name, x in parameters._asdict().items()}
    return meta, arrays


def decode(meta: dict[str, Any], arrays: dict[str, Array]) -> Stored:
    """Undo `encode`, for any released version of the format."""
    labels = load_labels(meta["labels"])
    (m, n), removed = labels.shape, meta["removed"] or {}
    spec = make_spec(labels.shape, **meta["options"])
    lags = np.arange(1, spec.lags + 1).repeat(spec.terms)
    shapes: dict[str, tuple[int, ...]] = {
        "A": (len(lags), m, m),
        "B": (len(lags), n, n),
        "fixed": (TRENDS[spec.trend] + len(labels.exog_names), m, n),
        "values": (spec.lags if removed else labels.n_periods, m, n),
    }
    if labels.exog_names and not removed:
        shapes["exog"] = (labels.n_periods, len(labels.exog_names))
    for name, shape in shapes.items():
        if arrays[name].shape != shape:
            raise ValueError(f"{name} has shape {arrays[name].shape}, not {shape}")
    polynomial = LagPolynomial(arrays["A"], arrays["B"], lags)
    coefficients = Coefficients(spec, polynomial, arrays["fixed"], Report(**meta["report"]))

    origin = None
    if estimated := meta["estimated"]:
        described = estimated["noise"] | {"diagonal": tuple(estimated["noise"]["diagonal"])}
        noise = Noise(Covariance(arrays["noise_left"], arrays["noise_right"]), **described)
        separable = Covariance(arrays["sigma_row"], arrays["sigma_col"])
        parameters = estimated["withheld"] or ParameterCovariance(
            *(arrays[f"cov_{name}"] for name in ParameterCovariance._fields)
        )
        origin = Estimated(estimated["nobs"], noise, separable, parameters)
    arrays["values"].flags.writeable = False
    fit = Fit(coefficients, arrays["values"], arrays.get("exog"), origin, meta["offset"], **removed)
    return fit, labels, tuple(meta["notes"])
