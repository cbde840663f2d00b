"""Positions from one array of a tree: nested lists, a flat list, or an array from a binary file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import Array
from ..errors import InputError
from . import cells, frames, mimo
from . import headings as h
from .bare_angles import in_asked_frame, in_words, titled
from .columns import ask_orientation, from_array, from_columns, with_other_columns
from .degrees import may_be_degrees, orders_that_fit
from .found import (
    MAX_NUMBERS,
    MAX_ROWS,
    Choices,
    Positions,
    brief,
    one_unit,
    too_long_list,
    too_many_numbers,
)
from .hints import Hints
from .nodes import (
    Computed,
    Node,
    Unevaluated,
    is_container,
    is_numeral,
    is_vector,
    text_of,
    texts_of,
)


def location_in(path: str, node: Node, entry: str = "") -> str:
    line = getattr(node, "line", 0)
    parts = dict.fromkeys([f"line {line}" if line else "", brief(path), entry])
    return ", ".join(filter(None, parts))


def refuse_code(node: Node, location: str) -> None:
    if isinstance(node, Unevaluated):
        raise InputError(
            f"{location}: {brief(node, 60)!r} is not a plain number or list, and nccrb never runs "
            "code: paste the values"
        )


def rows_of(path: str, node: Node) -> list[list[str]]:
    """The cells, in rows of equal length. A flat list is one column."""
    refuse_code(node, location_in(path, node))
    while len(node) == 1 and isinstance(node[0], list) and any(map(is_container, node[0])):
        node = node[0]
    if len(node) > MAX_ROWS:
        raise too_long_list(path)
    rows = []
    for number, row in enumerate(node, 1):
        while isinstance(row, list) and len(row) == 1 and isinstance(row[0], list):
            row = row[0]
        texts = texts_of(row) if isinstance(row, list | np.ndarray) else [text_of(row)]
        for cell in texts:
            if isinstance(cell, Unevaluated):
                refuse_code(cell, location_in(path, cell, f"row {number}"))
        rows.append(texts)
        if len(texts) * len(rows) > MAX_NUMBERS:
            raise too_many_numbers()
        if len(texts) != len(rows[0]):
            raise InputError(
                f"{location_in(path, row, f'row {number}')}: {brief(' '.join(texts))!r} has "
                f"{len(texts)} entries, but row 1 has {len(rows[0])}"
            )
    if not rows or not rows[0]:
        raise InputError(f"{brief(path) or 'the list'} is empty")
    return rows


def numbers_of(path: str, node: Node) -> Array:
    """The numbers in the shape in which they were written: a flat list gives a 1-D array."""
    if isinstance(node, np.ndarray):
        return node
    values, _ = _numbers(path, node, rows_of(path, node), Choices(decimal="."))
    return values if is_container(node[0]) else values[:, 0]


def _numbers(
    path: str, node: Node, rows: list[list[str]], choices: Choices
) -> tuple[Array, set[str | None]]:
    def where(row: int, column: int) -> str:
        holder = node[row] if row < len(node) and hasattr(node[row], "line") else node
        return location_in(path, holder, f"row {row + 1}, column {column + 1}")

    return cells.read_numbers(list(zip(*rows, strict=True)), where, choices)


def read_array(
    path: str, node: Node, hints: Hints, choices: Choices, has_ids: bool = True
) -> Positions:
    if isinstance(node, np.ndarray):
        squeezed = np.asarray(node.squeeze() if node.ndim > 2 else node)
        if isinstance(node, Computed) and node.is_transposed and not hints.titles:
            hints = replace(hints, sensors_in=_stacked_orientation(path, squeezed, hints, choices))
        return _from_values(path, squeezed, hints, choices)
    rows = rows_of(path, node)
    if frames.MARK.search(" ".join(rows[0][:100])):
        columns, were_angles = frames.with_plain_degrees(list(zip(*rows, strict=True)))
        rows = [list(row) for row in zip(*columns, strict=True)]
        hints = replace(hints, angular=hints.angular or were_angles)
    if has_ids and len(rows[0]) > 1 and not all(map(is_numeral, rows[0][:100])):
        return _with_text(path, node, rows, hints, choices)
    values, written = _numbers(path, node, rows, choices)
    if not any(map(is_container, node[:1])):
        values = _unflattened(path, node, values[:, 0], choices)
    elif values.shape == (1, 2) and not choices.sensors_in and not hints.sensors_in:
        hints = replace(hints, sensors_in=ask_orientation(1, 2, choices))
    found = _from_values(path, values, hints, choices, has_ids)
    return replace(found, unit=found.unit or one_unit(written))


def _stacked_orientation(path: str, values: Array, hints: Hints, choices: Choices) -> str | None:
    """Code stacks x beside y, but also one point beside another, as pyroomacoustics wants them."""
    if choices.sensors_in or hints.sensors_in or values.shape not in ((3, 2), (2, 2)):
        return hints.sensors_in
    same = values[:, 0] == values[:, 1]
    is_pair = len(same) == 3 and same[2] and (same[:2].any() or h.mentions(path, {"mic"}))
    return ask_orientation(len(values), 2, choices, None if is_pair else "rows")


def _with_text(
    path: str, node: Node, rows: list[list[str]], hints: Hints, choices: Choices
) -> Positions:
    """Rows that hold names beside their numbers, or that start with a header."""
    header = not any(map(is_numeral, rows[0][:100])) and len(rows) > 1
    titles = rows[0] if header else next((t for t in hints.titles if len(t) == len(rows[0])), None)
    columns = list(zip(*rows[header:], strict=True))
    if titles and len(titles) <= 100 and h.frame_of(titles).axes:
        found = from_columns(
            titles,
            columns,
            lambda row, column: location_in(
                path, node, f"row {row + 1 + header}, column {column + 1}"
            ),
            choices,
        )
        return mimo.by_roles(found, mimo.roles_in(columns), choices)
    texts = {
        i: column
        for i, column in enumerate(columns)
        if i in (0, len(columns) - 1) and all(cell[:1].isalpha() for cell in column)
        if len(set(column)) > 1 and column[0].lower() not in ("true", "false")
    }
    kept = [[cell for i, cell in enumerate(row) if i not in texts] for row in rows]
    if not kept[0]:
        raise InputError(f"{location_in(path, node) or 'the list'} holds no numbers")
    values, written = _numbers(path, node, kept, choices)
    places = [i for i in range(len(columns)) if i not in texts]
    found = _from_values(path, values, replace(hints, sensors_in="rows"), choices, places=places)
    if len(found.coordinates) != len(rows):
        raise InputError("rows with names are sensors, and cannot be read as columns")
    found = replace(found, unit=found.unit or one_unit(written))
    found = with_other_columns(found, [""] * len(columns), texts)
    return mimo.by_roles(found, mimo.roles_in(texts.values()), choices)


def _unflattened(path: str, node: Node, values: Array, choices: Choices) -> Array:
    """Shapes a flat list as a linear array, or as x, y, x, y, … It asks if both are plausible."""
    ordered = bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())
    per_line = getattr(node, "per_line", 0)
    if per_line in (2, 3) and not path and not ordered:
        return values.reshape(-1, per_line)
    widths = [width for width in (2, 3) if len(values) % width == 0 and len(values) > width]
    repeats = len(np.unique(values)) < len(values)
    is_axis = bool(h.words(path.rpartition(".")[2]) & {"x", "y", "z"})
    if is_axis or not widths or not (per_line in widths or repeats or (path and not ordered)):
        if len(values) == 3 and not is_axis and not ordered:
            return values[None]
        return values[:, None]
    words = {1: "on a line", 2: "as x, y, x, y, …", 3: "as x, y, z, x, y, z, …"}
    ways = {str(n): f"{len(values) // n:,} sensors {words[n]}" for n in (1, *widths)}
    for width in widths:
        orders = orders_that_fit(values.reshape(-1, width))
        ways |= {
            order: f"{len(values) // width:,} sensors as {in_words(order)}, …" for order in orders
        }
    answer = choices.answer("coordinates", "How many numbers of this list make a sensor?", ways)
    return values.reshape(-1, int(answer) if answer.isdigit() else answer.count(",") + 1)


def _from_values(
    path: str,
    values: Array,
    hints: Hints,
    choices: Choices,
    has_ids: bool = True,
    places: Sequence[int] = (),
) -> Positions:
    if hints.sensors_in and not choices.sensors_in:
        choices = replace(choices, sensors_in=hints.sensors_in)
    fitting = [t for t in hints.titles if len(t) in values.shape and h.frame_of(t).axes]
    if values.ndim == 2 and len(fitting) == 1 and values.size <= MAX_NUMBERS:
        (titles,), (height, width) = fitting, values.shape
        way = choices.sensors_in or (
            ask_orientation(height, width, choices)
            if height == width
            else ("rows" if width == len(titles) else "columns")
        )
        table = values.T if way == "columns" else values
        if table.shape[1] == len(titles):
            return titled(path, titles, table, choices)
    found = from_array(values, choices, has_ids, places, path)
    is_angular = hints.angular or any(h.frame_of(t).kind != "cartesian" for t in fitting)
    if not is_angular:
        return found
    released = hints.is_matlab and not may_be_degrees(found.coordinates)
    return in_asked_frame(path, found, choices, released)


def read_radar(
    lists: list[tuple[str, Node]], hints: Hints, choices: Choices
) -> tuple[Positions, Positions]:
    """A radar's transmitters and receivers.

    Both have their sensors in rows, or both in columns, so the size that they share tells which.
    """
    first, second = (np.atleast_2d(numbers_of(path, node).T).T for path, node in lists)
    flat = [is_vector(node) and not _is_column(node) for _, node in lists]
    first, second = (
        a.reshape(1, -1) if f else a for a, f in zip((first, second), flat, strict=True)
    )
    ways = [
        way
        for way, axis in (("rows", 1), ("columns", 0))
        if first.ndim == second.ndim == 2 and first.shape[axis] == second.shape[axis] <= 3
    ]
    if (
        len(ways) > 1
        and (first.shape[1] == 3 or all(flat))
        and not (choices.sensors_in or hints.sensors_in)
    ):
        ways = [ask_orientation(len(first), first.shape[1], choices)]
    way = choices.sensors_in or hints.sensors_in or next(iter(ways), None)
    if not way and not any(flat):
        shapes = " and ".join(" × ".join(map(str, a.shape)) for a in (first, second))
        raise InputError(f"the transmitters and receivers, {shapes}, differ in their coordinates")
    transmit, receive = (
        from_array(a, replace(choices, sensors_in=way or ("columns" if f else None)), has_ids=False)
        for a, f in zip((first, second), flat, strict=True)
    )
    return transmit, receive


def _is_column(node: Node) -> bool:
    if isinstance(node, np.ndarray):
        return node.ndim == 2 and len(node) > 1
    return isinstance(node[0], list)
