"""The results of ``MatrixAR.fit_auto``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._checks import flag, whole
from .._tables import Displayed
from ..forecasting.automatic.combination import Combination
from ..forecasting.automatic.outlook import CombinedPrediction
from ..forecasting.automatic.patching import staleness
from ..forecasting.prediction import Prediction
from ..report import plots
from ..report.choices import summarize_choices
from ..storage import File
from ..storage.combinations import read_combination, write_combination
from .base import Frame
from .matrix_ar import MatrixARResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class AutoResults(Displayed):
    """A weighted mean of matrix autoregressions, from `MatrixAR.fit_auto`.

    Forecasts are in the data's units: ``(steps, m, n)`` arrays if the data were an array, and
    frames if they were labelled.
    """

    def __init__(self, members: dict[str, MatrixARResults], combination: Combination) -> None:
        self._members = members
        self._combination = combination._replace(fits={k: x._fit for k, x in members.items()})
        self._panel = next(iter(members.values())).model._panel

    @property
    def members(self) -> dict[str, MatrixARResults]:
        """The fits that have some weight, by name. `summary` gives the call that makes each."""
        # These are copies, so that remove_data() on one leaves the combination whole.
        return {name: MatrixARResults(x.model, x._fit) for name, x in self._members.items()}

    @property
    def weights(self) -> pd.DataFrame:
        """The weight of each member in the forecasts of each column; columns sum to one."""
        names = pd.Index(list(self._members), name="member")
        return pd.DataFrame(self._combination.weights.copy(), names, self._panel.labels.columns)

    def forecast(self, steps: int = 1, exog: Any = None) -> Frame:
        """Forecast the periods after the sample, as the weighted mean of the members' forecasts.

        Parameters
        ----------
        steps : int
        exog : array_like or DataFrame, optional
            Needed if the model has exog: ``(steps, q)``, or a frame with those dates in it.

        Warns
        -----
        ValueWarning
            If `steps` is over 12, and over twice what the forecaster was tuned for.
        """
        return self.get_forecast(steps, exog).predicted_mean

    def get_forecast(self, steps: int = 1, exog: Any = None) -> Prediction:
        """Return `forecast` with standard errors and intervals, from the validation errors."""
        return CombinedPrediction(self._combination, self._panel.labels, steps, exog)

    def forecast_interval(
        self, steps: int = 1, alpha: float = 0.05, exog: Any = None
    ) -> tuple[Frame, Frame, Frame]:
        """Return `forecast` and its ``1 - alpha`` bounds."""
        result = self.get_forecast(steps, exog)
        lower, upper = map(result._wrap, result._bounds(alpha))
        return result.predicted_mean, lower, upper

    def plot_forecast(
        self,
        steps: int = 8,
        alpha: float = 0.05,
        exog: Any = None,
        *,
        history: int | None = None,
        rows: Any = None,
        columns: Any = None,
    ) -> Figure:
        """Plot `forecast_interval`; the options are those of `MatrixARResults.plot_forecast`."""
        figure = plots.plot_forecast(self.get_forecast(steps, exog), alpha, history, rows, columns)
        figure.suptitle(f"Automatic forecasts, from {len(self._members)} members")
        return figure

    def summary(self, *, max_labels: int | None = 8) -> Summary:
        """Say what was chosen: the validation errors, the weights, and how to refit each member.

        Parameters
        ----------
        max_labels : int or None
            The columns to show of a panel that has over a sixth more than that. None shows all.
        """
        most = None if max_labels is None else whole(max_labels, "max_labels")
        return summarize_choices(self._combination, self._panel.labels, self._panel.notes, most)

    def append(self, endog: Any, exog: Any = None, refit: bool = False) -> AutoResults:
        """Return results for the sample extended by new periods.

        Parameters
        ----------
        endog, exog
            As in `MatrixARResults.append`.
        refit : bool
            Choose, fit and weigh the members again. Otherwise they, their weights and the widths
            of the intervals stay as they are.
        """
        first = next(iter(self._members.values()))
        if flag(refit, "refit"):
            first._fit.require_data()
        elif not first._fit.has_data:
            return self._moved({name: x.append(endog, exog) for name, x in self._members.items()})
        panel = self._panel.append(*first._new_data(endog, exog))
        if refit:
            panel.check_series()
            return first.model._from_panel(panel).fit_auto(self._combination.choices.steps)
        if any((panel.values[..., x._fit.transformation.log] <= 0).any() for x in self._logged()):
            raise ValueError(
                "The new data are not all positive, and some members take logarithms. Use "
                "refit=True, which chooses the members again."
            )
        return self._moved(
            {k: x._reuse(panel, False, x._fit.offset) for k, x in self._members.items()}
        )

    def save(self, fname: File, remove_data: bool = False) -> None:
        """Save to a file that every later release can `load`; see `MatrixARResults.save`."""
        combination = self._combination
        if flag(remove_data, "remove_data"):
            fits = {name: fit.without_data() for name, fit in combination.fits.items()}
            combination = combination._replace(fits=fits)
        write_combination(fname, (combination, self._panel.labels, self._panel.notes))

    @classmethod
    def load(cls, fname: File) -> AutoResults:
        """Open results written by `save`, from a path or a binary file. No code in it is run."""
        combination, labels, notes = read_combination(fname)
        restore = MatrixARResults._restored
        return cls({k: restore(x, labels, notes) for k, x in combination.fits.items()}, combination)

    def _moved(self, members: dict[str, MatrixARResults]) -> AutoResults:
        stale = staleness(next(iter(members.values()))._fit.kept)
        spread = self._combination.spread._replace(stale=stale)
        return type(self)(members, self._combination._replace(spread=spread))

    def _logged(self) -> list[MatrixARResults]:
        return [x for x in self._members.values() if x._fit.transformation.log]
