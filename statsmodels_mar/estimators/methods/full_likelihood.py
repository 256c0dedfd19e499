"""Maximum likelihood with an unrestricted error covariance: ``method="mle-full"``."""

from __future__ import annotations

from ..._limits import require_memory
from ...design.sample import Sample
from ...solver.alternation import Alternation
from ...solver.iterated_gls import IteratedGls
from ...solver.problems import MomentProblem
from ...spec.specification import Spec
from ..estimator import OneProblemEstimator
from ..series_errors import require_independent


class FullLikelihood(OneProblemEstimator):
    """Maximise the Gaussian likelihood that a VAR maximises, over Kronecker coefficients.

    Notes
    -----
    Generalised least squares for A, the same for B, and the residual covariance are computed in
    turn, and each raises the likelihood; see `solver.iterated_gls`. The likelihood is bounded only
    where the VAR's is: k series need ``k (p + 1)`` observations beyond the deterministic terms and
    exog. The estimate does not depend on the units of any row or column, and with one row or column
    it is the VAR's.

    References
    ----------
    Oberhofer, W. and Kmenta, J. (1974). A general procedure for obtaining maximum likelihood
    estimates in generalized regression models. Econometrica 42, 579-590.
    """

    title = "maximum likelihood"
    options = ("n_starts", "a list of lags", "terms")
    joint = True
    weighting = "full"
    outnumber = "series and lags"
    batches = False

    def alternation(self, sample: Sample, spec: Spec) -> Alternation:
        size = spec.n_lags * spec.terms * sum(d * d for d in sample.shape)
        each = 5 * size**2 + 6 * (spec.n_lags * spec.terms * sample.width) ** 2
        instead = 'Use method="mle", whose separable covariance needs far less'
        require_memory(each * (spec.control.n_starts or 1), "GLS with a full covariance", instead)
        moments = sample.moments(spec.lags)
        require_independent(moments, sample.width)
        count = sample.length - spec.lags
        return IteratedGls(MomentProblem(moments, sample.shape, count, spec.terms))
