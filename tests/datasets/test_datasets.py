"""The bundled panels."""

from contextlib import nullcontext

import numpy as np
import pytest
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from statsmodels_mar import MatrixAR, datasets


@pytest.mark.parametrize("method", ["lse", "yw", "burg", "mle"])
@pytest.mark.parametrize(
    ("load", "year"), [(datasets.load_pwt, 2020), (datasets.load_grunfeld, 1955)]
)
def test_bundled_panels(load, year, method):
    model = MatrixAR(load())
    results = model.fit(1, method)
    assert isinstance(model, TimeSeriesModel)
    assert "Mardia" in str(results.summary())
    assert np.isfinite([results.aic, results.bic, results.hqic, results.fpe]).all()
    assert 0 <= results.test_normality().pvalue <= 1 and str(results.test_normality().summary())
    # Least squares is explosive on the G7's capital, and Grunfeld's 20 years overfit any method.
    doubtful = load is datasets.load_grunfeld or method == "lse"
    with pytest.warns(UserWarning, match="explosive|overfitted") if doubtful else nullcontext():
        assert results.forecast(2).index.tolist() == [year, year + 1]
