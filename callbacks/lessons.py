"""The view of the lessons page."""

from callbacks.parts import Part, Parts
from layouts.lessons import figures
from nccrb_core.bounds.general import Budget
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import signature


def parts(document: Document, budget: Budget) -> Parts:
    lessons = document.lessons
    about = {"lesson": lessons.lesson, "signature": signature(lessons.state)}
    return {"lesson": Part(0, lambda: figures.view(lessons) | about)}
