"""A browser that cannot run the page is told why."""

import pytest
from playwright.sync_api import expect

from layouts.shell import BROWSERS
from tests.harness import ROOT

WITHOUT_CSS = """const supports = CSS.supports;
CSS.supports = (...asked) => !asked.join().includes('%s') && supports(...asked);"""
REMOVALS = {
    "AbortSignal.timeout": "delete AbortSignal.timeout",
    "OffscreenCanvas": "delete window.OffscreenCanvas",
    "CSS.supports": "delete window.CSS",
    "light-dark": WITHOUT_CSS % "light-dark",
    "has": WITHOUT_CSS % ":has",
}


@pytest.mark.parametrize("removal", REMOVALS.values(), ids=REMOVALS)
def test_an_old_browser_is_told_what_it_needs(server, new_tab, removal):
    page, asked = new_tab(), []
    page.add_init_script(removal)
    page.on("request", lambda request: asked.append(request.url))
    page.goto(server.url, wait_until="networkidle")
    expect(page.get_by_role("alert")).to_contain_text(BROWSERS)
    assert page.inner_text("body").strip() == page.inner_text("#too-old")
    assert not [url for url in asked if "main.js" in url or "/api/" in url]


def test_a_browser_without_scripts_is_told_so(server, browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(server.url)
        expect(page.locator("noscript p")).to_be_visible()
        expect(page.locator("#too-old")).to_be_hidden()
        expect(page.locator("#react-entry-point")).to_be_hidden()


def test_a_recent_browser_sees_neither_notice(visit):
    expect(visit().locator(".unable:visible")).to_have_count(0)


@pytest.mark.parametrize("name", ["README.md", "docs/deployment.md"])
def test_the_manual_names_the_same_browsers(name):
    assert BROWSERS in " ".join((ROOT / name).read_text("utf-8").split())
