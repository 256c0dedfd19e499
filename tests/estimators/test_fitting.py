"""What is done around every method: units, trends and stability."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import (
    METHODS,
    SERIES,
    close,
    draw,
    factors,
    frame,
    radius,
)

from statsmodels_mar import MatrixAR


@pytest.mark.parametrize("method", ["yw", "burg"])
@pytest.mark.parametrize("lags", [1, 2])
@pytest.mark.parametrize("count", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_short_persistent_series_give_causal_fits(method, lags, count):
    stabilized = 0
    for seed in range(count):
        results = MatrixAR(draw(factors(3, 3, 0.98, seed), 40, seed)).fit(lags, method)
        companion = np.vstack([np.hstack(list(results.coefs)), np.eye(9 * lags)[: 9 * lags - 9]])
        assert radius(companion) < 1
        stabilized += results.stabilized
    print(f"\nFIGURE stabilized, of {count}; {method}, {lags}: {stabilized}")


def test_stabilizing_scales_every_eigenvalue():
    model = MatrixAR(draw((np.eye(2), 1.05 * np.eye(3)), 60, burn=0))
    raw, pulled = model.fit(2), model.fit(2, enforce_stationarity=True)
    assert (raw.stabilized, raw.is_stable(), pulled.stabilized) == (False, False, True)
    close(np.abs(pulled.roots), np.abs(raw.roots) * raw.spectral_radius / 0.999)
    assert "stabilized" in str(pulled.summary())
    assert "not stationary" in str(raw.summary())


@pytest.mark.parametrize("method", METHODS)
def test_standardized_fit_follows_the_units(method):
    rows, columns = np.array([1e-6, 1, 1e6]), np.array([1e4, 1, 1e-8, 3])
    units = np.outer(rows, columns)
    plain, scaled = (
        MatrixAR(x).fit(2, method, standardize=True) for x in (SERIES + 1, (SERIES + 1) * units)
    )
    close(scaled.coefs / units.reshape(-1, 1) * units.ravel(), plain.coefs, 1e-6)
    for ours, wanted in zip(scaled.forecast_interval(3), plain.forecast_interval(3), strict=True):
        close(ours / units, wanted, 1e-6)
    close(scaled.tvalues[-12:], plain.tvalues[-12:], 1e-4)
    assert scaled.test_whiteness().pvalue == pytest.approx(plain.test_whiteness().pvalue, abs=1e-5)


def test_unequal_scales_warn_unless_they_cannot_matter():
    x = SERIES * np.array([1e12, 1, 1, 1])
    with pytest.warns(ValueWarning, match="standardize=True"):
        MatrixAR(x).fit(1)
    close(MatrixAR(x).fit(1, "mle").A, MatrixAR(SERIES).fit(1, "mle").A, 1e-6)
    close(
        MatrixAR(x[:, :1]).fit(1).forecast(2)[..., 1:],
        MatrixAR(SERIES[:, :1]).fit(1).forecast(2)[..., 1:],
    )


@pytest.mark.parametrize("method", METHODS)
def test_large_means_and_trends_lose_no_accuracy(method, either_form):
    trend = 1e9 + 1e4 * np.arange(240)[:, None, None] * np.arange(12).reshape(3, 4)
    shifted, plain = (MatrixAR(x).fit(1, method, trend="ct") for x in (SERIES + trend, SERIES))
    close(shifted.coefs, plain.coefs, 1e-5)
    close(shifted.resid, plain.resid, 1e-5)


def test_collinear_rows_are_named():
    x = np.concatenate([SERIES, SERIES[:, :1] + SERIES[:, 2:]], axis=1)
    model = MatrixAR(frame(x, rows=["US", "DE", "FR", "total"]))
    with pytest.warns(ValueWarning, match="rows US, FR, total are collinear"):
        results = model.fit(1)
    fitted = results.fittedvalues
    close(fitted["total"], fitted["US"] + fitted["FR"], 1e-6)
    assert "does not determine" in " ".join(str(results.summary()).split())
    with pytest.raises(ValueError, match=r"linear combinations.*US_gdp"):
        model.fit(1, "proj")
    with pytest.raises(ValueError, match="no maximum"):
        model.fit(1, "mle")
