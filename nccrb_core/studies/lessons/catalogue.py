"""The lessons in their order, and the one that a document has open."""

import reprlib

from ...errors import InputError
from ...state.document import Document
from ...state.editor import Editor
from ...state.explorer import Explorer
from ...state.framing import AxisView
from ...state.lessons import Lessons
from ..results.lessons import Lesson
from . import experiments, first_steps, insights, limits, neighbours

CHAPTERS = {
    "First steps": first_steps.LESSONS,
    "What non-circularity gives": neighbours.LESSONS + insights.LESSONS,
    "The paper’s experiments": experiments.LESSONS,
    "Where bounds fail": limits.LESSONS,
}
LESSONS = {lesson.name: lesson for chapter in CHAPTERS.values() for lesson in chapter}
SLIDERS = {name: own for lesson in LESSONS.values() for name, own in lesson.sliders.items()}


def checked(document: Document) -> Document:
    """Validates the lessons' names and values, which the document's own model cannot do."""
    state = document.lessons
    for name in (state.lesson, *state.framings, *(state.values.keys() - SLIDERS)):
        if name not in LESSONS:
            raise InputError(f"there is no lesson {reprlib.repr(name)}")
    for name, value in state.values.items():
        try:
            SLIDERS[name].parameter.check(value)
        except ValueError as error:
            raise InputError(str(error), f"lessons.values.{name}") from None
    return document


def chosen(state: Lessons) -> tuple[Lesson, list[float]]:
    lesson = LESSONS[state.lesson]
    return lesson, [state.values.get(name, own.opening) for name, own in lesson.sliders.items()]


def stands_for(state: Lessons) -> Explorer | Editor:
    """The state of the two-source page or of the editor that the open lesson shows."""
    lesson, values = chosen(state)
    own = lesson.state(*values)
    axes = dict(state.framing.axes)
    for name, zoom in own.framing.axes.items():
        axes[name] = _within(zoom, state.framing.view(name))
    return own.changed(framing=state.framing.changed(axes=axes))


def _within(zoom: AxisView, asked: AxisView) -> AxisView:
    """A lesson's own zoom fills in what the user left open, unless the two conflict."""
    try:
        return zoom.changed(**asked.model_dump(exclude_none=True))
    except ValueError:
        return asked


def shown_on(document: Document, page: str) -> Explorer | Editor:
    if page == "lessons":
        return stands_for(document.lessons)
    return document.editor if page == "editor" else document.explorer
