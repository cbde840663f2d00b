"""What one cell of a table means: a number, a unit, or the name of an axis."""

import re

UNITS = {
    "m": r"m|met(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "µm": r"[uµμ]m|micromet(?:er|re)s?|microns?",
    "km": r"km|kilomet(?:er|re)s?",
    "in": r"in|inch(?:es)?",
    "ft": r"ft|feet|foot",
    "half_wavelength": r"(?:λ|lambda) ?/ ?2|half[ _-]?wavelengths?",
    "wavelength": r"λ|lambdas?|wavelengths?",
}
_UNIT = "|".join(UNITS.values())
_NUMBER = re.compile(rf"([+-]?(?:\d[\d.,' ]*?|[.,]\d+)(?:[ed][+-]?\d+)?) ?({_UNIT})?", re.I)
_WRITINGS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}]\d*)?(?:[ed][+-]?\d+)?",
        re.I,
    )
    for mark, group in (".,", ",.")
}
_AXES = (
    ({"x"}, {"y"}, {"z"}),
    (
        {"e", "east", "easting", "ost", "rechtswert"},
        {"n", "north", "northing", "nord", "hochwert"},
        {"u", "up", "h", "height", "höhe", "alt", "altitude"},
    ),
)
_NOT_A_POSITION = {
    *("err", "error", "sigma", "std", "var", "tol", "dir", "normal", "gain", "phase", "weight"),
    *("id", "index", "idx", "rot", "size", "pol", "deg"),
}
_IDENTIFIERS = {"id", "index", "idx", "no", "nr", "num", "number", "name", "label", "channel", "ch"}
_THINGS = {"sensor", "mic", "microphone", "antenna", "ant", "element", "station"}


def is_number(cell: str) -> bool:
    return value_of(cell, ".") is not None or value_of(cell, ",") is not None


def value_of(cell: str, decimal: str) -> float | None:
    """The number, if `cell` is one with this decimal mark. A unit may follow it."""
    match = _NUMBER.fullmatch(cell) if len(cell) < 80 else None
    if not match or not _WRITINGS[decimal].fullmatch(match[1]):
        return None
    digits = re.sub(r"[' ,]" if decimal == "." else r"[' .]", "", match[1])
    return float(digits.replace(",", ".").lower().replace("d", "e"))


def unit_of_value(cell: str) -> str | None:
    match = _NUMBER.fullmatch(cell)
    return unit_named(match[2]) if match and match[2] else None


def unit_named(text: str) -> str | None:
    bare = text.strip("()[] ")
    return next((unit for unit, form in UNITS.items() if re.fullmatch(form, bare, re.I)), None)


def unit_of_heading(heading: str) -> str | None:
    """From "x (mm)", "x_m", "X/cm", "x in mm" and their like."""
    match = re.search(rf"[\W_]({_UNIT})\W*$", heading, re.I)
    return unit_named(match[1]) if match else None


def unit_in_text(text: str) -> str | None:
    """From a title or setting that speaks of the coordinates: "units: mm", "positions in m"."""
    subject = r"\b(?:units?|einheit|coordinates|positions?|dimensions|values|lengths)"
    match = re.search(
        rf"{subject}\W+(?:are\W+)?(?:in\W+)?(?!in\W+\w)({_UNIT})(?![\w/])", text, re.I
    )
    return unit_named(match[1]) if match else None


def words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[XYZ])(?=[A-Z][a-z])", " ", heading[:200])
    spaced = re.sub(
        r"^(?:([xyz])(?:pos|coord|loc)|(?:pos|sta|loc)([xyz])$)", r"\1\2 ", spaced.lower()
    )
    return re.findall(r"[^\W\d_]+", spaced)


def axis_columns(headings: list[str]) -> list[list[int]]:
    """For each axis that is named, in the order x, y, z: the columns that name it best."""
    parts = [set(words(heading)) for heading in headings]
    usable = [(i, p) for i, p in enumerate(parts) if len(p) <= 5 and not p & _NOT_A_POSITION]
    for family in _AXES:
        found = [[i for i, p in usable if p & names] for names in family]
        flat = [column for columns in found for column in columns]
        # A lone N counts sensors, and "x y" in one cell is not yet split.
        if found[0] or (family is _AXES[0] and found[1]):
            if len(set(flat)) < len(flat):
                return []
            if not found[2]:
                found[2] = [i for i, p in usable if p & {"z", *_AXES[1][2]} and i not in flat]
            return [columns for columns in found if columns]
    return [[i] for i, p in usable if p & {"position", "positions", "pos"} and len(headings) <= 2]


def is_identifier(heading: str) -> bool:
    parts = set(words(heading))
    return bool(parts & _IDENTIFIERS) or parts <= _THINGS


def is_geographic(headings: list[str]) -> bool:
    return any({"lat", "latitude"} & set(words(heading)) for heading in headings)
