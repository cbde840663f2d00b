"""Tells a file's format from its content, and hands it to the reader for that format."""

import io
import math
import os
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..checks import Array
from ..errors import AmbiguousFileError, InputError, unexpected
from . import cells
from .matlab import MAX_UNPACKED_BYTES, matrices
from .table import FORMATS, MAX_ROWS, Choices, Positions, Row, from_matrix, read_table
from .text import clean, decode, read_text

MAX_FILE_BYTES = 2_000_000
_MOST_SHEETS = 20


def read_positions(
    path: str | os.PathLike[str],
    *,
    sensors_in: str | None = None,
    columns: str | None = None,
    decimal: str | None = None,
    table: str | None = None,
) -> Positions:
    """Sensor coordinates from delimited text, .xlsx, .npy, .mat or Acoular XML.

    Raises `InputError` for a file that cannot be read, and its subclass `AmbiguousFileError`
    for one that can be read in several ways. That error names the keyword which settles it:

    Args:
        sensors_in: "rows" or "columns".
        columns: the numbers of the coordinates' columns, such as "2,3".
        decimal: "." or ",".
        table: the name of a sheet or a MATLAB variable.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, TypeError) as error:
        raise unexpected("path", "a file that can be read", f"{path!r} ({error})") from None
    return parse_positions(data, Choices(sensors_in, columns, decimal, table))


def parse_positions(data: bytes, choices: Choices) -> Positions:
    for name, allowed in {"sensors_in": ("rows", "columns"), "decimal": (".", ",")}.items():
        if getattr(choices, name) not in (None, *allowed):
            raise unexpected(name, " or ".join(map(repr, allowed)), repr(getattr(choices, name)))
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or an encrypted workbook: save it as .xlsx or CSV")
    binary = {b"PK\x03\x04": _workbook, b"\x93NUMPY": _npy}
    reader = next((read for mark, read in binary.items() if data.startswith(mark)), _text)
    if data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI") and 0 in data[124:126]:
        reader = _mat
    positions = reader(data, choices)
    if not 0 < len(positions.coordinates) <= MAX_ROWS:
        raise InputError(f"a file must hold 1 to {MAX_ROWS:,} sensors")
    positions.coordinates.flags.writeable = False
    return positions


@contextmanager
def _damage_in(kind: str) -> Iterator[None]:
    """Libraries fail on damaged files in more ways than can be listed."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError("the XML declares entities, which nccrb does not expand") from None
    except Exception as error:
        raise InputError(f"this is not a whole {kind} file. {FORMATS}") from error


def _text(data: bytes, choices: Choices) -> Positions:
    text = decode(data)
    return _acoular(text.strip()) if text.lstrip().startswith("<") else read_text(text, choices)


def _acoular(text: str) -> Positions:
    with _damage_in("XML"):
        root = ElementTree.fromstring(text)
    points = [e.attrib for e in root.iter() if e.tag.rpartition("}")[2].lower() == "pos"]
    points = [{key.lower(): clean(value).strip() for key, value in p.items()} for p in points]
    axes = [axis for axis in "xyz" if any(axis in point for point in points)]
    if not axes:
        raise InputError(f"the XML has no <pos x y z> elements. {FORMATS}")
    for number, point in enumerate(points, 1):
        for axis in axes:
            if not cells.is_number(point.get(axis, "")):
                raise InputError(f"<pos> number {number} has no number for {axis}")
    rows = [Row(number, [point[axis] for axis in axes]) for number, point in enumerate(points, 1)]
    found = read_table([Row(0, axes), *rows], Choices(), ",")
    return Positions(found.coordinates, found.columns, found.unit or "m")


def _npy(data: bytes, choices: Choices) -> Positions:
    with _damage_in(".npy"):
        stream = io.BytesIO(data)
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read(stream)
        if dtype.hasobject:
            raise InputError("the .npy file holds pickled objects, which nccrb does not load")
        # A view of the bytes that are there: a header's promise allocates nothing.
        array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        array = array.reshape(shape, order="F" if fortran else "C")
    if dtype.names:
        records = [Row(i, [str(cell) for cell in row]) for i, row in enumerate(array.flat, 1)]
        return read_table([Row(0, list(dtype.names)), *records], choices)
    return _numeric(array, choices)


def _numeric(array: Array, choices: Choices) -> Positions:
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or array.size < 2:
        raise InputError(f"expected a table of real numbers, got {array.shape} of {array.dtype}")
    if array.size > 4 * MAX_ROWS:
        raise InputError(f"the table has more than {4 * MAX_ROWS:,} numbers")
    if not np.isfinite(array).all():
        raise InputError(f"row {np.argwhere(~np.isfinite(array))[0, 0] + 1} holds NaN or infinity")
    return from_matrix(array.astype(float).reshape(len(array), -1), choices)


def _mat(data: bytes, choices: Choices) -> Positions:
    with _damage_in("MAT"):
        found = matrices(data)
    tables = {name: partial(_numeric, array, choices) for name, array in found.items()}
    # Coordinates may also be kept as one vector an axis.
    names = [name for name, array in found.items() if array.size == max(array.shape, default=0) > 1]
    axes = [names[columns[0]] for columns in cells.axis_columns(names) if len(columns) == 1]
    if len(axes) > 1 and len({found[axis].size for axis in axes}) == 1:
        stacked = np.stack([found[axis].ravel() for axis in axes], axis=1)
        whole = Choices("rows", ",".join("123"[: len(axes)]))
        tables = {name: read for name, read in tables.items() if name not in axes}
        tables[", ".join(axes)] = partial(_numeric, stacked, whole)
    return _one_of(tables, "variable", choices)


def _workbook(data: bytes, choices: Choices) -> Positions:
    import openpyxl  # slow to import, and seldom needed

    sheets = {}
    with _damage_in(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"the file unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
            # openpyxl would take lxml where that is installed, which expands internal entities.
            if any("<!ENTITY" in decode(archive.read(name)) for name in archive.namelist()):
                raise DefusedXmlException
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets[:_MOST_SHEETS]:
            sheet.reset_dimensions()
            sheets[sheet.title] = _sheet_rows(sheet.iter_rows(values_only=True))
    tables = {name: partial(read_table, rows, choices) for name, rows in sheets.items()}
    return _one_of(tables, "sheet", choices)


def _sheet_rows(values: Iterator[tuple[object, ...]]) -> list[Row]:
    rows, size = [], 0
    for line, row in enumerate(values, 1):
        if (size := size + len(row) + 1) > 16 * MAX_ROWS:
            raise InputError(f"a sheet has more than {16 * MAX_ROWS:,} cells")
        texts = ["" if cell is None else clean(str(cell)).strip() for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts, texts[0].startswith("# ")))
    return rows


def _one_of(
    tables: Mapping[str, Callable[[], Positions]], noun: str, choices: Choices
) -> Positions:
    """The only table that holds coordinates, or the chosen one."""
    if choices.table is not None:
        if choices.table not in tables:
            raise unexpected("table", f"one of {list(tables)}", repr(choices.table))
        return tables[choices.table]()
    readable, faults = [], []
    for name, read in tables.items():
        try:
            read()
            readable.append(name)
        except AmbiguousFileError:
            readable.append(name)
        except InputError as error:
            faults.append(InputError(f"{noun} {name[:40]!r}: {error}"))
    if len(readable) > 1:
        options = {name: f"the {noun} {name[:40]}" for name in readable}
        raise AmbiguousFileError(f"Which {noun} holds the sensors?", "table", options)
    if not readable:
        raise faults[0] if faults else InputError(f"no {noun} holds numbers. {FORMATS}")
    return tables[readable[0]]()
