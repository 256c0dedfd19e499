"""The file of saved results: a zip archive of JSON and plain arrays."""

from __future__ import annotations

import io
import json
import os
import secrets
import shutil
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._typing import Array
from .records import FORMAT, VERSION, Stored, decode, encode

File = str | os.PathLike[str] | IO[bytes]


def write(file: File, stored: Stored) -> None:
    """Write a result; a path is replaced only once the new file is complete."""
    meta, arrays = encode(*stored)
    if not isinstance(file, str | os.PathLike):
        return _write_archive(file, meta, arrays)
    target = Path(file).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot save to {os.fspath(file)}: its folder does not exist.")
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as handle:
            _write_archive(handle, meta, arrays)
            handle.flush()
            os.fsync(handle.fileno())
        if target.is_file():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def read(file: File) -> Stored:
    """Read a result, running no code from the file."""
    content = Path(file).read_bytes() if isinstance(file, str | os.PathLike) else file.read()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            meta = json.loads(archive.read("meta.json"))
            if meta["format"] != FORMAT:
                raise ValueError("another program's file")
            if meta["version"] <= VERSION:
                return decode(meta, {name: _read_array(archive, name) for name in meta["arrays"]})
    except Exception as error:
        # Damage can surface as almost any error of zipfile, zlib, json or NumPy.
        raise ValueError(
            f"This file is damaged, or was not written by MatrixARResults.save ({error}). Restore "
            "it from a copy, or fit and save again. A pickle is opened with pickle.load."
        ) from error
    raise ValueError(
        f"This file has format version {meta['version']}, which is newer than this release reads "
        f"({VERSION}). Upgrade statsmodels-mar."
    )


def _write_archive(handle: IO[bytes], meta: dict[str, Any], arrays: dict[str, Array]) -> None:
    with zipfile.ZipFile(handle, "w") as archive:
        archive.writestr("meta.json", json.dumps(meta | {"arrays": list(arrays)}, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def _read_array(archive: zipfile.ZipFile, name: str) -> Array:
    # Reading the member whole is what verifies its checksum.
    array = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False).astype(float)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} is not finite")
    return array
