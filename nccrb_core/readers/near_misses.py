"""Refuses tables that could be read, but only by losing a sensor or one of its coordinates."""

import re
from collections.abc import Sequence
from itertools import takewhile

from ..errors import InputError
from . import cells
from . import headings as h
from .found import FORMATS, brief
from .numerals import numerals
from .rows import MOST_HEADINGS, SUMMARY, VERSION, Row

# A number with other characters attached, such as "1.5*d" or "(2". Names and dates do not match.
_DAMAGED_NUMBER = re.compile(
    r"^(?:[-+(\[{]*+\d*+\.\d++(?!\.\d)|[-+]?\d++(?:[*^°]|/[^\d\s])|[(\[{][-+\d]|[-+] \d)"
    r"|[ :=(\[](?:-\.?\d|0?\.\d|\d++\.(?:\d\d|0))[\d.]*+[)\]]?$",
    re.M,
)
_WORDS = re.compile(r"(?!nan|inf|null|pi$)[^\W\d]{2,}+(?: [^\W\d]++)*+", re.I)
# A quantity that is no length, or a name with a remark, such as "Mic 1 (0.5)".
_NOTE = re.compile(r"\d ?(?:°[CF]|%|dB[im]?\b|[kMG]?Hz|[mµn]s\b)|^[^\W\d]\w*+ ?\d*+ \([^()]*+\)$")
_FOOTNOTE = re.compile(r"\(\d{1,5}\)")


def refuse_lost_sensors(around: Sequence[Row], body: Sequence[Row]) -> None:
    """`around` are the lines next to a table of named sensors that would be taken for titles."""
    usual, named = body[-1].numeric, [row.cells[0] for row in body[:MOST_HEADINGS]]
    if not usual or not usual[0] or not all(name[:1].isalpha() for name in named):
        return
    letters = zip(*(re.sub(r"\d+", "0", name[:100]) for name in named), strict=False)
    shared = takewhile(lambda each: len(each) > 1 and len({*each}) == 1, letters)
    stem = "".join(each[0] for each in shared)
    for row in around:
        if not row.comment and _may_be_a_sensor(row, body[-1], stem):
            raise InputError(f"line {row.line}, {brief(row.text)!r}, is unlike the other sensors")


def _may_be_a_sensor(row: Row, sensor: Row, stem: str) -> bool:
    first, count = row.cells[0], len(sensor.numeric)
    numbers = numerals(" ".join(row.cells[1:MOST_HEADINGS]) or row.text)
    if not numbers or re.search("[=:]|°[CF]", row.text) or SUMMARY.fullmatch(first):
        return False
    if VERSION.search(row.text) and not VERSION.search(sensor.text):
        return False
    if len(stem) > 1 and re.sub(r"\d+", "0", first).startswith(stem) and len(row.cells) > 1:
        return len(numbers) >= count - 1
    ends_alike = count > 1 and all(map(cells.is_number, row.cells[-count:]))
    is_measured = ends_alike or any(not each.text.isdigit() for each in numbers)
    is_as_long = len(sensor.cells) <= len(row.cells) <= len(sensor.cells) + 2
    return (
        is_measured
        and is_as_long
        and len(numbers) >= max(count - 1, 1 + (len(row.cells) > len(sensor.cells)))
        and bool(cells.is_number(row.cells[-1]) or len(numbers) == count > 1)
        and not h.mentions(row.text, h.SETTINGS | h.OTHER_OBJECTS | {"hz", "ghz", "mhz", "khz"})
    )


def refuse_numbers_in_names(
    body: list[Row], column: Sequence[str], index: int, is_left_out: bool
) -> None:
    """Refuses a number in a column of names, where it would be dropped without a word.

    A column that `is_left_out` by the user may hold anything but a stray number.
    """
    # Plain words after two coordinates show a column of notes.
    is_left_out = is_left_out or (index > 1 and any(map(_WORDS.fullmatch, column[:200])))
    # Marks such as "(1)" count the rows, or point to footnotes.
    are_counted = all(cell == f"({number})" for number, cell in enumerate(column, 1))
    has_marks = index > 0 and not all(map(_FOOTNOTE.fullmatch, column))
    for cell in dict.fromkeys(column):
        if _FOOTNOTE.fullmatch(cell) and (has_marks or (are_counted and len(column) > 1)):
            continue
        if cells.is_number(cell):
            line = body[column.index(cell)].line
            raise InputError(f"line {line} does not fit the lines above it. {FORMATS}")
        if not is_left_out and _DAMAGED_NUMBER.search(cell) and not _NOTE.search(cell):
            location = f"line {body[column.index(cell)].line}, column {index + 1}"
            raise InputError(f"{location}: {brief(cell)!r} is neither a number nor a name")


def refuse_numbers_as_headings(header: Row, used: Sequence[int]) -> None:
    """A row such as "ref, ~0, ~0" is a sensor with marked numbers, and no header."""
    if all(re.fullmatch(r"\W*+\d[\d.]*+\W*+", header.cells[i][:100]) for i in used):
        raise InputError(f"line {header.line}, {brief(header.text)!r}, is unlike the other sensors")


def refuse_settings(keys: Sequence[str]) -> None:
    """Keys such as X[1] and Y[1], each with one number, are coordinates and not sensors' names."""
    stems = {re.sub(r"\d+", "", key[:100].lower()) for key in keys[: 2 * MOST_HEADINGS]}
    if any("x" in stem and "y".join(stem.rsplit("x", 1)) in stems for stem in stems):
        raise InputError("each line gives one coordinate, and not one sensor")
