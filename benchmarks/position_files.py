"""Seeded position files in many spellings, each with the coordinates that it holds."""

import io
import json
import re
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
import openpyxl
import scipy.io

Points = list[list[float]]
Rows = list[list[str | float]]

TITLES = (
    *("Sensor positions", "Array 2", "Microphone array 2", "Mic array v 1.2", "Table 1: layout"),
    *("ULA at 2.4 GHz", "Measured 2021-03-04", "units: mm", "positions in m", "spacing 0.5"),
    *("fs = 48000", "Layout B", "Array [draft", "Array (rev 2)", "GPS antennas"),
    *("surveyed with GPS", "GNSS array, WGS84", "GPS array in metres", "converted from lat lon"),
    *("local frame, from geodetic coordinates", "origin: lat 47.3, lon 9.4", "polar array"),
    *("spherical array", "Polar station", "az el scanning array", "for azimuth and elevation"),
    *("theta phi scan", "X band radar", "TX and RX antennas", "Receivers", "pos = ["),
    *("pos = np.array([", "pos = {", "[", "mics:", "positions =", "[array]", "x-y plane"),
    *("author: J. Doe", "north field", "z is up", "speaker at 1.5 2 0"),
)
FOOTERS = (
    *("end", "# end", "]", "];", "])", "Total 5", "# 5 sensors", "measured in 2021"),
    *("end of list", "---"),
)
HEADINGS = (
    *("x,y,z", "X,Y,Z", "x (mm),y (mm),z (mm)", "x_m,y_m,z_m", "pos_x,pos_y,pos_z", "E,N,U"),
    *("east,north,height", "easting,northing,alt", "a,b,c", "u,v,w", "az,el,z"),
    *("horizontal,vertical,depth", "dx,dy,dz", "x1,x2,x3"),
)
NAMES = (
    *("P{i}", "Mic {i}", "{role}{i}", "{initial}{i}", "{letter}", "{i}", "ch_{i}", "{compass}"),
    *("({i})", "A-{i}"),
)
EXTRAS = {"gain": 1.5, "phase (deg)": 30, "note": "ok", "azimuth": 45, "type": "omni", "lat": 47.3}
VARIABLES = (
    *("pos", "mic_pos", "xyz", "data", "A", "angles", "gain", "layout", "sources", "gps"),
    *("antennas", "x", "theta", "tx", "rx", "offset", "grid", "coords_mm", "wgs84"),
    *("ref", "channels", "ans", "result", "stations"),
)


class File(NamedTuple):
    content: bytes
    points: Points
    summary: str


def position_file(seed: int) -> File:
    random = Random(seed)
    kinds = (_text, _literal, _mat, _workbook, _npy, _document)
    (kind,) = random.choices(kinds, (12, 3, 3, 1, 0.3, 1))
    points = _points(random)
    content, summary = kind(random, points)
    return File(content.encode() if isinstance(content, str) else content, points, summary)


def _points(random: Random) -> Points:
    count, width = random.choice((3, 4, 4, 5, 6, 8)), random.choice((1, 2, 2, 3, 3))
    size, offset = random.choice((0.1, 3, 3, 10, 200)), random.choice((0, 0, -0.5, -0.5, 1, 4))
    digits = random.choice((0, 1, 2, 4)) if size > 3 else random.choice((2, 3))
    values = size * (np.random.default_rng(random.getrandbits(32)).random((count, width)) + offset)
    if random.random() < 0.2:
        values[:, 1:] = 0
        values.sort(axis=0)
    return (values.round(digits) + 0.0).tolist()


def _some(random: Random, options: Sequence[str], *counts: int) -> list[str]:
    return random.sample(options, random.choice(counts))


def _table(random: Random, points: Points) -> Rows:
    rows: Rows = [list(point) for point in points]
    header = random.choice(HEADINGS).split(",")[: len(points[0])]
    for form in _some(random, NAMES, 0, 0, 0, 1, 1, 2):
        header.insert(0, random.choice(("name", "id", "sensor", "mic")))
        for i, row in enumerate(rows):
            role, letter, compass = "TX" if i < 2 else "RX", "ABCDEFGH"[i], "NESWCUDZ"[i]
            name = form.format(i=i + 1, role=role, initial=role[0], letter=letter, compass=compass)
            row.insert(0, name)
    has_header = random.random() < 0.45
    for title in _some(random, list(EXTRAS), 0, 0, 1) if has_header else ["note"][: len(rows) % 2]:
        header.append(title)
        for i, row in enumerate(rows):
            row.append(extra if isinstance(extra := EXTRAS[title], str) else extra + i)
    rows = [list(header), *rows] if has_header else rows
    is_transposed = random.random() < 0.08 and len(points) > 3 and len(header) <= 3
    return [list(column) for column in zip(*rows, strict=True)] if is_transposed else rows


def _text(random: Random, points: Points) -> tuple[str, str]:
    delimiter = random.choice((",", ", ", " ", "   ", "\t", ";", "|"))
    mark = random.choice(".,") if delimiter in ("\t", ";") else "."
    form = random.choice(("{:.9g}", "{:.9g}", "{:.4f}", "{:.7e}", "{:+.9g}"))
    lines = [
        delimiter.join(c if isinstance(c, str) else form.format(c).replace(".", mark) for c in row)
        for row in _table(random, points)
    ]
    if random.random() < 0.08:
        lines[0] = f"{lines[0]} # first" if re.search(r"\d", lines[0]) else f"# {lines[0]}"
    titles = _some(random, TITLES, 0, 1, 1, 2)
    titles = [random.choice(("", "", "# ", "% ")) + title for title in titles]
    text = "\n".join([*titles, *lines, *_some(random, FOOTERS, 0, 0, 0, 1)]) + "\n"
    return text, text


def _literal(random: Random, points: Points) -> tuple[str, str]:
    name = random.choice(VARIABLES)
    opening, row, delimiter, closing = random.choice(
        (
            (f"{name} = [", "{};", " ", "];"),
            (f"{name} = [", "{}", ", ", "]"),
            (f"{name} = [", "[{}],", ", ", "]"),
            (f"{name} = np.array([", "[{}],", ", ", "])"),
            (f"{name} = [", "({}),", ", ", "]"),
            (f"{name} =", "   {}", "   ", ""),
            ("[", "[{}],", ", ", "]"),
            ("", "[{}]", " ", ""),
        )
    )
    rows = [row.format(delimiter.join(f"{c:.9g}" for c in point)) for point in points]
    comments = [random.choice(("# ", "% ")) + title for title in _some(random, TITLES, 0, 0, 1)]
    lines = [*comments, opening, *rows, closing * (random.random() < 0.85)]
    text = "\n".join(filter(None, lines)) + "\n"
    return text, text


def _document(random: Random, points: Points) -> tuple[str, str]:
    records = [dict(zip("xyz", point, strict=False)) for point in points]
    if random.random() < 0.2:
        tags = ("".join(f' {axis}="{c}"' for axis, c in each.items()) for each in records)
        text = "<MicArray>" + "".join(f"<pos{tag}/>" for tag in tags) + "</MicArray>"
    else:
        tree = random.choice((points, records))
        named = {random.choice(VARIABLES): tree} | random.choice(({}, {"fs": 8000}))
        text = json.dumps(random.choice((tree, named)), indent=random.choice((None, 1)))
    return text, text


def _mat(random: Random, points: Points) -> tuple[bytes, str]:
    name, *others = _some(random, (*VARIABLES, "az_el", "polar"), 1, 1, 2, 2, 3)
    table = np.array(points)
    wide, axes = table.T if len(table) > 3 else table, dict(zip("xyz", table.T, strict=False))
    variables = random.choice(({name: table}, {name: table}, {name: wide}, axes))
    unlike = (8000.0, "text", np.ones((2, 3, 4)), np.ones((4, 1, 3)), np.full(4, 1j), [np.nan, 1])
    variables = {other: random.choice((*unlike, np.eye(4), [1, 5])) for other in others} | variables
    summary = f"MAT: { {key: np.shape(value) for key, value in variables.items()} }, in {name}"
    scipy.io.savemat(stream := io.BytesIO(), random.choice((variables, {"rig": variables})))
    return stream.getvalue(), summary


def _workbook(random: Random, points: Points) -> tuple[bytes, str]:
    book, rows = openpyxl.Workbook(), _table(random, points)
    rows = [*([title] for title in _some(random, TITLES, 0, 1)), *rows]
    book.active.title = random.choice(VARIABLES)
    for row in rows:
        book.active.append(row)
    for title in _some(random, TITLES, 0, 0, 1):
        book.create_sheet("notes").append([title])
    book.save(stream := io.BytesIO())
    return stream.getvalue(), f"sheets {book.sheetnames}: {rows}"


def _npy(random: Random, points: Points) -> tuple[bytes, str]:
    array = random.choice((np.array(points), np.array(points).T, np.squeeze(points)))
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue(), f".npy: {array.tolist()}"
