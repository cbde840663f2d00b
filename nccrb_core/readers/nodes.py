"""The tree that structured files and source code are read into.

A node is a dict, a list, a NumPy array, None, or text. Numbers stay text until they are used, so
that a name such as 007 keeps its zeros.
"""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .cells import PLAIN_NUMBER, UNIT
from .found import MAX_ROWS, LimitError

Node = Any
_NUMERAL = re.compile(rf"(?:{PLAIN_NUMBER}|[+-]?\d++,\d++)(?: ?(?:{UNIT}|°|deg|rad))?", re.I)
_LISTED_NUMBER = re.compile(r"[\[{][\s\[({]*+[-+]?\.?\d[^\[\]{}:]*?[,;\s]|\(\s*+\(\s*+[-+]?\.?\d")


class Listed(list[Node]):
    """A list that knows its line. A flat one may run over lines of `per_line` entries each."""

    line = 0
    per_line = 0
    is_python = False  # where * repeats it
    is_bare = False  # lists in a row, with no brackets around them all


class Unread(str):
    """Code that only running it would give a value."""

    line = 0
    replaces_numbers = False

    @classmethod
    def at(cls, text: str, line: int) -> "Unread":
        unread = cls(text[:400])
        unread.line = line
        return unread

    @property
    def holds_numbers(self) -> bool:
        return self.replaces_numbers or bool(_LISTED_NUMBER.search(self))


class Entries(dict[str, Node]):
    """A mapping that loses nothing where a key comes again."""

    def __init__(self, pairs: Iterable[tuple[str, Node]] = ()) -> None:
        super().__init__()
        for key, value in pairs:
            self.add(key, value)

    def add(self, key: str, value: Node) -> None:
        if key in self:
            seen = vars(self).setdefault("repeats", {})
            seen[key] = seen.get(key, 1) + 1
            key = f"{key} #{seen[key]}"
        self[key] = value


def is_numeral(node: Node) -> bool:
    return isinstance(node, str) and _NUMERAL.fullmatch(node) is not None


def is_container(node: Node) -> bool:
    return isinstance(node, list | dict | np.ndarray)


def is_vector(node: Node) -> bool:
    """Of numbers, though some may be damaged."""
    if isinstance(node, np.ndarray):
        return node.dtype.kind in "iufc" and node.size == max(node.shape, default=0) > 0
    if not isinstance(node, list):
        return False
    head = node[:20]
    if head and all(isinstance(row, list) and len(row) == 1 for row in head):
        head = [row[0] for row in head]
    return not any(map(is_container, head)) and any(map(is_numeral, head))


def texts_of(vector: Node) -> list[str]:
    """The entries of a flat list, a column or an array."""
    if size_of(vector) > 4 * MAX_ROWS:
        raise LimitError(f"a list has more than {4 * MAX_ROWS:,} entries")
    if isinstance(vector, np.ndarray):
        return list(map(str, vector.ravel().tolist()))
    flat = (each[0] if isinstance(each, list) and len(each) == 1 else each for each in vector)
    return [text_of(each) for each in flat]


def text_of(node: Node) -> str:
    if isinstance(node, str):
        return node
    if isinstance(node, np.ndarray) and node.size == 1:
        return str(node.item())
    return "" if node is None else "[…]" if is_container(node) else str(node)


def size_of(vector: Node) -> int:
    return int(vector.size) if isinstance(vector, np.ndarray) else len(vector)
