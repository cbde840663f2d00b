"""Acoular's XML: <pos Name x y z>, in metres."""

from dataclasses import replace

from defusedxml import DefusedXmlException, ElementTree

from ..errors import InputError
from .columns import from_columns
from .encoding import clean
from .found import FORMATS, MAX_ROWS, Choices, LimitError, Positions, has_entities, refusing_damaged

MOST_ELEMENTS = 2 * MAX_ROWS


def read_acoular(text: str) -> Positions:
    if text.count("<") > MOST_ELEMENTS:
        raise LimitError(f"the XML has more than {MOST_ELEMENTS:,} tags")
    with refusing_damaged("XML"):
        try:
            root = ElementTree.fromstring(text)
        except DefusedXmlException:
            raise has_entities() from None
    points = [e.attrib for e in root.iter() if e.tag.rpartition("}")[2].lower() == "pos"]
    points = [{key.lower(): value for key, value in point.items()} for point in points]
    keys = set().union(*points)
    titles = [key for key in ("x", "y", "z", "name") if key in keys]
    if not keys & {"x", "y"}:
        if "z" not in keys:
            raise InputError(f"the XML has no <pos x y z> elements. {FORMATS}")
        raise InputError("the XML’s <pos> elements have neither x nor y")
    columns = [[clean(point.get(title, "")).strip() for point in points] for title in titles]

    def where(row: int, column: int) -> str:
        return f"<pos> number {row + 1}, {titles[column]}"

    found = from_columns(titles, columns, where, Choices(), ",")
    return replace(found, unit=found.unit or "m").with_notes(sorted(keys - set(titles)))
