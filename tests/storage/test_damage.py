"""Fields of the wrong type, and streams that hold several results."""

import gzip
import io
import json
import pickle
import zipfile
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import DATA, SERIES, frame

from statsmodels_mar import AutoResults, MatrixAR, MatrixARResults
from statsmodels_mar.storage import streams
from statsmodels_mar.storage.field_types import check_field_types

FITS = [MatrixAR(SERIES[:60]).fit(lags) for lags in (2, 1, 3)]


def saved(results, **options):
    buffer = io.BytesIO()
    results.save(buffer, **options)
    return buffer.getvalue()


def meta_of(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("meta.json"))


def with_meta(content, meta):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, json.dumps(meta) if name == "meta.json" else old.read(name))
    return buffer


def fields(part, path=()):
    """Yield the path of each field, with the dict or list that holds it; two of each list."""
    for key in part if isinstance(part, dict) else range(min(len(part), 2)):
        yield (*path, key), part
        if isinstance(part[key], dict | list):
            yield from fields(part[key], (*path, key))


def todays_files():
    week = pd.offsets.CustomBusinessDay(holidays=["2021-12-24"])
    days = pd.date_range("2021-03-01", periods=60, freq=week, tz="Europe/Paris")
    data = frame(SERIES[:60, :2, :2], days, rows=[(1, "a"), pd.Period("2020Q1")])
    model = MatrixAR(data, np.cos(np.arange(60.0)), freq=week)
    results = model.fit(1, "mle", seasonal=True, errors="t", pattern=(np.eye(2) > 0, "full"))
    yield saved(results, remove_data=True)
    yield saved(MatrixAR(frame(SERIES[:60, :2, :2])).fit_auto(1))


def test_no_field_takes_a_value_of_the_wrong_kind():
    """Every field that any release writes is in the table of types, with its nested ones."""
    files = [*todays_files(), *(path.read_bytes() for path in sorted(DATA.rglob("*.mar")))]
    seen = set()
    for meta in map(meta_of, files):
        check_field_types(meta)
        for path, holder in fields(meta):
            kept = holder[path[-1]]
            if (path, type(kept)) in seen:
                continue
            seen.add((path, type(kept)))
            # No field may be a list of these, and none may be both an object and a list.
            holder[path[-1]] = [None, [[{}]], "x"] if path[-1] != "tuple" else {}
            with pytest.raises(ValueError, match="cannot be"):
                check_field_types(meta)
                pytest.fail(f"{path} has no type")
            holder[path[-1]] = kept
    assert len(seen) > 200


@pytest.mark.parametrize("name", ["format_2_weighted_without_data", "format_3_missing"])
def test_a_changed_type_is_refused_at_load_or_harmless(name):
    content = (DATA / f"{name}.mar").read_bytes()
    meta = meta_of(content)
    for path, holder in fields(meta):
        kept = holder[path[-1]]
        for value in None, "x" if not isinstance(kept, str) else 1:
            holder[path[-1]] = value
            try:
                results = MatrixARResults.load(with_meta(content, meta))
            except ValueError as error:
                assert "damaged" in str(error)
                continue
            may_be_any = "labels" in path or path[-1] in ("fallback", "withheld", "unsteady")
            if value is not kept and not may_be_any:
                assert value is None and path[-1] in ("covariance", "n_starts", "mix"), path
                assert np.isfinite(results.aic)
        holder[path[-1]] = kept


@pytest.mark.parametrize(
    ("name", "opener"), [("format_3_plain", MatrixARResults), ("format_2_auto", AutoResults)]
)
def test_the_error_names_the_field(name, opener):
    content = (DATA / f"{name}.mar").read_bytes()
    meta = meta_of(content)
    meta.get("members", [meta])[-1]["report"]["scale_ratio"] = None
    with pytest.raises(ValueError, match=r"damaged.*report\.scale_ratio cannot be null"):
        opener.load(with_meta(content, meta))


@pytest.mark.parametrize("block_size", [7, 2**16])
@pytest.mark.parametrize("opener", [open, gzip.open])
def test_results_come_out_of_a_stream_in_turn(opener, block_size, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "_BLOCK_SIZE", block_size)
    for results in FITS:
        with opener(tmp_path / "all", "ab") as file:
            pickle.dump(results.k_ar, file)
            results.save(file)
    with opener(tmp_path / "all", "rb") as file:
        for results in FITS:
            assert pickle.load(file) == results.k_ar
            np.testing.assert_array_equal(MatrixARResults.load(file).coefs, results.coefs)
        assert not file.read()


def test_several_results_are_refused_where_no_position_chooses(tmp_path):
    content = saved(FITS[0]) + saved(FITS[1])
    (tmp_path / "both").write_bytes(content)
    finished = io.BytesIO(content)
    assert [MatrixARResults.load(finished).k_ar for _ in range(2)] == [2, 1]
    for file in finished, tmp_path / "both", SimpleNamespace(read=io.BytesIO(content).read):
        with pytest.raises(ValueError, match="several results"):
            MatrixARResults.load(file)


def test_a_lone_result_needs_no_seek():
    buffer = io.BytesIO()
    FITS[0].save(buffer)
    assert [MatrixARResults.load(buffer).k_ar for _ in range(2)] == [2, 2]


def test_a_result_that_was_cut_short_is_not_passed_over():
    buffer = io.BytesIO(saved(FITS[0])[:-200] + saved(FITS[1]))
    with pytest.raises(ValueError, match="damaged"):
        MatrixARResults.load(buffer)
    assert MatrixARResults.load(buffer).k_ar == 1


def test_data_that_look_like_the_end_of_an_archive(tmp_path):
    mapped = np.memmap(tmp_path / "data", "int64", "w+", shape=(60, 3, 2))
    mapped[:] = np.random.default_rng(0).integers(0, 2 * 10**8, mapped.shape)
    mapped[30] = [[0x06054B50, 0], [0, 0], [0x06054B50, 0x10001]]
    results = MatrixAR(mapped).fit(1)
    buffer = io.BytesIO(2 * saved(results))
    for _ in range(2):
        np.testing.assert_array_equal(MatrixARResults.load(buffer).coefs, results.coefs)
