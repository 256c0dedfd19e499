"""What the estimation sample says about uncertainty: the covariances of errors and parameters."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._limits import require_memory
from ..estimators.em import structure
from ..estimators.methods import METHODS
from ..linalg.covariance import Covariance
from ..linalg.shrunk import choose_mix, shrunk_covariance
from .coordinates import Coordinates
from .incomplete import Smoothed, observed_covariance, replications
from .leverage import left_out
from .likelihood import Noise
from .pieces import ParameterCovariance
from .residuals import Residuals
from .sampling import parameter_covariance

#: Up to this many entries of A and B, their covariance takes a second or less.
QUICK_ENTRIES = 1500


class Estimation:
    """The uncertainty of coefficients that were fitted to the sample of `residuals`; lazy."""

    def __init__(self, residuals: Residuals) -> None:
        self.residuals, self.nobs = residuals, residuals.count
        self._coefficients = residuals.coefficients
        self._spec = self._coefficients.spec

    @property
    def inflation(self) -> float:
        """The degrees-of-freedom factor that makes the residuals' covariance unbiased."""
        count = self.nobs * self.residuals.observed
        return count / max(count - self._coefficients.n_params / self.residuals.width, 1e-2 * count)

    @cached_property
    def noise(self) -> Noise:
        """The error covariance in use."""
        residuals, wanted = self.residuals, self._spec.covariance
        if (sigma := self._coefficients.sigma) is not None:
            form = structure(self._spec, sigma.width)
            diagonal = residuals.separable[1] if form == "separable" else (False, False)
            return Noise(sigma, self.inflation, form, None, diagonal)
        if wanted == "shrunk":
            require_memory(
                8 * residuals.width**2, 'covariance="shrunk"', 'Use covariance="separable"'
            )
            covariance = shrunk_covariance(residuals.tamed, choose_mix(residuals.tamed))
            return Noise(covariance, self.inflation, "shrunk")
        wanted = wanted or ("separable" if METHODS[self._spec.method].weighted else None)
        obstacle = None if wanted == "separable" else residuals.obstacle
        if wanted == "full" and obstacle in ("short", "singular"):
            raise ValueError(
                f'covariance="full" is singular for these {residuals.width:,} series and '
                f'{self.nobs:,} observations. Use covariance="separable", or None to choose '
                "automatically."
            )
        if wanted == "full" or (wanted is None and obstacle is None):
            return Noise(Covariance(residuals.covariance), self.inflation, "full")
        covariance, diagonal = residuals.separable
        return Noise(covariance, self.inflation, "separable", obstacle, diagonal)

    @property
    def separable_noise(self) -> Covariance:
        """The separable covariance of the errors."""
        return self.residuals.separable[0]

    @cached_property
    def parameters(self) -> ParameterCovariance:
        """The covariance of the parameters."""
        residuals, inflation = self.residuals, self.inflation
        if not isinstance(residuals, Smoothed):
            return parameter_covariance(residuals, inflation)
        pieces = parameter_covariance(residuals.whole, inflation / residuals.observed)
        if not replications(residuals):
            return pieces
        dense, size = observed_covariance(residuals) * inflation, len(pieces.factors)
        return pieces._replace(factors=dense[:size, :size], dense=dense)

    @property
    def quick(self) -> bool:
        """Whether `parameters` gives its answer, or its refusal, soon enough to ask unbidden."""
        if self._coefficients.report.shrinkage or "parameters" in self.__dict__:
            return True
        polynomial, residuals = self._coefficients.polynomial, self.residuals
        if (
            isinstance(residuals, Smoothed)
            and replications(residuals) * residuals.values.size > 3e7
        ):
            return False
        if any(self._spec.patterns):
            return Coordinates(polynomial, self._spec.patterns).size <= QUICK_ENTRIES
        if METHODS[self._spec.method].power is None and polynomial.order > 1:
            return polynomial.order * polynomial.width**2 * (self.nobs + 1000) < 1e8
        return max(polynomial.A.size + polynomial.B.size, 2 * polynomial.width) <= QUICK_ENTRIES

    @cached_property
    def optimism(self) -> float:
        """How many times the stated size the one-step errors of left-out periods are.

        It is taken as one for a shrunk fit, and where the data far outnumber the parameters.
        """
        coefficients, data = self._coefficients, self.nobs * self.residuals.width
        if coefficients.report.shrinkage or data >= 20 * coefficients.factor_params:
            return 1.0
        squares, stated = (
            (x**2).sum(axis=0) for x in (left_out(self.residuals.whole), self.residuals.whole.tamed)
        )
        return float(np.sqrt(np.mean(squares[stated > 0] / stated[stated > 0]) / self.inflation))

    @property
    def unsteady(self) -> str | None:
        """What the errors show that the options do not allow for: "wild" or "volatile" ones."""
        robust, student = self._spec.cov_type == "robust", self._spec.errors == "t"
        if self.residuals.whole.steadiness.wild and not student:
            return "wild"
        return "volatile" if self.residuals.whole.steadiness.volatile and not robust else None

    def kept(self) -> Estimated:
        """Return what must be kept when the sample is not."""
        parameters: ParameterCovariance | str = (
            "The standard errors were not kept, as they are costly at this size. Read bse before "
            "the data are removed or replaced, or fit again."
        )
        if self.quick:
            try:
                parameters = self.parameters
            except ValueError as error:
                parameters = str(error)
        return Estimated(
            self.nobs, self.noise, self.separable_noise, parameters, self.optimism, self.unsteady
        )


class Estimated(NamedTuple):
    """An `Estimation` whose sample is gone."""

    nobs: int
    noise: Noise
    separable_noise: Covariance
    #: The covariance of the parameters, or the reason that there is none.
    known: ParameterCovariance | str
    optimism: float = 1.0
    unsteady: str | None = None

    @property
    def parameters(self) -> ParameterCovariance:
        """The covariance of the parameters."""
        if isinstance(self.known, str):
            raise ValueError(self.known)
        return self.known

    @property
    def quick(self) -> bool:
        """As in `Estimation`."""
        return True

    def kept(self) -> Estimated:
        """As in `Estimation`."""
        return self
