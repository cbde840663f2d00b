"""The time and memory that the worst files within the size limit take to be read or refused."""

import io
import multiprocessing
import re
import sys
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io

from benchmarks.timing import best_seconds
from nccrb_core.errors import AmbiguousFileError, InputError
from nccrb_core.readers.found import MAX_FILE_BYTES, MAX_ROWS, Choices
from nccrb_core.readers.positions import parse_positions

ANSWERS = {"table": "sheet 0", "decimal": ",", "array": "receivers", "columns": "1,2,3"}


def filled(form: str, head: str = "", tail: str = "", most: int = 10**7) -> bytes:
    """As many copies as fit, with {i} counting them and {x} a number."""
    parts, size = [], len((head + tail).encode())
    for i in count():
        part = form.replace("{i}", str(i)).replace("{x}", f"{i % 997 / 8 + 0.125}")
        size += len(part.encode())
        if size > MAX_FILE_BYTES or i == most:
            break
        parts.append(part)
    return (head + "".join(parts) + tail).encode()


def saved(write: Callable[..., object], *arguments: object, **options: object) -> bytes:
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def workbook(sheets: int, rows: int, columns: int, digits: int) -> bytes:
    book, rng = openpyxl.Workbook(write_only=True), np.random.default_rng(0)
    for index in range(sheets):
        sheet = book.create_sheet(f"sheet {index}")
        sheet.append(["x", "y", "z", *["gain"] * (columns - 3)])
        for row in rng.random((rows, columns)).round(digits).tolist():
            sheet.append(row)
    return saved(book.save)


def with_sheet(cells: str) -> bytes:
    with (
        zipfile.ZipFile(io.BytesIO(workbook(1, 2, 3, 1))) as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in source.namelist():
            text = source.read(name).decode()
            archive.writestr(name, re.sub("(?<=<sheetData>).*(?=</sheetData>)", cells, text))
    return stream.getvalue()


ALIASES = "a0: &a0 [1, 2]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
FILES: dict[str, Callable[[], bytes]] = {
    "CSV, full": lambda: filled("S{i},{x},{x},{x}\n", "name,x,y,z\n", most=MAX_ROWS),
    "CSV, quoted": lambda: filled('"S{i}","1,5","2,5","3,5"\n', "name,x,y,z\n", most=MAX_ROWS),
    "CSV, units in cells": lambda: filled("1,5 mm;2,5 mm;3,5 mm\n", most=MAX_ROWS),
    "CSV, 15 columns": lambda: filled("1," * 14 + "1\n", "x,y" + ",a" * 13 + "\n", most=MAX_ROWS),
    "spaces, remarks": lambda: filled("S{i} {x} {x} # a\n", most=MAX_ROWS),
    "radar table": lambda: filled("tx {i} {x} 0\nrx {i} {x} 1\n", most=MAX_ROWS // 2),
    "latitudes": lambda: filled("48°6'1\"N\t11°30'2\"E\n", "lat\tlon\n", most=16_384),
    "a million numbers in a line": lambda: filled("1 "),
    "a million lines": lambda: filled("1\n"),
    "wide rows": lambda: filled("1 " * 60_000 + "\n"),
    "a thousand columns": lambda: filled("1," * 999 + "1\n"),
    "prose": lambda: filled("some words of a long text {i} and more\n"),
    "one digit repeated": lambda: filled("1"),
    "spaces only": lambda: filled(" ", "x = [1,", "2]"),
    "combining marks": lambda: filled("\u0315\u0300ﷺ"),
    "JSON rows": lambda: filled("[{x},{x},{x}],", "[", "[0,0,0]]", MAX_ROWS - 1),
    "JSON records": lambda: filled('{"x":{x},"y":{x}},', "[", '{"x":0,"y":0}]', MAX_ROWS - 1),
    "JSON points": lambda: filled('"m{i}":[{x},{x}],', "{", '"m":[0,0]}', MAX_ROWS - 1),
    "JSON settings": lambda: filled('"k{i}":1,', "{", '"a":1}'),
    "JSON, broken at its end": lambda: filled("[{x},{x},{x}],", "[", "", MAX_ROWS),
    "deep brackets": lambda: filled("["),
    "deep YAML": lambda: filled("- "),
    "YAML rows": lambda: filled("  - [{x}, {x}, {x}]\n", "mics:\n", most=15_900),
    "YAML, too long": lambda: filled("  - [{x}, {x}, {x}]\n", "mics:\n"),
    "YAML aliases": ALIASES.encode,
    "YAML aliases of a long text": lambda: filled("*a,", f"a: &a {'1' * 10**6}\nb: [1,", "]"),
    "open comments": lambda: filled("#= a\n", "p = [1]\n", most=40_000),
    "YAML settings": lambda: filled("k{i}: 1\n", most=9000),
    "TOML": lambda: filled("[[mic]]\nx = 1\ny = 2\n", most=14_900),
    "MATLAB line": lambda: filled("{x} {x} {x};", "p = [", "]", 24_900),
    "MATLAB echo": lambda: filled(" 1 2\n", "p =\n\n 1.0e+03 *\n\n", most=33_000),
    "Python rows": lambda: filled("[{x}, {x}, {x}],\n", "p = [\n", "]", MAX_ROWS),
    "Python calls": lambda: filled("dict(x=1,y=2),", "p = [", "]", 9000),
    "statements": lambda: filled("a{i} = [1, 2]\n", most=12_400),
    "code, too long": lambda: filled("a = [1];"),
    "XML": lambda: filled('<pos x="{x}" y="{x}"/>', "<a>", "</a>", MAX_ROWS),
    "XML records": lambda: filled("<m><x>{x}</x><y>1</y></m>", "<a>", "</a>", 9_900),
    "XML settings": lambda: filled('<k{i} a="1 2"/>', "<a>", "</a>", 14_900),
    "KML": lambda: filled(
        "<Placemark><Point><coordinates>9,47</coordinates></Point></Placemark>",
        "<kml>",
        "</kml>",
        16_384,
    ),
    "radar settings": lambda: filled("1 ", "antGeometry0 ", most=MAX_ROWS),
    ".npz that expands": lambda: saved(np.savez_compressed, np.zeros((2**24, 3), "u1")),
    ".npz of many": lambda: saved(np.savez, *[np.eye(2)] * 999),
    ".mat of records": lambda: saved(
        scipy.io.savemat, {"m": np.zeros(9000, [("x", "f8"), ("y", "f8")])}
    ),
    ".xlsx, two sheets of 25,000 rows": lambda: workbook(2, 25_000, 3, 11),
    ".xlsx, 65,535 rows of 8": lambda: workbook(1, MAX_ROWS - 1, 8, 0),
    ".xlsx, one far cell": lambda: with_sheet('<row><c r="XFD1048576"><v>1</v></c></row>'),
    ".xlsx, cells without places": lambda: with_sheet(
        ("<row>" + "<c><v>1</v></c>" * 5 + "</row>") * 65_000
    ),
}


def peak_megabytes() -> float:
    """Linux only. Unlike getrusage, it is not inherited from the parent."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def measured(data: bytes) -> tuple[float, float, str]:
    outcome, before = [], peak_megabytes()

    def read() -> None:
        try:
            found = parse_positions(data, Choices(if_asked=ANSWERS))
            outcome.append(f"{len(found.coordinates):,} sensors")
        except AmbiguousFileError as doubt:
            outcome.append(doubt.question)
        except InputError as error:
            outcome.append(str(error)[:70])

    (seconds,) = best_seconds(read, rounds=2, clock=time.process_time)
    return seconds, peak_megabytes() - before, outcome[0]


if __name__ == "__main__":
    print("| file | MB | seconds | memory, MB | outcome |\n|---|---|---|---|---|")
    # A new process for each, so that its peak is its own.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["nccrb_core", "openpyxl", "scipy.io"])
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name, build in FILES.items():
            if re.search("".join(sys.argv[1:]), name):
                data = build()
                seconds, memory, outcome = pool.submit(measured, data).result()
                size = len(data) / 1e6
                print(
                    f"| {name} | {size:.2f} | {seconds:.2f} | {memory:.0f} | {outcome} |",
                    flush=True,
                )
