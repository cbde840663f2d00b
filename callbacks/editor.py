"""The view of the array editor."""

from callbacks import curves, propagation
from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts.editor import (
    canvas,
    comparison,
    directions,
    elements,
    jobs,
    optimiser,
    results,
    setup,
    sky_frames,
    standard,
)
from layouts.numbers import sentence
from layouts.views import axis_menus
from layouts.widgets import View
from nccrb_core import costs
from nccrb_core.bounds.kinds import Kind
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.state.editor import Editor
from nccrb_core.state.sky import Sky
from nccrb_core.studies import design_reading, lobes, maps, pages, spectra
from nccrb_core.studies.comparing import compared
from nccrb_core.studies.design_study import DesignStudy, own_seconds, point_seconds
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.predictions import Memo

COMPARISON_SECONDS = 0.4


def parts(document: Document, budget: costs.Budget, memo: Memo) -> Parts:
    editor = document.editor
    design, study, sky = editor.design, pages.design_study(editor, budget), Sky.of(editor)

    def always() -> View:
        tables = setup.tables(editor) | {"layers": canvas.layers(editor)}
        return tables | directions.view(editor, sky) | elements.view(design)

    def frames() -> View:
        drawn: View = {"array": canvas.chart(editor), "compass": canvas.compass(editor)}
        drawn |= {"standard": standard.form(editor), "job": jobs.question(design)}
        drawn["sky"] = sky_frames.empty(sky, editor.framing)
        return drawn | optimiser.aim(editor) | setup.forms(design) | axis_menus(editor)

    def map_seconds(axes: int) -> float:
        return maps.map_plan(design, axes)[1] + point_seconds(design)

    is_beam = editor.backdrop == "beam"
    is_drag = budget.seconds <= DRAG_SECONDS  # then even the search's estimate takes too long
    found = {
        "tables": Part(0, always, steady=True),
        "sources": Part(0, lambda: setup.source_table(editor)),
        "signature": Part(0, lambda: {"signature": signature(editor)}),
        "results": Part(
            sum(own_seconds(each) for each in (design, editor.pinned) if each),
            lambda: _read_outs(editor, study, sky),
        ),
        **curves.parts(editor, study, {"action": "move_along"}),
        "backdrop": Part(
            lobes.beam_seconds(sky) if is_beam else map_seconds(len(sky.spans)),
            lambda: _backdrop(editor, study, sky),
            steady=is_beam,
        ),
        # These two would flicker during a drag, so their cost is set above what a drag allows.
        "lobes": Part(
            DRAG_SECONDS + (DRAG_SECONDS if is_drag else lobes.search_seconds(study)),
            lambda: results.beam_view(editor, lobes.highest_lobes(study)),
            steady=True,
        ),
        "badges": Part(
            DRAG_SECONDS + costs.symmetries(len(design.positions)),
            lambda: setup.badges(design_reading.symmetries(design)),
            steady=True,
        ),
        "forms": Part(0, frames, still=True),
    }
    found["beside"] = Part(0, lambda: results.beside(None))
    if design.directions is None and design.has_directions and design.is_ideal:
        other = DesignStudy(design, budget, "rad" if study.unit == "deg" else "deg")
        seconds = DRAG_SECONDS + own_seconds(design)
        found["beside"] = Part(seconds, lambda: results.beside(design_reading.total(other)))
    if editor.view == "compare":
        seconds = len(editor.compared) * (COMPARISON_SECONDS + own_seconds(design))
        found["comparison"] = Part(seconds, lambda: _comparison(editor, budget))
    if editor.layer != "none":
        found["layer"] = Part(2 * map_seconds(design.angular), lambda: _layer(editor))
    found |= propagation.parts(editor, study)
    return found | {"threshold": curves.threshold_part(editor, study, memo)}


def _read_outs(editor: Editor, study: DesignStudy, sky: Sky) -> View:
    here = design_reading.reading(study)
    pin = pages.pinned_design(editor, study.budget)
    pinned = design_reading.reading(pin) if pin else None
    return results.read_outs(editor, here, pinned) | {
        "ellipses": directions.ellipses(here, study.metric.angular == 2),
        "magnification": directions.magnification(here, sky),
    }


def _backdrop(editor: Editor, study: DesignStudy, sky: Sky) -> View:
    source = editor.chosen_source
    if editor.backdrop == "beam":
        return {"directions": directions.beam(editor, sky, lobes.beam_of(sky, source))}
    one = Kind.CRB if editor.backdrop in ("crb", "music") else Kind.NC_CRB
    try:
        if editor.backdrop in directions.SPECTRA:
            levels = spectra.of_design(study, sky, source, one, editor.simulation)
            return {"directions": directions.spectrum(editor, sky, levels)}
        kinds = study.kinds[::-1]
        found = maps.probe_maps(sky, source, kinds if sky.is_flat or one not in kinds else (one,))
    except InputError as error:
        return {"directions": sky_frames.empty(sky, editor.framing, sentence(str(error)))}
    return {"directions": directions.field_of_view(editor, sky, found)}


def _layer(editor: Editor) -> View:
    try:
        return canvas.worth(editor, maps.sensor_worth(editor, Kind(editor.layer)))
    except InputError as error:
        return canvas.worth(editor, str(error))


def _comparison(editor: Editor, budget: costs.Budget) -> View:
    try:
        found = compared(editor, budget) if editor.compared else ()
    except InputError as error:
        return comparison.view(editor, str(error))
    return comparison.view(editor, found)
