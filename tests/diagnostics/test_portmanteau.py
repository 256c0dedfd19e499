"""The portmanteau test."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR
from support import SERIES, close, covariance, draw, factors, flat

from statsmodels_mar import MatrixAR, datasets
from statsmodels_mar.diagnostics.portmanteau_moments import _permutation_moments, inefficiency


@pytest.mark.parametrize("adjusted", [False, True])
def test_whiteness_equals_var_with_one_column(adjusted):
    x = SERIES[:, :, 0]
    ours = MatrixAR(x[:, :, None]).fit(2).test_whiteness(8, adjusted=adjusted)
    var = VAR(x).fit(2).test_whiteness(8, adjusted=adjusted)
    for name in ("test_statistic", "pvalue", "crit_value", "df"):
        close(getattr(ours, name), getattr(var, name))


def test_whiteness_finds_a_missing_lag():
    short, right = (MatrixAR(SERIES).fit(lags).test_whiteness() for lags in (1, 2))
    assert (short.conclusion, right.conclusion) == ("reject", "fail to reject")
    assert right.df == 144 * 10 - 2 * 24
    wide = MatrixAR(draw([factors(9, 8, 0.1), (np.eye(9), 0.7 * np.eye(8))], 50))
    assert wide.fit(1).test_whiteness().pvalue < 0.001 < wide.fit(2).test_whiteness().pvalue
    assert "separable" in wide.fit(1).test_whiteness().notes[0]


def test_whiteness_has_caveats_for_shrunk_and_inefficient_fits():
    model = MatrixAR(datasets.load_pwt())  # Its errors are far from equal and uncorrelated.
    assert "efficient" not in " ".join(model.fit(1, "mle").test_whiteness().notes)
    assert model.fit(1, "mle", errors="t", cov_type="robust").test_whiteness().reliable
    for options, words in [({}, "far from efficient"), ({"shrinkage": 3}, "purpose")]:
        test = model.fit(1, **options).test_whiteness()
        assert not test.reliable and words in test.notes[-1]


def literal_statistic(white, weights):
    """Return Q of one sample ``(N, k)``, or of each in a stack of them."""
    return sum(
        weight * ((white[..., h:, :].swapaxes(-1, -2) @ white[..., :-h, :]) ** 2).sum(axis=(-1, -2))
        for h, weight in enumerate(weights, start=1)
    )


def whitened(errors):
    return np.linalg.qr(flat(errors - errors.mean(axis=0)))[0] * len(errors) ** 0.5


def test_the_mean_is_that_over_all_permutations():
    white, weights = whitened(SERIES[:7, 0, :3]), np.array([1 / 6, 1 / 5])
    every = literal_statistic(white[list(permutations(range(7)))], weights)
    means = _permutation_moments(white, ((white @ white.T) ** 2).sum(), weights)[0]
    close(means.sum(), every.mean())


def test_the_variance_is_that_over_random_permutations():
    rng, weights = np.random.default_rng(0), np.full(10, 1 / 60)
    white = rng.standard_normal((60, 20)) * rng.uniform(0.5, 1.5, (60, 1))
    white -= white.mean(axis=0)
    some = literal_statistic(white[rng.random((2000, 60)).argsort()], weights)
    variance = _permutation_moments(white, ((white @ white.T) ** 2).sum(), weights)[1]
    assert variance == pytest.approx(some.var(), rel=0.15)


def test_the_reference_allows_for_estimation_and_for_its_inefficiency():
    x = draw(factors(3, 2, 0.6), 30, sigma=covariance(6, strength=1.0))
    results = MatrixAR(x).fit(1)
    white, weights = whitened(results.resid), np.full(9, 1 / 29)
    root = np.linalg.cholesky(np.linalg.inv(flat(results.resid).T @ flat(results.resid) / 29))
    A, B, lagged = results.A[0], results.B[0], x[:-1] - x[:-1].mean(axis=0)
    slopes = [step.reshape(3, 3) @ lagged @ B.T for step in np.eye(9)]
    slopes += [A @ lagged @ step.reshape(2, 2).T for step in np.eye(4)]
    design = np.array([(flat(slope) @ root).ravel() for slope in slopes]).T
    step = np.linalg.lstsq(design, (flat(results.resid) @ root).ravel(), rcond=1e-10)[0]
    means, variance = _permutation_moments(white, ((white @ white.T) ** 2).sum(), weights)
    mean = means.sum() - 12 * (1 - 18 / (29 * 6)) * means[0] / 36
    variance *= 1 - 12 / (36 * 9)
    efficient = literal_statistic(white, weights) - ((design @ step) ** 2).sum()
    test = results.test_whiteness()
    close(test.pvalue, stats.chi2.sf(2 * mean / variance * efficient, 2 * mean**2 / variance), 1e-6)
    assert "Satterthwaite" in test.notes[0]


def test_the_inefficiency_of_a_wide_panel_is_what_gls_gains():
    sigma = np.kron(covariance(5, strength=1.0), covariance(4, 1, strength=1.0))
    model = MatrixAR(draw(factors(5, 4, 0.6), 36, sigma=sigma))
    plain, efficient = model.fit(1), model.fit(1, "mle")
    separable = plain._fit.residuals.separable[0]
    squares = [(separable.whiten(x.resid) ** 2).sum() for x in (plain, efficient)]
    gain = inefficiency(plain._fit, separable, True)
    assert gain == pytest.approx(squares[0] - squares[1], rel=0.15)


def test_the_robust_pvalue_bootstraps_the_ratio_to_the_mean_over_signs():
    x = draw((0.3 * np.eye(2), np.eye(1)), 40)[:, :, 0]
    x[10:16] *= 3
    var, weights = VAR(x).fit(1), np.full(3, 1 / 39)

    def parts(errors):
        white = whitened(errors)
        squares = (white**2).sum(axis=1)
        mean = sum(squares[h:] @ squares[:-h] for h in (1, 2, 3)) / 39
        return literal_statistic(white, weights), mean

    ratios = []
    for seed in np.random.default_rng(0).integers(2**63, size=100):
        signs = np.where(np.random.default_rng(seed).random((39, 1)) < 0.5, -1, 1)
        path = [x[0]]
        for error in signs * var.resid:
            path.append(var.intercept + var.coefs[0] @ path[-1] + error)
        ratios.append(np.divide(*parts(VAR(np.array(path)).fit(1).resid)))
    scale = 2 * np.mean(ratios) / np.var(ratios, ddof=1)
    wanted = stats.chi2.sf(scale * np.divide(*parts(var.resid)), scale * np.mean(ratios))
    test = MatrixAR(x[:, :, None]).fit(1, cov_type="robust").test_whiteness(3)
    close(test.test_statistic, var.test_whiteness(3).test_statistic)
    close(test.pvalue, wanted, 1e-5)


def test_student_errors_weigh_the_residuals_as_the_fit_does():
    x = SERIES[:80, :, :2].copy()
    x[40] *= 8
    results = MatrixAR(x).fit(1, errors="t")
    white = whitened(results.resid * results.weights[:, None, None] ** 0.5)
    test = results.test_whiteness()
    close(test.test_statistic, literal_statistic(white, np.full(10, 1 / 79)), 1e-4)
    assert "Student-t weights" in test.notes[0]
