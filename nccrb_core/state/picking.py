"""What the user picks by hand in a text, and the grid of its lines that they pick from."""

from dataclasses import dataclass
from itertools import groupby, islice
from typing import Annotated, Literal

from pydantic import Field

from ..errors import InputError
from ..readers import picking
from ..readers.found import brief
from ..readers.numerals import numerals
from ..readers.picking import Picks
from .model import Model, one_of
from .parameters import COORDINATE
from .typed import read_number

LINES_SHOWN, NUMBERS_SHOWN, SENSORS_SHOWN = 100, 64, 4
MEANINGS = picking.MEANINGS
HEIGHT_UNITS = ("m", "km", "ft")
_LINES_SEARCHED = 2000


class Picking(Model):
    """`lines` is None until the user changes the suggested ones. The grid starts at `top`."""

    sensor: Literal["line", "line_end", "column", "numbers"] = "line"
    lines: str | None = Field(None, max_length=20_000)
    numbers: dict[Annotated[str, one_of(MEANINGS)], int] = Field({}, max_length=len(MEANINGS))
    count: int = Field(3, ge=1, le=NUMBERS_SHOWN)
    radius: str = Field("", max_length=100)
    height_unit: Annotated[str, one_of(HEIGHT_UNITS)] = "m"
    top: int | None = Field(None, ge=1)

    @property
    def per_sensor(self) -> int | None:
        return self.count if self.sensor == "numbers" else None

    @property
    def sensors_in(self) -> str:
        return "columns" if self.sensor == "column" else "rows"

    def picks(self, lines: str) -> Picks:
        needs_radius = "azimuth" in self.numbers and "radius" not in self.numbers
        if needs_radius and not self.radius.strip():
            raise InputError("type the radius, or pick the numbers that give it")
        radius = read_number(self.radius, COORDINATE) if needs_radius else None
        unit = self.height_unit if "height" in self.numbers else None
        return Picks(self.numbers, lines, self.per_sensor, radius, unit)


@dataclass(frozen=True)
class GridRow:
    line: int
    text: str
    numbers: list[str]


@dataclass(frozen=True)
class Grid:
    """Some of a text's lines.

    Attributes:
        lines: the picked lines, as ranges.
        rows: the lines on show that are not blank.
        earlier, later: where the grid starts on the page before and after, if there is one.
        sensors: the first sensors' numbers, where a sensor is not a line.
    """

    lines: str
    rows: list[GridRow]
    earlier: int | None
    later: int | None
    sensors: list[list[str]]


def grid(text: str, picked: Picking, decimal: str) -> Grid:
    lines = picking.lines_of(text)
    first, last = _likeliest_lines(lines, decimal)
    ranges = f"{first}-{last}" if picked.lines is None else picked.lines
    top = picked.top or (1 if last <= LINES_SHOWN else max(first - 3, 1))
    filled = ((n, line) for n, line in enumerate(lines[top - 1 :], top) if line.strip())
    shown = list(islice(filled, LINES_SHOWN + 1))
    rows = [
        GridRow(n, brief(line, 200), _numbers(line, decimal, picked.sensor == "line_end"))
        for n, line in shown[:LINES_SHOWN]
    ]
    later = shown[-1][0] if len(shown) > LINES_SHOWN else None
    earlier = max(top - LINES_SHOWN, 1) if top > 1 else None
    return Grid(ranges, rows, earlier, later, _first_sensors(lines, ranges, picked, decimal))


def _numbers(line: str, decimal: str, from_end: bool = False) -> list[str]:
    if not from_end:
        return [each.text[:40] for each in numerals(line[:4000], 0, decimal, NUMBERS_SHOWN)]
    return [each.text[:40] for each in numerals(line[-4000:], 0, decimal, 4000)[-NUMBERS_SHOWN:]]


def _likeliest_lines(lines: list[str], decimal: str) -> tuple[int, int]:
    """The longest run of lines that hold several numbers each, or else one each."""
    runs: list[tuple[int, int, int]] = []
    counts = [len(_numbers(line[:300], decimal)) for line in lines[:_LINES_SEARCHED]]
    for count, group in groupby(enumerate(counts, 1), lambda each: min(each[1], 2)):
        numbers = [line for line, _ in group]
        runs.append((count * len(numbers), numbers[0], numbers[-1]))
    _, first, last = max(runs, key=lambda run: run[0])
    return first, len(lines) if last == _LINES_SEARCHED else last


def _first_sensors(lines: list[str], ranges: str, picked: Picking, decimal: str) -> list[list[str]]:
    """From the first picked lines alone, so that there is something to pick from in any case."""
    if picked.sensor in ("line", "line_end"):
        return []
    try:
        chosen = picking.picked_lines(ranges, len(lines))
    except InputError:
        return []
    rows = filter(None, (_numbers(lines[n - 1], decimal) for n in chosen[:_LINES_SEARCHED]))
    head = list(islice(rows, SENSORS_SHOWN * NUMBERS_SHOWN))
    if picked.sensor == "column":
        return [list(each) for each in zip(*head[:NUMBERS_SHOWN], strict=False)][:SENSORS_SHOWN]
    flat, size = [number for row in head for number in row], picked.count
    return [flat[i : i + size] for i in range(0, len(flat), size)][:SENSORS_SHOWN]
