"""The parts that the two-source page and the editor share."""

from typing import Any

from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts import targets, tolerances
from layouts import thresholds as knees
from layouts.charts import NoChart
from layouts.curves import bound_charts
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.curves import Curves
from nccrb_core.studies.subject import Subject
from nccrb_core.studies.subjects import pins_of, rivals_of
from nccrb_core.studies.sweeps import curves, curves_seconds, is_toleranced, usable_axis
from nccrb_core.studies.targets import answers
from nccrb_core.studies.thresholds import Memo, key_of, memo_of, thresholds
from nccrb_core.studies.tolerancing import tolerancing

SLOW_SECONDS = 1.0


def all_curves(state: Explorer | Editor, subject: Subject) -> Curves:
    return curves(state, subject, pins_of(state, subject.budget), rivals_of(state, subject.budget))


def threshold_part(state: Explorer | Editor, subject: Subject, memo: Memo) -> Part:
    """At once if the page has it already, or does not need it; otherwise after all else."""
    known = memo.key and memo.key == key_of(subject)
    on_plot = state.view != "map" and usable_axis(state, subject) == "snr"
    if not known and not on_plot and subject.is_surely_above_threshold():
        return Part(0, lambda: knees.ABOVE)

    def view() -> View:
        found = memo if known else memo_of(subject)
        shown = knees.view(thresholds(subject, found), subject.source.snr)
        return shown if known else shown | {"memo": found.model_dump()}

    return Part(0 if known else SLOW_SECONDS, view)


def parts(state: Explorer | Editor, subject: Subject, pick: dict[str, Any]) -> Parts:
    pins = pins_of(state, subject.budget)

    def charts() -> View:
        try:
            found = curves(state, subject, pins, rivals_of(state, subject.budget))
            return bound_charts(found, state, pick)
        except InputError as error:
            return dict.fromkeys(("rmse", "gain"), NoChart(str(error)))

    def target() -> View:
        return targets.view(answers(subject, state.target_in(subject.unit)))

    others = pins + ([subject] * len(state.rivals) if isinstance(state, Editor) else [])
    found = {"curves": Part(curves_seconds(state, subject, others), charts)}
    if state.view == "target":
        found["target"] = Part(SLOW_SECONDS, target)
    if state.view == "tolerances":
        on = is_toleranced(subject)
        seconds = on * (DRAG_SECONDS + subject.sweep_seconds("snr", DETERMINISTIC) / 10)
        found["tolerances"] = Part(
            seconds, lambda: tolerances.view(tolerancing(subject) if on else None)
        )
    return found
