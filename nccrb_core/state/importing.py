"""From a file of positions to a design, asking wherever the file leaves something open."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..checks import Array
from ..errors import AmbiguousFileError, InputError
from ..geometry.earth import east_north_up, is_earth_centred
from ..geometry.generators import check_count
from ..readers.encoding import decode
from ..readers.exported import TITLE, is_export
from ..readers.found import Choices, Positions
from ..readers.positions import parse_positions
from .design import LONGEST_SENSOR_NAME, MEDIA, UNIT_NAMES, Design
from .document import is_json
from .edits import in_medium, with_array
from .parameters import COORDINATE

# A file's unit, as a multiple of one that the editor has.
CONVERSIONS = {
    "µm": (0.001, "mm"),
    "km": (1000, "m"),
    "in": (25.4, "mm"),
    "ft": (0.3048, "m"),
    "wavelength": (2, "half_wavelength"),
}
FILE_UNITS = UNIT_NAMES | {"wavelength": "wavelengths", "in": "inches", "ft": "feet"}
EXPORT_TITLE = TITLE


@dataclass(frozen=True)
class Question:
    option: str
    text: str
    choices: dict[str, str]
    answer: str | None


@dataclass
class Reading:
    """What has been understood so far. `design` is there once no question is open."""

    answers: dict[str, str]
    questions: list[Question] = field(default_factory=list)
    found: Positions | None = None
    design: Design | None = None

    def ask(self, option: str, text: str, choices: dict[str, str]) -> str | None:
        answer = self.answers.get(option)
        self.questions.append(
            Question(option, text, choices, answer if answer in choices else None)
        )
        return self.questions[-1].answer


def is_scenario(data: bytes) -> bool:
    """Whether it is, or once was, a saved scenario. Any other JSON may hold positions."""
    if not is_json(data):
        return False
    text = decode(data)
    sections = sum(f'"{key}"' in text for key in ("explorer", "editor", "lessons"))
    return sections > 1 or bool(re.search(r'"format"\s*:\s*"nccrb', text))


def interpret(data: bytes, answers: dict[str, str], design: Design) -> Reading:
    reading, choices = Reading(answers), Choices(if_asked=answers)
    with suppress(AmbiguousFileError):
        reading.found = parse_positions(data, choices)
    for doubt in choices.asked:
        reading.ask(doubt.option, doubt.question, doubt.choices)
    if reading.found is None:
        return reading
    is_own = is_export(data)
    points, unit = reading.found.coordinates, reading.found.unit
    check_count(len(points))
    if np.abs(points).max() > COORDINATE.high:
        raise InputError(COORDINATE.expectation)
    if unit in (None, "m") and not is_own and is_earth_centred(points):
        frame = reading.ask(
            "frame",
            "These look like Earth-centred metres, whose x and y are not the ground plane.",
            {"local": "turn them to east, north and up", "file": "keep the file’s axes"},
        )
        if frame is None:
            return reading
        if frame == "local":
            points, unit = east_north_up(points), "m"
    unit = unit or reading.ask("unit", "The file names no unit. Which is it?", FILE_UNITS)
    if not unit:
        return reading
    factor, unit = CONVERSIONS.get(unit, (1, unit))
    if unit != "half_wavelength":
        media = {name: f"{title}, {speed:,.0f} m/s" for name, (title, speed) in MEDIA.items()}
        media |= {} if design.medium else {"kept": f"Waves at {design.speed:g} m/s, as now"}
        if (medium := reading.ask("medium", "What do these sensors receive?", media)) is None:
            return reading
        design = in_medium(design, medium) if medium in MEDIA else design
    names = tuple(name[:LONGEST_SENSOR_NAME] for name in reading.found.names)
    points = points if is_own else _flattened(points)
    reading.design = with_array(design, points * factor, unit=unit, names=names)
    return reading


def _flattened(points: Array) -> Array:
    """Without the last coordinates if they are constant."""
    varies = np.ptp(points, axis=0) > 1e-12 * np.ptp(points, axis=0).max()
    return points[:, : 1 + max(np.flatnonzero(varies), default=0)]
