"""Relabelling, transposing or rescaling a panel does just that to its fit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import METHODS, close, draw, factors

from statsmodels_mar import MatrixAR, datasets


@st.composite
def cases(choose):
    m, n, seed = choose(st.integers(1, 4)), choose(st.integers(1, 4)), choose(st.integers(0, 999))
    options = {
        "maxlags": choose(st.integers(1, 2)),
        "method": choose(st.sampled_from(METHODS)),
        "trend": choose(st.sampled_from(["n", "c", "ct"])),
        "standardize": choose(st.booleans()),
    }
    if options["method"] in ("lse", "mle"):
        options["shrinkage"] = choose(st.sampled_from([0, 0, 5.0, "auto"]))
    return draw(factors(m, n, 0.7, seed), 120, seed, burn=20), options


@settings(max_examples=50)
@given(cases(), st.data())
def test_permuting(case, data):
    x, options = case
    rows, columns = (data.draw(st.permutations(range(size))) for size in x.shape[1:])
    plain, moved = MatrixAR(x).fit(**options), MatrixAR(x[:, rows][:, :, columns]).fit(**options)
    close(moved.A, plain.A[:, rows][:, :, rows], 1e-5)
    close(moved.B, plain.B[:, columns][:, :, columns], 1e-5)


@settings(max_examples=50)
@given(cases())
def test_transposing(case):
    x, options = case
    plain, turned = MatrixAR(x).fit(**options), MatrixAR(x.swapaxes(1, 2)).fit(**options)
    close([np.kron(B, A) for A, B in zip(turned.A, turned.B, strict=True)], plain.coefs, 1e-5)


@settings(max_examples=50)
@given(cases(), st.sampled_from([1e-60, 1e-9, -3.0, 1e12, 1e60]))
def test_changing_units(case, unit):
    x, options = case
    plain, scaled = MatrixAR(x).fit(**options), MatrixAR(unit * x).fit(**options)
    close(scaled.coefs, plain.coefs, 1e-5)
    close(scaled.forecast(2) / unit, plain.forecast(2), 1e-5)


@pytest.mark.parametrize("method", ["lse", "yw", "burg"])
def test_a_panel_with_local_minima(method):
    x = datasets.load_pwt().to_numpy().reshape(-1, 7, 4)
    plain, moved = (
        MatrixAR(x).fit(2, method),
        MatrixAR(100 * x[:, ::-1, ::-1].swapaxes(1, 2)).fit(2, method),
    )
    close(moved.fittedvalues.swapaxes(1, 2)[:, ::-1, ::-1] / 100, plain.fittedvalues, 1e-5)


@settings(max_examples=15)
@given(cases())
def test_a_fit_is_repeatable_and_changes_nothing(case):
    x, options = case
    before, model = x.copy(), MatrixAR(x)
    first = model.fit(**options)
    assert np.array_equal(x, before)
    x[:] = 0
    first.A[:] = 0
    assert np.array_equal(first.resid, model.fit(**options).resid)
    assert np.array_equal(model.endog, before.reshape(120, -1))
