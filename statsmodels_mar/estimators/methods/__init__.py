"""The estimators, each a function from a sample to factors, and the table that lists them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..sample import Sample
from ..spec import Estimate, Restart, Spec
from ..unrestricted import vector_burg, vector_ols, vector_yw
from .burg import burg
from .lse import lse
from .mle import mle
from .nuttall_strand import nuttall_strand
from .projection import project
from .yw import yw


class Method(NamedTuple):
    """One row of the table of estimators."""

    estimator: Callable[[Sample, Spec, Restart | None], Estimate]
    title: str
    #: It weights the VAR's coefficients by this power of the lags' moments; None for Burg's own.
    power: int | None
    #: The options of ``fit`` that only some methods honour.
    options: tuple[str, ...] = ()
    #: Deterministic terms and exog are estimated with the factors, not removed beforehand.
    joint: bool = False
    #: An explosive estimate is pulled inside the unit circle by default.
    causal: bool = False
    #: Errors are weighted by the inverse of their separable covariance.
    weighted: bool = False
    #: The observations must outnumber the "series", or all their "lags".
    outnumber: str | None = None


# A lattice passes through every lag, so the methods built on one cannot skip any.
_LATTICE = ("n_starts",)
_SEARCH = (*_LATTICE, "a list of lags", "holes")
_PROJECTION = ("terms", "a list of lags")
_REGRESSION = (
    *_SEARCH,
    "shrinkage",
    "rank",
    "terms",
    "pattern",
    'errors="t"',
    "discount",
    "coint_rank",
)

METHODS = {
    "lse": Method(lse, "least squares", 1, _REGRESSION, joint=True),
    "yw": Method(yw, "Yule-Walker", 2, _SEARCH, causal=True),
    "burg": Method(burg, "Burg", None, _LATTICE, causal=True),
    "mle": Method(mle, "maximum likelihood", 1, _REGRESSION, joint=True, weighted=True),
    "nuttall-strand": Method(
        nuttall_strand, "Nuttall-Strand", 1, _LATTICE, causal=True, outnumber="series"
    ),
    "proj": Method(
        partial(project, vector_ols), "projected OLS", 0, _PROJECTION, joint=True, outnumber="lags"
    ),
    "proj-yw": Method(
        partial(project, vector_yw), "projected Yule-Walker", 0, _PROJECTION, outnumber="lags"
    ),
    "proj-burg": Method(
        partial(project, vector_burg), "projected Burg", 0, ("terms",), outnumber="lags"
    ),
}
