"""The view of the array editor."""

from functools import partial

from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts import targets
from layouts.editor import drawings, layers, optimiser, results, setup
from layouts.widgets import View
from nccrb_core.bounds.general import Budget
from nccrb_core.state.document import Document
from nccrb_core.studies import lobes
from nccrb_core.studies.accuracy import Study, point_seconds
from nccrb_core.studies.design_sweeps import sweep_plan
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.maps import map_plan
from nccrb_core.studies.targets import for_design


def parts(document: Document, budget: Budget) -> Parts:
    editor = document.editor
    design, source = editor.design, editor.chosen_source
    study = Study(design, budget)
    pinned = Study(editor.pinned, budget) if editor.pinned else None
    designs = [each.design for each in (study, pinned) if each]

    def read_outs() -> View:
        return results.read_outs(study, pinned, editor.unit) | {
            "ellipses": drawings.ellipses(study)
        }

    def backdrop() -> View:
        if editor.backdrop == "beam":
            return {"backdrop": drawings.beam(*lobes.beam_of(design, source), source)}
        return {"backdrop": layers.field_of_view(editor, study.usable_unit(editor.unit))}

    def always() -> View:
        return setup.tables(editor) | optimiser.aim(editor) | {"signature": signature(editor)}

    map_seconds = map_plan(design)[1] + point_seconds(design)
    found = {
        "tables": Part(0, always),
        "results": Part(sum(map(point_seconds, designs)), read_outs),
        "curves": Part(
            sum(sweep_plan(each, editor.axis, editor.kinds)[1] for each in designs),
            lambda: targets.marked(editor, drawings.curves(editor, study, pinned)),
        ),
        "backdrop": Part(
            lobes.beam_seconds(design) if editor.backdrop == "beam" else map_seconds, backdrop
        ),
        "lobes": Part(
            lobes.search_seconds(design),
            lambda: {"lobes": results.lobe_warnings(design, *lobes.highest_lobes(design))},
        ),
        "badges": Part(DRAG_SECONDS + 3e-5 * len(design.positions), lambda: setup.badges(design)),
        "forms": Part(1e-5 * len(design.mu) ** 2, lambda: setup.forms(design)),
    }
    if editor.layer != "none":
        found["layer"] = Part(
            2 * map_seconds, lambda: {"layer": layers.worth(editor, study.usable_unit(editor.unit))}
        )
    if editor.view == "target":
        found["target"] = Part(1, lambda: targets.answers(editor, partial(for_design, study)))
    return found
