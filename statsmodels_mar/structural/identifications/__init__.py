"""The schemes that identify shocks, and the tables in which users' strings are looked up.

A new scheme is a subclass of `Identification` in a file of its own, and a row of `IDENTIFICATIONS`.
"""

from __future__ import annotations

from typing import Any

from ..._checks import choice, flag
from ..._typing import ShockKind
from ...fitted.protocol import Fit
from ...panel import Labels
from .cholesky import Cholesky
from .generalized import Generalized
from .identification import Identification
from .long_run import LongRun
from .shock_order import read_order
from .unit_shocks import UnitShocks

#: The values of ``identification``, which says what ``kind="orthogonal"`` stands for.
IDENTIFICATIONS: dict[str, Identification] = {
    "cholesky": Cholesky(),
    "long-run": LongRun(),
}


def read_identification(fit: Fit, labels: Labels, order: Any, name: Any) -> Identification:
    """Return the orthogonal shocks that ``order`` and ``identification`` ask for."""
    scheme = IDENTIFICATIONS[choice(name, "identification", IDENTIFICATIONS)]
    scheme.check(fit)
    return scheme if order is None else scheme.ordered(read_order(labels, order))


def read_kind(kind: Any, orthogonal: Identification, allow_unit: bool = True) -> Identification:
    """Return the scheme that ``kind`` asks for, given the scheme of the `orthogonal` shocks."""
    schemes = {"unit": UnitShocks(), "orthogonal": orthogonal, "generalized": Generalized()}
    if not allow_unit:
        del schemes["unit"]
    return schemes[choice(kind, "kind", schemes)]


def read_decomposed_kind(kind: Any, orthogonal: Identification) -> Identification:
    """Return the scheme among whose shocks ``kind`` asks to divide a variance."""
    scheme = read_kind(kind, orthogonal, allow_unit=False)
    if scheme is not orthogonal and not orthogonal.is_default:
        raise ValueError(
            f"{kind.capitalize()} shocks have no order or identification. Leave those out, or "
            'use kind="orthogonal".'
        )
    return scheme


def kind_with_orth(kind: ShockKind, orth: Any) -> ShockKind:
    """Return ``kind`` after allowing for ``orth``, by which VAR asks for orthogonal shocks."""
    if flag(orth, "orth") and kind == "generalized":
        raise ValueError('orth=True means kind="orthogonal". Give one of the two.')
    return "orthogonal" if orth else kind
