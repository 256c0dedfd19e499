"""Factors within patterns."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import SERIES, close, covariance, draw, factors, flat, frame, reloaded

from statsmodels_mar import MatrixAR

W = np.array([[0, 0.7, 0.3], [0.2, 0, 0.8], [1.0, 0, 0]])
FREE = np.tril(np.ones((4, 4), dtype=bool))
UNITS = np.eye(16).reshape(16, 4, 4)
X = SERIES[:120] * np.array([1.0, 3.0, 0.5])[:, None] + 1
CASES = {
    "pooled": (("identity", "full"), [np.eye(3)], UNITS),
    "common": (("common", "diagonal"), [np.eye(3), np.ones((3, 3)) / 3], UNITS[::5]),
    "network": (([np.eye(3), W], FREE), [np.eye(3), W], UNITS[FREE.ravel()]),
    "columns": (("full", "common"), np.eye(9).reshape(9, 3, 3), [np.eye(4), np.ones((4, 4)) / 4]),
    "masks": (
        (W + np.eye(3) > 0, "identity"),
        np.delete(np.eye(9).reshape(9, 3, 3), 7, 0),
        [np.eye(4)],
    ),
}


@pytest.mark.parametrize("lags", [1, 2])
def test_pooled_rows_give_the_within_estimator(lags):
    x = draw((np.eye(60), factors(3, 3, 0.6)[1] / 2), 16) + np.arange(60)[:, None]
    series = [x[lags - h : 16 - h] - x[lags - h : 16 - h].mean(axis=0) for h in range(lags + 1)]
    y, z = series[0].reshape(-1, 3), np.concatenate(series[1:], axis=2).reshape(-1, 3 * lags)
    within = np.linalg.lstsq(z, y, rcond=None)[0].T
    results = MatrixAR(x).fit(lags, pattern=("identity", "full"))
    close(np.hstack(list(results.coefs[:, :3, :3])), within)
    close(results.A, [np.eye(60) / 60**0.5] * lags)
    assert results.n_params == 9 * lags + 180 and not results.bse_A.any()
    variances = ((y - z @ within.T) ** 2).sum(axis=0) / (len(y) - 60 - 3 * lags)
    classical = np.sqrt(np.outer(variances, np.linalg.inv(z.T @ z).diagonal()))
    assert abs(np.mean(np.hstack(list(results.bse_B)) / 60**0.5 / classical) - 1) < 0.1
    assert "Nickell" in str(results.summary())


def raos_widening(results, rows, columns, theta):
    """Return the map that widens each side by the other's factor, and under a pattern its own."""
    sizes, factors = [], np.ones(2)
    for side, basis in enumerate((rows, columns)):
        d, restricted = len(basis[0]), len(basis) < np.size(basis[0])
        df = 118 * 12 / d - (0 if restricted else d)
        factors *= np.where([restricted, True][:: 1 - 2 * side], rao(df, d), 1.0)
        sizes.append(len(basis))
    widening, variances = np.diag(np.repeat(factors, sizes)), results.sigma_row.diagonal()
    slope = flat(rows) @ (results.A[0] * variances / variances[:, None]).ravel()
    shared = np.outer(theta[len(rows) :], slope) / (slope @ theta[: len(rows)])
    widening[len(rows) :, : len(rows)] = (factors[1] - factors[0]) * shared
    return widening


def rao(df, d):
    return (df * (df - 1) / ((df - d) * (df - d + 1))) ** 0.5


@pytest.mark.parametrize("options", [{}, {"standardize": True}, {"method": "mle"}])
@pytest.mark.parametrize("name", CASES)
def test_the_fit_is_a_minimum_and_has_the_literal_sandwich(name, options, either_form):
    pattern, rows, columns = CASES[name]
    results = MatrixAR(X).fit(1, pattern=pattern, **options)
    y, z = (flat(x - x.mean(axis=0)) for x in (X[1:], X[:-1]))
    weight = np.eye(12)
    if options.get("method"):
        weight = np.linalg.inv(results.sigma_u_mle)
    elif options:
        logs = np.log(X.std(axis=0))
        weight = np.diag(np.exp(-2 * np.add.outer(logs.mean(axis=1), logs.mean(axis=0))).ravel())
    root = np.linalg.cholesky(weight)

    def errors(theta):
        A, B = (
            np.tensordot(theta[: len(rows)], rows, 1),
            np.tensordot(theta[len(rows) :], columns, 1),
        )
        return ((y - z @ np.kron(A, B).T) @ root).ravel()

    sides = zip((rows, columns), (results.A, results.B), strict=True)
    theta = np.concatenate([np.linalg.lstsq(flat(G).T, F.ravel(), rcond=None)[0] for G, F in sides])
    close(errors(theta), (flat(results.resid) @ root).ravel())
    close(theta[len(rows) == 1 :], results.params[:-12])
    best = optimize.least_squares(errors, theta + 0.05, xtol=1e-12, ftol=1e-12)
    assert errors(theta) @ errors(theta) <= 2 * best.cost * (1 + 1e-9)

    slopes = optimize.approx_fprime(theta, errors, 1e-7).reshape(119, 12, -1)
    norm = np.r_[flat(rows) @ results.A.ravel(), np.zeros(len(columns))]
    inverse = np.linalg.inv(np.einsum("tki,tkj->ij", slopes, slopes) + 1e4 * np.outer(norm, norm))
    white = errors(theta).reshape(119, 12)
    scores = np.vstack([np.einsum("tki,tk->ti", slopes[:-h], white[h:]) for h in range(1, 13)])
    wanted = inverse @ np.cov(scores.T, ddof=0) @ inverse * 119**2 / results.df_resid
    if options.get("method"):
        widening = raos_widening(results, rows, columns, theta)
        wanted = widening @ wanted @ widening.T
    first = int(len(rows) == 1)
    close(results.cov_params()[:-12, :-12], wanted[first:, first:], 1e-4)
    entries = np.einsum(
        "je,jl,le->e", flat(columns), wanted[len(rows) :, len(rows) :], flat(columns)
    )
    close(results.bse_B.ravel(), entries**0.5, 1e-4)


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize("shrinkage", [0, 20.0])
def test_patterns_that_restrict_nothing_give_the_plain_fit(method, shrinkage):
    rows = np.random.default_rng(0).standard_normal((9, 3, 3))
    model = MatrixAR(X)
    plain = model.fit(2, method, shrinkage=shrinkage)
    for pattern in [(list(rows), "full"), ("full", list(UNITS))]:
        spanned = model.fit(2, method, shrinkage=shrinkage, pattern=pattern)
        close(spanned.coefs, plain.coefs, 1e-5)
        close(spanned.n_params, plain.n_params, 1e-3)


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_a_name_a_mask_and_a_list_agree_under_shrinkage(method):
    def coefs(rows):
        return (
            MatrixAR(X)
            .fit(1, method, pattern=(rows, "full"), shrinkage=9.0, standardize=True)
            .coefs
        )

    close(coefs("common"), coefs([np.eye(3), np.ones((3, 3))]), 1e-6)
    close(coefs("diagonal"), coefs([np.diag(x) for x in np.eye(3)]), 1e-6)


def test_frames_are_aligned_and_weights_are_named():
    model, rows = MatrixAR(frame(X)), ["US", "DE", "FR"]
    trade = pd.DataFrame(W, rows, rows).iloc[[2, 0, 1], ::-1]
    results = model.fit(1, pattern=([np.eye(3), trade], "diagonal"))
    close(results.coefs, model.fit(1, pattern=([np.eye(3), W], "diagonal")).coefs)
    assert results.params.index[:3].tolist() == ["A1[W1]", "A1[W2]", "B1[gdp,gdp]"]
    text = str(results.summary())
    assert "W2" in text and " 0.000 " not in text.split("Coefficients of")[0]
    assert str(reloaded(results).summary()) == text
    assert reloaded(results, remove_data=True).bse.equals(results.bse)
    assert not model.fit(1, pattern=(trade > 0, "full")).A[0][W == 0].any()
    with pytest.raises(ValueError, match="lacks 'DE' and has no use for 'IT'"):
        model.fit(1, pattern=([trade.rename(index={"DE": "IT"})], "full"))


def test_tests_know_the_pattern():
    B = factors(4, 4, 0.7, lean=1.0)[1] * FREE
    x = frame(
        draw(
            (0.5 * np.eye(3) + 0.3 * W, 0.8 * B / np.abs(B.diagonal()).max()),
            600,
            sigma=covariance(12),
        )
    )
    network, pooled = (
        MatrixAR(x).fit(1, pattern=(rows, "full")) for rows in ([np.eye(3), W], "identity")
    )
    assert network.test_kronecker().df == 144 - 17 and network.test_kronecker().pvalue > 0.01
    assert pooled.test_kronecker().pvalue < 1e-6
    assert network.test_causality("US", "DE").pvalue < 1e-6 < network.test_causality("gdp").pvalue
    wanted = pooled.tvalues["B1[gdp,cpi]"] ** 2
    close(pooled.test_causality("gdp", "cpi").test_statistic, wanted)
    close(pooled.test_causality(("DE", "gdp"), ("DE", "cpi")).test_statistic, wanted)
    with pytest.raises(ValueError, match="fixes all these effects"):
        network.test_causality("FR", "DE")


def test_pooled_rows_have_the_dense_roots():
    results = MatrixAR(X).fit([1, 3], pattern=("common", "full"), standardize=True)
    wanted = np.abs(np.linalg.eigvals(np.vstack([np.hstack(list(results.coefs)), np.eye(24, 36)])))
    close(1 / np.abs(results.roots), np.sort(wanted), 1e-6)
    close(results.spectral_radius, wanted.max())


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("identity", "must be a pair"),
        (("pooled", "full"), "must be one of"),
        ((FREE, "full"), r"\(3, 3\), not bool of shape \(4, 4\)"),
        (([np.eye(3), np.eye(4)], "full"), "different shapes"),
        ((W, "full"), "make it boolean"),
        ((W > 5, "full"), "no free entry"),
        (([np.eye(3), W, 2 * W], "full"), "dependent .number 2, 3"),
        (([np.eye(3), W * np.nan], "full"), "NaN"),
    ],
)
def test_bad_patterns(pattern, message):
    with pytest.raises(ValueError, match=message):
        MatrixAR(X).fit(1, pattern=pattern)


def test_a_panel_too_short_for_a_full_A_is_told_to_pool():
    with pytest.raises(ValueError, match=r'pattern=\("identity", "full"\)'):
        MatrixAR(draw((0.5 * np.eye(51), np.eye(2)), 16)).fit(1)
