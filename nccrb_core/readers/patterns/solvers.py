"""The far-field files of HFSS, CST, FEKO and NEC. Each reader gives the blocks of one text."""

import re
from collections import Counter
from functools import partial

import numpy as np

from ...checks import Array
from ...errors import InputError
from ..found import brief
from .samples import MOST_BLOCKS, MOST_SAMPLES, NUMBER, Block, Field, counts, hertz, numbers

_ROTATED = "its axes are rotated against the global ones: export it in the global axes"

Listed = dict[str, tuple[str, tuple[float, ...]]]  # by a file's stem: its source and its position


def _split(pattern: str, text: str) -> list[str]:
    parts = re.split(pattern, text, maxsplit=MOST_BLOCKS + 1, flags=re.MULTILINE | re.IGNORECASE)
    if len(parts) > (MOST_BLOCKS + 1) * (1 + re.compile(pattern).groups):
        raise InputError(f"it has more than {MOST_BLOCKS:,} blocks")
    return parts


def hfss(text: str) -> list[Block]:
    """Two lines give the grid. Each frequency then has a line of its own, if there are any."""
    *head, rest = text.split(None, 6)
    if len(head) < 6:
        raise InputError("it ends within the ranges of its angles")
    theta, phi = numbers(" ".join(head), 3, 2)
    sizes = counts(theta[2], phi[2])
    axes = np.linspace(theta[0], theta[1], sizes[0]), np.linspace(phi[0], phi[1], sizes[1])
    angles = [each.ravel() for each in np.meshgrid(*axes, indexing="ij")]

    def field(body: str) -> Field:
        return Field.of(angles[0], angles[1], numbers(body, 4, len(angles[0])))

    if not (announced := re.match(r"Frequencies\s+(\d{1,9})\s*", rest, re.IGNORECASE)):
        return [Block("", None, partial(field, rest))]
    before, *parts = _split(r"Frequency[ \t]+(\S+)", rest[announced.end() :])
    if before.strip() or len(parts) != 2 * int(announced[1]):
        raise InputError(f"it announces {announced[1]} frequencies, but has {len(parts) // 2}")
    return [
        Block("", hertz(numbers(value, 1)[0, 0]), partial(field, body))
        for value, body in zip(parts[::2], parts[1::2], strict=True)
    ]


def hfss_list(text: str) -> Listed:
    head, body = re.split(r"Source Name\s+File Name.*", text, maxsplit=1, flags=re.IGNORECASE)
    settings = re.sub(r"#.*", "", head).split()
    if {"AzOverEl", "ElOverAz"} & {*settings}:
        raise InputError("its angles are not θ and φ: export with a Theta-Phi setup")
    if "true" in settings:
        raise InputError("its .ffd files are binary: export them as text")
    listed: Listed = {}
    for line in filter(None, map(str.strip, re.sub(r"(?m)^\s*#.*", "", body).splitlines())):
        words = line.split()
        if len(words) < 5 or len(listed) >= MOST_BLOCKS:
            raise InputError(f"“{brief(line)}” is not a source, a file, and x, y and z")
        position = tuple(numbers(" ".join(words[-3:]), 3)[0].tolist())
        listed[words[-4].lower().removesuffix(".ffd")] = " ".join(words[:-4]), position
    if not listed:
        raise InputError("it lists no files")
    return listed


def cst(text: str) -> list[Block]:
    """Comments vary between versions, so everything is read by its place."""
    *head, rest = re.sub(r"//.*", "", text).split(None, 12)
    if len(head) < 12 or head[1].lower() != "farfield":
        raise InputError("it is no far-field source of version 3, or its head is cut short")
    count, *place = numbers(" ".join(head[2:]), 10, 1)[0].tolist()
    if not np.allclose(place[3:], [0, 0, 1, 1, 0, 0], atol=1e-6):
        raise InputError(_ROTATED)
    if count not in range(1, MOST_BLOCKS):
        raise InputError(f"it announces {count:g} frequencies")
    *powers, rest = rest.split(None, 4 * int(count))
    frequencies = numbers(" ".join(powers), 4, int(count))[:, 3]
    before, *parts = _split(r"^[ \t]*(\d+[ \t]+\d+)[ \t]*$", rest)
    if before.strip() or len(parts) != 2 * count:
        raise InputError(f"it announces {count:g} frequencies, but has {len(parts) // 2} blocks")

    def field(sizes: str, body: str) -> Field:
        rows = numbers(body, 6, int(np.prod(counts(*map(float, sizes.split())))))
        return Field.of(rows[:, 1], rows[:, 0], rows[:, 2:])

    position = tuple(place[:3]) if any(place[:3]) else None
    return [
        Block("", hertz(frequency), partial(field, sizes, body), position)
        for frequency, sizes, body in zip(frequencies, parts[::2], parts[1::2], strict=True)
    ]


def feko(text: str) -> list[Block]:
    """A configuration is an element. Of several requests in one, the largest is taken."""
    _, *parts = _split(r"((?:^[ \t]*#.*\s*)+)", re.sub(r"\*\*.*", "", text))
    largest, seen = dict[tuple[str, float], tuple[int, Block]](), Counter[object]()
    for head, body in zip(parts[::2], parts[1::2], strict=True):
        pairs = re.findall(r"(?m)^[ \t]*#([^#:\n]+):(.*)", head)
        keys = {key.strip().lower(): value.strip() for key, value in pairs}
        names = ["frequency", "no. of theta samples", "no. of phi samples"]
        if missing := [name for name in names if name not in keys]:
            raise InputError(f"a block has no “{missing[0]}”, so it is no far field in θ and φ")
        frequency, *sizes = numbers(" ".join(keys[name] for name in names), 3, 1)[0].tolist()
        if keys.get("result type", "").upper() == "RCS":
            raise InputError("it holds a radar cross section, and no pattern")
        for name, axis in (("u-vector", [1, 0, 0]), ("v-vector", [0, 1, 0])):
            if name in keys and not np.allclose(_point(keys[name]), axis, atol=1e-6):
                raise InputError(_ROTATED)
        seen[key := (keys.get("request name"), frequency)] += 1
        element, size = keys.get("configuration name") or str(seen[key]), np.prod(counts(*sizes))
        read = partial(_feko_field, re.findall(r'"([^"]*)"', head), body, int(size))
        origin = _point(keys["origin"]) if "origin" in keys else None
        if size > largest.get((element, frequency), (0, None))[0]:
            largest[element, frequency] = int(size), Block(element, hertz(frequency), read, origin)
    return [block for _, block in largest.values()]


def _point(text: str) -> tuple[float, ...]:
    return tuple(numbers(re.sub(r"[(),]", " ", text), 3, 1)[0].tolist())


def _feko_field(columns: list[str], body: str, size: int) -> Field:
    wanted = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
    names = [name.lower() for name in columns] or wanted
    if not {*wanted} <= {*names}:
        raise InputError("it has no complex Eθ and Eφ, and gains alone have no phase")
    rows = numbers(body, len(names), size)[:, [names.index(name) for name in wanted]]
    return Field.of(rows[:, 0], rows[:, 1], rows[:, 2:])


def nec(text: str) -> list[Block]:
    """Each excitation is an element, at the place of the segment that it feeds."""
    titles = r"(SEGMENTATION DATA|FREQUENCY *[:=]|ANTENNA INPUT PARAMETERS|RADIATION PATTERNS)"
    _, *parts = _split(titles, text)
    segments, tables = dict[int, tuple[float, ...]](), dict[tuple[tuple[int, ...], float], str]()
    frequency, fed = None, tuple[int, ...]()
    for title, body in zip(map(str.upper, parts[::2]), parts[1::2], strict=True):
        if title.startswith("FREQUENCY"):
            if found := re.match(rf"\s*({NUMBER})\s*MHZ", body, re.IGNORECASE):
                frequency = hertz(1e6 * float(found[1]))
        elif title.startswith("SEGMENTATION"):
            rows = _nec_rows(_first_table(body), [0, 1, 2, 3], 12)
            segments = {int(row[0]): tuple(row[1:]) for row in rows.tolist()}
        elif title.startswith("ANTENNA"):
            fed = tuple(map(int, _nec_rows(_first_table(body), [1], 11)[:, 0]))
        elif frequency is None:
            raise InputError("a pattern comes before any frequency")
        elif body is parts[-1] and body.rstrip().endswith(_first_table(body).rstrip()):
            raise InputError("it ends in the middle of a pattern")  # NEC always writes more
        else:
            tables[fed, frequency] = tables.get((fed, frequency), "") + _first_table(body)
    if not tables:
        raise InputError("it has no radiation pattern: add an RP card for each excitation")
    return [
        Block(
            f"segment {'+'.join(map(str, feeds))}",
            own,
            partial(_nec_field, table),
            segments.get(feeds[0]) if len(feeds) == 1 else None,
        )
        for (feeds, own), table in tables.items()
    ]


def _first_table(text: str) -> str:
    found = re.search(r"(?m)(?:^[ \t]*[-+]?\.?\d.*\n?)+", text)
    return found[0].rstrip() + "\n" if found else ""


def _nec_rows(table: str, columns: list[int], width: int) -> Array:
    """Fixed columns may run into each other, so a row's numbers are found one by one."""
    rows, find = [], re.compile(NUMBER).findall
    for line in table.splitlines()[: MOST_SAMPLES + 1]:
        if len(row := find(line)) != width:
            raise InputError(f"the line “{brief(line.strip())}” does not have {width} numbers")
        rows += [row[column] for column in columns]
    return numbers(" ".join(rows), len(columns))


def _nec_field(table: str) -> Field:
    theta, phi, *polar = _nec_rows(table, [0, 1, -4, -3, -2, -1], 11).T
    parts = (size * np.exp(1j * np.radians(phase)) for size, phase in (polar[:2], polar[2:]))
    return Field(theta, phi, dict(zip(("theta", "phi"), parts, strict=True)))
