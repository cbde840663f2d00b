"""Files of the kinds that people have, each in several spellings: none may be misread."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from nccrb_core import AmbiguousFileError, InputError, read_positions
from tests.core.test_readers import written, zipped

SAMPLES = Path(__file__).parents[1] / "data" / "positions"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())
SPACE, SITE = EXPECTED["bullets.md"], EXPECTED["stations.xml"]
PLANE = [point[:2] for point in SPACE]
PLACES = [(47.3112, 9.4121, 812.0), (47.3145, 9.4188, 826.0), (47.3087, 9.4203, 798.0)]
PLACES += [(47.3066, 9.4109, 805.0)]
GEOGRAPHIC = {"coordinates": "lat,lon,h"}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def rows(form, points=SPACE):
    return "".join(form.format(*point, i=i) + "\n" for i, point in enumerate(points, 1))


def assert_gives(found, expected):
    assert found.coordinates.shape == np.shape(expected)
    np.testing.assert_allclose(found.coordinates, expected, atol=1e-3)


def answered(path, answers):
    """Each answer must be one that a question offers, and each question must be answered."""
    given = {}
    while len(given) < len(answers):
        with pytest.raises(AmbiguousFileError) as doubt:
            read_positions(path, **given)
        given[doubt.value.option] = answers[doubt.value.option]
        assert answers[doubt.value.option] in doubt.value.choices
    return read_positions(path, **given)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "file").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return path

    return save


READ = {
    "channels_and_site.json": {"table": "channels.…"},
    "dms_letters.py.txt": GEOGRAPHIC,
    "east_north_elev.txt": {},
    "factor_of_other_array.m": {"table": "small_pos"},
    "format_comment.txt": {},
    "last_row_spaces.txt": {},
    "mimo_offsets.py.txt": {"array": "virtual"},
    "mimo_printout.txt": {"array": "virtual"},
    "notes_after.csv": GEOGRAPHIC,
    "pair_column_stack.py.txt": {"sensors_in": "columns"},
    "radar_board.cfg": {},
    "radar_lines_pasted.txt": {},
    "sites.kml": {},
    "stations.xml": {},
    "stations_no_header.csv": GEOGRAPHIC,
    "tab_note_with_numbers.tsv": {},
    "three_layouts.npz": {"table": "column 1 of mic_x, mic_y, mic_z"},
    "two_text_columns.txt": {"columns": "#3,#4"},
    "unit_in_brackets.csv": {},
}
XYZ = {"x": -3, "y": -2, "z": -1}
PICKED = {
    "array.site": {"numbers": {"latitude": 3, "longitude": 4, "height": 5}, "unit": "km"},
    "bearing.launch": {"lines": range(4, 8), "numbers": {"x": 1, "y": 2}},
    "bullets.md": {"lines": "12-16", "numbers": XYZ},
    "constructors.py.txt": {"numbers": {"x": 2, "y": 3, "z": 4}},
    "field.conf": {"lines": "5-7, 8, 9", "numbers": {"x": 1, "y": 2, "z": 3}},
    "first_row_remark.txt": {"numbers": {"y": 2, "x": 1}},
    "indexed_keys.txt": {
        "lines": "3-17",
        "numbers_per_sensor": 6,
        "numbers": {"x": 2, "y": 4, "z": 6},
    },
    "typed_settings.mes": {"lines": "2-21", "numbers_per_sensor": 4, "numbers": XYZ},
    "sphere_one_radius.m": {
        "lines": "3-6",
        "numbers": {"zenith": -2, "azimuth": -1},
        "radius": 3.5,
    },
}


def test_every_sample_is_tried():
    assert READ.keys() | PICKED.keys() == EXPECTED.keys()


@pytest.mark.parametrize("name", READ)
def test_a_sample_reads_at_once_or_after_its_question(name):
    assert_gives(answered(SAMPLES / name, READ[name]), EXPECTED[name])


@pytest.mark.parametrize("name", PICKED)
def test_a_refused_sample_leads_to_picking(name):
    with pytest.raises(InputError, match="pass lines and numbers") as refusal:
        read_positions(SAMPLES / name)
    assert not isinstance(refusal.value, AmbiguousFileError)
    with warnings.catch_warnings(record=True) as caught:  # noqa: TID251
        warnings.simplefilter("always")
        assert_gives(read_positions(SAMPLES / name, **PICKED[name]), EXPECTED[name])
    assert ["Line 3 holds 3" in str(each.message) for each in caught] == [True] * ("sphere" in name)


def test_what_is_said_about_the_samples():
    def read(name, **more):
        return read_positions(SAMPLES / name, **READ[name] | more)

    assert read("unit_in_brackets.csv").unit == "m"
    assert read("mimo_printout.txt").unit == read("radar_board.cfg").unit == "half_wavelength"
    assert read("mimo_offsets.py.txt").unit is None
    assert read("factor_of_other_array.m").converted == ()
    assert "× 0.15" in read("factor_of_other_array.m", table="large_pos").converted[0]
    assert read("two_text_columns.txt").columns == ("column 3", "column 4")
    assert read("stations.xml").names == read("sites.kml").names == ("KA1", "KA2", "KA3", "KA4")
    with pytest.raises(InputError, match="line 1,"):
        read_positions(SAMPLES / "first_row_remark.txt")


STATION = (
    '<Station code="KA{i}"><Latitude unit="DEGREES">{0}</Latitude><Longitude>{1}</Longitude>'
    "<Elevation>{2}</Elevation><Site><Name>Hut</Name></Site>"
    '<Channel code="HHZ"><Latitude>{0}0'
    "</Latitude><Longitude>{1}</Longitude><Elevation>{2}</Elevation><Dip>-90</Dip>"
    "</Channel></Station>"
)
STATIONS = rows(STATION, PLACES).splitlines()
MARKS = rows(
    "<Placemark><Point><coordinates>\n {1},{0},{2} </coordinates></Point></Placemark>", PLACES
)
KML = f"<kml><Folder>{MARKS}</Folder></kml>".replace("mark>\n", "mark></Folder><Folder>", 1)
SOUTH_WEST = np.multiply(SITE, [-1, -1, 1])
PAIR = [[6.3, 4.87, 1.2], [6.3, 4.93, 1.2]]
VIRTUAL = [[0, 0], [1, 0], [4, 1], [5, 1]]
SPELLINGS = {
    "elevation": ("name,easting,northing,elevation (m)\n" + rows("A{i},{},{},{}"), {}, SPACE),
    "hgt": ("x\ty\tHgt\n" + rows("{}\t{}\t{}"), {}, SPACE),
    "depth": ("x,y,depth\n" + rows("{},{},{}"), {}, np.multiply(SPACE, [1, 1, -1])),
    "facing, and a height": ("x,y,azimuth,elev (m)\n" + rows("{},{},{i}0,{}"), {}, SPACE),
    "radar, in λ/2": (
        "TX places [λ/2]: 0 4\nRX places [λ/2]: 0 1 2 3",
        {"array": "virtual"},
        np.arange(8)[:, None],
    ),
    "a height beside a point": (
        json.dumps([{"pos": p[:2], "height": p[2]} for p in SPACE]),
        {},
        SPACE,
    ),
    "alts": ("lat = {}\nlon = {}\nalts = {}".format(*np.transpose(PLACES).tolist()), {}, SITE),
    "facing": ("x,y,azimuth,elevation\n" + rows("{},{},{i}0,{i}"), {}, PLANE),
    "a source's elevation": (
        f"x = {np.array(PLANE)[:, 0]}\ny = {np.array(PLANE)[:, 1]}\nelevation = 30",
        {},
        PLANE,
    ),
    "elevations": (
        json.dumps([dict(zip(["x", "y", "elev"], p, strict=True)) for p in SPACE]),
        {},
        SPACE,
    ),
    "preamble": ("% The columns are name x y z\n" + rows("M{i} {} {} {}"), {}, SPACE),
    "preamble, no names": ("# File format: E N U\n" + rows("{} {} {}"), {}, SPACE),
    "spaces in the first row": (rows("M{i}\t{}\t{}\t{}").replace("\t", " ", 3), {}, SPACE),
    "spaces in the last row": (rows("Mic,{},{},{}", SPACE[:4]) + "Mast 6.25 1.75 0.2", {}, SPACE),
    "spaces under a header": ("x\ty\tz\n" + rows("{}\t{}\t{}").replace("\t0.1", " 0.1"), {}, SPACE),
    "notes": (rows("M{i};{};{};{};ok").replace("ok", "3 m cable, 2 of 4", 1), {}, SPACE),
    "notes, commas": ("x,y,z,note\n" + rows("{},{},{},rack {i} slot 4 of 8"), {}, SPACE),
    "temperatures": (rows("M{i},{},{},{},12°C"), {}, SPACE),
    "compass names": ("north,1\nsouth,2.5\neast,4\nwest,7", {}, [[1], [2.5], [4], [7]]),
    "a cross": ("X1 1 0\nX2 2.5 0\nY1 0 1\nY2 0 2", {}, [[1, 0], [2.5, 0], [0, 1], [0, 2]]),
    "longitude first": (rows("{1} {0} {2}", PLACES), {"coordinates": "lon,lat,h"}, SITE),
    "ids first": (
        rows("{i}07,{},{}", PLACES),
        {"coordinates": "id,lat,lon"},
        np.array(SITE)[:, :2],
    ),
    "degrees in JSON": (json.dumps({"stations": PLACES}), GEOGRAPHIC, SITE),
    "degrees in .npy": (written(np.save, np.array(PLACES)), GEOGRAPHIC, SITE),
    "degrees, flat": (f"p = {np.ravel(PLACES).tolist()}", GEOGRAPHIC, SITE),
    "degrees as N and E": (
        "N,E,H\n" + rows("{},{},{}", PLACES),
        {"coordinates": "lon,lat,h"},
        SITE,
    ),
    "other headings": (
        "B,L,H\n" + rows("{},{},{}", PLACES),
        {"columns": "1,2,3"} | GEOGRAPHIC,
        SITE,
    ),
    "sides": (rows("K{i} {}S {}W {}", PLACES), GEOGRAPHIC, SOUTH_WEST),
    "sides apart": (rows("K{i},{},S,{},W,{}", PLACES), GEOGRAPHIC, SOUTH_WEST),
    "sides, headed": ("lat,ns,lon,ew,alt\n" + rows("{},S,{},W,{}", PLACES), {}, SOUTH_WEST),
    "minutes": (
        "A 47d18m40.32s 9d24m43.56s 812\nB 47°18'52.2\" 9°25'7.68\" 826\n"
        "C 47°18.522' 9°25.218' 798\nD 47d18m23.76sN 9d24m39.24sE 805",
        GEOGRAPHIC,
        SITE,
    ),
    "colons": (
        "lat lon h\n47:18:40.32 9:24:43.56 812\n47:18:52.2 9:25:07.68 826\n"
        "47:18:31.32 9:25:13.08 798\n47:18:23.76 9:24:39.24 805",
        {},
        SITE,
    ),
    "two networks, and an epoch": (
        f"<FDSNStationXML><Network>{''.join(STATIONS[:2])}</Network>"
        f"<Network>{''.join(STATIONS[1:])}</Network></FDSNStationXML>",
        {},
        SITE,
    ),
    "folders": (KML, {}, SITE),
    "kmz": (zipped("doc.kml", KML), {}, SITE),
    "gpx": (
        "<gpx>" + rows('<wpt lat="{}" lon="{}"><ele>{}</ele></wpt>', PLACES) + "</gpx>",
        {},
        SITE,
    ),
    "xml elements": (
        "<rig><fs>8</fs>" + rows("<mic><x>{}</x><y>{}</y><z>{}</z></mic>") + "</rig>",
        {},
        SPACE,
    ),
    "xml points": ("<rig>" + rows('<sensor id="{i}" xyz="{} {} {}"/>') + "</rig>", {}, SPACE),
    "xml texts": ("<mics>" + rows("<pos>{}, {}, {}</pos>") + "</mics>", {}, SPACE),
    "a pair, stacked": (f"R = np.column_stack({PAIR})", {"sensors_in": "columns"}, PAIR),
    "a pair, transposed": (f"R = np.array({PAIR}).T", {"sensors_in": "columns"}, PAIR),
    "radar, commented": (
        "%antGeometry0 9 9\nantGeometry1 0 0 1 1 % up\nantGeometry0 0 1 4 5",
        {},
        VIRTUAL,
    ),
    "radar, grid": ("antGeometryCfg 0 0 0 2 1 8 1 10 0.5 1\nframeCfg 0 1", {}, VIRTUAL),
    "radar, offsets": (
        "tx_pos_az = [0 4];\ntx_pos_el = [0 1];\nrx_pos_az = [0 1];\nrx_pos_el = [0 0];",
        {"array": "virtual"},
        VIRTUAL,
    ),
    "radar, printed": (
        "Best Tx layout (λ/2): [0, 4]\nBest Rx layout (λ/2): [0, 1, 3]",
        {"array": "virtual"},
        [[0], [1], [3], [4], [5], [7]],
    ),
    "a grid": (
        "X = [0 1; 0 1]; Y = [0 0; 2 2];",
        {"table": "all entries of X, Y"},
        [[0, 0], [1, 0], [0, 2], [1, 2]],
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_other_spellings(saved, name):
    content, answers, expected = SPELLINGS[name]
    found = answered(saved(content), answers)
    assert found.coordinates.shape == np.shape(expected)
    np.testing.assert_allclose(found.coordinates, expected, atol=0.07 if "ids" in name else 1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((SAMPLES / "antenna.s2p").read_text(), "S-parameters"),
        ("#  MHz  S  RI  R 75\n100 0.1 0.2\n200 0.3 0.1\n300 0.2 0.2\n400 0 1", "S-parameters"),
        ("[Version] 2.0\n# hz s ma\n1e9 0.5 10\n2e9 0.4 20", "S-parameters"),
        ("channelCfg 15 3 0\nframeCfg 0 1 32\nadcCfg 2 1 0\nlowPower 0 0 1", "no antGeometry"),
        ("antGeometry0 0 1\nantGeometry1 0 0\nantGeometry0 0 2", "line 3 gives antGeometry0 again"),
        ("Roof ca. 1.5 -2.25\nBarn 2 3\nWell 4 1.5\nGate 7 1\nMast 9 2", "line 1"),
        ("Roof,~1.5,-2.25\nBarn,2,3\nWell,4,1.5\nGate,7,1\nMast,9,2", "line 1"),
        ("Barn,2,3\nWell,4,1.5\nGate,7,1\nMast,9,2\nRoof,about 1.5,near 2.5", "line 5"),
        ("Mic 1: origin\nMic 2: 0.5, 0\nMic 3: 0, 0.5\nMic 4: 0.7, 0.5", "origin"),
        ("name,x,y\nref,~0,~0\n" + rows("S{i},{},{}"), "line 2"),
        ("Mic one 3 4\n" + rows("S{i} {} {}"), "line 1"),
        ("! freq S11 S21\n2.4 -15 30 -12 80\n2.5 -15 30 -12 80", "S-parameters"),
        (rows("x {0}\ny {1}"), "one coordinate"),
        (rows("mic{i}.x {0}\nmic{i}.y {1}"), "one coordinate"),
        ("a = [0.5*d 0; d 0]\nb = [d 1; 2*d 0; 0 0]", "never runs code"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused_without_a_question(saved, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_positions(saved(text))
    assert not isinstance(refusal.value, AmbiguousFileError)


@pytest.mark.parametrize(
    ("head", "form", "columns"),
    [
        ("x,y,Kote", "{},{},{}", "1,2,3"),
        ("E,N,El", "{},{},{}", "1,2,3"),
        ("Kote,x,y", "{2},{0},{1}", "2,3,1"),
    ],
)
def test_an_unknown_column_may_be_the_height(saved, head, form, columns):
    path = saved(f"{head}\n" + rows(form))
    with pytest.warns(UserWarning, match="the sensors’ height"):
        assert_gives(read_positions(path), PLANE)
    assert_gives(read_positions(path, columns=columns), SPACE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T1 0 0\nT2 2 0\nR1 0 1\nR2 0.5 1", "MIMO radar"),
        ("ref 0 0 0\n" + rows("{} {} {}"), "Is line 1"),
        (json.dumps({"xy": PLANE, "z": [1, 2, 3, 5, 4]}), "z may hold heights"),
        ("lat,lon,elevation,depth\n" + rows("{},{},510,{}", PLACES), "'depth' is left out"),
        ("channelCfg 3 1 0\nantGeometry0 0 1 2 3", "switches on 2 virtual antennas"),
    ],
    ids=lambda value: value[:20],
)
def test_what_may_be_lost_is_warned_of(saved, text, words):
    with pytest.warns(UserWarning, match=words):
        read_positions(saved(text))


def test_channels_at_other_places_are_offered(saved):
    moved = STATIONS[0].replace("47.31120", "47.32")
    path = saved(f"<FDSNStationXML><Network>{moved}{STATIONS[1]}</Network></FDSNStationXML>")
    assert answered(path, {"table": "sensors of the stations"}).names == ("KA1..HHZ", "KA2..HHZ")


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("x = [1 2 4 8] * 2;\ny = [0 1 0 1];\ngain = [1 1 1 1] * 3;", ["× 2"]),
        ("fs = [1 2] * 8;\npos = ([1 2; 3 5; 0 1; 7 7] / 10)';\npos = pos * 4;", ["/ 10", "× 4"]),
        ('{"gains": np.array([1, 2]) * 3.0, "mics": [[0, 0], [1, 2], [5, 1], [2, 2]]}', []),
    ],
)
def test_converted_names_only_this_array(saved, text, factors):
    converted = read_positions(saved(text)).converted
    assert [each.removeprefix("the factor ").partition(" on")[0] for each in converted] == factors


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Antenna coordinates on the roof [mm]", "mm"),
        ("# The microphones, measured in inches", "in"),
        ("# Source distance (m)", None),
        ("# Array in the lab", None),
    ],
)
def test_a_unit_in_a_title(saved, title, unit):
    assert read_positions(saved(f"{title}\nx,y\n" + rows("{},{}"))).unit == unit


def test_a_version_3_npy_has_its_names_in_utf_8(saved):
    table = np.array([tuple(p) for p in PLANE], [("x (λ)", "f8"), ("y (λ)", "f8")])
    data = written(np.lib.format.write_array, table, (3, 0))
    found = read_positions(saved(data))
    assert (found.coordinates.tolist(), found.columns, found.unit) == (
        PLANE,
        table.dtype.names,
        "wavelength",
    )
