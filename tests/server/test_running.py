"""The server's manners, the command line, and the installed package."""

import json
import os
import re
import runpy
import socket
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import version

import pytest
from hypothesis import given

from nccrb_core.state.document import OPENING
from tests.harness import DESKTOP, ROOT, Server
from tests.server.browsing import callback_request, dumped
from tests.server.strategies import damaged_json, examples

INSTALLED = {"desk": ["-c", "from nccrb.app import main; main()", "--port", "{port}"]}
if os.name != "nt":
    PRODUCTION = "-m gunicorn -c python:nccrb.production --bind 127.0.0.1:{port}"
    INSTALLED["production"] = PRODUCTION.split()


def test_health_and_compression(client):
    assert client.get("/healthz").status_code == 200
    page = client.get("/_dash-layout", headers={"Accept-Encoding": "gzip"})
    assert page.headers["Content-Encoding"] == "gzip"


def test_an_oversized_request_is_refused(client):
    response = client.post("/api/view", data=b" " * 9_000_000)
    assert response.status_code == 413
    assert "at most 8 MB" in response.json["refusal"]


@pytest.mark.parametrize(
    "body", [{}, [], {"output": "nothing.data"}, {"output": 3}, {"output": "..part-reply.data.."}]
)
def test_a_post_that_no_callback_takes_is_a_bad_request(client, body):
    assert client.post("/_dash-update-component", json=body).status_code == 400


@pytest.mark.parametrize("changed", ["part-request.data", "pasted.value"])
def test_a_malformed_dash_request_is_never_a_server_error(client, changed):
    valid = callback_request(client, {changed: "1 2"}, {})
    assert client.post("/_dash-update-component", json=valid).status_code == 200
    for key in (*valid, "streamDownlink", "streamCancel", "streamConnection"):
        for value in (True, 3, "x", [3], [[]], [{}] * 9, {"id": 1}, [{"id": {}, "property": []}]):
            status = client.post("/_dash-update-component", json=valid | {key: value}).status_code
            assert status == 400, (key, value)

    @examples(300)
    @given(damaged_json(valid))
    def post(body):
        assert client.post("/_dash-update-component", json=body).status_code in (200, 400)

    post()


def test_clientside_callbacks_and_deep_json_are_bad_requests(client):
    for each in client.get("/_dash-dependencies").json:
        assert client.post("/_dash-update-component", json=each).status_code == 400
    deep = {"data": "[" * 100_000, "content_type": "application/json"}
    assert client.post("/_dash-update-component", **deep).status_code == 400


@pytest.mark.parametrize("path", ["dash/nothing.js", "nothing/x.js", "dash/dash.py", "dash/.js"])
def test_an_unknown_library_file_is_not_found(client, path):
    assert client.get(f"/_dash-component-suites/{path}").status_code == 404


@pytest.mark.parametrize("encoding", ["identity", "gzip", "br", "gzip, deflate, br, zstd"])
def test_an_asset_answers_to_its_own_etag(client, encoding):
    headers = {"Accept-Encoding": encoding}
    first = client.get("/assets/base.css", headers=headers)
    assert first.data
    again = client.get(
        "/assets/base.css", headers=headers | {"If-None-Match": first.headers["ETag"]}
    )
    assert (again.status_code, again.data) == (304, b"")
    other = client.get("/assets/base.css", headers=headers | {"If-None-Match": '"other"'})
    assert (other.status_code, other.data) == (200, first.data)


@pytest.mark.parametrize("package", ["dash", "plotly"])
def test_only_the_tested_minor_version_is_allowed(package):
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    major, minor = map(int, version(package).split(".")[:2])
    (line,) = (each for each in needed if each.startswith(package))
    assert line.endswith(f">={major}.{minor},<{major}.{minor + 1}")


@pytest.mark.parametrize("route", ["/api/nothing", "/"])
def test_other_posts_are_not_found(client, route):
    assert client.post(route, json={}).status_code in (404, 405)


def test_a_busy_port_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        command = [*DESKTOP[:-1], str(busy.getsockname()[1])]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert "already in use" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder outside the checkout, and an environment in which the wheel is importable."""
    tmp_path = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    names = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert names == {"nccrb", "nccrb_core"}
    return tmp_path, os.environ | {"PYTHONPATH": str(site)}


@pytest.mark.parametrize("command", INSTALLED.values(), ids=INSTALLED)
def test_the_wheel_runs_from_any_folder(installed, command):
    with Server([sys.executable, *command], *installed) as server:
        for page in ("explorer", "editor", "lessons"):
            view = json.loads(server.post("/api/view", {"state": dumped(OPENING), "page": page}))
            assert '"data":' in json.dumps(view["view"])
        for asset in (ROOT / "assets").rglob("*.*"):
            assert server.get("/" + asset.relative_to(ROOT).as_posix()) == asset.read_bytes()
        assert b"<h1>" in server.get("/manual/guide.md")


def test_the_wheel_draws_pictures_and_writes_the_report(installed, client):
    """These import their modules late, so serving the pages does not prove them."""
    requests = {
        "picture": ({"plot": "rmse", "size": "column", "file_format": "svg"}, "nccrb-rmse.svg"),
        "export": ({"name": "report"}, "nccrb-report.html"),
    }
    with Server([sys.executable, *next(iter(INSTALLED.values()))], *installed) as server:
        for kind, (asked, filename) in requests.items():
            changed = {f"{kind}-request.data": asked | {"page": "editor"}}
            body = callback_request(client, changed, {"document.data": dumped(OPENING)})
            reply = json.loads(server.post("/_dash-update-component", body))
            assert reply["response"]["download"]["data"]["filename"] == filename


if os.name != "nt":  # gunicorn does not run on Windows

    def test_the_wheel_has_the_settings_of_the_checkout(installed):
        packed = runpy.run_path(installed[0] / "site/nccrb/production.py")
        own = runpy.run_path(ROOT / "gunicorn.conf.py")
        plain = [name for name, value in own.items() if isinstance(value, int | str)]
        different = {name for name in plain if packed[name] != own[name]}
        assert different - {"__file__"} == {"wsgi_app"}
        assert "threads" in plain

    def test_the_container_serves_and_checks_the_port_that_it_is_given():
        lines = re.findall(r"CMD (\[.*\])", (ROOT / "Dockerfile").read_text("utf-8"))
        (_, *check), serve = map(json.loads, lines)
        server = Server([sys.executable, "-m", *serve])
        server.environment = os.environ | {"PORT": str(server.port), "WEB_CONCURRENCY": "1"}
        with server:
            assert subprocess.call([sys.executable, *check], env=server.environment) == 0
        assert subprocess.call([sys.executable, *check], env=server.environment) == 1
