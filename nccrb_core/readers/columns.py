"""Positions from columns of cells that have headings, or from a matrix that has none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..checks import Array
from ..errors import InputError
from . import cells, frames
from . import headings as h
from .found import (
    MAX_NUMBERS,
    Choices,
    Positions,
    brief,
    one_unit,
    too_many_numbers,
)

Column = Sequence[str]


def from_columns(
    titles: Sequence[str],
    columns: Sequence[Column],
    where: cells.Where,
    choices: Choices,
    decimal: str | None = None,
) -> Positions:
    """Positions from columns whose titles name coordinates, such as x and y, or lat and lon."""
    kind, axes = h.frame_of(titles)
    most = max(map(len, axes))
    sets = [[each[min(i, len(each) - 1)] for each in axes] for i in range(most)]
    used = sets[0] if most == 1 else _choose(titles, sets, choices)
    if kind == "geographic":
        columns = frames.with_sides_joined(columns)
    if most == 1 and len(used) == 2 and kind in ("cartesian", "geographic"):
        used = _with_unnamed_height(titles, columns, used, choices)
    names, texts = [titles[i] for i in used], [columns[i] for i in used]

    def location(row: int, column: int) -> str:
        return where(row, used[column])

    if kind in ("cartesian", "position"):
        values, written = cells.read_numbers(texts, location, choices, decimal)
        unit = one_unit([*written, *map(cells.unit_of_heading, names)])
        found = Positions(values, tuple(name[:40] for name in names), unit)
        if len(names) == 3 and h.is_depth(names[2]):
            values[:, 2] = 0.0 - values[:, 2]
            found = found.with_notes(converted=[f"{brief(names[2])} to a z that points up"])
    else:
        found = frames.to_cartesian(kind, names, texts, location, choices, decimal)
    others = {i: column for i, column in enumerate(columns) if i not in used}
    for index in others if len(used) == 3 else ():
        if h.is_depth(titles[index]) and len({*others[index]}) > 1:
            choices.warnings.append(
                f"{brief(titles[index])!r} is left out: the heights are {brief(names[2])!r} alone."
            )
    return with_other_columns(found, titles, others, has_unit=kind != "geographic")


def _with_unnamed_height(
    titles: Sequence[str], columns: Sequence[Column], used: list[int], choices: Choices
) -> list[int]:
    """Asks about a column next to two coordinates, if it varies and its heading is not known."""
    has_facing = any(h.words(title) & h.AZIMUTH for title in titles[:100])
    known = h.SETTINGS | h.DEGREES | h.RADIANS | h.AXIS_WORDS - (set() if has_facing else {"el"})

    def may_be_height(index: int) -> bool:
        if not 0 <= index < len(titles) or h.is_identifier(titles[index]):
            return False
        values = {*columns[index][:200]}
        are_ids = index < min(used) and all(map(str.isdigit, values))
        is_measured = all(map(cells.is_number, values)) and not are_ids
        return is_measured and len(values) > 1 and not h.mentions(titles[index], known)

    if (index := next(filter(may_be_height, (max(used) + 1, min(used) - 1)), None)) is None:
        return used
    offered = {_key(used): "no, leave it out", _key([*used, index]): "yes, it is the height"}
    question = f"Is {brief(titles[index])!r} the sensors’ height?"
    answer = choices.answer("columns", question, offered, released=_key(used))
    return used if answer == _key(used) else [*used, index]


def with_other_columns(
    found: Positions, titles: Sequence[str], others: Mapping[int, Column], has_unit: bool = True
) -> Positions:
    """Takes the sensors' names and the unit from the other columns. The rest go to `left_out`."""
    rest = {i: column for i, column in others.items() if any(column)}
    for index in [i for i in rest if has_unit and h.words(titles[i]) in ({"unit"}, {"units"})]:
        units = [cells.unit_named(cell) for cell in list(set(rest.pop(index)))[:50]]
        found = replace(found, unit=one_unit([found.unit, *units]))

    def name_score(index: int) -> tuple[bool, bool, bool]:
        title, column = titles[index], rest[index]
        is_name = h.mentions(title, {"name", "label"})
        return is_name, len(set(column)) == len(column), h.is_identifier(title)

    texts = [
        index
        for index, column in list(rest.items())[:20]
        if h.mentions(titles[index], {"name", "label"})
        or not all(cells.is_number(cell) for cell in column[:200] if cell)
    ]
    best = max(texts, key=name_score, default=None)
    if best is not None and any(name_score(best)):
        found = replace(found, names=tuple(rest.pop(best)))
    return found.with_notes(brief(titles[i]) or f"column {i + 1}" for i in rest)


def from_array(
    array: Array, choices: Choices, has_ids: bool = True, places: Sequence[int] = (), name: str = ""
) -> Positions:
    where = f"{brief(name)}: " * bool(name)
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or array.size < 1:
        got = f"{array.shape} of {array.dtype}"
        raise InputError(f"{where}expected a table of real numbers, got {got}")
    if array.size > MAX_NUMBERS:
        raise too_many_numbers()
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0, 0] + 1
        raise InputError(f"{where}row {row} holds NaN or infinity")
    return from_matrix(array.astype(float).reshape(len(array), -1), choices, has_ids, places)


def from_matrix(
    values: Array, choices: Choices, has_ids: bool = True, places: Sequence[int] = ()
) -> Positions:
    """Decides whether sensors are rows or columns, and whether the first column holds ids.

    `places` are the columns' indices in the file, if that has columns of text too.
    """
    height, width = values.shape
    may_be_ids = has_ids and height > 1 and width > 1 and _looks_like_ids(values[:, 0])
    sensors_in = choices.sensors_in or ("columns" if height <= 3 and width > height else "rows")
    if not choices.sensors_in and height <= 3 and (width == 3 or (width == 4 and may_be_ids)):
        sensors_in = ask_orientation(height, width, choices)
    if sensors_in == "columns":
        values, may_be_ids, places = values.T, False, ()
    word = "row" if sensors_in == "columns" else "column"
    names = [f"{word} {i + 1}" for i in places or range(values.shape[1])]
    used = list(range(len(names)))
    if may_be_ids and width == 4:
        used = used[1:]
    # A first column 0, 1, 2, … is a coordinate if the other columns are constant: a linear array.
    # Otherwise it may hold ids, so the user is asked.
    elif len(used) > 3 or (may_be_ids and height > 2 and (values[:, 1:] != values[0, 1:]).any()):
        used = choose_columns(names, used, choices, places)
    found = Positions(values[:, used], tuple(names[i] for i in used), None)
    return found.with_notes(name for i, name in enumerate(names) if i not in used)


def ask_orientation(height: int, width: int, choices: Choices, released: str | None = None) -> str:
    return choices.answer(
        "sensors_in",
        f"The table is {height} × {width}: is each sensor a row or a column?",
        {"rows": "one sensor per row", "columns": "one sensor per column"},
        released,
    )


def choose_columns(
    names: Sequence[str], columns: list[int], choices: Choices, places: Sequence[int] = ()
) -> list[int]:
    starts = range(min(len(columns), 6))
    runs = [columns[i : i + n] for n in (3, 2, 1) for i in starts if i + n <= len(columns)]
    return _choose(names, runs, choices, places)


def _choose(
    names: Sequence[str], sets: list[list[int]], choices: Choices, places: Sequence[int] = ()
) -> list[int]:
    offered = {_key(columns): columns for columns in sets}
    if list(places) != list(range(len(places))):
        # A released key, such as "1,2", counts only the columns of numbers, and must keep its
        # meaning. So a key that counts as the file does is spelled otherwise: "#3,#4".
        if choices.columns in offered:
            return offered[choices.columns]
        offered = {",".join(f"#{places[i] + 1}" for i in each): each for each in sets}
    labels = {key: ", ".join(names[i][:40] for i in columns) for key, columns in offered.items()}
    return offered[choices.answer("columns", "Which columns hold the coordinates?", labels)]


def _key(columns: list[int]) -> str:
    return ",".join(str(column + 1) for column in columns)


def _looks_like_ids(column: Array) -> bool:
    """Whether a column looks like ids: distinct whole numbers with few gaps."""
    whole = (column % 1 == 0).all() and column.min() >= 0 and len(np.unique(column)) == len(column)
    return bool(whole and column.max() - column.min() < 1.25 * len(column))
