"""Code, configurations, angles and radars: what is read, what is asked and what is refused."""

import re

import numpy as np
import pytest
import scipy.io

from nccrb_core import AmbiguousFileError, InputError, read_positions
from nccrb_core.readers.found import Choices
from nccrb_core.readers.positions import parse_positions
from tests.core.test_readers import workbook, written

POINTS = [[0.5, 0.25], [1, 0], [2.5, -0.75], [3, 1.5]]
ROWS = "0.5 0.25\n1.0 0.0\n2.5 -0.75\n3.0 1.5\n"
LIST = str(POINTS)
MATRIX = "[0.5 0.25; 1 0; 2.5 -0.75; 3 1.5]"
BRACES = LIST.replace("[", "{").replace("]", "}")
X, Y = "0.5, 1, 2.5, 3", "0.25, 0, -0.75, 1.5"


def read(content, **choices):
    data = content.encode() if isinstance(content, str) else content
    return parse_positions(data, Choices(**choices))


SPELLINGS = [
    "# sensor positions\n" + ROWS,
    "Roof array\n" + ROWS,
    "# columns: x y\n" + ROWS,
    "mics: " + ROWS,
    f"```yaml\nmics: {LIST}\n```",
    "origin: 0 0\n" + ROWS,
    f">> pos = {MATRIX}\n\npos =\n\n{ROWS}",
    "ans =\n\n   1.0e-01 *\n\n 5 2.5\n 10 0\n 25 -7.5\n 30 15\n",
    "p =\n\n Columns 1 through 3\n\n 0.5 1 2.5\n 0.25 0 -0.75\n\n Column 4\n\n 3\n 1.5\n",
    "julia> pos\n4×2 Matrix{Float64}:\n" + ROWS,
    "pos = [0.5 0.25; ...\n 1 0; % the 2nd\n 2.5 ...\n -0.75; 3 1.5];\nplot(pos(:,1), 'o')",
    "pos = [5 2.5; 10 0; 25 -7.5; 30 15];\npos = pos / 10;",
    f"y = [{Y}];\nx = [{X}];\npos = [x; y]';",
    f"xs = np.array([{X}])\nys = np.array([{Y}])\ngain = [1, 1, 1, 1]",
    f"np.array([[{X}], [{Y}]], dtype=np.float32).T",
    "[[ 0.5   0.25]\n [ 1.    0.  ]\n [ 2.5  -0.75]\n [ 3.    1.5 ]]",
    ">>> pos = [[0.5, 0.25],\n... [1, 0], [2.5, -0.75], [3, 1.5]]",
    f"#define N 4\n/* 1 2\n3 4 */\nconst float p[N][2] = {BRACES};\nint main() {{ return 0; }}",
    "double p[4][2] = {0.5, 0.25, 1, 0, 2.5, -0.75, 3, 1.5};",
    "0.5 0.25; 1 0; 2.5 -0.75; 3 1.5",
    "(0.5, 0.25), (1, 0),\n(2.5, -0.75), (3, 1.5)",
    f"% y, x\npos = {[point[::-1] for point in POINTS]}",
    "     0     1\n0  0.5  0.25\n1  1.0  0.00\n2  2.5 -0.75\n3  3.0  1.50\n",
    f'{{"a": [{{"mics": {LIST}}}], "gains": [1, 2, 3, 4], "source": {{"x": 1, "y": 2}}}}',
    f'{{"columns": ["y", "x"], "data": {[point[::-1] for point in POINTS]}}}',
    "".join(f"[[mic]]\nx = {x}\ny = {y}\n" for x, y in POINTS),
    "mics:\n" + "".join(f"  {n}: {point}\n" for n, point in zip("abcd", POINTS, strict=True)),
    f"x,{X}\ny,{Y}\ngain,1,1,1,1",
    f"name,north,south,east,west\nx,{X}\ny,{Y}",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings_in_any_encoding_line_ending_and_case(text):
    for data in (text, text.upper(), text.replace("\n", "\r\n").encode("utf-16")):
        np.testing.assert_allclose(read(data).coordinates, POINTS, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[0 0;\n0.5*d 0; d 0]", "line 2, row 2: '0.5*d'"),
        ("[0,5 0,25; 1 0]", "mixes commas and spaces"),
        ("[0.5 0.25; 1; 2 3]", "row 2: '1' has 1 entries"),
        (LIST[:-1], "'[' is never closed"),
        (f"pos = {MATRIX};\npos(:,1) = 0;", "line 2, pos: 'pos(:,1) = 0'"),
        (f"pos = {LIST}\npos.append([1, 2])", "never runs code"),
        (f"pos = {LIST} * 2", "never runs code"),
        (f"x = [{X}]\ny = zeros(1, 4)", "'zeros(1, 4)'"),
        (f"x = [{X}]\ny = [1, 2]", "x has 4, y has 2"),
        ("[[0.5 0.25]\n [1 0]\n ...\n [3 4]]", "line 3"),
        (f"float p[5][2] = {BRACES};", "do not fit its size"),
        (f"pos = {MATRIX}\n7 8", "'7 8' stands outside"),
        ("A 0.5,1\nB 1.5,2\nC 2.5,7", "'A 0.5' is neither a number nor a name"),
        ("mics:\n  - [0.5, 0.25\n  - [1, 0]\n", "YAML breaks at line 3, column 5"),
        ("mics:\n  - [0.5, 0.25]\n - [1, 0]\n", "YAML breaks at line 3"),
        ("az,el\n10,20\n30,40", "radius"),
        ("[" * 100_000, "levels deep"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
            "aliases",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_names_the_place(text, words):
    with pytest.raises(InputError, match=re.escape(words)) as refusal:
        read(text)
    assert not isinstance(refusal.value, AmbiguousFileError)


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        (f"a = [1 2; 3 4; 5 7]\nb = {MATRIX}", "table", "b", POINTS),
        (f'{{"rate": 1, "sources": {LIST}}}', "table", "sources", POINTS),
        ("roof: " + ROWS, "first_line", "sensor", POINTS),
        ("X band\n" + ROWS, "columns", "1,2", POINTS),
        ("# polar coordinates\n1 0\n2 90", "coordinates", "r,az", [[1, 0], [0, 2]]),
        (f"x = [{X}]; y = [{Y}];\npos = 0.01*[x; y];", "table", "x, y", POINTS),
        ("roof: " + ROWS, "first_line", "setting", POINTS[1:]),
        ("float p[] = {0.5, 0.25, 1, 0, 2.5, -0.75, 3, 1.5};", "coordinates", "2", POINTS),
        ("r,az\n1,0\n2,3.141592653589793", "angles", "radians", [[1, 0], [-2, 0]]),
        ("theta,phi,r\n90,0,1\n0,90,2", "coordinates", "2,pole", [[1, 0, 0], [0, 0, 2]]),
        (
            "Positions\n100,250\n200,150\n300,120",
            "decimal",
            ".",
            [[100, 250], [200, 150], [300, 120]],
        ),
    ],
)
def test_a_question_names_its_keyword(tmp_path, text, option, answer, expected):
    (path := tmp_path / "positions").write_text(text)
    with pytest.raises(AmbiguousFileError) as doubt:
        read_positions(path)
    assert (doubt.value.option, answer in doubt.value.choices) == (option, True)
    found = read_positions(path, **{option: answer})
    np.testing.assert_allclose(found.coordinates, expected, atol=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "num_rx 3\nrx 0 0 0\nrx 1 1 0\nrx 2 2 0\ntx 0 0 0\ntx 1 2 0",
        "tx = [0 0; 2 0];\nrx = [0 0; 1 0; 2 0];",
        "TX:\n0 0\n2 0\nRX:\n0 0\n1 0\n2 0",
        "type,x,y\nTx,0,0\nTx,2,0\nRx,0,0\nRx,1,0\nRx,2,0",
        "tx_x,tx_y,rx_x,rx_y\n0,0,0,0\n2,0,1,0\n,,2,0",
        "# transmitters\nx,y\n0,0\n2,0\n# receivers\nx,y\n0,0\n1,0\n2,0",
        '{"transmit": [0, 2], "receive": [0, 1, 2]}',
    ],
)
def test_a_radar_asks_and_keeps_overlapping_sensors(text):
    with pytest.raises(AmbiguousFileError) as doubt:
        read(text)
    found = {way: read(text, array=way).coordinates[:, 0].tolist() for way in doubt.value.choices}
    assert sorted(found.pop("listed", [0, 0, 1, 2, 2])) == [0, 0, 1, 2, 2]
    assert found == {"receivers": [0, 1, 2], "transmitters": [0, 2], "virtual": [0, 1, 2, 2, 3, 4]}


@pytest.mark.parametrize(
    "text",
    [
        "Station,Latitude (°N),Longitude (°E)\nWest,0,-0.001\nEast,0.001,0.001",
        "lon (°W);lat (°S)\n0,001;0\n-0,001;-0,001",
        "name\tLat\tLon\nWest\t0°0'0\"N\t0°0'3.6\"W\nEast\t0°0'3.6\"N\t0°0'3.6\"E",
        '[{"lat": 0, "lng": 179.999}, {"lat": 0.001, "lng": -179.999}]',
    ],
)
def test_latitude_and_longitude_give_east_and_north(text):
    # At the equator a degree is 111,319.5 m along it, and 110,574.3 m across it.
    east, north = 111.3195, 110.5743 / 2
    found = read(text)
    np.testing.assert_allclose(found.coordinates, [[-east, -north], [east, north]], atol=1e-3)
    assert (found.unit, "east, north" in found.converted[0]) == ("m", True)


def test_spherical_coordinates_give_cartesian_ones():
    found = read("radius (mm),elevation (deg),azimuth (deg)\n2,0,90\n2,30,180\n1,-90,0")
    np.testing.assert_allclose(found.coordinates, [[0, 2, 0], [-(3**0.5), 0, 1], [0, 0, -1]])
    assert found.unit == "mm"


def test_names_stay_text_and_the_rest_is_named():
    records = "".join(f"  - {{name: 00{i}, x: {i}, y: 1, gain: 2}}\n" for i in range(3))
    found = read(f"rate: 8000\nmics:\n{records}target: [1, 2]")
    assert found.names == ("000", "001", "002")
    assert set(found.left_out) == {"rate", "gain", "target"}


def test_a_mat_file_of_records():
    mics = np.array([(f"M{x}", x, y) for x, y in POINTS], [("name", "O"), ("x", "f8"), ("y", "f8")])
    found = read(written(scipy.io.savemat, {"mics": mics, "fs": 1.0}))
    assert (found.coordinates.tolist(), found.names[0], found.left_out) == (POINTS, "M0.5", ("fs",))


@pytest.mark.parametrize("body", [ROWS, ROWS.replace(" ", ","), LIST, f"pos = {MATRIX}"])
@pytest.mark.parametrize(
    "remark",
    [
        "origin: lat 47.3, lon 9.4",
        "lat=47.3, lon=9.4",
        "Lat: -33, Long: 151",
        "site at latitude 47.3 longitude 9.4",
    ],
)
def test_a_remark_that_states_a_place_heads_no_column(remark, body):
    found = read(f"# {remark}\n{body}")
    assert (found.coordinates.tolist(), found.converted) == (POINTS, ())


def test_degrees_near_the_equator_and_the_prime_meridian():
    with pytest.raises(AmbiguousFileError, match="look like latitudes"):
        read("1.35210,3.81980\n1.35225,3.81991\n1.35201,3.82011\n1.35233,3.81966")


@pytest.mark.parametrize("text", ["(1) 0\n(5) 1\n(2) 3\n(7) 2", "0,(1)\n1,(2)\n3,(7)\n2,(4)"])
def test_numbers_in_parentheses_may_be_negative_coordinates(text):
    with pytest.raises(InputError, match="neither a number nor a name"):
        read(text)


def test_fewer_rows_allow_fewer_filled_cells_in_a_workbook():
    book = workbook(site=[["x", "y"], *POINTS], log=[["text"] * 50] * 6)
    assert read(book, table="site", most_rows=5).coordinates.tolist() == POINTS
    with pytest.raises(InputError, match="more than 256 filled cells"):
        read(book, table="site", most_rows=4)
