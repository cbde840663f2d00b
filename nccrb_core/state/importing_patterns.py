"""From pattern files to a design. Each file is fitted in a request of its own.

The page keeps each file's `FittedFile`, which has only coefficients, and sends them all back.
"""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool

from ..batching import beside, norms
from ..checks import Array
from ..errors import AmbiguousFileError, InputError
from ..geometry.sphere import directions_of, unit_vectors
from ..readers.patterns.assembly import ORIGINS, Patterns, assembled
from ..readers.patterns.files import Contents, Element, in_hertz, kind_of
from ..readers.patterns.samples import POLARISATIONS
from . import parameters as p
from .design import LONGEST_SENSOR_NAME, MEDIA, Design
from .edits import in_convention, with_array
from .importing import Question, flattened
from .model import Model, one_of
from .modes import Coordinate
from .pattern_table import MOST_ELEMENTS, Covered, Packed, PatternTable, packed, unpacked

MOST_FILES, MOST_FILE_BYTES, MOST_UNPACKED_BYTES = 100, 8_000_000, 32_000_000
QUESTIONS = {
    "frequency": "Which frequency?",
    "polarisation": "Which polarisation do the sources have?",
}
# A pattern below this frequency, in Hz, is taken to be one of sound.
_HIGHEST_SOUND = 2e5
_LONGEST_TEXT = 300
Text = Annotated[str, Field(strict=True, max_length=_LONGEST_TEXT)]
Size = Annotated[float, Field(strict=True, ge=0, le=1e101)]
Place = tuple[Coordinate, Coordinate, Coordinate]


def holds_patterns(data: bytes) -> bool:
    return kind_of(data) is not None


class FittedElement(Model):
    """An `Element`, whose `series` is over its `peak`."""

    file: Text
    name: Text
    series: Packed
    coverage: Covered
    position: Place | None
    peak: Size
    share: Size
    misfit: Size
    is_at_limit: StrictBool

    @classmethod
    def of(cls, element: Element) -> Self:
        series = replace(
            element.series, coefficients=element.series.coefficients / (element.peak or 1)
        )
        texts = {name: getattr(element, name)[-_LONGEST_TEXT:] for name in ("file", "name")}
        changes = {"series": packed(series), "coverage": element.coverage._asdict()}
        return cls.model_validate(vars(element) | texts | changes)

    @property
    def in_core(self) -> Element:
        series = unpacked(self.series)
        series = replace(series, coefficients=series.coefficients * self.peak)
        return Element(**dict(self) | {"series": series, "coverage": self.coverage.in_core})


class FittedFile(Model):
    elements: Annotated[tuple[FittedElement, ...], Field(max_length=MOST_ELEMENTS)]
    listed: dict[Text, tuple[Text, Place]] = Field(max_length=MOST_ELEMENTS)
    notes: Annotated[tuple[Text, ...], Field(max_length=MOST_FILES)]
    polarisation: Annotated[str, one_of(POLARISATIONS)] | None
    frequency: Annotated[float, p.FREQUENCY] | None


@dataclass
class FileReading:
    """With neither a `file` nor a `refusal`, a question is open."""

    questions: list[Question]
    answers: dict[str, str]
    file: FittedFile | None = None
    refusal: InputError | None = None


def read_file(
    name: str, data: bytes, is_alone: bool, polarisation: str | None, frequency: float | None
) -> FileReading:
    """The answers include what this file settles, so that the next files agree with it."""
    contents, file, refusal = Contents(polarisation=polarisation, frequency=frequency), None, None
    try:
        contents.add(name, data, is_alone, MOST_ELEMENTS, MOST_UNPACKED_BYTES)
        if len(contents.listed) > MOST_ELEMENTS:
            raise InputError(_too_many(len(contents.listed)))
        file = FittedFile.model_validate(
            {name: getattr(contents, name) for name in ("listed", "polarisation", "frequency")}
            | {"elements": list(map(FittedElement.of, contents.elements))}
            | {"notes": contents.notes[:MOST_FILES]}
        )
    except AmbiguousFileError:
        pass
    except InputError as error:
        refusal = error
    taken = {"polarisation": contents.polarisation}
    taken["frequency"] = f"{contents.frequency:.10g}" if contents.frequency else None
    questions = [
        Question(option, QUESTIONS[option], choices, taken[option])
        for option, choices in contents.choices.items()
    ]
    return FileReading(questions, {k: v for k, v in taken.items() if v}, file, refusal)


def _too_many(count: int) -> str:
    return (
        f"that makes {count:,} elements, and the page takes {MOST_ELEMENTS}. "
        "read_patterns in Python takes more"
    )


class Cut(NamedTuple):
    label: str
    angles: Array
    amplitudes: Array  # one row for each element
    is_known: Array


@dataclass(frozen=True)
class PatternReading:
    found: Patterns
    polarisation: str
    design: Design
    questions: list[Question]
    cautions: list[str]

    @property
    def cut(self) -> Cut:
        """Around z where the patterns are strongest, or through z if that is where they point."""
        pattern, angles = self.found.pattern, np.linspace(-180, 180, 181)
        coverage, sensors = pattern.coverage, np.zeros((len(pattern.elements), 3))
        samples = pattern.samples
        azimuth, elevation = directions_of(
            samples[norms(pattern.values(samples, sensors)).argmax()]
        )
        if coverage.plane is None and (coverage.is_cut or abs(elevation) < 35):
            level = 90 - coverage.theta_low if coverage.is_cut else 10 * round(elevation / 10)
            label, pairs = (
                f"φ (°), at θ = {90 - level:g}°",
                beside(angles[:, None], np.array([level])),
            )
        else:
            plane = 90 * round(azimuth / 90) % 180 if coverage.plane is None else coverage.plane
            label, pairs = (
                f"θ (°), at φ = {plane:g}°",
                beside(np.array([plane]), 90 - angles[:, None]),
            )
        amplitudes = np.abs(pattern.values(unit_vectors(pairs), sensors)).T
        return Cut(label, angles, amplitudes, amplitudes.max(axis=0) > 0)


def interpret(files: list[FittedFile], answers: dict[str, str], design: Design) -> PatternReading:
    if (count := sum(len(file.elements) for file in files)) > MOST_ELEMENTS:
        raise InputError(_too_many(count))
    contents, questions, cautions = Contents(), [], []
    for file in files:
        contents.elements += [each.in_core for each in file.elements]
        contents.listed |= file.listed
        contents.notes += file.notes
        contents.polarisation = contents.polarisation or file.polarisation
        contents.frequency = contents.frequency or file.frequency
    named = contents.frequency
    if contents.listed and not named:
        contents.frequency = design.frequency
        carrier = in_hertz(design.frequency)
        cautions.append(f"The files name no frequency, so the design’s carrier of {carrier} stays.")
    origin = answers.get("origin") if answers.get("origin") in ORIGINS else None
    found = assembled(contents, origin)
    if found.is_coinciding and count == len(design.positions):
        places = {"fitted": "at their phase centres", "design": "at the design’s present sensors"}
        place = answers.get("positions") if answers.get("positions") in places else "fitted"
        questions.append(Question("positions", "Where are the elements?", places, place))
        if place == "design":
            given = np.pad(design.sensors(), ((0, 0), (0, 3 - design.dimensions)))
            if design.unit != "half_wavelength" and named:
                given *= named / design.frequency
            found = assembled(contents, origin, given)
    if found.origin and count > 1:
        questions.append(Question("origin", "Where is the phase measured?", ORIGINS, found.origin))
    table = PatternTable(
        elements=tuple(map(packed, found.pattern.elements)),
        coverage=Covered(**found.pattern.coverage._asdict()),
        frequency=named,
        polarisation=contents.polarisation or "theta",
    )
    used = with_patterns(design, table, found.positions, found.names, contents.frequency)
    cautions += found.cautions
    return PatternReading(found, table.polarisation, used, questions, cautions)


def with_patterns(
    design: Design,
    table: PatternTable,
    positions: Array,
    names: tuple[str, ...],
    frequency: float | None,
) -> Design:
    """`positions` (M, 3) are in half wavelengths. One element serves the design's own sensors."""
    if frequency:
        is_sound = frequency < _HIGHEST_SOUND
        speed = MEDIA["air" if is_sound else "radio"][1]
        kept = is_sound and design.medium != "radio"
        design = design.changed(frequency=frequency, speed=design.speed if kept else speed)
    elements = design.elements.changed(shape="table", table=table, aim="z", facing=())
    if table.is_shared:
        return _along_the_cut(design.changed(elements=elements))
    unit = design.unit
    if frequency and unit == "half_wavelength":
        unit = "m" if design.half_wavelength_in("m") > 0.2 else "mm"
    points = flattened(positions) * design.half_wavelength_in(unit)
    names = tuple(name[:LONGEST_SENSOR_NAME] for name in names)
    names = () if all(map(str.isdigit, names)) else names
    return _along_the_cut(with_array(design, points, unit=unit, names=names, elements=elements))


def _along_the_cut(design: Design) -> Design:
    """A cut answers one question, so the sources are moved onto it, and that is asked."""
    assert design.elements.table
    if not (coverage := design.elements.table.coverage.in_core).is_cut or not design.has_directions:
        return design
    if design.convention.startswith("radar") or coverage.plane is not None:
        design = in_convention(design, "normal")
    rows, naming = design.rows.copy(), design.naming
    if coverage.plane is None:
        rows[:, 1] = (90 - coverage.theta_low - naming.zero[1]) * naming.sense[1]
    else:
        rows[:, 0] = (coverage.plane + 180) % 360 - 180
    find = "azimuth" if coverage.plane is None else "elevation"
    return design.changed(directions=rows.tolist(), find=find)
