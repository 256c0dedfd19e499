"""The effect of one series on another."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.api import VAR
from support import SERIES, close, draw, factors, flat, frame, kron_sum, reloaded

from statsmodels_mar import MatrixAR

MASK = np.array([[1, 1, 0], [0, 1, 0], [1, 0, 1]], dtype=bool)
KNOWN = [np.eye(3), np.array([[0, 0.7, 0.3], [1, 0, 0], [0.2, 0.8, 0]])]


def slopes(results):
    """Differentiate `coefs` in the entries of A and B; it is linear in each."""
    A, B, columns = results.A, results.B, []
    lags = len(set(results.term_lags))
    for unit in np.eye(A.size):
        columns.append(kron_sum(unit.reshape(A.shape), B, lags).ravel())
    for unit in np.eye(B.size):
        columns.append(kron_sum(A, unit.reshape(B.shape), lags).ravel())
    return np.transpose(columns)


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 2, "method": "yw"},
        {"maxlags": [1, 3], "method": "mle"},
        {"maxlags": 2, "terms": 2},
        {"rank": (2, 3)},
        {"pattern": (MASK, "diagonal")},
        {"pattern": (KNOWN, "full")},
        {"pattern": ("common", "identity"), "maxlags": 2, "standardize": True},
    ],
)
def test_effects_are_coefs_with_errors_by_the_delta_method(options):
    results = MatrixAR(SERIES).fit(**options)
    table = results.implied_effects()
    assert list(table) == ["lag", "response", "source", "coef", "stderr", "pvalue"]
    close(table["coef"], results.coefs.ravel())
    jacobian, pattern = slopes(results), options.get("pattern", ["full"] * 2)
    bases = []
    for side, d in zip(pattern, (3, 4), strict=True):
        units = np.eye(d * d)
        named = {
            "full": units,
            "diagonal": units[:: d + 1],
            "identity": [np.eye(d)],
            "common": [np.eye(d), np.full((d, d), 1 / d)],
        }
        basis = named[side] if isinstance(side, str) else side
        basis = units[MASK.ravel()] if side is MASK else np.reshape(basis, (-1, d * d))
        bases.append(np.kron(np.eye(len(results.A)), basis.T))
    cut = results.A.size
    jacobian = np.hstack([jacobian[:, :cut] @ bases[0], jacobian[:, cut:] @ bases[1]])
    size = jacobian.shape[1]
    variances = ((jacobian @ results.cov_params()[:size, :size]) * jacobian).sum(axis=1)
    fitted = table["lag"].isin(results.term_lags)
    close(table["stderr"][fitted], np.sqrt(variances))
    assert not table["stderr"][~fitted].any()
    assert table["pvalue"].isna().equals(table["coef"] == 0)


def test_with_one_column_the_errors_are_those_of_var():
    x = SERIES[:, :, :1]
    table, var = MatrixAR(x).fit(2).implied_effects(), VAR(flat(x)).fit(2)
    for ours, theirs in (("stderr", var.stderr), ("pvalue", var.pvalues)):
        close(table[ours], theirs[1:].reshape(2, 3, 3).swapaxes(1, 2).ravel(), 1e-6)


def test_series_are_chosen_by_label():
    results = MatrixAR(frame(SERIES)).fit(2)
    table = results.implied_effects(("DE", "gdp"), [("US", "rate"), "FR_cpi"])
    assert table["source"].tolist() == ["US_rate", "FR_cpi"] * 2
    assert table["lag"].tolist() == [1, 1, 2, 2] and set(table["response"]) == {"DE_gdp"}
    close(table["coef"], results.coefs[:, 4, [2, 9]].ravel())
    assert reloaded(results, remove_data=True).implied_effects().equals(results.implied_effects())
    with pytest.raises(ValueError, match="no row 'UK'"):
        results.implied_effects(("UK", "gdp"))


def test_a_shrunk_fit_has_effects_and_says_why_it_has_no_errors():
    results = MatrixAR(SERIES).fit(1, shrinkage=5)
    with pytest.warns(ValueWarning, match="NaN.*shrunk"):
        table = results.implied_effects()
    close(table["coef"], results.coefs.ravel())
    assert table[["stderr", "pvalue"]].isna().all(axis=None)


@pytest.mark.parametrize("options", [{"errors": "t"}, {"discount": 0.99}])
def test_errors_without_the_covariance_follow_weighted_periods(options, monkeypatch):
    x = draw(factors(3, 2, lean=2.0), 1500) * (1 + 2 * (np.arange(1500) % 50 == 0))[:, None, None]
    results = MatrixAR(x).fit(1, cov_type="robust", **options)
    wanted = results.implied_effects(1)["stderr"]
    monkeypatch.setattr("statsmodels_mar.covariance.sandwiches.moderate", lambda _: False)
    np.testing.assert_allclose(results.implied_effects(1)["stderr"], wanted, rtol=0.1)


def test_one_pair_of_a_100_by_100_panel():
    A, B = (0.7 * np.eye(100) + 0.1 * x / np.linalg.norm(x, 2) for x in factors(100, 100))
    results = MatrixAR(draw((A, B), 30, burn=10)).fit(1, trend="n", n_starts=1, tol=1e-4)
    (line,) = results.implied_effects(205, 305).itertuples()
    close(line.coef, results.A[0, 2, 3] * results.B[0, 5, 5])
    # A[2, 3] is a regression on 29 * 100 values whose variance is 1 / (1 - 0.49²).
    assert line.stderr == pytest.approx((0.76 / 2900) ** 0.5, rel=0.35)
    with pytest.warns(ValueWarning, match="at most 12 entries"):
        assert len(results.implied_effects(205)) == 10_000
    with pytest.raises(ValueError, match="response= and source="):
        results.implied_effects()
