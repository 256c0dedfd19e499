"""Which fixed point EM reaches, how fast, and in how much memory."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from support import close, draw, factors

from statsmodels_mar import MatrixAR, set_memory_limit
from statsmodels_mar.estimators.missing import em, m_step

POOLED = {"pattern": ("common", "full")}
COINTEGRATED = {"diff": 1, "trend": "ct", "seasonal": True, "period": 4, "coint_rank": (1, 1)}


def fit(x, *args, **options):
    return MatrixAR(x, missing="impute").fit(*args, **options)


def related(seed):
    """Return random walks with one relation, whose longest complete run is too short to show it."""
    e = np.random.default_rng(seed).standard_normal((90, 3, 2))
    y = e.cumsum(axis=0)
    y[:, 0, 0] = y[:, 1, 0] + e[:, 0, 0]
    y[:9, 1] = y[[20, 40, 55, 63], [0, 1, 2, 0], [0, 1, 0, 1]] = np.nan
    return y


def tall(rows, length, share, seed=0):
    """Return a pooled panel whose errors have two strong factors, less a `share` of its cells."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((length, rows, 3))
    x += np.tensordot(rng.standard_normal((length, 2)), rng.standard_normal((2, rows, 3)), 1)
    for t in range(1, length):
        x[t] += x[t - 1] @ np.array([[0.5, 0.2, 0.0], [-0.1, 0.4, 0.1], [0.1, 0.0, 0.3]])
    x[rng.random(x.shape) < share] = np.nan
    return x


@pytest.mark.parametrize("seed", [21, 7])
def test_cointegration_finds_its_relation_in_either_order_of_rows(seed):
    y = related(seed)
    ours, reversed_rows = (fit(x, 1, **COINTEGRATED) for x in (y, y[:, ::-1]))
    assert ours.converged and reversed_rows.converged
    assert ours.llf == pytest.approx(reversed_rows.llf, abs=0.05)
    beta = ours.cointegration.beta.ravel()
    close(beta / beta[0], [1, 0, -1, 0, 0, 0], 0.2)


def test_more_starts_give_a_likelier_fit():
    options = COINTEGRATED | {"covariance": "separable"}
    gains = [
        fit(y, 1, **options, n_starts=64).llf - fit(y, 1, **options, n_starts=1).llf
        for y in (related(21), related(7))
    ]
    assert min(gains) > -0.05 and max(gains) > 1


def test_em_leaves_a_saddle_point():
    assert fit(related(4), 1, **COINTEGRATED, maxiter=100).converged


@pytest.mark.parametrize("lags", [1, 2])
def test_the_likelihood_never_falls_in_accepted_steps(lags, monkeypatch):
    accepted = []
    tried = []
    call = m_step.EMMap.__call__
    guess = em.Extrapolation.guess

    def recording_call(self, start):
        tried.append(self.expectation(start).llf)
        return call(self, start)

    def recording_guess(self, start, image):
        accepted.append(tried[-1])
        return guess(self, start, image)

    monkeypatch.setattr(m_step.EMMap, "__call__", recording_call)
    monkeypatch.setattr(em.Extrapolation, "guess", recording_guess)
    x = draw(factors(3, 2), 60).cumsum(axis=0)
    x[np.random.default_rng(0).random(x.shape) < 0.35] = np.nan
    results = fit(x, lags, "mle", covariance="separable")
    assert results.converged and np.diff(tried).min() < 0
    assert np.diff([*tried[:2], *accepted, results.llf]).min() >= 0


@pytest.mark.parametrize("options", [{}, {"errors": "t"}, {"diff": 1, "method": "mle"}])
def test_dual_steps_reach_the_fixed_point_of_plain_em_sooner(options, monkeypatch):
    x = tall(12, 14, 0.06)
    x = np.where(np.isnan(x), np.nan, np.nancumsum(x, axis=0)) if "diff" in options else x
    ours = fit(x, 1, **POOLED, **options, tol=1e-11)
    monkeypatch.setattr(m_step.EMMap, "_takes_dual_steps", False)
    plain = fit(x, 1, **POOLED, **options, tol=1e-11)
    assert ours.converged and ours.n_iter < plain.n_iter
    close(ours.coefs, plain.coefs, 1e-4)
    close(ours.sigma_u, plain.sigma_u, 1e-4)


def test_a_short_unbalanced_panel_of_many_rows_converges():
    x = tall(50, 9, 0.0).cumsum(axis=0)
    x[0, :20] = x[-1, 15:40] = np.nan
    assert fit(x, 1, pattern=("identity", "full"), maxiter=60).converged


def requests():
    scattered = tall(40, 30, 0.05)
    ragged = tall(80, 20, 0.0)
    ragged[-1, :2] = np.nan
    few = {"maxiter": 5, "tol": 1e-14, **POOLED}
    plain = fit(tall(30, 30, 0.0), 1, **POOLED)
    given = np.where(np.arange(30)[:, None] < 2, np.ones((12, 30, 3)), np.nan)
    return {
        "scattered": partial(fit, scattered, 1, **few),
        "lags": partial(fit, scattered[:, :20], 3, diff=1, **few),
        "separable": partial(fit, scattered, 1, covariance="separable", **few),
        "ragged edge": partial(fit, ragged, 1, **few),
        "most of a long sample": partial(fit, tall(6, 200, 0.4), 4, **few),
        "conditional forecast": lambda: plain.get_forecast(12, given=given).se_mean,
    }


def peak_megabytes(job):
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.filterwarnings("ignore")
def test_a_request_is_refused_before_the_work_if_it_would_need_twice_the_limit():
    for name, request in requests().items():
        needed = peak_megabytes(request)

        def refused(request=request):
            with pytest.raises(MemoryError, match="set_memory_limit"):
                request()

        limit = set_memory_limit(needed / 2)
        try:
            assert peak_megabytes(refused) < needed / 5, name
            set_memory_limit(2 * needed)
            request()
        finally:
            set_memory_limit(limit)


def test_a_tall_panel_with_scattered_gaps_is_refused_by_default():
    with pytest.raises(MemoryError, match="5,100 series with 15,... missing values"):
        fit(tall(1700, 60, 0.05), 1, **POOLED)


def test_fit_auto_is_refused_before_it_validates(monkeypatch):
    monkeypatch.setattr("statsmodels_mar.automatic.combination._try", None)
    with pytest.raises(MemoryError, match="5,100 series"):
        MatrixAR(tall(1700, 60, 0.05), missing="impute").fit_auto()


def test_fit_auto_names_the_members_that_would_not_fit():
    data = tall(8, 60, 0.1) + 3 * np.tile([1, -1, 2, -2, 0, 0], 10)[:, None, None]
    limit = set_memory_limit(1.5)
    try:
        with pytest.warns(UserWarning, match="leaves out the member.*set_memory_limit"):
            assert np.isfinite(MatrixAR(data, missing="impute").fit_auto(1).forecast()).all()
    finally:
        set_memory_limit(limit)
