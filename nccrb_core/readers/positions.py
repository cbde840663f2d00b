"""Tells a file's format from its content, and hands it to the reader for that format."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError, unexpected
from . import archives, matlab
from .acoular import read_acoular
from .columns import from_array
from .encoding import decode
from .exported import read_export
from .found import FORMATS, MAX_FILE_BYTES, MAX_ROWS, Choices, Positions, brief, refusing_damaged
from .hints import Hints
from .nodes import Node, texts_of
from .rows import Row
from .syntax import read_any_text
from .table import read_table
from .tree import read_tree
from .workbook import read_workbook

_ALLOWED = {
    "sensors_in": ("rows", "columns"),
    "decimal": (".", ","),
    "array": ("receivers", "transmitters", "virtual"),
    "angles": ("degrees", "radians"),
    "first_line": ("sensor", "setting"),
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook: save it as .xlsx or CSV",
    b"\x89HDF": "an HDF5 file: save the positions as .npy, .npz or CSV",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"%PDF-": "a PDF: copy the table and paste it",
    **{bytes([0x80, v]): "a pickle, which nccrb does not load" for v in range(2, 6)},
}
_UNPRINTABLE = re.compile("[\0-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]")


def read_positions(
    path: str | os.PathLike[str],
    *,
    sensors_in: str | None = None,
    columns: str | None = None,
    decimal: str | None = None,
    table: str | None = None,
    array: str | None = None,
    angles: str | None = None,
    coordinates: str | None = None,
    first_line: str | None = None,
) -> Positions:
    """Sensor coordinates from a table, source code, a configuration or a binary file.

    The format is told from the content, not the file's name, and no code in the file is run. The
    keywords are needed only to answer an `AmbiguousFileError`, which names the one to pass.

    Args:
        path: the file, of at most 2 MB.
        sensors_in: "rows" or "columns".
        columns: the numbers of the coordinates' columns, such as "2,3".
        decimal: "." or ",".
        table: the name of a sheet or a variable, or the path of keys to an array.
        array: "receivers", "transmitters" or "virtual", of a MIMO radar.
        angles: "degrees" or "radians".
        coordinates: what a sensor's numbers are, as one of the error's `choices`.
        first_line: "sensor" or "setting", for a line that has a word before its numbers.

    Returns:
        `Positions`, whose `coordinates` (M, 1 to 3) are in the file's own `unit`.

    Raises:
        InputError: the file cannot be read.
        AmbiguousFileError: it can be read in several ways.

    Example:
        >>> from pathlib import Path
        >>> from nccrb_core import read_positions
        >>> _ = Path("array.csv").write_text("x (m),y (m)\\n0,0\\n0.5,0\\n0,0.25\\n")
        >>> found = read_positions("array.csv")
        >>> found.coordinates.tolist(), found.unit
        ([[0.0, 0.0], [0.5, 0.0], [0.0, 0.25]], 'm')
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, TypeError) as error:
        raise unexpected("path", "a file that can be read", f"{path!r} ({error})") from None
    choices = Choices(sensors_in, columns, decimal, table, array, angles, coordinates, first_line)
    return parse_positions(data, choices)


def parse_positions(data: bytes, choices: Choices) -> Positions:
    """`read_positions` for a file's content."""
    for name, allowed in _ALLOWED.items():
        if getattr(choices, name) not in (None, *allowed):
            raise unexpected(name, " or ".join(map(repr, allowed)), repr(getattr(choices, name)))
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB")
    found = _read(data, choices)
    if not 0 < len(found.coordinates) <= MAX_ROWS:
        raise InputError(f"a file must hold 1 to {MAX_ROWS:,} sensors")
    if not np.isfinite(found.coordinates).all():
        raise InputError("the coordinates are too large for a computer’s numbers")
    found.coordinates.flags.writeable = False
    names = tuple(map(str, found.names)) if any(found.names) else ()
    if _UNPRINTABLE.search("".join(names)):
        names = tuple(_UNPRINTABLE.sub(" ", name) for name in names)
    columns, converted, left_out = (
        tuple(_UNPRINTABLE.sub(" ", text) for text in texts)
        for texts in (found.columns, found.converted, dict.fromkeys(filter(None, found.left_out)))
    )
    return replace(found, columns=columns, names=names, converted=converted, left_out=left_out)


def _read(data: bytes, choices: Choices) -> Positions:
    for mark, words in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"this is {words}")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(archives.members(data), choices)
    if data.startswith(b"\x93NUMPY"):
        return _npy(data, choices)
    if matlab.is_level_5(data) or matlab.level_4_order(data):
        with refusing_damaged("MAT"):
            variables = (matlab.level_5 if matlab.is_level_5(data) else matlab.level_4)(data)
        return _variables(variables, choices)
    text = decode(data)
    if text.lstrip().startswith("<"):
        return read_acoular(text.strip())
    return read_export(text, choices) or read_any_text(text, choices)


def _variables(tree: Node, choices: Choices, otherwise: str = "") -> Positions:
    if found := read_tree(tree, Hints(), choices, "variable"):
        return found
    raise InputError(otherwise or f"no variable holds a table of real numbers. {FORMATS}")


def _archive(files: dict[str, bytes], choices: Choices) -> Positions:
    if any(name.lower().startswith("xl/") and name.lower().endswith(".xml") for name in files):
        return read_workbook(files, choices)
    if "content.xml" in files:
        raise InputError("this is an OpenDocument file: save it as .xlsx or CSV")
    arrays, pickled = archives.npz(files)
    if not arrays:
        held = brief(", ".join(files), 80) or "nothing"
        raise InputError(f"this zip archive is no .xlsx or .npz. It holds {held}: unpack it first")
    cause = "the .npz file holds pickled objects, which nccrb does not load"
    found = _variables(arrays, choices, cause if pickled else "")
    return found.with_notes(f"{name} (pickled)" for name in pickled)


def _npy(data: bytes, choices: Choices) -> Positions:
    if (array := archives.npy(data)) is None:
        raise InputError("the .npy file holds pickled objects, which nccrb does not load")
    if not (fields := array.dtype.names):
        if array.size < 2:
            raise InputError(
                f"expected a table of real numbers, got {array.shape} of {array.dtype}"
            )
        return from_array(array, choices)
    if array.size > MAX_ROWS or array.size * len(fields) > 6 * MAX_ROWS:
        raise InputError(f"the table has more than {MAX_ROWS:,} rows or {6 * MAX_ROWS:,} cells")
    if any(array.dtype[name].shape or array.dtype[name].names for name in fields):
        return _variables(array, choices)
    # Floats are printed in their own precision, so that a float32 0.1 stays 0.1.
    texts = [
        texts_of(np.char.decode(column, "latin-1") if column.dtype.kind == "S" else column)
        if column.dtype.kind != "f"
        else column.astype(str).tolist()
        for column in (array[name].ravel() for name in fields)
    ]
    records = [Row(line, list(row)) for line, row in enumerate(zip(*texts, strict=True), 1)]
    return read_table([Row(0, list(fields)), *records], choices)
