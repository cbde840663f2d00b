import base64

import matplotlib
import pytest

from app import server
from layouts import snippets
from layouts.printing import selection
from nccrb_core.state.document import read_document
from tests.server.browsing import call_back, dumped, widgets


@pytest.fixture(scope="session")
def client():
    return server.test_client()


@pytest.fixture(scope="session")
def ask(client):
    """The fast lane's reply."""

    def post(document, **request):
        response = client.post("/api/view", json={"state": dumped(document), **request})
        assert response.status_code == 200
        return response.json

    return post


@pytest.fixture(scope="session")
def act(ask):
    """The document after an action, or the words of its refusal."""

    def run(document, name, /, **args):
        reply = ask(document, page="editor", dragging=True, action={"name": name, "args": args})
        return reply.get("refusal") or read_document(reply["state"])

    return run


@pytest.fixture(scope="session")
def at_rest(client):
    """The reply of a callback in callbacks/at_rest.py, with its file as `download`."""

    def run(document, kind, /, **request):
        values = {f"{kind}-request.data": request | {"serial": 7}}
        found = call_back(client, values, {"document.data": dumped(document)})
        reply = found[f"{kind}-reply"]["data"]
        assert reply.pop("serial") == 7
        return reply | ({"download": found["download"]["data"]} if "download" in found else {})

    return run


@pytest.fixture(scope="session")
def export(at_rest):
    """The text of a file."""

    def text(document, page, name, **request):
        reply = at_rest(document, "export", page=page, name=name, **request)
        assert "refusal" not in reply, reply
        return reply["download"]["content"]

    return text


@pytest.fixture
def run_snippet(export, tmp_path, monkeypatch):
    """The figure that the exported program draws.

    Unless it is `as_saved`, it has every curve of the page, at the page's own values of the axis,
    so that the two can be compared point by point.
    """
    monkeypatch.chdir(tmp_path)

    def run(document, page, as_saved=False, **request):
        names = {}
        with monkeypatch.context() as patch, matplotlib.rc_context({"backend": "agg"}):
            if not as_saved:
                patch.setattr(snippets, "_spaced", lambda values, _: snippets._array(values))
                patch.setattr(selection, "GUIDES", set())
            exec(export(document, page, "python", **request), names)
        names["plt"].close(names["figure"])
        return names["figure"]

    return run


@pytest.fixture(scope="session")
def preview(at_rest):
    """A picture's preview, with its `options`, `caption` and `warnings`."""

    def ask(document, page, plot="rmse", size="column", **request):
        return at_rest(document, "picture", page=page, plot=plot, size=size, **request)

    return ask


@pytest.fixture(scope="session")
def open_file(upload, act):
    """The document after the dialog's button was pressed; None if there is none to press."""

    def run(document, text, answers=None, picks=None):
        buttons = widgets(upload(document, text, answers, picks)["opening"], "UseButton")
        return act(document, buttons[0]["name"], **buttons[0]["args"]) if buttons else None

    return run


@pytest.fixture(scope="session")
def upload(client):
    """What the dialog shows for a file: its `preview`, `questions`, `picker` and `opening`."""

    def show(document, text, answers=None, picks=None):
        file = "data:text/plain;base64," + base64.b64encode(text.encode()).decode()
        changed = {"questions.answers": answers or {}, "picker.picks": picks}
        changed = changed if answers or picks is not None else {"upload.contents": file}
        found = call_back(
            client, changed, {"upload.contents": file, "document.data": dumped(document)}
        )
        shown = {name: found[name]["children"] for name in ("preview", "opening")}
        return shown | {"questions": found["questions"]["questions"], "picker": found["picker"]}

    return show


@pytest.fixture(scope="session")
def see(ask, at_rest):
    """The view with its pending parts. The slow threshold is among them only if asked for."""

    def view_of(document, page, theme="light", threshold=False):
        view = ask(document, page=page, theme=theme)["view"]
        for name in view["pending"]:
            if threshold or name != "threshold":
                view |= at_rest(document, "part", page=page, name=name, theme=theme)["view"]
        return view

    return view_of


@pytest.fixture(scope="session")
def finish(at_rest):
    """A job's last reply."""

    def run(document, page, name, memory=None):
        reply = {"progress": 0, "memory": memory or {}}
        while reply.get("progress", 1) < 1:
            reply = at_rest(document, "job", page=page, name=name, memory=reply["memory"])
        return reply

    return run


@pytest.fixture(scope="session")
def optimise(at_rest, finish):
    """The optimiser's last reply, after only its first few starts. The page holds their count."""

    def run(document):
        reply = {"progress": 0, "memory": {}}
        while reply["progress"] < 1 and reply["memory"].get("start", 0) < 4:
            reply = at_rest(document, "job", page="editor", name="optimise", memory=reply["memory"])
        return finish(document, "editor", "optimise", reply["memory"] | {"start": 1000})

    return run
