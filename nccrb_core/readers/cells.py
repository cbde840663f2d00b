"""What the cells of a table hold: numbers, in any usual notation, and units."""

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
_NOTATIONS = {
    mark: rf"[+-]?+(?=[{mark}]?\d)"
    rf"(?:[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})++|(?:[' ]\d{{3}})++)(?!\d)|\d*+)"
    rf"(?:[{mark}]\d*+)?+(?:[ed][+-]?\d++)?+"
    for mark, group in (".,", ",.")
}
_NUMBER = re.compile(rf"(?:{'|'.join(_NOTATIONS.values())})(?: ?(?:{UNIT}))?", re.I)
_EVERY_LINE = {
    mark: re.compile(rf"^(?:({notation})(?: ?(?:{UNIT}))?$|.*)", re.I | re.M)
    for mark, notation in _NOTATIONS.items()
}
_TRAILING_UNIT = re.compile(rf"\d[.,]? ?({UNIT})$", re.I | re.M)
_UNIT_IN_TEXT = re.compile(
    r"\b(?:units?|einheit|coordinates|positions?|dimensions|values|lengths)"
    rf"\W{{1,40}}(?:are\W+)?(?:in\W+)?(?!in\W+\w)({UNIT})(?![\w/])",
    re.I,
)
_UNIT_OF_TITLE = re.compile(
    rf"[(\[] ?(?:all )?(?:in )?({UNIT}) ?[)\]]|\bin (?!in\b)({UNIT})(?![\w/])", re.I
)

# Puts a row's and a column's index into words for a message, such as "line 3, column 2".
Where = Callable[[int, int], str]


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark and perhaps a unit after it."""
    return len(cell) < 80 and _NUMBER.fullmatch(cell) is not None


def read_numbers(
    columns: Sequence[Sequence[str]], where: Where, choices: Choices, usual: str | None = None
) -> tuple[Array, set[str | None]]:
    """The values (rows, columns), with one decimal mark throughout, and the units beside them.

    `usual` is this kind of file's usual decimal mark. It decides numbers that can be read with
    either mark, such as "1,500". Without it, the user is asked.
    """
    texts = [text for row in zip(*columns, strict=True) for text in row]
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts):
        joined = "\n".join(text.replace("\n", "⏎") for text in texts)
    joined, written = _without_common_unit(joined, len(texts))
    marks = [choices.decimal] if choices.decimal else [".", ","][: 1 + ("," in joined)]
    if len(marks) > 1 and "." not in joined and re.search(r"\d,(?!\d{3}(?!\d))", joined):
        marks = [","]  # a comma that is not followed by three digits cannot separate thousands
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
                location = where(*divmod(int(index), len(columns)))
                mark = usual or choices.answer(
                    "decimal",
                    f"Is the comma in {texts[index]!r} ({location}) a decimal mark?",
                    {",": "a decimal comma", ".": "a separator of thousands"},
                )
    if re.search(r"[^-+\d.,e\s]", joined):
        written |= set(_TRAILING_UNIT.findall(joined))
    return readings[mark].reshape(-1, len(columns)), set(map(unit_named, written))


def _without_common_unit(lines: str, count: int) -> tuple[str, set[str]]:
    """Strips a unit that every cell ends in, so that the fast path for plain numbers applies."""
    first = re.match(rf"[-+\d.,]{{1,40}}( ?(?:{UNIT}))\n", lines, re.I)
    if first and (lines + "\n").count(first[1] + "\n") == count:
        plain = (lines + "\n").replace(first[1] + "\n", "\n")[:-1]
        if not re.search(r"[^-+\d.,\n]", plain):
            return plain, {first[1]}
    return lines, set()


def _values(lines: str, mark: str) -> Array:
    """Each line's number, or NaN where it is not a number with this decimal mark."""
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
    """The unit in a heading such as "x (mm)", "x_m", "X/cm" or "x in mm"."""
    match = re.search(rf"[\W_]({UNIT})\W*$", heading[-200:], re.I)
    return unit_named(match[1]) if match else None


def unit_in_text(text: str) -> str | None:
    """The unit in a title or a setting such as "units: mm" or "positions in m"."""
    match = _UNIT_IN_TEXT.search(text)
    return unit_named(match[1]) if match else None


def unit_of_title(title: str) -> str | None:
    """The unit in a sentence such as "Positions on the roof (metres)" or "All is given in mm"."""
    units = {unit_named(first or second) for first, second in _UNIT_OF_TITLE.findall(title)}
    return units.pop() if len(units) == 1 else None
