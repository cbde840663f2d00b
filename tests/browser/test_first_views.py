"""A page opens with no more controls in sight than it had in release 1.0.0."""

import pytest

from tests.browser.hands import DESK, LAPTOP, PHONE, settle

IN_SIGHT = """controls => controls.filter(control => {
  const {left, right, top, bottom, width, height} = control.getBoundingClientRect();
  return control.checkVisibility({visibilityProperty: true}) && width > 1 && height > 1
    && bottom > 0 && top < innerHeight && right > 0 && left < innerWidth;
}).map(control => control.ariaLabel || control.innerText || control.tagName)"""
CONTROLS = (
    "a[href], button, input, select, textarea, summary, [role=slider], [role=button], "
    "[tabindex='0']"
)


@pytest.mark.parametrize(
    ("viewport", "released"),
    [
        (DESK, {"Two sources": 43, "Array editor": 45, "Lessons": 22}),
        (LAPTOP, {"Two sources": 43, "Array editor": 45, "Lessons": 22}),
        (PHONE, {"Two sources": 11, "Array editor": 18, "Lessons": 7}),
    ],
    ids=["desk", "laptop", "phone"],
)
def test_no_more_controls_than_the_release(visit, viewport, released):
    page = visit(viewport=viewport)
    for name, most in released.items():
        page.get_by_role("link", name=name).click()
        settle(page)
        found = page.locator(CONTROLS).evaluate_all(IN_SIGHT)
        assert most / 2 < len(found) <= most, (name, found)
