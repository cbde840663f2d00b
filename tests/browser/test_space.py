"""Sensors and sources are dragged in every view of them."""

import numpy as np
import pytest

from nccrb_core.state.document import to_link
from tests.browser.hands import drag, expect_degrees, figure, linked, marks, place, press
from tests.server.documents import aimed, preset

CORNERS = [[0, 0, 0], [1, 0.2, 0.5], [0.3, 1, -0.6], [-0.7, -0.5, 1]]
SOURCE = "[data-plot=directions] .sensor"


def test_a_sensor_is_dragged_from_the_front_and_the_side(visit):
    state = aimed(CORNERS, [(30, 20)])
    page, before = visit(f"/editor#{to_link(state)}"), state.editor.design
    for side, axes in (("Front", [0, 2]), ("Side", [1, 2])):
        press(page, side)
        points = marks(page, "[data-plot=array] .sensor")
        pixels = (points[3] - points[0]) / before.points[3, axes]
        assert pixels[0] == pytest.approx(-pixels[1], rel=0.01)
        drag(page, points[1], pixels * [-0.3, 0.4])
        expected = before.points.copy()
        expected[1, axes] += [-0.3, 0.4]
        after = linked(
            page, lambda d, to=expected: np.allclose(d.editor.design.points, to, atol=0.03)
        ).editor.design
        assert after.points[1, 1 - axes[0]] == before.points[1, 1 - axes[0]]
        assert after.directions == ((30, 20),)
        expect_degrees(page, before := after)


def test_the_directions_plot_survives_a_bound_that_is_infinite_everywhere(visit):
    line = [[0, y] for y in range(8)]
    state = aimed(line, [(0, 10)], "radar_z", find="azimuth").with_editor(backdrop="around")
    page = visit(f"/editor#{to_link(state)}")
    assert len(marks(page, SOURCE)) == 1


@pytest.mark.parametrize(
    ("convention", "find", "unit", "to", "expected"),
    [
        ("normal", "both", "deg", (-60, 60), (135, 84.85)),
        ("azel", "both", "deg", (-100, -45), (-100, -45)),
        ("bearing", "azimuth", "deg", (-0.7, -0.7), (225, 20)),
        ("radar_x", "azimuth", "deg", (-70, 0), (-70, 20)),
        ("azel", "elevation", "deg", (-50, 0), (30, -50)),
        ("normal", "both", "rad", (-1, 2), (-1, 2)),
    ],
    ids=["disc", "plane", "ring", "azimuth line", "elevation line", "mu"],
)
def test_a_source_is_dragged(visit, convention, find, unit, to, expected):
    state = aimed(CORNERS, [(30, 20)], convention, find=find).with_editor(unit=unit)
    page = visit(f"/editor#{to_link(state)}")
    (start,) = marks(page, SOURCE)
    end = place(page, "directions", *to)
    end[1] = end[1] if to[1] else start[1]
    drag(page, start, end - start)
    field, near = ("mu", 0.06) if unit == "rad" else ("directions", 2.5)

    def arrived(document):
        rows = getattr(document.editor.design, field)
        return rows and np.allclose(rows[0][:2], expected, atol=near)

    after = linked(page, arrived).editor.design
    assert marks(page, SOURCE)[0] == pytest.approx(end, abs=4)
    if unit == "deg":
        expect_degrees(page, after)


def test_the_directions_plot_zooms_and_its_sources_follow(visit):
    page = visit(f"/editor#{to_link(preset('radar'))}")
    corner = place(page, "directions", -20, 30)
    drag(page, corner, place(page, "directions", 20, -30) - corner)
    linked(page, lambda document: document.editor.framing.axes)
    assert figure(page, "directions")["layout"]["xaxis"]["range"] == pytest.approx([-20, 20], abs=1)
    assert marks(page, SOURCE)[1] == pytest.approx(place(page, "directions", 1, 0), abs=1)
    page.mouse.dblclick(*place(page, "directions", 12, 20))
    linked(page, lambda document: not document.editor.framing.axes)
    assert figure(page, "directions")["layout"]["xaxis"]["range"] == [-90, 90]
