"""The error covariance of a discounted fit."""

import numpy as np
import pytest
from scipy import optimize
from support import SERIES, close, flat, reloaded

from statsmodels_mar import MatrixAR

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# The errors are three times as large in the first half.
CALMED = np.random.default_rng(0).standard_normal((160, 3, 2))
CALMED[:80] *= 3


def test_the_covariance_is_the_weighted_one_on_its_degrees_of_freedom():
    results = MatrixAR(SERIES[:, :, :2]).fit(1, discount=0.95)
    errors = flat(results.resid)
    w = 0.95 ** np.arange(results.nobs)[::-1]
    c = optimize.brentq(lambda c: (c * w / (1 + c * w)).sum() - results.n_params / 6, 0, 10)
    close(results.sigma_u_mle, errors.T * w @ errors / w.sum())
    close(results.sigma_u, errors.T * w @ errors / (w / (1 + c * w)).sum())
    close(results.aic, np.linalg.slogdet(errors.T @ errors / 239)[1] + 2 * results.n_params / 239)


def test_the_degrees_of_freedom_make_a_weighted_regression_unbiased():
    rng = np.random.default_rng(0)
    fits = [
        MatrixAR(rng.standard_normal((80, 8, 5)), rng.standard_normal((80, 5))).fit(
            0, discount=0.9, covariance="full"
        )
        for _ in range(20)
    ]
    assert np.mean([x.sigma_u.diagonal() for x in fits]) == pytest.approx(1, abs=0.04)
    assert np.mean([x.sigma_u_mle.diagonal() for x in fits]) < 0.8


@pytest.mark.parametrize("missing", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"errors": "t"}, {"method": "mle"}, {"covariance": "shrunk"}], ids=str
)
def test_intervals_follow_the_recent_errors(options, missing):
    x = CALMED.copy()
    if missing:
        x[[30, 100, 150, 159], [0, 1, 2, 0], 1] = np.nan
    results = MatrixAR(x, missing="impute").fit(1, discount=0.92, **options)
    assert 0.8 < np.diff(results.get_forecast(1).conf_int()).mean() / (2 * 1.96) < 1.3
    small = reloaded(results, remove_data=True)
    close(small.forecast_interval(2), results.forecast_interval(2))
    close(small.df_resid, results.df_resid)


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
def test_the_bootstrap_follows_the_recent_errors(cov_type):
    results = MatrixAR(CALMED).fit(1, discount=0.92, cov_type=cov_type)
    assert 0.8 < results.get_forecast(1, method="bootstrap", repl=200).se_mean.mean() < 1.4
    bands = results.irf(0).bands(0, kind="orthogonal", method="bootstrap", repl=50)
    lower, upper = (x.iloc[0, 0] for x in bands)
    assert lower < results.sigma_u[0, 0] ** 0.5 < upper < 2


def test_the_effective_number_of_periods_sets_the_bands_and_the_structure():
    results = MatrixAR(SERIES).fit(1, discount=0.9)
    close(results.irf(0).stderr(True)[0, 0, 0], (results.sigma_u[0, 0] / (2 * 19)) ** 0.5)
    shorter = MatrixAR(SERIES).fit(1, discount=0.8)
    assert (results.covariance, shorter.covariance) == ("full", "separable")
    assert "9 effective observations" in " ".join(str(shorter.summary()).split())
    close(np.kron(shorter.sigma_row, shorter.sigma_col), shorter.sigma_u_mle)


@pytest.mark.parametrize("errors", ["normal", "t"])
def test_one_missing_value_barely_moves_the_likelihood(errors):
    x = CALMED.copy()
    x[100, 0, 0] = np.nan
    options = {"discount": 0.92, "errors": errors, "covariance": "separable"}
    complete, incomplete = (MatrixAR(y, missing="impute").fit(1, **options) for y in (CALMED, x))
    assert incomplete.llf == pytest.approx(complete.llf, 0.01)
