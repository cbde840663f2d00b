"""The real matrices in a MAT-file of level 5 (MATLAB's -v6 and -v7).

Read here because scipy.io.loadmat unpacks without a limit and is not safe on damaged files.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..errors import InputError

MAX_UNPACKED_BYTES = 20_000_000
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBER_TYPES |= {12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _NUMBER_CLASSES = 2, range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_MOST_ELEMENTS = 1000


def matrices(data: bytes) -> dict[str, Array]:
    """By name, including the fields of structs. Raises ValueError or struct.error if damaged."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this MAT-file is version 7.3: save it again with save(..., '-v7')")
    order = "<" if data[126:128] == b"IM" else ">"
    found: dict[str, Array] = {}
    room = MAX_UNPACKED_BYTES
    for kind, content in _elements(data[128:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(f"the file unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
            ((kind, content),) = _elements(unpacked, order)
        if kind == _MATRIX:
            found.update(_variables(content, order))
    return found


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    offset = 0
    for _ in range(_MOST_ELEMENTS):
        if offset >= len(data):
            return
        kind, size = struct.unpack_from(order + "II", data, offset)
        if kind >> 16:  # up to four bytes share a word with their tag
            yield kind & 0xFFFF, data[offset + 4 : offset + 4 + (kind >> 16)]
            offset += 8
        elif offset + 8 + size > len(data):
            raise ValueError("cut short")
        else:
            yield kind, data[offset + 8 : offset + 8 + size]
            offset += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
    raise InputError(f"the file holds more than {_MOST_ELEMENTS} variables")


def _variables(content: bytes, order: str, path: str = "") -> Iterator[tuple[str, Array]]:
    if not content:
        return
    (_, flags), (_, sizes), (_, own_name), *parts = _elements(content, order)
    (flag_word,) = struct.unpack_from(order + "I", flags)
    kind, name = flag_word & 0xFF, path or own_name.decode("latin-1")
    if not name or not (kind == _STRUCT_CLASS or kind in _NUMBER_CLASSES):
        return
    shape = np.frombuffer(sizes, order + "i4").tolist()
    if kind != _STRUCT_CLASS and not flag_word & _COMPLEX_OR_LOGICAL:
        values = np.frombuffer(parts[0][1], order + _NUMBER_TYPES[parts[0][0]])
        yield name, values.reshape(shape, order="F")
    elif kind == _STRUCT_CLASS and math.prod(shape) == 1 and name.count(".") < 3:
        (width,), names = struct.unpack(order + "i", parts[0][1]), parts[1][1]
        for index, (_, field) in enumerate(parts[2:]):
            label = names[index * width : (index + 1) * width].rstrip(b"\0").decode("latin-1")
            yield from _variables(field, order, f"{name}.{label}")
