"""Rows of cells, and what is around a table's body: its header, titles, sections and footer."""

import re
import reprlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from ..errors import InputError
from . import cells, mimo
from . import headings as h
from .found import DIGIT, FORMATS, Choices, brief, describe_lines

HEADER_SEARCH_ROWS = 200
MOST_HEADINGS = 100
SUMMARY = re.compile(r"(grand )?(totals?|summe?|mean|average|gesamt|centroid|count)\W*", re.I)
VERSION = re.compile(r"\b(?:v|ver|version|rev|revision)\.? \d++\.\d++\s*+$", re.I)
_WORD = r"(?!nan|inf|null)[^\W\d]{3}"
_ANGLE_UNIT = re.compile(r"\W*(?:°[NSEW]?|deg(?:rees?)?|rad(?:ians?)?)\W*", re.I)
_MARKED_ANGLE = re.compile(r"\d ?(?:°(?!C)|deg|rad|[NSEW]$)", re.I)
_SOUTH_OR_WEST = re.compile(r"(?:s|w|south|west)\W?", re.I)
_COUNT = re.compile(rf"\d+ (?:{'|'.join(sorted(h.SENSOR_NOUNS))})s\W?", re.I)
X_BAND = re.compile(r"\bX[- ]band\b")
_TITLE = re.compile(
    r"\b(?:table|array|layout|list|rev|version|page|at|of|in)\b|^\D{4,} (?:19|20)\d\d$", re.I
)
_LIST_WORDS = h.SENSOR_NOUNS | h.POSITION_WORDS


@dataclass(slots=True)
class Row:
    line: int
    cells: list[str]
    comment: bool = False
    role: str = ""

    @property
    def numeric(self) -> tuple[int, ...]:
        """The indices of the cells that are numbers. The first MOST_HEADINGS cells are enough."""
        return tuple(i for i, c in enumerate(self.cells[:MOST_HEADINGS]) if cells.is_number(c))

    @property
    def text(self) -> str:
        return " ".join(self.cells[:MOST_HEADINGS])[:500]


def describe_numbered(rows: Iterable[Row]) -> list[str]:
    return describe_lines((row.line, row.text) for row in rows)


def is_unit_row(row: Row) -> bool:
    filled = [cell for cell in row.cells[:MOST_HEADINGS] if cell.strip("-[]() ")]
    units = (cells.unit_named(cell) or _ANGLE_UNIT.fullmatch(cell[:20]) for cell in filled)
    return not row.numeric and (not filled or any(units))


def find_header(rows: list[Row]) -> int | None:
    """The header's index: of the rows right above numbers, the one that names the most axes."""
    found, top = [], rows[:HEADER_SEARCH_ROWS]
    below: Row | None = None
    for index, row in reversed(list(enumerate(top))):
        if below and (count := _count_headed_axes(row, below)):
            found.append((count, index))
        if not row.comment and (DIGIT.search(row.text) or not is_unit_row(row)):
            below = row
    return max(found)[1] if found else None


def _count_headed_axes(row: Row, below: Row) -> int:
    """How many axes a row names for the numbers below it. For a title or a remark, that is 0."""
    if len(row.cells) > MOST_HEADINGS or row.numeric or not DIGIT.search(below.text):
        return 0
    kind, axes = h.frame_of(row.cells)
    are_lengths, width = kind in ("cartesian", "position"), len(below.cells)
    if (kind == "directions" and is_remark(row)) or (not are_lengths and width < 2):
        return 0
    # A title may happen to hold an "x", but it seldom has the table's width.
    if len(axes) == 1 and (
        width != len(row.cells)
        or any(map(_COUNT.fullmatch, row.cells))
        or (width > 1 and X_BAND.search(row.text))
    ):
        return 0
    under = [cell for each in axes for i in each for cell in below.cells[i : i + 1]]
    return len(axes) if any(map(cells.is_number if are_lengths else DIGIT.search, under)) else 0


def is_remark(row: Row) -> bool:
    """Whether a line has words that head no column, as "# az el scanning array" has, or values."""
    if re.search(r"[a-z](?: | ?[=:] ?)-?\d", row.text):
        return True
    known = h.AXIS_WORDS | h.SETTINGS
    return row.comment and not all(h.is_identifier(c) or h.mentions(c, known) for c in row.cells)


def start_of_table(rows: list[Row], header: int) -> int:
    """The index of the header's first copy. Refuses a file with two different tables.

    A header may be repeated on each printed page, or above a radar's second list.
    """
    for index in reversed(range(header)):
        last = rows[header - 1]
        goes_on = rows[header].role or (last.numeric and not last.comment)
        if rows[index].cells == rows[header].cells and goes_on:
            header = index
    above = [row for row in rows[:header] if not row.comment]
    start = find_header(rows[:header])
    like_sensors = [
        row
        for row in above
        if len(row.numeric) > 1
        and (row.numeric[0] == 0 or (start is not None and row.line > rows[start].line))
    ]
    if len(like_sensors) > 1:
        raise InputError(
            f"line {like_sensors[0].line} and the header on line {rows[header].line} start two "
            "tables: keep only the sensors’"
        )
    return header


def first_data_row(rows: list[Row], choices: Choices) -> int:
    # A title such as "5 sensors" has the shape of a sensor in one column.
    head = enumerate(rows[: 2 * HEADER_SEARCH_ROWS])
    top = [(i, row.numeric) for i, row in head if not _COUNT.fullmatch(row.text)]
    shapes = Counter(shape for i, shape in top if shape and not rows[i].comment)
    if not shapes:
        has_digits = any(DIGIT.search(row.text) for row in rows[:HEADER_SEARCH_ROWS])
        what = "no table or list of coordinates was" if has_digits else "no numbers were"
        raise InputError(f"{what} found. {FORMATS}")
    usual = max(shapes, key=lambda shape: shapes[shape] * len(shape))
    start = next(i for i, shape in top if not rows[i].comment and shape == usual)
    text = [c for c in rows[start].cells[:MOST_HEADINGS] if c and not cells.is_number(c)]
    # Notes may follow the numbers, but a line with many words before them is prose.
    words = usual[-1] + 1 - len(usual) if len(usual) > 1 and shapes[usual] > 2 else len(text)
    if (
        min(words, len(text)) > 3
        or re.search(r"[=:{}<]", "".join(text))
        or start > HEADER_SEARCH_ROWS
    ):
        raise InputError(f"no table of coordinates was found. {FORMATS}")
    for row in rows[:start]:
        if row.comment or not row.numeric or _COUNT.fullmatch(row.text):
            continue
        # Above the table, a line with numbers must be a setting, which starts with its name, or
        # the number of sensors alone. Any other line may be a damaged sensor, and is refused.
        first = next(filter(None, row.cells))
        setting = re.match(rf"{_WORD}|\w+ ?[=:]|[a-z] =", row.text.strip(), re.I) and not (
            (text or re.search(r"\b\d", first)) and len(row.cells) == len(rows[start].cells)
        )
        is_as_wide = len(row.cells) >= len(rows[start].cells) > 1 and row is rows[start - 1]
        is_as_wide = is_as_wide and len(row.cells) - len(row.numeric) < len(text) + 3
        is_uneven = len(row.numeric) != len(usual) <= len(row.numeric) + 1 and len(row.cells) != 2
        if setting and is_as_wide and is_uneven and h.mentions(first, _LIST_WORDS):
            # The first release took "Microphone array 2" for the title that it most likely is.
            are_whole = all(row.cells[i].isdigit() for i in row.numeric)
            is_title = are_whole and len(row.cells) - len(row.numeric) > 1
            if choices.lenient and (is_title or VERSION.search(row.text)):
                choices.warnings.append(f"Line {row.line}, {row.text!r}, is left out as a title.")
            else:
                setting = None
        if not setting and row.cells != [str(len(without_footer(rows[start:])))]:
            found = reprlib.repr(row.text)
            raise InputError(f"line {row.line}, {found}, is unlike the lines below it. {FORMATS}")
    # Above one column of named sensors, "Table 1" has the shape of a sensor.
    alike = [i for i, shape in top if shape == usual and not rows[i].comment]
    titled = [i for i in alike if _TITLE.search(rows[i].text)]
    if len(usual) == 1 and len(alike) > 2 and titled == [start]:
        title = rows[start]
        title.comment = not is_first_sensor(title.line, title.text, choices, released="sensor")
        return alike[1] if title.comment else start
    return start


def is_first_sensor(line: int, text: str, choices: Choices, released: str | None) -> bool:
    question = f"Is line {line}, {brief(text)!r}, a sensor?"
    offered = {"sensor": "yes, the first sensor", "setting": "no, leave it out"}
    return choices.answer("first_line", question, offered, released) == "sensor"


def without_footer(body: list[Row]) -> list[Row]:
    def is_footer(row: Row) -> bool:
        filled = list(filter(None, row.cells))
        prose = re.match(rf"{_WORD}|\W*$", filled[0], re.I) and not row.numeric
        prose = prose and not any(map(_MARKED_ANGLE.search, filled[1:4]))
        prose = prose and (len(filled) == 1 or not DIGIT.search(filled[0]))
        return bool(prose or SUMMARY.fullmatch(filled[0]))

    footer = takewhile(is_footer, reversed(body[-HEADER_SEARCH_ROWS:]))
    kept = body[: len(body) - len(list(footer))]
    if not kept:
        raise InputError(f"no sensors were found. {FORMATS}")
    return kept


def with_axes_as_columns(rows: list[Row], choices: Choices) -> tuple[list[Row], list[Row]]:
    """Transposes a table whose last rows are labelled x, y and z. Also returns the other rows."""
    tail = [row for row in rows[-HEADER_SEARCH_ROWS:] if not row.comment][-8:]
    tail = [row for row in tail if not cells.is_number(row.cells[0])]
    kind, axes = h.frame_of([row.cells[0] if row.numeric else "" for row in tail])
    labelled = [tail[i] for each in axes for i in each]
    # Among other rows of numbers, rows labelled E and N are sensors, not east and north.
    is_one_column = all(len(row.numeric) == 1 and "x" not in h.words(row.text) for row in labelled)
    other_rows = [
        row
        for row in rows[-8:]
        if len(row.numeric) > (0 if is_one_column else 1)
        and row not in labelled
        and not h.mentions(row.cells[0], h.SETTINGS)
    ]
    if len(axes) < 2 or len(other_rows) > 1:
        return rows, []
    # So are rows labelled X1, X2, Y1 and Y2, and an east that comes with a west or a south.
    width, are_repeated = len(labelled[0].cells), len(labelled) > len(axes)
    are_numbered = all(DIGIT.search(row.cells[0]) for row in labelled)
    has_header = any(len(row.cells) == width and not row.numeric for row in rows[:5])
    is_unpicked = has_header or not choices.columns
    are_names = are_repeated and (width == 2 or (are_numbered and is_unpicked))
    has_opposite = any(_SOUTH_OR_WEST.fullmatch(row.cells[0]) for row in tail)
    if are_names or (has_opposite and labelled[0].cells[0][0] in "eE"):
        return rows, []
    # Headings that name all four points of the compass are the sensors' names too.
    header = find_header(rows)
    if header is not None and sum(map(bool, map(_SOUTH_OR_WEST.fullmatch, rows[header].cells))) < 2:
        return rows, []
    if len({len(row.cells) for row in labelled}) > 1:
        raise InputError("the rows of coordinates differ in length")
    # The first release read rows "az" and "el" as the offsets that they are on a radar's board.
    if kind == "directions" and choices.lenient:
        choices.warnings.append("The rows named as angles have no radius, and are read as lengths.")
        return rows, []
    whole = [row for row in tail if len(row.cells) == len(labelled[0].cells)]
    transposed = zip(*(row.cells for row in whole), strict=True)
    lines = {row.line for row in whole}
    rest = [row for row in rows if row.line not in lines]
    return [Row(labelled[0].line, list(column)) for column in transposed], rest


def mark_sections(rows: list[Row]) -> None:
    """Marks the rows under a line such as "Transmitters:" as transmitters or as receivers."""
    text_rows = (row for row in rows if len(row.cells) < 8 and not row.cells[-1][-1:].isdigit())
    short = [row for row in text_rows if mimo.ROLE.search(" ".join(row.cells))]
    titles = {row.line: h.role_of(row.text) for row in short[:50] if not row.numeric}
    if {"transmitters", "receivers"} <= set(titles.values()):
        role = ""
        for row in rows:
            if title := titles.get(row.line):
                role, row.comment = title, True
            row.role = role
