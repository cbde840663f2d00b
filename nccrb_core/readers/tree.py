"""Chooses the array in a tree that holds the sensors, and asks if several could be meant."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, unexpected
from . import cells, mimo
from . import headings as h
from .arrays import location_in, numbers_of, read_radar, refuse_code
from .candidates import Candidate, CandidateSearch, Rank
from .found import Choices, LimitError, Positions, brief
from .hints import Hints
from .nodes import Node, factors_in, is_container, is_vector, size_of, texts_of
from .records import as_heading, read_columns

MOST_OFFERED, MOST_LAYOUTS = 50, 20


def read_tree(tree: Node, hints: Hints, choices: Choices, noun: str = "array") -> Positions | None:
    """None if the tree holds no array of numbers."""
    search = CandidateSearch()
    search.walk(tree, "", "", hints)
    everything = search.candidates
    if not everything:
        for path, code in search.computed[:1]:
            refuse_code(code, location_in(path, code))
        return None
    if hints.has_stray_numbers and all(each.rank == Rank.SETTING for each in everything):
        return None  # settings above a table
    alone = len(everything) == 1
    offered = _with_layouts(_with_radar(_plausible(everything), everything))
    if len(offered) > MOST_OFFERED:
        raise LimitError(f"it holds more than {MOST_OFFERED} arrays: keep only the sensors’")
    by_path = {each.path or "list": each for each in [*everything, *offered]}
    if choices.table is not None and choices.table not in by_path:
        raise unexpected("table", f"one of {list(by_path)[:MOST_OFFERED]}", repr(choices.table))
    tables = [each for each in everything if hints.is_matlab and _has_real_tables(each)]
    released = tables[0] if len(tables) == 1 else None
    # The first release passed over variables that it could not read.
    if released and choices.lenient and all(_is_passed_over(each, released) for each in offered):
        offered = [released, *offered]
    if choices.table is not None:
        chosen = by_path[choices.table]
    elif _is_unambiguous(
        offered, alone and not search.settings and not hints.has_stray_numbers, noun
    ):
        chosen = offered[0]
    else:
        ways = {each.path or "list": _in_words(each, noun) for each in offered}
        question = f"Which {noun} holds the sensors?"
        if len(ways) == 1:
            question = f"No {noun} is named as the sensors’ positions. Does this one hold them?"
        assumed = released.path if released else None
        chosen = by_path[choices.answer("table", question, ways, assumed)]
    found = _read(chosen, choices, alone)
    used = [chosen, *chosen.parts]
    others = [each for each in everything if each not in used]
    others = [each for each in others if not (found.names and each.array is chosen.hints.names)]
    for each in others if found.coordinates.shape[1] == 2 else ():
        if h.is_height(each.name) and _length(each) == len(found.coordinates):
            choices.warnings.append(f"{brief(each.path)} may hold heights, but is left out.")
    return found.with_notes(
        brief(path, 60) for path in [*(o.path for o in others), *search.settings]
    )


def _is_real_table(node: Node) -> bool:
    return isinstance(node, np.ndarray) and node.ndim <= 2 and bool(np.isfinite(node).all())


def _has_real_tables(candidate: Candidate) -> bool:
    """Whether it is one variable, or one for each axis, that the first release could read."""
    nodes = candidate.nodes
    return all(
        map(_is_real_table, nodes.values() if isinstance(nodes, dict) else [candidate.array])
    )


def _is_passed_over(candidate: Candidate, other: Candidate) -> bool:
    """Whether a variable cannot be read, and the `other` one may be the array.

    That is hardly so beside positions with a gap, or if only the first is named as positions.
    """
    if candidate.parts:
        return any(_is_passed_over(part, other) for part in candidate.parts)
    node = candidate.array
    if not isinstance(node, np.ndarray) or _is_real_table(node.squeeze()):
        return False
    is_better_named = h.mentions(candidate.name, h.POSITION_WORDS) and other.rank == Rank.SETTING
    is_the_array = candidate.rank == Rank.SENSORS and (node.ndim <= 2 or is_better_named)
    return not (is_the_array and candidate.is_table)


def _in_words(candidate: Candidate, noun: str) -> str:
    words = brief(candidate.caption or candidate.path, 60)
    return words if candidate.parts else f"the {noun} {words}".strip()


def _plausible(candidates: list[Candidate]) -> list[Candidate]:
    """The candidates of the best rank, and those others that could also be positions.

    Those are tables, and flat lists as long as one of the best, which may be a second coordinate.
    """
    best = max(each.rank for each in candidates)
    if not any(
        each.rank > Rank.SETTING and (each.is_table or _length(each)) for each in candidates
    ):
        # Records with coordinates, under a name such as "channels", beat a single point.
        records = [each for each in candidates if each.is_table and each.nodes is not None]
        return records + [each for each in candidates if each.rank == best and each not in records]
    sizes = {_length(each) for each in candidates if each.rank == best} - {0}
    return [
        each
        for each in candidates
        if each.rank == best
        or (each.rank > Rank.SETTING and (each.is_table or _length(each) in sizes))
    ]


def _length(candidate: Candidate) -> int:
    """The length of a flat list, and 0 for anything else."""
    return size_of(candidate.array) if is_vector(candidate.array) else 0


def _is_unambiguous(offered: list[Candidate], is_all: bool, noun: str) -> bool:
    """Whether the first candidate can be taken without asking the user."""
    first = offered[0]
    if len(offered) > 1:
        # Text from a console has an array twice: as it was typed, and as it was printed.
        return len(offered) == 2 and _same(*offered)
    if isinstance(first.array, str):
        return True  # it is code, and reading it gives the right refusal
    if (
        not first.is_sure
        or first.rank == Rank.SETTING
        or h.mentions(first.name, h.OTHER_OBJECTS - {"grid"})
    ):
        return False
    return first.rank == Rank.SENSORS or first.is_table or is_all or noun == "variable"


def _same(first: Candidate, second: Candidate) -> bool:
    names = {each.name.partition(" #")[0] for each in (first, second)} - {"", "ans"}
    if len(names) > 1 or not all(isinstance(c.array, list) for c in (first, second)):
        return False
    if max(size_of(first.array), size_of(second.array)) > 4096:
        return False
    try:
        one, other = (each.read(each.hints, Choices()).coordinates for each in (first, second))
    except InputError:
        return False
    return np.array_equal(one, other)


def _with_radar(offered: list[Candidate], everything: list[Candidate]) -> list[Candidate]:
    """One list of transmitters and one of receivers become one candidate."""
    lists = [
        [each for each in everything if each.rank > Rank.SETTING and _role(each) == role]
        for role in ("transmitters", "receivers")
    ]
    if any(len(each) != 1 for each in lists):
        return offered
    pair = [each[0] for each in lists]

    def read(hints: Hints, choices: Choices) -> Positions:
        if any(each.array is None or each.hints.angular for each in pair):
            both = [_read(each, choices, alone=False) for each in pair]
        else:
            arrays = read_radar([(each.path, each.array) for each in pair], hints, choices)
            both = [
                _with_unit_and_names(*each, alone=False) for each in zip(arrays, pair, strict=True)
            ]
        return mimo.chosen_array(both[0], both[1], choices)

    path, hints = " and ".join(each.path for each in pair), replace(pair[1].hints, names=None)
    radar = Candidate(path, "", Rank.SENSORS, True, hints, read, parts=pair)
    return _plausible([radar, *(c for c in offered if c not in pair)])


def _role(candidate: Candidate) -> str | None:
    return h.role_of(candidate.path) or h.role_of(candidate.caption)


def _with_layouts(offered: list[Candidate]) -> list[Candidate]:
    """Matrices named x, y and z hold a layout in each column or row, or one grid of sensors."""
    matrices = [each for each in offered if each.is_table and is_container(each.array)]
    headings = [as_heading(each.name) for each in matrices[:MOST_OFFERED]]
    kind, axes = h.frame_of(headings)
    if kind != "cartesian" or len(axes) < 2 or any(len(each) > 1 for each in axes):
        return offered
    parts = [matrices[i] for (i,) in axes]
    try:
        values = {each.name: numbers_of(each.path, each.array) for each in parts}
    except InputError:
        return offered
    (shape, *others) = {each.shape for each in values.values()}
    if others or len(shape) != 2:
        return offered
    layouts: dict[str, Any] = {}
    for word, axis in (("column", 1), ("row", 0)):
        for index in range(shape[axis]) if shape[axis] <= MOST_LAYOUTS else ():
            layouts[f"{word} {index + 1}"] = np.s_[:, index] if axis else np.s_[index]
    layouts["all entries"] = np.s_[:]
    paths, hints = ", ".join(each.path for each in parts), parts[0].hints
    found = [
        Candidate(
            f"{which} of {paths}",
            parts[0].name,
            Rank.SENSORS,
            True,
            hints,
            partial(read_columns, "", {name: each[part] for name, each in values.items()}),
            nodes=[each.array for each in parts],
            parts=parts,
        )
        for which, part in layouts.items()
    ]
    return found + [each for each in offered if each not in parts]


def _read(candidate: Candidate, choices: Choices, alone: bool) -> Positions:
    choices = replace(choices, angles=choices.angles or candidate.hints.angles)
    return _with_unit_and_names(candidate.read(candidate.hints, choices), candidate, alone)


def _with_unit_and_names(found: Positions, candidate: Candidate, alone: bool) -> Positions:
    """Adds the unit, the sensors' names and the factors that stand beside the array."""
    hints = candidate.hints
    in_name = cells.unit_of_heading(candidate.name) or cells.unit_of_heading(candidate.caption)
    in_name = None if in_name == "in" else in_name  # "pos_in" means input, not inches
    unit = found.unit or in_name or hints.unit or (hints.lone_unit if alone else None)
    if (
        not found.names
        and hints.names is not None
        and size_of(hints.names) == len(found.coordinates)
    ):
        found = replace(found, names=tuple(texts_of(hints.names)))
    factors = list(dict.fromkeys(factors_in([candidate.array, candidate.nodes])))[:5]
    applied = (f"the factor {factor} was applied" for factor in factors)
    return replace(found, unit=unit).with_notes(converted=applied)
