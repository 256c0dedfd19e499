"""Known processes and literal formulas, written without the library's own algebra."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parent / "data"
REFERENCE = json.loads((DATA / "simulated_3x4.json").read_text())
SERIES = np.loadtxt(DATA / "simulated_3x4.csv", delimiter=",", skiprows=1).reshape(-1, 3, 4)
RELEASED_METHODS = ["lse", "yw", "burg", "mle", "nuttall-strand", "proj", "proj-yw", "proj-burg"]
METHODS = [*RELEASED_METHODS, "mle-full"]
TRENDS = ["n", "c", "ct", "ctt"]


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def identify(A, B):
    size = np.linalg.norm(A) * np.sign(np.trace(A))
    return A / size, B * size


def factors(m, n, rho=0.8, seed=0, symmetric=False, lean=0.0):
    """Return a random identified pair; `lean` adds a multiple of the identity to A."""
    rng = np.random.default_rng(seed)
    A, B = rng.standard_normal((m, m)) + lean * np.eye(m), rng.standard_normal((n, n))
    if symmetric:
        A, B = A + A.T, B + B.T
    return identify(A * rho / radius(A), B / radius(B))


def covariance(k, seed=0, strength=0.5):
    mix = np.eye(k) + strength * np.random.default_rng(seed).standard_normal((k, k)) / k**0.5
    return mix @ mix.T


def draw(pairs, length, seed=0, sigma=None, forcing=0.0, lags=None, burn=200):
    """Simulate by the model's definition; `pairs` is one (A, B) or a list of them."""
    pairs = [pairs] if isinstance(pairs, tuple) else pairs
    lags = lags or range(1, len(pairs) + 1)
    m, n = len(pairs[0][0]), len(pairs[0][1])
    x = np.random.default_rng(seed).standard_normal((burn + length, m * n))
    x = (x if sigma is None else x @ np.linalg.cholesky(sigma).T).reshape(-1, m, n)
    x[burn:] += forcing
    for t in range(max(lags), len(x)):
        for lag, (A, B) in zip(lags, pairs, strict=True):
            x[t] += A @ x[t - lag] @ B.T
    return x[burn:]


def flat(x):
    return np.asarray(x).reshape(len(x), -1)


def frame(x, index=None, rows=None, columns=None):
    rows = rows or ["US", "DE", "FR", "JP", "GB"][: x.shape[1]]
    columns = columns or ["gdp", "cpi", "rate", "fx", "eq"][: x.shape[2]]
    if index is None:
        index = pd.period_range("1980Q1", periods=len(x), freq="Q", name="quarter")
    series = pd.MultiIndex.from_product([rows, columns], names=["country", "indicator"])
    return pd.DataFrame(flat(x), index, series)


def kron_sum(A, B, lags):
    products = np.array([np.kron(a, b) for a, b in zip(A, B, strict=True)])
    return products.reshape(lags, -1, *products.shape[1:]).sum(axis=1)


def close(actual, wanted, tolerance=1e-8):
    """Compare relative to the largest entry wanted."""
    actual, wanted = np.asarray(actual), np.asarray(wanted)
    assert actual.shape == wanted.shape
    np.testing.assert_allclose(
        actual, wanted, rtol=0, atol=tolerance * np.abs(wanted).max(initial=0)
    )


def within(name, values, low, high):
    values = np.atleast_1d(values)
    print(f"\nFIGURE {name}: {np.round(values, 3).tolist()}")
    assert np.all((low <= values) & (values <= high))


def low_rank(size, rank, rng):
    left, right = (np.linalg.qr(rng.standard_normal((size, rank)))[0] for _ in range(2))
    return left @ np.linalg.qr(left + 0.5 * right)[0].T


def two_terms(m, n):
    rng = np.random.default_rng(3)
    A, B = (
        np.linalg.qr(rng.standard_normal((d * d, 2)) + np.eye(d).reshape(-1, 1) * [1, 0])[0]
        for d in (m, n)
    )
    sizes = np.array([0.45, 0.25]) * (m * n) ** 0.5
    return [identify(A[:, i].reshape(m, m), sizes[i] * B[:, i].reshape(n, n)) for i in (0, 1)]


def reloaded(results, **options):
    buffer = io.BytesIO()
    results.save(buffer, **options)
    return type(results).load(io.BytesIO(buffer.getvalue()))
