"""Positions from any text, by the lines and the numbers in them that the user points at."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral, Real

from ..errors import InputError, unexpected
from . import cells
from .columns import from_columns
from .encoding import clean, with_plain_newlines
from .found import (
    MAX_NUMBERS,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    brief,
    describe_lines,
    too_many_rows,
)
from .numerals import Numeral, numerals, side_of, unit_after

# Each set of meanings that makes a position, with the ones that may be added to it.
FRAMES = (
    (("x",), ("y", "z")),
    (("latitude", "longitude"), ("height",)),
    (("azimuth", "elevation", "radius"), ()),
    (("azimuth", "zenith", "radius"), ()),
    (("azimuth", "radius"), ("z",)),
)
MEANINGS = tuple(dict.fromkeys(name for frame in FRAMES for names in frame for name in names))
ANGLES = ("latitude", "longitude", "azimuth", "elevation", "zenith")
MOST_RANGES = 1000
_RANGE = re.compile(r" *(\d{1,9}) *(?:[-–] *(\d{1,9}) *)?")
_NAME = re.compile(r"[^\W\d][\w-]*")


@dataclass(frozen=True)
class Picks:
    """The keywords of `read_positions` that pick by hand. They are checked when they are used."""

    numbers: Mapping[str, int]
    lines: str | Iterable[int] | None = None
    numbers_per_sensor: int | None = None
    radius: float | None = None
    unit: str | None = None


def lines_of(text: str) -> list[str]:
    lines = with_plain_newlines(clean(text)).split("\n", 3 * MAX_ROWS)
    if len(lines) > 3 * MAX_ROWS:
        raise too_many_rows()
    return lines


def picked_lines(lines: str | Iterable[int] | None, count: int) -> list[int]:
    """The numbers of the picked lines, counted from 1, in a text of `count` lines."""
    if lines is None:
        return list(range(1, count + 1))
    ranges = _ranges(lines)
    chosen = bytearray(count + 1)
    for first, last in ranges:
        if not 1 <= first <= last <= count:
            got = first if first == last else f"{first}-{last}"
            raise unexpected("lines", f"rising numbers from 1 to {count:,}", got)
        chosen[first : last + 1] = b"\1" * (last + 1 - first)
    return [line for line, is_chosen in enumerate(chosen) if is_chosen]


def _ranges(lines: object) -> list[tuple[int, int]]:
    if isinstance(lines, str):
        matches = [_RANGE.fullmatch(part) for part in lines.split(",", MOST_RANGES) if part.strip()]
        if all(matches):
            return [(int(m[1]), int(m[2] or m[1])) for m in filter(None, matches)]
    elif isinstance(lines, Iterable):
        listed = list(islice(lines, 3 * MAX_ROWS + 1))
        if all(isinstance(line, Integral) for line in listed):
            return [(int(line), int(line)) for line in listed]
    expected = f"line numbers such as '4-7, 9', in at most {MOST_RANGES:,} ranges"
    raise unexpected("lines", expected, brief(repr(lines)))


def _decimal_mark(lines: Sequence[str], choices: Choices) -> str:
    """Asks only where a comma stands between digits and no point does."""
    text = "\n".join(lines)
    comma = re.search(r"(?<!\d)\d++,\d++", text)
    if choices.decimal or not comma or re.search(r"\d\.\d", text):
        return choices.decimal or "."
    ways = {".": "no, it parts two numbers", ",": "a decimal comma"}
    return choices.answer("decimal", f"Is the comma in {brief(comma[0])!r} a decimal mark?", ways)


def _sensors(
    lines: Sequence[str],
    picked: Sequence[int],
    decimal: str,
    per_sensor: int | None,
    choices: Choices,
) -> list[list[Numeral]]:
    """Each sensor's numbers."""
    rows, count, way = list[list[Numeral]](), 0, choices.sensors_in or "rows"
    most = min(MAX_NUMBERS, 16 * choices.most_rows)
    for line in picked:
        if row := numerals(lines[line - 1], line, decimal, most + 1 - count):
            rows.append(row)
            if (count := count + len(row)) > most:
                raise LimitError(f"the picked lines hold more than {most:,} numbers")
            sensors = count // per_sensor if per_sensor else len(rows if way == "rows" else row)
            if sensors > choices.most_rows:
                raise LimitError(f"more than {choices.most_rows:,} sensors are picked")
    if not rows:
        raise InputError("pick the lines that hold the sensors’ numbers", "lines")
    if per_sensor is not None:
        flat = [each for row in rows for each in row]
        if len(flat) % per_sensor:
            raise InputError(
                f"the picked lines hold {len(flat):,} numbers: no multiple of {per_sensor}",
                "numbers_per_sensor",
            )
        return [flat[start : start + per_sensor] for start in range(0, len(flat), per_sensor)]
    if way == "rows":
        return rows
    for row in rows:
        if len(row) != len(rows[0]):
            raise InputError(
                f"line {row[0].line} holds {len(row):,} numbers, "
                f"but line {rows[0][0].line} holds {len(rows[0]):,}"
            )
    return [list(column) for column in zip(*rows, strict=True)]


def read_picked(text: str, picks: Picks, choices: Choices) -> Positions:
    lines = lines_of(text)
    picked = picked_lines(picks.lines, len(lines))
    decimal = _decimal_mark([lines[line - 1] for line in picked], choices)
    _check(picks, choices)
    sensors = _sensors(lines, picked, decimal, picks.numbers_per_sensor, choices)
    columns = {name: _column(sensors, name, place) for name, place in picks.numbers.items()}
    texts = {name: _texts(lines, name, column) for name, column in columns.items()}
    if picks.radius is not None:
        texts["radius"] = [repr(float(picks.radius))] * len(sensors)
    if texts.keys() == {"x", "z"}:
        texts["y"] = ["0"] * len(sensors)
    names = list(texts)
    titles = [f"{n} ({picks.unit})" if picks.unit and n not in ANGLES else n for n in names]

    def where(row: int, column: int) -> str:
        return f"line {columns.get(names[column], [each[0] for each in sensors])[row].line}"

    found = from_columns(titles, list(texts.values()), where, replace(choices, decimal="."))
    used = {each.line for sensor in sensors for each in sensor}
    unused = [(n, line) for n, line in enumerate(lines, 1) if n not in used]
    found = found.with_notes(describe_lines(unused))
    if max(map(len, sensors)) > len(columns):
        found = found.with_notes(["the other numbers of the picked lines"])
    if choices.sensors_in == "columns" or picks.numbers_per_sensor:
        return found
    _warn_of_uneven_lines(sensors, choices)
    return replace(found, names=_names(lines, sensors))


def _check(picks: Picks, choices: Choices) -> None:
    def is_place(value: object) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and int(value) != 0

    numbers, size, radius = picks.numbers, picks.numbers_per_sensor, picks.radius
    if not isinstance(numbers, Mapping) or not all(map(is_place, numbers.values())):
        expected = "each coordinate’s place among a sensor’s numbers, such as {'x': 1, 'y': 2}"
        raise unexpected("numbers", expected, brief(repr(numbers)))
    if size is not None and not (is_place(size) and size > 0 and choices.sensors_in != "columns"):
        expected = "a whole number above 0, or None where sensors are columns"
        raise unexpected("numbers_per_sensor", expected, brief(repr(size)))
    if radius is not None and not (isinstance(radius, Real) and 0 < float(radius) < 1e300):
        raise unexpected("radius", "a length above 0", brief(repr(radius)))
    if radius is not None and "radius" in numbers:
        raise InputError("the radius is both picked and given: keep one", "radius")
    if picks.unit not in (None, *cells.UNITS):
        raise unexpected("unit", f"one of {', '.join(cells.UNITS)}", brief(repr(picks.unit)))
    given = {*numbers, *(["radius"] if radius is not None else [])}
    if not any({*needed} <= given <= {*needed, *more} for needed, more in FRAMES):
        raise InputError(
            "pick which numbers are x, y and z; or latitude, longitude and height; or azimuth, "
            "elevation or zenith, and radius",
            "numbers",
        )


def _column(sensors: list[list[Numeral]], name: str, place: int) -> list[Numeral]:
    for sensor in sensors:
        if len(sensor) < abs(place):
            count = f"{len(sensor)} number" + "s" * (len(sensor) > 1)
            raise InputError(
                f"the sensor on line {sensor[0].line} has only {count}, and none for {name}",
                "numbers",
            )
    return [sensor[place - (place > 0)] for sensor in sensors]


def _texts(lines: Sequence[str], name: str, column: list[Numeral]) -> list[str]:
    """The picked numbers, each with the unit or the side of the Earth that stands beside it."""
    if name not in ANGLES:
        return [each.text + unit_after(lines[each.line - 1], each) for each in column]
    letters = {"latitude": "NS", "longitude": "EW"}.get(name)
    sides = [side_of(lines[each.line - 1], each, letters) for each in column if letters]
    # A letter beside only some of the numbers is a name, such as that of the south station.
    if not sides or not all(sides):
        return [each.text for each in column]
    return [each.text + side for each, side in zip(column, sides, strict=True)]


def _warn_of_uneven_lines(sensors: list[list[Numeral]], choices: Choices) -> None:
    ((usual, _),) = Counter(map(len, sensors)).most_common(1)
    if odd := next((sensor for sensor in sensors if len(sensor) != usual), None):
        choices.warnings.append(
            f"Line {odd[0].line} holds {len(odd)} numbers, and most lines hold {usual}. Check that "
            "the right ones are picked in each."
        )


def _names(lines: Sequence[str], sensors: list[list[Numeral]]) -> tuple[str, ...]:
    """The word that starts each line, if that tells the sensors apart."""
    words = [_NAME.search(lines[first.line - 1][: min(first.start, 200)]) for first, *_ in sensors]
    names = tuple(word[0] for word in words if word)
    return names if len(set(names)) == len(sensors) else ()
