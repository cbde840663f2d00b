"""`read_positions` with the lines and the numbers picked by hand."""

import random

import numpy as np
import pytest

from nccrb_core import AmbiguousFileError, InputError, read_positions
from tests.core.test_readers import written
from tests.core.test_readers_samples import PLACES, SITE, SOUTH_WEST, rows

XY, PLACE = {"x": 1, "y": 2}, {"latitude": 1, "longitude": 2, "height": 3}


@pytest.fixture
def read(tmp_path):
    def read_content(content, **picks):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_positions(path, **picks)

    return read_content


FORMS = (
    "G1 X{} Y{}",
    "<p a='{}' b=\"{}\"/>",
    "| KA{i} | {} | {} |",
    "add(0x1F, vec2({}f, {}f));",
    "MIC_{i}_AT=F{};B=F{}",
    "{}mm/{}mm",
    "\\node at ({}, {}) {{}};",
)


@pytest.mark.parametrize("form", FORMS)
def test_any_writing_of_random_numbers(read, form):
    rng = random.Random(form)
    for digits in (None, 2, 9):
        scale = rng.choice([1, 1e-7]) if digits == 9 else 1
        points = [[round(rng.uniform(-99, 99), digits) * scale for _ in "xy"] for _ in range(6)]
        text = "Made in 2020\n\n" + rows(form, points).replace("\n", rng.choice(["\n", "\r\n"]))
        found = read(text.encode(rng.choice(["utf-8", "utf-16"])), lines="3-8", numbers=XY)
        assert (found.coordinates.tolist(), found.left_out) == (points, ("line 1 (Made in 2020)",))


def test_sensors_as_columns_and_as_runs(read):
    found = read(
        "up: 5 6 7\nnothing\nacross: 1 2 3", numbers={"x": 2, "y": 1}, sensors_in="columns"
    )
    assert found.coordinates.tolist() == [[1, 5], [2, 6], [3, 7]]
    found = read("1 5 2\n6 3\n7", numbers=XY, numbers_per_sensor=2)
    assert found.coordinates.tolist() == [[1, 5], [2, 6], [3, 7]]


def test_an_upright_array_keeps_its_z(read):
    assert read("1 5\n2 6", numbers={"x": 1, "z": 2}).coordinates.tolist() == [[1, 0, 5], [2, 0, 6]]


def test_names_units_and_decimal_commas(read):
    text = "Roof at 1,5 cm;2 cm\nBarn at -3,25 cm;4 cm"
    with pytest.raises(AmbiguousFileError, match="decimal mark"):
        read(text, numbers=XY)
    found = read(text, numbers=XY, decimal=",")
    assert found.coordinates.tolist() == [[1.5, 2], [-3.25, 4]]
    assert (found.names, found.unit) == (("Roof", "Barn"), "cm")


@pytest.mark.parametrize(
    "form", ["{} S, {} W, {}", "S{} W{} {}", "S {} W {} ({} m)", "-{}° -{}° {}"]
)
def test_south_and_west(read, form):
    np.testing.assert_allclose(
        read(rows(form, PLACES), numbers=PLACE).coordinates, SOUTH_WEST, atol=1e-3
    )


def test_a_station_called_s_is_not_in_the_south(read):
    text = "".join(
        f"{name} {rows('{} {} {}', [p])}" for name, p in zip("NESW", PLACES, strict=True)
    )
    np.testing.assert_allclose(read(text, numbers=PLACE).coordinates, SITE, atol=1e-3)


@pytest.mark.parametrize(
    ("picks", "words"),
    [
        ({"lines": "1-2"}, "pick which numbers are x"),
        ({"numbers": {"x": 1, "height": 2}}, "pick which numbers are x"),
        ({"numbers": {"azimuth": 1, "elevation": 2}}, "and radius"),
        ({"numbers": [1, 2]}, "numbers: expected"),
        ({"numbers": {"x": 0}}, "numbers: expected"),
        ({"numbers": {"x": 3}}, "line 2 has only 2 numbers"),
        ({"numbers": XY, "lines": "2-9"}, "from 1 to 3, got 2-9"),
        ({"numbers": XY, "lines": "first"}, "lines: expected"),
        ({"numbers": XY, "lines": 2}, "lines: expected"),
        ({"numbers": XY, "lines": "3"}, "pick the lines"),
        ({"numbers": XY, "numbers_per_sensor": 2}, "5 numbers: no multiple of 2"),
        ({"numbers": XY, "numbers_per_sensor": 0}, "numbers_per_sensor: expected"),
        ({"numbers": XY, "sensors_in": "columns"}, "line 2 holds 2 numbers"),
        ({"numbers": XY, "unit": "yard"}, "unit: expected"),
        ({"numbers": {"x": 1, "y": -1}}, "different units"),
        ({"numbers": {"azimuth": 1}, "radius": float("nan")}, "radius: expected"),
        ({"numbers": {"latitude": 2, "longitude": 1}}, "line 1 .latitude.: 200 is not within"),
    ],
    ids=str,
)
def test_bad_picks_are_refused(read, picks, words):
    with pytest.raises(InputError, match=words):
        read("1 200 3 mm\n4 5 m\nend", **picks)


def test_a_binary_file_cannot_be_picked_from(read):
    with pytest.raises(InputError, match="only in a text"):
        read(written(np.save, np.eye(2)), numbers=XY)
