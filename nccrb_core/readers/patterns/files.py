"""One file of patterns: its format, and its elements at one frequency and polarisation."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from ...checks import Array
from ...errors import AmbiguousFileError, InputError
from ...model.series import Coverage, Series
from ..archives import members
from ..encoding import clean, decode, with_plain_newlines
from ..found import brief
from . import solvers, tables
from .fitting import fitted
from .samples import NUMBER, POLARISATIONS, Block, Field

SUFFIXES = {".ffd": "hfss", ".ffs": "cst", ".ffe": "feko"}
_SIGNS = {
    "list": r"(?im)^\s*Source Name\s+File Name",
    "cst": r"(?i)\A\s*//\s*CST Farfield",
    "feko": r"(?im)^##\s*File Type:\s*Far ?field",
    "nec": r"NUMERICAL ELECTROMAGNETICS CODE|- RADIATION PATTERNS -",
    "hfss": rf"(?i)\A(?:\s*{NUMBER}[ \t]+{NUMBER}[ \t]+\d+[ \t]*\n){{2}}\s*Frequencies",
}
_NO_PATTERNS = {
    r"\.s\d+p|\.ts": "a Touchstone file holds the coupling of ports, and no patterns",
    r"\.(msi|pln|prn|ant|adf)": "such a file holds gains with no phase, which find no direction",
}
_HEAD_BYTES = 40_000
# A line of a table takes as much time and memory as about this many bytes of a solver's file.
_BYTES_A_LINE = 100
# A frequency that is asked for may be off by this share.
SAME_FREQUENCY = 1e-4


@dataclass(frozen=True)
class Element:
    """One pattern, in the file's own unit, and phased to the file's own origin."""

    file: str
    name: str
    series: Series
    coverage: Coverage
    position: tuple[float, ...] | None  # in metres, if its own file gives one
    peak: float
    share: float  # of the file's power that this polarisation has
    misfit: float
    is_at_limit: bool


@dataclass
class Contents:
    """What some files hold."""

    elements: list[Element] = field(default_factory=list)
    listed: solvers.Listed = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # The choices that the first file of patterns offers, and those that were taken.
    choices: dict[str, dict[str, str]] = field(default_factory=dict)
    polarisation: str | None = None
    frequency: float | None = None
    table_lines: int = 0  # in the file or the zip that is being read

    def add(self, name: str, data: bytes, is_alone: bool, most: int, most_bytes: int) -> None:
        """Reads a file or a zip, up to `most` elements in all. An open choice raises."""
        self.table_lines = 0
        with about(name):
            is_zip = data.startswith(b"PK") and not name.lower().endswith(".xlsx")
            if is_zip and not zipfile.is_zipfile(io.BytesIO(data)):
                raise InputError("this zip is damaged or cut short")
            unpacked = members(data, most_bytes) if is_zip else {name: data}
            self._check_count(sum(map(_is_solvers_file, unpacked)), most)
        for path in sorted(unpacked, key=by_numbers):
            own = PurePosixPath(path.replace("\\", "/")).name
            if is_zip and (path.endswith("/") or own.startswith(".")):
                continue
            with about(own):
                self._add(own, unpacked[path], is_alone and not is_zip, most, most_bytes)

    def _check_count(self, more: int, most: int) -> None:
        if (count := len(self.elements) + more) > most:
            raise InputError(f"that makes {count:,} elements, and the limit is {most:,}")

    def _add(self, name: str, data: bytes, is_alone: bool, most: int, most_bytes: int) -> None:
        suffix = PurePosixPath(name).suffix.lower()
        kind = kind_of(data) or SUFFIXES.get(suffix)
        if not kind and not is_alone and suffix not in (".csv", ".tsv", ".dat", ".out"):
            self.notes.append(f"{brief(name)} holds no pattern, and is left out.")
            return
        for pattern, reason in _NO_PATTERNS.items():
            if not kind and re.fullmatch(pattern, suffix):
                raise InputError(reason)
        if not (text := _text(data)).strip():
            raise InputError("it is empty")
        if kind == "list":
            self.listed |= solvers.hfss_list(text)
            return
        readers = {
            "hfss": solvers.hfss,
            "cst": solvers.cst,
            "feko": solvers.feko,
            "nec": solvers.nec,
        }
        self.table_lines += text.count("\n") * (kind not in readers)
        if self.table_lines > (most_lines := most_bytes // _BYTES_A_LINE):
            raise InputError(
                f"tables can have {most_lines:,} lines here. Give each element a file of its own, "
                "or leave out other frequencies"
            )
        blocks = readers[kind](text) if kind in readers else tables.table(text, self.notes)
        blocks = self._at_frequency(blocks)
        self._check_count(len(blocks), most)
        if kind == "table":
            blocks.sort(key=lambda block: by_numbers(block.element))
        fields = [block.read() for block in blocks]
        polarisation = self._polarisation(fields)
        self.elements += [
            _element(name, block, own, polarisation, len(blocks) > 1)
            for block, own in zip(blocks, fields, strict=True)
        ]

    def _at_frequency(self, blocks: list[Block]) -> list[Block]:
        if not blocks:
            raise InputError("it has no block of samples")
        if not (held := sorted({block.frequency for block in blocks if block.frequency})):
            return blocks
        choices = {f"{value:.10g}": in_hertz(value) for value in held}
        if len(held) > 1:
            self.choices.setdefault("frequency", choices)
        if self.frequency is None and len(held) > 1:
            raise AmbiguousFileError("Which frequency is meant?", "frequency", choices)
        wanted = self.frequency or held[0]
        nearest = min(held, key=lambda value: abs(value - wanted))
        if abs(nearest - wanted) > SAME_FREQUENCY * wanted:
            message = f"it has no pattern at {in_hertz(wanted)}; its nearest is {in_hertz(nearest)}"
            raise InputError(message, "frequency")
        self.frequency = nearest
        return [block for block in blocks if block.frequency == nearest]

    def _polarisation(self, fields: list[Field]) -> str:
        if len(names := fields[0].polarisations) > 1 and "polarisation" not in self.choices:
            shares = {name: _share(fields[:8], name) for name in names}
            self.choices["polarisation"] = {
                name: f"{POLARISATIONS[name]} ({share:.0%} of the power)"
                for name, share in shares.items()
            }
            if self.polarisation is None and max(shares.values()) > 0.9999:
                names = [max(shares, key=lambda name: shares[name])]
        if self.polarisation is None and len(names) > 1:
            question = "Which polarisation do the sources have?"
            raise AmbiguousFileError(question, "polarisation", self.choices["polarisation"])
        self.polarisation = self.polarisation or names[0]
        return self.polarisation


def _is_solvers_file(path: str) -> bool:
    own = PurePosixPath(path.replace("\\", "/"))
    return own.suffix.lower() in SUFFIXES and not own.name.startswith(".")


def _element(file: str, block: Block, own: Field, polarisation: str, is_named: bool) -> Element:
    values, symmetry = own.component(polarisation)
    series, coverage, peak, misfit, is_at_limit, _ = fitted(own.theta, own.phi, values, symmetry)
    name = block.element if is_named else PurePosixPath(file).stem
    share = _share([own], polarisation)
    return Element(file, name, series, coverage, block.position, peak, share, misfit, is_at_limit)


def _share(fields: list[Field], polarisation: str) -> float:
    def power(own: Field, values: Array) -> float:
        return float(np.abs(values) ** 2 @ (np.abs(np.sin(np.radians(own.theta))) + 1e-3))

    whole = sum(power(own, values) for own in fields for values in own.components.values())
    return min(sum(power(own, own.component(polarisation)[0]) for own in fields) / (whole or 1), 1)


def kind_of(data: bytes) -> str | None:
    """The format that a file's beginning shows, if it is one of patterns."""
    head = _text(data[:_HEAD_BYTES])
    if found := next((kind for kind, sign in _SIGNS.items() if re.search(sign, head)), None):
        return found
    return "table" if (own := tables.head_of(head.split("\n"))) and tables.has_phase(own) else None


def holds_gains_alone(data: bytes) -> bool:
    head = tables.head_of(_text(data[:_HEAD_BYTES]).split("\n"))
    return head is not None and not tables.has_phase(head)


def _text(data: bytes) -> str:
    return clean(with_plain_newlines(decode(data)))


def by_numbers(name: str) -> list[tuple[str, int]]:
    """The key that sorts "port 2" before "port 10"."""
    return [
        (text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,30})", name.lower())
    ]


def in_hertz(value: float) -> str:
    thousands = int(np.clip(np.log10(value) // 3, 0, 4))
    return f"{value / 1000**thousands:.7g} {' kMGT'[thousands].strip()}Hz"


@contextmanager
def about(name: str) -> Iterator[None]:
    """Names the file in any refusal."""
    try:
        yield
    except AmbiguousFileError:
        raise
    except InputError as error:
        raise InputError(f"{brief(name)}: {error}", error.field or "paths") from None
