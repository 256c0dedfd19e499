"""Draws of a fit's coefficients, from which bands and intervals follow."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from .._typing import Array
from ..design.blocks import Design
from ..linalg.covariance import Covariance
from ..process.polynomial import LagPolynomial
from ..process.transformation import Transformation
from .replication import Replications

#: A function of one draw's lag polynomial and error covariance, such as an impulse response.
Statistic: TypeAlias = Callable[[LagPolynomial, Covariance | None], Array]


class CovarianceUse(NamedTuple):
    """How a statistic uses the error covariance."""

    #: Gives a covariance the roots along which its draws are to vary.
    identify: Callable[[Covariance], Covariance]
    #: Whether the statistic takes a triangular root of it, whose estimate is biased.
    triangular: bool


class ForecastOrigin(NamedTuple):
    """What the periods ``start:stop`` are forecast from."""

    transformation: Transformation
    #: The logged periods before `start`, as many as a forecast needs.
    past: Array
    #: What is unknown of those, as `ConditionalNormal.state` gives it; None if nothing.
    state: Array | None
    design: Design
    start: int
    stop: int


class Draws(ABC):
    """The uncertainty of a fit as a sample of coefficients, from a bootstrap or a posterior."""

    @property
    def description(self) -> str:
        """How bands follow from the draws, in a few words for a title."""
        return "percentiles"

    @abstractmethod
    def evaluate(
        self, statistic: Statistic, size: int, use: CovarianceUse | None, request: Replications
    ) -> Array:
        """Return the `statistic`, of `size` numbers, for each draw along the first axis.

        Without a `use`, no covariance is drawn and the statistic is given None.
        """

    @abstractmethod
    def forecast_errors(self, origin: ForecastOrigin, request: Replications) -> Array:
        """Return draws ``(repl, steps, m, n)`` of the error in a forecast of the logged data."""

    def centred(self, values: Array, estimate: Array) -> Array:
        """Return the draws `values` of a quantity as they should lie about its `estimate`."""
        return values
