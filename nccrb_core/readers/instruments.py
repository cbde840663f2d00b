"""Files of instruments, which have lines of numbers that must not be taken for a table."""

import re

import numpy as np

from ..checks import Array
from ..errors import InputError
from .cells import PLAIN_NUMBER
from .encoding import clean, with_plain_newlines
from .found import MAX_ROWS, Choices, Positions, too_long_line

_OPTION = r"[kmg]?hz|[syzgh]|db|ma|ri|r[ \t]++[\d.]++"
_TOUCHSTONE = re.compile(
    rf"^[ \t]*+#(?=[^\n]{{0,60}}?(?:hz|\bdb|\bma|\bri)\b)"
    rf"(?:[ \t]*+(?:{_OPTION})\b){{2,4}}[ \t]*+(?:!|$)",
    re.I | re.M,
)
_S_COLUMNS = re.compile(r"^![ \t]*+freq[^\n]{0,40}?S ?\(?1,?1", re.I | re.M)
_GEOMETRY = re.compile(r"^[ \t]*+(antGeometry(?:0|1|Cfg))[ \t]++(?=[-+\d])([^%#\n]*+)", re.I | re.M)
_RADAR_COMMAND = re.compile(r"^[ \t]*+(?:channel|profile|frame)Cfg[ \t]++\d", re.I | re.M)
_CHANNELS = re.compile(r"^[ \t]*+channelCfg[ \t]++(\d{1,9})[ \t]++(\d{1,9})", re.I | re.M)
_MOST_GEOMETRIES = 100


def read_instrument(text: str, choices: Choices) -> Positions | None:
    """None unless the text is the settings of a Texas Instruments radar. Refuses Touchstone."""
    head = clean(with_plain_newlines(text[:30_000]))
    if _TOUCHSTONE.search(head) or _S_COLUMNS.search(head):
        raise InputError("this is a Touchstone file: it holds S-parameters, and no positions")
    text = clean(with_plain_newlines(text)) if "antgeometry" in text.lower() else ""
    if not (commands := _geometry_commands(text)):
        if _RADAR_COMMAND.search(head):
            raise InputError("these radar settings have no antGeometry line, and so no positions")
        return None
    found = _from_grid(commands["antgeometrycfg"]) if "antgeometrycfg" in commands else None
    found = found or _from_offsets(commands)
    if masks := _CHANNELS.search(head):
        used, count = int(masks[1]).bit_count() * int(masks[2]).bit_count(), len(found.coordinates)
        if used != count:
            choices.warnings.append(
                f"channelCfg switches on {used} virtual antennas, but all {count} listed are read."
            )
    has_others = re.search(r"\d", _GEOMETRY.sub("", text))
    return found.with_notes(["the radar’s other settings"] * bool(has_others))


def _geometry_commands(text: str) -> dict[str, Array]:
    commands: dict[str, Array] = {}
    for count, match in enumerate(_GEOMETRY.finditer(text)):
        place = f"line {text.count(chr(10), 0, match.start()) + 1}"
        words = match[2].replace(",", " ").split(maxsplit=MAX_ROWS)
        if len(words) > MAX_ROWS:
            raise too_long_line()
        if not all(re.fullmatch(PLAIN_NUMBER, word) and "d" not in word.lower() for word in words):
            raise InputError(f"{place}: {match[1]} takes only numbers")
        values = np.array(words, float)
        earlier = commands.setdefault(match[1].lower(), values)
        if count > _MOST_GEOMETRIES or not np.array_equal(earlier, values):
            raise InputError(f"{place} gives {match[1]} again: keep only one")
    return commands


def _from_offsets(commands: dict[str, Array]) -> Positions:
    """The two commands list the virtual antennas' places across and up, in half wavelengths."""
    names = tuple(name for name in ("antGeometry0", "antGeometry1") if name.lower() in commands)
    columns = [commands[name.lower()] for name in names]
    if len(set(map(len, columns))) > 1:
        raise InputError("antGeometry0 and antGeometry1 differ in length")
    return Positions(np.column_stack(columns), names, "half_wavelength")


def _from_grid(values: Array) -> Positions:
    """A row and a column for each virtual antenna, and then the grid's two steps.

    The steps are in wavelengths for some chips and in mm for others, so no unit is given.
    """
    if len(values) < 4 or len(values) % 2:
        raise InputError("antGeometryCfg needs a row and a column for each antenna, and two steps")
    with np.errstate(all="ignore"):
        points = values[:-2].reshape(-1, 2)[:, ::-1] * values[-2:]
    how = f"columns times {values[-2]:g} to x, and rows times {values[-1]:g} to y"
    return Positions(points, ("x", "y"), None, converted=(how,))
