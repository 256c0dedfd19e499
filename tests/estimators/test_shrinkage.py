import numpy as np
import pytest
from scipy.optimize import minimize
from support import SERIES, close, draw, factors

from statsmodels_mar import MatrixAR, datasets


def distance(factor, variance, weight):
    """The documented Q, with its inner minimum found by least squares."""
    d, root = len(factor), np.linalg.cholesky(weight)
    mass = weight.diagonal() * variance

    def residuals(own):
        interactions = root.T @ (factor - np.diag(own)) * np.sqrt((d - 1) * variance)
        return np.r_[interactions.ravel(), np.sqrt(0.1 * mass) * (own - own @ mass / mass.sum())]

    base = residuals(np.zeros(d))
    slopes = np.transpose([residuals(unit) - base for unit in np.eye(d)])
    return np.linalg.lstsq(slopes, -base, rcond=None)[1].item()


def penalized(x, A, B, strength, weights):
    variance = (x[:-1] ** 2).mean(axis=0)
    sides = [variance.mean(axis=i) / variance.mean() ** 0.5 for i in (1, 0)]
    parts = list(zip((A, B), sides, weights, strict=True))
    size = [np.trace(w @ (f * v) @ f.T) / len(f) for f, v, w in parts]
    far = [distance(*part) for part in parts]
    errors = x[1:] - A @ x[:-1] @ B.T
    return (weights[0] @ errors @ weights[1] * errors).sum() + strength * (
        far[0] * size[1] + size[0] * far[1]
    )


X = draw(factors(3, 2, lean=1.0), 40) * [1, 3]


def test_least_squares_minimises_the_documented_objective(either_form):
    results = MatrixAR(X).fit(1, trend="n", shrinkage=8)

    def loss(theta):
        return penalized(
            X, theta[:9].reshape(3, 3), theta[9:].reshape(2, 2), 8, (np.eye(3), np.eye(2))
        )

    best = minimize(loss, np.r_[np.eye(3).ravel(), 0.3 * np.eye(2).ravel()]).x
    close(results.coefs[0], np.kron(best[:9].reshape(3, 3), best[9:].reshape(2, 2)), 1e-4)


def test_likelihood_minimises_the_documented_objective():
    results = MatrixAR(X).fit(1, "mle", trend="n", shrinkage=8)

    def loss(theta):
        A, B, row, column = (
            x.reshape(int(len(x) ** 0.5), -1) for x in np.split(theta, [9, 13, 22])
        )
        weights = row @ row.T, column @ column.T
        return penalized(X, A, B, 8, weights) - 39 * np.linalg.slogdet(np.kron(*weights))[1]

    best = minimize(loss, np.r_[results.params + 0.03, np.eye(3).ravel(), np.eye(2).ravel()]).x
    close(results.coefs[0], np.kron(best[:9].reshape(3, 3), best[9:13].reshape(2, 2)), 1e-4)


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_from_the_plain_fit_to_one_pooled_coefficient(method):
    model = MatrixAR(SERIES)
    plain = model.fit(2, method)
    assert np.array_equal(model.fit(2, method, shrinkage=0).params, plain.params)
    fits = [model.fit(2, method, shrinkage=strength) for strength in (1e-7, 10, 1000, 1e9)]
    close(fits[0].coefs, plain.coefs, 1e-6)
    counts = [fit.n_params - 12 for fit in fits]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] == pytest.approx(48, abs=1e-4)


def test_strong_shrinkage_is_the_pooled_autoregression():
    x = draw((np.eye(4), 0.6 * np.eye(3)), 80)
    results = MatrixAR(x).fit(1, trend="n", shrinkage=1e9)
    close(results.coefs[0], np.eye(12) * (x[1:] * x[:-1]).sum() / (x[:-1] ** 2).sum(), 1e-5)
    assert results.n_params == pytest.approx(1, abs=1e-3)


def test_auto_is_strong_when_short_and_weak_when_long():
    short = MatrixAR(draw((np.eye(12), 0.5 * np.eye(3)), 15)).fit(1, shrinkage="auto")
    assert short.shrinkage >= 100
    assert MatrixAR(SERIES[:6]).fit(1, shrinkage="auto").shrinkage == 300
    model = MatrixAR(draw(factors(4, 3), 1500))
    long = model.fit(1, shrinkage="auto")
    close(long.coefs, model.fit(1).coefs, 0.05)
    assert np.array_equal(long.coefs, model.fit(1, shrinkage=long.shrinkage).coefs)


def test_auto_beats_separate_autoregressions_on_the_bundled_panel():
    models = {"auto": {"shrinkage": "auto", "standardize": True}}
    scores = MatrixAR(datasets.load_pwt()).backtest(models, benchmarks=["ar"]).accuracy()["rmse"]
    assert scores["auto"] < scores["ar"]


def test_inference_is_withheld_with_the_reason():
    results = MatrixAR(SERIES).fit(1, shrinkage=10)
    for request in (
        lambda: results.bse,
        lambda: results.test_causality("r0"),
        lambda: results.irf().bands(0),
    ):
        with pytest.raises(ValueError, match="withheld for a shrunk fit"):
            request()
    text = str(results.summary())
    assert "withheld" in text and "effective" in text and "strength 10" in " ".join(text.split())
