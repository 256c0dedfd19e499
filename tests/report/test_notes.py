"""The summary's notes: worst first, each thing once, and each with what to do."""

import re

import numpy as np
import pytest

from statsmodels_mar import MatrixAR, datasets

LEVELS = datasets.load_pwt(levels=True)
GROWTH = {"log": True, "diff": 1}


def notes(results):
    return re.split(r"\[\d+\] ", " ".join(results.summary().extra_txt.split()))[1:]


def test_the_cause_comes_before_its_symptoms_and_the_reading_last():
    found = notes(MatrixAR(np.log(LEVELS)).fit(1, "mle"))
    assert "integrated" in found[0] and "diff=1" in found[0]
    assert sum("diff=1" in note for note in found) == 1
    assert found[-1].startswith("Standard errors: ")


def test_outliers_and_heteroskedasticity_share_one_call():
    growth = datasets.load_pwt()
    growth.iloc[40] += 40
    (note,) = [x for x in notes(MatrixAR(growth).fit(1, standardize=True)) if 'errors="t"' in x]
    assert "1991" in note and note.strip().endswith('Use errors="t" and cov_type="robust".')


@pytest.mark.parametrize(
    "options",
    [
        {"method": "burg"},
        {"method": "yw", "maxlags": 2},
        {"method": "mle", "maxlags": 0},
        {"shrinkage": 10.0},
        {"errors": "t", "cov_type": "robust", "pattern": ("common", "full")},
        {"standardize": True},
    ],
    ids=str,
)
def test_each_note_ends_with_something_to_call_or_set(options):
    found = notes(MatrixAR(LEVELS).fit(**GROWTH, **options))
    assert len(set(found)) == len(found)
    for note in found:
        last = re.split(r"(?<=\.) (?=[A-Z])", note.strip())[-1]
        assert re.search(r"\w\(|=|n_starts|See weights|^Standard errors: ", last), note
        assert "diff=1" not in note


def test_results_show_their_overview_in_a_notebook():
    html = MatrixAR(LEVELS).fit(1, "mle", **GROWTH)._repr_html_()
    assert "<table" in html and "MAR(1), 7 x 4" in html and "summary()" in html


def test_missing_values_do_not_hide_the_need_for_logarithms():
    unbalanced = LEVELS.copy()
    unbalanced.loc[unbalanced.index[:35], "JPN"] = np.nan
    model = MatrixAR(unbalanced, missing="impute")
    found = notes(model.fit(1, pattern=("identity", "diagonal"), standardize=True))
    (advice,) = [x for x in found if "integrated" in x]
    assert "Use fit(1, log=['gdp', 'capital'], diff=1)" in advice


@pytest.mark.parametrize("missing", ["raise", "impute"])
def test_a_series_with_a_volatile_past_is_named(missing):
    growth = datasets.load_pwt()
    assert not any("calm lasts" in note for note in notes(MatrixAR(growth).fit(1, "mle")))
    growth.loc[growth.index[10:30], ("ITA", "hours")] *= 100
    if missing == "impute":
        growth.iloc[-1, :8] = np.nan
    found = notes(MatrixAR(growth, missing=missing).fit(1, "mle", pattern=("identity", "diagonal")))
    (note,) = [x for x in found if "calm lasts" in x]
    assert note.startswith("Since 2003 the errors of ITA_hours")
