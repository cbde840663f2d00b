"""The release and the present code, served side by side and measured by turns."""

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
from pathlib import Path
from typing import Any

import numpy as np
from playwright.async_api import Page

from benchmarks.dragging import SETTLED
from tests.harness import ROOT, Server

COMMIT = "001ec14"
READY = {"release": "[data-plot=rmse] svg", "present": SETTLED}
PRINT_OPENING = "from nccrb_core.state.document import OPENING; print(OPENING.model_dump_json())"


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
        await page.wait_for_selector(READY[self.name], state="attached")
        # The release gives no sign of being at rest, so both get a moment more.
        await asyncio.sleep(1)


@dataclass(frozen=True)
class Comparison:
    sides: list[Side]
    rounds: int
    opening: str

    def link(self, page: str, scenario: str, **changes: Any) -> str:
        """In the release's format, which both read, so that both get the very same document."""
        document = json.loads(self.opening)
        document[page][scenario] |= changes
        return base64.urlsafe_b64encode(zlib.compress(json.dumps(document).encode())).decode()

    async def report(
        self, title: str, form: str, measure: Callable[[Side], Awaitable[tuple[float, ...]]]
    ) -> None:
        """Prints each side's medians in `form`. Who goes first alternates."""
        found: dict[str, list[tuple[float, ...]]] = {side.name: [] for side in self.sides}
        for _ in range(self.rounds):
            for side in self.sides:
                found[side.name].append(await measure(side))
            self.sides.reverse()
        cells = (
            f"{name} {form.format(*np.median(found[name], axis=0))}"
            for name in READY
            if name in found
        )
        print(f"{title:26}", "  |  ".join(cells), flush=True)


@contextmanager
def side_by_side(description: str | None) -> Iterator[Comparison]:
    """Reads the command line, and keeps a server running for each side."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rounds", type=int, default=2, help="default: %(default)s")
    parser.add_argument("--only", choices=READY, help="measure one side alone")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    with ExitStack() as stack:
        folders = {
            "release": Path(stack.enter_context(tempfile.TemporaryDirectory())),
            "present": ROOT,
        }
        unpack(folders["release"])
        openings = {
            name: subprocess.check_output(
                [sys.executable, "-c", PRINT_OPENING], cwd=folder
            ).decode()
            for name, folder in folders.items()
        }
        sides = [
            Side(name, stack.enter_context(Server(folder=folder)), openings[name])
            for name, folder in folders.items()
            if options.only in (None, name)
        ]
        yield Comparison(sides, options.rounds, openings["release"])


def unpack(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"The release is commit {COMMIT}: run this in a git clone with its full history.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        # Early patch releases of Python 3.11 have no filters.
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
