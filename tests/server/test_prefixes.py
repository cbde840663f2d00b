"""The app under each of Dash's settings for a path prefix."""

import json
import os
import re
import subprocess
import urllib.request

import pytest

from app import build_app
from callbacks.serving import new_server
from nccrb_core.state.document import OPENING
from tests.harness import DESKTOP, ROOT
from tests.server.browsing import call_back, dumped

BASE, ROUTES, REQUESTS = (
    f"DASH_{name}"
    for name in ("URL_BASE_PATHNAME", "ROUTES_PATHNAME_PREFIX", "REQUESTS_PATHNAME_PREFIX")
)


@pytest.mark.parametrize(
    ("settings", "outside", "inside"),
    [
        ({}, "/", "/"),
        ({BASE: "/lab/"}, "/lab/", "/lab/"),
        ({ROUTES: "/lab/"}, "/lab/", "/lab/"),
        ({REQUESTS: "/lab/"}, "/lab/", "/"),
        ({ROUTES: "/lab/", REQUESTS: "/proxy/lab/"}, "/proxy/lab/", "/lab/"),
    ],
)
def test_everything_is_under_the_prefix(monkeypatch, settings, outside, inside):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    client = build_app(new_server()).server.test_client()

    def get(url):
        """As through a proxy that turns the browser's prefix into the server's."""
        assert url.startswith(outside)
        response = client.get(inside + url.removeprefix(outside))
        return get(response.location) if response.status_code == 302 else response

    def assert_served(page, least):
        urls = re.findall(
            r'(?:src=|href=|import\(|"href":)"(/[^"]*)"', page.replace("\\u002f", "/")
        )
        assert len(urls) >= least
        for url in urls:
            response = get(url)
            assert response.status_code == 200, url
            # Dash answers any unknown path with the page.
            assert (b'id="_dash-config"' in response.data) == (url == outside), url

    page = get(outside).text
    assert_served(page, 8)
    assert_served(get(f"{outside}_dash-layout").text, 1)
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page)[1])
    assert config["requests_pathname_prefix"] == outside
    assert get(f"{outside}healthz").text == client.get("/healthz").text == "OK"
    manual = get(f"{outside}manual/").text
    assert 'aria-label="Manual"' in manual
    assert_served(manual, 4)
    state = dumped(OPENING)
    reply = client.post(f"{inside}api/view", json={"state": state, "page": "explorer"}).json
    assert reply["view"]["rmse"]["data"]
    asked = {"export-request.data": {"page": "editor", "name": "positions_csv"}}
    found = call_back(client, asked, {"document.data": state}, inside)
    assert found["download"]["data"]["filename"] == "nccrb-positions.csv"


def test_the_printed_address_opens_the_page():
    command, environment = [*DESKTOP[:-1], "0"], os.environ | {BASE: "/lab/"}
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/lab/", process.stdout.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(url, timeout=60) as response:
                assert b"_dash-config" in response.read()
        finally:
            process.terminate()


def test_the_manual_has_every_page_of_the_docs(client):
    guide = client.get("/manual/guide.md").text
    for path in (ROOT / "docs").glob("*.md"):
        assert f'href="{path.name}"' in guide
        page = client.get(f"/manual/{path.name}")
        assert (page.status_code, "<h1>" in page.text) == (200, True)
        for link in re.findall(r'(?:href|src)="(?!/|#|https?:)([^"#]+)', page.text):
            assert client.get(f"/manual/{link}").status_code == 200, (path.name, link)
