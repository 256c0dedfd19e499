"""The result that every hypothesis test returns."""

from __future__ import annotations

from dataclasses import dataclass

from statsmodels.iolib.table import SimpleTable

from .._tables import Displayed, Table, number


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
        Which form of the test was used, and any reason for doubt.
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

    @property
    def conclusion(self) -> str:
        """Either "reject" or "fail to reject", at the level `signif`."""
        return conclude(self.pvalue, self.signif)

    @property
    def _df(self) -> str:
        return ", ".join(f"{x:.0f}" for x in (self.df if isinstance(self.df, tuple) else [self.df]))

    def summary(self) -> SimpleTable:
        """Return the result as a table."""
        row = [number(self.test_statistic), number(self.crit_value), f"{self.pvalue:.3f}", self._df]
        verdict = f"H0: {self.h0}. Conclusion: {self.conclusion} H0 at {100 * self.signif:g}%."
        header = ["Test statistic", "Critical value", "p-value", "df"]
        return Table([row], header, self.title, [verdict, *self.notes], left=())


def conclude(pvalue: float, signif: float) -> str:
    """Word the decision as statsmodels does."""
    return "reject" if pvalue < signif else "fail to reject"
