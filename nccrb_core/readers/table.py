"""Finds the sensors' coordinates in rows of cells, whichever format the rows came from."""

import re
import reprlib
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ..checks import Array
from ..errors import AmbiguousFileError, InputError
from . import cells

MAX_ROWS = 65_536
HEADER_SEARCH_ROWS = 200
FORMATS = "nccrb reads coordinates from delimited text, .xlsx, .npy, .mat and Acoular XML"
_SUMMARY = re.compile(r"(grand )?(totals?|summe?|mean|average|gesamt|centroid|count)\W*", re.I)


@dataclass(frozen=True, eq=False)
class Positions:
    """What a file says about its sensors.

    Attributes:
        coordinates: (M, 1 to 3), in the file's own unit and frame.
        columns: what each coordinate was called in the file, or where it stood.
        unit: "m", "mm" and so on if the file names one, else None.
    """

    coordinates: Array
    columns: tuple[str, ...]
    unit: str | None


@dataclass(frozen=True)
class Choices:
    """Answers to `AmbiguousFileError`s."""

    sensors_in: str | None = None
    columns: str | None = None
    decimal: str | None = None
    table: str | None = None


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    comment: bool = False

    @property
    def numeric(self) -> tuple[int, ...]:
        return tuple(i for i, cell in enumerate(self.cells) if cells.is_number(cell))


def read_table(rows: list[Row], choices: Choices, decimal: str | None = None) -> Positions:
    """`decimal` is the mark that this kind of file usually has, for numbers that fit both."""
    rows = _upright([row for row in rows if any(row.cells)])
    if len(rows) > MAX_ROWS + HEADER_SEARCH_ROWS:
        raise InputError(f"the table has more than {MAX_ROWS:,} rows")
    header = find_header(rows)
    start = _first_data_row(rows) if header is None else header + 1
    body = _without_footer([row for row in rows[start:] if not row.comment])
    unit = cells.unit_in_text(" ".join(" ".join(row.cells)[:500] for row in rows[:start]))
    if header is None:
        return _unnamed(rows[:start], body, choices, decimal, unit)
    headings = rows[header].cells
    columns = _named_columns(headings, choices)
    units = [cells.unit_of_heading(headings[column]) for column in columns]
    if _is_unit_row(body[0]):
        units, body = [*units, *map(cells.unit_named, filter(None, body[0].cells))], body[1:]
    body = [row for row in body if row.cells != headings]
    for row in body:
        if any(row.cells[len(headings) :]):
            raise InputError(f"line {row.line} has more values than the header has columns")
    values, written = _numbers(body, columns, choices.decimal, decimal)
    names = tuple(headings[column][:40] for column in columns)
    return Positions(values, names, _one_unit([*units, *written]) or unit)


def find_header(rows: list[Row]) -> int | None:
    """The row that names the most axes, of those that stand right above numbers."""
    found, top = [], rows[:HEADER_SEARCH_ROWS]
    numeric = [set(Row(0, row.cells[:100]).numeric) for row in top]
    for index, row in enumerate(top):
        axes = [] if numeric[index] or len(row.cells) > 100 else cells.axis_columns(row.cells)
        below = (i for i in range(index + 1, len(top)) if not top[i].comment)
        first = next((i for i in below if not _is_unit_row(top[i])), None) if axes else None
        if first is None or not any(numeric[first] & set(columns) for columns in axes):
            continue
        # A title that happens to hold an "x" does not have the table's width.
        if len(axes) > 1 or len(top[first].cells) == len(row.cells):
            found.append((len(axes), index))
    return max(found)[1] if found else None


def from_matrix(values: Array, choices: Choices, unit: str | None = None) -> Positions:
    """Numbers without names: decide which way they lie, and whether a column counts them."""
    height, width = values.shape
    counts = height > 1 and width > 1 and _counts(values[:, 0])
    across = height <= 3 and width > height
    sensors_in = choices.sensors_in or ("columns" if across else "rows")
    if not choices.sensors_in and height <= 3 and (width == 3 or (width == 4 and counts)):
        raise AmbiguousFileError(
            f"The table is {height} × {width}: is each sensor a row or a column?",
            "sensors_in",
            {"rows": "one sensor per row", "columns": "one sensor per column"},
        )
    if sensors_in == "columns":
        values, counts = values.T, False
    word = "row" if sensors_in == "columns" else "column"
    names, columns = (
        [f"{word} {i + 1}" for i in range(values.shape[1])],
        list(range(values.shape[1])),
    )
    if counts and width == 4:
        columns = columns[1:]
    # 0, 1, 2, … beside constants is a line of sensors; beside anything else it may be their ids.
    elif len(columns) > 3 or (counts and height > 2 and (values[:, 1:] != values[0, 1:]).any()):
        columns = _choose_columns(names, columns, choices)
    return Positions(values[:, columns], tuple(names[column] for column in columns), unit)


def _unnamed(
    above: list[Row], body: list[Row], choices: Choices, decimal: str | None, unit: str | None
) -> Positions:
    columns = list(body[0].numeric)
    if len(body) * len(columns) > 4 * MAX_ROWS:
        raise InputError(f"the table has more than {4 * MAX_ROWS:,} numbers")
    for row in body:
        if set(row.numeric) - set(columns):
            raise InputError(f"line {row.line} does not fit the lines above it. {FORMATS}")
    values, written = _numbers(body, columns, choices.decimal, decimal)
    unit = _one_unit(written) or unit
    headings = above[-1].cells if above else []
    if cells.is_geographic(headings):
        raise InputError("latitude and longitude are not lengths: give east and north instead")
    if len(headings) != len(body[0].cells) or above[-1].numeric or len(headings) == 1:
        return from_matrix(values, choices, unit)
    # The columns have names, but not those of axes.
    offered = [column for column in columns if not cells.is_identifier(headings[column])]
    chosen = _choose_columns(headings, offered or columns, choices)
    unit = _one_unit([cells.unit_of_heading(headings[column]) for column in chosen]) or unit
    picked = values[:, [columns.index(column) for column in chosen]]
    return Positions(picked, tuple(headings[column][:40] for column in chosen), unit)


def _first_data_row(rows: list[Row]) -> int:
    shapes = Counter(row.numeric for row in rows[: 2 * HEADER_SEARCH_ROWS] if not row.comment)
    shapes.pop((), None)
    if not shapes:
        raise InputError(f"no numbers were found. {FORMATS}")
    usual = max(shapes, key=lambda shape: shapes[shape] * len(shape))
    start = next(i for i, row in enumerate(rows) if not row.comment and row.numeric == usual)
    text = [cell for cell in rows[start].cells if cell and not cells.is_number(cell)]
    if len(text) > 3 or re.search(r"[=:{}<]", "".join(text)) or start > HEADER_SEARCH_ROWS:
        raise InputError(f"no table of coordinates was found. {FORMATS}")
    for row in rows[:start]:
        # A setting opens with its name; a count stands alone. Anything else is a damaged sensor.
        first = next(filter(None, row.cells))
        setting = re.match(r"(?!nan|inf|null)[^\W\d]{3}", first, re.I) and not (
            (text or re.search(r"\b\d", first)) and len(row.cells) == len(rows[start].cells)
        )
        count = row.cells == [str(len(_without_footer(rows[start:])))]
        if row.numeric and not (row.comment or setting or count):
            found = reprlib.repr(" ".join(row.cells))
            raise InputError(f"line {row.line}, {found}, is unlike the lines below it. {FORMATS}")
    return start


def _without_footer(body: list[Row]) -> list[Row]:
    def is_footer(row: Row) -> bool:
        filled = list(filter(None, row.cells))
        prose = not row.numeric and re.match(r"(?!nan|inf|null)[^\W\d]{3}|\W*$", filled[0], re.I)
        prose = prose if len(filled) == 1 or not re.search(r"\d", filled[0]) else None
        return bool(prose or _SUMMARY.fullmatch(filled[0]))

    kept = body[: len(body) - len(list(takewhile(is_footer, reversed(body))))]
    if not kept:
        raise InputError(f"no sensors were found. {FORMATS}")
    return kept


def _upright(rows: list[Row]) -> list[Row]:
    """Turn a table whose last rows are labelled x, y and z."""
    tail = [row for row in rows if not row.comment][-3:]
    axes = cells.axis_columns([row.cells[0] for row in tail])
    labelled = [tail[columns[0]] for columns in axes]
    # Rows named E and N, under many others, are sensors.
    alone = sum(len(row.numeric) > 1 for row in rows[-5:]) <= len(labelled) + 1
    if len(labelled) < 2 or not alone or find_header(rows) is not None:
        return rows
    if len({len(row.cells) for row in labelled}) > 1:
        raise InputError("the rows of coordinates differ in length")
    turned = zip(*(row.cells for row in labelled), strict=True)
    return [Row(labelled[0].line, list(column)) for column in turned]


def _named_columns(headings: list[str], choices: Choices) -> list[int]:
    axes = cells.axis_columns(headings)
    if all(len(columns) == 1 for columns in axes):
        return [columns[0] for columns in axes]
    most = max(map(len, axes))
    sets = [[columns[min(i, len(columns) - 1)] for columns in axes] for i in range(most)]
    return _choose(headings, sets, choices)


def _choose_columns(names: list[str], columns: list[int], choices: Choices) -> list[int]:
    starts = range(min(len(columns), 6))
    runs = [columns[i : i + n] for n in (3, 2, 1) for i in starts if i + n <= len(columns)]
    return _choose(names, runs, choices)


def _choose(names: list[str], sets: list[list[int]], choices: Choices) -> list[int]:
    offered = {",".join(str(column + 1) for column in columns): columns for columns in sets}
    if choices.columns in offered:
        return offered[choices.columns]
    labels = {key: ", ".join(names[i][:40] for i in columns) for key, columns in offered.items()}
    raise AmbiguousFileError("Which columns hold the coordinates?", "columns", labels)


def _numbers(
    body: list[Row], columns: list[int], chosen: str | None, usual: str | None
) -> tuple[Array, list[str | None]]:
    """The values, read with one decimal mark throughout, and the units written beside them."""
    texts = [[row.cells[i] if i < len(row.cells) else "" for i in columns] for row in body]
    if not texts:
        raise InputError(f"no sensors were found. {FORMATS}")
    readings = {
        mark: np.array([[cells.value_of(text, mark) for text in row] for row in texts], float)
        for mark in ((chosen,) if chosen else (".", ","))
    }
    faults = {mark: np.argwhere(~np.isfinite(values)) for mark, values in readings.items()}
    mark, *others = sorted(faults, key=lambda mark: len(faults[mark]))
    for row, column in faults[mark]:
        text = texts[row][column]
        problem = f"{reprlib.repr(text)} is not a number like the others" if text else "no value"
        raise InputError(
            f"line {body[row].line}, column {columns[column] + 1}: {problem}. {FORMATS}"
        )
    if others and not len(faults[","]):
        for row, column in np.argwhere(readings["."] != readings[","]):
            if "," in (text := texts[row][column]) and not usual:
                raise AmbiguousFileError(
                    f"Is the comma in {text!r} on line {body[row].line} a decimal mark?",
                    "decimal",
                    {",": "a decimal comma", ".": "a separator of thousands"},
                )
            mark = usual if "," in text and usual else "."
            break
    return readings[mark], [cells.unit_of_value(text) for row in texts for text in row]


def _is_unit_row(row: Row) -> bool:
    filled = [cell for cell in row.cells[:100] if cell.strip("-[]() ")]
    return not row.numeric and (not filled or any(map(cells.unit_named, filled)))


def _one_unit(units: list[str | None]) -> str | None:
    named = sorted(set(filter(None, units)))
    if len(named) > 1:
        raise InputError(f"the coordinates have different units ({', '.join(named)}): use one")
    return named[0] if named else None


def _counts(column: Array) -> bool:
    """Whether a column looks like ids: distinct whole numbers that all but fill their range."""
    whole = (column % 1 == 0).all() and column.min() >= 0 and len(np.unique(column)) == len(column)
    return bool(whole and column.max() - column.min() < 1.25 * len(column))
