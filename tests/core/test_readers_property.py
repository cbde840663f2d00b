"""A random array in a random form gives that array, a question or a refusal, and never another."""

import json
import random
import re

import numpy as np
import pytest
import scipy.io
import yaml

from nccrb_core import AmbiguousFileError, InputError
from nccrb_core.readers.found import Choices
from nccrb_core.readers.positions import parse_positions
from tests.core.test_readers import written


def joined(points, row, between, inside=", "):
    return between.join(row.format(inside.join(map(str, p)), i=i) for i, p in enumerate(points))


def columns(points):
    return dict(zip("xyz", map(list, zip(*points, strict=True)), strict=False))


def records(points):
    return [dict(zip("xyz", p, strict=False), name=f"S{i}", gain=1) for i, p in enumerate(points)]


def axes(points, between):
    return between.join(columns(points))


TEXTS = {
    "title": lambda p: "# sensor positions\n" + joined(p, "{}", "\n", " "),
    "label": lambda p: "mics: " + joined(p, "{}", "\n", " "),
    "csv": lambda p: f"name,{axes(p, ',')}\n" + joined(p, "Mic {i}, {}", "\n"),
    "pandas": lambda p: f"    {axes(p, '  ')}\n" + joined(p, "{i}  {}", "\n", "  "),
    "matlab": lambda p: f"[{joined(p, '{}', '; ', ' ')}]",
    "script": lambda p: "fs = 8000; % 8 kHz\npos = [" + joined(p, "{}", "; ...\n") + "];",
    "echo": lambda p: ">> pos\n\npos =\n\n" + joined(p, "   {}", "\n", "   "),
    "julia": lambda p: f"{len(p)}×{len(p[0])} Matrix{{Float64}}:\n" + joined(p, " {}", "\n", "  "),
    "python": lambda p: "import numpy as np\nmics = np.array([" + joined(p, "[{}]", ",\n") + "])",
    "numpy": lambda p: repr(np.array(p)),
    "printed": lambda p: str(np.array(p)),
    "vectors": lambda p: "\n".join(f"{axis} = {values}" for axis, values in columns(p).items()),
    "c": lambda p: f"double p[][{len(p[0])}] = {{" + joined(p, "{{{}}}", ",\n") + "};",
    "json rows": lambda p: json.dumps({"rate": 8000, "array": {"positions": p}}, indent=1),
    "json columns": lambda p: json.dumps(columns(p)),
    "json records": lambda p: json.dumps({"sensors": records(p), "target": [1, 2]}),
    "yaml rows": lambda p: yaml.safe_dump({"rate": 8000, "mics": p}),
    "yaml records": lambda p: yaml.safe_dump({"setup": {"mics": records(p)}}),
    "odas": lambda p: "mics = (" + joined(p, "{{ mu = ({}); angle = (8, 9); }}", ",\n") + ");",
}
BINARIES = {
    "npz": lambda p: written(np.savez, rate=8000, positions=p),
    "mat 4": lambda p: written(scipy.io.savemat, {"p": np.array(p, float)}, format="4"),
}
FAULTS = ("{}*d", "{} +", "{}x", "nan", "?", "{}.1.2")


def random_points(rng):
    digits, width = rng.choice([None, 1, 3]), rng.choice([1, 2, 2, 3, 3])
    count = rng.choice([2, 3, 4, 5, 12])
    return [[round(rng.uniform(-50, 500), digits) for _ in range(width)] for _ in range(count)]


def outcomes(data, **answers):
    """The arrays that the answers to its questions lead to."""
    try:
        return [parse_positions(data, Choices(**answers)).coordinates.tolist()]
    except AmbiguousFileError as doubt:
        ways = ({doubt.option: answer} for answer in doubt.choices)
        return [found for way in ways for found in outcomes(data, **answers | way)]
    except InputError:
        return []


@pytest.mark.parametrize("form", TEXTS | BINARIES)
def test_undamaged_files_give_their_array(form):
    rng = random.Random(form)
    for _ in range(20):
        points = random_points(rng)
        if form == "odas":
            points = [[*point, 0.5][:3] for point in points]
        content = data = (TEXTS | BINARIES)[form](points)
        if form in TEXTS:
            content = rng.choice([str, str.upper])(content)
            content = content.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
            data = content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        assert points in outcomes(data), content


@pytest.mark.parametrize("form", TEXTS)
def test_a_spoilt_number_never_gives_another_array(form):
    rng = random.Random(form)
    for _ in range(20):
        points = [[*point, 0.5][:3] for point in random_points(rng)]
        points[rng.randrange(len(points))][rng.randrange(2)] = 777.125
        text = TEXTS[form](points)
        text, count = re.subn(r"777\.125|7\.77125e\+02", rng.choice(FAULTS).format(7.5), text)
        assert count == 1
        with pytest.raises(InputError):
            parse_positions(text.encode(), Choices())


@pytest.mark.parametrize("form", TEXTS | BINARIES)
def test_random_damage_ends_in_an_array_a_question_or_a_refusal(form):
    rng = random.Random(form)
    for _ in range(20):
        content = (TEXTS | BINARIES)[form](random_points(rng))
        data = bytearray(content.encode() if form in TEXTS else content)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9])] = rng.choices(b"[]{}(),;:=-.'\"#\n 0e", k=1)
        for found in outcomes(bytes(data)):
            assert np.isfinite(found).all()
            assert 1 <= len(found[0]) <= 3
