"""Monte Carlo studies of standard errors with missing values, when one shock moves every series."""

import numpy as np
import pytest
from aims import covers, covers_at_least, report
from shocks import design

from statsmodels_mar import MatrixAR
from statsmodels_mar.fitted.notes.on_missing_values import unweighted_fit

pytestmark = pytest.mark.slow


def coverage(m, n, length, draws, swing=1.0, **options):
    """The errors' correlations are all 0.6, and `swing` multiplies a quarter of the periods.

    Return each sample's coverage, and whether its summary sends the user to "mle".
    """
    truth, lines = np.kron(*design("near-diagonal", m, n, 0.7)), []
    for seed in range(draws):
        rng = np.random.default_rng(seed)
        x = rng.normal(0, 0.4**0.5, (length + 20, m * n)) + rng.normal(
            0, 0.6**0.5, (length + 20, 1)
        )
        x[np.arange(len(x)) % 80 < 20] *= swing
        for t in range(1, len(x)):
            x[t] += truth @ x[t - 1]
        x[rng.random(x.shape) < 0.2] = np.nan
        model = MatrixAR(x[20:].reshape(-1, m, n), missing="impute")
        results = model.fit(1, **options)
        effects = results.implied_effects()
        inside = np.abs(effects["coef"] - truth.ravel()) < 1.96 * effects["stderr"]
        lines.append([inside.mean(), bool(unweighted_fit(results._fit))])
    return np.transpose(lines)


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
@pytest.mark.parametrize(("size", "draws"), [((3, 2, 200), 150), ((4, 3, 100), 100)], ids=str)
@pytest.mark.parametrize("method", ["lse", "mle"])
def test_coverage_under_a_common_shock(method, size, draws):
    covers(f"plain; {method}, {size}", coverage(*size, draws, method=method)[0])
    robust, flagged = coverage(*size, draws, 3.0, method=method, cov_type="robust")
    if method == "mle":
        covers(f"robust; mle, {size}", robust)
    else:
        report(f"robust, and its share flagged; lse, {size}", np.c_[robust, flagged])
        covers_at_least(f"robust, covered or flagged; lse, {size}", np.maximum(robust, flagged))
