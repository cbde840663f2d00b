"""Repairs the rows of a table that is separated by spaces.

Splitting at spaces also splits titles and names such as "Mic 1". And pandas and R print an index
column with no heading. Either way, the header and the rows no longer line up.
"""

import re
from dataclasses import replace

from ..errors import InputError
from . import cells
from . import headings as h
from .rows import HEADER_SEARCH_ROWS, MOST_HEADINGS, Row, is_remark

_FRAME_SIZE = re.compile(r"\[(\d{1,9}) rows [x×] \d+ columns\]", re.I)
_TITLE_WORDS = {"positions", "coordinates", "locations", "array", "layout", "geometry"}
_TITLE_WORDS |= {"sensors", "mics", "microphones", "antennas", "elements", "stations"}


def with_aligned_header(rows: list[Row], lines: list[str], has_chosen: bool) -> list[Row]:
    """Lines the header up with the rows under it, or marks it as a title if it is not a header.

    `has_chosen` says that columns were picked by number, so that their headings must stay.
    """
    rows = _without_frame_size(rows)
    for index, header in enumerate(rows[: min(HEADER_SEARCH_ROWS, len(rows) - 1)]):
        if len(header.cells) > MOST_HEADINGS:
            break
        body = rows[index + 1 : index + HEADER_SEARCH_ROWS]
        indented = lines[header.line - 1][:2].isspace()
        if _is_numbered_frame(header, body):
            labels = replace(header, comment=True, cells=[f"labels {header.text}, and the index"])
            inner = [replace(row, cells=row.cells[1:]) for row in rows[index + 1 :]]
            return [*rows[:index], labels, *inner]
        if header.numeric:
            continue
        kind, axes = h.frame_of(header.cells)
        if kind == "directions" and is_remark(header):
            continue
        if len(axes) > 1:
            return rows[:index] + _under_header(header, axes, rows[index + 1 :], indented)
        is_heading = header.comment and not h.words(header.text) & _TITLE_WORDS
        if (
            any(len(row.numeric) > 1 for row in body[:5])
            and (axes or not has_chosen)
            and _is_title(header, axes, body)
        ):
            rows[index] = Row(header.line, [header.text], comment=True)
        elif axes and len(body[0].numeric) > 1 and _may_be_a_title(header):
            rows[index] = replace(
                header, cells=[f"column {i + 1}" for i in range(len(header.cells))]
            )
        elif axes and (indented or is_heading) and _has_index(header, body, indented):
            rows[index] = replace(header, cells=["index", *header.cells])
    return rows


def _without_frame_size(rows: list[Row]) -> list[Row]:
    size = _FRAME_SIZE.fullmatch(rows[-1].text) if rows else None
    for row in rows[:HEADER_SEARCH_ROWS]:
        if "..." in row.cells and (size or row.cells[0] in ("..", "...")):
            raise InputError(f"line {row.line}: the printout leaves values out (...): print it all")
    if size and not 0 < len(rows) - 1 - int(size[1]) <= 4:
        raise InputError(
            f"line {rows[-1].line} speaks of {size[1]} rows, which are not those above"
        )
    return [*rows[:-1], replace(rows[-1], comment=True)] if size else rows


def _is_numbered_frame(header: Row, body: list[Row]) -> bool:
    """Whether this is a printed pandas frame whose rows and columns are labelled 0, 1, 2, …"""
    body = [row for row in body if not row.comment]
    return (
        len(header.cells) > 1
        and not header.comment
        and header.cells == [str(i) for i in range(len(header.cells))]
        and len(body) > 0
        and all(
            row.cells[:1] == [str(i)] and len(row.cells) == len(header.cells) + 1
            for i, row in enumerate(body)
        )
    )


def _is_title(header: Row, axes: list[list[int]], body: list[Row]) -> bool:
    """Whether a line that names at most one axis, above several columns of numbers, is a title."""
    if not axes:
        text = header.text
        if h.mentions(text, h.SETTINGS - {"room"} | {"no", "nr", "ch"}):
            return "=" in text
        is_prose = min(map(len, header.cells)) > 1 and (header.comment or text == text.capitalize())
        return bool(h.words(text) & _TITLE_WORDS) or (is_prose and not h.words(text) & h.AXIS_WORDS)
    numeric = {index for row in body[:5] for index in row.numeric}
    for index, cell in enumerate(header.cells):
        if index in axes[0] or h.mentions(cell, h.SETTINGS) or index not in numeric:
            continue
        column = [row.cells[index] for row in body if index in row.numeric and not row.comment]
        are_ids = h.is_identifier(cell) and all(map(str.isdigit, column))
        if h.words(header.text) & _TITLE_WORDS or (
            not are_ids
            and (h.mentions(cell, h.SENSORS) or h.frame_of(header.cells).kind == "position")
        ):
            return True
    return False


def _may_be_a_title(header: Row) -> bool:
    """True for a line such as "X band radar". The user is then asked to choose the columns."""
    known = h.SETTINGS | h.AXIS_WORDS | h.SENSORS
    return header.text == header.text.capitalize() and not all(
        h.mentions(cell, known) or h.is_identifier(cell) for cell in header.cells
    )


def _has_index(header: Row, body: list[Row], indented: bool) -> bool:
    """Whether each row starts with a label that has no heading, as pandas and R print them."""
    body = [row for row in body if not row.comment]
    if not body or any(len(row.cells) != len(header.cells) + 1 for row in body):
        return False
    labels = [row.cells[0] for row in body]
    whole = all(map(str.isdigit, labels)) and len(set(labels)) == len(labels)
    counted = len(labels) > 1 and labels == [str(i) for i in range(len(labels))]
    return counted or (indented and whole) or all(label[:1].isalpha() for label in labels)


def _under_header(header: Row, axes: list[list[int]], body: list[Row], indented: bool) -> list[Row]:
    top, first_axis = body[:HEADER_SEARCH_ROWS], min(min(each) for each in axes)
    if indented and len(top[0].cells) == 1 and _has_index(header, top[1:], indented):
        return [replace(header, cells=[*top[0].cells, *header.cells]), *body[1:]]
    split_names = first_axis > 0 and not indented and not top[0].cells[0][:1].isdigit()
    if not split_names and _has_index(header, top, indented):
        return [replace(header, cells=["index", *header.cells]), *body]
    widths = {len(row.cells) for row in top if not row.comment}
    if first_axis and widths == {len(header.cells) - first_axis} == {len(axes)}:
        title = Row(header.line, [header.text], comment=True)  # as in "columns: x y z"
        if not any(h.is_identifier(cell) and not header.comment for cell in header.cells[:1]):
            return [title, replace(header, cells=header.cells[first_axis:]), *body]
    # A comment may start with words that head no column, as in "Format: name x y z".
    extra = len(header.cells) - max(widths, default=0)
    preamble = header.cells[:first_axis] if 0 < extra <= first_axis and len(widths) == 1 else []
    if any(map(_is_preamble, preamble)):
        title = Row(header.line, [header.text], comment=True)
        return [title, replace(header, cells=header.cells[extra:]), *body]
    if first_axis == 0 or header.comment:
        return [header, *body]
    return [header, *(_with_name_joined(row, len(header.cells)) for row in body)]


def _is_preamble(word: str) -> bool:
    preambles = {"format", "column", "field", "header", "order", "are", "is"}
    return word.endswith((":", "=")) or h.mentions(word, preambles)


def _with_name_joined(row: Row, width: int) -> Row:
    """Joins a name such as "Mic 1", which was split at its space, into one cell again."""
    extra = len(row.cells) - width
    if extra <= 0 or cells.is_number(row.cells[0]) or re.search(r"\d", row.cells[0]):
        return row
    return Row(row.line, [" ".join(row.cells[: extra + 1]), *row.cells[extra + 1 :]], row.comment)
