"""A slider's requests, while another thread of the same worker needs extra digits.

`--release` measures commit 001ec14 in the same way.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from app import server
from nccrb_core import Scenario, nc_crb
from nccrb_core.state.document import OPENING
from tests.server.documents import on_a_line

MOVES, PAUSE = 150, 0.02


def cluster(sensors: int, sources: int, step: float) -> Scenario:
    """Sources too close for double precision."""
    positions, mu = np.arange(sensors)[:, None], step * np.arange(sources)[:, None]
    return Scenario(positions, mu, np.zeros(sources), np.eye(sources), 10, 0.1)


NEIGHBOURS = {
    "no one": None,
    "4,096 sensors, 4 sources": (4096, 4, 1e-9),
    "64 sensors, 24 sources": (64, 24, 1e-2),
}


def request(move: int, with_digits: bool) -> dict:
    if with_digits:
        document = on_a_line(np.arange(6)[:, None], [[0], [1e-9 * (1 + move)]])
    else:
        document = OPENING.with_explorer(pair=OPENING.explorer.pair.changed(phase=move / MOVES))
    page = "editor" if with_digits else "explorer"
    return {"state": document.model_dump(mode="json"), "page": page, "dragging": True}


def waits(with_digits: bool) -> list[float]:
    """Each move's wait, counted from when it was due."""
    client, found = server.test_client(), []
    for body in [request(move, with_digits) for move in range(MOVES)]:
        due = time.perf_counter() + PAUSE
        time.sleep(PAUSE)
        reply = client.post("/api/view", json=body)
        found.append(time.perf_counter() - due)
        assert "view" in reply.json
        if sum(found) > 10:
            break
    return found


def measure(name: str, with_digits: bool) -> None:
    stop, times = threading.Event(), []

    def labour() -> None:
        while (sizes := NEIGHBOURS[name]) and not stop.is_set():
            start = time.perf_counter()
            nc_crb(cluster(*sizes))
            times.append(time.perf_counter() - start)

    neighbour = threading.Thread(target=labour)
    neighbour.start()
    try:
        median, p95, longest = np.percentile(waits(with_digits), [50, 95, 100]) * 1e3
    finally:
        stop.set()
        neighbour.join()
    own = f"; its bound takes {np.median(times):.1f} s" if times else ""
    move = "a move that needs digits too" if with_digits else "a move"
    print(f"{move}, beside {name}: median {median:.0f}, p95 {p95:.0f}, most {longest:.0f} ms{own}")


def in_the_release() -> None:
    from benchmarks.release import unpack  # the release, which runs this file too, has none

    with tempfile.TemporaryDirectory() as folder:
        unpack(Path(folder))
        environment = os.environ | {"PYTHONPATH": folder}
        subprocess.run([sys.executable, __file__], env=environment, check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true")
    if parser.parse_args().release:
        in_the_release()
    else:
        waits(True)
        for neighbour in NEIGHBOURS:
            for digits in (False, True):
                measure(neighbour, digits)
