"""XML as the tree that JSON and YAML give. Acoular's, StationXML and KML have readers here."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from ..errors import InputError
from .columns import from_columns
from .encoding import clean
from .found import (
    FORMATS,
    MAX_DEPTH,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    has_entities,
    refusing_damaged,
    too_deep,
)
from .hints import Hints
from .nodes import Node, is_numeral
from .tree import read_tree

MOST_ELEMENTS, MOST_IN_TREE = 2 * MAX_ROWS, 30_000
_PLACE = ("Latitude", "Longitude", "Elevation")


def read_xml(text: str, choices: Choices) -> Positions:
    if text.count("<") > MOST_ELEMENTS:
        raise LimitError(f"the XML has more than {MOST_ELEMENTS:,} tags")
    with refusing_damaged("XML"):
        try:
            root = ElementTree.fromstring(text)
        except DefusedXmlException:
            raise has_entities() from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if found := _acoular(root):
        return found
    tree, left_out = {"fdsnstationxml": _stations, "kml": _placemarks}.get(
        root.tag.lower(), _whole
    )(root)
    if found := read_tree(tree, Hints(), choices):
        return found.with_notes(left_out)
    raise InputError(f"the XML holds no list of coordinates. {FORMATS}")


def _acoular(root: Element) -> Positions | None:
    """<pos Name x y z>, in metres."""
    points = [each.attrib for each in root.iter() if each.tag.lower() == "pos"]
    points = [{key.lower(): value for key, value in point.items()} for point in points]
    keys = set().union(*points)
    if not keys & {"x", "y"}:
        return None
    titles = [key for key in ("x", "y", "z", "name") if key in keys]
    columns = [[_plain(point.get(title)) for point in points] for title in titles]

    def where(row: int, column: int) -> str:
        return f"<pos> number {row + 1}, {titles[column]}"

    found = from_columns(titles, columns, where, Choices(), ",")
    return replace(found, unit=found.unit or "m").with_notes(sorted(keys - set(titles)))


def _stations(root: Element) -> tuple[Node, list[str]]:
    """The stations of all networks, and their channels too if those lie elsewhere."""
    stations: dict[tuple[str, ...], str] = {}
    channels: dict[tuple[str, ...], str] = {}
    count = 0
    for station in root.iterfind("Network/Station"):
        code, count = station.get("code", ""), count + 1
        stations.setdefault((code, *_place(station)), code)
        for channel in station.iterfind("Channel"):
            name = ".".join([code, channel.get("locationCode", ""), channel.get("code", "")])
            channels.setdefault((code, *_place(channel)), name)

    def records(named: dict[tuple[str, ...], str]) -> list[Node]:
        titles = ("name", "Latitude", "Longitude", "Elevation (m)")
        return [dict(zip(titles, (name, *key[1:]), strict=True)) for key, name in named.items()]

    tree = {"stations": records(stations)}
    if channels.keys() - stations.keys():
        tree["sensors of the stations"] = records(channels)
    return tree, ["stations that are listed again"] * (count > len(stations))


def _place(element: Element) -> Iterator[str]:
    for tag in _PLACE:
        text = _plain(element.findtext(tag))
        # A place must equal itself where it is written again with more zeros.
        yield repr(float(text)) if re.fullmatch(r"[-+]?\d{1,20}(\.\d*)?", text) else text


def _placemarks(root: Element) -> tuple[Node, list[str]]:
    """Every point, in whichever folder. KML gives its longitude first, and heights in metres."""
    records, others = [], False
    for mark in root.iter("Placemark"):
        points = [*mark.iterfind("Point"), *mark.iterfind("MultiGeometry/Point")]
        others = others or not points
        for point in points:
            values = [part.strip() for part in _plain(point.findtext("coordinates")).split(",", 2)]
            titles = ("name", "longitude", "latitude", "height (m)")
            records.append(
                dict(zip(titles, (_plain(mark.findtext("name")), *values), strict=False))
            )
    return {"stations": records}, ["placemarks that are no points"] * others


def _whole(root: Element) -> tuple[Node, list[str]]:
    if sum(1 + len(each.attrib) for each in root.iter()) > MOST_IN_TREE:
        raise LimitError(f"the XML has more than {MOST_IN_TREE:,} elements and attributes")
    return {root.tag: _node(root, 0)}, []


def _node(element: Element, depth: int) -> Node:
    """Attributes and children become entries, and children that share a tag become a list."""
    if depth > MAX_DEPTH:
        raise too_deep()
    text = _plain(element.text)
    if not len(element) and text and element.attrib.keys() <= {"unit", "units"}:
        unit = "".join(element.attrib.values())
        return _value(text, f" {unit}" if is_numeral(f"0 {unit}") else "")
    entries = {key.rpartition("}")[2]: _value(_plain(text)) for key, text in element.items()}
    children: dict[str, list[Node]] = {}
    for child in element:
        children.setdefault(child.tag, []).append(_node(child, depth + 1))
    entries |= {tag: nodes if len(nodes) > 1 else nodes[0] for tag, nodes in children.items()}
    return entries | ({"value": _value(text)} if text else {})


def _value(text: str, unit: str = "") -> Node:
    """Two or three numbers in one text, as in xyz="0 0.5 1", are a point."""
    parts = re.split(r",? +|,(?=.*\.)|(?<=\.\d),", text, maxsplit=3) if len(text) < 200 else [text]
    if len(parts) > 3 or not all(map(is_numeral, parts)):
        return text
    return [part + unit for part in parts] if len(parts) > 1 else text + unit


def _plain(text: str | None) -> str:
    return " ".join(clean(text or "").split())
