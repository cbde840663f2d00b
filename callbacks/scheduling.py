"""Keeps a drag quick while other threads of the same worker do slow work.

Python's threads share one interpreter and have no priorities, so slow work pauses of its own
accord: a job after each step, and extended precision after each time slice. A pause changes when
a number is computed, never its value.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from nccrb_core.multiprecision import precision_released

# During a drag, a job sleeps this many times as long as its last step took, up to a limit.
SLEEP_FACTOR, LONGEST_SLEEP_SECONDS = 2, 1.0


class _Slice(threading.local):
    start = -math.inf


class Scheduler:
    """Gives interactive requests priority over the other threads of this process.

    Args:
        slice_seconds: how long extended precision runs before other threads may use FLINT.
        longest_wait_seconds: how long it then waits for the interactive requests to end. With
            this limit, slow requests finish even on a server that is never idle.
    """

    def __init__(self, slice_seconds: float = 0.002, longest_wait_seconds: float = 0.006) -> None:
        self._slice_seconds, self._longest_wait_seconds = slice_seconds, longest_wait_seconds
        self._slice = _Slice()
        self._interactive_threads: set[int] = set()
        self._request_ended = threading.Condition()
        self._last_request_start = -math.inf

    @contextmanager
    def interactive(self) -> Iterator[None]:
        """Marks a request whose reply a user is watching for, such as one move of a slider."""
        self._last_request_start = self._slice.start = time.monotonic()
        self._interactive_threads.add(threading.get_ident())
        try:
            yield
        finally:
            with self._request_ended:
                self._interactive_threads.discard(threading.get_ident())
                self._request_ended.notify_all()

    @contextmanager
    def job_step(self) -> Iterator[None]:
        """Delays a step's reply, and so the next step, if an interactive request came meanwhile."""
        start = time.monotonic()
        yield
        if self._last_request_start > start:
            time.sleep(min(SLEEP_FACTOR * (time.monotonic() - start), LONGEST_SLEEP_SECONDS))

    def pause_after_slice(self) -> None:
        """The hook between the pieces of extended-precision work."""
        if time.monotonic() - self._slice.start < self._slice_seconds:
            return
        if self._interactive_threads == {threading.get_ident()}:
            return  # no other request is as urgent as this one
        with precision_released():
            # Even the shortest sleep lets a waiting thread take the GIL and the precision.
            # Without it, this thread would take both back before the other had woken.
            time.sleep(1e-6)
            if threading.get_ident() not in self._interactive_threads:
                with self._request_ended:
                    self._request_ended.wait_for(
                        lambda: not self._interactive_threads, self._longest_wait_seconds
                    )
        self._slice.start = time.monotonic()


scheduler = Scheduler()
