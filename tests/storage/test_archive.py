"""Saving, loading and pickling."""

import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import DATA, SERIES, close, frame, reloaded

from statsmodels_mar import MatrixAR, MatrixARResults

EXOG = np.cos(np.arange(240.0))


@pytest.mark.parametrize("restore", [reloaded, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1980-01", periods=240, freq="M"),
        pd.date_range("1980-01-01", periods=240, freq="QS"),
        pd.date_range("2021-03-01", periods=240, freq="D", tz="Europe/Paris"),
        pd.Index(np.arange(1780, 2020), name="year"),
    ],
)
def test_a_restored_result_is_the_same(index, restore):
    results = MatrixAR(frame(SERIES, index, rows=[10, 20, 30]), EXOG).fit(2, "yw", trend="ct")
    restored = restore(results)
    assert str(restored.summary()) == str(results.summary())
    for ours, wanted in zip(
        *(x.forecast_interval(3, exog=[1, 2, 3]) for x in (restored, results)), strict=True
    ):
        pd.testing.assert_frame_equal(ours, wanted, check_exact=True)
    pd.testing.assert_frame_equal(restored.model.to_frame(), results.model.to_frame())


@pytest.mark.parametrize(
    "options",
    [{"shrinkage": "auto"}, {"rank": (2, 1)}, {"terms": 2}, {"maxlags": 0}, {"method": "mle"}],
)
def test_every_option_survives_saving(options):
    results = MatrixAR(SERIES[:200]).fit(**options)
    for original in (results, results.append(SERIES[200:])):
        assert str(reloaded(original).summary()) == str(original.summary())
        close(
            reloaded(original, remove_data=True).forecast_interval(2), original.forecast_interval(2)
        )


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path, results = tmp_path / "fit.mar", MatrixAR(SERIES).fit(1)
    results.save(path)
    before = path.read_bytes()

    def full(*args, **options):
        raise OSError("No space left")

    monkeypatch.setattr(np, "save", full)
    with pytest.raises(OSError, match="No space"):
        results.save(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def rewritten(name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(DATA / "format_1.mar") as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return io.BytesIO(buffer.getvalue())


def test_damaged_and_newer_files_are_refused():
    whole, objects = (DATA / "format_1.mar").read_bytes(), io.BytesIO()
    np.save(objects, np.array([{}], dtype=object))
    flipped = bytearray(whole)
    flipped[len(whole) // 2] ^= 1
    files = [io.BytesIO(x) for x in (b"", whole[:-40], flipped, pickle.dumps([1]))]
    for file in [*files, rewritten("A.npy", lambda _: objects.getvalue())]:
        with pytest.raises(ValueError, match="damaged"):
            MatrixARResults.load(file)
    with pytest.raises(ValueError, match=r"version 99.*Upgrade"):
        MatrixARResults.load(
            rewritten("meta.json", lambda x: json.dumps(json.loads(x) | {"version": 99}))
        )


@pytest.mark.parametrize("name", ["format_1.mar", "format_1_without_data.mar"])
def test_files_of_format_1_still_open(name):
    results, wanted = (
        MatrixARResults.load(DATA / name),
        json.loads((DATA / "format_1.json").read_text()),
    )
    point, lower, _ = results.forecast_interval(2, exog=[0.5, -0.5])
    assert point.index.astype(str).tolist() == wanted["dates"]
    assert list(results.params.index) == wanted["names"]
    for key, value in {
        "params": results.params,
        "bse": results.bse,
        "lower": lower,
        "bic": results.bic,
    }.items():
        close(value, wanted[key], 1e-7)
    assert "MAR(2), 3 x 2" in str(results.summary())
