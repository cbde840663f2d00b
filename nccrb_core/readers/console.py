"""Rewrites what a MATLAB, Octave, Julia or Python console prints as the code that would give it.

No line is added or removed, so that messages give the line numbers of the original text.
"""

import re

from ..errors import InputError
from .found import MAX_ROWS, brief

PROMPT = re.compile(
    r"^[ \t]*+(?:>>>|K?>>|julia>|octave:\d+>|(?:In ?|Out)\[\d*\]:|\.{3,}:)[ \t]?", re.M | re.I
)
FACTOR = re.compile(
    r"\s*+(?:(?:[\w.]++\s*+=\s*+)?([\d.]+e[-+]\d+)\s*+\*|common scale factor is (\S+)"
    r"|10\^?(-?\d\d?) ?×)\s*+",
    re.I,
)
COLUMNS = re.compile(r"\s*+columns? (\d{1,9})(?: (?:through|to|and) (\d{1,9}))?:?\s*+", re.I)
_NAME = re.compile(r"\s*+([\w.]++)\s*+=\s*+(?:(\d{1,9})\s?[×x]\s?(\d{1,9})[\w ]*+)?", re.I)
TYPE = re.compile(
    r"\s*+(?:(\d{1,9})\s?[×x]\s?(\d{1,9})|(\d{1,9})-element) "
    r"(?:[a-z][\w ,{}():.]*:|(?:single|double|u?int\d+) [a-z ]+)\s*+",
    re.I,
)
_ROW = re.compile(r"\s*+(?:[-+−–.\d\[(⋮…]|nan|inf)[^=]*+", re.I)


def without_prompts(text: str, mark: str = "") -> str:
    if ">>>" in text:
        text = re.sub(r"(?m)^\.\.\.(?: |$)", mark, text)
    return PROMPT.sub(mark, text)


def as_code(text: str) -> str:
    if text.count("\n") > 2 * MAX_ROWS:
        return text  # too long for code
    typed = {i for i, line in enumerate(text.split("\n")) if PROMPT.match(line)}
    lines, index = without_prompts(text).split("\n"), 0
    while index < len(lines):
        line = lines[index]
        opens = _NAME.fullmatch(line) or TYPE.fullmatch(line)
        if opens or FACTOR.fullmatch(line) or COLUMNS.fullmatch(line):
            index = max(_rewrite(lines, index, typed), index + 1)
        else:
            index += 1
    return "\n".join(lines)


def _rewrite(lines: list[str], start: int, typed: set[int]) -> int:
    """Rewrites the matrix printed at `start` as "name = [...]". Returns the next line's index.

    `typed` holds the lines that had a prompt. A wide matrix is printed in blocks of columns, each
    under a label such as "Columns 1 through 8", and these blocks are joined again.
    """
    name = _NAME.fullmatch(lines[start])
    sizes = [int(size) for size in name.groups()[1:] if size] if name else []
    factor, end, columns = "", start + bool(name), 0
    blocks: list[list[int]] = [[]]
    labels = []
    while end < len(lines) and (end == start or end not in typed):
        line = lines[end]
        if not blocks[0] and (size := TYPE.fullmatch(line)):
            sizes = [int(each) for each in size.groups() if each]
        elif not blocks[0] and (scale := FACTOR.fullmatch(line)):
            factor = f"{scale[1] or scale[2] or '1e' + scale[3]} * "
        elif label := COLUMNS.fullmatch(line):
            if int(label[1]) != columns + 1:
                raise InputError(f"line {end + 1}: the columns before {label[1]} are missing")
            columns = int(label[2] or label[1])
            blocks += [[]] if blocks[0] else []
        elif _ROW.fullmatch(line) and not TYPE.fullmatch(line):
            if name and not sizes and not blocks[0] and line.lstrip()[0] in "[(":
                return end  # an assignment that goes on in the next line
            blocks[-1].append(end)
            end += 1
            continue
        elif line.strip():
            if blocks[-1][-1:] == [end - 1] and re.fullmatch(r"[^=%#]*\s-?[\d.]+\s*", line[:500]):
                raise InputError(f"line {end + 1}: {brief(line)!r} is no row of numbers")
            break
        labels.append(end)
        end += 1
    if not blocks[0]:
        return end
    if len(set(map(len, blocks))) > 1:
        raise InputError(f"line {start + 1}: the blocks of columns below it differ in height")
    rows = [" ".join(lines[i] for i in parts) for parts in zip(*blocks, strict=True)]
    width = len(rows[0].split())
    if sizes[:1] not in ([], [len(rows)]) or {*sizes[1:], columns or width} != {width}:
        raise InputError(f"line {start + 1}: the numbers below it are not as many as it says")
    for index in [*labels, *(i for block in blocks for i in block)]:
        lines[index] = ""
    for index, row in zip(blocks[0], rows, strict=True):
        lines[index] = row
    lines[start] = f"{name[1] if name else 'ans'} = {factor}["
    lines[blocks[0][-1]] = re.split("[%#]", rows[-1])[0] + "]"
    return end
