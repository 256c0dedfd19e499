"""The estimators of the covariance of a panel VAR's coefficients, one for each ``cov_type``."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .._checks import whole
from .._tables import some
from .._typing import Array, Seed
from ..estimators.short_panels import Within
from ..resampling.entity_bootstrap import EntityBootstrap
from ..resampling.replication import Replications
from ..resampling.schemes import bandwidth
from .bootstrap_covariance import Bootstrap

# A sum over fewer entities or periods than this is too noisy for normal critical values.
_LEAST_TERMS = 30
# A regressor that rests on fewer effective entities than this is rare.
_LEAST_EFFECTIVE = 10


class PanelCovariance(ABC):
    """A covariance of the flat coefficients. Its keyword arguments are its ``cov_kwds``."""

    @property
    def keywords(self) -> dict[str, Any]:
        """The ``cov_kwds`` that give this estimator, with the defaults filled in."""
        return {}

    @abstractmethod
    def estimate(self, estimator: Within, params: Array) -> Array:
        """Return the covariance ``(K n, K n)`` of the `estimator`'s estimate `params`."""

    @abstractmethod
    def describe(self, estimator: Within) -> str:
        """Name it, with each correction."""

    @abstractmethod
    def terms(self, estimator: Within, params: Array) -> Array | None:
        """Return what an F test takes its degrees of freedom from; see `diagnostics.wald`."""

    @abstractmethod
    def caveats(self, estimator: Within) -> list[str]:
        """Return the reasons that it is too small on this sample."""

    def alarms(self, estimator: Within) -> list[str]:
        """Return those of the `caveats` that a user could not tell from the panel's size."""
        return []


class Clustered(PanelCovariance):
    """The sandwich ``sum_i psi_i psi_i'`` of each entity's influence on the estimate.

    It allows any heteroskedasticity, and takes the entities as independent given the time effects.
    The within estimator's is multiplied by ``nobs / (nobs - K)``, as in linearmodels.

    References
    ----------
    Arellano, M. (1987). Computing robust standard errors for within-groups estimators. Oxford
    Bulletin of Economics and Statistics.
    """

    def estimate(self, estimator: Within, params: Array) -> Array:
        influence = estimator.influence(params)
        sample = estimator.sample
        lost = sample.k if sample.spec.method == "within" else 0
        return influence.T @ influence * sample.nobs / (sample.nobs - lost)

    def describe(self, estimator: Within) -> str:
        spec = estimator.sample.spec
        if spec.twostep:
            return "Clustered by entity, with Windmeijer's (2005) correction"
        factor = ", times nobs / (nobs - K)" if spec.method == "within" else ""
        return f"Clustered by entity (Arellano 1987){factor}"

    def terms(self, estimator: Within, params: Array) -> Array | None:
        return estimator.influence(params)

    def caveats(self, estimator: Within) -> list[str]:
        if len(estimator.sample) >= _LEAST_TERMS:
            return self.alarms(estimator)
        return [
            f"{len(estimator.sample)} entities are too few to cluster by, so the standard errors "
            'are noisy and too small. With many periods use cov_type="driscoll-kraay".',
            *self.alarms(estimator),
        ]

    def alarms(self, estimator: Within) -> list[str]:
        sample = estimator.sample
        if not sample.k:
            return []
        effective = sample.effective_entities
        # A panel of few entities has a caveat of its own, unless fewer still decide.
        rare = np.flatnonzero(effective < min(_LEAST_EFFECTIVE, len(sample) / 3))
        if not len(rare):
            return []
        return [
            f"The effect of {some([sample.regressor_names[at] for at in rare])} rests on about "
            f"{effective.min():.0f} of the entities, as for a dummy that few have, so its "
            'clustered standard error can be far too small. Compare with cov_type="nonrobust".'
        ]


class ResampledEntities(Clustered):
    """The sample covariance of refits to entities that are drawn with replacement.

    Parameters
    ----------
    repl, n_jobs, progress, rng
        As for bands. The seed is fixed when the model is fitted.
    """

    def __init__(
        self, *, repl: int = 500, n_jobs: int | None = 1, progress: bool = False, rng: Seed = 0
    ) -> None:
        self._keywords = Bootstrap(repl=repl, n_jobs=n_jobs, progress=progress, rng=rng).keywords
        del self._keywords["scheme"]

    @property
    def keywords(self) -> dict[str, Any]:
        return dict(self._keywords)

    def estimate(self, estimator: Within, params: Array) -> Array:
        refits = EntityBootstrap(estimator.sample).refits(Replications.checked(**self._keywords))
        return np.atleast_2d(np.cov([refit.params.ravel() for refit in refits], rowvar=False))

    def describe(self, estimator: Within) -> str:
        return "Bootstrap over entities, {repl:,} replications from seed {rng}".format(
            **self._keywords
        )


class DriscollKraay(PanelCovariance):
    """Newey and West's ``sum_st w(s - t) psi_s psi_t'`` of each period's influence on the estimate.

    It allows any correlation between entities, and needs many periods. It is multiplied by
    ``nobs / df_resid``, as in linearmodels.

    Parameters
    ----------
    bandwidth : int, optional
        The last lag with a weight ``w = 1 - lag / (bandwidth + 1)``. By default
        ``floor(4 (T / 100)^(2/9))``.

    References
    ----------
    Driscoll, J. C. and Kraay, A. C. (1998). Consistent covariance matrix estimation with spatially
    dependent panel data. Review of Economics and Statistics.
    """

    def __init__(self, *, bandwidth: int | None = None) -> None:
        self._bandwidth = None if bandwidth is None else whole(bandwidth, "bandwidth", 0)

    @property
    def keywords(self) -> dict[str, Any]:
        return {"bandwidth": self._bandwidth}

    def estimate(self, estimator: Within, params: Array) -> Array:
        influence = estimator.scores(params).summed(over_entities=True)
        lags = self._lags(estimator)
        total = influence.T @ influence
        for lag in range(1, min(lags + 1, len(influence))):
            cross = influence[lag:].T @ influence[:-lag]
            total += (1 - lag / (lags + 1)) * (cross + cross.T)
        return total * estimator.sample.nobs / estimator.sample.df_resid

    def describe(self, estimator: Within) -> str:
        return (
            f"Driscoll and Kraay (1998), Bartlett's kernel over {self._lags(estimator)} lags, "
            "times nobs / df_resid"
        )

    def terms(self, estimator: Within, params: Array) -> Array:
        return np.zeros((len(estimator.sample.periods), params.size))

    def caveats(self, estimator: Within) -> list[str]:
        periods = len(estimator.sample.periods)
        if periods >= _LEAST_TERMS:
            return []
        return [
            f"{periods} periods are too few for Driscoll and Kraay's errors, which are then too "
            'small. Use cov_type="clustered" with time_effects=True.'
        ]

    def _lags(self, estimator: Within) -> int:
        return (
            bandwidth(len(estimator.sample.periods)) if self._bandwidth is None else self._bandwidth
        )


class Homoskedastic(PanelCovariance):
    """The estimator's own covariance for independent errors with one covariance S.

    For least squares that is ``kron(inv(X'X), S)``.
    """

    def estimate(self, estimator: Within, params: Array) -> Array:
        return estimator.homoskedastic(params)

    def describe(self, estimator: Within) -> str:
        spec = estimator.sample.spec
        if spec.twostep:
            return "The second step's own, without Windmeijer's correction"
        normal = " and normal" if spec.method == "bias-corrected" else ""
        return f"For independent, homoskedastic{normal} errors, with divisor df_resid"

    def terms(self, estimator: Within, params: Array) -> None:
        return None

    def caveats(self, estimator: Within) -> list[str]:
        if not estimator.sample.spec.twostep:
            return []
        return ['Uncorrected two-step standard errors are far too small. Use cov_type="clustered".']


#: The values of ``cov_type``.
PANEL_COVARIANCES: dict[str, type[PanelCovariance]] = {
    "clustered": Clustered,
    "driscoll-kraay": DriscollKraay,
    "bootstrap": ResampledEntities,
    "nonrobust": Homoskedastic,
}
