import io
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io

from nccrb_core import AmbiguousFileError, InputError, read_positions

POINTS = [[0, 0], [62.5, -20.25], [125.75, 1040.5], [-30.5, 7], [12, 88.125]]
SPACE = [[*point, 0.5 * i] for i, point in enumerate(POINTS)]


def lines(form, head=""):
    return head + "".join(form.format(*point, i=i) + "\n" for i, point in enumerate(POINTS, 1))


def written(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD9000"] = 1
    return book


def zipped(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read_content(content, **choices):
        path = tmp_path / "positions"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_positions(path, **choices)

    return read_content


ORDINARY = {
    "bare": (lines("{},{}"), None),
    "ids": (lines("{i},{},{}", "id,X,Y\n"), None),
    "y first": (lines("A{i}\t{1}\t{0}", "name\ty (mm)\tx (mm)\n"), "mm"),
    "decimal commas": (lines("{};{}", "x [cm];y [cm]\r\n").replace(".", ","), "cm"),
    "aligned": (lines("ANT{i}  {i}  0  {:9}  {:9}", "Name Number BeamID E N\n\n"), None),
    "settings": (lines("{} {}", "# Roof array\nunits: mm\nfrequency = 2400\nx y\n"), "mm"),
    "unit row": (lines("{},{}", "x,y\nm,m\n"), "m"),
    "dashes": (lines("{},{}", "x,y\n-,-\n"), None),
    "total": (lines("s{i},{},{}", "n,x,y\n") + "Total,169.75,1115.375\n", None),
    "tuples": (lines("({}, {}),"), None),
    "quoted lines": (lines('"{} {}"'), None),
    "utf-16": (lines("{}\t{}", "x_mm\ty_mm\n").encode("utf-16"), "mm"),
    "cp1252": (lines("Süd{i};{};{}", "Gerät;x;y\n").encode("cp1252"), None),
    "rows": ("\n".join(" ".join(map(str, row)) for row in zip(*POINTS, strict=True)), None),
    "xml": ("<MicArray>" + lines('<pos Name="P{i}" x="{}" y="{}"/>') + "</MicArray>", "m"),
    "npy": (written(np.save, np.array(POINTS)), None),
    "mat": (
        written(scipy.io.savemat, {"f": 1, "p": np.array(POINTS).T}, do_compression=True),
        None,
    ),
    "mat 4": (written(scipy.io.savemat, {"p": np.array(POINTS), "unit": "cm"}, format="4"), "cm"),
    "npz": (written(np.savez_compressed, rate=8000, mics=POINTS, unit="mm"), "mm"),
    "matlab": ("fs = 8000;\npos = [ % in mm\n" + lines("{} {}") + "];", "mm"),
    "c": ("float mics_m[5][2] = {\n" + lines("{{{}f, {}f}},") + "};", "m"),
    "json": (f'{{"rate": 8000, "array": {{"unit": "cm", "positions": {POINTS}}}}}', "cm"),
    "yaml": (lines("  - name: S{i}\n    x: {}\n    y: {}", "mics:\n"), None),
    "odas": ("mics = (\n" + lines("{{ mu = ({}, {}); angle = (80, 90); }},") + ");", "m"),
    "xlsx": (workbook(site=[["Roof"], [], ["x (mm)", "y (mm)"], *POINTS]), "mm"),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files(read, name):
    content, unit = ORDINARY[name]
    found = read(content)
    assert (found.coordinates.tolist(), found.unit) == (POINTS, unit)


def test_matlabs_three_rows(read):
    assert read(written(scipy.io.savemat, {"p": np.array(SPACE).T})).coordinates.tolist() == SPACE


@pytest.mark.parametrize(
    ("content", "answer", "expected"),
    [
        ("1 5 3\n4 2 6\n9 8 7", {"sensors_in": "columns"}, [[1, 4, 9], [5, 2, 8], [3, 6, 7]]),
        (lines("{i},{},{}"), {"columns": "2,3"}, POINTS),
        ("x\ty\n1,250\t0\n2,500\t1", {"decimal": "."}, [[1250, 0], [2500, 1]]),
        (workbook(a=SPACE, b=POINTS), {"table": "b"}, POINTS),
    ],
    ids=["orientation", "ids", "comma", "sheets"],
)
def test_an_ambiguous_file_asks(read, content, answer, expected):
    with pytest.raises(AmbiguousFileError) as doubt:
        read(content)
    assert answer[doubt.value.option] in doubt.value.choices
    assert read(content, **answer).coordinates.tolist() == expected


REFUSED = {
    "no numbers": "",
    "line 3, column 2: no value": "x,y\n0,0\n1,\n2,2",
    "'.20.25.' is not a number": "0,0\n1.5,(20.25)\n3,7\n5,1",
    "line 1, '#DIV/0! 0'": "#DIV/0!,0\n" + lines("{},{}"),
    "line 1, 'about 0 0'": "about 0,0\n" + lines("{},{}"),
    "different units": lines("{},{}", "x (mm),y (m)\n"),
    "latitude": lines("{},{}", "lat,lon\n"),
    "delimited text": "raw: { fS = 16000; hop = 128; };\ngeneral: { epsilon = 1E-20; };",
    "pickled": written(np.save, np.array([{}, {}])),
    "entities": '<!DOCTYPE a [<!ENTITY one "1">]><a><pos x="&one;" y="0"/></a>',
    "unpacks to more": zipped("xl/big.xml", bytes(30_000_000)),
    "-v7": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
    "not a whole .npy": written(np.save, np.array(POINTS))[:-9],
    "not a whole .npz": written(np.savez, p=np.array(POINTS))[:-30],
    "pickled objects, which": written(np.savez, p=np.array([{}, {}])),
    "no .xlsx or .npz. It holds a.txt": zipped("a.txt", b"0 0"),
    "not a whole .xlsx": workbook(site=POINTS)[:-30],
    "not a whole MAT": written(scipy.io.savemat, {"p": np.array(POINTS)}, format="4")[:-9],
    "span more than": written(far_cell().save),
    "two tables": lines("{},{}", "x,y\n") + lines("{},{}", "# sources\nx,y\n"),
    "a line has more than": "1 " * 999_999,
    "larger than 2 MB": "0,0\n" * 600_000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_its_cause(read, words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words])
