"""Views along a slider's track, fetched ahead of the hand."""

import time
from typing import Annotated, Any

import orjson
from pydantic import Field, StrictFloat

from callbacks.messages import VIEWS, PageRequest, encoded
from callbacks.parts import DRAG_SECONDS, assemble
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.state.model import one_of, plain_errors
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.lessons.catalogue import LESSONS, checked

MOST_STOPS = 64
# Past this for one view, by the cost model or else as measured, it is cheaper to ask view by view.
HEAVY_ESTIMATE, HEAVY_SECONDS = 0.005, 0.008
MOST_SECONDS, MOST_BYTES = 0.25, 2_000_000
SLIDERS = [
    *(f"explorer.pair.{name}" for name in PAIR_PARAMETERS),
    *(f"editor.design.{name}" for name in ("snr", "snapshots")),
    *(f"lessons.values.{name}" for name in LESSONS),
]


class TrackRequest(PageRequest):
    path: Annotated[str, one_of(SLIDERS)]
    values: Annotated[list[StrictFloat], Field(min_length=1, max_length=MOST_STOPS)]


def track(asked: TrackRequest) -> dict[str, Any]:
    """The views of as many of the first values as time allows, without their `steady` parts.

    Each is what the fast lane gives for that value during a drag.
    """
    if not asked.path.startswith(asked.page):
        raise InputError("that slider is on another page")
    views, times, steady, heavy = list[bytes](), list[float](), list[str](), False
    for value in asked.values:
        start, budget = time.thread_time(), Budget(DRAG_SECONDS, all_or_nothing=True)
        parts = VIEWS[asked.page](_moved(asked.state, asked.path, value), budget, asked.memo)
        steady = [name for name, part in parts.items() if part.steady or part.still]
        moving = {name: part for name, part in parts.items() if name not in steady}
        views.append(encoded(assemble(moving, budget), asked.theme))
        times.append(time.thread_time() - start)
        # The first views also fill caches, so the quickest one tells.
        heavy = min(times) > HEAVY_SECONDS * max(4 - len(times), 1)
        heavy |= DRAG_SECONDS - budget.seconds > HEAVY_ESTIMATE
        if heavy or sum(times) > MOST_SECONDS or sum(map(len, views)) > MOST_BYTES:
            break
    return {"views": list(map(orjson.Fragment, views)), "steady": steady, "heavy": heavy}


def _moved(document: Document, path: str, value: float) -> Document:
    """Only the part that holds the slider is checked again."""
    page, field, name = path.split(".")
    own = getattr(document, page)
    with plain_errors():
        held = (
            own.values | {name: value}
            if page == "lessons"
            else getattr(own, field).changed(**{name: value})
        )
    moved = document.model_copy(update={page: own.model_copy(update={field: held})})
    return checked(moved) if page == "lessons" else moved
