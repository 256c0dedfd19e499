"""What releases 8744eac (0.1.0) and 3f7634d promised: their interfaces, numbers and files."""

import importlib
import json

import interface
import ledger
import numpy as np
import pandas as pd
import program
import pytest
import tour
from corrections import uncorrected
from support import DATA, close

from statsmodels_mar import MatrixARResults

FOLDER = DATA / "release_8744eac"
NUMBERS = json.loads((FOLDER / "numbers.json").read_text())
TOUR = json.loads((DATA / "release_3f7634d" / "numbers.json").read_text())
# The classes that the manual names by their inner modules.
PATHS = {
    "Prediction": "forecasting.prediction",
    "Selection": "selection.criteria",
    "OrderSelection": "selection.criteria",
    "Backtest": "report.backtests",
    "VectorARResults": "results.var",
    "HypothesisTest": "diagnostics.result",
    "MardiaTest": "diagnostics.mardia",
    "Cointegration": "report.cointegration",
    "ImpulseResponses": "report.shocks",
    "VarianceDecomposition": "report.shares",
    "Connectedness": "report.shares",
    "HistoricalDecomposition": "report.contributions",
    "Tables": "_tables",
}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# These hold statistics, p-values and criteria side by side, so each entry has its own scale.
UNLIKE = ("tests", "normality", "criteria", "compare", "compare_var", "backtest")


def breaks(old, new):
    """List the ways in which a call that fitted the `old` signature does not fit the `new`."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    found = []
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            found += [] if kind in [x[1] for x in new] else [f"no {kind}"]
        elif name not in now:
            found.append(f"{name} is gone")
        elif kind in POSITIONAL and now[name][:2] != (place, kind):
            found.append(f"{name} has moved")
        elif default is not None and now[name][2] != default:
            found.append(f"{name} has another default")
    required = [x[0] for x in new if x[2] is None and not x[1].startswith("VAR_")]
    return found + [f"{name} is required" for name in required if name not in [x[0] for x in old]]


def test_the_check_of_signatures_sees_a_break():
    old = interface.signature(lambda a, b=1, *, c=2: 0)
    assert not breaks(old, interface.signature(lambda a, b=1, d=0, *, e=0, c=2: 0))
    for new in (lambda a, d=0, b=1, *, c=2: 0, lambda a, b=2, *, c=2: 0, lambda a, b=1: 0):
        assert breaks(old, interface.signature(new))
    assert breaks(old, interface.signature(lambda a, b=1, *, c=2, d: 0))


@pytest.mark.parametrize("release", ["8744eac", "3f7634d"])
def test_every_public_name_and_signature_remains(release):
    today = interface.describe()
    promised = json.loads((DATA / f"release_{release}" / "interface.json").read_text())
    for owner, members in promised.items():
        assert not set(members) - set(today[owner]), owner
        for name, old in members.items():
            new = today[owner][name]
            assert (old is None) == (new is None), (owner, name)
            assert not breaks(old or [], new or []), (owner, name)


@pytest.fixture(scope="module")
def returned():
    objects = interface.public_objects()
    return objects | {"Tables": objects["Summary"]}


@pytest.mark.parametrize("name", PATHS)
def test_a_documented_path_gives_the_returned_class(name, returned):
    module, imported = f"statsmodels_mar.{PATHS[name]}", {}
    exec(f"from {module} import {name}", imported)
    assert getattr(importlib.import_module(module), name) is imported[name] is type(returned[name])


def agree(case, numbers, tolerance):
    wanted = NUMBERS[case]
    assert list(numbers) == list(wanted)
    for name, value in uncorrected(f"0.1.0 {case}", numbers).items():
        value = np.asarray(value, dtype=float)
        close(value, wanted[name], tolerance)
        if name in UNLIKE:
            np.testing.assert_allclose(value, wanted[name], tolerance, err_msg=name)


def test_the_program_gives_the_same_numbers():
    agree("program", program.run(), 1e-5)
    for name, results in program.fits().items():
        agree(name, program.read(results), 1e-5)


@pytest.mark.parametrize("name", ["mle", "appended", "rank", "terms", "shrunk"])
def test_its_files_open_whole(name):
    results, fresh = MatrixARResults.load(FOLDER / f"{name}.mar"), program.fits()[name]
    agree(name, program.read(results), 1e-7)
    wanted = fresh.model.to_frame()
    if isinstance(wanted.index, pd.DatetimeIndex):
        # A file keeps its dates' unit: microseconds here, where pandas 2 makes nanoseconds.
        wanted.index = wanted.index.as_unit("us")
    assert results.model.to_frame().equals(wanted)
    assert results.names == fresh.names and repr(results) == repr(fresh)


@pytest.mark.parametrize("case", TOUR)
def test_the_tour_gives_the_same_numbers(case):
    today = ledger.record(tour.CASES[case])
    today, released = uncorrected(case, today), uncorrected(case, TOUR[case])
    assert list(today) == list(released)
    found = ledger.differences(today, released, 1e-5)
    if found:
        title = f"{len(found)} members of {case!r} differ (a p-value p is shown as 1 - log p):"
        pytest.fail("\n".join([title, *found]), pytrace=False)


def test_the_whole_tour_is_recorded():
    assert list(tour.CASES) == list(TOUR)


def test_the_check_of_numbers_sees_each_change():
    x = np.sin(np.arange(60.0)).reshape(20, 3)
    old = {"x": pd.DataFrame(x), "statistic": 356.0, "pvalue": 1e-12, "stable": True}

    def changed(**changes):
        entries = [{k: ledger.entry(k, v) for k, v in y.items()} for y in (old | changes, old)]
        return [line.split(":")[0] for line in ledger.differences(*entries, 1e-5)]

    assert not changed(x=old["x"] + 1e-8, statistic=356.0001)
    assert changed(pvalue=1.01e-12, stable=False, more=1.0) == ["pvalue", "stable", "more"]
    for place in range(x.size):
        assert changed(x=old["x"] + 0.01 * np.eye(x.size)[place].reshape(x.shape)) == ["x"]
    for other in (x, old["x"].T, old["x"].add_prefix("a"), old["x"].mask(x == 0), "refused"):
        assert changed(x=other) == ["x"]
