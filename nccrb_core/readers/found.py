"""What a reader returns, the answers that it takes, and the limits that all readers share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ..checks import Array
from ..errors import AmbiguousFileError, InputError

MAX_FILE_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_ROWS = 65_536
MAX_DEPTH = 32
FORMATS = (
    "nccrb reads coordinates from delimited text, MATLAB, Python, C and Julia literals, JSON, "
    "YAML, TOML, ODAS configurations, .xlsx, .npy, .npz, .mat and Acoular XML"
)


class LimitError(InputError):
    """Input past a limit, which no other reader should try."""


@dataclass(frozen=True, eq=False)
class Positions:
    """What a file says about its sensors.

    Attributes:
        coordinates: (M, 1 to 3), Cartesian, in the file's own unit and frame unless `converted`.
        columns: what each coordinate was called in the file, or where it stood.
        unit: "m", "mm" and so on if the file names one, else None.
        names: one for each sensor, or none.
        converted: what was done to the file's numbers, in words.
        left_out: the parts of the file that hold numbers but are no coordinates, in words.
    """

    coordinates: Array
    columns: tuple[str, ...]
    unit: str | None
    names: tuple[str, ...] = ()
    converted: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def noting(self, left_out: Iterable[str] = (), converted: Iterable[str] = ()) -> "Positions":
        return replace(
            self, left_out=(*self.left_out, *left_out), converted=(*self.converted, *converted)
        )


@dataclass(frozen=True)
class Choices:
    """Answers to `AmbiguousFileError`s.

    A dialog gives `if_asked` instead, whose answers count only where their question comes up, and
    finds those questions in `asked`. So one pass over the file serves them all.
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
    asked: list[AmbiguousFileError] = field(default_factory=list)

    def settle(self, option: str, question: str, offered: dict[str, str]) -> str:
        doubt = AmbiguousFileError(question, option, offered)
        if all(earlier.option != option for earlier in self.asked):
            self.asked.append(doubt)
        answer = getattr(self, option) or self.if_asked.get(option)
        if answer not in offered:
            raise doubt
        return str(answer)


def brief(text: str, most: int = 40) -> str:
    text = " ".join(text[: 4 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"


def one_unit(units: Iterable[str | None]) -> str | None:
    named = sorted(set(filter(None, units)))
    if len(named) > 1:
        raise InputError(f"the coordinates have different units ({', '.join(named)}): use one")
    return named[0] if named else None


def too_deep() -> LimitError:
    return LimitError(f"it is nested more than {MAX_DEPTH} levels deep")


def too_large_unpacked() -> LimitError:
    return LimitError(f"the file unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")


@contextmanager
def damage_in(kind: str) -> Iterator[None]:
    """Libraries fail on damaged files in more ways than can be listed."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        raise InputError(f"this is not a whole {kind} file. {FORMATS}") from error
