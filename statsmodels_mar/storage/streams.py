"""Find one zip archive in a stream that may hold several, saved one after another.

An archive is read from its end, so `zipfile` alone would always give the last.
"""

from __future__ import annotations

import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from os import PathLike
from typing import IO, Any

File = str | PathLike[str] | IO[bytes]

# The record that ends an archive which has no comment: how it starts, and its length.
_END_MARK = b"PK\x05\x06\x00\x00\x00\x00"
_END_SIZE = 22
_BLOCK_SIZE = 2**16


class _Slice:
    """The bytes of a `stream` from `start` up to `stop`, as a file of their own."""

    def __init__(self, stream: IO[bytes], start: int, stop: int) -> None:
        self._stream = stream
        self._start = start
        self._size = stop - start
        self._at = 0

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._at

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        at = offset + (0, self._at, self._size)[whence]
        if at < 0:
            raise OSError("The archive reaches back past its start.")
        self._at = at
        return at

    def read(self, size: int = -1) -> bytes:
        rest = max(self._size - self._at, 0)
        self._stream.seek(self._start + self._at)
        data = self._stream.read(rest if size < 0 else min(size, rest))
        self._at += len(data)
        return data


@contextmanager
def next_archive(file: File, prefix: bytes) -> Iterator[Any]:
    """Give the archive in `file` as a file that can seek; `prefix` is what each one starts with.

    From a stream that stands at the start of an archive, that one is taken, and the stream is left
    at its end. Anything else must hold only one.
    """
    with ExitStack() as stack:
        is_path = isinstance(file, str | PathLike)
        stream = stack.enter_context(open(file, "rb")) if isinstance(file, str | PathLike) else file
        if isinstance(stream, io.TextIOBase):
            raise ValueError('This file was opened as text. Open it with "rb", or pass its path.')
        if not (isinstance(stream, io.IOBase) and stream.seekable()):
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        start = stream.tell()
        if not is_path and stream.read(len(prefix)) == prefix:
            stop = _first_end(stream, start, prefix)
            stack.callback(stream.seek, stop)
            yield _Slice(stream, start, stop)
            return
        if len(list(islice(_ends(stream, 0), 2))) > 1:
            raise ValueError(
                "This file holds several results, and nothing says which is meant. Open it with "
                '"rb", or seek(0) if it is open, and each load from it gives the next. A pipe must '
                "be read into a BytesIO first."
            )
        yield stream


def _first_end(stream: IO[bytes], start: int, prefix: bytes) -> int:
    """Return where the archive at `start` ends or, if it was cut short, where the next begins."""
    end = next(_ends(stream, start), None)
    if end is None:
        return stream.seek(0, io.SEEK_END)
    with zipfile.ZipFile(_Slice(stream, start, end)) as archive:
        first = min(member.header_offset for member in archive.infolist())
    return end if first <= len(prefix) else start + first - len(prefix)


def _ends(stream: IO[bytes], start: int) -> Iterator[int]:
    """Yield the position after each archive, from `start` on."""
    at = start
    tail = b""
    # Reading goes only forwards, since a compressed stream starts again for each step back.
    while block := _Slice(stream, at, at + _BLOCK_SIZE).read():
        for mark in re.finditer(_END_MARK, tail + block):
            end = at - len(tail) + mark.start() + _END_SIZE
            if _ends_archive(stream, start, end):
                yield end
        at += len(block)
        tail = (tail + block)[1 - len(_END_MARK) :]


def _ends_archive(stream: IO[bytes], start: int, stop: int) -> bool:
    """Tell the end of an archive from numbers that happen to look like one."""
    with suppress(Exception), zipfile.ZipFile(_Slice(stream, start, stop)) as archive:
        return "meta.json" in archive.namelist()
    return False
