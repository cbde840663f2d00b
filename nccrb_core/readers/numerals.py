"""The numbers in a line of any text, whatever stands around them."""

import re
from itertools import islice
from typing import NamedTuple

from .cells import UNIT

# What is not in the group "number" is passed over: a letter that only marks a number, as in X10,
# =F2 or N47.3, and then any word, so that the digits of a name such as KA1 do not count.
_GRAMMAR = r"""
    0x[\da-f]++
    |(?P<number>[-+]?+(?:
        \d++\ ?[°d]\ ?\d++(?:{mark}\d++)?+\ ?['′m](?:\ ?\d++(?:{mark}\d++)?+(?:"|''|′′|s))?+
        |\d++:\d\d:\d\d(?:{mark}\d++)?+
        |(?:\d++(?:{mark}\d++|\.(?!\.))?+|\.\d++)(?:[ed][-+]?\d++)?+(?:°|\ ?(?:deg|rad)\b)?+))
    |[^\W\d]++(?=\d++{mark}\d)|[xyz](?=\d)|(?<==)[a-z](?=\d)|\w++"""
_SCANNERS = {
    mark: re.compile(_GRAMMAR.format(mark=marks), re.X | re.I)
    for mark, marks in ((".", r"\."), (",", "[.,]"))
}
_UNIT_AFTER = re.compile(rf" ?(?:{UNIT})(?![\w/])(?<!in)| ?in(?! ?\w)", re.I)


class Numeral(NamedTuple):
    """A number as it is written, but with a decimal point, and its place in the text."""

    text: str
    line: int
    start: int
    end: int


def numerals(text: str, line: int = 0, decimal: str = ".", most: int = 100) -> list[Numeral]:
    """The first `most` numbers of a line. An angle in degrees, minutes and seconds is one."""
    found = (match for match in _SCANNERS[decimal].finditer(text) if match.lastgroup)
    return [Numeral(m[0].replace(",", "."), line, *m.span()) for m in islice(found, most)]


def unit_after(text: str, number: Numeral) -> str:
    match = _UNIT_AFTER.match(text, number.end)
    return match[0] if match else ""


def side_of(text: str, number: Numeral, letters: str) -> str:
    """Which of `letters`, such as N and S, stands right after the number or right before it."""
    after = re.match(rf"[\s,;\"']*([{letters}])(?![A-Za-z])", text[number.end : number.end + 9])
    before = re.search(
        rf"(?<![A-Za-z])([{letters}]) ?$", text[max(number.start - 3, 0) : number.start]
    )
    return match[1] if (match := after or before) else ""
