"""Asks what columns without headings hold, where they may be angles and not lengths."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import Array
from . import headings as h
from .cells import unit_in_text
from .columns import from_columns
from .degrees import (
    CODINGS,
    LARGEST,
    decoded,
    doubtful_orders,
    has_decimals,
    may_be_degrees,
    orders_that_fit,
)
from .found import DIGIT, Choices, Positions, brief
from .hints import speaks_of_angles
from .nodes import texts_of

_TITLES = {"lat": "latitude", "lon": "longitude", "h": "height", "r": "radius"}
_TITLES |= {"az": "azimuth", "el": "elevation", "colat": "colatitude"}
_ORDERS = {
    2: ("lat,lon", "lon,lat", "r,az", "az,r"),
    3: ("lat,lon,h", "lon,lat,h", "az,el,r", "r,az,el", "az,colat,r", "r,colat,az"),
}
_NAMED_ANGLES = re.compile(
    r"(?:spherical|polar) (?:coord|pos)|theta\W++phi|\(deg,"
    r"|(?:angle|azimuth|elevation)s? in (?:deg|rad)",
    re.I,
)
# In "dual polar antennas" and "Polar station", the word is about something else.
_NAMED_FRAME = re.compile(
    r"(?:spherical|polar)(?! (?!coord|pos|form|angle|in |with )[a-z])|latlon|lonlat", re.I
)


def in_words(order: str) -> str:
    names, _, coding = order.partition(" ")
    words = [_TITLES.get(name, name) for name in names.split(",")]
    if coding:
        words[1] += f" (both {CODINGS[coding][0]})"
    return ", ".join(words)


def in_asked_frame(
    path: str, found: Positions, choices: Choices, released: bool = False
) -> Positions:
    """For a text that speaks of angles. `released` says that lengths were once taken unasked."""
    if not (orders := _ORDERS.get(found.coordinates.shape[1])):
        return found
    orders += (*orders_that_fit(found.coordinates), *doubtful_orders(found.coordinates))
    question = "The text speaks of angles or of GPS. What is listed?"
    if found.coordinates.shape[1] == 2 and not path:
        question += " Angles without a radius can be picked by hand."
    return _as_answered(path, found, choices, question, orders, released)


def may_be_lengths(values: Array, texts: Sequence[str], are_chosen: bool = False) -> bool:
    """Words such as "GPS antennas" may stand above lengths, but "lat lon" and "polar" do not.

    `are_chosen` says that the user picked the columns by their numbers.
    """
    # Two angles alone place no sensor, so "az el" tells what the array is for, or heads offsets.
    only_directions = all(h.frame_of(sorted(h.words(text))).kind == "directions" for text in texts)
    has_no_radius = values.shape[1] < 3 or bool((values[:, ::2] < 0).any(axis=0).all())
    if only_directions and (are_chosen or has_no_radius):
        return True
    for text in map(h.without_asides, () if are_chosen else texts):
        if len(h.words(text) & h.AXIS_WORDS) > 1 or _NAMED_FRAME.search(text):
            return False
    return not may_be_degrees(values)


def checked_for_titles(found: Positions, titles: Sequence[str], choices: Choices) -> Positions:
    """Asks about columns without headings, if a title above them speaks of angles."""
    values = found.coordinates
    if found.unit or (np.abs(values).max(axis=0) > 360).all():
        return found
    # A number in a title may give a reference point, and a unit may be that of all the columns.
    plain = [x for x in titles if not DIGIT.search(x.replace("84", "")) and not unit_in_text(x)]
    if plain := list(filter(speaks_of_angles, plain)):
        released = may_be_lengths(values, plain, bool(choices.columns))
        return in_asked_frame("", found, choices, released)
    if not any(map(_NAMED_ANGLES.search, titles)):
        return found
    if values.shape[1] == 1:
        question = "The text speaks of angles. Are these lengths? If not, pick them by hand."
        choices.answer("coordinates", question, {"x": "yes, lengths along a line"}, released="x")
    return in_asked_frame("", found, choices, released=True)


def checked_for_degrees(found: Positions, choices: Choices) -> Positions:
    """Asks about numbers that look like latitudes and longitudes."""
    was_asked = any(each.option == "coordinates" for each in choices.asked)
    is_settled = was_asked and "lat" not in (choices.given("coordinates") or "")
    values = found.coordinates
    if found.converted or is_settled or values.shape[1] < 2 or np.abs(values).max() > LARGEST:
        return found
    is_bare = all(re.fullmatch(r"(column|row) \d+", title) for title in found.columns)
    is_close = np.ptp(values[:, 1]) < 1 < np.abs(values).max() / 10
    # A unit that is stated above three columns may be that of the heights alone.
    may_be_of_heights = found.unit in ("m", "km", "ft") and is_bare and values.shape[1] == 3
    if found.unit and not (may_be_of_heights and is_close and has_decimals(values[:, :2], 4)):
        return found
    if orders := orders_that_fit(values):
        # Headings other than x and y do not rule degrees out where the numbers are this close.
        are_headed = not is_bare and (not is_close or "x" in h.words(found.columns[0]))
        released = are_headed or bool(found.unit)
    else:
        orders, released = doubtful_orders(values) if is_bare else [], True
    question = "These numbers look like latitudes and longitudes. What is listed?"
    return _as_answered("", found, choices, question, orders, released) if orders else found


def _as_answered(
    path: str,
    found: Positions,
    choices: Choices,
    question: str,
    orders: Sequence[str],
    released: bool,
) -> Positions:
    lengths = ",".join("xyz"[: found.coordinates.shape[1]])
    offered = {order: in_words(order) for order in (lengths, *orders)}
    answer = choices.answer("coordinates", question, offered, lengths if released else None)
    if answer == lengths:
        return found
    order, _, coding = answer.partition(" ")
    values = decoded(found.coordinates, coding) if coding else found.coordinates
    titles = in_words(order).split(", ")
    # Autopilots give heights in millimetres, and no ground is 10 km high.
    in_mm = coding == "e7" and not choices.height_unit and (np.abs(values[:, 2:]) > 1e4).any()
    if unit := found.unit or ("mm" if in_mm else None):
        titles = [f"{x} ({unit})" if x in ("height", "radius") else x for x in titles]
    local = titled(path, titles, values, choices)
    return replace(local, names=found.names, left_out=(*found.left_out, *local.left_out))


def titled(path: str, titles: Sequence[str], table: Array, choices: Choices) -> Positions:
    def where(row: int, column: int) -> str:
        return f"{brief(path)}, " * bool(path) + f"sensor {row + 1}, {titles[column]}"

    texts = [texts_of(column) for column in table.T]
    return from_columns(titles, texts, where, replace(choices, decimal="."))
