"""Tables without headings: what their titles say, and when their numbers may be degrees."""

import numpy as np
import pytest

from nccrb_core import AmbiguousFileError, InputError, read_positions
from tests.core.test_readers_forms import LIST, POINTS, ROWS, read


@pytest.mark.parametrize("title", ["4 sensors", "4 Microphones:", "Mic array v 1.2"])
def test_a_count_or_version_above_one_column_is_no_sensor(title):
    found = read(f"{title}\n0\n0.5\n1.5\n3\n")
    assert found.coordinates.tolist() == [[0], [0.5], [1.5], [3]]
    assert found.left_out == (f"line 1 ({title})",)


def test_a_title_with_a_count_is_no_reason_to_drop_a_column():
    with pytest.raises(InputError, match="line 3"):
        read("Positions, 3 sensors\n0,0\n0.5,1\n1.5,0.25\n")


def test_sensors_named_e_and_n_in_one_column_are_no_axes():
    found = read("A 0\nE 0.5\nK 1.5\nN 3\n")
    assert (found.coordinates.tolist(), found.names) == ([[0], [0.5], [1.5], [3]], tuple("AEKN"))
    with pytest.raises(InputError):
        read("N: 5\nA 0\nB 0.5\nC 1.5\nD 3\nE 4.5\n")


def lines_of(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


NMEA = [
    [-3330.003, 15115, 10],
    [-3330.15, 15115.15, 12],
    [-3330.3, 15114.85, 11],
    [-3330, 15115, 9],
]
SITE = np.array(
    [[-33.50005, 151.25, 10], [-33.5025, 151.2525, 12], [-33.505, 151.2475, 11], [-33.5, 151.25, 9]]
)
CITIES = [[47.3769, 8.5417], [52.52, 13.405], [40.4168, -3.7038], [59.3293, 18.0686]]


@pytest.mark.parametrize(
    ("text", "answer", "headings", "degrees"),
    [
        (lines_of(CITIES), "lat,lon", "lat lon", CITIES),
        (lines_of(NMEA), "lat,lon,h ddmm", "lat lon h", SITE),
        (lines_of((SITE[:, :2] * 1e7).round().astype(int)), "lat,lon e7", "lat lon", SITE[:, :2]),
        ("units: km\n" + lines_of(SITE), "lat,lon,h", "lat lon h(km)", SITE),
    ],
    ids=["a continent", "degrees and minutes", "times ten million", "the unit of the heights"],
)
def test_numbers_that_may_be_places_on_the_earth(tmp_path, text, answer, headings, degrees):
    with pytest.raises(AmbiguousFileError, match="look like latitudes") as doubt:
        read(text)
    assert answer in doubt.value.choices
    (path := tmp_path / "file").write_text(text)
    with pytest.warns(UserWarning, match="look like latitudes"):
        assert read_positions(path).converted == ()
    expected = read(f"{headings}\n{lines_of(degrees)}").coordinates
    np.testing.assert_allclose(
        read_positions(path, coordinates=answer).coordinates, expected, atol=1e-6
    )


def test_a_continent_under_the_word_gps_is_asked_about_in_the_library_too():
    with pytest.raises(AmbiguousFileError, match="speaks of angles"):
        read("GPS positions\n" + lines_of(np.round(CITIES, 2)), lenient=True)


@pytest.mark.parametrize("title", ["spherical coordinates of 4 mics", "spherical positions in m"])
def test_a_count_or_a_unit_does_not_hide_the_name_of_a_frame(title):
    text = f"{title}\n0 0 2\n90 0 2\n180 0 2\n0 90 2"
    with pytest.raises(AmbiguousFileError, match="speaks of angles"):
        read(text)
    found = read(text, coordinates="az,el,r")
    assert found.coordinates.tolist() == [[2, 0, 0], [0, 2, 0], [-2, 0, 0], [0, 0, 2]]


@pytest.mark.parametrize("body", [ROWS, ROWS.replace(" ", ","), f"pos = {LIST}"])
@pytest.mark.parametrize(
    "remark",
    [
        *("converted from lat lon", "Offsets from reference lat, lon", "offsets (not lat/lon)"),
        "steered in azimuth, elevation and range",
    ],
)
def test_angles_that_are_named_in_passing_head_no_column(remark, body):
    text = f"# {remark}\n{body}"
    with pytest.raises(AmbiguousFileError, match="speaks of angles"):
        read(text)
    assert read(text, coordinates="x,y").coordinates.tolist() == POINTS


@pytest.mark.parametrize("title", ["Table 1", "Deployment 2024", "ULA at 2.4"])
def test_a_title_shaped_like_a_named_sensor_is_asked_about(title):
    name = "left " * (len(title.split()) - 1)
    text = f"{title}\n{name}0\n{name}0.5\n{name}1.5\n"
    with pytest.raises(AmbiguousFileError, match="Is line 1"):
        read(text)
    assert read(text, first_line="setting").coordinates.tolist() == [[0], [0.5], [1.5]]
    assert len(read(text, first_line="sensor").coordinates) == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# X band radar\n# roof, left\n" + ROWS, POINTS),
        ("# X-band\n53 196\n143 133\n78 156", [[53, 196], [143, 133], [78, 156]]),
        ("# x (m), y (m)\n" + ROWS, POINTS),
        ("# source at azimuth 30 deg, elevation 10 deg\n" + ROWS, POINTS),
        ("# source at azimuth 30 deg, elevation 10 deg\n" + ROWS.replace(" ", ","), POINTS),
        ("0,01\n0,03\n-0,04\n]", [[0.01], [0.03], [-0.04]]),
        ("# Sensor positions\nT 0.5 ok\nU 1.5 ok\nV 2 ok", [[0.5], [1.5], [2]]),
        ("".join(f"{c},P,{i}\n" for i, c in enumerate("DEFGH")), [[0], [1], [2], [3], [4]]),
    ],
    ids=[
        *("X band", "X-band", "commas in the header", "a direction", "a direction, and commas"),
        *("a bracket", "a title and notes", "sensors E and H"),
    ],
)
def test_titles_and_footers_leave_the_table_as_it_is(text, expected):
    assert read(text).coordinates.tolist() == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", ["", "GPS antennas\n"])
def test_huge_numbers_are_no_degrees(title):
    table = [[1, 1.7e308], [2.5, -1.7e308], [0, 0], [7, 1]]
    assert read(title + lines_of(table), lenient=True).coordinates.tolist() == table


@pytest.mark.parametrize(
    ("text", "answer", "unit"),
    [
        ("# heights in mm\n" + lines_of(SITE), "lat,lon,h", "mm"),
        ("# WGS84, altitude (feet)\n" + lines_of(SITE), "lat,lon,h", "ft"),
        ("# altitude (in feet)\nlat lon h\n" + lines_of(SITE), None, "ft"),
        ("# antenna height in cm\nlat lon h\n" + lines_of(SITE), None, "m"),
        ("# height in cm: 150\nlat lon h\n" + lines_of(SITE), None, "m"),
        ("# alternative in mm\nlat lon h\n" + lines_of(SITE), None, "m"),
        ("# heights are in km\nlat lon h\n" + lines_of(SITE), None, "km"),
        (lines_of(SITE).replace("\n", " ft\n"), "lat,lon,h", "ft"),
        (lines_of((SITE * [1e7, 1e7, 1e3]).round().astype(int)), "lat,lon,h e7", "m"),
    ],
    ids=[
        *("a comment", "a title", "not inches", "another height", "a setting", "no height"),
        *("above headings", "in each row", "an autopilot"),
    ],
)
def test_heights_beside_degrees_have_the_stated_unit(text, answer, unit):
    expected = read(f"lat lon h({unit})\n{lines_of(SITE)}").coordinates
    np.testing.assert_allclose(read(text, coordinates=answer).coordinates, expected, atol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "Ring array, azimuth in degrees\nM1 0\nM2 90\nM3 180\nM4 270",
        "# Sphere of 42 mm, angles in degrees\n45 35\n135 -35\n225 35\n315 -35",
        "# azimuth/elevation in degrees, r = 4.2 cm\n45 35\n135 -35\n225 35\n315 -35",
    ],
)
def test_angles_without_a_radius_are_led_to_picking(text):
    with pytest.raises(AmbiguousFileError, match="by hand"):
        read(text)


def test_the_unit_of_one_column_of_heights_is_not_that_of_another():
    rows = lines_of(np.c_[SITE, [150, 160, 170, 180]]).replace(" ", ",")
    found = read("lat,lon,alt,height (cm)\n" + rows, columns="1,2,3")
    np.testing.assert_allclose(found.coordinates, read("lat lon h\n" + lines_of(SITE)).coordinates)
