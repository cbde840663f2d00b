"""Tells a file's format from its content, and hands it to the reader for that format."""

import os
import re
import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import AmbiguousFileError, InputError, unexpected
from . import archives, matlab
from .bare_angles import checked_for_degrees
from .columns import from_array
from .encoding import decode
from .exported import read_export
from .found import FORMATS, MAX_FILE_BYTES, MAX_ROWS, Choices, Positions, brief, refusing_damaged
from .hints import Hints, unit_of_heights
from .instruments import read_instrument
from .markup import read_xml
from .nodes import Node, texts_of
from .picking import Picks, read_picked
from .rows import Row
from .syntax import read_any_text
from .table import read_table
from .tree import read_tree
from .workbook import read_workbook

_ALLOWED = {
    "sensors_in": ("rows", "columns"),
    "decimal": (".", ","),
    "array": ("receivers", "transmitters", "virtual", "listed"),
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
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_NPY_MARK = b"\x93NUMPY"
_TRYING_SECONDS = 0.3  # of processor time, within which the answers to a question are tried out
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
    numbers: Mapping[str, int] | None = None,
    lines: str | Iterable[int] | None = None,
    numbers_per_sensor: int | None = None,
    radius: float | None = None,
    unit: str | None = None,
) -> Positions:
    """Sensor coordinates from a table, source code, a configuration or a binary file.

    The format is told from the content, not the file's name, and no code in the file is run. The
    keywords up to `first_line` answer an `AmbiguousFileError` or a warning, which names the one to
    pass. With `numbers`, nothing is guessed: any text is read by the lines and numbers picked.

    Args:
        path: the file, of at most 2 MB.
        sensors_in: "rows" or "columns".
        columns: the numbers of the coordinates' columns, such as "2,3".
        decimal: "." or ",".
        table: the name of a sheet or a variable, or the path of keys to an array.
        array: "receivers", "transmitters" or "virtual", of a MIMO radar; "listed" for all rows.
        angles: "degrees" or "radians".
        coordinates: what a sensor's numbers are, as one of the error's `choices`.
        first_line: "sensor" or "setting", for a line that has a word before its numbers.
        numbers: each coordinate's place among a sensor's numbers, such as {"x": 2, "y": 3}. The
            last number is −1. The keys are "x", "y", "z"; or "latitude", "longitude", "height";
            or "azimuth", "elevation" or "zenith", and "radius".
        lines: the lines to pick from, counted from 1, such as "4-7, 9". By default, all.
        numbers_per_sensor: how many numbers make a sensor, if that is not a line or a column.
        radius: one radius for all the picked angles.
        unit: that of the picked lengths, as in `Positions.unit`.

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
    answers = sensors_in, columns, decimal, table, array, angles, coordinates, first_line
    choices = Choices(*answers, lenient=True)
    picked = lines, numbers_per_sensor, radius, unit
    is_picked = any(each is not None for each in (numbers, *picked))
    picks = Picks({} if numbers is None else numbers, *picked) if is_picked else None
    try:
        found = parse_positions(data, choices, picks)
    except InputError as error:
        if picks or error.field or isinstance(error, AmbiguousFileError) or not pickable(data):
            raise
        advice = "To pick the coordinates by hand, pass lines and numbers."
        raise InputError(f"{error}. {advice}") from None
    for warning in dict.fromkeys(choices.warnings):
        warnings.warn(warning, stacklevel=2)
    return found


def pickable(data: bytes) -> str | None:
    """The content as text, if it is text with numbers in it."""
    marks = (*_OTHER_FORMATS, *_ZIP_MARKS, _NPY_MARK)
    if len(data) > MAX_FILE_BYTES or data.startswith(marks) or _is_mat(data):
        return None
    text = decode(data).rstrip("\0")
    return text if re.search(r"\d", text) and not re.search(r"[\x00-\x08]", text) else None


def parse_positions(data: bytes, choices: Choices, picks: Picks | None = None) -> Positions:
    """`read_positions` for a file's content."""
    for name, allowed in _ALLOWED.items():
        if getattr(choices, name) not in (None, *allowed):
            raise unexpected(name, " or ".join(map(repr, allowed)), repr(getattr(choices, name)))
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB")
    deadline = time.thread_time() + _TRYING_SECONDS
    try:
        return _positions(data, choices, picks)
    except AmbiguousFileError as doubt:
        if refusal := _refusal_of_every_answer(data, choices, picks, doubt, deadline):
            choices.asked.remove(next(q for q in choices.asked if q.option == doubt.option))
            raise refusal from None
        raise


def _refusal_of_every_answer(
    data: bytes, choices: Choices, picks: Picks | None, doubt: AmbiguousFileError, deadline: float
) -> InputError | None:
    """A question is worth asking only if some answer leads to an array."""
    untried, refusals = [{doubt.option: answer} for answer in doubt.choices], []
    while time.thread_time() < deadline:
        answers = untried.pop(0)
        given: dict[str, Any] = {"asked": [], "warnings": [], **answers}
        try:
            _positions(data, replace(choices, **given), picks)
        except AmbiguousFileError as further:
            untried[:0] = [answers | {further.option: answer} for answer in further.choices]
        except InputError as refusal:
            refusals.append(refusal)
            if not untried:
                return refusals[0]
        else:
            break
    return None


def _positions(data: bytes, choices: Choices, picks: Picks | None) -> Positions:
    if picks is None:
        choices = replace(choices, height_unit=unit_of_heights(decode(data[:4000])))
        found = _read(data, choices)
    elif text := pickable(data):
        found = read_picked(text, picks, choices)
    else:
        raise InputError("lines and numbers can be picked only in a text with numbers", "numbers")
    if not 0 < len(found.coordinates) <= MAX_ROWS:
        raise InputError(f"a file must hold 1 to {MAX_ROWS:,} sensors")
    if not np.isfinite(found.coordinates).all():
        raise InputError("the coordinates are too large for a computer’s numbers")
    found = found if picks else checked_for_degrees(found, choices)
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
    if data.startswith(_ZIP_MARKS):
        return _archive(archives.members(data), choices)
    if data.startswith(_NPY_MARK):
        return _npy(data, choices)
    if _is_mat(data):
        with refusing_damaged("MAT"):
            variables = (matlab.level_5 if matlab.is_level_5(data) else matlab.level_4)(data)
        return _variables(variables, choices, hints=Hints(is_matlab=True))
    text = decode(data)
    if text.lstrip().startswith("<"):
        return read_xml(text.strip(), choices)
    found = read_export(text, choices) or read_instrument(text, choices)
    return found or read_any_text(text, choices)


def _is_mat(data: bytes) -> bool:
    return matlab.is_level_5(data) or bool(matlab.level_4_order(data))


def _variables(
    tree: Node, choices: Choices, otherwise: str = "", hints: Hints | None = None
) -> Positions:
    if found := read_tree(tree, hints or Hints(), choices, "variable"):
        return found
    raise InputError(otherwise or f"no variable holds a table of real numbers. {FORMATS}")


def _archive(files: dict[str, bytes], choices: Choices) -> Positions:
    if any(name.lower().startswith("xl/") and name.lower().endswith(".xml") for name in files):
        return read_workbook(files, choices)
    if "content.xml" in files:
        raise InputError("this is an OpenDocument file: save it as .xlsx or CSV")
    if len(maps := [data for name, data in files.items() if name.lower().endswith(".kml")]) == 1:
        return read_xml(decode(maps[0]).strip(), choices)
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
