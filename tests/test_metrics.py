"""Forecast errors."""

import numpy as np
import pytest
from support import SERIES, frame

from statsmodels_mar import metrics


def test_metrics():
    actual, forecast = np.array([1.0, -2, 0, 4]), np.array([3.0, -1, 0, 4])
    assert metrics.mae(actual, forecast) == 0.75
    assert metrics.rmse(actual, forecast) == pytest.approx(1.25**0.5)
    assert metrics.smape(actual, forecast) == pytest.approx(100 * (1 + 1 / 1.5) / 4)
    data = frame(SERIES)
    shuffled = (data + np.arange(12)).iloc[:-9:-1, ::-1]
    assert metrics.mae(data, shuffled) == pytest.approx(5.5)
    assert metrics.rmse(data, shuffled, axis=0)["DE", "gdp"] == pytest.approx(4)
    for other, words in [
        (data["US"], "columns do not"),
        (data.shift(1, freq=data.index.freq), "periods do not"),
        (data.shift(1), "NaN"),
        (SERIES[1:], "shape"),
    ]:
        with pytest.raises(ValueError, match=words):
            metrics.mae(data, other)
