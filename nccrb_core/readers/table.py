"""Finds the sensors' coordinates in rows of cells, whichever format the rows came from."""

import re
from dataclasses import replace
from itertools import zip_longest

from ..errors import InputError
from . import cells, mimo
from . import headings as h
from .arrays import in_asked_frame
from .columns import Column, choose_columns, from_columns, from_matrix, with_other_columns
from .found import (
    FORMATS,
    MAX_NUMBERS,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    brief,
    one_unit,
    too_long_line,
    too_many_numbers,
    too_many_rows,
)
from .hints import speaks_of_angles
from .rows import (
    DIGIT,
    HEADER_SEARCH_ROWS,
    MOST_HEADINGS,
    Row,
    describe_numbered,
    find_header,
    first_data_row,
    is_unit_row,
    mark_sections,
    start_of_table,
    with_axes_as_columns,
    without_footer,
)

# A number with other characters attached, such as "1.5*d" or "(2". Names and dates do not match.
_DAMAGED_NUMBER = re.compile(
    r"^(?:[-+(\[{]*+\d*+\.\d++(?!\.\d)|[-+]?\d++(?:[*^°]|/[^\d\s])|[(\[{][-+\d]|[-+] \d)"
    r"|[ :=(\[](?:-\.?\d|0?\.\d|\d++\.(?:\d\d|0))[\d.]*+[)\]]?$",
    re.M,
)


def read_table(rows: list[Row], choices: Choices, decimal: str | None = None) -> Positions:
    """`decimal` is this kind of file's usual decimal mark. It decides numbers such as "1,500"."""
    rows = [row for row in rows if any(row.cells)]
    if max((len(row.cells) for row in rows), default=0) > MAX_ROWS + 1:
        raise too_long_line()
    rows, aside = with_axes_as_columns(rows)
    if len(rows) > MAX_ROWS + HEADER_SEARCH_ROWS:
        raise too_many_rows()
    mark_sections(rows)
    header = find_header(rows)
    header = None if header is None else start_of_table(rows, header)
    start = first_data_row(rows) if header is None else header + 1
    below = [row for row in rows[start:] if not row.comment]
    body = without_footer(below)
    above = rows[: start if header is None else header]
    if header is None:
        found = _read_without_header(above, body, choices, decimal)
        if _may_be_angles(found, above):
            found = in_asked_frame("", found, choices)
    else:
        found = _read_with_header(rows[header].cells, body, choices, decimal)
    titles = " ".join(row.text for row in [*aside[:HEADER_SEARCH_ROWS], *rows[:start]])
    found = replace(found, unit=found.unit or cells.unit_in_text(titles))
    comments = [row for row in rows[start:] if row.comment]
    return found.with_notes(describe_numbered([*aside, *above, *comments, *below[len(body) :]]))


def _may_be_angles(found: Positions, above: list[Row]) -> bool:
    """Whether a title says that the columns, which have no headings, may hold angles.

    A title with numbers does not count, as it gives a reference point ("WGS 84" is allowed). Nor
    does one that names a unit of length.
    """
    titles = [row.text for row in above if not DIGIT.search(row.text.replace("84", ""))]
    return (
        any(speaks_of_angles(title) and not cells.unit_in_text(title) for title in titles)
        and not found.unit
        and bool((abs(found.coordinates).max(axis=0) <= 360).any())
    )


def _columns(body: list[Row], width: int) -> list[Column]:
    for row in body:
        if len(row.cells) > width and any(row.cells[width:]):
            raise InputError(f"line {row.line} has more values than the header has columns")
    if len(body) * width > 16 * MAX_ROWS:
        raise LimitError(f"the table has more than {16 * MAX_ROWS:,} cells")
    padded = [
        r.cells if len(r.cells) >= width else r.cells + [""] * (width - len(r.cells)) for r in body
    ]
    return [[row[i] for row in padded] for i in range(width)]


def _roles(body: list[Row], columns: list[Column]) -> list[str] | None:
    return mimo.roles_in([[row.role for row in body], *columns[:MOST_HEADINGS]])


def _read_with_header(
    titles: list[str], body: list[Row], choices: Choices, decimal: str | None
) -> Positions:
    units = body[0].cells if is_unit_row(body[0]) else []
    body = [row for row in body[bool(units) :] if row.cells != titles]
    if not body:
        raise InputError(f"no sensors were found. {FORMATS}")
    columns = _columns(body, len(titles))
    kind, axes = h.frame_of(titles)
    if kind not in ("cartesian", "position"):
        pairs = zip_longest(titles, units[: len(titles)], fillvalue="")
        titles, units = [f"{title} {unit}".strip() for title, unit in pairs], []

    def read(kept: list[int], count: int) -> Positions:
        def where(row: int, column: int) -> str:
            return f"line {body[row].line}, column {kept[column] + 1}"

        texts = [columns[i][:count] for i in kept]
        found = from_columns([titles[i] for i in kept], texts, where, choices, decimal)
        return replace(found, unit=one_unit([found.unit, *map(cells.unit_named, units)]))

    roles = [h.role_of(title) for title in titles]
    if {roles[i] for each in axes for i in each} != {"transmitters", "receivers"}:
        found = read(list(range(len(titles))), len(body))
        return mimo.by_roles(found, _roles(body, columns), choices)
    lists = []  # The two lists stand side by side, and one may be shorter than the other.
    for other in ("receivers", "transmitters"):
        kept = [i for i, role in enumerate(roles) if role != other]
        own = zip(*(columns[i] for i in kept if roles[i]), strict=True)
        lists.append(read(kept, max((n for n, row in enumerate(own, 1) if any(row)), default=1)))
    return mimo.chosen_array(lists[0], lists[1], choices)


def _check_names(body: list[Row], column: Column, index: int) -> None:
    """Refuses a number in a column of names, where it would be dropped without a word."""
    for cell in dict.fromkeys(column):
        if cells.is_number(cell):
            line = body[column.index(cell)].line
            raise InputError(f"line {line} does not fit the lines above it. {FORMATS}")
        if _DAMAGED_NUMBER.search(cell):
            location = f"line {body[column.index(cell)].line}, column {index + 1}"
            raise InputError(f"{location}: {brief(cell)!r} is neither a number nor a name")


def _read_without_header(
    above: list[Row], body: list[Row], choices: Choices, decimal: str | None
) -> Positions:
    width = max(len(row.cells) for row in body)
    if len(body) * len(body[0].cells) > 6 * MAX_ROWS:
        raise too_many_numbers()
    first, columns = body[0].cells, _columns(body, width)
    used = [i for i, cell in enumerate(first) if cells.is_number(cell)]
    if len(body) * len(used) > MAX_NUMBERS:
        raise too_many_numbers()
    others = {i: columns[i] for i in sorted(set(range(width)) - set(used))}
    for index, column in others.items():
        _check_names(body, column, index)
    values, written = cells.read_numbers(
        [columns[i] for i in used],
        lambda row, column: f"line {body[row].line}, column {used[column] + 1}",
        choices,
        decimal,
    )
    unit, roles = one_unit(written), _roles(body, list(others.values()))
    titles = above[-1].cells if above else []
    if any(h.words(title) & h.LATITUDE for title in titles[:MOST_HEADINGS]):
        raise InputError("give latitude and longitude a heading each, right above their columns")
    if len(titles) == len(first) > 1 and not above[-1].numeric and not above[-1].role:
        # The columns have headings, but none names an axis, so the user must choose.
        offered = [i for i in used[:MOST_HEADINGS] if not h.is_identifier(titles[i])]
        chosen = choose_columns(titles, offered or used, choices)
        unit = one_unit(cells.unit_of_heading(titles[i]) for i in chosen) or unit
        picked = values[:, [used.index(i) for i in chosen]]
        found = Positions(picked, tuple(titles[i][:40] for i in chosen), unit)
        others = {i: column for i, column in enumerate(columns) if i not in chosen}
        titles = [*titles, *[""] * width]
    else:
        ids = bool(roles and len(used) > 1 and mimo.starts_with_ids(values, roles))
        if ids and len(used) > 2:
            names = tuple(f"column {i + 1}" for i in used[1:])
            found = from_matrix(values[:, 1:], replace(choices, sensors_in="rows"), has_ids=False)
            found = replace(found, columns=names) if len(names) <= 3 else found
            found = found.with_notes([f"column {used[0] + 1} (ids)"])
        elif ids:
            chosen = choose_columns(["first number", "second number"], [0, 1], choices)
            found = Positions(
                values[:, chosen], tuple(f"column {used[i] + 1}" for i in chosen), None
            )
            found = found.with_notes(f"column {used[i] + 1}" for i in (0, 1) if i not in chosen)
        else:
            found = from_matrix(values, replace(choices, sensors_in="rows") if roles else choices)
        found, titles = replace(found, unit=unit), [""] * width
    if found.columns[0].startswith("row"):
        return found.with_notes(f"column {i + 1}" for i, column in others.items() if any(column))
    return mimo.by_roles(with_other_columns(found, titles, others), roles, choices)
