"""What a heading, a key or a variable's name says about the numbers under it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from .cells import unit_named, unit_of_heading

_AXES = (
    ({"x"}, {"y"}, {"z"}),
    (
        {"e", "east", "easting", "ost", "rechtswert"},
        {"n", "north", "northing", "nord", "hochwert"},
        {"u", "up", "h", "height", "höhe", "alt", "altitude"},
    ),
)
_HEIGHT = {"z", *_AXES[1][2]}
# These name the third coordinate only where no word above does.
_LEVEL = {"hgt", "ht", "heights", "hoehe", "hohe", "altura", "hauteur", "asl", "amsl", "masl"}
_LEVEL |= {
    "alts",
    "altitudes",
    "msl",
    "elevs",
    "ele",
    "elev",
    "elevation",
    "elevations",
    "vertical",
}
_DEPTH = {"depth", "depths", "down", "tiefe"}
LATITUDE = {"lat", "lats", "latitude", "latitudes", "breitengrad"}
LONGITUDE = {"lon", "lons", "long", "lng", "longitude", "longitudes", "längengrad"}
AZIMUTH = {"az", "azi", "azim", "azimuth", "azimuths", "azimut", "bearing"}
ELEVATION = {"el", "ele", "elev", "elevation", "elevations"}
FROM_THE_POLE = {"colatitude", "colat", "zenith", "inclination", "polar"}
SOME_ANGLE = {"theta", "θ", "phi", "φ", "ϕ", "angle", "angles"}
RADIUS = {"r", "radius", "radii", "range", "distance", "dist", "rho", "ρ"}
DEGREES = {"deg", "degree", "degrees", "grad"}
RADIANS = {"rad", "radian", "radians"}
AXIS_WORDS = set().union(*_AXES[0], *_AXES[1], LATITUDE, LONGITUDE, AZIMUTH, ELEVATION)
AXIS_WORDS |= FROM_THE_POLE | SOME_ANGLE | RADIUS

# With one of these words, a heading such as "x error" is not a coordinate.
_ABOUT_A_POSITION = {
    *("err", "error", "sigma", "std", "var", "tol", "dir", "normal", "gain", "phase", "weight"),
    *("id", "index", "idx", "rot", "size", "pol"),
}
SETTINGS = _ABOUT_A_POSITION | {
    *("direction", "orientation", "rotation", "angle", "cov", "covariance", "correlation", "delay"),
    *("channel", "map", "mapping", "freq", "frequency", "frequencies", "rate", "shape", "dim"),
    *("num", "number", "count", "indices", "name", "label", "origin", "centre", "center", "color"),
    *("reference", "room", "range", "limit", "sensitivity", "calibration", "pair", "version"),
    *("amplitude", "power", "snr", "time", "date", "resolution", "velocity", "spacing", "column"),
}
SETTINGS |= {"ref", "offset", "look", "steering"}
POSITION_WORDS = {"pos", "position", "coord", "coordinate", "loc", "location", "xy", "xyz", "point"}
POSITION_WORDS |= {"geometry", "layout", "enu"}
SENSOR_NOUNS = {"sensor", "mic", "microphone", "antenna", "ant", "element", "station"}
SENSORS = SENSOR_NOUNS | {"array", "hydrophone", "geophone", "receiver", "rx", "micpos", "antpos"}
OTHER_OBJECTS = {"source", "src", "target", "speaker", "loudspeaker", "grid", "wall", "corner"}
_IDENTIFIERS = {"id", "index", "idx", "no", "nr", "num", "number", "name", "label", "channel", "ch"}
OTHER_HEIGHTS = _LEVEL | _DEPTH
_STATED_PLACE = re.compile(
    r"\b(?:lat|lon|lng)[a-z]{0,7}+0?(?: ?[=:] ?[-+]?\d|[ ,]++[-+]?\d++[.,°])[\d.]*+", re.I
)
# Angles that tell where the numbers came from, or what the array is for.
_ANGLE_PAIR = r"(?:az|theta|phi)[a-z]{0,6}+[\W_]{1,3}+(?:and )?(?:el|phi|theta)[a-z]{0,8}+"
_ANGLES_IN_PASSING = re.compile(
    r"\b(?:convert|deriv|comput|calculat|project|transform)ed from\b"
    r"(?!.*\bto (?:lat|lon|sph|pol))[^:;\n]*+"
    r"|\b(?:not|offsets? from|relative to) (?:\w++ ){0,2}lat[a-z]*+\W++(?:and )?lon[a-z]*+"
    rf"|\b(?:for|(?:steer|scan)[a-z]*+ in) {_ANGLE_PAIR}"
    rf"|\b{_ANGLE_PAIR}(?= (?:scan|steer|beam|track|estim|doa|cover))",
    re.I,
)
_HAS_A_VALUE = re.compile(
    rf"[NSEW]? ?[-+]?\d[\d.,]*+ ?(?:°|deg)|.{{0,40}}?{_STATED_PLACE.pattern}", re.I
)
_ROLES = {
    "transmitters": {"tx", "transmit", "transmitter", "sender", "txpos"},
    "receivers": {"rx", "receive", "receiver", "rxpos"},
}


class Frame(NamedTuple):
    """A table's coordinate system. For each coordinate, `axes` lists the columns that may hold it.

    The kind "position" is a single column with that heading, as a linear array may have.
    """

    kind: Literal["cartesian", "geographic", "spherical", "cylindrical", "directions", "position"]
    axes: list[list[int]]


@lru_cache(maxsize=4096)
def _words(heading: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[XYZ])(?=[A-Z][a-z])", " ", heading)
    spaced = re.sub(
        r"^(?:([xyz])(?:pos|coord|loc)|(?:pos|sta|loc)([xyz])$)", r"\1\2 ", spaced.lower()
    )
    return frozenset(re.findall(r"[^\W\d_]+", spaced.replace("°", " deg ")))


def words(heading: str) -> frozenset[str]:
    return _words(heading[:200])


def mentions(heading: str, nouns: set[str]) -> bool:
    """Whether a heading has one of the nouns, in the singular or the plural."""
    return any(word in nouns or word.removesuffix("s") in nouns for word in words(heading))


def is_identifier(heading: str) -> bool:
    return bool(words(heading) & _IDENTIFIERS) or words(heading) <= SENSOR_NOUNS


def is_height(heading: str) -> bool:
    """Whether it names nothing but a height, as "z" and "height (m)" do."""
    parts = {word for word in words(heading) if not unit_named(word)}
    return len(parts) == 1 and parts <= (_HEIGHT | _LEVEL) - {"u", "h", "up", "vertical"}


def is_depth(heading: str) -> bool:
    """Whether a third coordinate counts downwards. One that is also called z stays as it is."""
    return bool(words(heading) & _DEPTH) and not words(heading) & (_HEIGHT | _LEVEL)


def without_asides(text: str) -> str:
    """Remarks such as "origin: lat 47.3, lon 9.4" and "converted from lat lon" name no column."""
    return _ANGLES_IN_PASSING.sub("", _STATED_PLACE.sub("", text[:500]))


def role_of(text: str) -> str | None:
    roles = [role for role, nouns in _ROLES.items() if mentions(text, nouns)]
    return roles[0] if len(roles) == 1 else None


def frame_of(headings: Sequence[str]) -> Frame:
    """The coordinates that the headings name. Where they name both, lengths win over angles."""
    parts = [(i, words(each)) for i, each in enumerate(headings) if not _HAS_A_VALUE.match(each)]
    usable = [(i, p) for i, p in parts if len(p) <= 5 and not p & _ABOUT_A_POSITION]
    angular = DEGREES | RADIANS | LATITUDE | LONGITUDE | AZIMUTH
    lengths = [(i, p) for i, p in usable if not p & angular]
    axes = _cartesian(lengths)
    if len(axes) == 2:
        # Beside an azimuth, an elevation is the way that a sensor faces, unless it is in metres.
        has_facing = _having(usable, AZIMUTH | SOME_ANGLE)
        levels = [(i, p) for i, p in lengths if not has_facing or unit_of_heading(headings[i])]
        axes += _height(levels, [*axes[0], *axes[1]])
    # A radar's "azimuth (mm)" is a length across the board.
    angles = [(i, p) for i, p in usable if not (p & AZIMUTH and unit_of_heading(headings[i]))]
    if len(axes) < 2 and (frame := _geographic(usable) or _polar(angles)):
        rest, asides = _ANGLES_IN_PASSING.subn("", " ".join(headings[:100])[:200])
        if not asides or words(rest) & (LATITUDE | AZIMUTH | SOME_ANGLE):
            return frame
    if axes or len(headings) > 2 or any(p & {"x", "y"} for _, p in lengths):
        return Frame("cartesian", axes)
    return Frame("position", [[i] for i, p in lengths if p & {"position", "positions", "pos"}])


_Named = list[tuple[int, frozenset[str]]]


def _having(named: _Named, nouns: set[str], taken: Sequence[int] = ()) -> list[int]:
    return [i for i, parts in named if parts & nouns and i not in taken]


def _cartesian(named: _Named) -> list[list[int]]:
    for family in _AXES:
        found = [_having(named, nouns) for nouns in family]
        flat = [column for columns in found for column in columns]
        # N without E is the number of sensors, not north.
        if found[0] or (family is _AXES[0] and found[1]):
            if len(set(flat)) < len(flat):  # "x y" in one cell: the delimiter is wrong
                return []
            found[2] = found[2] or _having(named, _HEIGHT, flat)
            return [columns for columns in found if columns]
    return []


def _geographic(named: _Named) -> Frame | None:
    angles = [(i, parts) for i, parts in named if parts & DEGREES and not parts & AZIMUTH]
    north = _having(named, LATITUDE) or _having(angles, _AXES[1][1])
    east = _having(named, LONGITUDE, north) or _having(angles, _AXES[1][0], north)
    if not north or not east:
        return None
    lengths = [(i, parts) for i, parts in named if not parts & DEGREES]
    height = _having(lengths, _HEIGHT | ELEVATION | {"hgt", "heights"}, north + east)
    heights = [height] if height else _height(lengths, north + east)
    return Frame("geographic", [north, east, *heights])


def _height(lengths: _Named, taken: list[int]) -> list[list[int]]:
    """The one column that gives a level or else a depth, as a third axis; or no axis."""
    found = _having(lengths, _LEVEL, taken) or _having(lengths, _DEPTH, taken)
    return [found] if len(found) == 1 else []


def _polar(named: _Named) -> Frame | None:
    azimuth = _having(named, AZIMUTH)
    elevation = _having(named, ELEVATION | FROM_THE_POLE, azimuth)
    unclear = _having(named, SOME_ANGLE, azimuth + elevation)
    if not azimuth:
        azimuth, unclear = unclear[:1], unclear[1:]
    elevation = elevation or unclear
    radius = _having(named, RADIUS, azimuth + elevation)
    if not azimuth or not radius:
        return Frame("directions", [azimuth, elevation]) if azimuth and elevation else None
    if elevation:
        return Frame("spherical", [azimuth, elevation, radius])
    height = _having(named, _HEIGHT, azimuth + radius)
    return Frame("cylindrical", [azimuth, radius, *([height] if height else [])])
