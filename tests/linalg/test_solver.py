"""The bilinear solver, in both of its forms."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from support import (
    SERIES,
    close,
    draw,
    factors,
)

from statsmodels_mar import MatrixAR, datasets


@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle"])
@pytest.mark.parametrize("lags", [1, 2])
def test_forms_agree_with_more_series_than_periods(method, lags, request):
    x = draw(factors(7, 6, lean=2.0), 36) + 10
    options = {"maxlags": lags, "method": method, "trend": "ct", "standardize": True, "n_starts": 1}
    moments = MatrixAR(x).fit(**options)
    request.getfixturevalue("from_data")
    close(MatrixAR(x).fit(**options).coefs, moments.coefs, 1e-5)


def test_no_convergence_warns_and_shows():
    with pytest.warns(ConvergenceWarning, match="maxiter"):
        results = MatrixAR(SERIES).fit(2, maxiter=2)
    assert (results.converged, results.n_iter) == (False, 2)
    assert "did not converge" in str(results.summary())


def plain_alternation(x, lags, B, sweeps=150):
    y, z = x[lags:], np.array([x[lags - i : -i] for i in range(1, lags + 1)])
    y, z = y - y.mean(axis=0), z - z.mean(axis=1, keepdims=True)
    for _ in range(2 * sweeps):
        design = np.einsum("itab,icb->tcia", z, B).reshape(-1, lags * y.shape[1])
        coefs, loss = np.linalg.lstsq(
            design, y.swapaxes(1, 2).reshape(len(design), -1), rcond=None
        )[:2]
        B = coefs.reshape(lags, y.shape[1], -1).swapaxes(1, 2)
        y, z = y.swapaxes(1, 2), z.swapaxes(2, 3)
    return loss.sum()


def test_default_fit_finds_the_best_minimum_of_a_real_panel():
    growth = datasets.load_pwt()
    x, rng = growth.to_numpy().reshape(-1, 7, 4), np.random.default_rng(0)
    losses = [plain_alternation(x, 2, rng.standard_normal((2, 4, 4))) for _ in range(15)]
    results = MatrixAR(growth).fit(2)
    assert max(losses) > 1.005 * min(losses)
    assert (results.resid**2).sum().sum() <= min(losses) * (1 + 1e-9)
    assert "starts disagreed" in str(results.summary())
    assert "starts disagreed" not in str(MatrixAR(SERIES).fit(1).summary())
