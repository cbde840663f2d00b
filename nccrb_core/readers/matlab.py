"""The variables in a MAT-file of level 4 or 5 (MATLAB's -v4, -v6 and -v7).

scipy.io.loadmat is not used, as it unpacks without a limit and is not safe on damaged files.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..errors import InputError
from .found import MAX_DEPTH, MAX_UNPACKED_BYTES, LimitError, too_deep, too_large_unpacked
from .nodes import Entries, Node

MOST_ELEMENTS = 100_000
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}
_OLD_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL_CLASS, _STRUCT_CLASS, _TEXT_CLASS, _NUMBER_CLASSES = 1, 2, 4, range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_NOT_REAL = "0 (not real)"  # Text with a digit in it is reported in `Positions.left_out`.


def is_level_5(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI") and 0 in data[124:126]


def level_4_order(data: bytes) -> str | None:
    """Level 4 has no signature, only a header that makes sense in one byte order."""
    for order, machine in (("<", 0), (">", 1000)) if len(data) > 20 else ():
        kind, rows, columns, imaginary, length = struct.unpack_from(order + "5i", data)
        known = 0 <= kind - machine < 60 and kind % 10 < 3 and imaginary in (0, 1)
        if known and min(rows, columns) >= 0 and 1 < length < 256 and data[20:21].isalpha():
            return order
    return None


def level_4(data: bytes) -> Entries:
    """Raises ValueError or struct.error if damaged."""
    order, found, offset = level_4_order(data) or "<", Entries(), 0
    while offset < len(data):
        kind, rows, columns, imaginary, length = struct.unpack_from(order + "5i", data, offset)
        if min(kind, rows, columns, length - 1) < 0 or imaginary not in (0, 1):
            raise ValueError("no header")
        if len(found) >= 1000:
            raise LimitError("the file holds more than 1,000 variables")
        start, count = offset + 20 + length, rows * columns * (1 + imaginary)
        name = data[offset + 20 : start].rstrip(b"\0").decode("latin-1")
        values = np.frombuffer(data, order + _OLD_TYPES[kind % 100 // 10], count, start)
        offset = start + values.nbytes
        if imaginary or kind % 10 > 1:
            found.add(name, _NOT_REAL)
        else:
            matrix = values.reshape(rows, columns, order="F")
            found.add(name, _text(matrix) if kind % 10 else matrix)
    return found


def level_5(data: bytes) -> Entries:
    """Raises ValueError or struct.error if damaged."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this MAT-file is version 7.3: save it again with save(..., '-v7')")
    file, found = _File("<" if data[126:128] == b"IM" else ">"), Entries()
    room = MAX_UNPACKED_BYTES
    for kind, content in file.elements(memoryview(data)[128:]):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise too_large_unpacked()
            ((kind, content),) = file.elements(memoryview(unpacked))
        name, value = file.variable(content) if kind == _MATRIX else ("", None)
        if name:
            found.add(name, value)
    return found


class _File:
    def __init__(self, order: str) -> None:
        self.order, self.count = order, 0

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        offset = 0
        while offset < len(data):
            self.count += 1
            if self.count > MOST_ELEMENTS:
                raise LimitError(f"the file’s variables have more than {MOST_ELEMENTS:,} parts")
            kind, size = struct.unpack_from(self.order + "II", data, offset)
            if kind >> 16:  # the small format: up to four bytes of data are inside the 8-byte tag
                yield kind & 0xFFFF, data[offset + 4 : offset + 4 + (kind >> 16)]
                offset += 8
            elif offset + 8 + size > len(data):
                raise ValueError("cut short")
            else:
                yield kind, data[offset + 8 : offset + 8 + size]
                offset += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def variable(self, content: memoryview, depth: int = 0) -> tuple[str, Node]:
        if depth > MAX_DEPTH:
            raise too_deep()
        if not content:
            return "", None
        (_, flags), (_, sizes), (_, own_name), *parts = self.elements(content)
        (flag_word,) = struct.unpack_from(self.order + "I", flags)
        kind, name = flag_word & 0xFF, str(own_name, "latin-1")
        if kind not in (_CELL_CLASS, _STRUCT_CLASS, _TEXT_CLASS, *_NUMBER_CLASSES):
            return name, _NOT_REAL
        shape = np.frombuffer(sizes[:128], self.order + "i4").tolist()
        if kind == _CELL_CLASS:
            return name, [self.variable(cell, depth + 1)[1] for _, cell in parts]
        if kind == _STRUCT_CLASS:
            records = self._records(parts, depth)
            return name, records[0] if math.prod(shape) == len(records) == 1 else records
        if flag_word & _COMPLEX_OR_LOGICAL:
            return name, _NOT_REAL
        if not parts or (kind == _TEXT_CLASS and not 0 < len(parts[0][1]) < 10**6):
            return name, None
        stored, raw = parts[0]
        if stored == _UTF8:
            values = np.frombuffer(str(raw, "utf-8", "replace").encode("utf-32-le"), "<u4")
        else:
            values = np.frombuffer(raw, self.order + _NUMBER_TYPES[stored])
        if kind == _TEXT_CLASS:
            fits = len(shape) == 2 and values.size == math.prod(shape)
            return name, _text(values.reshape(shape, order="F")) if fits else None
        return name, values.reshape(shape, order="F")

    def _records(self, parts: list[tuple[int, memoryview]], depth: int) -> list[Entries]:
        (width,), names = struct.unpack(self.order + "i", parts[0][1]), parts[1][1]
        values = [self.variable(field, depth + 1)[1] for _, field in parts[2:]]
        starts = range(0, len(names), width)[: len(values)] if values else ()
        keys = [str(names[i : i + width], "latin-1").rstrip("\0") for i in starts]
        return [
            Entries(zip(keys, values[i : i + len(keys)], strict=True))
            for i in range(0, len(values), len(keys) or 1)
        ]


def _text(codes: Array) -> Node:
    """Each row of a character matrix as a string. None if it is too large to hold names."""
    if len(codes) > 4096 or codes.size > 400_000:
        return None
    rows = [row.tobytes().decode("utf-32-le", "replace").rstrip() for row in codes.astype("<u4")]
    return rows[0] if len(rows) == 1 else rows
