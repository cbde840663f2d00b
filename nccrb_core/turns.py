"""Extended precision shares the interpreter, and FLINT's one working precision, by short turns.

FLINT keeps the GIL, so its work is cut into pieces of a millisecond or two, with `give_way`
between them. Turns decide only when a number is computed, never what it is.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import flint

# A turn ends with the piece that passes the first. The second bounds the wait for urgent work,
# so that a busy server still gets on with the rest.
TURN_SECONDS, LONGEST_REST = 0.002, 0.006


class _Own(threading.local):
    bits = 0  # while this thread has the precision
    urgent = False
    since = 0.0


_own = _Own()
_changed = threading.Condition()
# The first in line has the precision. A plain lock would go back to the thread that let it go.
_line: deque[int] = deque()
_urgent: set[int] = set()
_bits_found = 0


@contextmanager
def urgent() -> Iterator[None]:
    """Work that a hand is waiting for. Other threads' extended precision rests meanwhile."""
    _own.urgent = True
    with _changed:
        _urgent.add(threading.get_ident())
    try:
        yield
    finally:
        _own.urgent = False
        with _changed:
            _urgent.discard(threading.get_ident())
            _changed.notify_all()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT has this precision whenever this thread runs. Not to be nested."""
    try:
        _take(bits)
        yield
    finally:
        _leave()


def give_way() -> None:
    """If this thread's turn is over, let the others have theirs."""
    if (bits := _own.bits) and time.monotonic() - _own.since >= TURN_SECONDS:
        _leave()
        time.sleep(0)  # hands the GIL over now, not at the interpreter's next switch
        _take(bits)


def _take(bits: int) -> None:
    global _bits_found
    me = threading.get_ident()
    with _changed:
        if not _own.urgent:
            _changed.wait_for(lambda: not _urgent, LONGEST_REST)
        _line.append(me)
        _changed.wait_for(lambda: _line[0] == me)
        _bits_found, flint.ctx.prec = flint.ctx.prec, bits
        _own.bits, _own.since = bits, time.monotonic()


def _leave() -> None:
    """Also from the middle of the line, after an interrupt."""
    with _changed:
        if _own.bits:
            flint.ctx.prec, _own.bits = _bits_found, 0
        if (me := threading.get_ident()) in _line:
            _line.remove(me)
        _changed.notify_all()
