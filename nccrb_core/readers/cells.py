"""What the cells of a table hold: numbers, in any usual writing, and units."""

import re
import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from ..checks import Array
from ..errors import InputError
from .found import Choices

UNITS = {
    "m": r"m|met(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "µm": r"[uµμ]m|micromet(?:er|re)s?|microns?",
    "km": r"km|kilomet(?:er|re)s?",
    "in": r"in|inch(?:es)?",
    "ft": r"ft|feet|foot",
    "half_wavelength": r"(?:λ|lambda) ?/ ?2|half[ _-]?(?:wavelengths?|lambdas?)",
    "wavelength": r"λ|lambdas?|wavelengths?",
}
UNIT = "|".join(UNITS.values())
PLAIN_NUMBER = r"[+-]?+(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][+-]?\d++)?+"
_WRITINGS = {
    mark: rf"[+-]?+(?=[{mark}]?\d)"
    rf"(?:[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})++|(?:[' ]\d{{3}})++)(?!\d)|\d*+)"
    rf"(?:[{mark}]\d*+)?+(?:[ed][+-]?\d++)?+"
    for mark, group in (".,", ",.")
}
_NUMBER = re.compile(rf"(?:{'|'.join(_WRITINGS.values())})(?: ?(?:{UNIT}))?", re.I)
_EVERY_LINE = {
    mark: re.compile(rf"^(?:({writing})(?: ?(?:{UNIT}))?$|.*)", re.I | re.M)
    for mark, writing in _WRITINGS.items()
}
_TRAILING_UNIT = re.compile(rf"\d[.,]? ?({UNIT})$", re.I | re.M)
_UNIT_IN_TEXT = re.compile(
    r"\b(?:units?|einheit|coordinates|positions?|dimensions|values|lengths)"
    rf"\W{{1,40}}(?:are\W+)?(?:in\W+)?(?!in\W+\w)({UNIT})(?![\w/])",
    re.I,
)

Where = Callable[[int, int], str]


def is_number(cell: str) -> bool:
    """With either decimal mark. A unit may follow it."""
    return len(cell) < 80 and _NUMBER.fullmatch(cell) is not None


def read_numbers(
    columns: Sequence[Sequence[str]], where: Where, choices: Choices, usual: str | None = None
) -> tuple[Array, set[str | None]]:
    """The values (rows, columns), with one decimal mark throughout, and the units beside them.

    `where` puts a row and a column into words. `usual` is the mark that this kind of file usually
    has, for numbers that fit both.
    """
    texts = [text for row in zip(*columns, strict=True) for text in row]
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts):
        joined = "\n".join(text.replace("\n", "⏎") for text in texts)
    joined, written = _without_common_unit(joined, len(texts))
    marks = [choices.decimal] if choices.decimal else [".", ","][: 1 + ("," in joined)]
    if len(marks) > 1 and "." not in joined and re.search(r"\d,(?!\d{3}(?!\d))", joined):
        marks = [","]  # that comma parts no thousands
    readings = {mark: _values(joined, mark) for mark in marks}
    faults = {mark: np.flatnonzero(~np.isfinite(values)) for mark, values in readings.items()}
    mark, *others = sorted(faults, key=lambda mark: len(faults[mark]))
    for index in faults[mark]:
        text = texts[index]
        problem = f"{reprlib.repr(text)} is not a number like the others" if text else "no value"
        raise InputError(f"{where(*divmod(int(index), len(columns)))}: {problem}")
    if others and not len(faults[","]):
        for index in np.flatnonzero(readings["."] != readings[","])[:1]:
            if "," in texts[index]:
                place = where(*divmod(int(index), len(columns)))
                mark = usual or choices.settle(
                    "decimal",
                    f"Is the comma in {texts[index]!r} ({place}) a decimal mark?",
                    {",": "a decimal comma", ".": "a separator of thousands"},
                )
    if re.search(r"[^-+\d.,e\s]", joined):
        written |= set(_TRAILING_UNIT.findall(joined))
    return readings[mark].reshape(-1, len(columns)), set(map(unit_named, written))


def _without_common_unit(lines: str, count: int) -> tuple[str, set[str]]:
    """A short cut where all cells end alike, which leaves plain numbers."""
    first = re.match(rf"[-+\d.,]{{1,40}}( ?(?:{UNIT}))\n", lines, re.I)
    if first and (lines + "\n").count(first[1] + "\n") == count:
        plain = (lines + "\n").replace(first[1] + "\n", "\n")[:-1]
        if not re.search(r"[^-+\d.,\n]", plain):
            return plain, {first[1]}
    return lines, set()


def _values(lines: str, mark: str) -> Array:
    """NaN for each line that is no number with this decimal mark."""
    if not re.search(rf"[^-+0-9eE\n{mark}]", lines):
        with suppress(ValueError):
            return np.array(list(map(float, lines.replace(",", ".").split("\n"))))
    digits = "\n".join(_EVERY_LINE[mark].findall(lines)).lower()
    for sign in ("'", " ", "," if mark == "." else "."):
        digits = digits.replace(sign, "")
    numbers = digits.replace(",", ".").replace("d", "e").split("\n")
    return np.array([float(number or "nan") for number in numbers])


def unit_named(text: str) -> str | None:
    bare = text.strip("()[]. ")
    if not re.fullmatch(UNIT, bare, re.I):
        return None
    return next(unit for unit, form in UNITS.items() if re.fullmatch(form, bare, re.I))


def unit_of_heading(heading: str) -> str | None:
    """From "x (mm)", "x_m", "X/cm", "x in mm" and their like."""
    match = re.search(rf"[\W_]({UNIT})\W*$", heading[-200:], re.I)
    return unit_named(match[1]) if match else None


def unit_in_text(text: str) -> str | None:
    """From a title or setting that speaks of the coordinates: "units: mm", "positions in m"."""
    match = _UNIT_IN_TEXT.search(text)
    return unit_named(match[1]) if match else None
