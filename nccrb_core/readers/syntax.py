"""Tells whether a text is a table, a document (JSON, YAML, TOML) or code, and reads it so."""

import re
from collections.abc import Callable
from functools import partial
from itertools import dropwhile

from ..errors import AmbiguousFileError, InputError
from . import cells, console, documents
from .bare_angles import may_be_lengths
from .encoding import INVISIBLE, with_plain_newlines
from .found import DIGIT, FORMATS, Choices, LimitError, Positions, brief
from .headings import frame_of
from .hints import from_comments, speaks_of_angles
from .nodes import Node, is_container
from .statements import read_code
from .text import read_text, unquoted_lines
from .tree import read_tree

_HEAD_CHARACTERS = 30_000
# If one reader fails, only a short text goes to the next. That bounds the total time.
_SECOND_TRY_CHARACTERS = 200_000
_LONGEST_LAX_JSON = 700_000
_FENCE = re.compile(r"^```\w*+[ \t]*+$", re.M)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_COMMENTS = re.compile(
    r'"{3}[\s\S]*?(?:"{3}|\Z)|\'{3}[\s\S]*?(?:\'{3}|\Z)|/\*[\s\S]*?(?:\*/|\Z)'
    r"|%\{[ \t]*\n[\s\S]*?(?:%\}|\Z)|#=(?!=)(?:(?!#=)[\s\S])*?=#|(?:(?<!\S)[#%]|(?<!:)//)[^\n]*+"
)
_LIST_START = re.compile(
    r"[\[{]\s*+[-+−–]?\.?\d|\(\s*+[-+−–]?[\d.][\w.+-]*+\s*+,|\{\s*+[\"'.]|\[\s*\["
    r"|(?m:^) *+\([-+.\d]++ [-+.\d]"
)
_BRACKET = re.compile(r"[\[\](){}]")
_ENTRY = re.compile(r"\s*+(?:- |[\w\"'][^:=,;\t]*+:(?:\s|$))")
_YAML = re.compile(r"^[ \t]*+(?:-(?:[ \t]|$)|[\w\"'][^:=\n]*+:(?:[ \t]|$))", re.M)
_ASSIGNMENT = re.compile(r"^[^:=\n]*+(?::[^:=\n]*+(?<= ))?=", re.M)
_TOML_TABLE = re.compile(r"^\[\[?[^\W\d][\w.-]*+\]\]?[ \t]*$", re.M)
_ONE_ROW = re.compile(r"\s*+[\[(]?[-+\d.eE,;\s]++[\])]?[,;]?\s*+")
# A list, an operator, a call or an index: whatever could add to the rows or change them.
_CODE = re.compile(
    r"[\[{]\s*+[-+.\d]|\][^;\s]|\] +\S|[*/']|\.\.\.|[(\[][^=]{0,99}=|\w\(|(?i:column)"
)
_OPENING = re.compile(r"\s*+(?:[\w.]++\s*+=\s*+)?(?:(?:np\.|numpy\.)?(?:as)?array\()?[\[{]\s*+")
_INDENTED_NUMBER = re.compile(r"\[\n\s*+([-+.\deE]++)\n\s*+\],?")  # a row [0.5] of indented JSON
_CLOSING = re.compile(r"\s*+[\]}](?:, ?dtype ?= ?[\w.]++)?\)?;?\s*+")
_SEMICOLON_ROWS = re.compile(r"=[ \t]*+(?:\n++[-+.,\deE]++(?:;[-+.,\deE]++)++$){2}", re.M)
_COMMA_ROW = re.compile(r"=[ \t]*+\n++[-+]?\d++,\d++$", re.M)
_GROUP = r"[-+]?+(?!0\d)[\d.]++(?:e[-+]?\d+)?+(?:{0}[-+]?+(?!0\d)[\d.]++(?:e[-+]?\d+)?+)++"
_ROWS_IN_A_LINE = re.compile(
    r"\s*+(?:([\w ]++)[:=]\s*+)?("
    + "|".join(
        rf"{group}(?:\s*+{between}\s*+{group})++"
        for group, between in ((_GROUP.format("(?:, *| +)"), ";"), (_GROUP.format(" +"), ","))
    )
    + r")[;\s]*+",
    re.I,
)
_COMMA_DECIMALS = re.compile(r"[\[(]\s*+-?\d++,\d++(?:,\s++-?\d++,\d++)++\s*+[\])]")

Reader = Callable[[str, Choices], Positions | None]


def read_any_text(text: str, choices: Choices) -> Positions:
    try:
        return _by_syntax(text, choices)
    except LimitError:
        raise
    except InputError as fault:
        asked = fault.option if isinstance(fault, AmbiguousFileError) else None
        is_about_syntax = asked in (None, "table", "sensors_in") or _asks_about_angles(fault)
        if choices.lenient and is_about_syntax and len(text) < _SECOND_TRY_CHARACTERS:
            return _as_plain_rows(text, choices, fault)
        raise


def _asks_about_angles(fault: InputError) -> bool:
    return isinstance(fault, AmbiguousFileError) and bool({"x,y", "x,y,z"} & {*fault.choices})


def _as_plain_rows(text: str, choices: Choices, fault: InputError) -> Positions:
    """The first release took every text for a table, and so read rows in code that is not whole.

    That reading stands only where no line but a list's opening and closing is code, which could add
    to the rows or change them.
    """
    if (rows := _count_plain_rows(text)) is None:
        raise fault from None
    try:
        found = read_text(with_plain_newlines(text), choices)
    except InputError as other:
        raise (other if _asks_about_angles(other) else fault) from None
    count, width = found.coordinates.shape
    if count < 2 or rows > max(count, width):
        raise fault from None
    if getattr(fault, "option", "") == "sensors_in" and width < 2:
        raise fault from None  # an indented list has one number a line, whatever its shape
    if _asks_about_angles(fault):
        mentions = list(filter(speaks_of_angles, text.splitlines()))
        if not mentions or not may_be_lengths(found.coordinates, mentions):
            raise fault from None
    if not (_asks_about_angles(fault) and choices.warnings):  # the table gave that warning
        choices.warnings.append(f"The lines were read as a plain table, in spite of this: {fault}")
    return found


def _count_plain_rows(text: str) -> int | None:
    """The number of lines with nothing but numbers, or None if other lines are code."""
    bare = _INDENTED_NUMBER.sub(r"\1", _COMMENTS.sub("", text))
    lines = [line for line in bare.splitlines() if line.strip()]
    lines = lines[:-1] if lines and _CLOSING.fullmatch(lines[-1]) else lines
    inner = [line for line in lines if not _OPENING.fullmatch(line)]
    others = [line for line in inner if not (DIGIT.search(line) and _ONE_ROW.fullmatch(line))]
    # One opening may follow a title with a number. A second one there starts another list.
    opens_late = any(map(_OPENING.fullmatch, dropwhile(_is_above_the_rows, lines)))
    if (opens_late and len(lines) - len(inner) > 1) or any(map(_CODE.search, others)):
        return None
    return None if re.search(r"\d\s*+;[ \t]++[-+.\d]", text) else len(inner) - len(others)


def _is_above_the_rows(line: str) -> bool:
    return bool(_OPENING.fullmatch(line)) or not DIGIT.search(line)


def _by_syntax(text: str, choices: Choices) -> Positions:
    text = re.sub(f"[{INVISIBLE}]", "", text).rstrip("\0")
    if re.search(r"[\x00-\x08]", text):
        raise InputError(f"this is not a text file. {FORMATS}")
    text = with_plain_newlines(text)
    text = _FENCE.sub("", text) if "```" in text else text
    if re.search("[！-～]", text):
        text = text.translate(_FULL_WIDTH)
    if len(text) < _SECOND_TRY_CHARACTERS:
        text = _shorthand_as_code("\n".join(unquoted_lines(text.split("\n"))))
    if match := _COMMA_DECIMALS.search(text):
        line = text.count("\n", 0, match.start()) + 1
        raise InputError(f"line {line}: write the decimals in {brief(match[0])!r} with a point")
    code = console.without_prompts(_COMMENTS.sub("", text[:_SECOND_TRY_CHARACTERS]))
    has_lists = bool(_LIST_START.search(code))
    faults: list[InputError] = []
    for reader in _readers(text, code, has_lists, choices.decimal):
        try:
            if found := reader(text, choices):
                return found
        except AmbiguousFileError:
            raise
        except LimitError:
            if faults:
                raise faults[0] from None
            raise
        except InputError as fault:
            # Code that fails may still be a table, unless it has lists: a table would drop some.
            is_final = has_lists or choices.asked or reader is not read_code
            if is_final and not isinstance(fault, documents.GrammarError):
                raise (faults[0] if faults else fault) from None
            faults.append(fault)
        if len(text) > _SECOND_TRY_CHARACTERS and reader is not _json:
            break
    raise faults[0] if faults else InputError(f"no list of coordinates was found. {FORMATS}")


def _readers(text: str, code: str, has_lists: bool, decimal: str | None) -> list[Reader]:
    """The readers to try, in order. `code` is the start of the text, without its comments."""
    lines = [line for line in code[:_HEAD_CHARACTERS].split("\n")[:1000] if line.strip()]
    is_yaml = bool(_YAML.search(code)) and not _ASSIGNMENT.search(code)
    # No console prints "1;2" on two lines, or a decimal comma: these are rows under a title.
    is_table = _SEMICOLON_ROWS.search(code) or (decimal == "," and _COMMA_ROW.search(code))
    if any(map(_starts_console_output, lines)) and not is_table:
        return [_table] if _is_long_table(text, lines) else [_console_output, _table]
    opening = code.lstrip()[:1]
    if _is_long_table(text, lines):
        return [_json, _table] if re.match(r"\s*\[\s*\[", code) else [_table]
    if _count_table_rows(lines, is_yaml) > has_lists:
        return [_table]
    readers: list[Reader] = [_json] if opening in ("[", "{") else []
    readers += [partial(_document, documents.from_toml)] if _TOML_TABLE.search(code) else []
    if is_yaml and opening not in ("[", "{"):
        readers.append(partial(_document, documents.from_yaml))
    has_items = is_yaml and re.search(r"(?m)^[ \t]*+- [^\d]", code) and opening not in ("[", "{")
    if (has_lists or is_yaml or "=" in code or opening == "{") and not has_items:
        readers.append(read_code)
    return readers if opening == "{" else [*readers, _table]


def _starts_console_output(line: str) -> bool:
    forms = (console.FACTOR, console.COLUMNS, console.TYPE)
    return any(form.fullmatch(line) for form in forms) or bool(
        re.fullmatch(r"\s*[\w.]+ *=\s*", line)
    )


def _is_long_table(text: str, lines: list[str]) -> bool:
    """Whether a text that is too long to parse as code can safely be read as a table.

    It must have one sensor a line, and no operator that scales or transposes the numbers.
    """
    return (
        len(text) > _SECOND_TRY_CHARACTERS
        and len(lines) > 100
        and all(map(_ONE_ROW.fullmatch, lines[5:-1]))
        and not re.search(
            r"[*/'{]|columns|\.T\b|^\s*-?[\d.]+,\s*$", text[:2000] + text[-200:], re.M
        )
    )


def _count_table_rows(lines: list[str], is_yaml: bool) -> int:
    """Counts the lines that look like a table's: numbers with no bracket, key or operator."""
    depth = count = 0
    continued = under_header = False
    for line in lines:
        outside, start = [], 0
        for bracket in _BRACKET.finditer(line):
            outside += [line[start : bracket.start()]] if depth == 0 else []
            depth, start = max(depth + (1 if bracket[0] in "[({" else -1), 0), bracket.end()
        bare = " ".join([*outside, line[start:] if depth == 0 else ""])
        is_code = continued or re.search(r"=|\s[*+/<>]\s", bare) or (is_yaml and _ENTRY.match(bare))
        parts = [] if is_code else re.findall(r"[^\s,;|\"]+", bare[:500])
        numbers = sum(map(cells.is_number, parts))
        count += numbers > 1 or (
            numbers == 1 and parts[0] != "-" and len(parts) <= 1 + ("," in bare)
        )
        count += 2 * (under_header and numbers == 1 and parts[0] != "-")
        under_header = not numbers and ":" not in bare and bool(frame_of(parts[:20]).axes)
        continued = line.rstrip().endswith(("\\", "..."))
    return count


def _shorthand_as_code(text: str) -> str:
    """Rewrites two shorthands as code.

    The single line "0 0; 1 0" becomes "ans = [0 0; 1 0]". The two lines "tx 0 4" and "rx 0 1"
    become "tx = 0 4" and "rx = 0 1".
    """
    lines = [line for line in _COMMENTS.sub("", text).split("\n") if line.strip()]
    match = _ROWS_IN_A_LINE.fullmatch(lines[0]) if len(lines) == 1 else None
    if match and not re.fullmatch(r"(?:[-+]?\d+,\d+(?:; *| +|$))+", match[2]):  # decimal commas
        rows = match[2] if ";" in match[2] else match[2].replace(",", ";")
        return text.replace(lines[0], f"{match[1] or 'ans'} = [{rows}]")
    roles = [
        re.match(r"\s*+([tr]x|transmit\w*|receive\w*)[ ,\t]+(?=[-+.\d])", x, re.I)
        for x in lines[:3]
    ]
    if len(lines) == 2 and roles[0] and roles[1] and roles[0][1] != roles[1][1]:
        for line, role in zip(lines, (roles[0], roles[1]), strict=True):
            text = text.replace(line, f"{role[1]} = {line[role.end() :]}")
    return text


def _table(text: str, choices: Choices) -> Positions:
    return read_text(console.without_prompts(text, "# typed: "), choices)


def _console_output(text: str, choices: Choices) -> Positions | None:
    """A reader of its own, as `read_any_text` must not retry faulty console output as a table."""
    return read_code(text, choices)


def _json(text: str, choices: Choices) -> Positions | None:
    try:
        tree = documents.from_json(text)
    except documents.GrammarError:
        if len(text) > _LONGEST_LAX_JSON:
            raise
        return None  # read_code comes next, and accepts comments, single quotes and extra commas
    is_flat = isinstance(tree, list) and not any(map(is_container, tree[:1]))
    if tree is None or (is_flat and len(text) < _SECOND_TRY_CHARACTERS):
        return None  # read_code comes next, and can see whether each line is one sensor
    if found := read_tree(tree, from_comments([]), choices):
        return found
    raise InputError(f"the JSON holds no list of coordinates. {FORMATS}")


def _document(parse: Callable[[str], Node], text: str, choices: Choices) -> Positions | None:
    tree = parse(text.replace("−", "-").replace("–", "-").replace("\xa0", " "))
    comments = re.findall(r"(?<!\S)#[^\n]*+", text[:_SECOND_TRY_CHARACTERS])
    found = None if tree is None else read_tree(tree, from_comments(comments), choices)
    numbered = any(re.search(r"\d", comment) for comment in comments)
    return found and found.with_notes(["comments"] * numbered)
