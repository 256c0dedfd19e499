"""The choice of the order, the ranks and the terms."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.var_model import LagOrderResults
from support import SERIES, TRENDS, close, draw, factors

from statsmodels_mar import MatrixAR


def test_a_crowded_order_selection_does_not_reward_a_singular_covariance():
    assert MatrixAR(draw(factors(6, 5), 48)).select_order(4).bic == 1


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
