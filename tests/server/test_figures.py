"""Every figure is one that Plotly takes."""

import plotly.graph_objects as go
import pytest

from layouts.templates import TEMPLATES, THEMES
from nccrb_core.state.document import OPENING
from nccrb_core.studies.lessons.catalogue import LESSONS
from tests.server.browsing import dumped, words_of
from tests.server.documents import at_two_points, lesson, on_a_line, on_page

FAMILY = {"parameter": "sensors", "values": [2, 8, 16]}
PINNED = OPENING.explorer.pair.changed(snr=3)
LINE = on_a_line([[0], [1], [2], [4]], [[0], [1]])
SPACE = on_a_line([[0, 0, 0], [1, 0, 0], [2, 1, 0], [4, 0, 1]], [[0, 1, 0], [1, 0, 1]])
MAPS = {"layer": "crb", "backdrop": "nc_crb"}
CURVES, DRAWINGS = ("rmse", "gain"), ("directions", "array")
# The page, its document, and its plots.
SCENES = {
    "pair": ("explorer", on_page("explorer", stochastic=True, view="target"), CURVES),
    "family": ("explorer", on_page("explorer", family=FAMILY, pinned=PINNED), CURVES),
    "map": ("explorer", on_page("explorer", view="map"), ["map"]),
    "plane": ("editor", OPENING, CURVES + DRAWINGS),
    "plane with maps": ("editor", OPENING.with_editor(**MAPS), DRAWINGS),
    "line": ("editor", LINE, DRAWINGS),
    "line with maps": ("editor", LINE.with_editor(**MAPS), DRAWINGS),
    "space": ("editor", SPACE.with_editor(**MAPS), DRAWINGS),
} | {name: ("lessons", lesson(name), ["rmse"]) for name in LESSONS}


def assert_valid(figure):
    """Plotly raises for a property or a value that it does not know."""
    assert len(go.Figure(figure).data) == len(figure["data"])


@pytest.mark.parametrize("theme", THEMES)
def test_the_templates(theme):
    assert go.layout.Template(TEMPLATES[theme]).layout.font.color


@pytest.mark.parametrize("scene", SCENES)
def test_on_the_screen(see, scene):
    page, state, plots = SCENES[scene]
    for theme in THEMES:
        view = see(state, page, theme, threshold=True)
        figures = {k: v for k, v in view.items() if isinstance(v, dict) and "data" in v}
        assert set(plots) <= figures.keys()
        for figure in figures.values():
            assert_valid(figure)


def test_the_screen_has_the_hints_that_print_leaves_out(see):
    assert "Click" in see(SCENES["map"][1], "explorer")["map"]["layout"]["meta"]["hint"]


@pytest.mark.parametrize("scene", ["plane", "line"])
def test_a_simulation_joins_the_plots_until_its_scenario_changes(at_rest, finish, scene):
    state = SCENES[scene][1].with_editor(simulation={"trials": 10, "estimators": ["nc_ml"]})
    state = at_two_points(state, "editor")
    reply = finish(state, "editor", "simulate")
    for theme in THEMES:
        for slot in ("points", "clouds"):
            assert reply["view"][slot][theme]["data"]
            assert_valid(reply["view"][slot][theme])
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    later = state.with_editor(design=state.editor.design.changed(snr=0))
    for plot, name in (("rmse", "NC maximum likelihood"), ("directions", "Estimates")):
        request = {"page": "editor", "plot": plot, "size": "slide", "jobs": jobs}
        current, outdated = (at_rest(each, "picture", **request) for each in (state, later))
        assert name in words_of(current["svg"])
        assert "outdated" not in " ".join(current["warnings"])
        assert name not in words_of(outdated["svg"])
        assert "outdated" in outdated["warnings"][0]


def test_a_plot_that_is_not_on_show_is_refused(at_rest):
    reply = at_rest(OPENING, "picture", page="explorer", plot="map", size="column")
    assert "not on show" in reply["refusal"]
