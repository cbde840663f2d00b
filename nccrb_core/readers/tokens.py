"""Source code as tokens in nested brackets: one lexer for MATLAB, Python, C, Julia and libconfig.

Python's own parser would cover only one of them, and takes over a second for the largest file.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from .found import MAX_DEPTH, LimitError, too_deep
from .nodes import Unevaluated

MOST_TOKENS = 100_000
CLOSERS = {"[": "]", "(": ")", "{": "}"}
_ITEM = re.compile(r"(?:.?\n)?\w\)", re.S)  # "1) Roof" in a title
_PYTHON = re.compile(r"\b(?:np|numpy|torch|pd)\.\w|^(?:import|from|def) \w", re.M | re.I)
_PYTHON_ONLY = r"""(?P<comment>\#[^\n]*+|\"{3}[\s\S]*?(?:\"{3}|\Z)|'{3}[\s\S]*?(?:'{3}|\Z))
    |(?P<string>"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')"""
_OTHERS = r"""(?P<comment>%\{[ \t]*+\n[\s\S]*?(?:%\}|\Z)|\#=(?!=)(?:(?!\#=)[\s\S])*?=\#
        |/\*[\s\S]*?(?:\*/|\Z)|(?:[\#%]|//)[^\n]*+|\"{3}[\s\S]*?(?:\"{3}|\Z))
    |(?P<string>"(?:[^"\\\n]|\\.|""){0,1000}+"|(?<![\w)\]}.'])'(?:[^'\n]|''){0,1000}+')"""
_GRAMMAR = r"""[^\S\n]*+(?:
     (?P<number>(?:(?<![\w)\]}}.'])[-+−–])?+(?:\d[\d_]*+(?:\.(?!\.\.)\d*+)?+|\.\d++)
        (?:[edf][-+−–]?\d++)?+[flu]{{0,2}}+(?!\w|\.\d))
    |(?P<separator>[,;\n])|(?P<open>[\[({{])|(?P<close>[\])}}])
    |{dialect}
    |(?P<continuation>\\[ \t]*+\n|\.\.\.[^\n\d\[\],;%\#]{{0,200}}+(?:[%\#][^\n]*+)?\n)
    |(?P<name>\w++(?:(?:\.|::|->)\w++)*+)
    |(?P<operator>\.\.\.|\.?[-+*/^]=|\.[*/^']|\*\*|[=!<>~]=|=>|:=|\S)|\Z)"""
_LEXERS = {
    is_python: re.compile(_GRAMMAR.format(dialect=dialect), re.X | re.I)
    for is_python, dialect in ((True, _PYTHON_ONLY), (False, _OTHERS))
}


@dataclass(slots=True)
class Token:
    """A span of the source text.

    `kind` is "number", "name", "string" or "comment", or else the separator, operator or opening
    bracket itself. A bracket's token spans to its closing one, and `items` holds what is inside.
    """

    kind: str
    start: int
    end: int
    items: Sequence["Token"] = ()


Tokens = Sequence[Token]


class Source:
    def __init__(self, text: str) -> None:
        if text.count("\n") > MOST_TOKENS:
            raise _too_long()
        self.text = text
        self.is_python = bool(_PYTHON.search(text)) and not re.search(r"(?m)^% ", text)
        self.comments: list[Token] = []
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self.tokens = self._lexed()

    def line(self, token: Token) -> int:
        return bisect_right(self._line_starts, token.start)

    def of(self, token: Token) -> str:
        return self.text[token.start : token.end]

    def unevaluated(self, tokens: Tokens) -> Unevaluated:
        start = tokens[0].start
        return Unevaluated.at(
            self.text[start : min(tokens[-1].end, start + 400)], self.line(tokens[0])
        )

    def _lexed(self) -> list[Token]:
        items: list[Token] = []
        outer: list[list[Token]] = []
        for count, match in enumerate(_LEXERS[self.is_python].finditer(self.text)):
            if count > MOST_TOKENS:
                raise _too_long()
            if not (kind := match.lastgroup):
                break
            start, end = match.span(kind)
            if kind in ("separator", "operator", "open"):
                items.append(Token(match[kind], start, end))
                if kind == "open":
                    if len(outer) >= MAX_DEPTH:
                        raise too_deep()
                    outer.append(items)
                    items = []
                    outer[-1][-1].items = items
            elif (
                kind == "close"
                and not outer
                and _ITEM.fullmatch(self.text[max(start - 3, 0) : end])
            ):
                items.append(Token(")", start, end))
            elif kind == "close":
                if not outer or CLOSERS[outer[-1][-1].kind] != match[kind]:
                    line = self.line(Token(kind, start, end))
                    raise InputError(f"line {line}: {match[kind]!r} closes no bracket of its kind")
                items = outer.pop()
                items[-1].end = end
            elif kind == "comment":
                self.comments.append(Token(kind, start, end))
            elif kind != "continuation":
                items.append(Token(kind, start, end))
            elif items and items[-1].kind == "\n" and match[kind].startswith("."):
                items.append(Token("...", start, start + 3))  # NumPy's mark for rows left out
        if outer:
            bracket = outer[-1][-1]
            raise InputError(f"line {self.line(bracket)}: {bracket.kind!r} is never closed")
        return items


def _too_long() -> LimitError:
    return LimitError(f"the code has more than {MOST_TOKENS:,} words and signs: use a plain table")


def split(tokens: Tokens, separators: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
