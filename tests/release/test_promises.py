"""What release 0.1.0 (commit 8744eac) promised: its interface, its numbers and its files."""

import json

import interface
import numpy as np
import pandas as pd
import program
import pytest
from support import DATA, close

from statsmodels_mar import MatrixARResults

FOLDER = DATA / "release_8744eac"
NUMBERS = json.loads((FOLDER / "numbers.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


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


def test_every_public_name_and_signature_remains():
    today = interface.describe()
    for owner, members in json.loads((FOLDER / "interface.json").read_text()).items():
        assert set(members) <= set(today[owner]), owner
        for name, old in members.items():
            new = today[owner][name]
            assert (old is None) == (new is None), (owner, name)
            assert not breaks(old or [], new or []), (owner, name)


def agree(numbers, wanted, tolerance):
    assert list(numbers) == list(wanted)
    for name, value in numbers.items():
        close(np.asarray(value, dtype=float), wanted[name], tolerance)


def test_the_program_gives_the_same_numbers():
    agree(program.run(), NUMBERS["program"], 1e-5)
    for name, results in program.fits().items():
        agree(program.read(results), NUMBERS[name], 1e-5)


@pytest.mark.parametrize("name", ["mle", "appended", "rank", "terms", "shrunk"])
def test_its_files_open_whole(name):
    results, fresh = MatrixARResults.load(FOLDER / f"{name}.mar"), program.fits()[name]
    agree(program.read(results), NUMBERS[name], 1e-7)
    wanted = fresh.model.to_frame()
    if isinstance(wanted.index, pd.DatetimeIndex):
        # A file keeps its dates' unit: microseconds here, where pandas 2 makes nanoseconds.
        wanted.index = wanted.index.as_unit("us")
    assert results.model.to_frame().equals(wanted)
    assert results.names == fresh.names and repr(results) == repr(fresh)
