"""The value of a literal in MATLAB, Python, NumPy, C, Julia or libconfig. Nothing is run."""

import json
import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..errors import InputError
from .arrays import numbers_of
from .nodes import Computed, Entries, Node, SourceList, is_container, is_numeral
from .tokens import CLOSERS, Source, Token, Tokens, split

_OPERANDS = {"number", "name", "string", *CLOSERS}
_TIMES, _OVER = ("*", ".*"), ("/", "./")
# Calls and typed brackets that leave their numbers as they are.
_WRAPPER = re.compile(
    r"(?:as|asany|nd)?array|matrix|mat|(?:as_)?tensor|list|tuple|double|single|u?int\d*|float\d*"
    r"|collect|dataframe|series|vstack|row_stack|stack|vcat|vertcat|sa"
)
_POINT = re.compile(r"(?:point|s?vec|s?vector|pos|position|coord|float)[23]?[dfi]?(?:_t)?")
_COLUMN_STACKS = {"c_", "column_stack", "hcat"}
_IGNORED_KEYWORDS = {"dtype", "copy", "order", "device", "ndmin", "requires_grad"}


class Literals:
    """Evaluates the literals of one source text.

    Attributes:
        block: reads the statements between a pair of braces.
        known: the values of the variables that the present expression may use.
        has_scaled: whether any array was scaled by a factor.
    """

    def __init__(self, source: Source, block: Callable[[Tokens], Node]) -> None:
        self.source, self.block = source, block
        self.known: dict[str, Node] = {}
        self.has_scaled = False

    def sequence(self, tokens: Tokens) -> Node:
        """A value, or several without brackets around them."""
        kinds = {token.kind for token in tokens}
        if len(tokens) > 1 and ("," in kinds or kinds in ({"number"}, {"("}, {"["})):
            found = self._bracket(Token("(", tokens[0].start, tokens[-1].end, tokens))
            if isinstance(found, SourceList):
                found.is_bare = all(map(is_container, found))
            return found
        return self.value(tokens)

    def value(self, tokens: Tokens) -> Node:
        first, kinds = tokens[0], [token.kind for token in tokens[:3]]
        if len(tokens) == 1:
            return self._single(first)
        if len(tokens) > 12:
            return self.source.unevaluated(tokens)
        if len(tokens) == 2 and kinds[0] in ("-", "+", "−") and kinds[1] == "number":
            return kinds[0].replace("−", "-") + self._single(tokens[1])
        try:
            found = self._compound(tokens, kinds)
        except (ValueError, OverflowError):  # an operand is not a plain array
            found = None
        return self.source.unevaluated(tokens) if found is None else found

    def _single(self, token: Token) -> Node:
        if token.kind in CLOSERS:
            return self._bracket(token)
        text = self.source.of(token)
        if token.kind == "number":
            if (
                text[-1].isdigit()
                and text.isascii()
                and "_" not in text
                and "f" not in text.lower()
            ):
                return text
            plain = text.lower().rstrip("flu").replace("_", "").replace("f", "e")
            return plain.replace("−", "-").replace("–", "-")
        if token.kind == "string":
            return _unquoted(text)
        return self.known[text] if text in self.known else self.source.unevaluated([token])

    def _compound(self, tokens: Tokens, kinds: list[str]) -> Node:
        """A scaled or transposed array, or a call that wraps one. None for anything else."""
        last = [self.source.of(t).lower() if t.kind == "name" else t.kind for t in tokens[-3:]]
        if last[-1] == "number" and last[-2] in _TIMES + _OVER and len(tokens) > 2:
            return self._scaled(tokens[:-2], tokens[-1], divide=last[-2] in _OVER)
        if kinds[0] == "number" and kinds[1] in _TIMES and len(tokens) > 2:
            return self._scaled(tokens[2:], tokens[0], divide=False)
        if last[-1] in ("'", ".'"):
            return self._transposed(self.value(tokens[:-1]))
        if last[-2:] == [".", "t"] and len(tokens) > 2:
            return self._transposed(self.value(tokens[:-2]))
        if len(tokens) > 3 and last[0] == "." and last[2] == "(":
            return self._method(self.value(tokens[:-3]), last[1], tokens[-1])
        if len(tokens) == 2 and kinds[0] == "name" and kinds[1] in CLOSERS:
            return self._call(self.source.of(tokens[0]).lower().split(".")[-1], tokens[1])
        return None

    def _scaled(self, tokens: Tokens, number: Token, divide: bool) -> Node:
        """An array times or over a number, as in "[...] / 1000" or MATLAB's "1.0e+03 * [...]"."""
        node, text = self.value(tokens), self._single(number)
        factor = float(text.lower().replace("d", "e"))
        repeats = getattr(node, "is_python", False) and not divide and text.isdigit()
        if not isinstance(node, list | np.ndarray) or repeats or not factor:
            return None
        with np.errstate(all="ignore"):
            values = numbers_of("", node) / factor if divide else numbers_of("", node) * factor
        self.has_scaled = True
        how = f"{'/' if divide else '×'} {text} on line {self.source.line(number)}"
        return Computed.of(values, node, how)

    def _transposed(self, node: Node) -> Node:
        if not isinstance(node, list | np.ndarray):
            return None
        transposed = Computed.of(numbers_of("", node).T, node)
        transposed.is_transposed = not transposed.is_transposed
        return transposed

    def _method(self, node: Node, name: str, arguments: Token) -> Node:
        inside = self.source.of(arguments).strip("() ")
        if name in ("tolist", "copy") or (name == "astype" and re.search("float|double", inside)):
            return node if is_container(node) else None
        if name == "transpose" and not inside:
            return self._transposed(node)
        if name == "reshape" and re.fullmatch(r"-?\d+, *-?\d+", inside) and isinstance(node, list):
            shape = [int(size) for size in inside.split(",")]
            return Computed.of(numbers_of("", node).reshape(shape), node)
        return None

    def _call(self, name: str, bracket: Token) -> Node:
        parts = split([t for t in bracket.items if t.kind != "\n"], ",")
        named = [part for part in parts if len(part) > 2 and part[1].kind == "="]
        plain = [part for part in parts if part and (len(part) < 3 or part[1].kind != "=")]
        keywords = Entries((self.source.of(part[0]), self.value(part[2:])) for part in named)
        if bracket.kind != "(" or (_POINT.fullmatch(name) and len(plain) > 1 and not named):
            if name in _COLUMN_STACKS:
                return self._transposed(self._bracket(bracket))
            is_typed = _WRAPPER.fullmatch(name) or _POINT.fullmatch(name)
            return self._bracket(bracket) if is_typed else None
        if name == "struct" and plain:
            values = [self.value(part) for part in plain]
            return Entries(zip(map(str, values[::2]), values[1::2], strict=True))
        if not plain:
            return keywords or None
        # A second argument may be the type, as in np.array([...], float).
        typed = len(plain) == 2 and re.search(
            "float|double", self.source.unevaluated(plain[1]), re.I
        )
        is_whole = re.search(r"\bu?int", f"{name} {keywords.get('dtype', '')}".lower())
        rounds = is_whole and "." in self.source.of(bracket).partition("dtype")[0]
        if (len(plain) > 1 and not typed) or rounds:
            return None
        others = Entries((k, v) for k, v in keywords.items() if k.lower() not in _IGNORED_KEYWORDS)
        if name in _COLUMN_STACKS | {"transpose", "permutedims"} and not others:
            return self._transposed(self.value(plain[0]))
        if not _WRAPPER.fullmatch(name) or (others and name != "dataframe"):
            return None
        node = self.value(plain[0])
        if isinstance(node, SourceList):
            node.is_python = False
        return Entries([("data", node), *others.items()]) if others else node

    def _bracket(self, bracket: Token) -> Node:
        kinds = {token.kind for token in bracket.items}
        if bracket.kind == "{" and kinds & {"=", ":", "=>"}:
            return self.block(bracket.items)
        if bracket.kind == "(" and "=" in kinds:
            return self._call("", bracket)
        if "," in kinds and kinds & {"*", "/", "+", "-", "."} and ";" not in kinds:
            lines = [[token for token in bracket.items if token.kind != "\n"]]
        else:
            lines = split(bracket.items, ";\n")
        lines = [line for line in lines if line]
        rows = [self._row(line) for line in lines]
        # Commas at the ends of lines continue one list. Without them, each line is a row.
        continued = ";" not in kinds and all(
            above[-1].kind == "," or below[0].kind == "," for above, below in pairwise(lines)
        )
        found = SourceList()
        if continued or _are_nested(rows):
            found += [cell for row in rows for cell in row]
            if len(rows) > 1 and len(set(map(len, rows))) == 1:
                found.per_line = len(rows[0])
            if bracket.kind == "(" and len(found) == 1 and not kinds & {",", "{"}:
                # (5) may mean 5 or, as in accounts, −5. So it is not evaluated.
                return self.source.unevaluated([bracket]) if is_numeral(found[0]) else found[0]
        else:
            found += rows
        found.line = self.source.line(bracket)
        found.is_python = continued and ("," in kinds or len(found) == 1)
        return found

    def _row(self, tokens: list[Token]) -> SourceList:
        row = SourceList()
        row.line = self.source.line(tokens[0])
        parts = split(tokens, ",")
        for index, part in enumerate(parts):
            if len(part) == 1:
                row.append(self._single(part[0]))
            elif part and all(token.kind == "number" for token in part):
                row += map(self._single, part)
            elif part:
                row += [self.value(cell) for cell in _cells(part)]
            elif 0 < index < len(parts) - 1:
                row.append("")
        filled = sum(map(bool, parts))
        if filled > 1 and len(row) > len(parts) - (not parts[-1]) and all(map(is_numeral, row)):
            raise InputError(
                f"line {row.line}: {self.source.unevaluated(tokens)[:40]!r} mixes commas and "
                "spaces between its numbers: write decimals with a point, and use one separator"
            )
        return row


def _are_nested(rows: list[SourceList]) -> bool:
    """Whether the cells are rows themselves, as NumPy prints them."""
    nested = [is_container(cell) for row in rows for cell in row]
    return all(nested) or (any(nested) and len(nested) == len(rows))


def _cells(tokens: list[Token]) -> list[list[Token]]:
    """A space separates operands, as in MATLAB: [1 -2] has two cells, and [1 - 2] has one."""
    cells = [[tokens[0]]]
    for before, token in pairwise(tokens):
        ends = before.kind in _OPERANDS or before.kind == "'"
        adjacent = before.kind in CLOSERS and token.kind == before.kind
        if ends and token.kind in _OPERANDS and (token.start > before.end or adjacent):
            cells.append([])
        cells[-1].append(token)
    return cells


def _unquoted(text: str) -> str:
    if text[0] == '"' and "\\" in text:
        try:
            return str(json.loads(text, strict=False))
        except ValueError:
            pass
    return text[1:-1].replace(text[0] * 2, text[0])
