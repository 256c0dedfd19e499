"""Forecasts, imputations and simulations under Student-t errors."""

import json

import numpy as np
import pytest
from scipy import integrate, stats
from support import DATA, close, flat, reloaded

from statsmodels_mar import MatrixAR, MatrixARResults
from statsmodels_mar.distributions.student_t import StudentT

pytestmark = pytest.mark.filterwarnings("ignore:sigma_u is too noisy")

RNG = np.random.default_rng(0)
WALK = (RNG.standard_normal((100, 3, 2)) / np.sqrt(RNG.chisquare(3.5, (100, 1, 1)) / 3.5)).cumsum(0)
BLANK = np.full((4, 3, 2), np.nan)
RAGGED = WALK[-1:] + np.reshape([2.0, -1.0, *[np.nan] * 4], (1, 3, 2))


@pytest.fixture(scope="module")
def results():
    return MatrixAR(WALK, missing="impute").fit(1, diff=1, errors="t")


def agree(one, other, periods=np.s_[:]):
    close(one.predicted_mean, other.predicted_mean[periods], 1e-5)
    close(one.se_mean, other.se_mean[periods], 1e-5)
    close(np.diff(one.conf_int(0.2)), np.diff(other.conf_int(0.2))[periods], 1e-5)


@pytest.mark.parametrize("keep_data", [True, False])
@pytest.mark.parametrize("ragged", [False, True])
def test_blank_periods_are_further_steps(results, ragged, keep_data):
    before = results.append(RAGGED) if ragged else results
    after = reloaded(before.append(BLANK), remove_data=not keep_data)
    agree(after.get_forecast(2), before.get_forecast(6), np.s_[4:])


def test_imputed_blank_periods_are_forecasts(results):
    agree(results.get_forecast(4), results.append(BLANK).impute(), np.s_[-4:])


def test_a_ragged_edge_is_a_condition(results):
    given = results.get_forecast(3, given=np.concatenate([RAGGED, BLANK[:2]]))
    agree(results.append(RAGGED).get_forecast(2), given, np.s_[1:])


def test_conditions_after_blank_periods_leave_the_same_errors(results):
    after = results.append(BLANK).get_forecast(1, given=RAGGED)
    direct = results.get_forecast(5, given=np.concatenate([BLANK, RAGGED]))
    close(after.se_mean, direct.se_mean[4:], 1e-5)
    close(np.diff(after.conf_int()), np.diff(direct.conf_int())[4:], 1e-5)


def test_a_ragged_edge_has_the_conditional_t_variance(results):
    df = results.df_errors
    sigma = results.sigma_u_mle
    known = flat(RAGGED - results.forecast(1))[0, :2]
    distance = known @ np.linalg.solve(sigma[:2, :2], known)
    unknown = sigma - sigma[:, :2] @ np.linalg.solve(sigma[:2, :2], sigma[:2])
    unknown *= (df - 2 + distance) / (df - 2 + 2)
    psi = np.eye(6) + results.coefs[0]
    wanted = np.diag(sigma + psi @ unknown @ psi.T) * results.nobs / results.df_resid
    close(results.append(RAGGED).get_forecast(1).se_mean.ravel(), wanted**0.5, 1e-6)


def test_one_step_and_one_ragged_period_have_t_quantiles(results):
    nowcast = results.append(RAGGED).impute()
    for prediction, known in [(results.get_forecast(1), 0), (nowcast, 2)]:
        df = results.df_errors + known
        wanted = stats.t.isf(0.1, df) / stats.t.std(df) * prediction.se_mean[-1]
        close(np.diff(prediction.conf_int(0.2))[-1, ..., 0] / 2, wanted)


@pytest.mark.parametrize("alpha", [0.9, 0.2, 0.05, 1e-3, 1e-5])
@pytest.mark.parametrize("df", [3.0, 4.5, 1000.0])
@pytest.mark.parametrize("normal", [False, True])
def test_the_quantile_of_a_sum_is_that_of_the_convolution(df, alpha, normal):
    """The second term is another t variable, or a normal one."""
    terms = np.array([[1.0]] if normal else [[1.0], [0.5]])
    x = StudentT(df).critical_values_of_sums(alpha, terms, np.array([[1.5]])).item() * 1.5**0.5
    unit = (1 - 2 / df) ** 0.5
    first = stats.t(df, scale=unit)
    second = stats.norm(scale=0.5**0.5) if normal else stats.t(df, scale=0.5**0.5 * unit)
    y = np.sinh(np.linspace(-8, 8, 8001))
    density = np.exp(second.logpdf(y))
    assert 2 * integrate.trapezoid(first.sf(x - y) * density, y) == pytest.approx(alpha, 2e-3)


def test_each_horizon_is_a_sum_of_its_own_terms():
    terms = np.array([0.6, 1.0, 1.7]) ** np.arange(30.0)[:, None]
    totals = terms.cumsum(axis=0)
    together = StudentT(3.0).critical_values_of_sums(0.05, terms, totals)
    for h in (1, 2, 7, 29):
        alone = StudentT(3.0).critical_values_of_sums(0.05, terms[: h + 1], totals[h : h + 1])
        close(together[h], alone[0], 1e-5)


def test_a_long_horizon_covers_the_fitted_models_own_paths(results):
    rng = np.random.default_rng(1)
    df = results.df_errors
    shocks = rng.standard_normal((12, 10000, 6)) @ np.linalg.cholesky(results.sigma_u).T
    shocks *= np.sqrt((df - 2) / rng.chisquare(df, (12, 10000, 1)))
    errors = np.einsum("hab,hsb->sa", results.ma_rep(11).cumsum(axis=0), shocks)
    for alpha in (0.2, 0.05):
        half_width = np.diff(results.get_forecast(12).conf_int(alpha))[-1].ravel() / 2
        assert abs((np.abs(errors) > half_width).mean() - alpha) < 0.01


def test_simulated_errors_have_the_fitted_distribution(results):
    errors = flat(results.apply(results.simulate(3000, rng=0)).resid)
    df = results.df_errors
    squares = (errors @ np.linalg.inv(results.sigma_u) * errors).sum(axis=1)
    assert stats.kstest(squares * df / (df - 2) / 6, stats.f(6, df).cdf).pvalue > 1e-3


def test_a_saved_fit_keeps_its_point_forecasts():
    wanted = json.loads((DATA / "format_2.json").read_text())["weighted"]["numbers"]["interval"]
    close(MatrixARResults.load(DATA / "format_2_weighted.mar").forecast(3), wanted[0], 1e-7)
