"""What comments, and the settings beside an array, say about its unit, columns and names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from . import cells
from . import headings as h
from .nodes import Node, is_container, text_of, texts_of

_ANGULAR = re.compile(
    r"(?<![a-z])(?:lat(?:itude)?s?[\W_]*(?:and\W+)?(?:lon|lng)|(?:lon|lng)\w{0,7}\W*lat|spherical"
    r"(?![\W_]*(?:array|mic|harm|wave))|polar(?![a-z]|\W*(?:pat|array|grid))"
    r"|geodetic|geographic|wgs ?84|gps"
    r"|az\w{0,6}\W*(?:and\W+)?el|multipoint|linestring|feature(?:collection)?$)",
    re.I,
)
_HEIGHTS = r"\b(?:heights?|alts?|altitudes?|elevs?|elevations?)\b"
# An "antenna height", or a height with a value, is some other length than the sensors' heights.
_OF_HEIGHTS = re.compile(
    rf"(?:^|[^\w ]|\b(?:all|the|and|with|station|sensor)) *+{_HEIGHTS} (?:are |is )?"
    r"(?:[(\[](?:in )?+|in )([a-z]++)(?![)\]]? ?[:=] ?[-+.\d])",
    re.I,
)
_ORIENTATION = re.compile(r"\bone \w+ (?:a|per) (row|column)\b", re.I)
_HEADING = re.compile(r"[^\s,;\[\](){}]+(?: ?[(\[][^,;()\[\]]{1,20}[)\]])?")
_OF_LENGTHS = h.POSITION_WORDS | h.SENSORS | {"unit", "length", "distance"}


@dataclass(frozen=True)
class Hints:
    """What the surroundings of an array say about it.

    Attributes:
        unit: the unit that a comment or a setting states for the coordinates.
        lone_unit: that of a comment such as "% mm". It is used only if the file has one array.
        angles: "degrees" or "radians", if stated.
        angular: whether the text speaks of angles, so that the numbers may not be Cartesian.
        sensors_in: "rows" or "columns", from a comment such as "one sensor per row".
        titles: each list of column headings that was found.
        names: a list that may hold the sensors' names.
        has_stray_numbers: whether lines that the parser skipped hold numbers.
        is_matlab: whether it is in a MAT-file, whose only table the first release took unasked.
    """

    unit: str | None = None
    lone_unit: str | None = None
    angles: str | None = None
    angular: bool = False
    sensors_in: str | None = None
    titles: tuple[tuple[str, ...], ...] = ()
    names: Node = None
    has_stray_numbers: bool = False
    is_matlab: bool = False

    def within(self, mapping: dict[str, Node]) -> "Hints":
        """Adds a mapping's settings, such as its unit. They apply to every array inside it."""
        hints = self
        for key, value in mapping.items() if len(mapping) < 1000 else ():
            parts = h.words(key)
            if h.mentions(key, {"name", "label"}) and is_container(value):
                hints = hints if isinstance(value, dict) else replace(hints, names=value)
            elif parts & {"columns", "fields", "header", "axes"} and isinstance(value, list):
                hints = replace(hints, titles=(tuple(texts_of(value[:100])),))
            elif isinstance(value, str) or (isinstance(value, np.ndarray) and value.size == 1):
                hints = hints._with_setting(key, text_of(value)[:200])
        return hints

    def _with_setting(self, key: str, text: str) -> "Hints":
        if not h.mentions(key, {"unit"}):
            is_frame = h.mentions(key, {"type", "frame", "system", "coordinate", "format", "crs"})
            return replace(self, angular=True) if is_frame and speaks_of_angles(text) else self
        if h.words(text) & (h.DEGREES | h.RADIANS):
            angles = "radians" if h.words(text) & h.RADIANS else "degrees"
            return replace(self, angles=angles, angular=self.angular or len(h.words(key)) == 1)
        if all(h.mentions(word, _OF_LENGTHS) for word in h.words(key)):
            return replace(self, unit=cells.unit_named(text))
        return self


def speaks_of_angles(text: str) -> bool:
    return bool(_ANGULAR.search(text))


def unit_of_sensors(title: str) -> str | None:
    """The unit in a title, unless that is about some other length, such as a room's size."""
    is_about_sensors = h.mentions(title, h.POSITION_WORDS | h.SENSORS | {"all"})
    others = h.OTHER_OBJECTS - {"grid"} | h.SETTINGS - {"room", "channel"} | {"diameter", "height"}
    is_sure = is_about_sensors and not h.mentions(title, others)
    return cells.unit_of_title(title) if is_sure else None


def unit_of_heights(text: str) -> str | None:
    """The unit in a remark such as "heights in ft". A line with two heights heads columns."""
    lines = [line for line in text.splitlines() if len(re.findall(_HEIGHTS, line, re.I)) == 1]
    return _only({cells.unit_named(word) for x in lines for word in _OF_HEIGHTS.findall(x)})


def from_comments(comments: Iterable[str]) -> Hints:
    units, stated, lone, titles, ways, angular = set(), set(), set(), set(), set(), False
    for comment in [each[:200].strip("#%/*! \t\n") for each in list(comments)[:300]]:
        if h.mentions(comment, h.OTHER_OBJECTS | {"room"}) and not h.mentions(comment, h.SENSORS):
            continue
        units.add(cells.unit_in_text(comment))
        stated.add(unit_of_sensors(comment))
        last = cells.unit_of_heading(" " + comment) if len(comment.split()) < 8 else None
        lone.add(None if last == "in" or re.search(r"[\d=]", comment) else last)
        ways |= {f"{way.lower()}s" for way in _ORIENTATION.findall(comment)}
        angular |= speaks_of_angles(comment)
        titles |= set(_titles(comment))
    return Hints(
        _only(units),
        _only(lone) or _only(stated),
        None,
        angular,
        _only(ways),
        tuple(sorted(titles)),
    )


def _titles(comment: str) -> list[tuple[str, ...]]:
    """The headings in a comment such as "columns: id, x (mm), y (mm)"."""
    tail = re.sub(r"\bin \w+$", "", re.split(r"[:=]", h.without_asides(comment))[-1])
    found = _HEADING.findall(tail)
    known = h.AXIS_WORDS | h.SETTINGS | {"no", "nr"}
    titles = tuple(title for title in found if h.mentions(title, known))
    kind, axes = h.frame_of(titles)
    is_list = len(found) - len(titles) <= (0 if kind == "directions" else 2) and len(axes) > 1
    return [titles] if is_list else []


def _only(values: set[str] | set[str | None]) -> str | None:
    found = list(filter(None, values))
    return found[0] if len(found) == 1 else None
