"""Valid input gives a result in every view and export, however awkward it is."""

import json
import re

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from callbacks import exports, pictures
from callbacks.at_rest import PartRequest, part
from callbacks.exports import EXPORTS
from callbacks.messages import encoded, parsed, refusal
from nccrb_core import InputError
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.costs import Budget
from nccrb_core.geometry.symmetry import own_axes
from nccrb_core.state.document import read_document
from nccrb_core.state.framing import AxisView
from nccrb_core.studies import design_axes
from nccrb_core.studies.pages import study_of
from nccrb_core.studies.sweeps import swept_axis, usable_axis
from tests.server.browsing import dumped
from tests.server.replies import assert_outcome, assert_refusal, assert_result, is_valid
from tests.server.strategies import (
    awkward_propagation,
    awkward_states,
    examples,
)


def briefly(answer, model, **request):
    """A reply on a small budget, as awkward cases would spend any budget on extended precision."""
    try:
        return json.loads(encoded(answer(parsed(model, request), seconds=0.05)))
    except InputError as error:
        return refusal(error)


def assert_axis_has_values_or_reasons(editor):
    """At five values over the part of the axis that is on show."""
    study = study_of(editor, Budget(0.05))
    axis = swept_axis(editor, usable_axis(editor, study))
    for errors in study.errors(axis.name, study.grid(axis, 5), DETERMINISTIC).values():
        assert (np.isfinite(errors.terms) == (errors.reasons == "")).all()


def at_the_end_of_its_axis(editor):
    """Zoomed so that a sweep has one point. An awkward design takes seconds over a whole axis."""
    axis = editor.axes[editor.shown_axis]
    zoom = AxisView(low=axis.high, high=axis.high + 1)
    return editor.changed(framing=editor.framing.with_view(axis.name, zoom))


@examples(60)
@given(awkward_propagation(), st.sampled_from(list(EXPORTS)))
def test_awkward_patterns_distances_floors_and_bands(ask, at_rest, state, export):
    assume(is_valid(read_document, state))
    reply = ask(state, page="editor")
    assert_result(reply)
    asked = {"state": state, "page": "editor"}
    for name in set(reply["view"]["pending"]) - {"target"}:
        assert_result(briefly(part, PartRequest, name=name, **asked))
    reply = briefly(exports.file, exports.ExportRequest, name=export, **asked)
    if "refusal" in reply:
        assert_refusal(reply)
    else:
        text = re.sub(r'(?:base64,|#)[^"<]*|[\w+/]{99,}', "", reply["download"]["content"])
        assert not re.search(r"(?<!np\.)\bnan\b", text)


@examples(40)
@given(awkward_states(), st.sampled_from(list(EXPORTS)))
def test_awkward_states(at_rest, ask, state, export):
    document = read_document(state)
    assert_axis_has_values_or_reasons(document.editor)
    document = document.changed(editor=at_the_end_of_its_axis(document.editor))
    state = dumped(document)
    for page in ("explorer", "editor"):
        own, asked = getattr(document, page), {"state": state, "page": page}
        view = ask(state, page=page, dragging=True)["view"]
        for name in {*view["pending"], *["forms"] * (page == "editor")}:  # a drag skips the forms
            view |= briefly(part, PartRequest, name=name, **asked)["view"]
        assert_result({"view": view})
        plot = "map" if own.view == "map" else "rmse"
        obstacle = obstacle_to_plot(own)
        assert obstacle in view[plot]["message"] if obstacle else view[plot]["data"]
        assert_outcome(
            at_rest(state, "job", page=page, name="simulate", memory={}),
            (own.view != "map" and obstacle)
            or (not own.simulation.estimators and "at least one estimator"),
        )
        if own.view == "target":
            assert_result(at_rest(state, "job", page=page, name="check", memory={}))
        reply = briefly(exports.file, exports.ExportRequest, name=export, **asked)
        if export in ("simulation_csv", "optimiser_csv"):
            assert_refusal(reply, "no run to save")
        elif export == "report" and page != "editor":
            assert_refusal(reply, "of the editor")
        elif obstacle and export in ("curves_csv", "python"):
            assert_refusal(reply, obstacle)
        else:
            content = re.sub(r'(?:base64,|#)[^"<]*', "", reply["download"]["content"])
            assert not re.search(
                r"(?<!np\.)\bnan\b", content if export == "report" else reply["download"]["content"]
            )
        asked |= {"plot": plot, "size": "column", "captioned": True}
        reply = briefly(pictures.picture, pictures.PictureRequest, **asked)
        assert obstacle in reply["refusal"] if obstacle else "</svg>" in reply["svg"]
    reply = at_rest(state, "job", page="editor", name="optimise", memory={})
    own, in_mu = document.editor.design, document.editor.shown_unit == "rad"
    on_a_line = own.dimensions == 1 or (own.dimensions == 3 and len(own_axes(own.sensors())) == 1)
    if in_mu and own.dimensions == 3:
        assert_refusal(reply, "work in degrees")
    elif on_a_line and own.question == "both" and not in_mu and not patterns_resolve(own):
        assert_refusal(reply, "one angle, not two")
    elif "refusal" in reply:  # a fast machine may end the search in its first step
        assert_refusal(reply, "No array was found")
    else:
        assert_result(reply)


def patterns_resolve(design):
    """Sensors on a line that face different ways can find the second angle by its amplitudes."""
    return design.direction_scenario().manifold.domain.direction.patterns_resolve


def obstacle_to_plot(own):
    if own.view == "map":
        return own.map.x == own.map.y and "two different sliders"
    if not (own.family and hasattr(own, "design")):
        return None
    design, name = own.design, own.family.parameter
    if own.compared or name not in own.axes:
        return None
    d, spread = len(design.mu), np.array(design.mu) - np.mean(design.mu, axis=0)
    nearest = design.separations.min()
    lost = d == 1 and name in ("correlation", "phase_spread", "separation", "angle")
    lost |= name == "correlation" and d == 2 and len(set(design.circular)) == 2
    lost |= name == "phase_spread" and design.phases_unknown
    lost |= name == "separation" and nearest == 0
    lost |= name == "angle" and not design_axes.has_axis(design, name)
    if lost:
        return "family cannot be drawn"
    if name == own.shown_axis or d == 1:
        return None
    if name == "separation":
        farthest = np.mean(design.mu, axis=0) + spread * max(own.family.values) / nearest
        lost = np.abs(farthest).max() > 100
    lost |= name == "correlation" and min(own.family.values) < -1 / (d - 1)
    return lost and "family cannot be drawn"
