"""The view of the lessons page."""

from callbacks.parts import Part, Parts
from layouts.lessons import figures
from layouts.widgets import View
from nccrb_core.costs import Budget
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.lessons import catalogue
from nccrb_core.studies.predictions import Memo


def parts(document: Document, budget: Budget, memo: Memo) -> Parts:
    def view() -> View:
        lesson, values = catalogue.chosen(document.lessons)
        state = catalogue.stands_for(document.lessons)
        return figures.view(lesson, state, lesson.picture(state, *values)) | {
            "signature": signature(state)
        }

    return {"lesson": Part(0, view)}
