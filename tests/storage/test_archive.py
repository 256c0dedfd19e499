"""Saving, loading and pickling."""

import gzip
import io
import json
import os
import pickle
import struct
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from corrections import uncorrected
from statsmodels.iolib.smpickle import load_pickle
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


def test_unpickling_a_saved_file_names_our_load(tmp_path):
    MatrixAR(SERIES).fit(1).save(path := tmp_path / "fit.mar")
    for load in (load_pickle, pd.read_pickle, lambda x: pickle.loads(x.read_bytes())):
        with pytest.raises(ValueError, match=r"not a pickle.*MatrixARResults\.load"):
            load(path)


def rewritten(name, change, source="format_1.mar"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(DATA / source) as old, zipfile.ZipFile(buffer, "w") as new:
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
    numbers = {"params": results.params, "bse": results.bse, "lower": lower, "bic": results.bic}
    for key, value in uncorrected(name, numbers).items():
        close(value, wanted[key], 1e-7)
    assert "MAR(2), 3 x 2" in str(results.summary())


def peak_of(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def refused_at_once(file, words="damaged"):
    def load():
        with pytest.raises(ValueError, match=words):
            MatrixARResults.load(file)

    assert peak_of(load) < 2e6


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize("source", ["format_1.mar", "format_1_without_data.mar"])
def test_every_array_is_checked_against_the_labels(source):
    with zipfile.ZipFile(DATA / source) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
    for name in names:
        for change in (
            lambda x: npy(np.load(io.BytesIO(x))[1:]),
            lambda x: npy(np.load(io.BytesIO(x))[..., None]),
            lambda x: x[:-8],
            lambda x: x + bytes(8),
            lambda x: x.replace(b"'shape': (", b"'shape': (9999999", 1).replace(b" " * 7, b"", 1),
        ):
            refused_at_once(rewritten(name, change, source), f"damaged.*{name[:-4]}")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("options.lags", 90_000_000), ("options.lags", 3), ("options.terms", 90_000_000),
        ("removed.length", 10**12), ("estimated.nobs", -1), ("estimated", None), ("offset", "x"),
        ("estimated.noise.structure", "separable"), ("estimated.noise.inflation", -1.0),
        ("labels.time", {"kind": "integer", "start": 0, "length": 10**12, "step": 1, "name": None}),
        ("labels.time.step", 0), ("labels.rows.labels", list(range(5000))),
    ],
)  # fmt: skip
def test_stated_sizes_are_checked_before_they_are_used(path, value):
    def change(text):
        *parents, last = path.split(".")
        meta = part = json.loads(text)
        for parent in parents:
            part = part[parent]
        part[last] = value
        return json.dumps(meta)

    refused_at_once(rewritten("meta.json", change, "format_1_without_data.mar"))


def test_a_member_cannot_claim_more_than_the_file():
    content = bytearray((DATA / "format_1.mar").read_bytes())
    struct.pack_into("<II", content, content.index(b"PK\1\2") + 20, 2**31, 2**31)
    refused_at_once(io.BytesIO(content), "larger than the file")


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_loading_takes_little_more_than_the_file(tmp_path, dtype):
    data = np.memmap(tmp_path / "data", dtype, "w+", shape=(20_000, 6, 5))
    data[:] = np.random.default_rng(0).normal(size=data.shape)
    path, results = tmp_path / "fit.mar", MatrixAR(data).fit(1)
    results.save(path)
    with path.open("rb") as handle:
        for file in path, SimpleNamespace(read=handle.read):
            assert peak_of(lambda file=file: MatrixARResults.load(file)) < 1.2 * path.stat().st_size
    np.testing.assert_array_equal(MatrixARResults.load(path).forecast(2), results.forecast(2))


def test_lack_of_memory_is_not_called_damage(monkeypatch):
    def exhausted(*args):
        raise MemoryError

    monkeypatch.setattr(np, "frombuffer", exhausted)
    with pytest.raises(MemoryError, match="not enough memory"):
        MatrixARResults.load(DATA / "format_1.mar")


def test_loaded_data_cannot_be_changed():
    model = MatrixARResults.load(DATA / "format_1.mar").model
    assert not model.endog.flags.writeable
    assert not model.exog.flags.writeable


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_result_passes_through_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    results = MatrixAR(SERIES).fit(1)
    with ThreadPoolExecutor(1) as pool:
        saving = pool.submit(results.save, pipe)
        loaded = MatrixARResults.load(pipe)
        saving.result()
    assert pipe.is_fifo()
    np.testing.assert_array_equal(loaded.forecast(2), results.forecast(2))


def test_a_result_passes_through_gzip(tmp_path):
    results = MatrixAR(SERIES).fit(1)
    with gzip.open(tmp_path / "fit.gz", "wb") as file:
        results.save(file)
    with gzip.open(tmp_path / "fit.gz") as file:
        np.testing.assert_array_equal(MatrixARResults.load(file).forecast(2), results.forecast(2))


@pytest.mark.parametrize("options", [{"maxlags": 0}, {"trend": "n"}, {"maxlags": 2, "terms": 2}])
@pytest.mark.parametrize("shape", [(3, 4), (1, 4), (3, 1)])
def test_covariances_of_every_shape_are_accepted(shape, options):
    options = options if min(shape) > 1 else options | {"terms": 1}
    for covariance in "full", "separable":
        results = MatrixAR(SERIES[:, : shape[0], : shape[1]]).fit(covariance=covariance, **options)
        close(reloaded(results, remove_data=True).bse, results.bse)
