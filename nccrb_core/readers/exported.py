"""nccrb's own position files, which read back exactly: shape, digits, unit and names."""

import csv
import io
import re

from .columns import from_columns
from .encoding import clean, decode, with_plain_newlines
from .found import MAX_ROWS, Choices, Positions
from .statements import read_code

TITLE = "nccrb sensor positions"
_HEADER = re.compile(r"sensor,name,x \(([\w ]+)\)(?:,y \(\1\)(?:,z \(\1\))?)?\r?\n")


def is_export(data: bytes) -> bool:
    head = decode(data[:400])
    return bool(_HEADER.match(head)) or head[2:].startswith(TITLE)


def read_export(text: str, choices: Choices) -> Positions | None:
    """None unless nccrb wrote the text. The general reader would alter some of the names."""
    if text[2:].startswith(TITLE):
        return read_code(with_plain_newlines(text).rstrip("\0\x1a"), choices)
    if not _HEADER.match(text) or text.count("\n") > MAX_ROWS:
        return None
    try:
        titles, *rows = csv.reader(io.StringIO(text, newline=""), strict=True)
    except csv.Error:
        return None
    if not rows or any(
        len(row) != len(titles) or row[0] != str(number) for number, row in enumerate(rows, 1)
    ):
        return None
    columns = [[clean(cell).strip() for cell in column] for column in zip(*rows, strict=True)]
    # The export puts an apostrophe before a name that a spreadsheet would take for a formula.
    columns[1] = [row[1].removeprefix("'") for row in rows]
    return from_columns(
        titles, columns, lambda row, column: f"line {row + 2}, column {column + 1}", choices
    )
