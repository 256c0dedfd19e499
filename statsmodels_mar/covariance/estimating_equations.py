"""The equations that an estimate solves, linearised: the bread and the scores of a sandwich."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from .._typing import Array
from ..design.sample import Sample
from ..estimators.fitting import method_sample
from ..linalg.kronecker import rescale
from ..process.jacobian import flatten
from ..process.polynomial import LagPolynomial
from ..process.tangent import forbidden_directions, onto_normalization
from ..residuals.one_step_errors import Residuals
from .coordinates import Coordinates

#: Up to this many values of A and B, their covariance takes a second or less.
QUICK_VALUES = 1500


class EstimatingEquations(ABC):
    """How the estimate that left `residuals` moves with the errors. Building one costs nothing."""

    def __init__(self, residuals: Residuals) -> None:
        self.residuals = residuals
        self.spec = residuals.spec
        self.polynomial = residuals.coefficients.polynomial
        self.coordinates = Coordinates.of(residuals.coefficients)

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The method behind `homoskedastic`, and its settings, as a paper would give them."""

    @property
    @abstractmethod
    def quick(self) -> bool:
        """Whether a covariance takes about a second or less."""

    @property
    @abstractmethod
    def workspace(self) -> float:
        """The numbers that a covariance needs beside the matrices of the parameters."""

    @property
    @abstractmethod
    def forbidden(self) -> Array:
        """The directions ``(r, P)`` that the normalisation and the constraint rule out."""

    @abstractmethod
    def homoskedastic(self, errors: Array, inflation: float) -> Array:
        """Return the coordinates' covariance ``(P, P)`` if all periods' errors are alike.

        `errors` is what `error_moments` gives for this `inflation` of the residuals' variance.
        """

    @abstractmethod
    def by_period(self, errors: Array) -> tuple[Array, Array]:
        """Return that covariance, and each period's influence, from its own `errors`.

        The errors are ``(N, m, n)``. The influences are ``(N, P)``, or zero if they are unknown.
        """

    def error_moments(self, inflation: float) -> Array:
        """Return the errors' covariance ``(k, k)``, or with fewer rows a root of it."""
        return self.residuals.covariance * inflation

    @cached_property
    def sample(self) -> Sample:
        """The sample as it was fitted."""
        return self.residuals.sample(discounted=True)


class EntryEquations(EstimatingEquations):
    """Equations in every entry of A and B, formed from the moments of the standardized series."""

    @property
    def quick(self) -> bool:
        return max(self.coordinates.size, 2 * self.polynomial.width) <= QUICK_VALUES

    @property
    def workspace(self) -> float:
        return 3 * ((self.spec.n_lags + 1) * self.polynomial.width) ** 2

    @property
    def forbidden(self) -> Array:
        return forbidden_directions(self.polynomial, self.spec.constraint)

    @cached_property
    def _working(self) -> Sample:
        """The series that the method worked on."""
        return method_sample(self.sample, self.spec)

    @cached_property
    def _scaled(self) -> LagPolynomial:
        """The estimate in the units of that series."""
        rows, columns = self._working.scales_or_ones
        return self.polynomial.in_units(1 / rows, 1 / columns)

    def _reported(self, changes: Array, stretch: Array | float = 1.0) -> Array:
        """Turn rows of changes in `_scaled` into changes in the normalised factors as reported.

        The changes in B are also multiplied by `stretch`.
        """
        return onto_normalization(changes * self._units(stretch), self.polynomial)

    def _units(self, stretch: Array | float = 1.0) -> Array:
        """Return what takes each entry of `_scaled` to the data's units, and B by `stretch`."""
        rows, columns = self._working.scales_or_ones
        of_A = rescale(np.ones_like(self.polynomial.A), rows)
        of_B = rescale(np.ones_like(self.polynomial.B) * stretch, columns)
        return flatten(of_A, of_B)

    def _reported_covariance(self, covariance: Array, stretch: Array | float = 1.0) -> Array:
        """Do the same on both sides of a `covariance`."""
        result = self._reported(self._reported(covariance, stretch).T, stretch)
        return (result + result.T) / 2
