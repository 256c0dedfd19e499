"""Monte Carlo studies of each covariance estimator, and of its corrections, on short samples.

A test's size is studied as the share of true nulls that it keeps, which is to be 92 to 97% too.
"""

import numpy as np
import pytest
from aims import covers, covers_at_least, report
from shocks import design, volatile
from support import draw

from statsmodels_mar import MatrixAR, datasets

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize("volatility", [None, "common"])
@pytest.mark.parametrize("size", [(4, 3, 200), (7, 3, 68)], ids=str)
@pytest.mark.parametrize("method", ["lse", "mle"])
def test_bootstrap_standard_errors(method, size, volatility):
    pair, hits = design("near-diagonal", *size[:2], 0.7), []
    truth = np.r_[pair[0].ravel(), pair[1].ravel()]
    schemes = ["wild", "block"] + ["residual"] * (volatility is None)
    for seed in range(100):
        model = MatrixAR(volatile(pair, size[2], seed, volatility))
        fits = (
            model.fit(1, method, cov_type="bootstrap", cov_kwds={"scheme": x, "repl": 100})
            for x in schemes
        )
        hits.append(
            [
                np.mean(np.abs(x.params[: len(truth)] - truth) < 1.96 * x.bse[: len(truth)])
                for x in fits
            ]
        )
    covers(f"bootstrap, {', '.join(schemes)}; {method}, {size}, {volatility}", hits)


@pytest.mark.parametrize("options", [{"cov_type": "robust"}, {"discount": 0.98}], ids=str)
def test_a_dummy_for_one_period(options):
    dummy = np.eye(100)[:, [50]]
    data = (np.random.default_rng(seed).standard_normal((100, 3, 2)) for seed in range(300))
    kept = [np.mean(MatrixAR(x, dummy).fit(1, **options).pvalues[-6:] > 0.05) for x in data]
    covers(f"a dummy for one period; {options}", kept)


@pytest.mark.parametrize("side", ["A", "B"])
def test_a_pair_of_series_on_the_g7_panel(side):
    """The truth is the G7 fit, with one factor's entry for US GDP on Canadian employment zeroed."""
    fitted = MatrixAR(datasets.load_pwt().drop(columns="capital", level=1)).fit(1)
    A, B = fitted.A[0], fitted.B[0]
    {"A": A, "B": B}[side][{"A": (0, 6), "B": (1, 0)}[side]] = 0.0
    fits = (MatrixAR(draw((A, B), 69, seed, fitted.sigma_u, burn=50)).fit(1) for seed in range(500))
    kept = [x.test_causality(1, 18, "wald", by="series").pvalue > 0.05 for x in fits]
    covers(f"a pair of series, zero in {side}", kept)


@pytest.mark.parametrize("size", [(4, 3, 200), (7, 3, 68)], ids=str)
def test_joint_robust_tests(size):
    (A, B), kept, flagged = design("near-diagonal", *size[:2], 0.7), [], []
    A[0, 1:] = 0.0
    for seed in range(300):
        results = MatrixAR(volatile((A, B), size[2], seed, "common")).fit(1, cov_type="robust")
        tests = [results.test_causality("r0", kind=kind) for kind in ("f", "wald")]
        kept.append([test.pvalue > 0.05 for test in tests])
        flagged.append(not tests[1].reliable)
    covers(f"joint robust test, F; {size}", np.array(kept)[:, 0])
    report(
        f"joint robust test, Wald, and its share flagged; {size}",
        np.c_[np.array(kept)[:, 1], flagged],
    )
    covers_at_least(f"Wald, kept or flagged; {size}", np.array(kept)[:, 1] | flagged)


@pytest.mark.parametrize("rows", [10, 100])
def test_the_number_of_later_residuals_hardly_matters(rows, monkeypatch):
    B, hits = np.array([[0.45, 0.15], [-0.05, 0.35]]), []
    for seed in range(200):
        model = MatrixAR(draw((np.eye(rows), B), 60, seed, burn=30))
        hits.append([])
        for leads in (3, 12, 57):
            monkeypatch.setattr("statsmodels_mar.covariance.normal_equations.LEADS", leads)
            results = model.fit(1, trend="n", pattern=("identity", "full"))
            effects = results.implied_effects([0, 1], [0, 1])
            hits[-1].append(np.mean(np.abs(effects["coef"] - B.ravel()) < 1.96 * effects["stderr"]))
    covers(f"pooled, with 3, 12 and all later residuals; {rows} rows", hits)


def test_a_full_factor_on_a_short_wide_panel_is_flagged_and_a_pattern_cures_it():
    B, hits = np.array([[0.45, 0.15], [-0.05, 0.35]]), []
    for seed in range(100):
        model = MatrixAR(draw((np.eye(15), B), 60, seed, burn=30))
        full, pooled = (model.fit(1, trend="n", pattern=(x, "full")) for x in ("full", "common"))
        inside = [np.mean(np.abs(x.B[0] - B * 15**0.5) < 1.96 * x.bse_B[0]) for x in (full, pooled)]
        hits.append(
            [*inside, "So much of A is noise" in " ".join(full.summary().extra_txt.split())]
        )
    full, pooled, flagged = np.transpose(hits)
    report("B beside a full A at 15 x 2, T = 60, and its share flagged", np.c_[full, flagged])
    covers_at_least("B, covered or flagged", np.maximum(full, flagged))
    covers("B under a pattern", pooled)
