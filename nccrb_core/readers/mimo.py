"""A MIMO radar's transmitters and receivers, and the virtual array that they make."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..checks import Array
from ..geometry.generators import virtual_array
from .found import Choices, Positions, one_unit
from .headings import role_of

ROLE = re.compile(r"tx|rx|transmit|receive|sender", re.I)


def roles_in(columns: Iterable[Sequence[str]]) -> list[str] | None:
    """Each row's role, from the first column that labels all rows as TX or RX and has both."""
    for column in columns:
        if column and all(map(ROLE.search, column)):
            stems = re.sub(r"\d+", " ", "\0".join(column)).split("\0")
            if len(distinct := set(stems)) > 100 or len(stems) != len(column):
                continue
            known = {stem: role_of(stem) or "" for stem in distinct}
            if set(known.values()) == {"transmitters", "receivers"}:
                return [known[stem] for stem in stems]
    return None


def starts_with_ids(values: Array, roles: list[str]) -> bool:
    """Whether the first column holds ids: it counts up, and the sensors differ without it."""
    lists = [values[np.array(roles) == role] for role in set(roles)]
    counted = [values] if len(np.unique(values[:, 0])) == len(values) else lists
    return all(
        each[0, 0] in (0, 1) and (np.diff(each[:, 0]) == 1).all() for each in counted
    ) and all(len(np.unique(each[:, 1:], axis=0)) == len(each) for each in lists)


def by_roles(
    found: Positions, roles: list[str] | None, choices: Choices, released: bool = False
) -> Positions:
    """`released` says that such a table was once read as a plain list of sensors."""
    if not roles:
        return found
    transmit, receive = (
        replace(found, coordinates=found.coordinates[rows], names=(*compress(found.names, rows),))
        for rows in (np.array(roles) == role for role in ("transmitters", "receivers"))
    )
    return chosen_array(transmit, receive, choices, found if released else None)


def chosen_array(
    transmit: Positions, receive: Positions, choices: Choices, listed: Positions | None = None
) -> Positions:
    lists = {"receivers": receive, "transmitters": transmit}
    offered = {role: f"the {len(each.coordinates):,} {role}" for role, each in lists.items()}
    count = len(transmit.coordinates) * len(receive.coordinates)
    joined = {"virtual": f"the {count:,} virtual sensors"}
    joined |= {"listed": f"all {len(listed.coordinates):,} as they are listed"} if listed else {}
    answer = choices.answer(
        "array",
        "These are the transmitters and receivers of a MIMO radar. Which array is meant?",
        offered | joined,
        "listed" if listed else None,
    )
    if listed and answer == "listed":
        return listed
    if answer in lists:
        return lists[answer].with_notes(words for role, words in offered.items() if role != answer)
    with np.errstate(over="ignore"):
        points = virtual_array(transmit.coordinates, receive.coordinates)
    named = all(len(set(each.names)) == len(each.coordinates) for each in lists.values())
    how = (
        f"{offered['transmitters']} and {offered['receivers']} to {count:,} virtual sensors, "
        "each the sum of one of each; those that overlap all count"
    )
    return Positions(
        points,
        max(receive.columns, transmit.columns, key=len),
        one_unit([transmit.unit, receive.unit]),
        tuple(f"{t[:100]}+{r[:100]}" for t in transmit.names for r in receive.names)
        if named
        else (),
        (*transmit.converted, *receive.converted, how),
        transmit.left_out + receive.left_out,
    )
