"""Standard errors and tests of the parameters."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.api import WLS
from statsmodels.stats.sandwich_covariance import S_hac_simple
from support import REFERENCE, SERIES, close, draw, flat, frame, kron_sum

from statsmodels_mar import MatrixAR


def test_reference_standard_errors():
    results = MatrixAR(SERIES).fit(1, trend="n")
    np.testing.assert_allclose(results.bse_A, REFERENCE["lse_p1"]["se_A"], rtol=0.05)
    np.testing.assert_allclose(results.bse_B, REFERENCE["lse_p1"]["se_B"], rtol=0.05)


def raos_widening(results):
    """Return the map that widens A by the columns' factor, and B and the scale by the rows'."""
    of_B, of_A = (
        (df * (df - 1) / ((df - d) * (df - d + 1))) ** 0.5
        for d, df in [(3, 238 * 4 - 2 * 3), (4, 238 * 3 - 2 * 4)]
    )
    widening = np.diag(np.repeat([of_A, of_B], [18, 32]))
    variances = results.sigma_row.diagonal()
    for lag, (A, B) in enumerate(zip(results.A, results.B, strict=True)):
        slope = A * variances / variances[:, None]
        block = np.s_[18 + 16 * lag : 34 + 16 * lag, 9 * lag : 9 + 9 * lag]
        widening[block] = (of_B - of_A) * np.outer(B, slope) / np.vdot(A, slope)
    return widening


@pytest.mark.parametrize("method", ["lse", "mle", "yw", "nuttall-strand", "proj"])
def test_covariance_is_the_literal_sandwich(method):
    results = MatrixAR(SERIES).fit(2, method, trend="n")

    def coefficients(theta):
        A, B = theta[:18].reshape(2, 3, 3), theta[18:].reshape(2, 4, 4)
        return np.hstack(list(kron_sum(A, B, 2))).ravel()

    theta = results.params
    jacobian = np.array([coefficients(theta + step) - coefficients(theta) for step in np.eye(50)]).T
    lagged, errors = np.hstack([flat(SERIES)[1:-1], flat(SERIES)[:-2]]), flat(results.resid)
    moments = lagged.T @ lagged
    variance = np.kron(errors.T @ errors / results.df_resid, np.linalg.inv(moments))
    left = np.linalg.inv(results.sigma_u) if method == "mle" else np.eye(12)
    weight = np.kron(left, {"yw": moments @ moments, "proj": np.eye(24)}.get(method, moments))
    weight /= weight.max()
    norms = np.array([np.where(np.arange(50) // 9 == i, theta, 0) for i in (0, 1)])
    influence = np.linalg.solve(
        jacobian.T @ weight @ jacobian + norms.T @ norms, jacobian.T @ weight
    )
    if method == "mle":
        influence = raos_widening(results) @ influence
    close(results.cov_params(), influence @ variance @ influence.T, 1e-6)


@pytest.mark.parametrize("lags", [1, 2])
def test_burg_errors_match_the_textbook_for_one_series(lags):
    pairs = [(np.eye(1), np.eye(1) * value) for value in (0.5, 0.3)[:lags]]
    results = MatrixAR(draw(pairs, 6000)).fit(lags, "burg")
    last = pairs[-1][1].item()
    np.testing.assert_allclose(results.bse_B.ravel(), ((1 - last**2) / 6000) ** 0.5, rtol=0.15)


@pytest.mark.parametrize(
    "options", [{}, {"rank": (2, 2)}, {"terms": 2}, {"method": "burg"}, {"standardize": True}]
)
def test_covariance_has_one_direction_for_each_free_parameter(options):
    results = MatrixAR(SERIES).fit(1, **options)
    covariance = results.cov_params()
    assert np.linalg.matrix_rank(covariance, 1e-10 * covariance.max()) == results.n_params
    assert np.abs(results.A[0].ravel() @ covariance[:9]).max() < 1e-12
    close(results.bse, np.sqrt(covariance.diagonal()))


def test_labelled_parameters_and_their_tests():
    results = MatrixAR(frame(SERIES)).fit(2)
    name, other = "A2[US,FR]", "B1[fx,gdp]"
    assert results.params[name] == results.A[1, 0, 2] == results.row_effects.loc[(2, "US"), "FR"]
    assert results.bse[other] == results.bse_B[0, 3, 0]
    assert results.params["const[DE,rate]"] == results.intercept[1, 2]
    close(
        results.conf_int(0.1).loc[name],
        stats.norm.interval(0.9, results.params[name], results.bse[name]),
    )
    close(np.ravel(results.t_test(f"{name} = 0").pvalue), [results.pvalues[name]])
    gap = results.params[[name, other]] - [0.1, 0]
    wanted = gap @ np.linalg.solve(results.cov_params().loc[gap.index, gap.index], gap)
    close(results.wald_test(f"{name} = 0.1, {other} = 0").statistic, wanted)
    close(results.wald_test(np.eye(62)[[3]], use_f=True).statistic, results.tvalues.iloc[3] ** 2)
    with pytest.raises(ValueError, match="could not be read"):
        results.t_test("A9[US,FR] = 0")


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
def test_burg_errors_are_newey_and_wests(cov_type):
    x = SERIES[:, 0, 0]
    results = MatrixAR(x[:, None, None]).fit(1, "burg", trend="n", cov_type=cov_type)
    scores = 2 * (x[1:] - results.B.item() * x[:-1]) * x[:-1]
    meat = S_hac_simple(scores[:, None], nlags=4).item() * 239 / 238
    close(results.bse, [meat**0.5 / (x[1:] @ x[1:] + x[:-1] @ x[:-1])])


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
@pytest.mark.parametrize("length", [11, 60])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "mle"},
        {"standardize": True, "terms": 2},
        {"method": "mle", "pattern": ("common", "full")},
    ],
    ids=str,
)
def test_an_effect_alone_has_the_error_that_it_has_among_all(
    options, length, cov_type, monkeypatch
):
    results = MatrixAR(SERIES[:length] * [1, 2, 3, 4]).fit(cov_type=cov_type, **options)
    among = results.implied_effects(5)["stderr"]
    # At 60 x 2 and beyond, a few entries are found without the covariance of all the parameters.
    monkeypatch.setattr("statsmodels_mar.covariance.sandwiches.moderate", lambda _: False)
    monkeypatch.setattr("statsmodels_mar.covariance.inference.Inference.parameters", None)
    close(results.implied_effects(5)["stderr"], among, 1e-4)


def test_a_pattern_pairs_regressors_with_later_residuals():
    x = SERIES[:50]
    results = MatrixAR(x).fit(pattern=("identity", "full"))
    lagged = x[:-1] - x[:-1].mean(axis=0)
    inverse = np.linalg.inv(np.einsum("tia,tib->ab", lagged, lagged))
    pairs = [(t, t + lead) for lead in range(1, 13) for t in range(49 - lead)]
    influence = [(results.resid[u].T @ lagged[t] @ inverse).ravel() for t, u in pairs]
    variances = np.var(influence, axis=0) * 49 * 49 / results.df_resid
    close(results.implied_effects(range(4), range(4))["stderr"], np.sqrt(variances))


def test_robust_errors_take_the_leverage_of_each_side_in_turn():
    x = SERIES[:30, :, :2]
    results = MatrixAR(x).fit(trend="n", cov_type="robust")
    A, B = results.A[0], results.B[0]
    of_A = np.array([np.kron(np.eye(3), B @ lag.T) for lag in x[:-1]])
    of_B = np.einsum("tic,jd->tijdc", A @ x[:-1], np.eye(2)).reshape(29, 6, 4)
    errors = results.resid.reshape(29, 6, 1)
    for D in (of_A, of_B):
        hat = D @ np.linalg.inv(np.einsum("tka,tkb->ab", D, D)) @ D.swapaxes(1, 2)
        errors = np.linalg.solve(np.eye(6) - hat, errors)
    D = np.concatenate([of_A, of_B], axis=2)
    norm = np.r_[A.ravel(), np.zeros(4)]
    bread = np.linalg.inv(np.einsum("tka,tkb->ab", D, D) + np.outer(norm, norm))
    influence = (D.swapaxes(1, 2) @ errors)[..., 0] @ bread
    close(results.cov_params(), influence.T @ influence, 1e-6)


def test_the_weights_of_a_pattern_share_their_leverage_evenly():
    x = SERIES[:12, 0, :, None]
    results = MatrixAR(x).fit(trend="n", pattern=("common", "full"), cov_type="robust")
    lagged = x[:-1, :, 0]
    D = np.stack([lagged, lagged.mean(axis=1, keepdims=True).repeat(4, axis=1)], axis=2)
    scores = np.einsum("tia,ti->ta", D, results.resid[..., 0]) / (1 - 1 / 44)
    own_effect = scores @ np.linalg.inv(np.einsum("tia,tib->ab", D, D)) @ [1, 1 / 4]
    close(results.implied_effects(0, 0)["stderr"], [np.linalg.norm(own_effect)])


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
def test_student_t_errors_have_their_information(cov_type):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((200, 2)) / np.sqrt(rng.chisquare(4, (200, 1)) / 4)
    results = MatrixAR(x[:, None]).fit(1, "mle", errors="t", cov_type=cov_type)
    df, weights = results.df_errors, results.weights
    wls = WLS(x[1:, 0], np.c_[x[:-1], np.ones(199)], weights)
    theirs = wls.fit(cov_type="HC3" if cov_type == "robust" else cov_type)
    flattening = (df + 4) / (df + 2)
    close(
        results.bse[[0, 1, 4]],
        theirs.bse * flattening ** (1 if cov_type == "robust" else 0.5),
        1e-3,
    )


def test_burg_at_two_lags_has_the_variance_of_its_dependent_weights():
    x = SERIES[:80, 0, 0]

    def second_lag(weights):
        y = x * np.sqrt(weights)
        first = 2 * y[1:] @ y[:-1] / (y[1:] @ y[1:] + y[:-1] @ y[:-1])
        ahead, behind = y[2:] - first * y[1:-1], y[:-2] - first * y[1:-1]
        return 2 * ahead @ behind / (ahead @ ahead + behind @ behind)

    rng = np.random.default_rng(0)
    weights = [np.convolve(rng.standard_normal(83), np.full(4, 0.5), "valid") for _ in range(200)]
    changes = [(second_lag(1 + 0.01 * w) - second_lag(1.0)) / 0.01 for w in weights]
    results = MatrixAR(x[:, None, None]).fit(2, "burg", trend="n")
    close(results.bse[1], np.sqrt(np.mean(np.square(changes)) * 78 / 76), 1e-5)
