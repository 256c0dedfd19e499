"""Panel VARs saved in format 5 open, and give what they gave."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from short_panels import NAMES, long_frame, simulate, truth
from support import DATA, close

from statsmodels_mar import MatrixARResults, PanelVAR, PanelVARResults

LINES = long_frame(*simulate(truth(), 40, 9, exog=True, time_effects=True))
LINES["size"] = pd.cut(LINES["subsidy"], 3, labels=["low", "mid", "high"])
LINES["debt"] = np.exp(LINES["debt"] / 10)
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")


def fits():
    """Return results that between them use every option."""
    data = LINES.query("year < 2010").drop(index=[3, 50, 130, 131])
    model = PanelVAR.from_long(data, "year", "firm", values=NAMES, exog=["subsidy", "size"])
    gmm = {"transform": "fd", "twostep": True, "instrument_lags": 2, "collapse": True}
    return {
        "corrected": model.fit(
            time_effects=True,
            log=["debt"],
            exog_lags=1,
            cov_type="bootstrap",
            cov_kwds={"repl": 9, "rng": 4},
        ),
        "gmm": model.fit(1, "gmm", **gmm),
        "within": model.fit(
            2, "within", diff={"sales": 1}, cov_type="driscoll-kraay", cov_kwds={"bandwidth": 1}
        ),
        "rootless": PanelVAR(simulate(truth(0.95), 30, 4)[0]).fit(),
    }


def read(results):
    forecast = results.forecast(1, LINES if results.model.exog_names else None)
    parts = {
        "params": results.params,
        "forecast": np.ravel(forecast)[:6],
        "solved": results.converged,
    }
    return parts | ({"bse": results.bse} if results.converged else {})


@pytest.mark.parametrize("name", ["corrected", "gmm", "within", "rootless"])
def test_files_of_format_5_still_open(name):
    results = PanelVARResults.load(DATA / f"format_5_{name}.mar")
    wanted = json.loads((DATA / "format_5.json").read_text())[name]
    assert list(read(results)) == list(wanted)
    for key, value in read(results).items():
        close(np.array(value, dtype=float), wanted[key], 1e-6)


def test_the_stored_fits_are_the_ones_described():
    for name, fresh in fits().items():
        stored = PanelVARResults.load(DATA / f"format_5_{name}.mar")
        close(stored.params, fresh.params, 1e-4)
        assert stored.cov_description == fresh.cov_description


def test_each_class_names_the_one_that_opens_a_file():
    with pytest.raises(ValueError, match=r"PanelVARResults\.load"):
        MatrixARResults.load(DATA / "format_5_gmm.mar")
    with pytest.raises(ValueError, match=r"MatrixARResults\.load"):
        PanelVARResults.load(DATA / "format_1.mar")


@pytest.mark.parametrize("change", [{"lags": 3}, {"twostep": None}, {"method": "other"}])
def test_damaged_options_are_refused(change):
    damaged = io.BytesIO()
    with zipfile.ZipFile(DATA / "format_5_gmm.mar") as old, zipfile.ZipFile(damaged, "w") as new:
        meta = json.loads(old.read("meta.json"))
        meta["panel"]["options"] |= change
        for member in old.namelist():
            new.writestr(member, json.dumps(meta) if member == "meta.json" else old.read(member))
    with pytest.raises(ValueError, match="damaged"):
        PanelVARResults.load(io.BytesIO(damaged.getvalue()))
