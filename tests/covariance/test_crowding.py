"""Many rows for the periods, and a shock common to all series."""

import numpy as np
import pytest
from aims import covers
from statsmodels.tools.sm_exceptions import ValueWarning

from statsmodels_mar import MatrixAR

B = np.array([[0.45, 0.15], [-0.05, 0.35]])
POOLED = ("common", "full")


def panel(length, rows, seed=0, shared=0.0):
    rng = np.random.default_rng(seed)
    x = rng.normal(0, (1 - shared) ** 0.5, (length + 30, rows, 2))
    x += rng.normal(0, shared**0.5, (len(x), 1, 1))
    for t in range(1, len(x)):
        x[t] += x[t - 1] @ B.T
    return x[30:]


def notes(results):
    return " ".join(results.summary().extra_txt.split())


def test_noisy_weights_make_the_likelihood_less_precise_than_least_squares():
    model = MatrixAR(panel(40, 50))
    weighted, plain = (model.fit(1, method, pattern=POOLED) for method in ("mle", "lse"))
    assert (weighted.bse_B > 1.2 * plain.bse_B).all()
    assert "barely determine" in notes(weighted) and "barely determine" not in notes(plain)


@pytest.mark.slow
@pytest.mark.parametrize(("rows", "length"), [(20, 60), (50, 40), (100, 60)])
def test_coverage_of_the_likelihood_with_many_rows(rows, length):
    hits = []
    for seed in range(100):
        results = MatrixAR(panel(length, rows, seed)).fit(1, "mle", trend="n", pattern=POOLED)
        effects = results.implied_effects([0, 1], [0, 1])
        hits.append(np.mean(np.abs(effects["coef"] - B.ravel()) < 1.96 * effects["stderr"]))
    covers(f"mle, pooled; {rows, length}", hits)


def test_noise_in_a_full_factor_is_noted():
    assert "So much of A is noise" in notes(MatrixAR(panel(60, 15)).fit(1))
    assert "So much of A is noise" not in notes(MatrixAR(panel(400, 3)).fit(1))


def test_a_covariance_that_hides_the_common_shock_warns_in_its_spillovers():
    model = MatrixAR(panel(300, 10, shared=0.5))
    results = model.fit(1, "mle", pattern=POOLED)
    assert "common movement" in notes(results)
    for call in (results.connectedness, results.fevd):
        with pytest.warns(ValueWarning, match='common movement.*covariance="full"'):
            call()
    full = model.fit(1, "mle", pattern=POOLED, covariance="full").connectedness(1)
    # Each series' share from the other column is 10 squared correlations, over 1 plus 19 of them.
    assert full.total("column") == pytest.approx(100 * 2.5 / 5.75, abs=3)
    assert "common movement" not in notes(MatrixAR(panel(300, 10)).fit(1, "mle", pattern=POOLED))


def test_asymptotic_bands_about_a_shrunk_impact_warn():
    responses = MatrixAR(panel(300, 3)).fit(1, covariance="shrunk").irf(1)
    with pytest.warns(ValueWarning, match="shrunk covariance.*bootstrap"):
        responses.bands(0, kind="generalized")
