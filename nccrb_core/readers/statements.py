"""A program or a configuration as a tree of what it assigns."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from ..errors import InputError
from .arrays import numbers_of
from .console import as_code
from .found import Choices, LimitError, Positions, brief
from .hints import from_comments
from .literals import Literals
from .nodes import Entries, Node, SourceList, Unevaluated, is_container, is_vector
from .tokens import CLOSERS, Source, Token, Tokens
from .tree import read_tree

MOST_STATEMENTS = 20_000
_ASSIGNS = ("=", ":=", "=>")
_IN_PLACE = re.compile(
    r"([\w.]+)\.(?:append|extend|insert|pop|remove|sort|reverse|push\w*|emplace\w*|resize)\(|"
    r"\w+!\(([\w.]+)|del ([\w.]+)\["
)


def read_code(text: str, choices: Choices) -> Positions | None:
    """None if the text holds no list of numbers."""
    program = _Program(Source(as_code(text)))
    source, tree = program.source, program.block(program.source.tokens, is_top=True)
    comments = {source.line(each): source.of(each)[:200] for each in source.comments}
    hints = from_comments([*comments.values(), *program.skipped.values()])
    strays = any(re.search(r"\d", text) for text in program.skipped.values())
    hints = replace(hints, has_stray_numbers=strays)
    if program.literals.has_scaled:
        hints = replace(hints, unit=None, lone_unit=None)  # they may predate the scaling
    if not (found := read_tree(tree, hints, choices)):
        return None
    unused = sorted((comments | program.skipped).items())
    lines = [f"line {line} ({brief(text)})" for line, text in unused if re.search(r"\d", text)]
    return found.with_notes(lines)


class _Program:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.literals = Literals(source, self.block)
        self.skipped: dict[int, str] = {}
        self.count = 0

    def block(self, tokens: Tokens, is_top: bool = False) -> Entries:
        entries, bare = Entries(), SourceList()
        for statement in _statements(tokens, is_top):
            self.count += 1
            if self.count > MOST_STATEMENTS:
                raise LimitError(f"the code has more than {MOST_STATEMENTS:,} statements")
            kinds = [token.kind for token in statement]
            at = next((kinds.index(sign) for sign in (*_ASSIGNS, ":") if sign in kinds), 0)
            if 0 < at < len(statement) - 1:
                self._assign(entries, statement[:at], statement[at + 1 :])
            elif kinds[0] == "name" and len(kinds) > 1 and _is_update(kinds):
                self._mark_changed(entries, self.source.of(statement[0]), statement)
            else:
                self._unassigned(entries, bare, statement, kinds)
        if len(bare) > 1 and all(_is_row(each) for each in bare):
            bare = SourceList([SourceList(r for each in bare for r in _rows(each))])
        for each in bare:
            entries.add("" if len(bare) == 1 else f"list on line {getattr(each, 'line', 0)}", each)
        return entries

    def _unassigned(
        self, entries: Entries, bare: SourceList, statement: list[Token], kinds: list[str]
    ) -> None:
        text = self.source.unevaluated(statement)
        if set(kinds) <= {"number", ","} and "number" in kinds:
            raise InputError(f"line {text.line}: {brief(text)!r} stands outside the brackets")
        if change := _IN_PLACE.match(text):
            return self._mark_changed(entries, next(filter(None, change.groups())), statement)
        if kinds[-1] == "{" and len(kinds) > 1 and kinds[0] == "name":
            if any(token.kind in ("=", ";", ":") for token in statement[-1].items):
                for key, value in self.block(statement[-1].items).items():  # a function's body
                    entries.add(key, value)
            else:  # C++ needs no = before its braces
                self._assign(entries, statement[:-1], statement[-1:])
            return None
        if kinds[0] == "name" and kinds[-1] in CLOSERS and len(kinds) > 1:
            # A word before the brackets, as in "return [...]", names them.
            words = kinds.index(next(kind for kind in kinds if kind != "name"))
            if statement[words].start > statement[words - 1].end and kinds[words] in "[(":
                value = self.literals.sequence(statement[words:])
                if isinstance(value, list) and (is_vector(value) or any(map(is_vector, value))):
                    self.skipped[text.line] = self.source.unevaluated(statement[:words])
                    return entries.add(self.skipped[text.line], value)
        value = self.literals.sequence(statement)
        has_numbers = re.search(r"\d", text) or len(text) > 300
        if is_container(value) and has_numbers and (kinds[0] != "name" or "," not in kinds):
            bare.append(value)
        elif isinstance(value, Unevaluated) and value.holds_numbers:
            entries.add(f"line {text.line}", value)
        else:
            self.skipped[text.line] = text
        return None

    def _assign(self, entries: Entries, target: list[Token], tokens: list[Token]) -> None:
        whole = [*target, *tokens]
        kinds = [token.kind for token in target]
        if ":" in kinds[1:]:  # a type annotation
            target = target[: kinds.index(":", 1)]
        indices: list[Token] = []
        while len(target) > 1 and target[-1].kind in CLOSERS and len(indices) < 5:
            indices.insert(0, target[-1])
            target = target[:-1]
        name = self.source.of(target[-1])
        name = name[1:-1] if target[-1].kind == "string" else name
        declared = len(target) > 1 and target[-2].kind in ("name", ">", "*", "&")
        if len(indices) == 1 and [each.kind for each in indices[0].items] == ["string"]:
            name, indices = f"{name}.{self.source.of(indices[0])[2:-2]}", []
        is_part = len(target) > 2 and target[-2].kind == "." and target[-3].kind in CLOSERS
        if is_part or (indices and not declared):
            return self._mark_changed(entries, self.source.of(target[0]), whole)
        if "," in kinds and not declared:
            return self._assign_several(entries, target, tokens)
        # The only variable that an expression may use is its own target, as in "pos = pos / 1000".
        uses_itself = name in entries and any(
            re.search(rf"(?<![\w.]){re.escape(name)}\b", self.source.of(token))
            for token in tokens[:20]
        )
        if uses_itself and is_container(entries[name]):
            self.literals.known = {name: entries[name]}
        value = self.literals.sequence(tokens)
        self.literals.known = {}
        if isinstance(value, SourceList) and len(whole) > len(tokens) + 1:
            value.caption = self.source.unevaluated(whole[: -len(tokens)])
        if uses_itself and isinstance(value, Unevaluated):
            self._mark_changed(entries, name, whole)
        elif uses_itself:
            entries[name] = value
        else:
            entries.add(name, self._shaped(name, value, indices))
        return None

    def _assign_several(self, entries: Entries, target: list[Token], tokens: list[Token]) -> None:
        names = [self.source.of(token) for token in target if token.kind == "name"]
        values = self.literals.sequence(tokens)
        if not isinstance(values, list) or len(values) != len(names):
            values = [self.source.unevaluated(tokens)] * len(names)
        for name, value in zip(names, values, strict=True):
            entries.add(name, value)

    def _shaped(self, name: str, value: Node, indices: list[Token]) -> Node:
        """Checks a C array against its declared size. C would fill missing entries with zeros."""
        texts = [self.source.of(index)[1:-1].strip() for index in indices]
        sizes = [int(text) if text.isdecimal() and len(text) < 9 else -1 for text in texts]
        if not sizes or not isinstance(value, SourceList) or len(value) < 2:  # {0} is all zeros
            return value
        if len(sizes) == 2 and sizes[1] > 0 and not any(map(is_container, value)):
            fits = len(value) == math.prod(sizes) or (sizes[0] < 0 and len(value) % sizes[1] == 0)
            if fits and is_vector(value):
                return numbers_of(name, value).reshape(sizes)
        else:
            found = [len(value), len(value[0]) if isinstance(value[0], list) else -1]
            if all(size in (-1, length) for size, length in zip(sizes, found, strict=False)):
                return value
        declared = f"{brief(name)}[{']['.join(map(brief, texts))}]"
        raise InputError(f"line {value.line}: the entries of {declared} do not fit its size")

    def _mark_changed(self, entries: Entries, name: str, statement: Tokens) -> None:
        """Marks a variable as unknown: a statement has changed it since its literal was read."""
        unevaluated = self.source.unevaluated(statement)
        unevaluated.replaces_numbers = is_container(entries.get(name)) or getattr(
            entries.get(name), "replaces_numbers", False
        )
        if unevaluated.replaces_numbers or unevaluated.holds_numbers:
            entries[name] = unevaluated
        else:
            self.skipped[unevaluated.line] = unevaluated


def _is_update(kinds: list[str]) -> bool:
    return any(len(kind) > 1 and kind[-1] == "=" and kind[-2] in "+-*/^" for kind in kinds[1:4])


def _is_row(node: Node) -> bool:
    """Whether a value that stands alone on a line is one sensor, or several in parentheses."""
    if isinstance(node, dict):
        return True
    return isinstance(node, SourceList) and (not node or is_vector(node) or node.is_bare)


def _rows(node: Node) -> list[Node]:
    return list(node) if getattr(node, "is_bare", False) else [node]


def _statements(tokens: Tokens, is_top: bool) -> list[list[Token]]:
    """Splits at semicolons, at line breaks, and at a comma before another assignment."""
    found: list[list[Token]] = [[]]
    ahead = [token for token in tokens if token.kind != "\n"]
    starts = {
        comma.start
        for comma, key, sign in zip(ahead, ahead[1:], ahead[2:], strict=False)
        if comma.kind == "," and (sign.kind in ("=", ":", "=>") or key.kind == ".")
    }
    assigns = False
    for token, following in pairwise([*tokens, Token("", 0, 0)]):
        last = found[-1][-1].kind if found[-1] else ""
        if token.kind == "\n":
            opens = following.kind in ("\n", *CLOSERS)
            if last in _ASSIGNS or (last in (":", ",") and opens):
                continue
        assigns = assigns or token.kind in (*_ASSIGNS, ":")
        is_last = not is_top and bool(ahead) and token is ahead[-1]
        parts = token.kind == "," and (is_last or (assigns and token.start in starts))
        if token.kind in (";", "\n") or parts:
            found.append([])
            assigns = False
        else:
            found[-1].append(token)
    return [statement for statement in found if statement]
