import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.hands import settle
from tests.harness import Server, chromium_options

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(**chromium_options()) as running,
    ):
        yield running


@pytest.fixture
def visit(server, browser):
    """Opens pages, and fails the test on any console error or request to another host."""
    contexts, faults = [], []

    def open_page(path="/", at=server, script=None, **options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options)
        contexts.append(context)
        page = context.new_page()
        if script:
            page.add_init_script(script)
        page.on("pageerror", lambda error: faults.append(error.stack))
        if at is server:  # a test with a server of its own takes it away on purpose
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        home = (at.url, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(home) or faults.append(r.url))
        page.goto(path if path.startswith("http") else at.url + path)
        settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
