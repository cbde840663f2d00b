"""Converts spherical, cylindrical and geographic coordinates to Cartesian ones."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..geometry.earth import earth_centred, east_north_up
from ..geometry.sphere import cos_sin
from . import cells
from . import headings as h
from .found import Choices, LimitError, Positions, brief, one_unit

MOST_CONVERTED = 16_384
_METRES = {"m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048, "in": 0.0254}
_PART = r"\d++(?:[.,]\d++)?"
_MARKED_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?)({_PART}) ?(°|deg\b|rad\b|[d:](?= ?\d))?"
    rf"(?:(?<=[°d:]) ?({_PART}) ?(?:['′m:]|$)(?: ?({_PART}) ?(?:\"|''|′′|(?-i:s))?)?)? ?([NSEW]?)",
    re.I,
)
# What makes a cell an angle in degrees, even without a heading.
MARK = re.compile(r"\d ?°(?![CF])|\dd ?\d[\d.]*+m|\.\d++ ?[NSEW]\b|\b[NSEW] ?\d++\.\d")


def to_cartesian(
    kind: str,
    titles: Sequence[str],
    columns: Sequence[Sequence[str]],
    where: cells.Where,
    choices: Choices,
    decimal: str | None,
) -> Positions:
    """Cartesian positions from columns that are in the order of `frame_of`'s axes."""
    named = ", ".join(map(brief, titles))
    if kind == "directions":
        raise InputError(f"{named} are directions: add a column with each sensor’s radius")
    if len(columns[0]) > MOST_CONVERTED:
        raise LimitError(f"angles are converted for at most {MOST_CONVERTED:,} sensors")
    count = 1 if kind == "cylindrical" else 2
    angles = [_plain_angles(*pair) for pair in zip(titles[:count], columns, strict=False)]
    titles = [*(title for title, _ in angles), *titles[count:]]
    texts = [*(column for _, column in angles), *columns[count:]]
    # No angle reaches a thousand, so a comma in one is a decimal mark.
    decimal = decimal or ("," if any("," in cell for cell in texts[0]) else None)
    values, written = cells.read_numbers(texts, where, choices, decimal)
    unit = one_unit([*written, *map(cells.unit_of_heading, titles[count:])])
    for title in titles[:count]:
        if cells.unit_of_heading(title):
            raise InputError(f"{brief(title)!r} is a length, where an angle is expected")
    values[:, :count] = _degrees(values[:, :count], titles[:count], kind, choices)

    def location(row: int, column: int) -> str:
        return f"{where(row, column)} ({nouns[column]})"

    if kind == "geographic":
        nouns = ["latitude", "longitude", "height"]
        stated = choices.height_unit if choices.height_unit in _METRES else None
        found = _from_geographic(values, titles, unit or stated, location)
    else:
        nouns = [brief(title) for title in titles]
        found = _from_polar(values, titles, kind, location, choices)
        found = replace(found, unit=unit)
    return replace(found, converted=(f"{named} {found.converted[0]}",))


def _plain_angles(title: str, column: Sequence[str]) -> tuple[str, list[str]]:
    """Rewrites cells such as 52°30′N as signed numbers, and adds their unit to the title."""
    plain, marks = list(column), set()
    for index, cell in enumerate(column):
        if cell[-1:].isdigit() and cell[0] in "+-.0123456789" and not {*"°:d"} & {*cell}:
            continue
        if match := _MARKED_ANGLE.fullmatch(cell):
            before, sign, whole, mark, minutes, seconds, after = match.groups("")
            side = (before + after).upper()
            if len(side + sign.strip("+")) > 1 or (mark in ("d", "D", ":") and not minutes):
                continue
            if minutes:
                parts = (float(part.replace(",", ".") or 0) for part in (whole, minutes, seconds))
                value = repr(sum(part / 60**i for i, part in enumerate(parts)))
                whole = value.replace(".", ",") if "," in cell else value
            plain[index] = ("-" if side in ("S", "W") else sign) + whole
            marks |= {"°" if minutes else mark, "signed" if side else ""}
    return " ".join([title, *sorted(marks)]), plain


def with_plain_degrees(columns: Sequence[Sequence[str]]) -> tuple[list[Sequence[str]], bool]:
    """Rewrites the columns whose cells are all marked as degrees, and says if there were any."""
    plain = [
        _plain_angles("", column)[1]
        if len(column) <= MOST_CONVERTED and all(map(MARK.search, column))
        else column
        for column in columns
    ]
    return plain, any(list(new) != list(old) for new, old in zip(plain, columns, strict=True))


def with_sides_joined(columns: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """Moves a column of N and S, or of E and W, to the ends of the angles in the one before it."""
    joined = list(columns)
    pairs = [
        index
        for letters in ({"N", "S"}, {"E", "W"})
        for index, column in enumerate(columns[:100])
        if index and column[0] in letters and {*column} <= letters
        if cells.is_number(columns[index - 1][0])
    ]
    for index in pairs if len(pairs) == 2 else ():
        joined[index - 1] = [a + b for a, b in zip(*columns[index - 1 : index + 1], strict=True)]
        joined[index] = [""] * len(columns[index])
    return joined


def _degrees(angles: Array, titles: Sequence[str], kind: str, choices: Choices) -> Array:
    stated = [
        "radians" if parts & h.RADIANS else "degrees" if parts & h.DEGREES else None
        for parts in map(h.words, titles)
    ]
    usual = next(filter(None, stated), choices.angles)
    if not usual and (kind == "geographic" or np.abs(angles).max() > 6.3 or not angles.any()):
        usual = "degrees"
    usual = usual or choices.answer(
        "angles",
        "Are the angles in degrees or in radians?",
        {"degrees": "degrees", "radians": "radians"},
    )
    in_radians = [(unit or usual) == "radians" for unit in stated]
    return np.where(in_radians, np.degrees(angles.clip(-1e9, 1e9)), angles)


def _check_range(values: Array, column: int, low: float, high: float, where: cells.Where) -> None:
    slack = 1e-2  # π/2 to four digits is a little more than 90°
    for row in np.flatnonzero(
        (values[:, column] < low - slack) | (values[:, column] > high + slack)
    ):
        raise InputError(
            f"{where(int(row), column)}: {values[row, column]:g} is not within {low:g} to {high:g}"
        )


def _from_geographic(
    values: Array, titles: Sequence[str], unit: str | None, where: cells.Where
) -> Positions:
    _check_range(values, 0, -90, 90, where)
    _check_range(values, 1, -360, 360, where)
    if unit and unit not in _METRES:
        raise InputError("give heights above the Earth in metres or feet")
    for column, negative_words in enumerate(({"s", "south"}, {"w", "west"})):
        parts = h.words(titles[column])
        if parts & negative_words and not parts & {"signed", "n", "north", "e", "east"}:
            values[:, column] *= -1
    width = values.shape[1]
    if width == 3:
        _check_range(values, 2, -1e9, 1e9, where)
    height = values[:, 2] * _METRES[unit or "m"] if width == 3 else np.zeros(len(values))
    height = -height if width == 3 and h.is_depth(titles[2]) else height
    points = east_north_up(earth_centred(values[:, 0], values[:, 1], height))[:, :width]
    names = ("east", "north", "up")[:width]
    how = f"to {', '.join(names)} in metres about the sensors’ centre, on the WGS 84 ellipsoid"
    how += ", with the height taken as metres" if width == 3 and not unit else ""
    return Positions(points, names, "m", converted=(how,))


def _from_polar(
    values: Array, titles: Sequence[str], kind: str, where: cells.Where, choices: Choices
) -> Positions:
    azimuth_words, how = h.words(titles[0]), "the azimuth runs from x towards y"
    if kind == "cylindrical":
        _check_range(values, 1, 0, np.inf, where)
        azimuth, rho, z = values[:, 0], values[:, 1], values[:, 2:]
    else:
        _check_range(values, 2, 0, np.inf, where)
        first, from_pole = _convention(titles, choices)
        _check_range(values, 1 - first, *((0, 180) if from_pole else (-90, 90)), where)
        cos, sin = cos_sin(values[:, 1 - first])[:: -1 if from_pole else 1]
        azimuth, rho, z = values[:, first], values[:, 2] * cos, (values[:, 2] * sin)[:, None]
        how += (
            ", the other angle down from z" if from_pole else ", the elevation up from their plane"
        )
    cos, sin = cos_sin(azimuth)
    if azimuth_words & {"bearing", "compass", "north"}:
        cos, sin = sin, cos
        how = how.replace("from x towards y", "from north (y) towards east (x)")
    elif azimuth_words & {"cw", "clockwise"}:
        raise InputError(f"{brief(titles[0])!r} names no zero: call it a bearing if it is north")
    points = np.column_stack([rho * cos, rho * sin, z]) + 0.0
    names = tuple("xyz"[: points.shape[1]])
    return Positions(points, names, None, converted=(f"to {', '.join(names)}: {how}",))


def _convention(titles: Sequence[str], choices: Choices) -> tuple[int, bool]:
    """The azimuth's column, and whether the other angle is measured from z, not from the plane."""
    azimuth_words, other_words = map(h.words, titles[:2])
    if other_words & (h.ELEVATION | h.FROM_THE_POLE):
        return 0, not other_words & h.ELEVATION
    ways = {
        f"{first + 1},{start}": f"{brief(titles[first])} is the azimuth, and "
        f"{brief(titles[1 - first])} {meaning}"
        for first in ((0,) if azimuth_words & h.AZIMUTH else (0, 1))
        for start, meaning in (("pole", "is measured from z"), ("plane", "the elevation"))
    }
    answer = choices.answer("coordinates", "Which angle is which?", ways)
    return int(answer[0]) - 1, answer.endswith("pole")
