"""cov_type="bootstrap", cov_kwds and cov_description."""

import pickle

import numpy as np
import pytest
from joblib import parallel_config
from statsmodels.tools.sm_exceptions import ConvergenceWarning, ValueWarning
from support import METHODS, SERIES, close, draw, factors, frame, reloaded, two_terms

from statsmodels_mar import MatrixAR
from statsmodels_mar.resampling.refits import Refitter

X = draw(factors(3, 2, 0.7, symmetric=True, lean=3.0), 400)


def bootstrapped(x, exog=None, repl=200, scheme="wild", rng=0, **options):
    settings = {"repl": repl, "scheme": scheme, "rng": rng}
    model = MatrixAR(x, exog, missing="impute")
    return model.fit(cov_type="bootstrap", cov_kwds=settings, **options)


def literal_errors(scheme, pool, uniforms):
    if scheme == "wild":
        return pool * np.where(uniforms < 0.5, -1, 1)[:, None]
    if scheme == "residual":
        return pool[(uniforms * len(pool)).astype(int)]
    runs = np.array([pool[t : t + 4] for t in range(len(pool) - 3)])
    chosen = (uniforms[::4] * len(runs)).astype(int)
    return np.concatenate((runs - runs.mean(axis=0))[chosen])[: len(pool)]


@pytest.mark.parametrize("scheme", ["wild", "residual", "block"])
def test_it_is_the_covariance_of_literal_refits(scheme):
    x = SERIES[:60, 0, :3]
    results = bootstrapped(x[:, None], repl=30, scheme=scheme, rng=3)
    pool = results.resid[:, 0] * (59 / 55) ** 0.5
    refits = []
    for seed in np.random.default_rng(3).integers(2**63, size=30):
        y = x.copy()
        y[1:] = literal_errors(scheme, pool, np.random.default_rng(seed).random(59))
        for t in range(1, 60):
            y[t] += results.coefs[0] @ y[t - 1] + results.intercept[0]
        coefs = np.linalg.lstsq(np.c_[y[:-1], np.ones(59)], y[1:], rcond=None)[0]
        refits.append(np.r_[coefs[:3].T.ravel(), coefs[3]])
    close(results.cov_params(), np.cov(refits, rowvar=False), 1e-6)


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in METHODS),
        {"scheme": "residual", "maxlags": 0},
        {"scheme": "block", "pattern": ("common", "full")},
        {"method": "mle", "pattern": ("identity", "diagonal")},
        {"errors": "t"},
        {"discount": 0.995},
    ],
    ids=str,
)
def test_it_agrees_with_the_sandwich_on_a_long_sample(options):
    results = bootstrapped(X, **options)
    plain = MatrixAR(X).fit(**{name: x for name, x in options.items() if name != "scheme"})
    close(results.params, plain.params)
    ratios = results.bse / plain.bse
    assert abs(np.median(ratios) - 1) < 0.1 and np.abs(ratios - 1).max() < 0.3


def test_several_terms_are_matched_to_the_estimates():
    x = draw(two_terms(3, 2), 1500, lags=[1, 1])
    results, plain = bootstrapped(x, terms=2), MatrixAR(x).fit(terms=2)
    assert np.abs(results.bse / plain.bse - 1).max() < 0.3
    covariance = results.cov_params()
    assert np.abs(results.A[0].ravel() @ covariance[:9]).max() < 1e-12


@pytest.mark.parametrize("scheme", ["wild", "residual", "block"])
def test_neither_order_nor_units_move_it(scheme):
    def ratios(x):
        effects = bootstrapped(x, repl=40, scheme=scheme, method="mle").implied_effects()
        return (effects["coef"] / effects["stderr"]).to_numpy().reshape(6, 6)

    x = SERIES[:90, :, :2]
    other = (x * np.outer([1, 1e3, 1e-2], [1, 50]))[:, ::-1, ::-1]
    close(ratios(other)[::-1, ::-1], ratios(x), 0.01)


def test_missing_values_and_a_dummy_for_one_period():
    x = X[:120].copy()
    x[:50, 2] = np.nan
    dummy = np.eye(120)[:, [80]]
    results = bootstrapped(x, dummy, repl=40)
    assert np.abs(results.bse / MatrixAR(x, dummy, missing="impute").fit().bse - 1).max() < 0.45


def test_a_shrunk_fit_has_them_with_a_warning():
    results = bootstrapped(X[:40], shrinkage=30.0)
    with pytest.warns(ValueWarning, match="leave out the bias"):
        assert np.median(results.bse_A / MatrixAR(X[:40]).fit().bse_A) < 0.7
    assert "bias of shrinkage" in results.cov_description
    assert MatrixAR(X).fit(shrinkage=30.0).cov_description.startswith("Withheld")


def test_failed_refits_are_counted(monkeypatch):
    fit = Refitter._fit

    def flaky(self, path):
        if path[-1, 0, 0] > 1:
            raise np.linalg.LinAlgError
        return fit(self, path)

    monkeypatch.setattr(Refitter, "_fit", flaky)
    results = bootstrapped(X, repl=40, scheme="residual", method="yw")
    with pytest.warns(ConvergenceWarning, match=r"(\d+) of 40 bootstrap refits failed") as caught:
        assert np.isfinite(results.bse).all()
    assert f"{str(caught[0].message).split()[0]} failed refits left out" in results.cov_description
    for copy in (reloaded(results, remove_data=True), pickle.loads(pickle.dumps(results))):
        assert copy.cov_description == results.cov_description
    monkeypatch.setattr(Refitter, "_fit", lambda *_: np.linalg.inv(np.zeros((1, 1))))
    with pytest.raises(ValueError, match="40 of 40 bootstrap refits failed"):
        bootstrapped(X, repl=40, method="yw").cov_params()


@pytest.mark.parametrize("rng", [None, 5, np.random.default_rng(1)])
@pytest.mark.parametrize("repl", [10, 30])
def test_the_seed_is_fixed_by_the_fit_and_saved(rng, repl):
    results = bootstrapped(frame(X[:80]), repl=repl, rng=rng)
    for copy in (reloaded(results), reloaded(results, remove_data=True)):
        close(copy.cov_params(), results.cov_params(), 1e-9)
        close(copy.bse, np.sqrt(np.diag(results.cov_params())), 1e-9)
        assert copy.cov_description == results.cov_description
    assert not np.allclose(results.bse, bootstrapped(X[:80], repl=repl).bse)


def test_workers_change_nothing(capsys):
    settings = {"repl": 150, "n_jobs": 2, "progress": True}
    results = MatrixAR(X).fit(cov_type="bootstrap", cov_kwds=settings)
    with parallel_config("threading"):
        np.testing.assert_array_equal(results.bse, bootstrapped(X, repl=150).bse)
    assert "Bootstrap" in capsys.readouterr().err
    assert settings == {"repl": 150, "n_jobs": 2, "progress": True}


@pytest.mark.parametrize(
    ("cov_type", "cov_kwds", "message"),
    [
        ("bootstrap", {"reps": 9}, '"reps".*takes "scheme", "repl", "n_jobs", "progress", "rng"'),
        ("robust", {"repl": 9}, 'takes none; cov_type="bootstrap" takes "scheme"'),
        ("bootstrap", {"scheme": "pairs"}, '"wild", "residual", "block"'),
        ("bootstrap", {"repl": 1}, "repl"),
        ("bootstrap", {"n_jobs": 0}, "n_jobs"),
        ("bootstrap", {"rng": -1}, "rng"),
        ("bootstrap", 500, "must be a dict"),
    ],
)
def test_bad_settings_are_refused_by_fit(cov_type, cov_kwds, message):
    with pytest.raises(ValueError, match=message):
        MatrixAR(X).fit(cov_type=cov_type, cov_kwds=cov_kwds)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, ["Chen, Xiao and Yang", "divisor 396.0"]),
        ({"method": "mle", "cov_type": "robust"}, ["HC3", "A and of B", "Rao"]),
        ({"method": "burg"}, ["Newey-West", "5 lags"]),
        ({"method": "burg", "maxlags": 2}, ["Shao"]),
        ({"pattern": ("common", "full"), "errors": "t"}, ["next 12 residuals", "Student-t"]),
        ({"discount": 0.99}, ["HC3"]),
        ({"cov_type": "bootstrap", "cov_kwds": {"repl": 20}}, ["wild", "20 replications"]),
    ],
)
def test_the_summary_prints_the_description(options, names):
    results = MatrixAR(X).fit(**options)
    assert all(name in results.cov_description for name in names)
    assert results.cov_description in " ".join(str(results.summary()).split())
    assert reloaded(results, remove_data=True).cov_description == results.cov_description
