"""The sandwich by blocks, and along a few functions, against the one with a dense inverse."""

import numpy as np
import pytest
from support import close, covariance, draw, factors

from statsmodels_mar import MatrixAR, set_memory_limit
from statsmodels_mar.covariance.block_inverse import BlockInverse
from statsmodels_mar.process.polynomial import LagPolynomial
from statsmodels_mar.process.tangent import UnidentifiedError

THRESHOLD = "statsmodels_mar.covariance.minimum_distance._MOST_INVERTED_WHOLE"
CASES = {
    "lse": ((4, 3), {"maxlags": 1}),
    "more columns, two lags": ((3, 4), {"maxlags": [1, 3], "standardize": True}),
    "mle, robust": ((4, 3), {"maxlags": 2, "method": "mle", "cov_type": "robust"}),
    "mle, more columns": ((3, 4), {"maxlags": 1, "method": "mle", "errors": "t"}),
    "two terms": ((4, 3), {"maxlags": 1, "terms": 2}),
    "yw": ((4, 3), {"maxlags": 2, "method": "yw"}),
    "proj": ((3, 4), {"maxlags": 1, "method": "proj", "cov_type": "robust"}),
    "one column": ((4, 1), {"maxlags": 2}),
}


def panel(m, n, length=150):
    units = np.outer(np.arange(1, m + 1), np.arange(n, 0, -1))
    return draw([factors(m, n, 0.6, lean=1.0)], length, 0, covariance(m * n)) * units


def numbers(results):
    tests = [results.test_causality("r0", by="row"), results.test_causality(1, 2, by="series")]
    return [[x.test_statistic for x in tests], [x.pvalue for x in tests], results.cov_params()]


@pytest.mark.parametrize("case", CASES)
def test_blocks_give_the_dense_answer(case, monkeypatch):
    shape, options = CASES[case]
    model = MatrixAR(panel(*shape))
    wanted = numbers(model.fit(**options))
    monkeypatch.setattr(THRESHOLD, 0)
    for found, expected in zip(numbers(model.fit(**options)), wanted, strict=True):
        close(found, expected, 1e-8)


def test_a_granger_test_needs_no_matrix_of_the_parameters():
    results = MatrixAR(panel(30, 2)).fit(1)
    limit = set_memory_limit(5)
    try:
        test = results.test_causality("r0", by="row")
        with pytest.raises(MemoryError):
            results.cov_params()
    finally:
        set_memory_limit(limit)
    results.cov_params()
    close(results.test_causality("r0", by="row").test_statistic, test.test_statistic, 1e-9)


@pytest.mark.parametrize("zero", [0, 1])
def test_a_zero_factor_is_unidentified(zero):
    pair = [np.eye(3)[None], np.eye(2)[None]]
    pair[zero] = 0 * pair[zero]
    with pytest.raises(UnidentifiedError):
        BlockInverse(LagPolynomial(*pair, np.array([1])), np.eye(6), np.eye(6))


@pytest.mark.parametrize("shape", [(4, 3), (2, 3), (1, 3)])
@pytest.mark.parametrize("kind", ["unit", "orthogonal", "generalized"])
def test_the_errors_of_powers_are_those_of_the_recursion(shape, kind, monkeypatch):
    responses = MatrixAR(panel(*shape)).fit(1).irf(5)
    found = responses.stderr(kind=kind), *responses.bands(1, kind=kind, size=2.0)
    monkeypatch.setattr(
        "statsmodels_mar.structural.response_errors._is_one_product", lambda _: False
    )
    wanted = responses.stderr(kind=kind), *responses.bands(1, kind=kind, size=2.0)
    for ours, theirs in zip(found, wanted, strict=True):
        close(ours, theirs, 1e-9)
