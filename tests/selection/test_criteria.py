"""The choice of the order, the ranks and the terms."""

import tracemalloc

import numpy as np
import pytest
from orders import of_order
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.var_model import LagOrderResults
from support import SERIES, TRENDS, close, draw, factors

from statsmodels_mar import MatrixAR, datasets


def test_a_crowded_order_selection_does_not_reward_a_singular_covariance():
    selection = MatrixAR(draw(factors(6, 5), 48)).select_order(4)
    assert (selection.bic, selection.covariance) == (1, "separable")
    assert "under 1.5 observations" in " ".join(str(selection).split())


@pytest.mark.parametrize("trend", TRENDS)
def test_order_selection_equals_var_with_one_column(trend):
    x = SERIES[:, :, 1]
    ours, var = MatrixAR(x[:, :, None]).select_order(trend=trend), VAR(x).select_order(trend=trend)
    assert isinstance(ours, LagOrderResults)
    assert ours.selected_orders == var.selected_orders
    for name, values in var.ics.items():
        close(ours.ics[name], values)


@pytest.mark.parametrize("method", ["lse", "yw", "mle"])
def test_the_true_order_is_chosen(method):
    model = MatrixAR(SERIES)
    assert model.select_order(4, method=method).bic == 2
    assert np.array_equal(model.fit(4, method, ic="bic").coefs, model.fit(2, method).coefs)


def test_order_selection_with_more_series_than_periods():
    selection = MatrixAR(draw(factors(10, 10), 60)).select_order(3)
    assert (selection.bic, selection.covariance) == (1, "separable")
    assert "*" in str(selection.summary())


def test_white_noise_chooses_no_lags():
    x = np.random.default_rng(0).standard_normal((200, 3, 2))
    results = MatrixAR(x).fit(3, ic="bic")
    assert results.k_ar == 0
    close(results.forecast(2)[1], x.mean(axis=0))
    close(results.bse, x.std(axis=0, ddof=1).ravel() / 200**0.5)


def test_ranks_and_terms_are_chosen():
    A, B = np.diag([1.0, -0.9, 0, 0]), 0.8 * np.outer([0.6, 0.8, 0], [0, 1, 0])
    assert MatrixAR(draw((A, B), 800)).select_rank().bic == (2, 1)
    pairs = [(np.eye(3), 0.4 * np.eye(2)), (np.eye(3)[[1, 2, 0]], np.array([[0, 0.4], [-0.4, 0]]))]
    assert MatrixAR(draw(pairs, 800, lags=[1, 1])).select_terms().bic == 2


def everyone(choice):
    return dict.fromkeys(["aic", "bic", "hqic", "fpe"], choice)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_no_criterion_takes_redundant_lags(order):
    selection = MatrixAR(draw(of_order(7, 4, order), 162)).select_order()
    assert selection.selected_orders == everyone(order) == selection.table.idxmin().to_dict()
    assert list(selection.table.index) == list(range(6))


def test_lags_that_could_fit_most_noise_are_never_chosen():
    selection = MatrixAR(draw(of_order(10, 2, 0), 20)).select_order(3)
    assert selection.selected_orders == everyone(0)
    assert np.isinf(selection.table.loc[2:]).all(axis=None) and "pure noise" in str(selection)


def test_the_penalty_is_the_usual_one_or_the_floor():
    model = MatrixAR(SERIES)
    results, table = model.fit(2), model.select_order(2, n_starts=4).table
    gain, room = 2 * ((8**0.5 + 15**0.5) ** 2 + 1), 238 * 12 - 12 - 6 - 10
    close(table.loc[2, "aic"], results.aic - 48 / 238 - 12 * np.log(1 - gain / room))
    close(table.loc[2, "bic"], results.bic)
    assert "Wishart-edge" in str(model.select_order(1))


def test_no_criterion_takes_redundant_ranks_or_terms():
    rng = np.random.default_rng(0)
    left, right = (np.linalg.qr(rng.standard_normal((d, 2)))[0] for d in (8, 7))
    model = MatrixAR(draw((left @ left.T, 0.8 * right @ right.T), 300))
    assert model.select_rank((4, 4)).selected_orders == everyone((2, 2))
    assert MatrixAR(draw(factors(7, 4), 162)).select_terms().selected_orders == everyone(1)


def test_selection_holds_one_set_of_residuals():
    x = draw(factors(4, 4), 5000)
    model = MatrixAR(x)
    tracemalloc.start()
    model.select_rank(covariance="separable", n_starts=1, tol=1e-3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * x.nbytes


@pytest.mark.parametrize("method", ["lse", "yw", "mle"])
def test_rough_fits_choose_as_the_full_search_does(method):
    model = MatrixAR(datasets.load_pwt())
    quick, full = (model.select_order(3, method=method, n_starts=count) for count in (None, 64))
    assert quick.selected_orders == full.selected_orders
    assert "n_starts" in str(quick) and "n_starts" not in str(full)
    close(quick.table.loc[quick.bic], full.table.loc[full.bic], 1e-4)


def test_a_close_call_gets_the_full_search(monkeypatch):
    model = MatrixAR(SERIES)
    full = model.select_order(3, n_starts=64).table
    monkeypatch.setattr("statsmodels_mar.selection.scoring._ROUGH_TOL", 0.5)
    assert abs(model.select_order(3).table - full).loc[3, "aic"] > 1e-5
    monkeypatch.setattr("statsmodels_mar.selection.scoring._SLACK", 3.0)
    close(model.select_order(3).table.loc[3], full.loc[3], 1e-6)


def test_an_fpe_beyond_the_range_of_a_float_is_printed_from_its_logarithm():
    x = np.random.default_rng(0).standard_normal((200, 4, 3))
    printed = [
        [line[-1].data.strip(" *") for line in MatrixAR(x * unit).select_order(1).summary()[1:]]
        for unit in (1.0, 1e-50)
    ]
    for plain, tiny in zip(*printed, strict=True):
        digits, exponent = tiny.split("e")
        assert float(digits) * 10.0 ** (int(exponent) + 1200) == pytest.approx(float(plain), 1e-3)


def test_the_order_is_chosen_when_only_the_first_period_is_incomplete():
    """The candidates with fewer lags start later, and so have no missing value."""
    x = SERIES.copy()
    x[0, 0, 0] = np.nan
    chosen = MatrixAR(x, missing="impute").select_order(3, covariance="separable")
    wanted = MatrixAR(SERIES).select_order(3, covariance="separable")
    assert chosen.selected_orders == wanted.selected_orders
    close(chosen.ics["bic"][:3], wanted.ics["bic"][:3], 1e-6)


def test_a_candidate_is_excluded_from_two_thirds_of_the_degrees_of_freedom_on():
    gain = (99**0.5 + 3**0.5) ** 2 + 1
    for length in (15, 16):
        table = MatrixAR(draw(of_order(10, 2, 0), length)).select_order(1).table
        assert np.isinf(table.loc[1, "aic"]) == (length == 15)
        assert (gain > 2 / 3 * ((length - 1) * 20 - 20 - 55 - 3)) == (length == 15)


@pytest.mark.parametrize("trend", TRENDS)
def test_a_relation_counts_for_the_dickey_fuller_bias(trend):
    """A detrended walk ``M S e`` has the score ``e' M S e`` and the information ``|M S e|²``."""
    sums = np.tri(400, k=-1)
    terms = np.vander(np.linspace(-1, 1, 400), TRENDS.index(trend))
    detrended = sums - terms @ np.linalg.pinv(terms) @ sums
    gain = detrended.trace() ** 2 / (detrended**2).sum()
    model = MatrixAR(SERIES[:, :2, :2].cumsum(axis=0))
    selection = model.select_coint_rank(trend=trend)
    results = model.fit(1, trend=trend, diff=1, coint_rank=(2, 1))
    added = (selection.table["bic"][(2, 1)] - results.bic) * results.nobs / np.log(results.nobs)
    assert added == pytest.approx(2 * gain, rel=0.02, abs=0.01)
    assert "Dickey-Fuller" in str(selection)
