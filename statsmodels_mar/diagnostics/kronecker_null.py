"""The wild bootstrap of the Kronecker test's statistic under its null.

References
----------
Davidson, R. and Flachaire, E. (2008). The wild bootstrap, tamed at last. Journal of Econometrics
146, 162-169. Random signs on the HC3 residuals of the restricted model.

Pope, A. L. (1990). Biases of estimators in multivariate non-Gaussian autoregressions. Journal of
Time Series Analysis 11, 249-258.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ..design.sample import Sample
from ..estimators.coefficients import Coefficients
from ..estimators.fitting import STABLE_RADIUS, stabilized
from ..process.polynomial import LagPolynomial
from ..resampling.resampler import Resampler
from ..resampling.schemes import WildBootstrap
from ..residuals.leverage import left_out
from ..residuals.one_step_errors import Residuals
from ..solver.constraints.constraint import Constraint
from ..spec.specification import Spec
from .batched_distances import null_distances
from .bootstrap_null import bootstrap_distribution

# The operations that the bootstrap may take, and the fewest and most replications.
_BOOTSTRAP_COST = 1e9
_REPLICATIONS = (50, 200)


class NullModel(NamedTuple):
    """The model of the null's form that is `nearest` to the VAR, in the units of the `sample`.

    Paths are drawn from it, pulled inside the unit circle if it is explosive. They start as the
    data do, and have the same deterministic terms and exog.
    """

    sample: Sample
    spec: Spec
    nearest: LagPolynomial
    #: The constraint of `spec`, for the standardized series.
    constraint: Constraint

    @property
    def persistence(self) -> float:
        """About the share by which the VAR's bias inflates the statistic's mean, times N.

        It is ``sum r² / (1 - r²)`` over the moduli r of the eigenvalues. If all k equal r, Pope's
        bias is about ``k r / N`` in each own lag, whose variance is ``(1 - r²) / N``. The squared
        bias over the variance, summed over k lags and divided by k² restrictions, gives that.
        """
        squares = np.minimum(np.abs(self.nearest.eigenvalues()), STABLE_RADIUS) ** 2
        return float((squares / (1 - squares)).sum())

    @property
    def repl(self) -> int:
        """How many paths the bootstrap can afford."""
        k = self.sample.width
        cost = (self.sample.length + 50 * k) * (k * self.spec.n_lags) ** 2
        return int(np.clip(_BOOTSTRAP_COST // cost, *_REPLICATIONS))

    def wild_bootstrap(self) -> Any:
        """Return the distribution of the statistic over wild bootstrap paths.

        A fit leans towards volatile periods, so the signs are put on its leave-one-out residuals.
        A change of sign leaves a period's Student-t weight as it was, so the weights are kept.
        """
        polynomial = stabilized(self.nearest)
        weights = self.sample.weights
        data = self.sample.data._replace(values=self._series())
        scaled = Sample(data, self.spec).weighted(weights)
        null = Coefficients(self.spec, polynomial, scaled.design_coefs(polynomial, joint=True))
        residuals = Residuals(null, scaled.data)
        residuals.weights = weights
        resampler = Resampler(residuals, WildBootstrap())
        resampler.pool = left_out(residuals)
        if weights is not None:
            resampler.pool /= np.sqrt(weights)[:, None, None]
        basis = self.sample.projection(self.spec.lags).basis

        def statistics(seeds: Array) -> Array:
            paths = resampler.paths(seeds).reshape(len(seeds), self.sample.length, -1)
            return null_distances(paths, basis, polynomial, self.constraint, weights)

        return bootstrap_distribution(statistics, self.repl, resampler.batch)

    def _series(self) -> Array:
        """Return the standardized series ``(T, m, n)``, with its deterministic terms left in."""
        sample = self.sample
        return sample.unbroken.values / sample.series_scale.reshape(sample.shape)
