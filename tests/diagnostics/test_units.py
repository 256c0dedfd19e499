"""No verdict depends on the data's units, given the same fit."""

import numpy as np
import pytest
from support import SERIES, close, draw

from statsmodels_mar import MatrixAR, datasets


def pvalues(x, exog, **options):
    results = MatrixAR(x, exog).fit(1, **options)
    tests = [
        results.test_normality(),
        results.test_whiteness(),
        results.test_reversibility(),
        results.test_kronecker(),
        results.test_causality(0, 3),
        results.wald_test("B1[c0,c1]=0, const[r0,c0]=0, x1[r1,c1]=0"),
    ]
    return [float(test.pvalue) for test in tests]


@pytest.mark.parametrize(
    ("options", "units"),
    [
        ({}, 1e9),
        ({"method": "burg"}, 1e-9),
        ({"method": "mle"}, np.array([1e4, 1e-3])),
        ({"standardize": True}, np.array([1e4, 1e-3])),
    ],
)
def test_every_test(options, units):
    x = draw((0.5 * np.eye(3), np.eye(2) + 0.05), 300)
    exog = np.random.default_rng(5).standard_normal(300)
    close(pvalues(x * units, exog * 1e7, **options), pvalues(x, exog, **options), 1e-4)


@pytest.mark.parametrize("use_f", [False, True])
def test_wald_is_the_quadratic_form(use_f):
    results = MatrixAR(SERIES).fit(1)
    R = np.eye(len(results.params))[[10, 30, 30]]
    gap = R[:2] @ results.params - [0.1, 0.2]
    wanted = gap @ np.linalg.solve(R[:2] @ results.cov_params() @ R[:2].T, gap)
    with pytest.warns(UserWarning, match="2 of the 3"):
        test = results.wald_test((R, [0.1, 0.2, 0.2]), use_f=use_f)
    close(test.statistic, wanted / 2 if use_f else wanted)
    assert (test.df_num if use_f else test.df_denom) == 2 and "test" in str(test)


@pytest.mark.parametrize("column", ["gdp", "employment", "hours", "capital"])
def test_the_summary_says_when_the_fit_depends_on_the_units(column):
    data = datasets.load_pwt()
    assert "standardize=True" not in str(MatrixAR(data).fit(1).summary())
    data.loc[:, (slice(None), column)] *= 10
    assert "standardize=True" in str(MatrixAR(data).fit(1).summary())
    assert "scales differ" not in str(MatrixAR(data).fit(1, standardize=True).summary())
