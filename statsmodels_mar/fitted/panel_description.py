"""What a panel VAR says of itself in its summary and its warnings."""

from __future__ import annotations

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning, ValueWarning

from .._tables import some
from ..estimators.short_panels import ArellanoBond
from .description import Alarm, Description, Names, Notes, Remark
from .panel_fit import PanelFit

_TRANSFORMS = {"fod": "forward orthogonal deviations", "fd": "first differences"}


class PanelDescription(Description):
    """The account of a `fit`, in the user's `names`."""

    title = "Panel VAR"

    def __init__(self, fit: PanelFit, names: Names) -> None:
        self._fit = fit
        self._names = names
        self.model = f"Panel VAR({fit.spec.lags})"
        self.method = fit.spec.method

    def overview(self) -> tuple[dict[str, str], dict[str, str]]:
        fit = self._fit
        sample = fit.sample
        dates = self._names.dates(sample.periods[0], sample.periods[-1] + 1)
        estimator = fit.estimator
        left = {
            "Model": self.model,
            "Method": estimator.title + ("" if fit.solved else ", no root"),
            "Effects": "entity and time" if fit.spec.time_effects else "entity",
            "Sample": f"{dates[0]} to {dates[-1]}",
            "Spectral radius": f"{fit.polynomial.radius:.3f}",
        }
        right = {
            "Entities": f"{len(sample):,}",
            "Observations": f"{sample.nobs:,}",
            "Shortest spell": f"{sample.lengths.min():,}",
            "Longest spell": f"{sample.lengths.max():,}",
            "Instruments": f"{estimator.count:,}"
            if isinstance(estimator, ArellanoBond)
            else "none",
        }
        return left, right

    def alarms(self) -> list[Alarm]:
        fit = self._fit
        category = ValueWarning if fit.solved else ConvergenceWarning
        alarms: list[Alarm] = [(category, fault) for fault in fit.faults]
        others = [*fit.covariance_estimator.alarms(fit.estimator), *self._left_out()]
        return alarms + [(ValueWarning, note) for note in others]

    def notes(self, factors: bool = False) -> Notes:
        fit = self._fit
        cautions = fit.covariance_estimator.caveats(fit.estimator)
        remarks = [*map(Remark, self._left_out()), *self._transformations()]
        reading = [
            Remark(f"Standard errors: {fit.covariance_estimator.describe(fit.estimator)}."),
            Remark("A spell counts the periods that an entity has complete, with their lags."),
        ]
        if fit.spec.method == "gmm":
            reading.append(self._instruments())
        return Notes([*fit.faults, *fit.nickell_bias, *fit.instability], cautions, remarks, reading)

    @property
    def shows_standard_errors(self) -> bool:
        return True

    def _left_out(self) -> list[str]:
        """Count and name the entities that are too short."""
        total = self._fit.data.shape[0]
        kept = self._fit.sample.entities
        if len(kept) == total:
            return []
        labels = self._names.axis(0)
        short = [labels[at] for at in np.delete(np.arange(total), kept)]
        return [
            f"{len(short):,} of {total:,} entities are left out, as they lack two periods that are "
            f"complete with their lags: {some(short)}. short_entities lists them all."
        ]

    def _transformations(self) -> list[Remark]:
        transformation = self._fit.spec.transformation
        steps = {
            "in logarithms": np.flatnonzero(transformation.log),
            "differenced once": np.flatnonzero(np.equal(transformation.diff, 1)),
            "differenced twice": np.flatnonzero(np.equal(transformation.diff, 2)),
        }
        names = self._fit.sample.names
        return [
            Remark(f"Modelled {words}: {some([names[at] for at in places])}.")
            for words, places in steps.items()
            if len(places)
        ]

    def _instruments(self) -> Remark:
        spec = self._fit.spec
        depth = "all lags" if spec.instrument_lags is None else f"up to {spec.instrument_lags} lags"
        layout = "collapsed" if spec.collapse else "apart for each period"
        exog = ", and exog" if self._fit.sample.n_exog else ""
        return Remark(
            f"The equations are in {_TRANSFORMS[spec.transform]}. The instruments of each are "
            f"{depth} of the series, {layout}{exog}. Time dummies are not counted."
        )
