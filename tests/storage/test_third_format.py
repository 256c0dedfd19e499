"""Files of format 3 open, and give what they gave when they were written."""

import json

import numpy as np
import pytest
from support import DATA, SERIES, close, frame

from statsmodels_mar import MatrixAR, MatrixARResults

X = SERIES[:40, :, :2]
DUMMY = np.eye(40)[:, [25]]


def fits():
    """Return results that between them use all that version 3 added."""
    late = X.copy()
    late[:8, 2] = np.nan
    blank = np.concatenate([SERIES[:60, :, :2], np.full((2, 3, 2), np.nan)])
    blank[30] *= 6
    settings = {"scheme": "block", "repl": 15, "rng": 7}
    return {
        "bootstrap": MatrixAR(frame(X)).fit(1, cov_type="bootstrap", cov_kwds=settings),
        "dummy": MatrixAR(X, DUMMY).fit(1, "mle", cov_type="robust"),
        "missing": MatrixAR(late, missing="impute").fit(1, cov_type="robust"),
        "blank": MatrixAR(blank, missing="impute").fit(1, errors="t"),
        "plain": MatrixAR(frame(X)["US"]).fit(1),
    }


def read(results):
    exog = np.zeros((2, 1)) if results.model.exog_names else None
    return {
        "params": results.params,
        "bse": results.bse,
        "interval": results.forecast_interval(2, exog=exog),
        "causality": [results.test_causality(0, by="column").pvalue],
    }


@pytest.mark.parametrize("suffix", ["", "_without_data"])
@pytest.mark.parametrize("name", ["bootstrap", "dummy", "missing", "blank", "plain"])
def test_files_of_format_3_still_open(name, suffix):
    results = MatrixARResults.load(DATA / f"format_3_{name}{suffix}.mar")
    wanted = json.loads((DATA / "format_3.json").read_text())[name]
    for key, value in read(results).items():
        close(value, wanted[key], 1e-6)
    assert results.names == wanted["names"]
    assert results.cov_description == wanted["description"]
    assert "Standard errors: " in str(results.summary())


def test_the_stored_fits_are_the_ones_described():
    for name, fresh in fits().items():
        close(MatrixARResults.load(DATA / f"format_3_{name}.mar").coefs, fresh.coefs, 1e-5)


def test_errors_saved_by_an_earlier_release_say_so():
    whole, small = (
        MatrixARResults.load(DATA / f"format_2_holes{x}.mar") for x in ("", "_without_data")
    )
    assert "Harvey" in whole.cov_description and "earlier release" in small.cov_description
