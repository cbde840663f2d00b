"""A slider's requests, while another thread of the same worker needs extra digits.

`--against COMMIT` measures that commit too.
"""

import os
import subprocess
import sys
import threading
import time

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

    def slow_work() -> None:
        while (sizes := NEIGHBOURS[name]) and not stop.is_set():
            start = time.perf_counter()
            nc_crb(cluster(*sizes))
            times.append(time.perf_counter() - start)

    neighbour = threading.Thread(target=slow_work)
    neighbour.start()
    try:
        median, p95, longest = np.percentile(waits(with_digits), [50, 95, 100]) * 1e3
    finally:
        stop.set()
        neighbour.join()
    own = f"; its bound takes {np.median(times):.1f} s" if times else ""
    move = "a move that needs digits too" if with_digits else "a move"
    print(f"{move}, beside {name}: median {median:.0f}, p95 {p95:.0f}, most {longest:.0f} ms{own}")


def measure_here() -> None:
    waits(True)
    for neighbour in NEIGHBOURS:
        for digits in (False, True):
            measure(neighbour, digits)


def measure_each_checkout() -> None:
    """Each side runs this file with its own source."""
    from benchmarks.release import checkouts  # another commit may have no such function

    with checkouts(__doc__) as (folders, _):
        for name, folder in folders.items():
            print(name, flush=True)
            environment = os.environ | {"PYTHONPATH": str(folder)}
            subprocess.run([sys.executable, __file__, "here"], env=environment, check=True)


if __name__ == "__main__":
    measure_here() if sys.argv[1:] == ["here"] else measure_each_checkout()
