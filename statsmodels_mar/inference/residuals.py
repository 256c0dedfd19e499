"""The one-step errors of given coefficients on a series, and their covariances."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._limits import moderate
from .._typing import Array
from ..estimators.fitting import Coefficients
from ..estimators.sample import Sample
from ..linalg.covariance import DEPENDENT, Covariance, fit_separable, require_dense
from ..linalg.gram import independence
from ..linalg.moments import blocks
from ..linalg.repeats import clearly_distinct, duplicated_series


class Residuals:
    """The errors of `coefficients` on ``(T, m, n)`` `values`, computed when first asked for.

    `offset` is the position of the first period on the trend's clock.
    """

    def __init__(
        self, coefficients: Coefficients, values: Array, exog: Array | None, offset: int = 0
    ) -> None:
        self.coefficients, self.values, self.exog, self.offset = coefficients, values, exog, offset
        polynomial = coefficients.polynomial
        self.order, self.width = polynomial.order, polynomial.width
        self.count = len(values) - self.order

    def sample(self, standardize: bool | None = None) -> Sample:
        """Return the series as the estimators see it."""
        spec = self.coefficients.spec
        standardize = spec.standardize if standardize is None else standardize
        return Sample(self.values, self.exog, spec.trend, standardize, None, spec.subset)

    def predicted(self, start: int, stop: int) -> Array:
        """Return the one-step predictions at positions ``start:stop``."""
        x = np.asarray(self.values[start - self.order : stop], dtype=float)
        exog = None if self.exog is None else self.exog[start:stop]
        forcing = self.coefficients.forcing(self.offset + start, self.offset + stop, exog)
        return self.coefficients.polynomial.one_step(x) + forcing

    @cached_property
    def array(self) -> Array:
        """The errors, ``(count, m, n)``."""
        errors = np.empty((self.count, *self.values.shape[1:]))
        for start, stop in blocks(self.order, len(self.values), self.width):
            errors[start - self.order : stop - self.order] = self._errors(start, stop)
        return errors

    @cached_property
    def covariance(self) -> Array:
        """The unrestricted covariance ``(k, k)``, with divisor `count`."""
        k = self.width
        require_dense(k)
        total = np.zeros((k, k))
        for block in blocks(self.order, len(self.values), k):
            errors = self._errors(*block).reshape(-1, k)
            total += errors.T @ errors
        return total / self.count

    @cached_property
    def separable(self) -> tuple[Covariance, tuple[bool, bool]]:
        """The separable covariance; see `fit_separable`."""
        return fit_separable(self.array)

    @cached_property
    def obstacle(self) -> str | None:
        """Why the unrestricted covariance cannot be used, as in `Noise.fallback`."""
        if self.width > self.count - len(self.coefficients.fixed):
            return "short"
        if not moderate(3 * self.width**2):
            return "large"
        # The errors of equal series differ only by the model's misfit, which is no variance.
        if not clearly_distinct(self.values) and duplicated_series(self.values):
            return "singular"
        return "singular" if independence(self.covariance).min() < DEPENDENT else None

    def _errors(self, start: int, stop: int) -> Array:
        return self.values[start:stop] - self.predicted(start, stop)
