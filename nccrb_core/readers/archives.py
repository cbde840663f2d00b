"""Zip archives, and NumPy's .npy and .npz. Nothing is unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from ..checks import Array
from ..errors import InputError
from .found import MAX_UNPACKED_BYTES, LimitError, brief, refusing_damaged, too_large_unpacked
from .nodes import Entries

MOST_MEMBERS = 1000


def members(data: bytes, most_bytes: int = MAX_UNPACKED_BYTES) -> dict[str, bytes]:
    # The kind is told from the first member's name, which even a truncated archive still has.
    kind = ".npz" if b".npy" in data[:300] else ".xlsx" if b"ml" in data[30:80] else "zip"
    with refusing_damaged(kind), zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if len(entries) > MOST_MEMBERS:
            raise LimitError(f"the archive holds more than {MOST_MEMBERS:,} files")
        if sum(entry.file_size for entry in entries) > most_bytes:
            raise too_large_unpacked(most_bytes)
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError("the archive is encrypted")
        if {entry.compress_type for entry in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise InputError("the archive is not compressed with deflate: unpack it first")
        # The size limits each read, in case a member is larger than the directory says.
        return {e.filename: archive.open(e).read(e.file_size + 1) for e in entries}


def npy(data: bytes) -> Array | None:
    """None for pickled objects."""
    with refusing_damaged(".npy"):
        stream = io.BytesIO(data)
        shape, fortran, dtype = _header(stream)
        if dtype.hasobject:
            return None
        if min(shape, default=0) < 0 or not dtype.itemsize:
            raise ValueError("no array")
        # This is a view of the file's bytes, so a false shape in the header allocates nothing.
        array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return array.reshape(shape, order="F" if fortran else "C")


def _header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    major, _ = np.lib.format.read_magic(stream)
    if major == 1:
        return np.lib.format.read_array_header_1_0(stream)
    if major == 3:
        # Version 3 is version 2 in UTF-8, and NumPy has no public reader for it. The header is a
        # Python literal, so escapes can stand for the characters that Latin-1 lacks.
        header = stream.read(int.from_bytes(stream.read(4), "little"))[:20_000]
        header = header.decode().encode("ascii", "backslashreplace")
        stream = io.BytesIO(len(header).to_bytes(4, "little") + header)
    return np.lib.format.read_array_header_2_0(stream)


def npz(files: dict[str, bytes]) -> tuple[Entries, list[str]]:
    """The arrays, and the names of those that are pickled."""
    if sum(data.find(b"\n", 10, 10_000) for data in files.values()) > 200_000:
        raise LimitError("the headers of the archive’s arrays are too long")
    arrays = {name[:-4]: npy(data) for name, data in files.items() if name.lower().endswith(".npy")}
    pickled = [brief(name) for name, array in arrays.items() if array is None]
    return Entries(arrays.items()), pickled
