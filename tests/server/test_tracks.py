import pytest

from callbacks import tracks
from nccrb_core.state.document import OPENING
from nccrb_core.state.parameters import PAIR_PARAMETERS
from tests.server.browsing import dumped
from tests.server.documents import dipoles, preset

CASES = [(f"explorer.pair.{name}", each.grid(4).tolist()) for name, each in PAIR_PARAMETERS.items()]
CASES += [("editor.design.snr", [-3, 40]), ("editor.design.snapshots", [7, 1000])]
CASES += [("lessons.values.signals", [0, 1])]


def unpacked(reply):
    whole = {}
    for view in reply["views"]:
        for slot in view.values():
            for trace in slot.get("data", []) if isinstance(slot, dict) else []:
                trace |= {k: reply["arrays"][trace[k]] for k in "xy" if isinstance(trace[k], int)}
        whole = whole | view
        yield dict(whole)


@pytest.fixture
def track(client):
    def post(path, values, document=OPENING, page=None):
        request = {"state": dumped(document), "page": page or path.split(".")[0]}
        return client.post("/api/track", json=request | {"path": path, "values": values}).json

    return post


@pytest.mark.parametrize(("path", "values"), CASES)
def test_each_view_is_the_one_that_a_drag_would_have_asked_for(track, ask, path, values):
    page, field, name = path.split(".")
    views = []
    while len(views) < len(values):  # a call ends when its time is up, and the browser asks again
        reply = track(path, values[len(views) :])
        assert reply["views"]
        views += unpacked(reply)
    for value, view in zip(values, views, strict=True):
        state = dumped(OPENING)
        state[page][field][name] = value
        single = ask(state, page=page, dragging=True)["view"]
        assert view.pop("pending") == [p for p in single.pop("pending") if p not in reply["steady"]]
        assert all(view[slot] == single[slot] for slot in view.keys() & single.keys())
        assert {"rmse"} <= view.keys() & single.keys()
        before = ask(OPENING, page=page, dragging=True)["view"]
        assert all(before[slot] == single[slot] for slot in single.keys() - view.keys())


@pytest.mark.parametrize("name", ["dipoles", "speaker", "near", "locator", "satellite"])
@pytest.mark.parametrize(("field", "values"), [("snr", [20, -3]), ("snapshots", [400, 1])])
def test_bounds_that_are_reused_along_a_track_are_the_true_ones(
    track, ask, monkeypatch, name, field, values
):
    for limit in ("HEAVY_ESTIMATE", "HEAVY_SECONDS", "MOST_SECONDS"):
        monkeypatch.setattr(tracks, limit, 100)
    document = dipoles() if name == "dipoles" else preset(name)
    *_, view = unpacked(track(f"editor.design.{field}", values, document))
    moved = document.with_editor(design=document.editor.design.changed(**{field: values[-1]}))
    single = ask(moved, page="editor", dragging=True, moved=f"editor.design.{field}")["view"]
    assert view.keys() == single.keys()
    assert (view["table"], view["crb.value"]) == (single["table"], single["crb.value"])


def test_a_heavy_view_ends_the_call(track):
    reply = track("explorer.pair.snr", [0, 1, 2], OPENING.with_explorer(view="map"))
    assert (reply["heavy"], len(reply["views"])) == (True, 1)


@pytest.mark.parametrize(
    ("path", "values", "page"),
    [
        ("explorer.pair.snr", [61], None),
        ("explorer.pair.sensors", [2.5], None),
        ("explorer.pair.snr", [], None),
        ("explorer.pair.snr", [0] * 65, None),
        ("explorer.pair.snr", ["1"], None),
        ("explorer.pair.snr", [0], "editor"),
        ("editor.design.positions", [0], None),
        ("lessons.values.signals", [9], None),
    ],
)
def test_bad_requests_are_refused(track, path, values, page):
    assert track(path, values, page=page)["refusal"]
