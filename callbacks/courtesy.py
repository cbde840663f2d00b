"""Long work gives way to sliders. Threads of one worker share its time, whatever their urgency."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

# While sliders move, long work rests this many times as long as it has worked.
REST_FACTOR, LONGEST_REST = 2, 1.0

_last_view = -LONGEST_REST


def note_a_view() -> None:
    global _last_view
    _last_view = time.monotonic()


@contextmanager
def giving_way() -> Iterator[None]:
    start = time.monotonic()
    yield
    if _last_view > start:
        time.sleep(min(REST_FACTOR * (time.monotonic() - start), LONGEST_REST))
