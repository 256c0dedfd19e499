"""Maximum likelihood with a separable error covariance: ``method="mle"``."""

from __future__ import annotations

from ...solver.alternation import LikelihoodAlternation
from ..regression import Regression


class MaximumLikelihood(Regression):
    """Maximise the Gaussian likelihood, given the first p observations.

    Notes
    -----
    The errors are taken to have covariance ``kron(S_row, S_col)``. The estimate stays consistent if
    they do not, and does not depend on the units of any row or column.

    References
    ----------
    Chen, R., Xiao, H. and Yang, D. (2021). Autoregressive models for matrix-valued time series.
    Journal of Econometrics, doi:10.1016/j.jeconom.2020.07.015.
    """

    title = "maximum likelihood"
    kind = LikelihoodAlternation
    weighting = "separable"
