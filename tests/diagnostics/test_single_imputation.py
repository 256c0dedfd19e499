"""The simulated residuals on which the tests run when values are missing."""

import numpy as np
from support import close, covariance, draw, factors

from statsmodels_mar import MatrixAR

COMPLETE = draw(factors(3, 2, 0.6), 60, sigma=covariance(6, strength=1.0)) * [1, 10]
GAPS = np.where(np.random.default_rng(0).random(COMPLETE.shape) < 0.2, np.nan, COMPLETE)
GAPS[0] = COMPLETE[0]


def test_draws_have_the_conditional_mean_and_variance():
    conditional = MatrixAR(GAPS, missing="impute").fit(1)._fit.residuals.expected.conditional
    rng = np.random.default_rng(0)
    draws = np.array([conditional.draw(rng) for _ in range(300)])
    missing = np.isnan(GAPS)
    scores = (draws - conditional.mean)[:, missing] / conditional.variances[missing] ** 0.5
    assert abs(scores.mean()) < 0.03 and abs(scores.var() - 1) < 0.05
    close(draws[0][~missing], GAPS[~missing])


def test_the_draw_is_named_and_does_not_depend_on_cov_type():
    model = MatrixAR(GAPS, missing="impute")
    plain, robust = (model.fit(1, cov_type=x).test_normality() for x in ("nonrobust", "robust"))
    assert plain == robust and "simulated residuals" in plain.notes[0]


def test_reversibility_is_not_reliable_on_draws_from_an_irreversible_fit():
    test = MatrixAR(GAPS, missing="impute").fit(1).test_reversibility()
    assert not test.reliable and "a stretch without them" in test.notes[-1]
