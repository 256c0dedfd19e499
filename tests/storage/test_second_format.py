"""Files of format 2 open, and give what they gave when they were written."""

import json

import pytest
import second_format
from corrections import is_corrected, uncorrected
from support import DATA, close

from statsmodels_mar import AutoResults, MatrixARResults

WANTED = json.loads((DATA / "format_2.json").read_text())
FITS = [name for name in WANTED if name != "combination"]


def opened(name, suffix=""):
    opener = AutoResults if name == "combination" else MatrixARResults
    return opener.load(DATA / f"format_2_{name}{suffix}.mar")


@pytest.mark.parametrize("suffix", ["", "_without_data"])
@pytest.mark.parametrize("name", WANTED)
def test_files_of_format_2_still_open(name, suffix):
    results, wanted = opened(name, suffix), WANTED[name]
    numbers = second_format.read(results)
    assert list(numbers) == list(wanted["numbers"])
    case = f"format_2_{name}{suffix}.mar"
    for key, value in uncorrected(case, numbers).items():
        close(value, wanted["numbers"][key], 1e-7)
    assert numbers["interval"][0].index.astype(str).tolist() == wanted["dates"]
    assert (
        list(results.members if name == "combination" else results.params.index) == wanted["names"]
    )
    assert "gdp" in str(results.summary())
    if name != "combination" and not is_corrected(case, "bse"):
        close(results.bse, wanted["bse"], 1e-6)


@pytest.fixture(scope="module")
def fresh():
    return second_format.fits()


@pytest.mark.parametrize("name", FITS)
def test_their_data_and_options_give_what_the_originals_give(name, fresh):
    results = opened(name)
    close(results.apply(results.model, refit=True).coefs, fresh[name].coefs, 1e-6)


def test_missing_values_keep_their_places_and_their_imputations():
    results, data = opened("holes"), second_format.ragged(second_format.LEVELS)
    assert results.model.to_frame().isna().equals(data.isna())
    close(results.impute().predicted_mean.to_numpy()[data.isna()], WANTED["holes"]["imputed"], 1e-7)


def test_a_file_without_data_takes_new_periods():
    whole, small = opened("pooled"), opened("pooled", "_without_data")
    new = 1.01 * whole.forecast(2)
    close(small.append(new).forecast_interval(2), whole.append(new).forecast_interval(2))
