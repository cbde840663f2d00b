"""Lists and matrices of numbers as users type or paste them, and back."""

import re
import reprlib

import numpy as np

from ..checks import Array
from ..errors import InputError
from .arrays import GENERATORS, Argument
from .parameters import COORDINATE, MAX_SAMPLES, Parameter

LONGEST_TEXT = 1_700_000  # the most samples, each with all its digits
_HOW_TO_TYPE_POINTS = "give each point as x or x y or x y z, with semicolons between the points"


def read_matrix(text: str, parameter: Parameter = COORDINATE) -> Array:
    """Rows end at a line break or a semicolon; spaces or commas separate their numbers."""
    _words(text)  # this refuses a text that is too long, before it is split
    rows = [_words(row) for row in re.split(r"[;\n][\s,;\[\]()]*+", text)]
    rows = [row for row in rows if row]
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {number + 1} has {len(row)} numbers, but row 1 has {len(rows[0])}"
            )
    return read_list(text, parameter).reshape(len(rows), -1)


def read_list(text: str, parameter: Parameter = COORDINATE) -> Array:
    words = _words(text)
    if re.search(r"\d,\d", text) and re.search(r"\d[ \t]+[-−]?\d", text):
        raise InputError("write decimals with a point: commas separate the numbers here")
    return np.array([read_number(word, parameter) for word in words or [""]])


def read_number(text: str, parameter: Parameter) -> float:
    try:
        return parameter.check(float(text.replace("−", "-")))
    except ValueError:
        raise InputError(f"{parameter.expectation}, not {reprlib.repr(text)}") from None


def write_numbers(values: Array, row_break: str = "; ") -> str:
    rows = np.atleast_2d(values).tolist()
    return row_break.join(" ".join(f"{value + 0:.15g}" for value in row) for row in rows)


def read_settings(name: str, texts: dict[str, str]) -> list[float | Array]:
    """The arguments of a standard array, from the texts of its form by their names."""
    values = [_read(s, texts.get(s.parameter.name, "")) for s in GENERATORS[name].arguments]
    shapes = [np.shape(value) for value in values if np.ndim(value) == 2]
    # "0 1 4" is more likely three points on a line than one in space, unless all have a z.
    if (1, 3) in shapes and any(width < 3 for _, width in shapes):
        raise InputError(_HOW_TO_TYPE_POINTS + ", and a z in both lists for a single x y z")
    return values


def _read(argument: Argument, text: str) -> float | Array:
    if np.ndim(argument.default) == 0:
        return read_number(text, argument.parameter)
    if np.ndim(argument.default) == 1:
        return read_list(text, argument.parameter)
    points = read_matrix(text, argument.parameter)
    if points.shape[1] > 3:
        raise InputError(_HOW_TO_TYPE_POINTS)
    return points


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\s,;\[\]()]+", text[:LONGEST_TEXT])
    if len(words) > MAX_SAMPLES or len(text) > LONGEST_TEXT:
        raise InputError(
            f"a list may hold at most {MAX_SAMPLES:,} numbers, in {LONGEST_TEXT:,} characters"
        )
    return words
