"""A plain table of angles with magnitude and phase, under a line of headings.

A long table has a column that names the element. A wide one has columns for each element, such as
"mag 1 (dB)" and "phase 1 (deg)". An empty cell is a gap.
"""

import csv
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...errors import InputError
from ..found import brief
from .samples import MOST_BLOCKS, NUMBER, Block, Field, hertz

NO_PHASE = "it has no magnitude with its phase, and a gain alone finds no direction"
_HEAD_LINES, _MOST_COLUMNS = 60, 2000
_WORDS = {
    "magnitude": "magnitude mag amplitude amp ampl abs level db dbi dbic dbv db20",
    "power": "gain power directivity",
    "phase": "phase ph pha phs ang cang arg",
    "real": "re real",
    "imaginary": "im imag imaginary",
    "frequency": "frequency freq f",
    "polarisation": "polarisation polarization pol",
    "element": "element elem port antenna ant sensor channel ch mic microphone name",
    "phi": "azimuth azi az phi φ ϕ",
    "elevation": "elevation elev el",
    "theta": "theta θ zenith colatitude",
    "angle": "angle",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_VALUES, _ANGLES = (
    ("phase", "real", "imaginary", "power", "magnitude"),
    ("phi", "elevation", "theta"),
)
_POLARISATIONS = {
    "theta": "theta θ etheta eθ retheta gaintheta v vertical vert",
    "phi": "phi φ ϕ ephi eφ rephi gainphi h horizontal horiz",
    "rhcp": "rhcp rerhcp right",
    "lhcp": "lhcp relhcp left",
}
_NAMED = {word: name for name, words in _POLARISATIONS.items() for word in words.split()}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_DEGREES, _RADIANS = {"deg", "degree", "degrees", "°"}, {"rad", "radian", "radians"}
_LINEAR = {"lin", "linear"}
_GAPS = {"", "nan", "na", "n/a", "#n/a", "-", "--", "null", "none"}


class Column(NamedTuple):
    place: int
    meaning: str
    words: frozenset[str]
    element: str
    polarisation: str


def _column(place: int, heading: str) -> Column:
    words = re.findall(r"db[a-z]*(?:20|10)?|[^\W\d_]+|\d+|°", re.sub(r"v/m", "", heading.lower()))
    found = {_MEANINGS.get(word, "magnitude" * word.startswith("db")) for word in words}
    order = (*_VALUES, "frequency", "polarisation", *_ANGLES, "angle", "element")
    meaning = next((each for each in order if each in found), "")
    if meaning == "angle" and any(word.isdigit() for word in words):
        meaning = "phase"
    polarisation = next((_NAMED[word] for word in words if word in _NAMED), "")
    known = {*_MEANINGS, *_NAMED, *_DEGREES, *_RADIANS, *_LINEAR, "e", "of", "in"}
    label = " ".join(w for w in words if w not in known and not w.startswith("db"))
    return Column(place, meaning, frozenset(words), label, polarisation)


class Head(NamedTuple):
    line: int
    delimiter: str | None
    columns: list[Column]


def head_of(lines: list[str]) -> Head | None:
    """The first line that names an angle and a value."""
    for number, line in enumerate(lines[:_HEAD_LINES]):
        if len(line := line.lstrip("#%!/ ").rstrip()) > 40 * _MOST_COLUMNS:
            continue
        delimiter = next((each for each in "\t;," if each in line), None)
        cells = re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]{0,40}[\])]+)*", line)
        cells = next(csv.reader([line], delimiter=delimiter)) if delimiter else cells
        columns = [_column(*each) for each in enumerate(cells[:_MOST_COLUMNS])]
        meanings = {each.meaning for each in columns}
        below = next((each for each in lines[number + 1 : number + 4] if _is_row(each)), "")
        if meanings & {*_ANGLES, "angle"} and meanings & {*_VALUES} and below:
            return Head(number, delimiter, columns)
    return None


def _is_row(line: str) -> bool:
    cells = re.split(r"[\s,;\"]+", line[:400])
    return sum(bool(re.fullmatch(NUMBER, cell)) for cell in cells) >= 2 and line[:1] not in "#%"


def has_phase(head: Head) -> bool:
    meanings = {each.meaning for each in head.columns}
    return {"real", "imaginary"} <= meanings or (
        "phase" in meanings and bool(meanings & {"magnitude", "power"})
    )


def table(text: str, notes: list[str]) -> list[Block]:
    """What had to be guessed is added to `notes`."""
    lines = text.split("\n")
    if not (head := head_of(lines)):
        raise InputError(
            "it is no pattern that nccrb knows. A table needs headings for its angles, such as "
            "azimuth and elevation, and for magnitude and phase"
        )
    if not has_phase(head):
        raise InputError(NO_PHASE)
    cells = _Cells(lines, head, notes)
    theta, phi = cells.angles()
    values = dict(cells.values())
    keys = [cells.texts(meaning) for meaning in ("element", "frequency")]
    groups = dict[tuple[str, ...], list[int]]()
    for row, key in enumerate(zip(*keys, strict=True)):
        groups.setdefault(key, []).append(row)
    labels, kinds = dict.fromkeys(label for label, _ in values), cells.polarisations()
    if len(groups) * len(labels) > MOST_BLOCKS:
        raise InputError(f"it has more than {MOST_BLOCKS:,} patterns")

    def field(label: str, rows: Array) -> Field:
        parts = {kind: own[rows] for (name, kind), own in values.items() if name == label}
        found = Field(theta[rows], phi[rows], parts)
        found = found if kinds is None else _by_polarisation(found, kinds[rows])
        kept = np.isfinite([found.theta, found.phi, *found.components.values()]).all(axis=0)
        parts = {kind: own[kept] for kind, own in found.components.items()}
        return Field(found.theta[kept], found.phi[kept], parts)

    frequencies = cells.frequencies()
    return [
        Block(f"{name} {label}".strip(), frequencies.get(at), partial(field, label, np.array(rows)))
        for (name, at), rows in groups.items()
        for label in labels
    ]


def _by_polarisation(field: Field, kinds: Array) -> Field:
    """From rows that each name their polarisation."""
    angles, place = np.unique(field.theta + 1j * field.phi, return_inverse=True)
    (values, *_), parts = field.components.values(), {}
    for kind in np.unique(kinds).tolist():
        parts[kind] = np.full(len(angles), np.nan, complex)
        parts[kind][place[kinds == kind]] = values[kinds == kind]
    return Field(angles.real, angles.imag, parts)


class _Cells:
    def __init__(self, lines: list[str], head: Head, notes: list[str]) -> None:
        self.head, self.notes, self.first = head, notes, dict[str, Column]()
        self._small = dict[tuple[Column, ...], bool]()
        for column in head.columns:
            self.first.setdefault(column.meaning, column)
        numbered = enumerate(lines[head.line + 1 :], head.line + 2)
        kept = [
            (n, line) for n, line in numbered if line.strip('-=,;"` \t') and line[0] not in "#%"
        ]
        kept = kept[next(i for i, (_, line) in enumerate(kept) if _is_row(line)) :]
        self.numbers, texts = zip(*kept, strict=True)
        try:
            split = head.delimiter
            rows = list(csv.reader(texts, delimiter=split) if split else map(str.split, texts))
        except csv.Error:
            raise InputError("a quotation mark is not closed") from None
        width = 1 + max(each.place for each in head.columns if each.meaning)
        most = len(head.columns)
        for number, row in zip(self.numbers, rows, strict=False):
            if len(row) < width or any(cell.strip() for cell in row[most:]):
                raise InputError(f"line {number} has {len(row)} cells under {most} headings")
        self.columns = list(zip(*rows, strict=False))

    def texts(self, meaning: str) -> list[str]:
        if not (column := self.first.get(meaning)):
            return [""] * len(self.columns[0])
        return [cell.strip() for cell in self.columns[column.place]]

    def _numbers(self, column: Column) -> Array:
        cells = self.columns[column.place]
        try:
            found = np.array(cells, float)
        except ValueError:
            found = np.array(
                [self._number(*each) for each in zip(self.numbers, cells, strict=False)]
            )
        if (found > 1e100).any() or ((found < -1e100) & np.isfinite(found)).any():
            raise InputError(f"column {column.place + 1} has a number that is too large")
        return found

    def _number(self, line: int, cell: str) -> float:
        try:
            cell = cell.strip().removesuffix("°")
            return np.nan if cell.lower() in _GAPS else float(cell.replace(",", "."))
        except ValueError:
            raise InputError(f"line {line} has “{brief(cell)}” in place of a number") from None

    def _degrees(self, column: Column) -> Array:
        values, in_rad = self._finite(column), bool(column.words & _RADIANS)
        if not column.words & (_DEGREES | _RADIANS):
            alike = [c for c in self.head.columns if _is_angle(c) == _is_angle(column)]
            alike = [c for c in alike if c.meaning in ("phase", "angle", *_ANGLES)]
            in_rad = self._are_small(tuple(alike))
            noun = "angles" if _is_angle(column) else "phases"
            self._note(
                f"The {noun} name no unit, and are read as {'rad' if in_rad else 'degrees'}."
            )
        return np.degrees(values) if in_rad else values

    def _are_small(self, columns: tuple[Column, ...]) -> bool:
        if columns not in self._small:
            self._small[columns] = not any((np.abs(self._numbers(c)) > 6.3).any() for c in columns)
        return self._small[columns]

    def _note(self, text: str) -> None:
        self.notes += [text] * (text not in self.notes)

    def angles(self) -> tuple[Array, Array]:
        """θ and φ. With one angle alone, the table is a cut."""
        first, flat = self.first, np.zeros(len(self.columns[0]))
        around = first.get("phi") or first.get("angle")
        phi = self._degrees(around) if around else flat
        if "theta" in first:
            return self._degrees(first["theta"]), phi
        if "elevation" not in first:
            self._note("The table has one angle, which is read as the azimuth on the horizon.")
        return 90 - (self._degrees(first["elevation"]) if "elevation" in first else flat), phi

    def frequencies(self) -> dict[str, float]:
        """In Hz, by the text of a cell."""
        if not (column := self.first.get("frequency")):
            return {}
        unit = next((_HERTZ[word] for word in column.words if word in _HERTZ), None)
        if (gaps := np.isnan(given := self._numbers(column))).any():
            raise InputError(f"line {self.numbers[gaps.argmax()]} has no frequency")
        values = dict(zip(self.texts("frequency"), given.tolist(), strict=True))
        if unit is None:
            if min(values.values()) < 1e5:
                raise InputError("its frequencies name no unit: head them as “frequency (MHz)”")
            self._note("The frequencies name no unit, and are read as Hz.")
        return {text: hertz(value * (unit or 1)) for text, value in values.items()}

    def polarisations(self) -> Array | None:
        if "polarisation" not in self.first:
            return None
        names = [text.lower() for text in self.texts("polarisation")]
        if unknown := sorted({*names} - _NAMED.keys()):
            expected = "theta, phi, V, H, RHCP or LHCP"
            raise InputError(f"its polarisation “{brief(unknown[0])}” is none of {expected}")
        return np.array([_NAMED[name] for name in names])

    def values(self) -> Iterator[tuple[tuple[str, str], Array]]:
        """The complex values of each pair of columns, by their element and polarisation."""
        pairs = dict[tuple[str, str], dict[str, Column]]()
        columns = [each for each in self.head.columns if each.meaning in _VALUES]
        for column in columns:
            # In a lone pair, further words such as "normalised" name no element.
            is_named = len(columns) > 2 or column.element.isdigit()
            own = pairs.setdefault((column.element * is_named, column.polarisation), {})
            if own.setdefault(column.meaning, column) is not column:
                raise InputError("several columns have one heading: number them by element")
        complete = 0
        for key, own in pairs.items():
            size = own.get("magnitude") or own.get("power")
            if {"real", "imaginary"} <= own.keys():
                yield key, self._numbers(own["real"]) + 1j * self._finite(own["imaginary"])
            elif size and "phase" in own:
                yield key, self._size(size) * np.exp(1j * np.radians(self._degrees(own["phase"])))
            elif key[0].isdigit():
                raise InputError(f"element {key[0]} lacks its magnitude or its phase")
            else:
                continue
            complete += 1
        if not complete:
            raise InputError("no magnitude and phase have headings that name the same element")

    def _finite(self, column: Column) -> Array:
        values = self._numbers(column)
        return np.where(np.isfinite(values), values, np.nan)

    def _size(self, column: Column) -> Array:
        values, in_db = self._numbers(column), any(w.startswith("db") for w in column.words)
        if not in_db and not column.words & _LINEAR:
            in_db = bool((values < 0).any())
            self._note(
                f"The magnitudes name no unit, and are read as {'dB' if in_db else 'linear'}."
            )
        if in_db:
            return np.asarray(10 ** (values.clip(-2000, 2000) / 20))
        if (values < 0).any():
            raise InputError("a linear magnitude is negative")
        return np.sqrt(values) if column.meaning == "power" else values


def _is_angle(column: Column) -> bool:
    return column.meaning != "phase"
