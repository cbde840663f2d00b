"""Walks a tree, and sorts its numbers into arrays that may be the sensors, and settings."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial

import numpy as np

from . import cells, mimo
from . import headings as h
from .arrays import read_array
from .found import (
    MAX_DEPTH,
    MAX_ROWS,
    Choices,
    LimitError,
    Positions,
    too_deep,
    too_long_list,
)
from .hints import Hints, speaks_of_angles
from .nodes import Node, Unevaluated, is_container, is_numeral, is_vector, size_of, text_of
from .records import as_heading, read_columns, read_points, read_records

MOST_SETTINGS = 10_000
MOST_FIELDS = 100
_DIGITS = re.compile(r"\d+")
_SINGLE_SENSORS = h.SENSOR_NOUNS | {"tx", "rx", "transmitter", "receiver"}
_ARITHMETIC = re.compile(r"[\w)\]] ?\.?[-+*/^@]=? ?[\w.(\[]")


class Rank(IntEnum):
    """How strongly an array's name suggests that it holds the sensors' positions."""

    SETTING = 0
    UNKNOWN = 1
    SENSORS = 2


@dataclass(eq=False)
class Candidate:
    """Numbers in a tree that may be the sensors' positions.

    Attributes:
        path: the keys that lead to it, as shown to the user.
        name: the key that best describes it.
        rank: what that name suggests.
        is_table: False for a single flat list or a single point.
        hints: what its surroundings say about it.
        read: reads it. Only the chosen candidates are read in full.
        array: its node, if it is one plain array.
        nodes: the nodes that it is made of, if it is more than one array.
        is_sure: False if the user must confirm it, even where it is the only one.
        parts: the candidates that it joins, such as a radar's transmitters and receivers.
    """

    path: str
    name: str
    rank: Rank
    is_table: bool
    hints: Hints
    read: Callable[[Hints, Choices], Positions]
    array: Node = None
    nodes: Node = None
    is_sure: bool = True
    parts: list["Candidate"] = field(default_factory=list)

    @property
    def caption(self) -> str:
        """The words before it, where they are more than its name."""
        return str(getattr(self.array, "caption", ""))


def rank_of(name: str) -> Rank:
    counts = re.match(r"n(?:_|[A-Z]|mic|sens)", name)
    if h.mentions(name, h.SETTINGS - {"channel"}) or counts:
        is_position = h.mentions(name, h.POSITION_WORDS) and h.mentions(name, h.SENSORS)
        return Rank.UNKNOWN if is_position else Rank.SETTING
    if h.mentions(name, h.POSITION_WORDS | h.SENSORS | {"x"}) or h.role_of(name):
        return Rank.UNKNOWN if h.mentions(name, h.OTHER_OBJECTS) else Rank.SENSORS
    return Rank.SETTING if h.mentions(name, {"channel"}) else Rank.UNKNOWN


def _joined(path: str, key: str) -> str:
    return f"{path[-200:]}.{key}" if path and key else path or key


@dataclass
class CandidateSearch:
    """Collects the candidates in a tree, the paths of its settings, and unevaluated positions."""

    candidates: list[Candidate] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    computed: list[tuple[str, Unevaluated]] = field(default_factory=list)
    visited: int = 0

    def _count_visits(self, count: int) -> None:
        self.visited += count
        if self.visited > MOST_SETTINGS:
            raise LimitError(f"it holds more than {MOST_SETTINGS:,} settings beside its arrays")

    def walk(self, node: Node, path: str, name: str, hints: Hints, depth: int = 0) -> None:
        self._count_visits(1)
        if depth > MAX_DEPTH:
            raise too_deep()
        if isinstance(node, np.ndarray) and node.dtype.names:
            node = {key: node[key].ravel() for key in node.dtype.names}
        if isinstance(node, dict):
            self._mapping(node, path, name, hints.within(node), depth)
        elif isinstance(node, np.ndarray):
            if node.size > 1 and node.dtype.kind not in "SU":
                self._array(node, path, name, hints)
            elif node.dtype.kind not in "SU":
                self.settings.append(path)
        elif isinstance(node, list):
            self._list(node, path, name, hints, depth)
        elif isinstance(node, Unevaluated) and (
            node.holds_numbers or (rank_of(name) == Rank.SENSORS and _ARITHMETIC.search(node))
        ):
            self._array(node, path, name, hints)
        elif isinstance(node, str) and re.search(r"\d", node):
            self.settings += [path] * (not h.mentions(name, {"unit"}))
            if isinstance(node, Unevaluated) and rank_of(name) == Rank.SENSORS:
                self.computed.append((path, node))

    def _array(self, node: Node, path: str, name: str, hints: Hints) -> None:
        is_table = not isinstance(node, Unevaluated) and not is_vector(node)
        rank = rank_of(name)
        if isinstance(node, np.ndarray) and (node.squeeze().ndim > 2 or min(node.shape) > 8):
            rank = rank if rank == Rank.SENSORS else Rank.SETTING
        read = partial(read_array, path, node)
        self._add(Candidate(path, name, rank, is_table, hints, read, node))

    def _add(self, candidate: Candidate) -> None:
        if speaks_of_angles(candidate.name):
            candidate.hints = replace(candidate.hints, angular=True)
        self.candidates.append(candidate)

    def _list(self, node: list[Node], path: str, name: str, hints: Hints, depth: int) -> None:
        head = node[:20]
        if any(isinstance(each, dict) for each in head):
            if self._records(node, [], path, name, hints):
                return None
        elif is_vector(node) or any(map(is_vector, head)):
            return self._array(node, path, name, hints)
        elif not any(map(is_container, head)):
            computed = any(
                isinstance(each, Unevaluated) and _ARITHMETIC.search(each) for each in head
            )
            return self._array(node, path, name, hints) if computed else None
        elif len(node) == 1:
            return self.walk(node[0], path, name, hints, depth + 1)
        for index, each in enumerate(node):
            self.walk(each, f"{path}[{index}]", name, hints, depth + 1)
        return None

    def _mapping(
        self, node: dict[str, Node], path: str, name: str, hints: Hints, depth: int
    ) -> None:
        rest = dict(node)
        if len(node) < 1000:
            self._count_visits(len(node) // 2)
            self._columns(rest, path, name, hints)
        self._named_points(rest, path, name, hints)
        for key, value in rest.items():
            # A generic key keeps its parent's name: mics.data is "mics", but mics.gain is "gain".
            own = name if key.lower() in ("data", "values", "value", "") else key
            self.walk(value, _joined(path, key), own, hints, depth + 1)

    def _columns(self, rest: dict[str, Node], path: str, name: str, hints: Hints) -> None:
        """Moves entries that are one coordinate each (mic_x, mic_y) from `rest` to a candidate."""
        groups: dict[tuple[frozenset[str], str], list[str]] = defaultdict(list)
        axis_words = h.AXIS_WORDS | h.OTHER_HEIGHTS
        for key, value in rest.items():
            parts = h.words(as_heading(key))
            is_axis = parts & axis_words and (
                is_vector(value)
                or isinstance(value, str)
                or _is_indexed(value)
                or _is_scalar(value)
            )
            if is_axis and (is_vector(value) or not parts & {"n", "e", "h", "u"}):
                own = parts - axis_words - h.DEGREES - h.RADIANS - h.POSITION_WORDS
                stem = frozenset(word for word in own if not cells.unit_named(word))
                groups[stem, re.sub(r"\D", "", key)].append(key)
        for (stem, _), keys in groups.items():
            kind, axes = h.frame_of([as_heading(key) for key in keys])
            # Beside x and y, an elevation or a depth is a coordinate only if each sensor has one.
            if len(axes) == 3 and not _is_height(keys[axes[2][0]], keys[axes[0][0]], rest, kind):
                axes = axes[:2]
            keys = [keys[i] for each in axes for i in each]
            if len(axes) < 2 or all(isinstance(rest[key], Unevaluated) for key in keys):
                continue
            columns = {key: rest.pop(key) for key in keys}
            own_name = " ".join(sorted(stem)) or name
            is_table = any(is_container(c) and size_of(c) > 1 for c in columns.values())
            rank = rank_of(own_name)
            if rank == Rank.UNKNOWN and is_table and not h.mentions(own_name, h.OTHER_OBJECTS):
                rank = Rank.SENSORS
            if kind == "directions":
                rank, is_table = min(rank, Rank.UNKNOWN), False
            label = ", ".join(_joined(path, key) for key in keys)
            read = partial(read_columns, path, columns)
            self._add(Candidate(label, own_name, rank, is_table, hints, read, nodes=columns))

    def _named_points(self, rest: dict[str, Node], path: str, name: str, hints: Hints) -> None:
        """Moves entries that are one sensor each (mic1, mic2) from `rest` to a candidate."""
        points = {
            key: value
            for key, value in rest.items()
            if isinstance(value, dict) or (isinstance(value, list | Unevaluated) and len(value) > 1)
        }
        groups = _sensor_key_groups(list(points), name, is_all=len(points) == len(rest))
        for stem, keys in groups.items():
            values = [points[key] for key in keys]
            label, own = _joined(path, stem), stem.rstrip("…") or name
            if len(keys) < 2:
                continue
            if all(isinstance(value, dict) for value in values):
                taken = self._records(values, keys, label, own, hints)
            elif taken := _are_points(values):
                rank = rank_of(own)
                # A sensor that has words for its place is read too, and so refused, not dropped.
                worded = [
                    key for key in rest if key not in points and _is_like(key, stem, rest[key])
                ]
                read = partial(
                    read_points, label, values + [rest[k] for k in worded], keys + worded
                )
                # Two or three short lists could also be the x, y and z of a small array.
                is_sure = (
                    len(keys) > 3
                    or h.mentions(own, h.SENSOR_NOUNS | h.POSITION_WORDS)
                    or own == "radar"
                )
                self._add(Candidate(label, own, rank, True, hints, read, None, values, is_sure))
            for key in keys if taken else ():
                del rest[key]

    def _records(
        self, records: list[Node], keys: list[str], path: str, name: str, hints: Hints
    ) -> bool:
        """Adds candidates if each record describes one sensor, and returns whether that is so."""
        if len(records) > MAX_ROWS:
            raise too_long_list(path)
        fields = _fields(records)
        if fields is None:
            return False
        scalars = {key: c for key, c in fields.items() if not any(map(is_container, c))}
        vectors = {key: c for key, c in fields.items() if key not in scalars}
        points = {k: c for k, c in vectors.items() if _are_points(c) and rank_of(k) != Rank.SETTING}
        has_axes = bool(h.frame_of([*map(as_heading, scalars)]).axes)
        if any(h.words(key) & {"x", "y"} for key in points) or not (has_axes or points):
            return False
        if any(rank_of(key) == Rank.SENSORS for key in vectors.keys() - points.keys()):
            return False  # each record holds a whole array
        self._count_visits(len(fields))
        columns = {key: list(map(text_of, column)) for key, column in scalars.items()}
        columns = ({"name": keys} if keys else {}) | columns
        hints = hints.within({key: column[0] for key, column in scalars.items() if "type" in key})
        for key in ([""] if has_axes else []) + list(points):
            rank = rank_of(name)
            if rank == Rank.UNKNOWN and not h.mentions(name, h.OTHER_OBJECTS):
                rank = rank_of(key) if key else Rank.SENSORS
            # ODAS gives each microphone's mean position as mu, in metres.
            own = replace(hints, unit=hints.unit or "m") if key.lower() == "mu" else hints
            label, others = _joined(path, key), [k for k in vectors if k not in points]
            read = partial(read_records, label, columns, points.get(key), others)
            nodes = points.get(key, [])
            is_table = len(records) > 1 or rank_of(name) == Rank.SENSORS
            self._add(
                Candidate(label, f"{name} {key}".strip(), rank, is_table, own, read, None, nodes)
            )
        return True


def _sensor_key_groups(keys: list[str], name: str, is_all: bool) -> dict[str, list[str]]:
    """Groups the keys that may each name one sensor, by their common stem.

    Keys that differ only by a number form a group. If the mapping as a whole seems to list sensors,
    all its keys form one group, with the stem "".
    """
    stems: dict[str, list[str]] = defaultdict(list)
    repeated = {key.partition(" #")[0] for key in keys if " #" in key}
    for key in keys:
        first = key.partition(" #")[0].replace("/2", "")  # λ/2 is a unit, and no number
        stem = _DIGITS.sub("", first[:100])
        is_one = _DIGITS.search(first) or (first in repeated and h.words(stem) <= _SINGLE_SENSORS)
        stems["" if not is_one else "radar" if mimo.ROLE.match(stem) else f"{stem}…"].append(key)
    plain = stems.pop("", [])
    holds_sensors = h.mentions(name, h.SENSOR_NOUNS)
    other_words = h.OTHER_OBJECTS | h.SETTINGS | h.POSITION_WORDS
    other_words -= {"centre", "center", "reference", "channel"} if holds_sensors else set()
    is_whole = (holds_sensors or (is_all and not (plain and stems))) and not (
        any(h.mentions(key, other_words) for key in [*plain[:50], *list(stems)[:50]])
        or any(rank_of(key) == Rank.SENSORS or " #" in key for key in plain[:50])
    )
    is_one_group = len(stems) == 1 and not plain and not holds_sensors
    return {"": keys} if is_whole and not is_one_group else stems


def _is_like(key: str, stem: str, value: Node) -> bool:
    """Whether an entry is numbered like the sensors of this stem, and is not switched off."""
    is_on = isinstance(value, str) and value.lower() not in (
        "",
        "~",
        "null",
        "none",
        "false",
        "off",
    )
    return is_on and bool(_DIGITS.search(key)) and f"{_DIGITS.sub('', key[:100])}…" == stem


def _is_height(key: str, first: str, entries: dict[str, Node], kind: str) -> bool:
    parts = h.words(key)
    is_doubtful = parts & h.OTHER_HEIGHTS and "z" not in parts
    if not is_doubtful or (kind != "cartesian" and not h.is_depth(key)):
        return True
    both = entries[key], entries[first]
    return all(map(is_container, both)) and size_of(both[0]) == size_of(both[1])


def _is_scalar(node: Node) -> bool:
    return isinstance(node, np.ndarray) and node.size == 1 and node.dtype.kind in "iuf"


def _is_indexed(node: Node) -> bool:
    """A column as pandas writes it: {"0": 0.5, "1": 1.0}."""
    return isinstance(node, dict) and len(node) > 1 and all(map(is_numeral, node.values()))


def _is_point(node: Node) -> bool:
    return isinstance(node, list | np.ndarray) and 0 < size_of(node) <= 3 and is_vector(node)


def _are_points(values: list[Node]) -> bool:
    return 2 * sum(map(_is_point, values[:20])) >= len(values[:20])


def _fields(records: list[Node]) -> dict[str, list[Node]] | None:
    """One column for each key of the records, nested keys too. None if there are too many keys."""
    fields: dict[str, list[Node]] = {}

    def put(index: int, record: dict[str, Node], prefix: str, depth: int) -> bool:
        for key, value in record.items():
            if isinstance(value, dict) and depth < 2:
                if not put(index, value, f"{prefix}{key[:100]}.", depth + 1):
                    return False
                continue
            if (title := prefix + key) not in fields:
                if len(fields) >= MOST_FIELDS or len(fields) * len(records) > 8 * MAX_ROWS:
                    return False
                fields[title] = [None] * len(records)
            fields[title][index] = text_of(value) if _is_scalar(value) else value
        return True

    alike = all(put(i, r, "", 0) for i, r in enumerate(records) if isinstance(r, dict))
    return fields if alike else None
