"""The report holds the editor's design. tests/browser/test_printing.py counts its pages."""

import html
import re

import pytest

import nccrb_core
from layouts.numbers import measured
from nccrb_core.state.document import OPENING, from_link
from nccrb_core.state.editor import ComparedArray
from nccrb_core.state.presets import PRESETS
from tests.server import truth
from tests.server.browsing import assumed, dumped
from tests.server.documents import at_two_points, crowded, design, preset


def text_of(report):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", report.partition("<body>")[2])).split())


@pytest.mark.parametrize("name", PRESETS)
def test_a_jobs_report(export, see, name):
    state = preset(name)
    report = export(state, "editor", "report", address="https://lab.example/editor")
    text, own = text_of(report), state.editor.design
    assert " ".join(assumed(see(state, "editor", threshold=True), violated=True).split()) in text
    assert f"M = {len(own.positions)} sensors" in text
    assert f"nccrb {nccrb_core.__version__}" in text
    assert ("Comparison" in text) == bool(state.editor.compared)
    has_two = {"curves": own.can_gain, "distance": True, "floor": True, "band": True}
    assert report.count("<img") == 3 + has_two.get(state.editor.view, False)
    (link,) = re.findall(r'href="https://lab\.example/editor#([^"]*)"', report)
    assert from_link(link) == state
    assert not re.search(r"<(script|button|input|select|link)|src=\"(?!data:)", report)
    assert not re.search(r"\b(nan|None|inf)\b", text.partition("Origin")[0])


def test_its_numbers_are_the_bounds(export):
    text = text_of(export(OPENING, "editor", "report"))
    for title, noncircular in (("CRB", False), ("NC CRB", True)):
        assert f"{title} {measured(truth.total(OPENING.editor.design, noncircular), 'deg')}" in text
    assert "3 −120 40 10 30 NC" in text


def test_names_stay_text(export):
    name = "<img src=x>&amp; 天线"
    state = design(names=[name] * 12)
    state = state.with_editor(rivals=[ComparedArray.of(name, state.editor.design)])
    report = export(state, "editor", "report")
    assert ("<img src=x" in report, text_of(report).count(name) > 12) == (False, True)


def test_a_simulation_is_reported_until_it_is_outdated(export, finish):
    state = at_two_points(OPENING.with_editor(view="simulate", simulation={"trials": 10}), "editor")
    jobs = {
        "simulate": {
            "state": dumped(state),
            "memory": finish(state, "editor", "simulate")["memory"],
        }
    }
    later = state.with_editor(design=state.editor.design.changed(snapshots=9))
    for document, is_current in ((state, True), (later, False)):
        text = text_of(export(document, "editor", "report", jobs=jobs))
        assert ("NC Standard ESPRIT" in text, "outdated" in text) == (is_current, not is_current)


def test_what_is_refused(at_rest):
    def refusal(state, **request):
        return at_rest(state, "export", page="editor", name="report", **request)["refusal"]

    assert "address" in refusal(OPENING, address="javascript:alert(1)").lower()
    large = crowded().editor.design.changed(
        positions=[[i % 32, i // 32, 0] for i in range(1024)], tolerances={"phase_deg": 3}
    )
    assert "too large for a report" in refusal(crowded().with_editor(design=large))
