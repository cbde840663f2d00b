"""The tree that structured files and source code are read into.

A node is a dict, a list, a NumPy array, None, or text. Numbers stay text until they are used, so
that a name such as 007 keeps its zeros.
"""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..checks import Array
from .cells import PLAIN_NUMBER, UNIT
from .found import MAX_NUMBERS, LimitError

Node = Any
_NUMERAL = re.compile(rf"(?:{PLAIN_NUMBER}|[+-]?\d++,\d++)(?: ?(?:{UNIT}|°|deg|rad))?", re.I)
_LISTED_NUMBER = re.compile(r"[\[{][\s\[({]*+[-+]?\.?\d[^\[\]{}:]*?[,;\s]|\(\s*+\(\s*+[-+]?\.?\d")


class SourceList(list[Node]):
    """A list, with how it was written in the source text."""

    line = 0
    per_line = 0  # the entries on each line, if a flat list runs over several equal lines
    is_python = False  # if so, "* 2" repeats the list and does not scale it
    is_bare = False  # several lists in a row, with no brackets around them all
    caption = ""  # all the words before it in a printout, of which its key is only the last


class Computed(np.ndarray[Any, Any]):
    """An array that code scaled, transposed or reshaped. `factors` has each factor in words."""

    factors: tuple[str, ...] = ()
    is_transposed = False

    @classmethod
    def of(cls, values: Array, origin: Node, *factors: str) -> "Computed":
        computed = values.view(cls)
        computed.factors = (*factors_in(origin), *factors)
        computed.is_transposed = getattr(origin, "is_transposed", False)
        return computed


class Unevaluated(str):
    """The text of an expression whose value could be found only by running it."""

    line = 0
    replaces_numbers = False  # it changes a variable that held an array

    @classmethod
    def at(cls, text: str, line: int) -> "Unevaluated":
        unevaluated = cls(text[:400])
        unevaluated.line = line
        return unevaluated

    @property
    def holds_numbers(self) -> bool:
        return self.replaces_numbers or bool(_LISTED_NUMBER.search(self))


class Entries(dict[str, Node]):
    """A mapping that keeps every value of a repeated key, under "key #2", "key #3" and so on."""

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


def factors_in(node: Node) -> tuple[str, ...]:
    if isinstance(node, dict | list):
        parts = node.values() if isinstance(node, dict) else node
        return tuple(f for part in parts if not isinstance(part, str) for f in factors_in(part))
    return node.factors if isinstance(node, Computed) else ()


def is_numeral(node: Node) -> bool:
    return isinstance(node, str) and _NUMERAL.fullmatch(node) is not None


def is_container(node: Node) -> bool:
    return isinstance(node, list | dict | np.ndarray)


def is_vector(node: Node) -> bool:
    """Whether a node is a flat list or a column of numbers. Some entries may be damaged."""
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
    if size_of(vector) > MAX_NUMBERS:
        raise LimitError(f"a list has more than {MAX_NUMBERS:,} entries")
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
