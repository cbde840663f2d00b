"""axe-core finds nothing serious, in either theme and at three sizes."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.hands import DESK, LAPTOP, PHONE, choose, linked, press, settle, tab

SIZES = (DESK, LAPTOP, PHONE)
SERIOUS_FINDINGS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .map(({id, nodes}) => [id, nodes[0].html])"""


def serious_findings(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(SERIOUS_FINDINGS)


def paste(page, text):
    page.get_by_role("dialog").get_by_role("textbox").fill(text)
    expect(page.get_by_label("What do these sensors receive?")).to_be_visible()


def open_picture(page, label):
    page.get_by_text("Export", exact=True).click()
    press(page, label)
    expect(page.locator(".proof img")).to_be_visible()


def start_job(page, name):
    choose(page, "Start from a job", name)


def presses(*names):
    return [(press, name) for name in names]


# Each stop is a list of steps. Folds and drawers stay open, so that one stop checks several.
TOURS = {
    "/": [
        presses("Curves and axes"),
        *(presses(name) for name in ("Map", "Reach a target", "Simulate", "Tolerances")),
        [(open_picture, "Picture (SVG, PDF, PNG)…")],
    ],
    "/editor": [
        [(tab, "Sources"), (press, "Curves and axes")],
        [(tab, "Question"), (press, "Reach a target")],
        [(tab, "Array"), *presses("Sensors one by one", "Element pattern", "Compare", "Keep")],
        presses("Subcarriers and pulses", "Add subcarriers", "Optimise"),
        [(start_job, "locator"), (press, "Recent")],
        [
            (press, "Close"),
            (press, "Open or paste…"),
            (paste, "name,x (m),y (m)\nA,0,0\nB,1,0\nC,0,2"),
        ],
    ],
    "/lessons": [
        presses("π rad"),
        presses("Next", "It halves", "Axes"),
        presses("Lecture view", "Question"),
        presses("Next", "Next", "Next"),
        presses("Leave", "Three cases with no gain"),
        presses("The paper’s experiments", "Table I: sources on four sensors"),
    ],
}


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("path", TOURS)
def test_axe_finds_nothing_serious(visit, scheme, path):
    """Each page opens at every size. At the later stops, the sizes take turns."""
    page = visit(path, color_scheme=scheme, bypass_csp=True)
    for index, stop in enumerate([[]] * len(SIZES) + TOURS[path]):
        viewport = SIZES[(index + (scheme == "dark")) % len(SIZES)]
        page.set_viewport_size(viewport)
        for use, name in stop:
            use(page, name)
            linked(page)
            settle(page)
        settle(page)
        expect(page.locator(".pending, .waiting, progress")).to_have_count(0)
        assert serious_findings(page) == [], (stop, viewport)


@pytest.mark.parametrize(("scheme", "viewport"), [("light", PHONE), ("dark", DESK)])
def test_the_manual_fits_and_axe_finds_nothing_serious(visit, scheme, viewport):
    app = visit(color_scheme=scheme, viewport=viewport, bypass_csp=True)
    with app.expect_popup() as opened:
        app.get_by_role("link", name="Manual").click()
    page = opened.value
    for title in ("A worked example", "Files"):
        page.get_by_role("navigation").get_by_role("link", name=title).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
        assert serious_findings(page) == []


def test_axe_would_find_a_button_without_a_name(new_tab):
    page = new_tab()
    page.set_content("<button></button>")
    assert ["button-name", "<button></button>"] in serious_findings(page)
