"""Fitting panels with missing values."""

import numpy as np
import pandas as pd
import pytest
from cointegrated import one_relation
from kalman import smooth
from shocks import design, volatile, with_2020
from statsmodels.tools.sm_exceptions import ConvergenceWarning, ValueWarning
from support import SERIES, close, covariance, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR

PAIR = design("near-diagonal", 3, 2, 0.7)


def punched(x, share=0.2, first=0):
    x = x.copy()
    x[first:][np.random.default_rng(0).random(x[first:].shape) < share] = np.nan
    return x


@pytest.mark.parametrize("method", ["lse", "mle", "yw", "burg"])
def test_without_missing_values_it_is_the_complete_fit(method):
    ours, plain = (MatrixAR(SERIES, missing=x).fit(2, method) for x in ("impute", "raise"))
    assert str(ours.summary()) == str(plain.summary())


def test_mle_maximises_the_likelihood_of_the_observed_cells():
    x = punched(draw(factors(2, 2, lean=1.0), 150) + 1, first=1)
    results = MatrixAR(x, missing="impute").fit(1, "mle", covariance="separable", tol=1e-11)
    best = [
        results.A[0],
        results.B[0],
        results.intercept,
        *np.linalg.cholesky([results.sigma_row, results.sigma_col]),
    ]

    def llf(A, B, constant, left, right):
        return smooth(
            flat(x), np.kron(A, B)[None], constant, np.kron(left @ left.T, right @ right.T)
        )[2]

    close(llf(*best), results.llf)
    for step in 1e-4 * np.eye(20).reshape(20, 5, 2, 2):
        assert abs(llf(*(best + step)) - llf(*(best - step))) / 2e-4 < 0.01


@pytest.mark.parametrize(
    "options", [{}, {"method": "yw"}, {"errors": "t"}, {"pattern": ("common", "full")}]
)
def test_missing_values_neither_inflate_persistence_nor_shrink_the_variance(options):
    x = draw(PAIR, 2000, sigma=covariance(6))
    incomplete, complete = (
        MatrixAR(y, missing="impute").fit(1, **options) for y in (punched(x, 0.3), x)
    )
    assert abs(incomplete.coefs[0].trace() / complete.coefs[0].trace() - 1) < 0.02
    assert abs(incomplete.sigma_u.trace() / complete.sigma_u.trace() - 1) < 0.03


def test_standard_errors_count_what_is_missing():
    x = draw((0.5 * np.eye(3), np.eye(2)), 800)
    late = x.copy()
    late[:600, 2] = np.nan
    incomplete, complete = (MatrixAR(y, missing="impute").fit(1) for y in (late, x))
    ratios = (incomplete.bse / complete.bse)[-6:].reshape(3, 2).mean(axis=1)
    close(ratios, [1, 1, 2], 0.1)
    close(reloaded(incomplete, remove_data=True).cov_params(), incomplete.cov_params())
    text = " ".join(str(incomplete.summary()).split())
    assert "25.0% of the cells are missing, most of all in r2_c0 (75%)" in text
    for test in (
        incomplete.test_whiteness,
        incomplete.test_normality,
        incomplete.test_kronecker,
        incomplete.test_reversibility,
    ):
        assert "simulated residuals" in test().notes[0]


def test_student_errors_weigh_an_outlier_down_among_missing_values():
    x = volatile(PAIR, 300, 0)
    results = MatrixAR(punched(with_2020(x, 200), 0.1), missing="impute").fit(1, errors="t")
    assert results.weights[199:201].max() < 0.05
    assert results.coefs[0].trace() > 0.9 * MatrixAR(x).fit(1).coefs[0].trace()


def test_an_incomplete_period_and_then_its_completion():
    data = frame(SERIES)
    results = MatrixAR(data[:-1], missing="impute").fit(1)
    early = results.append(data[-1:][["US"]])
    nowcast = results.get_forecast(1, given=data[-1:][["US"]])
    close(early.impute().predicted_mean[-1:], nowcast.predicted_mean)
    close(early.impute().se_mean[-1:], nowcast.se_mean)
    pd.testing.assert_frame_equal(
        early.append(data[-1:]).forecast(2), results.append(data[-1:]).forecast(2)
    )
    slim = reloaded(results, remove_data=True).append(data[-1:][["US"]])
    close(slim.forecast_interval(2), early.forecast_interval(2))
    with pytest.raises(ValueError, match="incomplete period"):
        slim.append(SERIES[:1])


def test_a_backtest_scores_observed_cells_and_sees_nothing_later():
    x = punched(np.exp(draw(PAIR, 60).cumsum(axis=0) / 50), 0.1)
    x[57, 0, 0] = np.nan
    options = {"log": True, "diff": 1}
    backtest = MatrixAR(x, missing="impute").backtest({"mar": options}, 56, 2)
    inside = []
    for origin in range(56, 60):
        point, lower, upper = (
            MatrixAR(x[:origin], missing="impute")
            .fit(**options)
            .forecast_interval(min(2, 60 - origin))
        )
        close(backtest.forecasts["mar"].loc[origin - 1], flat(point))
        actual = x[origin : origin + 2]
        inside += ((lower <= actual) & (actual <= upper))[~np.isnan(actual)].tolist()
    scores = backtest.accuracy(metrics=["rmse", "mase", "coverage"])
    close(scores.loc["mar", "rmse"], np.nanmean(backtest.errors["mar"] ** 2) ** 0.5)
    close(scores.loc["mar", "coverage"], np.mean(inside))
    assert len(scores) == 5 and np.isfinite(scores).all(axis=None) and "observed" in str(backtest)


def test_the_order_is_chosen_among_missing_values():
    x = punched(draw([factors(3, 2, 0.5), factors(3, 2, 0.4, seed=1)], 300), 0.1)
    assert MatrixAR(x, missing="impute").fit(3, ic="bic").k_ar == 2


def test_what_cannot_be_fitted_is_named():
    data = frame(punched(SERIES, 0.1))
    model = MatrixAR(data, missing="impute")
    with pytest.raises(
        ValueError, match='"burg" cannot fit a panel with missing values.*"lse", "yw", "mle"'
    ):
        model.fit(1, "burg")
    with pytest.warns(ConvergenceWarning):
        model.fit(1, maxiter=2)
    data.iloc[:-5, 5] = np.nan
    with pytest.raises(ValueError, match="Too few observations of DE_cpi"):
        MatrixAR(data, missing="impute").fit(1, seasonal=True)


def test_the_plot_tells_the_three_kinds_apart():
    results = MatrixAR(frame(punched(SERIES, 0.1)), missing="impute").fit(1)
    given = results.forecast(2)[[("US", "gdp")]] + 1
    (axes,) = results.plot_forecast(3, given=given, rows="US", columns="gdp", history=240).axes
    lines = {line.get_label(): np.isfinite(line.get_ydata()).sum() for line in axes.lines}
    missing = results.model.to_frame()["US", "gdp"].isna().sum()
    assert [lines[x] for x in ("data", "imputed", "given")] == [240 - missing, missing, 2]


def test_a_row_too_short_for_its_effects_is_shrunk_and_says_so():
    x = draw((0.4 * np.eye(20), np.eye(2)), 40, sigma=np.kron(0.5 + 0.5 * np.eye(20), np.eye(2)))
    x[:24, 3] = np.nan
    results = MatrixAR(x, missing="impute").fit(1)
    assert results.converged and results.shrinkage > 0 and results.is_stable()
    assert "too few observations of r3)" in " ".join(str(results.summary()).split())
    with pytest.raises(ValueError, match="without the short rows") as caught:
        results.cov_params()
    assert "shrinkage=0" not in str(caught.value)
    for model, options in (
        (MatrixAR(np.delete(x, 3, axis=1), missing="impute"), {}),
        (results.model, {"pattern": ("common", "full")}),
    ):
        assert np.isfinite(model.fit(1, **options).bse_B).all()


def test_an_array_with_missing_values_is_placed_in_the_seasons_by_its_shared_periods():
    x = SERIES[:100, :, :2] + 5 * np.sin(np.arange(100) * np.pi / 2)[:, None, None]
    x[[1, 50], 0, 0] = np.nan
    results = MatrixAR(x[:90], missing="impute").fit(1, seasonal=True, period=4)
    close(results.apply(x[1:]).forecast(1), results.append(x[90:]).forecast(1))


def test_far_out_cells_widen_a_students_nowcast_by_the_textbook_factor():
    x = draw(PAIR, 150)
    x[::10] *= 4
    results = MatrixAR(x, missing="impute").fit(1, errors="t")
    given, df, sigma = np.full((1, 3, 2), 15.0), results.df_errors, results.sigma_u
    given[0, 0, 0] = np.nan
    known = (given - results.forecast(1)).ravel()[1:]
    distance = known @ np.linalg.solve(results.sigma_u_mle[1:, 1:], known)
    variance = (df - 2 + distance) / (df - 2 + 5) / np.linalg.inv(sigma)[0, 0]
    for nowcast in (results.get_forecast(1, given=given), results.append(given).impute()):
        close(nowcast.se_mean[-1, 0, 0] ** 2, variance, 1e-5)


def test_degrees_of_freedom_outlive_the_data():
    results = MatrixAR(punched(draw(PAIR, 80)), missing="impute").fit(1)
    before = results.df_resid
    results.remove_data()
    assert before < 65 and results.df_resid == pytest.approx(before)


def test_a_model_without_parameters_has_no_standard_errors():
    results = MatrixAR(punched(draw(PAIR, 60)), missing="impute").fit(0, trend="n", diff=1)
    assert results.bse.shape == (0,)


def test_robust_least_squares_points_to_the_likelihood_under_volatility():
    x = draw(PAIR, 160)
    x[40:80] *= 4
    model = MatrixAR(punched(x), missing="impute")
    for method, noted in (("lse", True), ("mle", False)):
        summary = model.fit(1, method, cov_type="robust").summary()
        assert ("unweighted fit" in summary.extra_txt) == noted


def test_a_series_that_starts_late_keeps_its_relation_and_widens_its_errors():
    for seed in range(4):
        x, beta = one_relation(200, seed)
        late = x.copy()
        late[:100, 1] = np.nan
        complete, incomplete = (
            MatrixAR(y, missing="impute").fit(1, "mle", diff=1, coint_rank=(1, 1))
            for y in (x, late)
        )
        close(incomplete.cointegration.beta.ravel(), beta, 0.3)
        assert incomplete.cointegration.stderr_beta.sum() > complete.cointegration.stderr_beta.sum()


def test_intervals_from_imputed_lags_warn():
    x = draw(PAIR, 80)
    x[20, 0, 0] = np.nan
    results = MatrixAR(x, missing="impute").fit(1)
    assert np.isfinite(results.get_prediction(22, 82).se_mean).all()
    assert np.isfinite(results.get_prediction(1, 20).se_mean).all()
    with pytest.warns(ValueWarning, match="start from imputed cells"):
        results.get_prediction(21, 21).conf_int()


def test_mase_passes_over_origins_before_a_row_began():
    x = draw(PAIR, 40)
    x[:26, 1] = np.nan
    with pytest.warns(ValueWarning):
        backtest = MatrixAR(x, missing="impute").backtest(
            {"own": {"pattern": ("identity", "diagonal")}}, start=25, benchmarks=[]
        )
    assert np.isfinite(backtest.accuracy(metrics=["mase"])["mase"]).all()
