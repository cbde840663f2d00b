"""What an earlier release read rightly still reads, with the keywords that it took."""

import json

import numpy as np
import pytest
import scipy.io

from nccrb_core import AmbiguousFileError, InputError, read_positions
from nccrb_core.readers.found import Choices
from nccrb_core.readers.positions import parse_positions
from tests.core.test_readers import workbook, written

POINTS = [[0, 0], [2.5, 0], [0.5, 1], [1.5, 1]]
NAMED = [[name, *p] for name, p in zip(("TX1", "TX2", "RX1", "RX2"), POINTS, strict=True)]
ROWS = "0 0\n2.5 0\n0.5 1\n1.5 1\n"
LISTED = "".join(f"{point},\n" for point in POINTS)
X, Y = np.transpose(POINTS)
RADAR = "".join(",".join(map(str, row)) + "\n" for row in NAMED)


def mat(**variables):
    return written(scipy.io.savemat, variables)


def saved(folder, content):
    (path := folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return path


ASKED = {
    "radar": ("name,x,y\n" + RADAR, {"array": "listed"}),
    "radar, no header": (RADAR, {"array": "listed"}),
    "radar, workbook": (workbook(site=[["name", "x", "y"], *NAMED]), {"array": "listed"}),
    "radar, comments": ("# tx\n0 0\n2.5 0\n# rx\n0.5 1\n1.5 1", {"array": "listed"}),
    "angles": (mat(angles=POINTS), {"table": "angles"}),
    "a struct's offsets": (mat(rig={"offset": POINTS, "fs": 8.0}), {"table": "rig.offset"}),
    "sources": (mat(source_pos=POINTS, note="text"), {"table": "source_pos"}),
    "a title about scanning": ("# az el scanning array\n" + ROWS, {"coordinates": "x,y"}),
    "gps": (mat(gps=POINTS), {"coordinates": "x,y"}),
    "a title": ("GPS antennas\n" + ROWS, {"coordinates": "x,y"}),
    "a scan, no comment": ("theta phi scan\n" + ROWS, {"coordinates": "x,y"}),
    "what it is for": ("for azimuth and elevation\n" + ROWS, {"coordinates": "x,y"}),
    "where it came from": ("converted from lat lon\n" + ROWS, {"coordinates": "x,y"}),
    "where code came from": (
        f"# converted from lat lon\npos = np.array([\n{LISTED}])",
        {"coordinates": "x,y"},
    ),
    "a frame's name, and a count": ("Polar positions, rev 2\n" + ROWS, {"coordinates": "x,y"}),
    "another kind of polar": ("# dual polar antennas\n" + ROWS, {"coordinates": "x,y"}),
    "polar": (mat(polar=POINTS), {"coordinates": "x,y"}),
    "axes beside a gap": (mat(x=X, y=Y, rx=[np.nan, 1]), {"table": "x, y"}),
    "axes beside a cube": (mat(x=X, y=Y, pos=np.ones((2, 3, 4))), {"table": "x, y"}),
    "a size": ("sensors 4 2\n" + ROWS, {"first_line": "setting"}),
}


@pytest.mark.parametrize("name", ASKED)
def test_the_library_warns_where_the_page_asks(tmp_path, name):
    content, answer = ASKED[name]
    path, ((option, value),) = saved(tmp_path, content), answer.items()
    with pytest.warns(UserWarning, match=f"{option}='{value}' is assumed") as caught:
        assert read_positions(path).coordinates.tolist() == POINTS
    assert caught[0].filename == __file__
    with pytest.raises(AmbiguousFileError) as doubt:
        parse_positions(path.read_bytes(), Choices())
    assert doubt.value.option == option


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ASKED)
def test_an_answer_ends_the_warning(tmp_path, name):
    content, answer = ASKED[name]
    assert read_positions(saved(tmp_path, content), **answer).coordinates.tolist() == POINTS


@pytest.mark.parametrize("title", ["Array rev 2", "Array 2", "My array no. 7"])
def test_a_numbered_title_above_one_column(tmp_path, title):
    path = saved(tmp_path, f"{title}\n0\n0.5\n1.5\n3\n")
    with pytest.warns(UserWarning, match="first_line='setting' is assumed"):
        assert read_positions(path).coordinates.tolist() == [[0], [0.5], [1.5], [3]]
    with pytest.raises(AmbiguousFileError):
        parse_positions(path.read_bytes(), Choices())


@pytest.mark.parametrize(
    "text",
    [
        "Microphone array 2\n" + ROWS,
        "Antenna board 3\n" + ROWS,
        "Mic array v 1.2\n" + "".join(f"P{i} {x} {y}\n" for i, (x, y) in enumerate(POINTS)),
        "Positions of 4 sensors\n" + "".join(f"P{i} {x} {y}\n" for i, (x, y) in enumerate(POINTS)),
    ],
)
def test_a_numbered_title_as_wide_as_the_table(tmp_path, text):
    with pytest.warns(UserWarning, match="left out as a title"):
        assert read_positions(saved(tmp_path, text)).coordinates.tolist() == POINTS
    with pytest.raises(InputError, match="line 1"):
        parse_positions(text.encode(), Choices())


@pytest.mark.parametrize("line", ["Mic left 0.5", "Mic 1 0.5 2"])
def test_a_damaged_sensor_is_no_title(tmp_path, line):
    with pytest.raises(InputError, match="line 1"):
        read_positions(saved(tmp_path, f"{line}\n{ROWS}"))


def test_a_radar_table_still_gives_its_virtual_array(tmp_path):
    found = read_positions(saved(tmp_path, "name,x,y\n" + RADAR), array="virtual")
    assert found.coordinates.tolist() == [[0.5, 1], [1.5, 1], [3, 1], [4, 1]]


def test_rows_in_code_that_is_not_whole(tmp_path):
    with pytest.warns(UserWarning, match="never closed"):
        assert read_positions(saved(tmp_path, "pos = [\n" + ROWS)).coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    "text",
    [
        "pos = np.array([\n" + ROWS,
        "pos = np.array([\n" + LISTED,
        "pos = [\n" + ROWS + "])",
        "pos = [\n[\n" + ROWS,
        "pos = {\n" + ROWS.replace(" ", "|") + "---",
        f"angles = np.array([\n{LISTED}], dtype=float)",
        "positions =\nname;x;y\n" + "".join(f"A;{x};{y}\n" for x, y in POINTS),
        "positions =\n" + ROWS.replace("\n", " omni\n"),
    ],
)
def test_rows_in_other_code_that_is_no_array(tmp_path, text):
    with pytest.warns(UserWarning, match="read as a plain table"):
        assert read_positions(saved(tmp_path, text)).coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    "text",
    [
        "pos = np.deg2rad([\n" + LISTED,
        f"angles = np.array([\n{LISTED}]) / 2",
        "pos = [9 9\n" + ROWS,
        "pos = [\nA 0 0\nB 1 0\nC 2 2\nother = [\nA 0 1\nB 1 1",
        f"pos = [\n{ROWS}other = [\n{ROWS}",
        f"# spherical coordinates of 4 mics\npos = np.array([\n{LISTED}])",
        json.dumps({"angles": POINTS}, indent=1),
    ],
)
def test_code_that_may_change_its_rows_is_no_table(tmp_path, text):
    with pytest.raises(InputError):
        read_positions(saved(tmp_path, text))


@pytest.mark.parametrize(
    "title", ["GPS antennas", "# surveyed with GPS", "GNSS array, WGS84", "# az el scanning array"]
)
def test_a_title_about_angles_above_lengths_far_from_the_origin(tmp_path, title):
    points = [[10, 20, 1], [12, 21, 1.5], [15, 25, 2], [11, 28, 1], [19, 22, 3]]
    path = saved(tmp_path, title + "".join(f"\n{x},{y},{z}" for x, y, z in points))
    with pytest.warns(UserWarning, match="coordinates='x,y,z' is assumed"):
        assert read_positions(path).coordinates.tolist() == points


@pytest.mark.parametrize("title", ["spherical coordinates", "az el r, converted from xyz", "polar"])
def test_a_title_that_names_the_angles_still_asks(tmp_path, title):
    with pytest.raises(AmbiguousFileError, match="speaks of angles"):
        read_positions(saved(tmp_path, f"# {title}\n0,0,1\n90,0,1\n180,30,1\n270,-30,1"))


@pytest.mark.parametrize("title", ["Array B\nSensor positions", "X band radar", "# X-band"])
def test_decimal_commas_under_a_title_that_was_taken_for_a_heading(tmp_path, title):
    text = f"{title}\n1,5\n7,5\n4,25\nend"
    with pytest.warns(UserWarning, match="decimal=',' is assumed"):
        assert read_positions(saved(tmp_path, text)).coordinates.tolist() == [[1.5], [7.5], [4.25]]
    found = parse_positions(text.encode(), Choices(decimal="."))
    assert found.coordinates.tolist() == [[1, 5], [7, 5], [4, 25]]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("".join(f"R{i} QQ {x} {y} 0 7\n" for i, (x, y) in enumerate(POINTS)), {"columns": "1,2"}),
        ("azimuth (mm),elevation (mm)\n" + ROWS.replace(" ", ","), {"columns": "1,2"}),
        ("az el\n" + ROWS, {"columns": "1,2"}),
        ("".join(f"M{i} (0.{i}),{x},{y},0.5 dB\n" for i, (x, y) in enumerate(POINTS)), {}),
        ("Mic array 1.5 m high\n" + ROWS, {}),
        ("".join(f"({i}) {x} {y}\n" for i, (x, y) in enumerate(POINTS, 1)), {}),
        ("0,0,(1)\n2.5,0,a.b\n0.5,1,\n1.5,1,(2)", {}),
        ("# theta phi scan\nname x y\n" + "".join(f"Mic 1 {x} {y}\n" for x, y in POINTS), {}),
        (mat(offset=POINTS, p=[np.nan, 1]), {}),
        (mat(offset=POINTS, x=np.ones((2, 3, 4))), {}),
        (mat(A=POINTS, mic_pos=np.ones((2, 3, 4))), {}),
        (mat(tx=POINTS, rx=np.ones((2, 3, 4))), {}),
        ("az 0 2.5 0.5 1.5\nel 0 0 1 1", {}),
        ("positions =\n" + ROWS.replace(" ", ";"), {}),
    ],
    ids=[
        *("columns of numbers", "lengths", "offsets", "names with numbers", "a title"),
        *("counted rows", "footnotes", "a title about angles", "a variable with a gap"),
        *("a cube of samples", "a cube of layouts", "half a radar", "rows of offsets", "no echo"),
    ],
)
def test_other_readings_of_the_first_release(tmp_path, text, keywords):
    np.testing.assert_array_equal(
        read_positions(saved(tmp_path, text), **keywords).coordinates, POINTS
    )


@pytest.mark.parametrize(
    ("positions", "fault"),
    [
        ([[0, 0], [np.nan, 1], [2, 2], [3, 1]], "pos: row 2 holds NaN"),
        (np.ones((5, 3, 2)), "pos: expected"),
    ],
)
def test_faulty_positions_are_not_replaced_with_the_gains(tmp_path, positions, fault):
    with pytest.raises(InputError, match=fault):
        read_positions(saved(tmp_path, mat(gain=POINTS, pos=positions)))


def test_bracketed_rows_under_headings_are_sensors(tmp_path):
    with pytest.warns(UserWarning, match="plain table"):
        found = read_positions(saved(tmp_path, "# x y\n[1 2],\n[3 5],\n"))
    assert found.coordinates.tolist() == [[1, 2], [3, 5]]
    with pytest.raises(AmbiguousFileError):
        read_positions(saved(tmp_path, json.dumps({"positions": [[28, 31]]}, indent=1)))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        (json.dumps({"offset": [[0.5], [2.5], [1.5]]}, indent=1), {}),
        ("positions =\n0,5\n2,5\n1,5", {"decimal": ","}),
        ("Mic array v 1.2\nsensor u\nMic 1 0.5\nMic 2 2.5\nMic 3 1.5", {"columns": "2"}),
    ],
)
def test_other_readings_of_one_column(tmp_path, text, keywords):
    found = read_positions(saved(tmp_path, text), **keywords)
    assert found.coordinates.tolist() == [[0.5], [2.5], [1.5]]
