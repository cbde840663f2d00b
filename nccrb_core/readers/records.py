"""Positions from the named parts of a tree: columns, records and named points."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from . import cells, mimo
from . import headings as h
from .arrays import location_in, read_array, refuse_code
from .columns import from_columns, with_other_columns
from .found import MAX_ROWS, Choices, LimitError, Positions, brief
from .hints import Hints
from .nodes import Node, is_container, is_numeral, size_of, text_of, texts_of

_SHORT_AXIS = re.compile(r"^(mics?|ant|sensor|p|tx|rx)?([xyz])s?\b", re.I)
_OFFSET_AXES = {"x": h.AZIMUTH | {"horizontal"}, "y": h.ELEVATION | {"vertical"}}


def as_heading(key: str) -> str:
    """Rewrites a variable's name as a table's heading: "xs" as "x", and "micx" as "mic x".

    A radar's "tx_position_azimuth" is a place across the board, and so becomes an x.
    """
    parts = h.words(key)
    is_offset = h.mentions(key, h.POSITION_WORDS | {"offset"}) and len(parts) > 2
    if is_offset and h.role_of(key) and not parts & (h.DEGREES | h.RADIANS):
        for axis, words in _OFFSET_AXES.items():
            if parts & words:
                unit = cells.unit_of_heading(key)
                return f"{h.role_of(key)} position {axis}" + f" ({unit})" * bool(unit)
    if len(key) == 1 or not (match := _SHORT_AXIS.match(key)):
        return key
    return " ".join(filter(None, match.groups())).lower() + key[match.end() :]


def read_columns(path: str, columns: dict[str, Node], _: Hints, choices: Choices) -> Positions:
    """Each entry of `columns` is one coordinate. A single number applies to all sensors."""
    sizes = {key: size_of(column) for key, column in columns.items() if is_container(column)}
    count = max(sizes.values(), default=1)
    if count > MAX_ROWS:
        raise LimitError(f"a list has more than {MAX_ROWS:,} entries")
    texts, keys = [], list(columns)
    for key, column in columns.items():
        entries = list(column.values()) if isinstance(column, dict) else column
        single = not is_container(column) or (not isinstance(column, list) and sizes[key] == 1)
        texts.append([_shortened(text_of(column))] * count if single else texts_of(entries))
        for cell in texts[-1]:
            if type(cell) is not str:
                refuse_code(cell, location_in(key, cell))
    if len(set(map(len, texts))) > 1:
        lengths = ", ".join(f"{brief(k)} has {len(t):,}" for k, t in zip(keys, texts, strict=True))
        raise InputError(f"the coordinates differ in length: {lengths}")
    if len({tuple(column) for column in columns.values() if isinstance(column, dict)}) > 1:
        raise InputError("the coordinates do not list the same sensors in the same order")

    def where(row: int, column: int) -> str:
        return location_in(path, columns[keys[column]], f"{brief(keys[column])}, entry {row + 1}")

    return from_columns([as_heading(key) for key in keys], texts, where, choices)


def _shortened(text: str) -> str:
    """Cuts a text that will be repeated for every sensor. Code is never cut, so keeps its type."""
    return brief(text, 400) if len(text) > 400 else text


def read_points(
    path: str, points: list[Node], names: Sequence[str], hints: Hints, choices: Choices
) -> Positions:
    found = _points(path, points, hints, choices)
    return mimo.by_roles(replace(found, names=tuple(names)), mimo.roles_in([names]), choices)


def _points(path: str, points: list[Node], hints: Hints, choices: Choices) -> Positions:
    rows = [point if is_container(point) or point else [] for point in points]
    return read_array(path, rows, hints, replace(choices, sensors_in="rows"), has_ids=False)


def read_records(
    path: str,
    columns: dict[str, list[str]],
    points: list[Node] | None,
    unused: list[str],
    hints: Hints,
    choices: Choices,
) -> Positions:
    """The coordinates are the `points`, or else among the `columns`."""
    titles, texts = [as_heading(key) for key in columns], list(columns.values())
    if points is None:

        def where(row: int, column: int) -> str:
            return location_in(
                path, texts[column][row], f"entry {row + 1}, {brief(titles[column])}"
            )

        found = from_columns(titles, texts, where, choices)
    else:
        others = dict(enumerate(texts))
        heights = [i for i in others if h.is_height(titles[i]) and all(map(is_numeral, others[i]))]
        is_flat = all(isinstance(point, list) and len(point) == 2 for point in points)
        if is_flat and len(heights) == 1 and not any(h.words(t) & h.AZIMUTH for t in titles):
            points = [[*point, z] for point, z in zip(points, others.pop(heights[0]), strict=True)]
        found = with_other_columns(_points(path, points, hints, choices), titles, others)
    return mimo.by_roles(found.with_notes(map(brief, unused)), mimo.roles_in(texts), choices)
