"""60 clients move a slider five times a second, against gunicorn with the Dockerfile's settings.

First alone, then while two others simulate, and then with a worker killed half way.
"""

import gzip
import http.client
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import orjson

from layouts.numbers import number
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.document import OPENING
from nccrb_core.state.plots import SimulationSettings
from nccrb_core.studies.two_sources import Case
from tests.harness import Server

STUDENTS, RATE, SECONDS = 60, 5, 20
HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


class Client:
    """Like the page, it keeps its connection and repeats a request that was lost."""

    def __init__(self, port: int) -> None:
        self.connection, self.repeats = http.client.HTTPConnection("127.0.0.1", port, timeout=20), 0

    def post(self, route: str, body: bytes) -> bytes:
        while True:
            try:
                self.connection.request("POST", route, body, HEADERS)
                response = self.connection.getresponse()
                assert response.status == 200
                return response.read()
            except (OSError, http.client.HTTPException):
                self.connection.close()
                self.repeats += 1
                time.sleep(0.1)


def parsed(reply: bytes) -> dict:
    return orjson.loads(gzip.decompress(reply) if reply.startswith(b"\x1f\x8b") else reply)


def moves(student: int) -> list[tuple[bytes, str]]:
    """Requests that no one else makes, each with the read-out that it must get."""
    pairs = [
        OPENING.explorer.pair.changed(sensors=5 + 2 * student, snr=step / 2)
        for step in range(RATE * SECONDS)
    ]
    return [
        (
            orjson.dumps(
                {
                    "state": OPENING.with_explorer(pair=pair).model_dump(mode="json"),
                    "page": "explorer",
                }
            ),
            number(Case.of(pair).rmse(Kind.NC_CRB), "rad"),
        )
        for pair in pairs
    ]


def slide(
    client: Client, requests: list[tuple[bytes, str]], begin: float
) -> list[tuple[float, bytes]]:
    """Waits count from when a move was due, so that falling behind shows."""
    replies = []
    for step, (body, _) in enumerate(requests):
        time.sleep(max(0, (due := begin + step / RATE) - time.perf_counter()))
        reply = client.post("/api/view", body)
        replies.append((time.perf_counter() - due, reply))
    return replies


def job_callback(server: Server) -> dict:
    """What Dash's renderer sends to name the callback that takes a job one step further."""
    callbacks = orjson.loads(server.get("/_dash-dependencies"))
    (output,) = (each["output"] for each in callbacks if "job-reply.data" in each["output"])
    targets = (target.split(".") for target in output.strip(".").split("..."))
    return {
        "output": output,
        "outputs": [{"id": name, "property": field} for name, field in targets],
        "changedPropIds": ["job-request.data"],
    }


def simulate(client: Client, callback: dict, page: str, end: float) -> int:
    settings = SimulationSettings(estimators=("esprit", "nc_unitary_esprit", "ml"), trials=10**6)
    state = OPENING.changed(**{page: getattr(OPENING, page).changed(simulation=settings)})
    request = {"page": page, "name": "simulate", "memory": {}}
    call = callback | {
        "inputs": [{"id": "job-request", "property": "data", "value": request}],
        "state": [{"id": "document", "property": "data", "value": state.model_dump(mode="json")}],
    }
    trials = 0
    while time.perf_counter() < end:
        reply = parsed(client.post("/_dash-update-component", orjson.dumps(call)))
        request["memory"] = reply["response"]["job-reply"]["data"]["memory"]
        trials, before = sum(point["trials"] for point in request["memory"]["points"]), trials
        assert trials > before
    return trials


def kill_a_worker(server: Server) -> None:
    master = server.process.pid
    os.kill(
        int(Path(f"/proc/{master}/task/{master}/children").read_text().split()[0]), signal.SIGKILL
    )


def lesson(server: Server, requests: list[list[tuple[bytes, str]]], simulating: list[str]) -> str:
    clients, begin = [Client(server.port) for _ in range(STUDENTS + 2)], time.perf_counter() + 0.5
    with ThreadPoolExecutor(len(clients)) as pool:
        runs = [
            pool.submit(simulate, clients[-1 - i], job_callback(server), page, begin + SECONDS)
            for i, page in enumerate(simulating)
        ]
        starts = begin + np.random.default_rng(0).random(STUDENTS) / RATE
        results = list(pool.map(slide, clients, requests, starts))
    pairs = [
        pair
        for own, got in zip(requests, results, strict=True)
        for pair in zip(own, got, strict=True)
    ]
    wrong = sum(parsed(reply)["view"]["nc_crb.value"][0] != text for (_, text), (_, reply) in pairs)
    median, p95 = 1e3 * np.quantile([wait for _, (wait, _) in pairs], [0.5, 0.95])
    return (
        f"median {median:.0f} ms, p95 {p95:.0f} ms; {wrong} of {len(pairs)} wrong, "
        f"{sum(client.repeats for client in clients)} repeated; trials {[r.result() for r in runs]}"
    )


if __name__ == "__main__":
    everyone = [moves(student) for student in range(STUDENTS)]
    with Server() as running:
        print("sliders alone:  ", lesson(running, everyone, []))
        print("two simulating: ", lesson(running, everyone, ["explorer", "editor"]))
        threading.Timer(SECONDS / 2, kill_a_worker, [running]).start()
        print("a worker killed:", lesson(running, everyone, ["explorer", "editor"]))
