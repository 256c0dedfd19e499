"""Shocks of a given size, and responses as a tidy frame."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, flat, frame

from statsmodels_mar import MatrixAR
from statsmodels_mar.structural.identifications import IDENTIFICATIONS, Identification
from statsmodels_mar.structural.identifications.impact_matrix import ImpactMatrix

DATA = SERIES[:, :3, :2]


@pytest.fixture(scope="module")
def results():
    return MatrixAR(frame(DATA)).fit(1, covariance="full")


def test_a_sized_shock_is_vars_divided_by_its_own_impact():
    wanted = VAR(flat(DATA)).fit(2).irf(4).orth_cum_effects[:, :, 3]
    irf = MatrixAR(flat(DATA)[:, None]).fit(2, covariance="full").irf(4)
    found = irf.response(3, kind="orthogonal", cumulative=True, size=-0.25)
    close(found, -0.25 * wanted / wanted[0, 3], 1e-6)
    assert found.iloc[0, 3] == -0.25


def test_a_unit_shock_and_its_bands_scale_with_the_size(results):
    irf = results.irf(3)
    for options in ({}, {"method": "bootstrap", "repl": 20}):
        close(irf.bands(size=-2, **options), -2 * np.array(irf.bands(**options))[::-1])


@pytest.mark.parametrize("rule", ["cholesky", "long-run", "generalized"])
def test_asymptotic_bands_are_the_delta_method_of_the_ratio(rule):
    x = flat(DATA)[:, :3]
    var = VAR(x).fit(1)
    lower_half = np.triu_indices(3)[::-1]

    def responses(vector):
        coefs = vector[:9].reshape(3, 3).T
        sigma = np.zeros((3, 3))
        sigma[lower_half] = sigma.T[lower_half] = vector[9:]
        total = np.linalg.inv(np.eye(3) - coefs) if rule == "long-run" else np.eye(3)
        root = np.linalg.solve(total, np.linalg.cholesky(total @ sigma @ total.T))
        impact = (sigma if rule == "generalized" else root)[:, 1]
        return np.ravel([np.linalg.matrix_power(coefs, h) @ impact for h in range(4)]) / impact[1]

    at = np.concatenate([var.coefs[0].T.ravel(), var.sigma_u[lower_half]])
    slopes = np.array([responses(at + d) - responses(at - d) for d in 1e-6 * np.eye(15)]) / 2e-6
    covariance = np.zeros((15, 15))
    covariance[:9, :9] = var._cov_alpha
    covariance[9:, 9:] = var._cov_sigma / var.nobs
    wanted = 1.959964 * 0.5 * np.sqrt(np.abs(np.diag(slopes.T @ covariance @ slopes)))

    generalized = rule == "generalized"
    fitted = MatrixAR(x[:, None]).fit(1, covariance="full")
    irf = fitted.irf(3, identification="cholesky" if generalized else rule)
    lower, upper = irf.bands(1, kind=rule if generalized else "orthogonal", size=0.5)
    close((upper - lower) / 2, wanted.reshape(4, 3), 1e-4)


@pytest.mark.parametrize("options", [{"covariance": "separable"}, {"cov_type": "robust"}])
def test_both_bands_know_the_own_impact_and_agree(options):
    irf = MatrixAR(DATA).fit(1, **options).irf(1)
    widths = []
    for method in ("asymptotic", "bootstrap"):
        lower, upper = irf.bands(2, kind="generalized", size=3, method=method, repl=300)
        close([lower.iloc[0, 2], upper.iloc[0, 2]], [3.0, 3.0], 1e-12)
        widths.append(upper - lower)
    close(*widths, 0.2)


def test_all_shocks_are_sized_as_each_is_alone(results):
    irf = results.irf(2, identification="long-run")
    for options in ({}, {"method": "bootstrap", "repl": 20}):
        every = np.array(irf.bands(kind="orthogonal", size=2, **options))
        close(irf.bands(4, kind="orthogonal", size=2, **options), every[..., 4])


@pytest.mark.parametrize("size", [0, np.nan, np.inf, True, "1", [1.0]])
def test_a_size_must_be_a_number(results, size):
    with pytest.raises(ValueError, match="size must be a finite number other than zero"):
        results.irf().response(0, size=size)


def test_a_shock_without_an_own_impact_has_no_size(results, monkeypatch):
    class Reversed(Identification):
        def impacts(self, polynomial, covariance):
            return ImpactMatrix(np.eye(polynomial.width)[::-1])

    monkeypatch.setitem(IDENTIFICATIONS, "reversed", Reversed())
    with pytest.raises(ValueError, match="does not move its own series.*Leave out size"):
        results.irf(identification="reversed").response(0, kind="orthogonal", size=1)


@pytest.mark.parametrize("method", ["asymptotic", "bootstrap"])
def test_an_own_impact_that_may_be_zero_is_warned_of(method):
    # The first series' long-run response is to the second error alone.
    x = draw((np.eye(1), np.array([[0.0, -0.5], [0.5, 1.0]])), 400)
    irf = MatrixAR(x).fit(1, covariance="full").irf(1, identification="long-run")
    with pytest.warns(ValueWarning, match="includes zero, and size divides"):
        irf.bands(0, kind="orthogonal", size=1, method=method, repl=100)


@pytest.mark.parametrize("options", [{}, {"method": "bootstrap", "repl": 20, "rng": 3}])
def test_the_tidy_frame_holds_the_response_and_its_bands(results, options):
    irf = results.irf(2)
    asked = [("US", "cpi"), [("FR", "gdp"), ("DE", "cpi")]]
    shock = {"kind": "orthogonal", "cumulative": True, "size": 2}
    table = irf.summary_frame(*asked, alpha=0.2, **shock, **options)
    assert list(table) == ["horizon", "response", "value", "lower", "upper"]
    assert table["horizon"].tolist() == [0, 0, 1, 1, 2, 2]
    assert table["response"].tolist() == ["FR_gdp", "DE_cpi"] * 3
    sums = irf.orth_cum_effects[:, :, 1]
    close(table["value"], (2 * sums[:, [4, 3]] / sums[0, 1]).ravel())
    bands = irf.bands(*asked, alpha=0.2, **shock, **options)
    close(table[["lower", "upper"]].T, np.reshape(bands, (2, -1)))
