"""nccrb's own position files, which read back exactly: shape, digits, unit and names."""

import csv
import io
import re

from .columns import from_columns
from .encoding import decode
from .found import MAX_ROWS, Choices, Positions

TITLE = "nccrb sensor positions"
_HEADER = re.compile(r"sensor,name,x \(([\w ]+)\)(?:,y \(\1\)(?:,z \(\1\))?)?\r?\n")


def is_export(data: bytes) -> bool:
    head = decode(data[:400])
    return bool(_HEADER.match(head)) or head[2:].startswith(TITLE)


def read_exported_csv(text: str, choices: Choices) -> Positions | None:
    """None for any other table, which the general reader takes. That one tidies names."""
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
    columns = [[cell.strip() for cell in column] for column in zip(*rows, strict=True)]
    # An apostrophe keeps a spreadsheet from taking a name for a formula.
    columns[1] = [row[1].removeprefix("'") for row in rows]
    return from_columns(
        titles, columns, lambda row, column: f"line {row + 2}, column {column + 1}", choices
    )
