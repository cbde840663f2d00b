"""The working tree and another commit, measured alternately.

`python -m benchmarks.release --against COMMIT` times sweeps and simulations in the library.
The benchmarks of the page take the same options, through `side_by_side`.
"""

import argparse
import asyncio
import base64
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import zlib
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from playwright.async_api import Page

from benchmarks.dragging import SETTLED
from nccrb_core.state.document import from_link
from tests.harness import ROOT, Server

PRINT_OPENING = "from nccrb_core.state.document import OPENING; print(OPENING.model_dump_json())"
# Runs in each side's folder, so it uses nothing but the public API.
TIME_A_CALL = """
import sys, time, timeit
import numpy as np
from threadpoolctl import threadpool_limits
from nccrb_core import DirectionScenario, Scenario, crb, nc_crb, simulate

def pair(sensors, separation):
    mu = np.multiply.outer(separation, [[0], [1]])
    return Scenario(np.arange(sensors)[:, None], mu, [0, 1], [[1.5, 0.5], [0.5, 0.5]], 10, 0.032)

def ring():
    turns = np.arange(6) * np.pi / 3
    positions = np.c_[np.cos(turns), np.sin(turns), 0 * turns]
    return DirectionScenario(positions, [[40, 0]], [0], [[1]], 50, 0.1, "azimuth")

def sweep(sensors):
    scenario = pair(sensors, np.geomspace(0.01, 3, 200))
    return crb(scenario).trace, nc_crb(scenario).trace

threadpool_limits(1)
times = []
while len(times) < 3 or sum(times) < 1:
    times.append(timeit.timeit(sys.argv[1], timer=time.process_time, number=1, globals=globals()))
print(1000 * min(times))
"""
CALLS = {
    "sweep, M = 16": "sweep(16)",
    "sweep, M = 1,000": "sweep(1000)",
    "ESPRIT, 2,000 trials": "simulate(pair(8, 0.5), ['esprit', 'nc_unitary_esprit'], 2000)",
    "MUSIC, 300 trials": "simulate(pair(8, 0.5), ['music'], 300)",
} | {
    f"{name}, {title}": f"simulate({scenario}, ['{name}'], 300)"
    for title, scenario in {
        "a close pair": "pair(8, 0.1).replace(noise_power=0.003)",
        "a wide pair": "pair(8, 1.1)",
        "a ring": "ring()",
        "below threshold": "pair(8, 0.1).replace(noise_power=1)",
    }.items()
    for name in ("ml", "nc_ml")
}


@dataclass(frozen=True)
class Side:
    name: str
    server: Server
    opening: str  # its own document, as JSON

    def processor_seconds(self) -> float:
        """That the server's workers have used so far. It takes Linux."""
        master = self.server.process.pid
        workers = Path(f"/proc/{master}/task/{master}/children").read_text().split()
        fields = (
            Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in workers
        )
        return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")

    async def open(self, page: Page, path: str) -> None:
        await page.goto("about:blank")
        await page.goto(self.server.url + path)
        await page.wait_for_selector(SETTLED, state="attached")
        # Lets the browser finish compiling the scripts, which would slow the first drag.
        await asyncio.sleep(1)


@dataclass(frozen=True)
class Comparison:
    sides: list[Side]
    rounds: int
    opening: str

    def link(self, page: str, scenario: str, **changes: Any) -> str:
        """In the older side's format, which both read, so that both get the very same document."""
        document = json.loads(self.opening)
        settings = document[page][scenario]
        if "mu" in changes:  # a design gives its sources in one way only
            settings.pop("directions", None)
        settings |= changes
        link = base64.urlsafe_b64encode(zlib.compress(json.dumps(document).encode())).decode()
        from_link(link)  # raises where a page would fall back on its opening document
        return link

    async def report(
        self, title: str, form: str, measure: Callable[[Side], Awaitable[tuple[float, ...]]]
    ) -> None:
        await report(
            title, form, {side.name: partial(measure, side) for side in self.sides}, self.rounds
        )


async def report(
    title: str,
    form: str,
    measures: dict[str, Callable[[], Awaitable[tuple[float, ...]]]],
    rounds: int,
) -> None:
    """Prints each side's medians in `form`. Which side goes first alternates."""
    found: dict[str, list[tuple[float, ...]]] = {name: [] for name in measures}
    for index in range(rounds):
        for name in reversed(measures) if index % 2 else measures:
            found[name].append(await measures[name]())
    cells = (f"{name} {form.format(*np.median(rows, axis=0))}" for name, rows in found.items())
    print(f"{title:26}", "  |  ".join(cells), flush=True)


@contextmanager
def checkouts(description: str | None) -> Iterator[tuple[dict[str, Path], int]]:
    """Reads the command line. Gives each side's folder, the working tree last, and the rounds."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--against", metavar="COMMIT", help="also measure this commit, tag or branch"
    )
    parser.add_argument("--rounds", type=int, default=2, help="default: %(default)s")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        other = {}
        if options.against:
            unpack(options.against, Path(folder))
            other[options.against] = Path(folder)
        yield other | {"working tree": ROOT}, options.rounds


@contextmanager
def side_by_side(description: str | None) -> Iterator[Comparison]:
    """Reads the command line, and keeps a server running for each side."""
    with checkouts(description) as (folders, rounds), ExitStack() as stack:
        sides = [
            Side(name, stack.enter_context(Server(folder=folder)), output_of(PRINT_OPENING, folder))
            for name, folder in folders.items()
        ]
        yield Comparison(sides, rounds, sides[0].opening)


def output_of(program: str, folder: Path, *arguments: str) -> str:
    return subprocess.check_output([sys.executable, "-c", program, *arguments], cwd=folder).decode()


def unpack(commit: str, folder: Path) -> None:
    command = ["git", "archive", "--end-of-options", commit]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"Cannot unpack {commit}: run this in a git clone that has that commit.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        # Early patch releases of Python 3.11 have no filters.
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)


async def compare_library(folders: dict[str, Path], rounds: int) -> None:
    async def milliseconds(call: str, folder: Path) -> tuple[float]:
        return (float(output_of(TIME_A_CALL, folder, call)),)

    for title, call in CALLS.items():
        measures = {name: partial(milliseconds, call, folder) for name, folder in folders.items()}
        await report(title, "{:.2f} ms of CPU", measures, rounds)


if __name__ == "__main__":
    with checkouts(__doc__) as settings:
        asyncio.run(compare_library(*settings))
