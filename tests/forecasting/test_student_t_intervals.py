"""Forecasts, imputations and simulations under Student-t errors."""

import numpy as np
import pytest
from support import close, flat, reloaded

from statsmodels_mar import MatrixAR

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
