"""Every plot has room for its data, nothing covers it, and it stays in place during a drag."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.presets import PRESETS
from tests.browser.hands import DESK, LAPTOP, PHONE, figure, grasp, marks, place, press, settle, tab
from tests.server.documents import aimed, edited, lesson, on_page, pair, preset

SIZES = {"laptop": LAPTOP, "desk": DESK, "phone": PHONE}
# For each plot: the height of its data area, and what reaches into that area.
AREAS = """() => [...document.querySelectorAll("[data-plot]:has(.nsewdrag)")].map(plot => {
  const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const covers = (other) => {
    const {left, right, top, bottom} = other.getBoundingClientRect();
    return Math.min(right, area.right) - Math.max(left, area.left) > 1
      && Math.min(bottom, area.bottom) - Math.max(top, area.top) > 1;
  };
  const others = plot.querySelectorAll(".legend .bg, .note, .hovered, .compass, .title");
  return [plot.dataset.plot, area.height, [...others].filter(covers).map(each => each.textContent)];
})"""
# The controls that lie below the end of a box that scrolls, or of the window, with no sign there.
UNSIGNED = """() => [...document.querySelectorAll("main :is(button, input, select)")]
.filter(control => {
  const {top, height} = control.getBoundingClientRect();
  for (let box = control.closest(".scrolling"); box; box = box.parentNode.closest(".scrolling")) {
    if (top + height / 2 > box.getBoundingClientRect().bottom) {
      return !box.querySelector(":scope > .more-below span");
    }
  }
  return top + height / 2 > innerHeight && !document.querySelector(".app > .more-below span");
}).map(control => control.ariaLabel || control.innerText)"""
WATCH_AREAS = """() => {
  window.places = new Set();
  const look = () => {
    for (const area of document.querySelectorAll(".graph:not(.undrawn) .nsewdrag")) {
      const {top, bottom} = area.getBoundingClientRect();
      places.add(`${area.closest(".plot").dataset.plot} ${top.toFixed()} ${bottom.toFixed()}`);
    }
    requestAnimationFrame(look);
  };
  look();
}"""
FAMILY = {"parameter": "snapshots", "values": [10, 20, 50, 100, 200, 500]}
CROWDED = {
    "/editor": [
        *(preset(name) for name in PRESETS),
        on_page("editor", axis="snr", stochastic=True, pinned=OPENING.editor.design, family=FAMILY),
        on_page("editor", view="simulate", axis="snr", simulation={"trials": 10}),
        on_page("editor", view="optimise", layer="crb"),
    ],
    "/": [pair(sensors=2), on_page("explorer", axis="snr", stochastic=True, family=FAMILY)],
    "/lessons": [lesson("histogram"), lesson("table")],
}


def expect_room(page):
    settle(page)
    found = page.evaluate(AREAS)
    assert found
    assert [each for each in found if each[1] < 200 or each[2]] == []


@pytest.mark.parametrize("size", SIZES)
def test_no_data_area_is_low_or_covered_and_no_control_hides(visit, size):
    page = visit(viewport=SIZES[size])
    origin = page.url.partition("#")[0].rstrip("/")
    for path, documents in CROWDED.items():
        for document in documents:
            page.evaluate("url => { location.href = url; }", f"{origin}{path}#{to_link(document)}")
            page.wait_for_url(f"**{path}#*")
            expect_room(page)
            assert page.evaluate("document.documentElement.scrollWidth") == SIZES[size]["width"]
            if size == "laptop" and path == "/editor":
                press(page, "Directions")
                tab(page, "Sources")
                expect_room(page)
            if size != "phone":
                assert page.evaluate(UNSIGNED) == []


def test_the_sign_leads_to_what_lies_below_and_then_goes(visit):
    page = visit(f"/editor#{to_link(preset('speaker'))}", viewport=LAPTOP)
    tab(page, "Sources")
    panel = page.get_by_role("tabpanel")
    last, sign = panel.get_by_role("textbox").last, panel.get_by_text("More below")
    expect(last).not_to_be_in_viewport()
    sign.click()
    page.mouse.wheel(0, 2000)
    expect(last).to_be_in_viewport()
    expect(sign).to_have_count(0)


def test_a_low_window_shows_the_directions_or_a_view_beside_the_array(visit):
    page = visit("/editor", viewport=LAPTOP)

    def plots():
        settle(page)
        return [name for name, *_ in page.evaluate(AREAS)]

    assert plots() == ["array", "directions"]
    press(page, "Curves")
    assert plots() == ["array", "rmse", "gain"]
    press(page, "Directions")
    assert plots() == ["array", "directions"]
    page.set_viewport_size(DESK)
    assert plots() == ["array", "directions", "rmse", "gain"]


@pytest.mark.parametrize("slot", ["array", "directions", "gain"])
def test_a_plot_is_enlarged_with_a_click_and_comes_back_as_it_was(visit, slot):
    page = visit("/editor")
    area = page.locator(f"[data-plot={slot}] .nsewdrag").first
    before, ranges = area.bounding_box(), figure(page, slot)["layout"]["yaxis"]["range"]
    area.hover(force=True)
    press(page, "Enlarge the plot")
    settle(page)
    assert area.bounding_box()["height"] > 2.5 * before["height"]
    expect(page.get_by_role("slider", name="SNR")).to_be_visible()
    page.keyboard.press("Escape")
    settle(page)
    assert area.bounding_box() == pytest.approx(before, abs=1)
    assert figure(page, slot)["layout"]["yaxis"]["range"] == pytest.approx(ranges, rel=0.01)


def test_hovered_values_stand_above_the_data(visit):
    page = visit()
    page.mouse.move(*place(page, "rmse", 0.1, 0.3))
    expect(page.locator(".hovered")).to_contain_text("NC CRB 0.004585")
    expect(page.locator(".hovered")).to_contain_text("CRB 0.03557")
    expect_room(page)


@pytest.mark.parametrize("size", SIZES)
def test_plots_stay_in_place_during_a_drag(visit, size):
    """At the ends of these sliders, tiles have long texts and plots get notes."""
    for path, names in (("/", ["Sensors M", "Δμ", "SNR"]), ("/editor", ["SNR", "Snapshots"])):
        page = visit(path, viewport=SIZES[size])
        for name in names:
            page.get_by_role("slider", name=name).scroll_into_view_if_needed()
            move = grasp(page, name, 0.5)
            page.evaluate(WATCH_AREAS)
            for share in (0.25, -0.02, 1.02, 0.5):
                move(share)
                page.wait_for_timeout(150)
            places = page.evaluate("[...places]")
            assert len(places) == len({each.split()[0] for each in places}) > 1, (name, places)
            page.mouse.up()
            settle(page)


@pytest.mark.parametrize("backdrop", ["beam", "around"])
def test_equal_sources_stand_equally_high(visit, backdrop):
    positions = [[x, 0] for x in range(8)]
    state = aimed(positions, [[-20, 0], [25, 0]], "radar_z", find="azimuth")
    page = visit(f"/editor#{to_link(state.with_editor(backdrop=backdrop))}")
    first, second = marks(page, "[data-plot=directions] .sensor")
    assert first[1] == second[1]
    if backdrop == "beam":
        assert first == pytest.approx(place(page, "directions", -20, 0), abs=1)


def test_a_slight_drag_leaves_no_picture_behind_once_the_hand_pauses(visit):
    positions = list(itertools.product(range(4), repeat=2))
    page = visit(f"/editor#{to_link(edited(OPENING, positions=positions))}")
    start = marks(page, "[data-plot=array] .sensor")[0]
    requests = []
    page.on("request", lambda r: r.url.endswith("/api/view") and requests.append(r.post_data_json))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + np.array([-40, 5])), steps=20)
    with page.expect_request(lambda r: r.url.endswith("view") and not r.post_data_json["spared"]):
        pass
    *_, moved, last = requests
    assert moved["spared"]
    assert last["dragging"]
    assert last["state"] == moved["state"]
    page.mouse.up()
