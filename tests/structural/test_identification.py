"""Orders of shocks, and long-run restrictions."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import SERIES, close, covariance, draw, factors, frame

from statsmodels_mar import MatrixAR

ROWS, COLUMNS = ["FR", "US", "DE"], ["rate", "gdp", "fx", "cpi"]
PAIRS = [(row, column) for row in ROWS for column in COLUMNS]
FLAT = [frame(SERIES).columns.get_loc(x) for x in PAIRS]
MIXED = [5, 0, 11, 3, 8, 1, 2, 10, 4, 9, 7, 6]
LONG = draw(factors(3, 2, 0.5, lean=1.0), 400, sigma=covariance(6, strength=1.0))
STRUCTURES = ["full", "separable"]


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 2},
        {"method": "mle"},
        {"maxlags": [1, 3], "diff": {"gdp": 1}, "seasonal": True, "pattern": ("common", "full")},
    ],
)
@pytest.mark.parametrize("identification", ["cholesky", "long-run"])
def test_an_order_equals_refitting_the_reordered_panel(options, identification):
    data = frame(SERIES)
    results, refit = (MatrixAR(x).fit(tol=1e-11, **options) for x in (data, data[PAIRS]))
    theirs = refit.irf(4, levels=True, identification=identification)
    for order in ((ROWS, COLUMNS), PAIRS):
        rule = {"order": order, "identification": identification}
        ours = results.irf(4, levels=True, **rule)
        close(ours.orth_irfs[:, FLAT][..., FLAT], theirs.orth_irfs, 1e-6)
        close(ours.stderr(True)[:, FLAT][..., FLAT], theirs.stderr(True), 1e-6)
        shares = refit.fevd(4, identification=identification).decomp
        close(results.fevd(4, **rule).decomp[FLAT][..., FLAT], shares, 1e-6)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("identification", ["cholesky", "long-run"])
def test_effects_are_triangular_and_impacts_give_the_covariance(identification, structure):
    results = MatrixAR(SERIES * [1, 1e3, 1e-2, 1]).fit(2, standardize=True, covariance=structure)
    irf = results.irf(0, order=MIXED, identification=identification)
    impact, sigma = irf.orth_irfs[0], results.sigma_u
    spread = np.sqrt(sigma.diagonal())[:, None]
    close(impact @ impact.T / spread / spread.T, sigma / spread / spread.T)
    effects = impact
    if identification == "long-run":
        effects, total = irf.orth_lr_effects, np.linalg.inv(np.eye(12) - results.coefs.sum(axis=0))
        sigma = total @ sigma @ total.T
    order = np.ix_(MIXED, MIXED)
    close((effects / spread)[order], np.linalg.cholesky(sigma[order]) / spread[MIXED])


def test_long_run_errors_equal_the_numerical_delta_method():
    results, order = MatrixAR(LONG).fit([1, 2]), [4, 1, 0, 5, 2, 3]
    cut, size, sigma = results.A.size, results.A.size + results.B.size, results.sigma_u
    lower = np.tril_indices(6)

    def responses(point):
        A, B = point[:cut].reshape(2, 3, 3), point[cut:size].reshape(2, 2, 2)
        first, second, errors = np.kron(A[0], B[0]), np.kron(A[1], B[1]), np.zeros((6, 6))
        errors[lower] = errors[lower[::-1]] = point[size:]
        total, root = np.linalg.inv(np.eye(6) - first - second), np.zeros((6, 6))
        chosen = np.ix_(order, order)
        root[chosen] = np.linalg.cholesky((total @ errors @ total.T)[chosen])
        return np.array([np.eye(6), first, first @ first + second]) @ np.linalg.solve(total, root)

    point = np.concatenate([results.params[:size], sigma[lower]])
    steps = 1e-6 * np.eye(len(point))
    slopes = np.array([(responses(point + x) - responses(point - x)).ravel() for x in steps]) / 2e-6
    i, j = lower
    spread = np.zeros_like(steps)
    spread[:size, :size] = results.cov_params()[:size, :size]
    spread[size:, size:] = sigma[i][:, i] * sigma[j][:, j] + sigma[i][:, j] * sigma[j][:, i]
    spread[size:, size:] /= results.nobs
    irf = results.irf(2, order=order, identification="long-run")
    close(irf.orth_irfs, responses(point))
    close(irf.stderr(True).ravel(), np.sqrt((slopes * (spread @ slopes)).sum(axis=0)), 1e-6)


@pytest.mark.parametrize("cov_type", ["nonrobust", "robust"])
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("identification", ["cholesky", "long-run"])
def test_both_kinds_of_band_follow_the_identification(identification, structure, cov_type):
    sigma = np.kron(covariance(3, 1, 1.0), covariance(2, 2, 1.0))
    x = draw(factors(3, 2, 0.5, lean=1.0), 400, sigma=sigma)
    results = MatrixAR(x).fit(1, covariance=structure, cov_type=cov_type)
    irf = results.irf(40, order=[4, 1, 0, 5, 2, 3], identification=identification)
    at, options = (-1 if identification == "long-run" else 0), {"kind": "orthogonal"}
    widths = []
    for method in ("asymptotic", "bootstrap"):
        lower, upper = irf.bands(1, method=method, cumulative=True, repl=200, **options)
        # Series 4 comes before the shock, so the restriction holds in every draw.
        assert max(abs(lower.iloc[at, 4]), abs(upper.iloc[at, 4])) < 1e-6
        widths.append((upper - lower).iloc[1])
    np.testing.assert_allclose(*widths, rtol=0.35)


def test_a_reordered_bootstrap_equals_that_of_the_reordered_panel():
    data, options = frame(SERIES), {"kind": "orthogonal", "method": "bootstrap", "repl": 20}
    ours = MatrixAR(data).fit(1).irf(0, order=PAIRS).bands("DE_gdp", PAIRS, **options)
    theirs = MatrixAR(data[PAIRS]).fit(1).irf(0).bands("DE_gdp", **options)
    close(ours, theirs, 1e-5)


def test_shares_are_summed_by_row_or_column():
    results = MatrixAR(frame(SERIES)).fit(1)
    shares = results.fevd(5, order=(None, COLUMNS))
    each = shares.frame(("DE", "cpi"))
    for level, by in enumerate(["row", "column"]):
        wanted = each.T.groupby(level=level, sort=False).sum().T
        close(shares.frame(("DE", "cpi"), by=by), wanted)
        assert list(shares.frame(0, by)) == list(wanted)
        line = next(x for x in str(shares.summary(by)).splitlines() if x.startswith("DE_cpi"))
        printed = np.array(line.split()[1:], dtype=float)
        np.testing.assert_allclose(printed, 100 * wanted.iloc[-1], rtol=0, atol=0.05)
        (axes,) = shares.plot(by, rows="DE", columns="cpi").axes
        close([x.get_data().values for x in axes.patches], 100 * wanted.cumsum(axis=1).T)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": (ROWS[:2], None)}, "each row once.*omits 'DE'"),
        ({"order": (ROWS, [*COLUMNS, "fx"])}, "each column once.*repeats 'fx'"),
        ({"order": PAIRS[:-1] + PAIRS[:1]}, "omits 'DE_cpi' and repeats 'FR_rate'"),
        ({"order": []}, "omits"),
        ({"order": ROWS}, "no series 'FR'"),
        ({"order": "US"}, "pair .rows, columns."),
        ({"order": (set(ROWS), None)}, "set has no order"),
        ({"identification": "sign"}, '"cholesky", "long-run"'),
    ],
)
def test_bad_rules_are_refused(options, words):
    results = MatrixAR(frame(SERIES)).fit(1)
    for member in (results.irf, results.fevd, results.historical_decomposition):
        with pytest.raises(ValueError, match=words):
            member(**options)


def test_a_rule_is_never_ignored_in_silence():
    results = MatrixAR(frame(SERIES)).fit(1)
    with pytest.warns(ValueWarning, match='kind="orthogonal"'):
        results.irf(order=PAIRS).response(0)
    with pytest.raises(ValueError, match="Generalized shocks have no order"):
        results.fevd(kind="generalized", identification="long-run")
    explosive = MatrixAR(draw((1.05 * np.eye(3), np.eye(2)), 90, burn=5)).fit(1)
    with pytest.raises(ValueError, match="unit root.*diff=1"):
        explosive.irf(identification="long-run")
