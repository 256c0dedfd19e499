"""A fitted panel VAR as a record of JSON and named arrays, and back.

It holds the data, the options and the coefficients. All else is computed from those.
"""

from __future__ import annotations

from .._pickling import Part
from ..design.data import Data
from ..estimators.short_panels import PanelEstimate
from ..fitted.panel_fit import PanelFit
from ..options.panel_options import make_panel_spec
from ..panel import Panel
from .archive import File, read_archive, write_archive
from .file_format import Json, Reader, stored_options
from .labels_json import dump_labels, load_labels


def write_panel_fit(file: File, fit: PanelFit, panel: Panel) -> None:
    """Save a `fit` with the `panel` that it is of."""
    meta = {"kind": "panel", "labels": dump_labels(panel.labels), "notes": panel.notes}
    arrays = {"params": fit.params, "values": panel.values}
    if panel.exog is not None:
        arrays["row_exog"] = panel.exog
    write_archive(file, meta | {"panel": _describe(fit)}, arrays)


def read_panel_fit(file: File) -> tuple[PanelFit, Panel]:
    """Return what `write_panel_fit` saved."""

    def decode(meta: Json, read: Reader) -> tuple[PanelFit, Panel]:
        labels = load_labels(meta.pop("labels"))
        m, n = labels.shape
        q = len(labels.regressors)
        values = read("values", (labels.n_periods, m, n))
        exog = read("row_exog", (labels.n_periods, m, q)) if q else None
        panel = Panel(values, exog, labels, tuple(meta["notes"]))
        spec = make_panel_spec(labels.shape, **meta["panel"]["options"])
        params = read("params", (q * (spec.exog_lags + 1) + n * spec.lags, n))
        estimate = PanelEstimate(params, meta["panel"]["solved"])
        return PanelFit(panel.arrays, spec, variable_names(panel), estimate), panel

    return read_archive(file, "panel", decode)


def variable_names(panel: Panel) -> list[str]:
    """Return the names of the series that each entity has."""
    return [str(label) for label in panel.labels.column_axis.labels]


def _describe(fit: PanelFit) -> Json:
    return {"options": stored_options(fit.spec.keywords()), "solved": fit.solved}


def _pack(fit: PanelFit) -> Json:
    data = fit.data
    arrays = {"params": fit.params, "values": data.values, "exog": data.exog}
    return (
        _describe(fit) | arrays | {"names": fit.sample.names, "exog_names": list(data.exog_names)}
    )


def _unpack(packed: Json) -> PanelFit:
    data = Data(packed["values"], packed["exog"], packed["exog_names"])
    spec = make_panel_spec(data.shape, **packed["options"])
    return PanelFit(data, spec, packed["names"], PanelEstimate(packed["params"], packed["solved"]))


PANEL_FIT = Part("fit", "_fit", _pack, _unpack)
