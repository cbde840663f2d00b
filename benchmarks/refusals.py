"""The time and memory of the dearest refusals: python -m benchmarks.refusals"""

import base64
import multiprocessing
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from typing import Any

import orjson

from app import server
from benchmarks.readers import FILES, peak_megabytes, workbook
from callbacks.serving import MAX_REQUEST_VALUES
from nccrb_core.state.document import MAX_DOCUMENT_VALUES, OPENING
from tests.server.browsing import callback_request, dumped
from tests.server.floods import floods, models

MOST = MAX_REQUEST_VALUES - 1000
STATE = dumped(OPENING)
Request = tuple[str, Any]


def with_design(**fields: Any) -> dict[str, Any]:
    return STATE | {"editor": STATE["editor"] | {"design": STATE["editor"]["design"] | fields}}


def view(state: Any = STATE, **more: Any) -> Request:
    return "/api/view", {"state": state, "page": "editor", **more}


def action(name: str, **arguments: Any) -> Request:
    return view(action={"name": name, "args": arguments})


def link(state: Any) -> Request:
    packed = zlib.compress(orjson.dumps(state))
    return action("open_link", link=base64.urlsafe_b64encode(packed).decode())


def dash(changed: dict[str, Any], **others: Any) -> Request:
    values = {"document.data": STATE, "questions.answers": {}} | others
    return "/_dash-update-component", callback_request(server.test_client(), changed, values)


def upload(data: bytes) -> Request:
    return dash({"upload.contents": "base64," + base64.b64encode(data).decode()})


def keys(count: int) -> dict[str, int]:
    return dict.fromkeys(map("{:x}".format, range(count)), 0)


REQUESTS: dict[str, Callable[[], Request]] = {
    "a link, 4 MB of empty rows": lambda: link(with_design(directions=[[[]] * 1_300_000])),
    "a link, a row just short of the limit": lambda: link(
        with_design(directions=[["x"] * (MAX_DOCUMENT_VALUES - 1000)])
    ),
    "8 MB of empty rows": lambda: view(with_design(directions=[[[]] * 2_600_000])),
    "empty rows just short of the limit": lambda: view(with_design(mu=[[{}] * (MOST // 2)])),
    "nested lists just short of the limit": lambda: view(
        with_design(mu=[[[[[[[[[]]]]]]]]] * (MOST // 9))
    ),
    "unknown keys": lambda: view(STATE | keys(MOST // 2)),
    "unknown arguments": lambda: action("pin", **keys(MOST // 2)),
    "family values": lambda: action(
        "set_family", page="editor", parameter="snr", values=["x"] * MOST
    ),
    "typed correlations": lambda: action("set_correlations", text="1;" * 3_900_000),
    "a job's memory": lambda: dash(
        {"job-request.data": {"page": "editor", "name": "simulate", "memory": keys(MOST // 2)}}
    ),
    "a pasted text": lambda: dash({"pasted.value": "[1," * 660_000}),
    "the largest workbook": lambda: upload(FILES[".xlsx, 65,535 rows of 8"]()),
    "a workbook just short of the limit": lambda: upload(workbook(1, 4400, 59, 0)),
    "the longest MATLAB echo": lambda: upload(FILES["MATLAB echo"]()),
    "picks in 2 MB of numbers": lambda: dash(
        {"picker.picks": {"numbers": {"x": 1}, "lines": "1-10000"}},
        **{"pasted.value": ("1 " * 99 + "\n") * 10_000},
    ),
    "picks along one line": lambda: dash(
        {
            "picker.picks": {
                "sensor": "numbers",
                "count": 16,
                "numbers": {"latitude": 1, "longitude": 2},
            }
        },
        **{"pasted.value": ("999" + " " * 27) * 65_536},
    ),
    "picks of 65,536 sensors": lambda: dash(
        {"picker.picks": {"numbers": {"x": 1, "y": 2, "z": 3}}},
        **{"pasted.value": "1.5 2 3 4\n" * 65_536},
    ),
}


def measured(route: str, body: bytes) -> tuple[float, float, int]:
    client = server.test_client()
    client.get("/healthz")
    before, start = peak_megabytes(), time.process_time()
    status = client.post(route, data=body, content_type="application/json").status_code
    return time.process_time() - start, peak_megabytes() - before, status


def slowest_field() -> tuple[float, str]:
    times = []
    for model in models():
        for name, _, content in floods(model, MOST // 10):
            start = time.process_time()
            with suppress(ValueError):
                model.model_validate(content)
            times.append((time.process_time() - start, f"{model.__name__}.{name}"))
    return max(times)


if __name__ == "__main__":
    print("| request | MB | seconds | memory, MB | status |\n|---|---|---|---|---|")
    # A new process for each, so that its peak is its own.
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for name, build in REQUESTS.items():
            route, content = build()
            body = orjson.dumps(content)
            seconds, memory, status = pool.submit(measured, route, body).result()
            print(f"| {name} | {len(body) / 1e6:.2f} | {seconds:.2f} | {memory:.0f} | {status} |")
    print("The slowest field of any model takes {:.3f} s: {}".format(*slowest_field()))
