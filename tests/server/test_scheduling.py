"""A slow request stalls no one's drag, and drags starve no slow request."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import flint
import numpy as np
import pytest

from callbacks.scheduling import Scheduler, scheduler
from nccrb_core import Scenario, crb
from nccrb_core import multiprecision as mp
from nccrb_core.state.document import OPENING
from tests.oracles import ula
from tests.server.documents import on_a_line

# Only a deadlock waits this long.
TIMEOUT = 120


def close_sources(step):
    """Too close for double precision. Each test has its own step, so that nothing is cached."""
    return on_a_line(np.arange(6)[:, None], [[0], [step * 1e-9]])


@contextmanager
def piece_hook(hook):
    previous = mp.set_piece_hook(hook)
    try:
        yield
    finally:
        mp.set_piece_hook(previous)


@contextmanager
def endless_work(priority=nullcontext):
    """Another thread computes in extended precision for as long as the block runs."""
    begun, done = threading.Event(), threading.Event()

    def work():
        precisions = set()
        with priority(), mp.working_precision(700):
            begun.set()
            while not done.is_set():
                mp.exact(np.ones(100))
                precisions.add(flint.ctx.prec)
        return precisions

    with ThreadPoolExecutor(2) as pool:
        slow = pool.submit(work)
        try:
            assert begun.wait(TIMEOUT)
            yield pool
            assert not slow.done()
        finally:
            done.set()
        assert slow.result(TIMEOUT) == {700}


@pytest.mark.parametrize(
    ("document", "page", "priority"),
    [
        (OPENING, "explorer", nullcontext),
        (close_sources(2), "editor", nullcontext),
        (close_sources(3), "editor", scheduler.interactive),
    ],
    ids=["plain", "extended precision", "beside a slow view"],
)
def test_a_drag_is_answered_in_the_middle_of_a_slow_request(ask, document, page, priority):
    with endless_work(priority) as pool:
        during = pool.submit(ask, document, page=page, dragging=True).result(TIMEOUT)
    assert during["view"]["nc_crb.value"] == ask(document, page=page)["view"]["nc_crb.value"]


def test_the_drag_of_close_sources_does_need_extended_precision(ask):
    pieces = []
    with piece_hook(lambda: pieces.append(None)):
        ask(close_sources(4), page="editor", dragging=True)
    assert pieces


def test_slow_work_waits_while_an_interactive_request_runs():
    strict = Scheduler(slice_seconds=0, longest_wait_seconds=TIMEOUT)
    begun, pieces = threading.Event(), []

    def work(name, count):
        with mp.working_precision(300):
            begun.set()
            for _ in range(count):
                mp.exact(np.ones(3))
                pieces.append(name)

    with piece_hook(strict.pause_after_slice), ThreadPoolExecutor(1) as pool, strict.interactive():
        pool.submit(work, "slow", 1)
        assert begun.wait(TIMEOUT)
        work("interactive", 200)
    assert pieces == ["interactive"] * 200 + ["slow"]


@pytest.mark.usefixtures("client")
def test_an_interactive_request_that_never_ends_starves_no_one():
    scenario = Scenario(ula(8), [[0], [1e-9]], [0, 0.3], np.eye(2), 10, 0.1)
    with ThreadPoolExecutor(1) as pool, scheduler.interactive():
        found = pool.submit(crb, scenario).result(TIMEOUT)
    assert found.trace == crb(scenario).trace
