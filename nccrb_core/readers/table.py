"""Finds the sensors' coordinates in rows of cells, whichever format the rows came from."""

import re
from dataclasses import replace
from itertools import zip_longest

from ..errors import InputError
from . import cells, frames, mimo
from . import headings as h
from .bare_angles import checked_for_titles, in_asked_frame
from .columns import Column, choose_columns, from_columns, from_matrix, with_other_columns
from .found import (
    DIGIT,
    FORMATS,
    MAX_NUMBERS,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    one_unit,
    too_long_line,
    too_many_numbers,
    too_many_rows,
)
from .hints import unit_of_sensors
from .near_misses import (
    refuse_lost_sensors,
    refuse_numbers_as_headings,
    refuse_numbers_in_names,
    refuse_settings,
)
from .rows import (
    HEADER_SEARCH_ROWS,
    MOST_HEADINGS,
    Row,
    describe_numbered,
    find_header,
    first_data_row,
    is_remark,
    is_unit_row,
    mark_sections,
    start_of_table,
    with_axes_as_columns,
    without_footer,
)

_INITIAL = re.compile(r"[TR]\d*")


def read_table(rows: list[Row], choices: Choices, decimal: str | None = None) -> Positions:
    """`decimal` is this kind of file's usual decimal mark. It decides numbers such as "1,500"."""
    rows = [row for row in rows if any(row.cells)]
    if max((len(row.cells) for row in rows), default=0) > MAX_ROWS + 1:
        raise too_long_line()
    rows, aside = with_axes_as_columns(rows, choices)
    if len(rows) > MAX_ROWS + HEADER_SEARCH_ROWS:
        raise too_many_rows()
    had_comments = sum(row.comment for row in rows)
    mark_sections(rows)
    # The first release read a radar's lists as one, unless a title stood between them.
    as_one = had_comments == sum(row.comment for row in rows)
    header = find_header(rows)
    # "az el" may also head a radar's offsets. If the user picks them, they count as lengths.
    if (
        header is not None
        and choices.columns
        and h.frame_of(rows[header].cells).kind == "directions"
    ):
        header = None
    header = None if header is None else start_of_table(rows, header)
    were_angles = header is None and _with_plain_degrees(rows)
    start = first_data_row(rows, choices) if header is None else header + 1
    below = [row for row in rows[start:] if not row.comment]
    body = without_footer(below)
    above = rows[: start if header is None else header]
    refuse_lost_sensors([*(above[-3:] if header is None else []), *below[len(body) :][:3]], body)
    if header is None:
        found = _read_without_header(above, body, choices, decimal, as_one)
        if were_angles or _names_latitude(above):
            found = in_asked_frame("", found, choices)
        else:
            found = checked_for_titles(found, [row.text for row in above], choices)
    else:
        found = _read_with_header(rows[header].cells, body, choices, decimal, as_one)
    text = " ".join(row.text for row in [*aside[:HEADER_SEARCH_ROWS], *rows[:start]])
    stated = {unit_of_sensors(row.text) for row in above} - {None}
    unit = found.unit or cells.unit_in_text(text) or (stated.pop() if len(stated) == 1 else None)
    found = replace(found, unit=unit)
    comments = [row for row in rows[start:] if row.comment]
    return found.with_notes(describe_numbered([*aside, *above, *comments, *below[len(body) :]]))


def _is_aside(row: Row) -> bool:
    """Whether a line names angles only in passing, as "source at azimuth 30, elevation 10" does."""
    has_values = DIGIT.search(row.text) and h.frame_of(row.cells).kind == "directions"
    return bool(has_values and is_remark(row)) or h.without_asides(row.text) != row.text


def _names_latitude(above: list[Row]) -> bool:
    return bool(above and h.words(h.without_asides(above[-1].text)) & h.LATITUDE)


def _with_plain_degrees(rows: list[Row]) -> bool:
    """Rewrites cells such as 47°18′N as numbers, in place, and returns whether there were any."""
    top = [row for row in rows[:HEADER_SEARCH_ROWS] if not row.comment]
    first = next((row for row in top if len(_marked(row)) > 1), None)
    if first is None:
        return False
    body = [row for row in rows if len(row.cells) == len(first.cells) and not row.comment]
    body = [row for row in body if DIGIT.search(row.text)]
    columns = frames.with_sides_joined(list(zip(*(row.cells for row in body), strict=True)))
    columns, were_angles = frames.with_plain_degrees(columns)
    for row, texts in zip(body, zip(*columns, strict=True), strict=True) if were_angles else ():
        row.cells = list(texts)
    return were_angles


def _marked(row: Row) -> list[str]:
    head = row.cells[:MOST_HEADINGS]
    return [cell for cell in head if cell in ("N", "S", "E", "W") or frames.MARK.search(cell)]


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


def _by_roles(
    found: Positions, roles: list[str] | None, columns: list[Column], choices: Choices, as_one: bool
) -> Positions:
    """Rows T1 and R1 may be a radar's too, but every release has read them as one array."""
    if roles:
        return mimo.by_roles(found, roles, choices, as_one)
    spelled = (
        [f"{cell[0]}X" for cell in column]
        for column in columns[:MOST_HEADINGS]
        if all(map(_INITIAL.fullmatch, column))
    )
    return mimo.by_roles(found, mimo.roles_in(spelled), choices, released=True)


def _read_with_header(
    titles: list[str], body: list[Row], choices: Choices, decimal: str | None, as_one: bool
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
        return _by_roles(found, _roles(body, columns), columns, choices, as_one)
    lists = []  # The two lists stand side by side, and one may be shorter than the other.
    for other in ("receivers", "transmitters"):
        kept = [i for i, role in enumerate(roles) if role != other]
        own = zip(*(columns[i] for i in kept if roles[i]), strict=True)
        lists.append(read(kept, max((n for n, row in enumerate(own, 1) if any(row)), default=1)))
    return mimo.chosen_array(lists[0], lists[1], choices)


def _read_without_header(
    above: list[Row], body: list[Row], choices: Choices, decimal: str | None, as_one: bool
) -> Positions:
    width = max(len(row.cells) for row in body)
    if len(body) * len(body[0].cells) > 6 * MAX_ROWS:
        raise too_many_numbers()
    first, columns = body[0].cells, _columns(body, width)
    used = [i for i, cell in enumerate(first) if cells.is_number(cell)]
    if len(body) * len(used) > MAX_NUMBERS:
        raise too_many_numbers()
    others = {i: columns[i] for i in sorted(set(range(width)) - set(used))}
    titles = above[-1].cells if above else []
    has_titles = len(titles) == len(first) > 1 and not above[-1].numeric and not above[-1].role
    # The first release offered the words of an aside as headings, so a choice of columns holds.
    has_titles = has_titles and (bool(choices.columns) or not _is_aside(above[-1]))
    for index, column in others.items():
        refuse_numbers_in_names(
            body, column, index, is_left_out=has_titles and bool(choices.columns)
        )
        if len(used) == 1:
            refuse_settings(column)
    values, written = cells.read_numbers(
        [columns[i] for i in used],
        lambda row, column: f"line {body[row].line}, column {used[column] + 1}",
        choices,
        decimal,
    )
    unit, roles = one_unit(written), _roles(body, list(others.values()))
    if _names_latitude(above) and (has_titles or len(used) not in (2, 3)):
        raise InputError("give latitude and longitude a heading each, right above their columns")
    if has_titles:
        refuse_numbers_as_headings(above[-1], used[1:] or used)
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
        as_one = as_one and (not ids or len({*values[:, 0]}) == len(values))
        if ids and len(used) > 2:
            found = from_matrix(values[:, 1:], replace(choices, sensors_in="rows"), False, used[1:])
            found = found.with_notes([f"column {used[0] + 1} (ids)"])
        elif ids:
            names = [f"column {i + 1}" for i in used]
            chosen = choose_columns(names, [0, 1], choices, used)
            found = Positions(values[:, chosen], tuple(names[i] for i in chosen), None)
            found = found.with_notes(names[i] for i in (0, 1) if i not in chosen)
        else:
            given = replace(choices, sensors_in="rows") if roles else choices
            found = from_matrix(values, given, places=used)
        found, titles = replace(found, unit=unit), [""] * width
    if found.columns[0].startswith("row"):
        return found.with_notes(f"column {i + 1}" for i, column in others.items() if any(column))
    return _by_roles(with_other_columns(found, titles, others), roles, columns, choices, as_one)
