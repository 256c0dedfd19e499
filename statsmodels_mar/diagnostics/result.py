"""The result that every hypothesis test returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from statsmodels.iolib.table import SimpleTable

from .._tables import Displayed, Table, common_format


@dataclass(frozen=True, repr=False)
class HypothesisTest(Displayed):
    """The outcome of a test.

    Attributes
    ----------
    title, h0 : str
        The test's name and its null hypothesis.
    test_statistic, crit_value, pvalue : float
    df : float or tuple
        The degrees of freedom.
    signif : float
        The level that `crit_value` and `conclusion` refer to.
    notes : tuple of str
        Which form of the test was used, and any caveats.
    reliable : bool
        False at sizes where the test does not hold its level; `notes` then says why.
    """

    title: str
    h0: str
    test_statistic: float
    crit_value: float
    pvalue: float
    df: float | tuple[float, float]
    signif: float
    notes: tuple[str, ...] = ()
    reliable: bool = True
    # Those of the notes that say why it is not reliable.
    _caveats: tuple[str, ...] = field(default=(), compare=False)

    @property
    def conclusion(self) -> str:
        """Either "reject" or "fail to reject", at the level `signif`."""
        return conclude(self.pvalue, self.signif)

    @property
    def _df(self) -> str:
        """The degrees of freedom as tables print them."""
        parts = self.df if isinstance(self.df, tuple) else (self.df,)
        return ", ".join(f"{part:.0f}" for part in parts)

    def summary(self) -> SimpleTable:
        """Return the result as a table."""
        header = ["Test statistic", "Critical value", "p-value", "df"]
        form = common_format([self.test_statistic, self.crit_value])
        row = [form(self.test_statistic), form(self.crit_value), f"{self.pvalue:.3f}", self._df]
        notes = [verdict(self.h0, self.pvalue, self.signif), *self.notes]
        return Table([row], header, self.title, notes, left=())


class Reference(NamedTuple):
    """The distribution that a statistic is referred to, with what the user is told of it."""

    #: A frozen distribution of ``scipy.stats``.
    distribution: Any
    #: The degrees of freedom that are reported.
    df: float | tuple[float, float]
    #: How the distribution was found, if it is not the textbook one.
    notes: Sequence[str] = ()
    #: Why the test may not hold its level.
    caveats: Sequence[str] = ()

    def test(self, title: str, h0: str, statistic: float, signif: float) -> HypothesisTest:
        """Return the test that rejects `h0` for a large `statistic`."""
        return HypothesisTest(
            title,
            h0,
            statistic,
            crit_value=float(self.distribution.isf(signif)),
            pvalue=float(self.distribution.sf(statistic)),
            df=self.df,
            signif=signif,
            notes=(*self.notes, *self.caveats),
            reliable=not self.caveats,
            _caveats=tuple(self.caveats),
        )


def trivial_test(title: str, h0: str, signif: float, reason: str) -> HypothesisTest:
    """Return the outcome for a null that holds whatever the data, for this `reason`."""
    return HypothesisTest(
        title, h0, 0.0, crit_value=0.0, pvalue=1.0, df=0, signif=signif, notes=(reason,)
    )


def conclude(pvalue: float, signif: float) -> str:
    """Word the decision as statsmodels does."""
    return "reject" if pvalue < signif else "fail to reject"


def verdict(h0: str, pvalue: float, signif: float) -> str:
    """Return the line under a test's table, with the null and the decision."""
    return f"H0: {h0}. Conclusion: {conclude(pvalue, signif)} H0 at {100 * signif:g}%."
