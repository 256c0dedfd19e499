"""The nearest Kronecker product to an unrestricted VAR."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._typing import Array
from ...linalg.kronecker import nearest_kronecker
from ..sample import Sample
from ..spec import Estimate, Restart, Spec


def project(
    vector_fit: Callable[[Sample, int], Array],
    sample: Sample,
    spec: Spec,
    restart: Restart | None = None,
) -> Estimate:
    """Fit a VAR by `vector_fit` and keep each lag's leading Kronecker terms.

    Notes
    -----
    There is no iteration and no local minimum, but every coefficient counts alike however
    poorly the VAR determines it, so this is the least precise of the estimators.

    References
    ----------
    Chen, Xiao and Yang (2021), Journal of Econometrics, doi:10.1016/j.jeconom.2020.07.015.
    """
    coefs = vector_fit(sample, spec.lags)
    pairs = [nearest_kronecker(coef, *sample.shape, spec.terms) for coef in coefs]
    return Estimate(np.concatenate([A for A, _ in pairs]), np.concatenate([B for _, B in pairs]))
