"""Mardia's test."""

import re

import numpy as np
import pytest
from scipy import stats
from support import REFERENCE, SERIES, close, covariance, draw, factors, flat

from statsmodels_mar import MatrixAR, mardia
from statsmodels_mar.diagnostics.mardia_null import mardia_pvalues, null_moments


def literal_mardia(x):
    x = x - x.mean(axis=-2, keepdims=True)
    products = x.shape[-2] * x @ np.linalg.solve(x.swapaxes(-1, -2) @ x, x.swapaxes(-1, -2))
    return (products**3).mean(axis=(-1, -2)), (products.diagonal(axis1=-2, axis2=-1) ** 2).mean(
        axis=-1
    )


def test_mardia_reference():
    test, wanted = mardia(flat(SERIES)), REFERENCE["mardia_of_data"]
    close(test.skewness, wanted["b1"])
    close(test.kurtosis, wanted["b2"])


@pytest.mark.parametrize("shape", [(50, 1), (700, 3), (600, 40), (12, 10)])
def test_mardia_is_the_formula_and_affine_invariant(shape):
    x = np.random.default_rng(0).exponential(size=shape)
    test = mardia(1e6 + x @ covariance(shape[1]))
    np.testing.assert_allclose([test.skewness, test.kurtosis], literal_mardia(x), rtol=1e-6)


@pytest.mark.parametrize(("length", "k"), [(8, 1), (10, 3), (14, 9)])
def test_exact_null_moments_match_simulation(length, k):
    skewness, kurtosis = literal_mardia(
        np.random.default_rng(0).standard_normal((100_000, length, k))
    )
    wanted = null_moments(length, k)
    np.testing.assert_allclose([skewness.mean(), skewness.var()], wanted[0], rtol=0.03)
    np.testing.assert_allclose([kurtosis.mean(), kurtosis.var()], wanted[1][:2], rtol=0.03)
    assert stats.moment(kurtosis, 3) == pytest.approx(wanted[1][2], rel=0.1)


@pytest.mark.parametrize("length", [20, 60, 500])
@pytest.mark.parametrize("distribution", ["normal", "uniform", "laplace"])
def test_the_kurtosis_of_one_variable_has_the_pvalue_of_scipy(distribution, length):
    x = getattr(np.random.default_rng(0), distribution)(size=length)
    close(mardia(x).kurt_pvalue, stats.kurtosistest(x).pvalue)


def test_a_kurtosis_below_the_range_of_the_transformation_is_rejected():
    assert mardia(np.arange(200) % 2).kurt_pvalue == 0


def test_the_skewness_has_the_pvalue_of_its_simulated_distribution():
    x = np.random.default_rng(0).standard_normal((20_000, 14, 9))
    skewness = literal_mardia(x)[0]
    at_five_percent = x[np.argsort(skewness)[19_000]]
    assert mardia(at_five_percent).skew_pvalue == pytest.approx(0.05, abs=0.01)


def test_mardia_tells_the_departures_apart():
    rng = np.random.default_rng(0)
    assert mardia(rng.standard_normal((300, 25))).conclusion == "fail to reject"
    light = mardia(rng.uniform(size=(500, 4)))
    assert light.kurt_pvalue < 1e-6 < 0.05 < light.skew_pvalue
    assert mardia(rng.gamma(10, size=(500, 4))).skew_pvalue < 1e-6
    assert mardia(rng.standard_t(5, (300, 25))).pvalue < 1e-6


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (np.ones((5, 4)), "at least 6"),
        (SERIES, "reshape"),
        (flat(SERIES)[:, [0, 1, 0]], "Column 2"),
        ([[1.0], [np.nan], [2.0], [3.0]], "row 1"),
        ([["a"]] * 5, "real numbers"),
    ],
)
def test_mardia_refuses(x, words):
    with pytest.raises(ValueError, match=words):
        mardia(x)


def test_normality_of_residuals_pools_when_wide():
    results = MatrixAR(SERIES).fit(2)
    assert results.test_normality() == mardia(flat(results.resid))
    normal = MatrixAR(draw(factors(6, 9), 40)).fit(1).test_normality()
    assert (normal.nobs, normal.dimension, normal.conclusion) == (39 * 9, 6, "fail to reject")
    assert "columns are pooled" in normal.notes[0]
    heavy = np.random.default_rng(0).standard_t(4, (40, 6, 9))
    assert MatrixAR(heavy).fit(1).test_normality().pvalue < 1e-4


def test_pooled_moments_are_those_of_rows_on_a_sphere():
    # On the unit sphere a coordinate's square is beta; a standard normal's is chi-squared.
    fourth, sixth, eighth = (
        stats.beta(0.5, 5.5, scale=12).moment(j) / stats.chi2(1).moment(j) for j in (2, 3, 4)
    )
    mean = null_moments(180, 2)[1][0]
    pooled = mardia_pvalues(0.3 * sixth, mean * fourth * 362 / 360 + eighth**0.5, 180, 2, 12)
    close(pooled, mardia_pvalues(0.3, mean + 1, 180, 2), 1e-6)
    rows = np.random.default_rng(0).standard_normal((300, 30, 6, 2))
    rows /= np.linalg.norm(rows, axis=(2, 3), keepdims=True)
    kurtosis = literal_mardia(rows.reshape(300, 180, 2))[1].mean()
    assert kurtosis == pytest.approx(mean * fourth * 362 / 360, rel=0.01)


def test_the_textbook_statistics_of_one_variable_are_the_parts_of_jarque_bera():
    x = np.random.default_rng(0).exponential(size=200)
    test = mardia(x)
    close(test.skew_statistic, 200 * stats.skew(x) ** 2 / 6)
    close(test.kurt_statistic, stats.kurtosis(x) / (24 / 200) ** 0.5)
    close(test.skew_statistic + test.kurt_statistic**2, stats.jarque_bera(x).statistic)
    assert test.skew_df == 1


def test_the_textbook_statistics_give_the_same_pvalues_on_a_long_sample():
    test = mardia(np.random.default_rng(0).standard_normal((20_000, 4)))
    assert test.skew_df == 20
    assert abs(stats.chi2.sf(test.skew_statistic, test.skew_df) - test.skew_pvalue) < 0.01
    assert abs(2 * stats.norm.sf(abs(test.kurt_statistic)) - test.kurt_pvalue) < 0.02


def test_summaries_print_statistics_from_which_their_pvalues_can_be_followed():
    x = SERIES.copy()
    x[100] *= 2.4
    results = MatrixAR(x).fit(2)
    test = results.test_normality()
    for summary in (results.summary(), test.summary()):
        text = " ".join(str(summary).split())
        assert f"{test.skew_statistic:.3f} 364" in text and f"{test.kurt_statistic:.3f}" in text
        assert "168" in text and "exact moments at this size" in text


def test_the_note_gives_the_moments_of_the_printed_statistics():
    rng = np.random.default_rng(0)
    tests = [mardia(rng.standard_normal((20, 6))) for _ in range(400)]
    note = " ".join(str(tests[0].summary()).split()).split("has mean")[1]
    stated = np.array(re.findall(r"-?\d+\.\d+", note), dtype=float).reshape(2, 2)
    for name, (mean, spread) in zip(("skew_statistic", "kurt_statistic"), stated, strict=True):
        values = [getattr(test, name) for test in tests]
        assert (
            abs(np.mean(values) - mean) < 3 * spread / 20
            and abs(np.std(values) / spread - 1) < 0.15
        )
