"""JSON, YAML and TOML as trees. No tag or alias in them can build a Python object."""

import json
import re
import tomllib
from contextlib import suppress

import yaml

from ..errors import InputError
from .cells import PLAIN_NUMBER
from .found import MAX_DEPTH, LimitError, too_deep
from .nodes import Entries, Node, SourceList

MOST_JSON_VALUES = 270_000
MOST_YAML_VALUES = 80_000
MOST_TOML_CHARACTERS = 300_000
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NUMBERS = re.compile(rf"{PLAIN_NUMBER}(?:,?[ \t]++{PLAIN_NUMBER})++")
_ONLY_NUMBERS = re.compile(r"[-+.]?\d[-+\d.,eE;]*+\s[-+\d.,eE;\s]*+(?<!-)")


class GrammarError(InputError):
    """A text that is not valid JSON or YAML. Another reader may still accept it."""


def from_json(text: str) -> Node:
    """Raises `GrammarError` unless it is strict JSON."""
    is_long = text.count(",") + 2 * text.count("{") + text.count("[") > MOST_JSON_VALUES + 70_000
    try:
        # A text that is too long is refused below. Its start is parsed to see if it is too deep.
        tree = json.loads(
            text[:50_000] if is_long else text,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=_mapping,
        )
    except RecursionError:
        raise too_deep() from None
    except json.JSONDecodeError as error:
        if not is_long:
            location = f"line {error.lineno}, column {error.colno}"
            raise GrammarError(f"the JSON breaks at {location}") from None
    if is_long:
        raise LimitError(f"it holds more than {MOST_JSON_VALUES:,} numbers or other values")
    return tree


def _mapping(pairs: list[tuple[str, Node]]) -> dict[str, Node]:
    plain = dict(pairs)
    return plain if len(plain) == len(pairs) else Entries(pairs)


def from_toml(text: str) -> Node:
    """None unless it is TOML."""
    if len(text) > MOST_TOML_CHARACTERS:
        raise LimitError(f"a TOML file may hold at most {MOST_TOML_CHARACTERS:,} characters")
    if re.search(rf"(?m)^[ \t\[]*+(?:[^.=\n\[]*+\.){{{MAX_DEPTH}}}[^\n]*[=\]]", text):
        return None  # tomllib takes quadratic time for keys with many dots
    with suppress(ValueError, RecursionError):
        return from_json(json.dumps(tomllib.loads(text), default=str))
    return None


def from_yaml(text: str) -> Node:
    """The tree, or None if the text has lists in another language's syntax, such as [1 2; 3 4].

    It is built from the parser's events, so that what each alias expands to counts to the limit.
    """
    documents: SourceList = SourceList()
    # Each open collection, with its anchor, the count at its start and whether it is a mapping.
    stack: list[tuple[SourceList, str | None, int, bool]] = [(documents, None, 0, False)]
    anchors: dict[str | None, tuple[Node, int]] = {}
    count = in_brackets = 0
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            node: Node
            count += 1
            if isinstance(event, yaml.ScalarEvent):
                node, anchor, size = event.value, event.anchor, 1 + len(event.value) // 50
                if not event.style and _ONLY_NUMBERS.fullmatch(node):
                    if in_brackets or _line(event.start_mark) != _line(event.end_mark):
                        return None
                    if not _NUMBERS.fullmatch(node):
                        return None
                    node = node.replace(",", " ").split()
                    count, size = count + len(node), len(node)
            elif isinstance(event, yaml.AliasEvent):
                (node, size), anchor = anchors.get(event.anchor, (None, 0)), None
                if not size:
                    raise InputError(f"the alias *{event.anchor} refers to nothing before it")
                count += size
            elif isinstance(event, yaml.CollectionStartEvent):
                if len(stack) > MAX_DEPTH:
                    raise too_deep()
                items = SourceList()
                items.line = _line(event.start_mark)
                in_brackets += bool(event.flow_style)
                stack.append(
                    (items, event.anchor, count, isinstance(event, yaml.MappingStartEvent))
                )
                continue
            elif isinstance(event, yaml.CollectionEndEvent):
                items, anchor, before, is_mapping = stack.pop()
                in_brackets = max(in_brackets - 1, 0)
                node, size = _merged(items) if is_mapping else items, count - before
            elif count > MOST_YAML_VALUES:
                raise _too_many()
            else:
                continue
            if count > MOST_YAML_VALUES:
                raise _too_many()
            anchors[anchor] = node, size
            stack[-1][0].append(node)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "")
        location = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise GrammarError(
            f"the YAML breaks{location}: {problem or 'a forbidden character'}"
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _line(mark: object) -> int:
    return int(getattr(mark, "line", -1)) + 1


def _too_many() -> LimitError:
    return LimitError(f"the YAML holds more than {MOST_YAML_VALUES:,} values, aliases written out")


def _merged(items: list[Node]) -> Entries:
    """A mapping from alternating keys and values, with YAML's merge key "<<" applied."""
    pairs = [
        (k if isinstance(k, str) else "?", v) for k, v in zip(items[::2], items[1::2], strict=True)
    ]
    entries = Entries(pair for pair in pairs if pair[0] != "<<")
    for bases in (value for key, value in pairs if key == "<<"):
        for base in bases if isinstance(bases, list) else [bases]:
            for key, value in base.items() if isinstance(base, dict) else ():
                entries.setdefault(key, value)
    return entries
