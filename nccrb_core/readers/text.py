"""Splits a text table into rows of cells, having found its delimiter."""

import csv
import re
from collections import Counter
from itertools import accumulate, islice, takewhile

from ..errors import InputError
from . import cells
from . import headings as h
from .encoding import clean
from .found import (
    DIGIT,
    FORMATS,
    MAX_ROWS,
    Choices,
    Positions,
    brief,
    too_long_line,
    too_many_rows,
)
from .rows import (
    HEADER_SEARCH_ROWS,
    MOST_HEADINGS,
    SUMMARY,
    VERSION,
    X_BAND,
    Row,
    find_header,
    is_first_sensor,
)
from .table import read_table
from .whitespace import with_aligned_header

DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_CHARACTERS = 30_000
_SPREADSHEET_ERROR = r"#(?:DIV/0!|N/A|NAME\?|(?:VALUE|REF|NUM|NULL)!|#+[,;\t])"
_COMMENT = re.compile(rf"\s*+(?!{_SPREADSHEET_ERROR})(?:#(?![,;\t]|\d+[,;\t])|%|//|!)++")
_REMARK = re.compile(r"\s(?:#|%|//)\s")
_MARKUP = re.compile(r"""["'#%!/\[\]()]""")
_BRACKET = re.compile(r"[\[\]()]")
_LETTER = re.compile(r"[^\W\de]")
_TUPLE = re.compile(r"\s*+\(([^(),]*+,[^()]*+)\)")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_WORD = re.compile(r'"[^"]{0,200}"|\S+(?: (?:[(\[][^)\]]{1,20}[)\]]|(?<=\d )(?:[cmk]?m|ft)\b))?')
_NUMBERS = re.compile(r"[-+]?\.?\d[-+\d.,;|\seE]*+")
_FRAGMENT = re.compile(r"[-+\d.,;|\se]+")
_LABELLED = re.compile(
    r"\s*+([^\W\d][^:=,;]{0,60}?(?=\s*+[:=])|[^\W\d][^:=,;\d]{0,60}?)(?:\s*+[:=][\s\[]*+|[\s,;]++)(?=[-+.\d])"
)


def read_text(text: str, choices: Choices) -> Positions:
    lines = clean(text).split("\n", 3 * MAX_ROWS)
    filled = [line for line in lines if line and not line.isspace()]
    if len(lines) > 3 * MAX_ROWS or len(filled) > choices.most_rows + 2 * HEADER_SEARCH_ROWS:
        raise too_many_rows(choices.most_rows)
    lines = unquoted_lines(lines)
    label = _take_label(lines, choices)
    sample = [line[:2000] for line in islice(filter(str.strip, lines), HEADER_SEARCH_ROWS + 50)]
    del sample[sum(size < _SAMPLE_CHARACTERS for size in accumulate(map(len, sample))) :]
    delimiter = max(DELIMITERS, key=lambda each: _delimiter_score(_rows(sample, each), each))
    if delimiter == "\t":
        delimiter = _delimiter_under_title(sample, choices)
    elif delimiter in " ," and not _is_regular(_rows(sample, delimiter)):
        # Numbers in a column of notes can outnumber the coordinates.
        delimiter = next((each for each in "\t;," if _is_regular(_rows(sample, each))), delimiter)
    rows = _rows(lines, delimiter)
    if delimiter != " ":
        _split_rows_typed_with_spaces(rows)
    if delimiter == " ":
        rows = with_aligned_header([row for row in rows if row.cells], lines, bool(choices.columns))
    found = read_table([*label, *rows], choices, "," if delimiter == ";" else None)
    remarks = [line for line in filled if "#" in line or "%" in line or "//" in line]
    parts = (_REMARK.split(line, 1) for line in remarks[:HEADER_SEARCH_ROWS])
    numbered = any(p[0].strip() and re.search(r"\d", "".join(p[1:])) for p in parts)
    return found.with_notes(["comments at the ends of lines"] * numbered)


def unquoted_lines(lines: list[str]) -> list[str]:
    """Removes the quotes that a spreadsheet with one column puts around every line."""
    if all(re.fullmatch(r'\s*+(?:"[^"]*+"\s*+)?', line) for line in lines):
        return [line.strip().strip('"') for line in lines]
    return lines


def _delimiter_under_title(sample: list[str], choices: Choices) -> str:
    """The delimiter of a table that seems to be one column under a title such as "positions".

    There, "100 250" is x and y, not a number with thousands. For "1,5", the user is asked.
    """
    rest = [line.strip() for line in sample if _NUMBERS.fullmatch(line.strip())]
    titles = takewhile(lambda line: not _NUMBERS.fullmatch(line.strip()), sample)
    is_titled = any("positions" in h.words(title) or X_BAND.search(title) for title in titles)
    if not rest or "\t" in "".join(sample) or not is_titled:
        return "\t"
    if all(re.fullmatch(r"[-+\d.]+( +[-+\d.]+)+", line) for line in rest):
        return " "
    if all(re.fullmatch(r"[-+]?\d+,(0|[1-9][\d.]*)", line) for line in rest):
        ways = {",": "a decimal comma", ".": "no, it parts x from y"}
        question = f"Is the comma in {brief(rest[0])!r} a decimal mark?"
        return "\t" if choices.answer("decimal", question, ways, released=",") == "," else ","
    return "\t"


def _is_regular(rows: list[Row]) -> bool:
    """Whether the lines have the same cells or their numbers in the same ones, and none is cut."""
    body = [row for row in rows if not row.comment]
    shapes = [shape for row in body if len(shape := row.numeric) > 1 and len(row.cells) > 2]
    texts = [cell for row in body for cell in row.cells[:MOST_HEADINGS] if DIGIT.search(cell)]
    is_cut = any(
        _FRAGMENT.fullmatch(cell) and re.search(r"[\s,;]", cell) and not cells.is_number(cell)
        for cell in texts
    )
    is_alike = len(set(shapes)) == 1 or len({len(row.cells) for row in body}) == 1
    return 2 * len(shapes) > len(body) and is_alike and not is_cut


def _split_rows_typed_with_spaces(rows: list[Row]) -> None:
    """Splits a row again, in place, if it was typed into the table with other separators."""
    body = [row for row in rows[:HEADER_SEARCH_ROWS] if not row.comment]
    shapes = Counter((len(row.cells), row.numeric) for row in body)
    width, numeric = max(shapes, key=lambda shape: shapes[shape] * len(shape[1]), default=(0, ()))
    first = next((row.line for row in body if row.numeric == numeric), 0)
    for row in rows if len(numeric) > 1 else ():
        if len(row.cells) < width and not row.comment:
            split = Row(row.line, " ".join(row.cells).split(maxsplit=width))
            # Above the table, a title such as "Array 2 4" is not a sensor.
            is_sensor = row.line > first or DIGIT.search("".join(split.cells[:1]))
            fits = len(split.cells) == width and split.numeric == numeric
            if fits and is_sensor and not SUMMARY.fullmatch(split.cells[0]):
                row.cells = split.cells


def _take_label(lines: list[str], choices: Choices) -> list[Row]:
    """Takes a word such as "mics:" off the first sensor's line, and returns it as a title."""
    top = list(islice((i for i, line in enumerate(lines) if line.strip()), HEADER_SEARCH_ROWS))
    top = [i for i in top if not _COMMENT.match(lines[i])]
    bare = [i for i in top if _NUMBERS.fullmatch(lines[i][:2000].strip("[] \t"))]
    if not bare or bare[0] == top[0]:
        return []
    index = top[top.index(bare[0]) - 1]
    match = _LABELLED.match(lines[index])
    if not match or not _NUMBERS.fullmatch(rest := lines[index][match.end() :].rstrip("] ")):
        return []
    own, usual = (
        len(re.findall(r"[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?", line.replace(",", mark), re.I))
        for mark in ["," if re.search(r"\d[\s;]+[-+\d]", lines[bare[0]]) else " "]
        for line in (rest, lines[bare[0]])
    )
    label = match[1].strip()
    is_sensors = h.mentions(label, h.SENSORS | h.POSITION_WORDS | {"x"})
    is_middle = own > 1 and h.words(label) <= {"ref", "reference", "centre", "center"}
    if VERSION.search(lines[index]):
        return []
    if own != usual or (h.mentions(label, h.SETTINGS | h.OTHER_OBJECTS) and not is_middle):
        return []
    count = sum(bool(_NUMBERS.fullmatch(line.strip())) for line in lines[index + 1 :])
    if own == 1 and (not is_sensors or rest.strip() == str(count)):
        return []
    if not is_sensors and not re.search(r"[:=]|\d\s", lines[index].rstrip()):
        return []  # the word is in the row's first cell, and read_table will refuse that row
    # "Array 2" is a title and "sensors 4 2" a size, unless a colon or a fraction says otherwise.
    is_listed = "." in rest or re.search(r"[:=]", lines[index])
    if not is_sensors or not is_listed:
        is_whole = not is_listed and not re.search(r"\d,\d", lines[index])
        is_title = is_whole and (
            rest.split()[0] == str(count) or re.search(r"^[1-9]\d*$|\b(19|20)\d\d$", rest)
        )
        released = "setting" if is_title or is_middle else None
        if not is_first_sensor(index + 1, lines[index], choices, released):
            lines[index] = f"# {lines[index]}"
            return []
    lines[index] = rest
    unit = cells.unit_of_heading(label)
    return [Row(index + 1, [f"units: {unit}" if unit else label], comment=True)]


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    rows, unfinished = [], ""
    for number, line in enumerate(lines, 1):
        line, unfinished = unfinished + line, ""
        if not line or line.isspace():
            continue
        if not _MARKUP.search(line):
            rows.append(Row(number, _split(line, delimiter, plain=True)))
        # A quoted cell may run over a line break.
        elif line.count('"') % 2 and len(line) < 500 and _OPEN_QUOTE.search(line):
            unfinished = line + " "
        elif comment := _COMMENT.match(line):
            rows.append(Row(number, _split(line[comment.end() :], delimiter), True))
        else:
            content = _REMARK.split(line, 1)[0]
            plain = 0 < len(content) < len(line) and not _MARKUP.search(content)
            rows.append(Row(number, _split(content, delimiter, plain)))
    if unfinished:
        rows.append(Row(len(lines), [unfinished]))
    return rows


def _split(line: str, delimiter: str, plain: bool = False) -> list[str]:
    """A line's cells. A `plain` line is known to have no quote, bracket or comment sign."""
    if len(line) > MAX_ROWS and len(line.split(delimiter.strip(" ") or None)) > 2 * MAX_ROWS:
        raise too_long_line()
    has_punctuation = line[-1:] in ",; " or (not plain and _BRACKET.search(line))
    if has_punctuation and not _LETTER.search(line):  # a row copied from code, such as "[1, 2],"
        line = line.replace("[", "").replace("]", "").rstrip(",; ")
        # Parentheses around a single number may mean a minus sign, as in accounts, so they stay.
        line = inner[1] if (inner := _TUPLE.fullmatch(line)) else line
    if delimiter == " ":
        line = line.rstrip(",; ")
        if ", " in line and not DIGIT.search(line):
            line = line.replace(", ", " ")  # headings such as "x (m), y (m)"
        if plain and "m" not in line and "ft" not in line:
            return line.split()
        # A unit belongs to the heading or the number before it.
        return [part.strip('"') for part in _WORD.findall(line)]
    try:
        quoted = '"' in line
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True) if quoted else None
        parts = list(map(str.strip, next(reader) if reader else line.split(delimiter)))
    except csv.Error:
        raise InputError(f"a line is too long. {FORMATS}") from None
    if not plain and ("'" in line or '="' in line or '"' in "".join(parts)):
        parts = [_unquoted(part) for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


def _unquoted(cell: str) -> str:
    cell = cell[2:] if cell.startswith('="') else cell.removeprefix("'")
    return cell[:-1] if cell.endswith(("'", '"')) and "°" not in cell else cell


def _delimiter_score(rows: list[Row], delimiter: str) -> tuple[int, int]:
    """Highest for the right delimiter: the header then names its axes, and no number is cut."""
    header = find_header(rows)
    axes = 0 if header is None else len(h.frame_of(rows[header].cells).axes)
    found = [cell for row in rows if not row.comment for cell in row.cells if cell]
    others = [cell for cell in found if cell[-1] == "," or not cells.is_number(cell)]
    numbers = len(found) - len(others)
    fragments = sum(bool(_FRAGMENT.fullmatch(cell)) for cell in others)
    if delimiter == ",":
        widths = {len(row.cells) for row in rows if len(row.numeric) == len(row.cells) > 0}
        # "0,05", or a mix of lines such as "1" and "1,5", means one column with decimal commas.
        padded = any(re.fullmatch(r"0\d+", cell) for row in rows for cell in row.cells[1:2])
        if widths <= {1, 2} and widths and (padded or widths == {1, 2}):
            numbers = 0
    return axes, numbers - 2 * fragments
