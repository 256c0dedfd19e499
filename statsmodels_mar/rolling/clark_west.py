"""Clark and West's test that a model forecasts better than one nested in it.

Notes
-----
If the restricted model is true, the full one estimates zeros, and that noise makes it lose. So its
squared error is reduced by the squared gap between the two forecasts. With errors r and f, the
adjusted difference is ``r² - f² + (r - f)² = 2 r (r - f)``. Its mean is studentized as in
`diebold_mariano`, and the test is one-sided. A rejection says that the full model would be better
if its coefficients were known. Its actual forecasts can still be worse.

References
----------
Clark, T. E. and West, K. D. (2007). Approximately normal tests for equal predictive accuracy in
nested models. Journal of Econometrics 138, 291-311.
"""

from __future__ import annotations

import numpy as np
from scipy import stats

from .._checks import fraction
from .._typing import Array
from ..diagnostics.result import HypothesisTest, Reference
from .diebold_mariano import studentized_mean

_NOTE = (
    "One-sided. The larger model is forgiven the noise in its extra coefficients, so a rejection "
    "says that they matter, not that its forecasts were better. For that, see accuracy()."
)


def clark_west(
    restricted: Array, full: Array, horizon: int, null: str, signif: float
) -> HypothesisTest:
    """Test two models' errors ``(origins, series)``, in which NaN is left out."""
    adjusted = np.nanmean(2 * restricted * (restricted - full), axis=1)
    statistic = studentized_mean(adjusted, horizon)
    df = len(adjusted) - 1
    reference = Reference(stats.t(df), df, [_NOTE])
    return reference.test("Clark-West test", null, statistic, fraction(signif, "signif"))
