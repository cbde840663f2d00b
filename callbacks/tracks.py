"""Views at many values of a slider, which the browser fetches before the drag reaches them."""

import time
from typing import Annotated, Any

import numpy as np
import orjson
from pydantic import Field, StrictFloat

from callbacks.messages import VIEWS, PageRequest, encoded
from callbacks.parts import DRAG_SECONDS, assemble
from layouts.charts import Chart
from layouts.figures import on_screen
from layouts.templates import Theme
from nccrb_core.checks import Array
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.state.model import one_of, plain_errors
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.lessons import catalogue
from nccrb_core.studies.rescaling import reusing_results

MOST_STOPS, SHORT = 64, 30
# If one view takes longer than this, by the cost model or as measured, it is marked as heavy.
# The browser then stops fetching ahead.
HEAVY_ESTIMATE, HEAVY_SECONDS = 0.005, 0.008
# The editor's views cost twice as much one at a time, so fetching ahead pays for longer there.
EDITOR_FACTOR = 2
MOST_SECONDS, MOST_BYTES = 0.25, 600_000
SLIDERS = [
    *(f"explorer.pair.{name}" for name in PAIR_PARAMETERS),
    *(f"editor.design.{name}" for name in ("snr", "snapshots")),
    *(f"lessons.values.{name}" for name in catalogue.SLIDERS),
]


class TrackRequest(PageRequest):
    path: Annotated[str, one_of(SLIDERS)]
    values: Annotated[list[StrictFloat], Field(min_length=1, max_length=MOST_STOPS)]


@reusing_results()
def track(asked: TrackRequest) -> dict[str, Any]:
    """The views of as many of the first values as time allows, without their `steady` parts.

    Each is what the fast lane gives for that value during a drag, with what repeats left out: a
    slot that equals the last view's, and a figure's coordinates, which are indices into `arrays`.
    """
    if not asked.path.startswith(asked.page):
        raise InputError("that slider is on another page")
    views, times, steady, heavy = list[bytes](), list[float](), list[str](), False
    arrays, last = dict[bytes, tuple[int, Array]](), dict[str, bytes]()
    most_seconds = HEAVY_SECONDS * (EDITOR_FACTOR if asked.page == "editor" else 1)
    for value in asked.values:
        start, budget = time.thread_time(), Budget(DRAG_SECONDS, all_or_nothing=True)
        parts = VIEWS[asked.page](_moved(asked.state, asked.path, value), budget, asked.memo)
        steady = [name for name, part in parts.items() if part.steady or part.still]
        moving = {name: part for name, part in parts.items() if name not in steady}
        slots = {
            name: encoded(_pooled(content, asked.theme, arrays), asked.theme)
            for name, content in assemble(moving, budget).items()
        }
        changed = {n: orjson.Fragment(text) for n, text in slots.items() if last.get(n) != text}
        views.append(orjson.dumps(changed))
        last |= slots
        times.append(time.thread_time() - start)
        # The first views are slow as they fill caches, so the quickest one is judged.
        heavy = min(times) > most_seconds * max(4 - len(times), 1)
        heavy |= DRAG_SECONDS - budget.seconds > HEAVY_ESTIMATE
        if heavy or sum(times) > MOST_SECONDS or sum(map(len, arrays)) > MOST_BYTES:
            break
    return {
        "views": list(map(orjson.Fragment, views)),
        "arrays": [array for _, array in arrays.values()],
        "steady": steady,
        "heavy": heavy,
    }


def _pooled(content: object, theme: Theme, arrays: dict[bytes, tuple[int, Array]]) -> object:
    if not isinstance(content, Chart):
        return content
    figure = on_screen(content, theme)
    for trace in figure["data"]:
        for axis in "xy":
            if isinstance(values := trace.get(axis), np.ndarray) and len(values) > SHORT:
                trace[axis], _ = arrays.setdefault(values.tobytes(), (len(arrays), values))
    return figure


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
    return catalogue.checked(moved) if page == "lessons" else moved
