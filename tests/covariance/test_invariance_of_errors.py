"""Standard errors and p-values depend on neither the order of the series nor their units."""

import numpy as np
import pytest
from support import METHODS, SERIES, close

from statsmodels_mar import MatrixAR

X = SERIES[:90, :, :2]
INCOMPLETE = X.copy()
INCOMPLETE[:20, 2] = INCOMPLETE[[30, 31, 55, 89], [0, 0, 1, 1], [0, 0, 1, 0]] = np.nan


@pytest.mark.parametrize("scale", [1e80, 1e-78])
@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in METHODS),
        {"pattern": ("common", "full")},
        {"method": "mle", "pattern": ("diagonal", "full")},
        {"method": "mle", "errors": "t"},
        {"method": "burg", "maxlags": 2},
    ],
    ids=str,
)
def test_extreme_units(options, cov_type, scale):
    plain, scaled = (MatrixAR(x).fit(cov_type=cov_type, **options) for x in (X, X * scale))
    close(scaled.bse_B, plain.bse_B, 1e-4)
    close(scaled.pvalues, plain.pvalues, 1e-4)
    close(*(x.test_causality("c0").pvalue for x in (scaled, plain)), 1e-3)
