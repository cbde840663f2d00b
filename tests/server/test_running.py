"""The server's manners, the command line, and the installed package."""

import os
import socket
import subprocess
import sys
import zipfile

import pytest

from tests.harness import DESKTOP, ROOT, Server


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


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    names = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert names == {"nccrb", "nccrb_core"}
    command = [sys.executable, "-c", "from nccrb.app import main; main()", "--port", "{port}"]
    with Server(command, tmp_path, os.environ | {"PYTHONPATH": str(site)}) as server:
        for asset in (ROOT / "assets").rglob("*.*"):
            assert server.get("/" + asset.relative_to(ROOT).as_posix()) == asset.read_bytes()
        assert b"<h1>" in server.get("/manual/guide.md")
