"""The file of saved results: a zip archive of JSON and plain arrays."""

from __future__ import annotations

import io
import json
import math
import os
import secrets
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, TypeVar

import numpy as np

from .._typing import Array
from .records import FORMAT, VERSION, Reader, Stored, decode, encode

File = str | os.PathLike[str] | IO[bytes]

# Readers of zip archives skip this; statsmodels' load, which unpickles, is sent to our own.
_SIGNPOST = b"cstatsmodels_mar.storage\nrefuse_unpickling\n(tR.\n"
# The most that deflate can achieve. We do not compress, but a user may have packed the file anew.
_MAX_COMPRESSION = 1032
#: The class that opens each kind of file. One that names no kind holds a single fit.
_OPENERS = {"fit": "MatrixARResults", "auto": "AutoResults"}

_Content = TypeVar("_Content")


def write(file: File, stored: Stored) -> None:
    """Write a fit."""
    write_parts(file, *encode(*stored))


def read(file: File) -> Stored:
    """Read a fit."""
    return read_parts(file, "fit", decode)


def write_parts(file: File, meta: dict[str, Any], arrays: dict[str, Array]) -> None:
    """Write an archive; a path is replaced only once the new file is complete."""
    if not isinstance(file, str | os.PathLike):
        return _write_archive(_forward_only(file), meta, arrays)
    if Path(file).exists() and not Path(file).is_file():
        # Renaming a file onto a pipe or a device would destroy it.
        with Path(file).open("wb") as stream:
            return _write_archive(_forward_only(stream), meta, arrays)
    target = Path(file).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot save to {os.fspath(file)}: its folder does not exist.")
    draft = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with draft.open("xb") as handle:
            _write_archive(handle, meta, arrays)
            handle.flush()
            os.fsync(handle.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def read_parts(
    file: File, kind: str, build: Callable[[dict[str, Any], Reader], _Content]
) -> _Content:
    """Read an archive of this `kind`, running no code from the file."""
    with _seekable(file) as handle:
        try:
            size = handle.seek(0, io.SEEK_END)
            with zipfile.ZipFile(handle) as archive:
                _check_sizes(archive, size)
                meta = json.loads(archive.read("meta.json").decode("utf-8-sig"))
                if meta["format"] != FORMAT:
                    raise ValueError("another program's file")
                found = str(meta.get("kind", "fit"))
                if meta["version"] <= VERSION and found == kind:
                    return build(meta, partial(_read_array, archive))
                opener = _OPENERS[found] if meta["version"] <= VERSION else None
        except MemoryError as error:
            raise MemoryError(
                f"There is not enough memory to load this file of {size / 1e6:,.0f} MB. Free some, "
                "or load it on a larger machine and save it with remove_data=True."
            ) from error
        except Exception as error:
            # Damage can surface as almost any error of zipfile, zlib, json or NumPy.
            raise ValueError(
                f"This file is damaged, or was not written by {_OPENERS[kind]}.save ({error}). "
                "Restore it from a copy, or fit and save again. A pickle is opened with "
                "pickle.load."
            ) from error
    if opener:
        raise ValueError(f"This file holds {opener}. Open it with {opener}.load(file).")
    raise ValueError(
        f"This file has format version {meta['version']}, which is newer than this release reads "
        f"({VERSION}). Upgrade statsmodels-mar."
    )


def refuse_unpickling() -> None:
    """Tell whoever unpickles a saved file how to open it. Saved files name this function."""
    raise ValueError(
        "This file is not a pickle. Open it with statsmodels_mar.MatrixARResults.load(file)."
    )


def _forward_only(stream: IO[bytes]) -> Any:
    """Hide `seek` from zipfile: devices, gzip and files open for appending only pretend to."""
    return SimpleNamespace(write=stream.write, flush=stream.flush)


@contextmanager
def _seekable(file: File) -> Iterator[IO[bytes]]:
    """Open `file`; a pipe goes by way of the disk, since an archive is read from its end."""
    with ExitStack() as stack:
        stream = (
            stack.enter_context(open(file, "rb")) if isinstance(file, str | os.PathLike) else file
        )
        if isinstance(stream, io.TextIOBase):
            raise ValueError('This file was opened as text. Open it with "rb", or pass its path.')
        if not (isinstance(stream, io.IOBase) and stream.seekable()):
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        yield stream


def _check_sizes(archive: zipfile.ZipFile, size: int) -> None:
    for member in archive.infolist():
        ratio = 1 if member.compress_type == zipfile.ZIP_STORED else _MAX_COMPRESSION
        if member.compress_size > size or member.file_size > ratio * size:
            raise ValueError(f"{member.filename} claims to be larger than the file")


def _write_archive(handle: IO[bytes], meta: dict[str, Any], arrays: dict[str, Array]) -> None:
    handle.write(_SIGNPOST)
    with zipfile.ZipFile(handle, "w") as archive:
        archive.writestr("meta.json", json.dumps(meta | {"arrays": list(arrays)}, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def _read_array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> Array:
    """Read a member into a read-only array, once its header and its size agree with `shape`."""
    entry = archive.getinfo(f"{name}.npy")
    with archive.open(entry) as member:
        if np.lib.format.read_magic(member) != (1, 0):
            raise ValueError(f"{name} has an unknown header")
        stated, fortran, dtype = np.lib.format.read_array_header_1_0(member)
        if stated != shape:
            raise ValueError(f"{name} has shape {stated}, not {shape}")
        if dtype.kind not in "biuf":
            raise ValueError(f"{name} does not hold numbers")
        if member.tell() + math.prod(shape) * dtype.itemsize != entry.file_size:
            raise ValueError(f"{name} does not have the size that it states")
        # The data keep the narrow type that a memory map may have had.
        flat = np.empty(math.prod(shape), dtype.newbyteorder("=") if name == "values" else float)
        length = min(max(len(flat) // 32, 2**9), 2**16)
        # Reading up to the member's end is what verifies its checksum.
        for start in range(0, len(flat), length):
            block = flat[start : start + length]
            block[:] = np.frombuffer(member.read(len(block) * dtype.itemsize), dtype, len(block))
            # The data may have holes, which their reader checks against the labels.
            if (np.isinf(block) if name == "values" else ~np.isfinite(block)).any():
                raise ValueError(f"{name} is not finite")
    flat.flags.writeable = False
    return flat.reshape(shape, order="F" if fortran else "C")
