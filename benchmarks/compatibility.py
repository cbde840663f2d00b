"""Finds position files that an earlier commit read rightly, and that the working tree does not.

`python -m benchmarks.compatibility 001ec14 00a9606` follows every question of each commit to every
answer, and gives the working tree the same keywords.
"""

import argparse
import json
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.position_files import position_file
from benchmarks.release import output_of, unpack
from nccrb_core.readers.degrees import may_be_degrees
from tests.harness import ROOT

# Runs in each side's folder, so it uses nothing but the public API.
READ_THE_FILES = """
import json, sys, warnings
from pathlib import Path
from nccrb_core import AmbiguousFileError, InputError, read_positions

def read(path, keywords, found):
    key = json.dumps(keywords, sort_keys=True)
    try:
        found[key] = read_positions(path, **keywords).coordinates.tolist()
    except AmbiguousFileError as doubt:
        found[key] = str(doubt)
        for answer in doubt.choices if follows and doubt.option not in keywords else ():
            read(path, keywords | {doubt.option: answer}, found)
    except InputError as refusal:
        found[key] = str(refusal)

warnings.simplefilter("ignore")
calls, follows = json.loads(Path(sys.argv[1]).read_text())
readings = [{} for _ in calls]
for (path, tried), found in zip(calls, readings):
    for keywords in tried:
        read(path, json.loads(keywords), found)
print(json.dumps(readings))
"""
# For each file: from the keywords, as JSON, to the coordinates or the message.
Readings = list[dict[str, list[list[float]] | str]]


def readings_of(folder: Path, calls: list[tuple[str, list[str]]], follows: bool) -> Readings:
    with tempfile.TemporaryDirectory() as scratch:
        (order := Path(scratch) / "calls.json").write_text(json.dumps([calls, follows]))
        return json.loads(output_of(READ_THE_FILES, folder, str(order)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs="+", help="the oldest first")
    parser.add_argument("--files", type=int, default=10_000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="that of the first file")
    options = parser.parse_args()
    files = [position_file(options.seed + index) for index in range(options.files)]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        paths = [str(Path(scratch) / f"{index}.dat") for index in range(len(files))]
        for path, file in zip(paths, files, strict=True):
            Path(path).write_bytes(file.content)
        folders = [Path(scratch) / str(index) for index in range(len(options.commits))]
        for commit, folder in zip(options.commits, folders, strict=True):
            unpack(commit, folder)
        calls = [(path, ["{}"]) for path in paths]
        earlier = list(pool.map(lambda folder: readings_of(folder, calls, True), folders))
        right = [
            [
                [key for key in own if own[key] == f.points]
                for own, f in zip(side, files, strict=True)
            ]
            for side in earlier
        ]
        keys = [sorted(set().union(*own)) for own in zip(*right, strict=True)]
        now = readings_of(ROOT, list(zip(paths, keys, strict=True)), False)
    for commit, side in zip(options.commits, right, strict=True):
        changed = defaultdict(list)
        for index, (file, own) in enumerate(zip(files, side, strict=True)):
            for key in [key for key in own if now[index][key] != file.points][:1]:
                found = now[index][key]
                kind = kind_of_change(file.points, found, earlier[-1][index].get(key))
                changed[kind].append(f"{options.seed + index} {key} {file.summary!r:.200}: {found}")
        print(f"{commit} read {sum(map(bool, side)):,} of {len(files):,} files rightly.")
        for kind, lines in sorted(changed.items()):
            print(f"  {len(lines)} {kind}")
            print("".join(f"    {line:.330}\n" for line in lines if kind == "differ"), end="")


def kind_of_change(points: list[list[float]], now: object, in_newest: object) -> str:
    if "lat,lon" in str(now) and may_be_degrees(np.array(points)):
        return "look like latitudes and longitudes, and ask"
    if isinstance(now, list) and now == in_newest:
        return "have the other reading of the newest commit"
    return "differ"


if __name__ == "__main__":
    main()
