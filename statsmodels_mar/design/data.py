"""The arrays that a model is fitted to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._typing import Array
from ..linalg.missing import has_missing
from ..process.transformation import Transformation
from ..spec.trend import Trend
from .blocks import Design, ExogBlock
from .dates import Dates, shifted


class Data(NamedTuple):
    """A series of tables with its regressors, without labels."""

    #: ``(T, m, n)``, with NaN for missing values. It may be memory-mapped, of any real type.
    values: Array
    #: ``(T, q)``: regressors common to all series.
    exog: Array | None = None
    exog_names: Sequence[str] = ()
    #: The position, on the trend's clock, of the first period of the series that is modelled.
    offset: int = 0
    #: Whether `values` are known to have no NaN, which saves a pass over them.
    complete: bool = False
    #: The dates of `values`, which go on after them; None if they have none.
    dates: Dates | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return self.values.shape[1], self.values.shape[2]

    @property
    def has_missing(self) -> bool:
        """Whether any value is missing."""
        return not self.complete and has_missing(self.values)

    def count_regressors(self, trend: Trend) -> int:
        """Return the number of columns in `design`."""
        return trend.size + (0 if self.exog is None else self.exog.shape[1])

    def design(self, trend: Trend) -> Design:
        """Return the deterministic terms of `trend`, and then exog."""
        others = [] if self.exog is None else [ExogBlock(self.exog, self.exog_names)]
        return Design(trend, *others, offset=self.offset, dates=self.dates)

    def window(self, start: int, stop: int | None = None) -> Data:
        """Return these periods as a sample of their own, whose clock starts again."""
        exog = None if self.exog is None else self.exog[start:stop]
        dates = shifted(self.dates, start)
        return self._replace(values=self.values[start:stop], exog=exog, offset=0, dates=dates)

    def ending_in(self, values: Array) -> Data:
        """Return other `values` of the last periods, such as differences, with their regressors."""
        exog = None if self.exog is None else self.exog[len(self.exog) - len(values) :]
        dates = shifted(self.dates, len(self.values) - len(values))
        return self._replace(values=values, exog=exog, dates=dates)

    def transformed(self, transformation: Transformation) -> Data:
        """Return the series that is modelled, which lacks the periods that differences use up."""
        return self.ending_in(transformation.differenced(transformation.logged(self.values)))
