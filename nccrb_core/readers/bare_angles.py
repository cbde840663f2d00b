"""Asks what columns without headings hold, where they may be angles and not lengths."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import Array
from . import headings as h
from .columns import from_columns
from .found import Choices, Positions, brief
from .nodes import texts_of

_TITLES = {"lat": "latitude", "lon": "longitude", "h": "height", "r": "radius"}
_TITLES |= {"az": "azimuth", "el": "elevation", "colat": "colatitude"}
_ORDERS = {
    2: ("lat,lon", "lon,lat", "r,az", "az,r"),
    3: ("lat,lon,h", "lon,lat,h", "az,el,r", "r,az,el", "az,colat,r", "r,colat,az"),
}


def orders_that_fit(values: Array) -> list[str]:
    """The ways, such as "lat,lon,h", in which the columns look like the places of one site."""
    orders = {2: ["{}"], 3: ["{},h", "id,{}", "h,{}"]}.get(values.shape[1], [])
    found = []
    for order in orders if len(values) > 1 else ():
        pair = values[:, :2] if order.startswith("{") else values[:, 1:]
        if not _is_one_site(pair) or (order.startswith("id") and (values[:, 0] % 1).any()):
            continue
        for names, latitude in (("lat,lon", pair[:, 0]), ("lon,lat", pair[:, 1])):
            found += [order.format(names)] * bool(np.abs(latitude).max() <= 90)
    return found


def _is_one_site(pair: Array) -> bool:
    """Degrees have fractions, and lie close together for their distance from zero."""
    if np.abs(pair).max() > 360 or not (pair % 1).any(axis=0).all():
        return False
    spread, distance = np.ptp(pair, axis=0).max(), np.abs(pair).min(axis=0).max()
    is_fine, is_finer = ((np.abs(pair - pair.round(digits)) > 1e-5).any() for digits in (1, 2))
    if not is_finer and not np.ptp(pair, axis=0).all():
        return False  # microphones along a wall, to the centimetre
    if is_finer and 0 < spread < min(0.005, distance / 100):
        return True  # near 0° N, 0° E: as metres, this array would be far too small for its place
    return bool(
        0 < spread < (30 if is_fine else max(1, distance / 25)) and distance > max(5, 2 * spread)
    )


def in_words(order: str) -> str:
    return ", ".join(_TITLES.get(name, name) for name in order.split(","))


def in_asked_frame(
    path: str, found: Positions, choices: Choices, released: bool = False
) -> Positions:
    """For a text that speaks of angles. `released` says that lengths were once taken unasked."""
    if not (orders := _ORDERS.get(found.coordinates.shape[1])):
        return found
    orders += tuple(each for each in orders_that_fit(found.coordinates) if each not in orders)
    question = "The text speaks of angles. What is listed?"
    return _as_answered(path, found, choices, question, orders, released)


def may_be_lengths(values: Array, texts: Sequence[str], are_chosen: bool = False) -> bool:
    """Words such as "GPS antennas" may stand above lengths, but "lat lon" and "polar" do not.

    Lengths lie around the origin, or else beyond the range of degrees. `are_chosen` says that the
    user picked the columns by their numbers.
    """
    # Two angles alone place no sensor, so "az el" tells what the array is for, or heads offsets.
    only_directions = all(h.frame_of([*h.words(text)]).kind == "directions" for text in texts)
    has_no_radius = values.shape[1] < 3 or bool((values[:, ::2] < 0).any(axis=0).all())
    if only_directions and (are_chosen or has_no_radius):
        return True
    for parts in map(h.words, () if are_chosen else texts):
        if len(parts & h.AXIS_WORDS) > 1 or parts & {"polar", "spherical", "latlon", "lonlat"}:
            return False
    pair = np.abs(values[:, :2])
    is_around_origin = pair.min(axis=0).max() <= max(np.ptp(values[:, :2], axis=0).max(), 1)
    return bool(is_around_origin or pair.max() > 360 or pair.max(axis=0).min() > 90)


def checked_for_degrees(found: Positions, choices: Choices) -> Positions:
    """Asks about numbers without a unit that look like latitudes and longitudes."""
    was_asked = any(each.option == "coordinates" for each in choices.asked)
    is_settled = was_asked and "lat" not in (choices.given("coordinates") or "")
    if found.unit or found.converted or is_settled:
        return found
    if not (orders := orders_that_fit(found.coordinates)):
        return found
    question = "These numbers look like latitudes and longitudes. What is listed?"
    # Headings other than x and y do not rule degrees out where the numbers are this close.
    is_bare = all(re.fullmatch(r"(column|row) \d+", title) for title in found.columns)
    is_close = np.ptp(found.coordinates[:, 1]) < 1 < np.abs(found.coordinates).max() / 10
    released = not is_bare and (not is_close or "x" in h.words(found.columns[0]))
    return _as_answered("", found, choices, question, orders, released)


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
    local = titled(path, in_words(answer).split(", "), found.coordinates, choices)
    return replace(local, names=found.names, left_out=(*found.left_out, *local.left_out))


def titled(path: str, titles: Sequence[str], table: Array, choices: Choices) -> Positions:
    def where(row: int, column: int) -> str:
        return f"{brief(path)}, " * bool(path) + f"sensor {row + 1}, {titles[column]}"

    texts = [texts_of(column) for column in table.T]
    return from_columns(titles, texts, where, replace(choices, decimal="."))
