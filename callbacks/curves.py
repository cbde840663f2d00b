"""The parts that the two-source page and the editor share."""

from collections.abc import Callable
from typing import Any

from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts import assumptions, targets, tolerances
from layouts import predictions as predicted
from layouts.charts import NoChart
from layouts.curves import bound_charts
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.experiments import check_signature
from nccrb_core.studies.predictions import Memo, curves_on_plot, predictions
from nccrb_core.studies.study import Study
from nccrb_core.studies.sweeps import curves, curves_seconds
from nccrb_core.studies.targets import answers
from nccrb_core.studies.tolerancing import tolerancing

SLOW_SECONDS = 1.0


def threshold_part(
    state: Explorer | Editor,
    study: Study,
    memo: Memo,
    is_surely_above: Callable[[], bool] = lambda: False,
) -> Part:
    """What maximum likelihood gets is slow to predict, so it comes last.

    It comes at once if the page's memo has it. It is not needed at all if no plot shows it and
    the page has a quick test which says that the SNR is above the threshold.
    """
    on_plot = curves_on_plot(state, study)
    studies = [study, *(curve.study for curve in on_plot)]
    known = memo.knows(studies)
    if not known and not on_plot and is_surely_above():
        return Part(0, lambda: predicted.ABOVE)

    def view() -> View:
        whole = memo if known else memo.completed(studies)
        found = predictions(study, on_plot, whole)
        shown = predicted.view(found, isinstance(state, Editor) and len({*state.design.powers}) > 1)
        shown |= assumptions.slot("threshold", assumptions.of_predictions(found, study.symbols))
        return shown if known else shown | {"memo": whole.model_dump()}

    return Part(0 if known else SLOW_SECONDS, view)


def parts(state: Explorer | Editor, study: Study, pick: dict[str, Any]) -> Parts:
    """`pick` says where a click on a plot sends its value."""

    def charts() -> View:
        try:
            return dict(bound_charts(curves(state, study), state, pick))
        except InputError as error:
            return dict.fromkeys(("rmse", "gain"), NoChart(str(error)))

    def target() -> View:
        page = "editor" if isinstance(state, Editor) else "explorer"
        return targets.view(answers(study, state.target_in(study.unit)), page)

    found = {"curves": Part(curves_seconds(state, study), charts)}
    if state.view == "target":
        found["check"] = Part(0, lambda: {"check.signature": check_signature(state)})
        found["target"] = Part(SLOW_SECONDS, target)
    if state.view == "tolerances":
        on = study.has_tolerances
        seconds = on * (DRAG_SECONDS + study.sweep_seconds("snr", DETERMINISTIC) / 10)
        found["tolerances"] = Part(
            seconds, lambda: tolerances.view(tolerancing(study) if on else None)
        )
    return found
