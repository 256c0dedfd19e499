"""The members of a backtest that test one model's forecasts against another's."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._checks import choice, whole
from .._tables import some
from .._typing import Array, Loss
from ..diagnostics.result import HypothesisTest
from ..panel.causality_labels import series_in
from .clark_west import clark_west
from .diebold_mariano import diebold_mariano
from .nesting import is_nested
from .scores import ScoredForecasts

_LOSS_POWERS = {"squared": 2, "absolute": 1}


class ComparedForecasts(ScoredForecasts):
    """Scored forecasts, with the tests between two models."""

    def diebold_mariano(
        self,
        first: str,
        second: str,
        horizon: int = 1,
        loss: Loss = "squared",
        signif: float = 0.05,
        *,
        series: Any = None,
    ) -> HypothesisTest:
        """Test whether two models forecast equally well.

        Parameters
        ----------
        first, second : str
            Two of `models`. A negative statistic favours the first.
        horizon : int
        loss : {"squared", "absolute"}
            Averaged over the series, in their own units, at each origin where both made a forecast.
        signif : float
        series : label or list of labels, optional
            Test these series alone: (row, column) pairs, or whole rows or columns.

        Returns
        -------
        HypothesisTest
            Two-sided, with Harvey, Leybourne and Newbold's small-sample correction. Its notes say
            if one model is nested in the other, or if one series has most of the loss.

        References
        ----------
        Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. Journal of Business
        and Economic Statistics 13, 253-263.
        """
        power = _LOSS_POWERS[choice(loss, "loss", tuple(_LOSS_POWERS))]
        _, errors, chosen = self._paired({"first": first, "second": second}, horizon, series)
        losses = np.abs(errors) ** power
        null = f"{first} and {second} have the same mean {loss} error at horizon {horizon}"
        differences = np.subtract(*np.nanmean(losses, axis=2))
        test = diebold_mariano(differences, horizon, null + self._scope(chosen), signif)
        test = _noted(test, self._dominance(losses, chosen))
        pair = self._nested_pair(first, second)
        if pair is None:
            return test
        if self._is_nested(*pair[::-1]):
            return _noted(
                test, [f"{first!r} and {second!r} are one model, so each nests the other."]
            )
        nested = f"{pair[0]!r} is nested in {pair[1]!r}"
        remedy = f"To test the models, use clark_west({pair[0]!r}, {pair[1]!r})."
        if self._origins.window is not None:
            scope = (
                "this compares their forecasts from windows of this length (Giacomini and White)"
            )
            return _noted(test, [f"{nested}, so {scope}, and not the models. {remedy}"])
        fault = "the statistic is not t-distributed, and leans towards the smaller model"
        return _noted(test, [f"Not reliable: {nested}, so {fault}. {remedy}"], reliable=False)

    def clark_west(
        self,
        restricted: str,
        full: str,
        horizon: int = 1,
        signif: float = 0.05,
        *,
        series: Any = None,
    ) -> HypothesisTest:
        """Test whether a model's extra coefficients help to forecast, against one nested in it.

        Parameters
        ----------
        restricted, full : str
            Two of `models`, the first a special case of the second: "mean" of a matrix
            autoregression, or that of "var". A positive statistic favours `full`.
        horizon : int
        signif : float
        series : label or list of labels, optional
            As in `diebold_mariano`.

        Returns
        -------
        HypothesisTest
            One-sided. The adjusted difference in squared error is averaged over the series. Its
            standard error is `diebold_mariano`'s, with ``horizon - 1`` autocovariances.

        References
        ----------
        Clark, T. E. and West, K. D. (2007). Approximately normal tests for equal predictive
        accuracy in nested models. Journal of Econometrics 138, 291-311.
        """
        _, errors, chosen = self._paired({"restricted": restricted, "full": full}, horizon, series)
        null = f"{full} adds nothing to the forecasts of {restricted} at horizon {horizon}"
        test = clark_west(errors[0], errors[1], horizon, null + self._scope(chosen), signif)
        test = _noted(test, self._dominance(errors**2, chosen))
        if self._is_nested(restricted, full):
            return test
        if self._is_nested(full, restricted):
            swap = f"Not reliable: {full!r} is nested in {restricted!r}. Swap them."
            return _noted(test, [swap], reliable=False)
        doubt = (
            f"The options do not show that {restricted!r} is nested in {full!r}. If it is not, "
            "this tests whether it encompasses the other; for accuracy, use diebold_mariano()."
        )
        return _noted(test, [doubt])

    def _paired(
        self, models: dict[str, str], horizon: int, series: Any
    ) -> tuple[Array, Array, list[int]]:
        """Return two `models`' shared origins, errors ``(2, origins, series)``, and the series."""
        first, second = (choice(label, name, self.models) for name, label in models.items())
        if whole(horizon, "horizon") > self.steps:
            raise ValueError(
                f"horizon must be at most the backtest's {self.steps} step(s). Run more steps."
            )
        chosen = series_in(self._labels, series)
        targets = self._shared_targets(first, second) & (self._ahead == horizon - 1)
        errors = np.array([self._errors(label) for label in (first, second)])
        errors = errors.reshape(2, len(targets), -1)[:, :, chosen]
        targets &= ~np.isnan(errors[0]).all(axis=1)
        return self._origin[targets], errors[:, targets], chosen

    def _is_nested(self, small: str, large: str) -> bool:
        return is_nested(self._forecasters[small], self._forecasters[large], self._labels.shape)

    def _nested_pair(self, first: str, second: str) -> tuple[str, str] | None:
        """Return two models with the smaller first, if one is nested in the other."""
        return next((x for x in [(first, second), (second, first)] if self._is_nested(*x)), None)

    def _scope(self, chosen: list[int]) -> str:
        """Return the words that limit a hypothesis to the `chosen` series."""
        names = self._labels.names
        return "" if len(chosen) == len(names) else f", for {some([names[i] for i in chosen])}"

    def _dominance(self, losses: Array, chosen: list[int]) -> list[str]:
        """Name a series with over half of `losses` ``(2, origins, series)``, or 3/4 of a pair's."""
        totals = np.nansum(losses, axis=(0, 1))
        if not totals.max() > max(0.5, 1.5 / len(totals)) * totals.sum():
            return []
        name = self._labels.names[chosen[totals.argmax()]]
        return [
            f"{name} dominates the loss, with {totals.max() / totals.sum():.0%} of it, so this is "
            "mostly a test of that series. Choose others with series=, or put all in like units."
        ]


def _noted(test: HypothesisTest, notes: list[str], reliable: bool = True) -> HypothesisTest:
    """Return the `test` with more `notes`, which say why if it is not `reliable`."""
    test = replace(test, notes=(*test.notes, *notes))
    return test if reliable else replace(test, reliable=False, _caveats=tuple(notes))
