"""A fitted model's mean equation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..linalg.covariance import Covariance
from ..process.polynomial import LagPolynomial
from .sizes import count_factor_params
from .spec import Report, Spec
from .trend import design


class Coefficients(NamedTuple):
    """The factors and the fixed coefficients, with the options and the report of their fit."""

    spec: Spec
    polynomial: LagPolynomial
    #: ``(q, m, n)``: the coefficients of the deterministic terms, then of exog.
    fixed: Array
    report: Report
    #: After EM, the error covariance under which the holes were filled.
    sigma: Covariance | None = None

    def forcing(self, start: int, stop: int, exog: Array | None) -> Array:
        """Return what the deterministic terms and `exog` add at positions ``start:stop``."""
        shape = self.polynomial.shape
        columns = design(self.spec.trend, start, stop, exog)
        return (columns @ self.fixed.reshape(-1, shape[0] * shape[1])).reshape(-1, *shape)

    def predicted(
        self, values: Array, exog: Array | None, start: int, stop: int, offset: int = 0
    ) -> Array:
        """Return the one-step predictions of ``values[start:stop]``; `offset` moves the clock."""
        x = np.asarray(values[start - self.polynomial.order : stop], dtype=float)
        exog = None if exog is None else exog[start:stop]
        return self.polynomial.one_step(x) + self.forcing(offset + start, offset + stop, exog)

    @property
    def factor_params(self) -> float:
        """The free parameters in A and B; for a shrunk fit, the effective number."""
        edf = self.report.edf
        return count_factor_params(self.spec, self.polynomial.shape) if edf is None else edf

    @property
    def n_params(self) -> float:
        """The free parameters of the mean."""
        return self.factor_params + self.fixed.size
