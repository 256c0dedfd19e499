"""One iteration of EM: the E-step, then the method and the covariance on the expected moments."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._limits import moderate
from ..._typing import Array
from ...design.data import Data
from ...design.weights import period_weights
from ...distributions.matrix_normal import fit_separable
from ...distributions.normal import Normal
from ...distributions.shrunk_covariance import choose_mix, shrunk_covariance
from ...distributions.student_t import StudentT
from ...linalg.covariance import DEPENDENT, Covariance
from ...linalg.gram import independence
from ...process.conditioning import MissingCells
from ...spec.specification import Spec
from ..coefficients import Coefficients, Restart
from ..fitting import fit_sample
from ..requirements import checked_sample
from .e_step import Expectation, expected_errors

# The degrees of freedom that t errors are given until there are residuals to estimate them from.
_FIRST_DF = 30.0


class Iterate(NamedTuple):
    """What an E-step starts from."""

    coefficients: Coefficients
    covariance: Covariance
    #: The weights that Student-t errors give the periods; ones for normal errors.
    weights: Array


def em_structure(spec: Spec, width: int) -> str:
    """Return the form of the error covariance of a fit to `width` series with missing values."""
    return spec.covariance or ("shrunk" if moderate(8 * width**2) else "separable")


class EMMap:
    """The map from one iterate to the next, for logged `data` with missing values.

    The strength of the shrinkage and the mix of a shrunk covariance are chosen in the first two
    iterations and then held, so that there is a fixed point. With `near`, they are that fit's.

    Attributes
    ----------
    modelled : Data
        The transformed series, with NaN in every difference that touches a missing value.
    restart : Restart or None
        Where the solver starts; None makes it search.
    """

    def __init__(self, data: Data, spec: Spec, near: Coefficients | None) -> None:
        transformation = spec.transformation
        self.logged = data
        self.modelled = data.ending_in(transformation.differenced(data.values))
        self.cells = MissingCells(data.values, spec.lags + transformation.lost, transformation)
        self.nobs = len(data.values) - self.cells.order
        self.structure = em_structure(spec, data.values[0].size)
        self.restart: Restart | None = None
        self.spec = spec
        self.mix = None
        if near is not None:
            control = spec.control._replace(n_starts=1)
            self.spec = spec._replace(shrinkage=near.report.shrinkage, control=control)
            self.mix = near.report.mix
        self._mixes_to_choose = 2 if self.structure == "shrunk" and not self.mix else 0

    def __call__(self, last: Iterate) -> tuple[Iterate, float]:
        """Return the next iterate, and the change in units of the errors' standard deviation."""
        expected = Expectation(
            last.coefficients, self.cells, self.modelled, last.covariance, last.weights
        )
        distribution, weights = self._reweigh(expected)
        data = self.modelled._replace(values=expected.series)
        discounted = partial(period_weights, self.nobs, self.spec.discount)
        # A period's uncertain part has the spread of its old weight, and counts with just that.
        pseudo = expected.pseudo_observations(np.asarray(discounted(last.weights)))
        fitted = self._refit(data, pseudo, discounted(None if distribution.df is None else weights))
        fitted = fitted.reporting(df_errors=distribution.df)

        predicted = fitted.predicted(data)
        shares = np.asarray(discounted(weights))
        errors = (data.values[self.spec.lags :] - predicted) * np.sqrt(shares)[:, None, None]
        self._choose_mix(errors)
        joined = expected_errors(fitted, errors, pseudo)
        covariance = structured_covariance(joined, self.nobs, self.structure, self.mix)
        covariance = covariance.scaled(distribution.variance_ratio / shares.mean())

        variances = covariance.variances()
        moved = (predicted - last.coefficients.predicted(data)).reshape(self.nobs, -1)
        change = max(
            np.sqrt((moved**2).mean(axis=0) / variances).max(),
            np.abs(np.log(variances / last.covariance.variances())).max() / 2,
        )
        return Iterate(fitted, covariance, weights), float(change)

    def _reweigh(self, expected: Expectation) -> tuple[Normal, Array]:
        """Return the errors' distribution, and the periods' new weights."""
        if expected.distribution.df is not None:
            distribution = StudentT.fitted(*expected.distances)
            return distribution, distribution.weights(*expected.distances)
        return StudentT(_FIRST_DF) if self.spec.errors == "t" else Normal(), expected.weights

    def _refit(self, data: Data, pseudo: Array, weights: Array | None) -> Coefficients:
        """Run the method on the expected moments."""
        spec = self.spec
        sample = checked_sample(data, spec, pseudo=pseudo).weighted(weights)
        fitted = fit_sample(sample, spec, self.restart)
        self.restart = fitted.restart
        self.spec = spec._replace(shrinkage=fitted.report.shrinkage)
        return fitted

    def _choose_mix(self, errors: Array) -> None:
        if not self._mixes_to_choose:
            return
        if not self.mix:
            # The first imputation ignores all correlation, so its errors would hide some.
            errors = np.where(np.isnan(self.modelled.values[self.spec.lags :]), 0.0, errors)
        self.mix = choose_mix(errors)
        self._mixes_to_choose -= 1


def structured_covariance(
    errors: Array, nobs: int, structure: str, mix: tuple[float, float] | None
) -> Covariance:
    """Return the covariance of `expected_errors`, which stand for `nobs` periods."""
    if mix:
        return shrunk_covariance(errors, mix)
    if structure == "separable":
        m, n = errors.shape[1:]
        return fit_separable(errors, (m > nobs * n, n > nobs * m), 1e-7)[0]
    flat = errors.reshape(len(errors), -1)
    full = flat.T @ flat / len(flat)
    if len(full) >= nobs or independence(full).min() < DEPENDENT**0.5:
        raise ValueError(
            'covariance="full" is singular for so many series and missing values. Use the '
            'default, covariance="shrunk".'
        )
    return Covariance(full)
