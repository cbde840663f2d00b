"""What all readers share: their result, the user's answers to their questions, and the limits."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ..checks import Array
from ..errors import AmbiguousFileError, InputError

MAX_FILE_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_ROWS = 65_536
MAX_NUMBERS = 4 * MAX_ROWS
MAX_DEPTH = 32
DIGIT = re.compile(r"\d")
FORMATS = (
    "nccrb reads coordinates from delimited text, MATLAB, Python, C and Julia literals, JSON, "
    "YAML, TOML, XML, StationXML, KML, ODAS and TI radar settings, .xlsx, .npy, .npz and .mat"
)


class LimitError(InputError):
    """Input that exceeds a limit. After this error, no other reader tries the same input."""


@dataclass(frozen=True, eq=False)
class Positions:
    """The sensors that `read_positions` found in a file.

    No length is rescaled. A scenario takes half wavelengths, so divide by λ/2 in `unit`.

    Attributes:
        coordinates: a read-only array (M, 1 to 3) of Cartesian coordinates, one row a sensor.
            They are in the file's own unit and axes, unless `converted` says otherwise.
        columns: for each coordinate, its heading in the file, or else its column or row.
        unit: "m", "cm", "mm", "µm", "km", "in", "ft", "wavelength" or "half_wavelength".
            It is None if the file names no unit.
        names: the M sensors' names, or () if the file has none.
        converted: what was done to the file's numbers, in words.
        left_out: the parts of the file that hold numbers but are not coordinates, in words.

    Example:
        >>> from pathlib import Path
        >>> from nccrb_core import read_positions
        >>> _ = Path("array.csv").write_text("name,x (mm),y (mm),gain\\nA,0,0,1\\nB,30,15,2\\n")
        >>> found = read_positions("array.csv")
        >>> found.names, found.unit, found.left_out
        (('A', 'B'), 'mm', ('gain',))
        >>> (found.coordinates / 30).tolist()  # in half wavelengths, where λ = 60 mm
        [[0.0, 0.0], [1.0, 0.5]]
    """

    coordinates: Array
    columns: tuple[str, ...]
    unit: str | None
    names: tuple[str, ...] = ()
    converted: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def with_notes(
        self, left_out: Iterable[str] = (), converted: Iterable[str] = ()
    ) -> "Positions":
        return replace(
            self, left_out=(*self.left_out, *left_out), converted=(*self.converted, *converted)
        )


@dataclass(frozen=True)
class Choices:
    """The user's answers to `AmbiguousFileError`s: one field for each keyword of `read_positions`.

    The page's dialog puts its answers in `if_asked` instead. Those are used only if their question
    comes up. Each question that comes up is added to `asked`, so that the dialog can show them all
    after reading the file once.

    The dialog asks every question. The library is `lenient`: where an earlier release read the
    file without asking, it gives that reading and adds to `warnings`.
    """

    sensors_in: str | None = None
    columns: str | None = None
    decimal: str | None = None
    table: str | None = None
    array: str | None = None
    angles: str | None = None
    coordinates: str | None = None
    first_line: str | None = None
    if_asked: Mapping[str, str] = field(default_factory=dict)
    lenient: bool = False
    most_rows: int = MAX_ROWS  # the page takes fewer sensors, and so can refuse a table sooner
    height_unit: str | None = None  # what the text states for heights beside degrees
    asked: list[AmbiguousFileError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def given(self, option: str) -> str | None:
        answer: str | None = getattr(self, option)
        return answer or self.if_asked.get(option)

    def answer(
        self, option: str, question: str, offered: dict[str, str], released: str | None = None
    ) -> str:
        """The answer given for `option`. Raises `AmbiguousFileError` unless it is in `offered`.

        `released` is the answer that an earlier release took for granted, if there is one.
        """
        ambiguity, answer = AmbiguousFileError(question, option, offered), self.given(option)
        if answer not in offered and released and self.lenient:
            self.warnings.append(f"{ambiguity} Until then, {option}={released!r} is assumed.")
            return released
        if all(earlier.option != option for earlier in self.asked):
            self.asked.append(ambiguity)
        if answer not in offered:
            raise ambiguity
        return str(answer)


def brief(text: str, most: int = 40) -> str:
    text = " ".join(text[: 4 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"


def describe_lines(lines: Iterable[tuple[int, str]]) -> list[str]:
    """Describes each numbered line that holds a digit, for `Positions.left_out`."""
    found = [(line, text) for line, text in lines if DIGIT.search(text)]
    more = [f"{len(found) - 20:,} more lines"] if len(found) > 20 else []
    return [f"line {line} ({brief(text)})" for line, text in found[:20]] + more


def one_unit(units: Iterable[str | None]) -> str | None:
    named = sorted(set(filter(None, units)))
    if len(named) > 1:
        raise InputError(f"the coordinates have different units ({', '.join(named)}): use one")
    return named[0] if named else None


def too_many_rows(most: int = MAX_ROWS) -> LimitError:
    return LimitError(f"the table has more than {most:,} rows")


def too_many_numbers() -> LimitError:
    return LimitError(f"the table has more than {MAX_NUMBERS:,} numbers")


def too_long_line() -> LimitError:
    return LimitError(f"a line has more than {MAX_ROWS:,} values")


def too_long_list(path: str) -> LimitError:
    return LimitError(f"{brief(path) or 'the list'} has more than {MAX_ROWS:,} entries")


def has_entities() -> InputError:
    return InputError("the XML declares entities, which nccrb does not expand")


def too_deep() -> LimitError:
    return LimitError(f"it is nested more than {MAX_DEPTH} levels deep")


def too_large_unpacked(most_bytes: int = MAX_UNPACKED_BYTES) -> LimitError:
    return LimitError(f"the file unpacks to more than {most_bytes // 10**6:,} MB")


@contextmanager
def refusing_damaged(kind: str) -> Iterator[None]:
    """Reports any failure as a damaged file, since parsers raise too many kinds to list them."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        raise InputError(f"this is not a whole {kind} file. {FORMATS}") from error
