"""A file written now has the keys, the values and the arrays that the stored files have."""

import io
import json
import zipfile

import numpy as np
import pytest
import second_format
from support import DATA, SERIES, close, reloaded

from statsmodels_mar import AutoResults, MatrixAR, MatrixARResults
from statsmodels_mar.covariance.parameter_covariance import ParameterCovariance
from statsmodels_mar.covariance.sandwiches import Robust
from statsmodels_mar.covariance.standard_errors import COVARIANCES
from statsmodels_mar.estimators.coefficients import Report
from statsmodels_mar.panel.table import LongLayout
from statsmodels_mar.storage import file_format

NAMES = ["levels", "pooled", "weighted", "holes", "cointegrated", "combination"]


def contents(file):
    """Return the JSON of a saved file, and its arrays by name."""
    with zipfile.ZipFile(file) as archive:
        meta = json.loads(archive.read("meta.json"))
        names = [name for name in archive.namelist() if name != "meta.json"]
        return meta, {name: np.load(io.BytesIO(archive.read(name))) for name in names}


def written(results, **options):
    buffer = io.BytesIO()
    results.save(buffer, **options)
    return contents(buffer)


def as_version_2(value):
    """Leave out of some JSON the keys that later versions added to every covariance."""
    if isinstance(value, list):
        return [as_version_2(x) for x in value]
    if not isinstance(value, dict):
        return value
    kept = {key: as_version_2(x) for key, x in value.items()}
    if "withheld" in kept:
        del kept["description"], kept["excess_error"]
    return kept | {"version": 2} if "version" in kept else kept


def outline(value):
    """Blank what may vary in some JSON: computed numbers, the screens' verdict, and wording."""
    if isinstance(value, dict):
        return {
            key: type(x) if key in ("n_iter", "withheld") else outline(x)
            for key, x in (value | {"unsteady": None} if "unsteady" in value else value).items()
        }
    if isinstance(value, list):
        return [outline(x) for x in value]
    return float if isinstance(value, float) else value


@pytest.mark.parametrize("suffix", ["", "_without_data"])
@pytest.mark.parametrize("name", NAMES)
def test_a_stored_file_is_written_again_as_it_was(name, suffix):
    path = DATA / f"format_2_{name}{suffix}.mar"
    opener = AutoResults if name == "combination" else MatrixARResults
    meta, arrays = written(opener.load(path))
    wanted_meta, wanted_arrays = contents(path)
    assert as_version_2(meta) == wanted_meta
    assert list(arrays) == list(wanted_arrays)
    for key, array in arrays.items():
        np.testing.assert_array_equal(array, wanted_arrays[key])


@pytest.fixture(scope="module")
def fits():
    return second_format.fits()


@pytest.mark.parametrize("suffix", ["", "_without_data"])
@pytest.mark.parametrize("name", NAMES)
def test_a_new_fit_is_written_as_the_stored_one_was(name, suffix, fits):
    meta, arrays = written(fits[name], remove_data=bool(suffix))
    wanted_meta, wanted_arrays = contents(DATA / f"format_2_{name}{suffix}.mar")
    assert outline(as_version_2(meta)) == outline(wanted_meta)
    for key, wanted in wanted_arrays.items():
        assert arrays[key].dtype == wanted.dtype
        # With missing values, version 3 has one dense covariance in place of these parts.
        unused = arrays[key].shape == (0,) and key.endswith(("design.npy", "projections.npy"))
        assert unused or arrays[key].shape == wanted.shape


@pytest.mark.parametrize(
    ("periods", "scale", "stored", "words"),
    [
        (slice(100, 101), 15, "wild", "outliers"),
        (slice(120, None), 2, "volatile", "heteroskedastic"),
    ],
)
def test_violations_keep_their_names_in_the_file(periods, scale, stored, words):
    data = SERIES.copy()
    data[periods] *= scale
    results = MatrixAR(data).fit(2)
    assert written(results, remove_data=True)[0]["estimated"]["unsteady"] == stored
    assert words in " ".join(reloaded(results, remove_data=True)._fit.caveats("tests"))


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (file_format.REPORT, Report),
        (file_format.PARAMETER_COVARIANCE, ParameterCovariance),
        (file_format.LONG_LAYOUT, LongLayout),
    ],
)
def test_every_field_has_a_key(table, kind):
    assert sorted(table.values()) == sorted(kind._fields)


def test_a_new_covariance_estimator_is_saved_like_the_others(monkeypatch):
    monkeypatch.setitem(COVARIANCES, "another", Robust)
    results = MatrixAR(SERIES).fit(1, cov_type="another")
    close(reloaded(results, remove_data=True).bse, results.bse)


def test_a_root_of_the_error_covariance_is_saved_for_a_short_sample():
    results = MatrixAR(SERIES[:10]).fit(1, pattern=("identity", "diagonal"))
    assert written(results, remove_data=True)[1]["cov_errors.npy"].shape == (9, 12)
    close(reloaded(results, remove_data=True).bse, results.bse)
