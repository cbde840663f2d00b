"""The parts that the two-source page and the editor share."""

from typing import Any

from callbacks.parts import Part, Parts
from layouts import targets
from layouts.charts import NoChart
from layouts.curves import bound_charts
from layouts.widgets import View
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.curves import Curves
from nccrb_core.studies.subject import Subject
from nccrb_core.studies.subjects import pins_of, rivals_of
from nccrb_core.studies.sweeps import curves, curves_seconds
from nccrb_core.studies.targets import answers

TARGET_SECONDS = 1.0


def all_curves(state: Explorer | Editor, subject: Subject) -> Curves:
    return curves(state, subject, pins_of(state, subject.budget), rivals_of(state, subject.budget))


def parts(state: Explorer | Editor, subject: Subject, pick: dict[str, Any]) -> Parts:
    def charts() -> View:
        try:
            return bound_charts(all_curves(state, subject), state, pick)
        except InputError as error:
            return dict.fromkeys(("rmse", "gain"), NoChart(str(error)))

    def target() -> View:
        return targets.view(answers(subject, state.target_in(subject.unit)))

    others = pins_of(state, subject.budget)
    others += [subject] * len(state.rivals) if isinstance(state, Editor) else []
    found = {"curves": Part(curves_seconds(state, subject, others), charts)}
    if state.view == "target":
        found["target"] = Part(TARGET_SECONDS, target)
    return found
