"""Families, pins, zoom, scales and hidden curves."""

import numpy as np
import pytest

from nccrb_core import crb, nc_crb
from nccrb_core.state.document import OPENING, VERSION, from_link
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.pair_study import SWEEP_POINTS
from nccrb_core.studies.two_sources import Case
from tests.core.test_stored import STORED
from tests.server.browsing import named, unpacked
from tests.server.documents import lesson, on_page

PAIR, DESIGN = OPENING.explorer.pair, OPENING.editor.design


def legend(figure):
    return [trace["name"] for trace in figure["data"] if trace.get("showlegend")]


def test_a_family_has_a_curve_for_each_value(act, see):
    state = act(OPENING, "set_family", page="explorer", parameter="sensors", values=[4, 8, 16, 8])
    view = see(state, "explorer")
    assert legend(view["gain"])[:3] == [f"NC gain, M = {m}" for m in (4, 8, 16)]
    for m in (4, 8, 16):
        for name, bound in (("CRB", crb), ("NC CRB", nc_crb)):
            trace = named(view["rmse"])[f"{name}, M = {m}"]
            case = Case.of(PAIR, sensors=m, separation=trace["x"][90])
            assert trace["y"][90] == pytest.approx(bound(case.scenario()).rmse, rel=1e-6)
    assert act(state, "set_family", page="explorer", parameter=None, values=[]) == OPENING


@pytest.mark.parametrize(
    ("parameter", "values", "labels"),
    [
        ("snapshots", [10, 1000], ["N = 10", "N = 1000"]),
        ("correlation", [0, 0.9], ["ρ = 0", "ρ = 0.9"]),
        ("phase_spread", [0, 90], ["phase spread = 0°", "phase spread = 90°"]),
        ("separation", [0.1, 0.5], ["Δμ = 0.1 rad", "Δμ = 0.5 rad"]),
        ("scale", [1, 2], ["array scale = 1×", "array scale = 2×"]),
    ],
)
def test_a_designs_family_is_labelled_with_its_values(act, see, parameter, values, labels):
    state = OPENING.with_editor(axis="snr", unit="rad")
    state = act(state, "set_family", page="editor", parameter=parameter, values=values)
    traces = named(see(state, "editor")["rmse"])
    for value, label in zip(values, labels, strict=True):
        scenario = moved_to(DESIGN, parameter, value).changed(snr=-20).scenario()
        assert traces[f"NC CRB, {label}"]["y"][0] == pytest.approx(nc_crb(scenario).rmse, rel=1e-6)


def test_a_family_along_the_axis_is_left_out_and_says_so(see):
    state = on_page("explorer", family={"parameter": "separation", "values": [0.1, 1]})
    figure = see(state, "explorer")["rmse"]
    assert legend(figure) == legend(see(OPENING, "explorer")["rmse"])
    assert "family is left out" in figure["layout"]["meta"]["notes"][0]


@pytest.mark.parametrize(
    ("page", "pinned", "label"),
    [
        ("explorer", PAIR, ""),
        ("explorer", PAIR.changed(separation=1), ""),  # the curve has every Δμ
        ("explorer", PAIR.changed(sensors=4, snr=5), ", M = 4, SNR = 5 dB"),
        ("editor", DESIGN.changed(snapshots=7), ", N = 7"),
        ("editor", DESIGN.changed(positions=(2 * DESIGN.points).tolist()), ", other positions"),
        ("editor", DESIGN.changed(phases=[1, 2, 3]), ", other phases"),
    ],
)
def test_a_pinned_curve_names_what_differs(see, page, pinned, label):
    view = see(on_page(page, pinned=pinned), page)
    assert {f"Pinned CRB{label}", f"Pinned NC CRB{label}"} <= set(legend(view["rmse"]))
    assert f"Pinned gain{label}" in legend(view["gain"])


@pytest.mark.parametrize(
    ("page", "axis", "low", "high"),
    [("explorer", "separation", 0.2, 0.2001), ("editor", "correlation", 0.5, 0.51)],
)
def test_a_zoom_is_swept_anew_and_survives_a_slider(act, see, page, axis, low, high):
    state = act(
        on_page(page, unit="rad"), "frame", page=page, axes={axis: {"low": low, "high": high}}
    )
    if page == "explorer":
        state = state.with_explorer(pair=PAIR.changed(snr=0))
        last = Case.of(PAIR, snr=0, separation=high).scenario()
    else:
        state = state.with_editor(design=DESIGN.changed(snr=0))
        last = DESIGN.changed(snr=0, correlation=high).scenario()
    view = see(state, page)
    trace = named(view["rmse"])["CRB"]
    assert (trace["x"][0], trace["x"][-1]) == pytest.approx((low, high), rel=1e-12)
    assert len(set(trace["x"])) > 40
    assert trace["y"][-1] == pytest.approx(crb(last).rmse, rel=1e-9)
    for plot in ("rmse", "gain"):
        shown = view[plot]["layout"]["xaxis"]
        ends = np.log10([low, high]) if shown["type"] == "log" else [low, high]
        assert shown["range"] == pytest.approx(ends)


def test_a_zoom_past_a_parameters_range_sweeps_only_that_range(act, see):
    state = act(
        on_page("explorer", axis="snr"), "frame", page="explorer", axes={"snr": {"high": 99}}
    )
    figure = see(state, "explorer")["rmse"]
    assert (figure["layout"]["xaxis"]["range"], named(figure)["CRB"]["x"][-1]) == ([-20, 99], 60)


def test_a_map_is_computed_over_its_zoom(act, see):
    axes = {"map_separation": {"low": 0.1, "high": 0.2}, "map_phase": {"low": 1, "high": 2}}
    state = act(on_page("explorer", view="map"), "frame", page="explorer", axes=axes)
    heat = see(state, "explorer")["map"]["data"][0]
    assert [heat[name][end] for name in "xy" for end in (0, -1)] == [0.1, 0.2, 1, 2]
    corner = Case.of(PAIR, separation=0.2, phase=1).gain
    assert 10 ** float(unpacked(heat["z"])[0, -1]) == pytest.approx(corner, rel=1e-6)


def test_each_axis_takes_either_scale(act, see):
    axes = {"separation": {"scale": "linear"}, "rmse_rad": {"scale": "linear", "low": 0, "high": 2}}
    state = act(OPENING, "frame", page="explorer", axes=axes)
    view = see(state, "explorer")
    layout = view["rmse"]["layout"]
    assert (layout["xaxis"]["type"], layout["yaxis"]["type"]) == ("linear", "linear")
    assert layout["yaxis"]["range"] == [0, 2]
    assert view["gain"]["layout"]["yaxis"]["type"] == "log"
    assert np.diff(named(view["rmse"])["CRB"]["x"]).max() < np.pi / (SWEEP_POINTS - 1)
    state = act(state, "frame", page="explorer", axes={"rmse_rad": {"scale": "log"}})
    shown = see(state, "explorer")["rmse"]["layout"]["yaxis"]
    assert (shown["type"], shown["range"][1]) == ("log", pytest.approx(np.log10(2)))
    assert -3 < shown["range"][0] < -2  # it follows the curves again
    whole = dict.fromkeys(axes, dict.fromkeys(("low", "high", "scale")))
    assert act(state, "frame", page="explorer", axes=whole) == OPENING


def test_a_hidden_curve_leaves_the_axis_and_the_print(see, at_rest):
    state = on_page("explorer", framing={"hidden": ["crb", "closed"]})
    tops = [
        see(each, "explorer")["rmse"]["layout"]["yaxis"]["range"][1] for each in (OPENING, state)
    ]
    assert tops[1] < tops[0] - 3
    options = at_rest(state, "picture", page="explorer", plot="rmse", size="column")["options"]
    assert [each["label"] for each in options if each["is_shown"]] == ["NC CRB"]


def test_each_lesson_keeps_its_own_zoom(act, see):
    axes = {"separation": {"low": 0.01, "high": 0.1}, "rmse_rad": {"high": 1}}
    state = act(lesson("limit"), "frame", page="lessons", axes=axes)
    figure = see(state, "lessons")["rmse"]
    assert (named(figure)["CRB"]["x"][0], figure["layout"]["yaxis"]["range"][1]) == (0.01, 0)
    other = state.changed(lessons=state.lessons.changed(lesson="decoupling"))
    assert see(other, "lessons") == see(lesson("decoupling"), "lessons")


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_the_link_brings_the_same_figure(ask, act, see, page):
    state = on_page(page, axis="snr", framing={"hidden": ["crb"]})
    state = act(state, "set_family", page=page, parameter="snapshots", values=[5, 50])
    state = act(state, "frame", page=page, axes={"snr": {"low": 1, "high": 9, "scale": "log"}})
    link = ask(state, page=page)["link"]
    assert from_link(link) == state
    figure = see(act(OPENING, "open_link", link=link), page)["rmse"]
    assert figure == see(state, page)["rmse"]
    assert figure["layout"]["xaxis"]["type"] == "log"
    assert "NC CRB, N = 5" in legend(figure)


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_page_of_a_stored_file_or_link_draws(act, open_file, see, version):
    state = open_file(OPENING, (STORED / f"{version}.json").read_text("utf-8"))
    assert state == act(OPENING, "open_link", link=(STORED / f"{version}.link").read_text().strip())
    for page in ("explorer", "editor", "lessons"):
        view = see(state, page)
        assert view.get("map", view.get("rmse"))["data"]
