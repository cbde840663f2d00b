"""The view of the array editor."""

from callbacks import curves
from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts.editor import drawings, optimiser, results, setup
from layouts.numbers import sentence
from layouts.widgets import View
from nccrb_core import costs
from nccrb_core.bounds.kinds import Kind
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.studies import design_reading, lobes, maps
from nccrb_core.studies.accuracy import Study, point_seconds
from nccrb_core.studies.design_subject import DesignSubject
from nccrb_core.studies.experiments import signature


def parts(document: Document, budget: costs.Budget) -> Parts:
    editor = document.editor
    design, source = editor.design, editor.chosen_source
    subject = DesignSubject(Study(design, budget), editor.unit)

    def always() -> View:
        drawn = {"array": drawings.canvas(design), "sky": drawings.sky(editor)}
        return (
            setup.tables(editor) | optimiser.aim(editor) | drawn | {"signature": signature(editor)}
        )

    def read_outs() -> View:
        here = design_reading.reading(subject.study)
        pinned = design_reading.reading(Study(editor.pinned, budget)) if editor.pinned else None
        return results.read_outs(design, here, pinned, editor.unit) | {
            "ellipses": drawings.ellipses(here, design.angular == 2),
            "magnification": drawings.magnification(here),
        }

    def backdrop() -> View:
        if editor.backdrop == "beam":
            return {"directions": drawings.beam(editor, lobes.beam_of(design, source))}
        try:
            found = maps.probe_map(design, source, Kind(editor.backdrop), subject.unit)
        except InputError as error:
            return {"directions": drawings.sky(editor, sentence(str(error)))}
        return {"directions": drawings.field_of_view(editor, found, subject.unit)}

    def layer() -> View:
        try:
            return drawings.worth(
                design, maps.sensor_worth(design, Kind(editor.layer), subject.unit)
            )
        except InputError as error:
            return drawings.worth(design, str(error))

    map_seconds = maps.map_plan(design)[1] + point_seconds(design)
    shared = curves.parts(editor, subject, {"action": "move_along"})
    found = {
        "tables": Part(0, always),
        "results": Part(
            sum(point_seconds(each) for each in (design, editor.pinned) if each), read_outs
        ),
        **shared,
        "backdrop": Part(
            lobes.beam_seconds(design) if editor.backdrop == "beam" else map_seconds, backdrop
        ),
        "lobes": Part(
            lobes.search_seconds(design),
            lambda: {"lobes": results.lobe_warnings(lobes.highest_lobes(design))},
        ),
        # They would flicker during a drag.
        "badges": Part(
            DRAG_SECONDS + costs.symmetries(len(design.positions)),
            lambda: setup.badges(design_reading.symmetries(design)),
        ),
        "forms": Part(costs.seconds(len(design.mu) ** 2), lambda: setup.forms(design)),
    }
    return found if editor.layer == "none" else found | {"layer": Part(2 * map_seconds, layer)}
