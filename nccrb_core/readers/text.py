"""Delimited text, in any usual encoding."""

import codecs
import csv
import re
import unicodedata

from ..errors import InputError
from . import cells
from .table import (
    FORMATS,
    HEADER_SEARCH_ROWS,
    MAX_ROWS,
    Choices,
    Positions,
    Row,
    find_header,
    read_table,
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {ord(dash): "-" for dash in "−–‐‑—"} | {ord("’"): "'"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SPREADSHEET_ERROR = r"#(?:DIV/0!|N/A|NAME\?|(?:VALUE|REF|NUM|NULL)!|#+[,;\t])"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(#(?![,;\t]|\d+[,;\t])|%|//|!)+")
DELIMITERS = ("\t", ";", "|", ",", " ")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every legacy code page, so a wrong guess can spoil only names.
        return data.decode("cp1252", errors="replace")


def clean(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_PLAIN).translate(_INVISIBLE)


def read_text(text: str, choices: Choices) -> Positions:
    if re.search(r"[\x00-\x08]", text.rstrip("\x00")):
        raise InputError(f"this is not a text file. {FORMATS}")
    lines = re.split(r"\r\n|\r|\n", clean(text).rstrip("\x00"), maxsplit=3 * MAX_ROWS)
    if len(lines) > 3 * MAX_ROWS:
        raise InputError(f"the table has more than {MAX_ROWS:,} rows")
    if all(re.fullmatch(r'\s*("[^"]*"\s*)?', line) for line in lines):
        lines = [line.strip().strip('"') for line in lines]  # saved from a one-column sheet
    sample = [line[:2000] for line in lines if line.strip()][: HEADER_SEARCH_ROWS + 50]
    delimiter = max(DELIMITERS, key=lambda each: _merit(_rows(sample, each), each))
    rows = _rows(lines, delimiter)
    if delimiter == " ":
        rows = _join_names(rows)
    return read_table(rows, choices, "," if delimiter == ";" else None)


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    rows, unfinished = [], ""
    for number, line in enumerate(lines, 1):
        line, unfinished = unfinished + line, ""
        # A quoted cell may run over a line break.
        if (
            line.count('"') % 2
            and re.search(r'(^|[,;\t|])"[^"]*$', line[-500:])
            and len(line) < 500
        ):
            unfinished = line + " "
        elif line.strip():
            comment = _COMMENT.match(line)
            content = line[comment.end() :] if comment else re.split(r"\s(?:#|%|//)\s", line)[0]
            rows.append(Row(number, _split(content, delimiter), bool(comment)))
    if unfinished:
        rows.append(Row(len(lines), [unfinished]))
    return rows


def _split(line: str, delimiter: str) -> list[str]:
    if not re.search(r"[^\W\de]", line):  # rows of a MATLAB or Python literal
        line = re.sub(r"[\[\]]", "", line).rstrip(",; ")
        # Parentheses around a single number are an accountant's minus sign: they stay.
        line = re.sub(r"^\s*\(([^()]*, ?[^()]*)\)$", r"\1", line)
    if delimiter == " ":
        line = line.rstrip(",; ")
        # A unit belongs to the heading or the number before it.
        return [part.strip('"') for part in _WORD.findall(line)]
    try:
        (parts,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        raise InputError(f"a line is too long. {FORMATS}") from None
    parts = [re.sub(r"""^(?:="|')|["']$""", "", part.strip()) for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


_WORD = re.compile(r'"[^"]{0,200}"|\S+(?: (?:[(\[][^)\]]{1,20}[)\]]|(?<=\d )[cmk]?m\b))?')


def _merit(rows: list[Row], delimiter: str) -> tuple[int, int]:
    """The right delimiter lets a header name its axes, and leaves whole numbers in the cells."""
    header = find_header(rows)
    axes = 0 if header is None else len(cells.axis_columns(rows[header].cells))
    found = [cell for row in rows if not row.comment for cell in row.cells if cell]
    numbers = sum(map(cells.is_number, found))
    torn = sum(bool(re.fullmatch(r"[-+\d.,;|\se]+", c)) and not cells.is_number(c) for c in found)
    if delimiter == ",":
        widths = {len(row.numeric) for row in rows if len(row.numeric) == len(row.cells)}
        # 0,05 and a ragged mix of 1 and 1,5 are decimal commas in a single column.
        padded = any(re.fullmatch(r"0\d+", cell) for row in rows for cell in row.cells[1:2])
        if widths <= {1, 2} and widths and (padded or widths == {1, 2}):
            numbers = 0
    return axes, numbers - 2 * torn


def _join_names(rows: list[Row]) -> list[Row]:
    """Between spaces, "Mic 1" falls into two cells: make the rows as wide as the header."""
    for index, header in enumerate(rows[:HEADER_SEARCH_ROWS]):
        axes = [] if header.numeric else cells.axis_columns(header.cells[:100])
        if len(axes) > 1 and axes[0][0] > 0 and not header.comment:
            width = len(header.cells)
            return rows[: index + 1] + [_narrowed(row, width) for row in rows[index + 1 :]]
    return rows


def _narrowed(row: Row, width: int) -> Row:
    extra = len(row.cells) - width
    if extra <= 0 or cells.is_number(row.cells[0]) or re.search(r"\d", row.cells[0]):
        return row
    return Row(row.line, [" ".join(row.cells[: extra + 1]), *row.cells[extra + 1 :]], row.comment)
