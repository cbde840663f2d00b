"""An .xlsx workbook. calamine reads it, once it is clear that its sheets fit into memory."""

import io
import re
import string
import zipfile
from collections.abc import Sequence
from functools import lru_cache

from python_calamine import CalamineWorkbook, SheetTypeEnum

from ..errors import AmbiguousFileError, InputError, unexpected
from .encoding import clean
from .found import (
    FORMATS,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    brief,
    has_entities,
    refusing_damaged,
    too_many_rows,
)
from .rows import HEADER_SEARCH_ROWS, Row
from .table import read_table

MOST_SHEETS = 20
MOST_CELLS = 16 * MAX_ROWS
MOST_CELLS_A_SENSOR = 64
MOST_TEXT_BYTES = 200_000_000
_TAG = rb"<(?:[^\s<>:/]++:)?+"
_PLAIN_CELL = re.compile(rb'<c r="([A-Z]{1,3}+\d{1,7}+)"(?: [st]="\w*+")*+>')
_OTHER_CELL = rb'c(?=[\s>])(?! r="[A-Z]{1,3}+\d{1,7}+"(?: [st]="\w*+")*+ ?/?>)([^<]*+)'
_REFERENCE = re.compile(rb"""(?<![\w-])r\s*+=\s*+["']([A-Za-z]*+)(\d*+)""")

Cells = Sequence[Sequence[object]]


def read_workbook(files: dict[str, bytes], choices: Choices) -> Positions:
    # Rows that end in a value are quick to count, so a workbook of long sheets is not even parsed.
    used = [data for data in files.values() if b"sheetData>" in data and b"c>" in data]
    counts = [data.count(b"</v></c></row>") for data in used]
    if min(counts, default=0) > choices.most_rows + 2 * HEADER_SEARCH_ROWS:
        raise too_many_rows(choices.most_rows)
    most_filled = MOST_CELLS_A_SENSOR * choices.most_rows
    if sum(data.count(end) for data in used for end in (b"</c>", b":c>")) > most_filled:
        raise LimitError(
            f"the workbook has more than {most_filled:,} filled cells: save the sensors’ columns "
            "alone, or copy and paste them"
        )
    with refusing_damaged(".xlsx"):
        book = CalamineWorkbook.from_filelike(_checked(files))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if len(names) > MOST_SHEETS:
            raise LimitError(f"the workbook has more than {MOST_SHEETS} sheets")
        sheets, area = {}, 0
        for name in names:
            sheets[name] = sheet = book.get_sheet_by_name(name)
            if (area := area + sheet.height * sheet.width) > MOST_CELLS:
                raise _too_many_cells()
    if choices.table is not None and choices.table not in sheets:
        raise unexpected("table", f"one of {names}", repr(choices.table))

    def read(name: str, answers: Choices, most: int | None = None) -> Positions:
        with refusing_damaged(".xlsx"):
            values = sheets[name].to_python(skip_empty_area=False, nrows=most)
        try:
            return read_table(_rows(values, choices.most_rows), answers)
        except (AmbiguousFileError, LimitError):
            raise
        except InputError as error:
            raise InputError(f"sheet {brief(name)!r}: {error}") from None

    filled = [name for name, sheet in sheets.items() if sheet.start]
    readable: list[str] = []
    faults: list[str] = []
    # The top of a sheet shows whether it holds a table, and only the chosen one is read in full.
    for name in filled if len(filled) > 1 and not choices.table else ():
        top, left = sheets[name].start or (0, 0)
        height = min(2 * HEADER_SEARCH_ROWS, max(3, 5000 // (left + sheets[name].width)))
        try:
            read(name, Choices(), top + height)
            readable.append(name)
        except AmbiguousFileError:
            readable.append(name)
        except InputError as error:
            # A damaged table may still be the one that is meant.
            (readable if re.search(r": line \d+, column", str(error)) else faults).append(name)
    chosen = choices.table or next(iter(readable or faults or filled), None)
    if len(readable) > 1:
        offered = {name: f"the sheet {name[:40]}" for name in readable}
        chosen = choices.answer("table", "Which sheet holds the sensors?", offered)
    if chosen is None:
        raise InputError(f"no sheet holds numbers. {FORMATS}")
    return read(chosen, choices).with_notes(f"sheet {brief(n)}" for n in filled if n != chosen)


def _rows(values: Cells, most: int) -> list[Row]:
    if len(values) > 4 * MAX_ROWS:
        raise LimitError(f"a sheet has more than {MAX_ROWS:,} rows")
    # A large sheet fits into the file's limit only if its values repeat.
    rows, text_of = [], lru_cache(maxsize=None, typed=True)(_text)
    for line, row in enumerate(values, 1):
        texts = list(map(text_of, row))
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts, texts[0].startswith("# ")))
            if len(rows) > most + 2 * HEADER_SEARCH_ROWS:
                raise too_many_rows(most)
    return rows


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if type(cell) is float else clean(str(cell)[:500]).strip()


def _too_many_cells() -> LimitError:
    return LimitError(f"the sheets span more than {MOST_CELLS:,} cells")


def _checked(files: dict[str, bytes]) -> io.BytesIO:
    """Refuses a workbook that would need too much memory, and else zips its XML again.

    calamine allocates the whole rectangle around a sheet's cells, and copies a shared string for
    each use, so both are measured here. The new archive holds exactly the bytes that were measured.
    """
    parts = {name: data for name, data in files.items() if name.lower().endswith((".xml", ".rels"))}
    if any(b"<!ENTITY" in data.replace(b"\0", b"") for data in parts.values()):
        raise has_entities()
    sheets = [data for data in parts.values() if b"sheetData" in data]
    if sum(map(_area, sheets)) > MOST_CELLS:
        raise _too_many_cells()
    uses = sum(data.count(b'"s"') + data.count(b"'s'") for data in sheets)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in parts.items():
            if "sharedstrings" in name.lower():
                longest = max(map(len, re.split(rb"</(?:\w++:)?si>", data, maxsplit=MOST_CELLS)))
                if longest * uses > MOST_TEXT_BYTES:
                    raise LimitError("the workbook’s cells hold too much text")
                # calamine would reserve memory for as many strings as this attribute claims.
                data = data.replace(b"uniqueCount", b"promisedSize")
            archive.writestr(name, data)
    stream.seek(0)
    return stream


def _area(sheet: bytes) -> int:
    """An upper bound on the number of cells from A1 to the last one with a value."""
    references, unreferenced = _last_column_and_row(_PLAIN_CELL.findall(sheet)), 0
    start = _TAG if b":c" in sheet else b"<"  # a search for plain text is much quicker
    for count, cell in enumerate(re.finditer(start + _OTHER_CELL, sheet)):
        if count > MOST_CELLS // 2:
            raise _too_many_cells()
        references += (found := _REFERENCE.findall(cell[1]))
        unreferenced += not found
    letters, digits = ({reference[i] for reference in references} for i in (0, 1))
    width = max((_column(each.upper()[:9]) for each in letters), default=0)
    height = max((int(each[:12] or 0) for each in digits), default=0)
    if unreferenced:  # a cell without a reference comes right after the previous one
        rows = re.split(_TAG + rb"row\b", sheet, maxsplit=4 * MAX_ROWS)
        numbers = (n for row in rows for _, n in _REFERENCE.findall(row.partition(b"<")[0]))
        height = max(height, *(int(n[:12] or 0) for n in numbers), 0) + len(rows)
        width += max(row.count(b"<") for row in rows) // 3
    return width * height


def _last_column_and_row(places: list[bytes]) -> list[tuple[bytes, bytes]]:
    """The letters and the digits of the corner that references such as B12 reach."""
    joined = b" ".join(places)
    letters = set(joined.translate(None, string.digits.encode()).split())
    numbers = set(joined.translate(None, string.ascii_uppercase.encode()).split())
    return [(max(letters, key=_column), max(numbers, key=int))] if places else []


def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters)))
