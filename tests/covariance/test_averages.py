"""Average effects: the partial traces of the VAR's coefficients."""

import numpy as np
import pytest
from aims import covers, covers_at_least, report
from shocks import design, volatile
from statsmodels.tsa.api import VAR
from support import SERIES, close, frame

from statsmodels_mar import MatrixAR
from statsmodels_mar.fitted.notes.on_standard_errors import short_sample

RING = np.roll(np.eye(3), 1, axis=1)


def partial_traces(coefs, m, n):
    blocks = coefs.reshape(-1, m, n, m, n)
    return {
        "column": np.einsum("liaib->lab", blocks) / m,
        "row": np.einsum("liaja->lij", blocks) / n,
    }


@pytest.mark.parametrize(
    "options",
    [
        {"maxlags": 2},
        {"maxlags": [1, 3], "method": "mle", "cov_type": "robust"},
        {"terms": 2},
        {"method": "burg"},
        {"rank": (2, 2)},
        {"pattern": ("common", "diagonal")},
        {"pattern": ([np.eye(3), RING], "identity"), "maxlags": 2},
        {"diff": 1, "coint_rank": (2, 2)},
        {"maxlags": 0},
    ],
    ids=str,
)
def test_they_average_the_implied_effects(options):
    results = MatrixAR(frame(SERIES)).fit(**options)
    coordinates = results._fit.asymptotics.coordinates

    def averages(vector):
        A, B = (
            x.expand(w) for x, w in zip(coordinates.bases, coordinates.split(vector), strict=True)
        )
        return partial_traces(coordinates.polynomial.like(A, B).dense(), 3, 4)

    steps = 1e-5 * np.eye(coordinates.size)
    implied = partial_traces(results.implied_effects()["coef"].to_numpy(), 3, 4)
    for by in ("column", "row"):
        table = results.average_effects(by)
        assert list(table) == ["lag", "response", "source", "coef", "stderr", "pvalue"]
        close(table["coef"], implied[by].ravel())
        moved = [
            averages(coordinates.vector + x)[by] - averages(coordinates.vector - x)[by]
            for x in steps
        ]
        slopes = np.reshape(moved, (len(steps), len(table))) / 2e-5
        variances = np.diag(slopes.T @ results._fit.asymptotics.covariance @ slopes)
        close(table["stderr"], np.sqrt(variances), 1e-6)


def test_their_labels():
    results = MatrixAR(frame(SERIES)).fit(2)
    line = results.average_effects().set_index(["lag", "response", "source"]).loc[2, "cpi", "fx"]
    close(line["coef"], results.B[1, 1, 3] * results.A[1].trace() / 3)
    assert results.average_effects("row")["source"].tolist()[:3] == ["US", "DE", "FR"]
    with pytest.raises(ValueError, match='"column", "row"'):
        results.average_effects("country")


@pytest.mark.parametrize(("shape", "by"), [((1, 4), "column"), ((4, 1), "row")])
def test_one_row_or_column_gives_the_var(shape, by):
    table = MatrixAR(SERIES[:, 0].reshape(-1, *shape)).fit(2).average_effects(by)
    var = VAR(SERIES[:, 0]).fit(2)
    for name, wanted in {"coef": var.params, "stderr": var.stderr, "pvalue": var.pvalues}.items():
        close(table[name], wanted[1:].reshape(2, 4, 4).swapaxes(1, 2).ravel(), 1e-6)


def test_a_large_panel_gives_a_few_by_the_same_formula(monkeypatch):
    results = MatrixAR(SERIES[:, :, :2]).fit(1, "mle")
    wanted = results.average_effects()["stderr"]
    monkeypatch.setattr("statsmodels_mar.covariance.sandwiches.moderate", lambda _: False)
    monkeypatch.setattr("statsmodels_mar.covariance.inference.Inference.parameters", None)
    close(results.average_effects()["stderr"], wanted, 1e-5)


def test_a_shrunk_fit_has_them_without_errors():
    with pytest.warns(UserWarning, match="NaN.*shrunk"):
        table = MatrixAR(SERIES).fit(1, shrinkage=5).average_effects()
    assert table["coef"].notna().all() and table["stderr"].isna().all()


def test_the_summary_notes_the_bias_of_a_short_persistent_sample():
    x = volatile(design("near-diagonal", 4, 3, 0.8), 400, 0)
    short, long = (" ".join(str(MatrixAR(y).fit(1).summary()).split()) for y in (x[:70], x))
    assert "biased towards zero" in short and "biased towards zero" not in long


@pytest.mark.slow
@pytest.mark.parametrize("length", [600, 70])
@pytest.mark.parametrize("kind", ["dense", "near-diagonal"])
@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle"])
def test_coverage(method, kind, length):
    pair, hits = design(kind, 4, 3, 0.7, symmetric=method == "burg"), []
    truth, flagged = partial_traces(np.kron(*pair), 4, 3), []
    for seed in range(300):
        results = MatrixAR(volatile(pair, length, seed, correlated=method != "burg")).fit(1, method)
        tables = {by: results.average_effects(by) for by in truth}
        hits.append(
            [
                np.mean(abs(x["coef"] - truth[by].ravel()) < 1.96 * x["stderr"])
                for by, x in tables.items()
            ]
        )
        flagged.append(bool(short_sample(results._fit)))
    name = f"average effects by column, by row; {method}, {kind}, {length}"
    if length == 600:
        assert not any(flagged)
        covers(name, hits)
    else:
        report(f"{name}; and the share flagged", np.c_[hits, flagged])
        covers_at_least(f"{name}; covered or flagged", np.maximum(hits, np.c_[flagged]))
