"""From a file of positions to a design, asking wherever the file leaves something open."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..checks import Array
from ..errors import AmbiguousFileError, InputError
from ..geometry.earth import east_north_up, is_earth_centred
from ..geometry.generators import MAX_SENSORS, check_count
from ..readers.encoding import decode
from ..readers.exported import TITLE, is_export
from ..readers.found import Choices, Positions
from ..readers.positions import parse_positions, pickable
from .design import LONGEST_SENSOR_NAME, MEDIA, UNIT_NAMES, Design
from .document import is_json
from .edits import in_medium, with_array
from .model import plain_errors
from .parameters import COORDINATE
from .picking import Grid, Picking, grid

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
    """What has been understood so far. `design` is there once no question is open.

    A `refusal` leaves the questions and the grid in place, so that the user can answer otherwise.
    """

    answers: dict[str, str]
    questions: list[Question] = field(default_factory=list)
    found: Positions | None = None
    design: Design | None = None
    cautions: list[str] = field(default_factory=list)
    refusal: InputError | None = None
    is_pickable: bool = False
    grid: Grid | None = None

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


def interpret(
    data: bytes, answers: dict[str, str], design: Design, picked: Picking | None = None
) -> Reading:
    text = pickable(data)
    reading = Reading(answers, is_pickable=bool(text))
    try:
        with plain_errors():
            if text and picked:
                reading.grid = grid(text, picked, "," if answers.get("decimal") == "," else ".")
            if found := _read(data, reading, picked if text else None):
                check_count(len(found.coordinates))
                if np.abs(found.coordinates).max() > COORDINATE.high:
                    raise InputError(COORDINATE.expectation)
                reading.found = found
                reading.design = _design(found, is_export(data) and not picked, reading, design)
    except InputError as error:
        reading.refusal = error
    return reading


def _read(data: bytes, reading: Reading, picked: Picking | None) -> Positions | None:
    """None while a question is open, or while nothing is picked yet."""
    choices = Choices(
        picked.sensors_in if picked else None, if_asked=reading.answers, most_rows=MAX_SENSORS
    )
    try:
        if not (picked and reading.grid):
            return parse_positions(data, choices)
        return parse_positions(data, choices, picked.picks(reading.grid.lines))
    except AmbiguousFileError:
        return None
    except InputError as error:
        if picked and not picked.numbers and error.field == "numbers":
            return None
        raise
    finally:
        reading.cautions = choices.warnings
        for doubt in choices.asked:
            reading.ask(doubt.option, doubt.question, doubt.choices)


def _design(found: Positions, is_own: bool, reading: Reading, design: Design) -> Design | None:
    points, unit = found.coordinates, found.unit
    if unit in (None, "m") and not is_own and is_earth_centred(points):
        frame = reading.ask(
            "frame",
            "These look like Earth-centred metres, whose x and y are not the ground plane.",
            {"local": "turn them to east, north and up", "file": "keep the file’s axes"},
        )
        if frame is None:
            return None
        if frame == "local":
            points, unit = east_north_up(points), "m"
    unit = unit or reading.ask("unit", "The file names no unit. Which is it?", FILE_UNITS)
    if not unit:
        return None
    factor, unit = CONVERSIONS.get(unit, (1, unit))
    if unit != "half_wavelength":
        media = {name: f"{title}, {speed:,.0f} m/s" for name, (title, speed) in MEDIA.items()}
        media |= {} if design.medium else {"kept": f"Waves at {design.speed:g} m/s, as now"}
        if (medium := reading.ask("medium", "What do these sensors receive?", media)) is None:
            return None
        design = in_medium(design, medium) if medium in MEDIA else design
    names = tuple(name[:LONGEST_SENSOR_NAME] for name in found.names)
    points = points if is_own else flattened(points)
    return with_array(design, points * factor, unit=unit, names=names)


def flattened(points: Array) -> Array:
    """Without the last coordinates if they are constant."""
    varies = np.ptp(points, axis=0) > 1e-12 * np.ptp(points, axis=0).max()
    return points[:, : 1 + max(np.flatnonzero(varies), default=0)]
