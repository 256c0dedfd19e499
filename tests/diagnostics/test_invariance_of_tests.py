"""No p-value depends on the order of rows or columns, nor on units that the fit is free of."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import covariance, draw

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
OPTIONS = {
    "lse": {},
    "standardized": {"standardize": True},
    "mle": {"method": "mle"},
    "yw": {"method": "yw", "standardize": True},
    "burg": {"method": "burg", "standardize": True},
    "robust": {"method": "mle", "cov_type": "robust"},
    "t": {"method": "mle", "errors": "t"},
    "pattern": {"pattern": ("diagonal", "full"), "standardize": True},
    "missing": {"method": "mle"},
    "missing, robust": {"cov_type": "robust"},
    "wide": {"standardize": True},
    "wide, robust": {"method": "mle", "cov_type": "robust"},
    "wide, missing": {"method": "mle", "pattern": ("diagonal", "diagonal")},
    "wide, outlier": {"method": "mle"},
}


def sample(case):
    m, n, length = (9, 4, 24) if "wide" in case else (3, 2, 50)
    x = draw((0.5 * np.eye(m) + 0.02, np.eye(n) + 0.05), length, 1, covariance(m * n), burn=20)
    if "outlier" in case:
        x[-1] *= 5
    if "missing" in case:
        x[4:8, 0] = np.nan
        x[np.random.default_rng(0).random(x.shape) < 0.03] = np.nan
    return x


def deviates(case, x):
    """Return the logarithms of all the p-values, and the statistics of the screens."""
    results = MatrixAR(x, missing="impute").fit(1, **OPTIONS[case])
    normality, screens = results.test_normality(), results._fit.completed.residuals.screens
    tests = [results.test_whiteness(), results.test_reversibility()]
    tests += [] if "wide" in case else [results.test_kronecker()]
    tests += [screens.clustering, screens.extreme]
    pvalues = [normality.skew_pvalue, normality.kurt_pvalue, *(test.pvalue for test in tests)]
    return [*np.log(np.add(pvalues, 1e-300)), screens.clustering[0], screens.extreme[0]]


@pytest.mark.parametrize("case", OPTIONS)
def test_order_and_units_move_no_pvalue(case):
    x = sample(case)
    wanted = deviates(case, x)
    # The bootstrap's refits stop early, at a point that depends a little on the units.
    tolerance = 2e-2 if case == "wide, robust" else 1e-3
    unit_free = OPTIONS[case].get("standardize") or OPTIONS[case].get("method") == "mle"

    @settings(max_examples=3, phases=[Phase.generate])
    @given(st.data())
    def check(data):
        # The simplest example that is drawn, the identity, reverses the order and changes units.
        rows, columns = (data.draw(st.permutations(range(size)[::-1])) for size in x.shape[1:])
        rng = np.random.default_rng(data.draw(st.integers(0, 99)))
        units = np.outer(*(10 ** rng.uniform(-3, 3, size) for size in x.shape[1:]))
        changed = (x * (units if unit_free else units[0, 0]))[:, rows][:, :, columns]
        np.testing.assert_allclose(deviates(case, changed), wanted, rtol=tolerance, atol=tolerance)

    check()


@pytest.mark.parametrize("case", ["lse", "robust", "t", "missing", "wide, outlier"])
def test_extreme_units_move_no_pvalue(case):
    wanted = deviates(case, sample(case))
    for unit in (1e80, 1e-78):
        found = deviates(case, unit * sample(case))
        np.testing.assert_allclose(found, wanted, rtol=1e-3, atol=1e-3)
