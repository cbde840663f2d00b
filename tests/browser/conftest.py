"""Each pytest worker has one server and one Chromium, and each test has tabs of its own."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.hands import DESK, settle
from tests.harness import Server, chromium_options

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """A profile on disk keeps Dash's and Plotly's scripts compiled, which halves a page's load."""
    options = chromium_options()
    options["args"].append("--disable-gpu")  # emulating one is slower than drawing without it
    folder = tmp_path_factory.mktemp("chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(folder, **options) as context,
    ):
        yield context


@pytest.fixture(scope="session")
def browser(profile):
    """For a test that needs a context of its own, with nothing cached."""
    return profile.browser


@pytest.fixture
def new_tab(server, profile, browser):
    """Opens blank tabs, with Playwright's options for a context.

    A test's first tab is in the profile, unless it needs more than a size and a theme. Any other
    gets a context of its own, and so shares nothing with the first, like another user's.
    """
    opened = []

    def open_tab(viewport=DESK, color_scheme="light", **options):
        if opened or options:
            context = browser.new_context(viewport=viewport, color_scheme=color_scheme, **options)
            page = stack.enter_context(context).new_page()
        else:
            page = profile.new_page()
            page.set_viewport_size(viewport)
            page.emulate_media(color_scheme=color_scheme)
            stored = {"origin": server.url, "storageTypes": "local_storage,cookies"}
            profile.new_cdp_session(page).send("Storage.clearDataForOrigin", stored)
        opened.append(page)
        return page

    with ExitStack() as stack:
        yield open_tab
    for page in profile.pages[1:]:  # with their pop-ups; the first tab keeps the window open
        page.close()


@pytest.fixture
def visit(server, new_tab):
    """Opens pages, and fails the test on any console error or request to another host."""
    pages, faults = [], []

    def open_page(path="/", at=server, script=None, **options):
        page = new_tab(**options)
        if script:
            page.add_init_script(script)
        page.on("pageerror", lambda error: faults.append(error.stack))
        if at is server:  # a test with a server of its own takes it away on purpose
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        home = (at.url, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(home) or faults.append(r.url))
        page.goto(path if path.startswith("http") else at.url + path)
        settle(page)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()  # delivers the events that are still on their way
    assert faults == []
