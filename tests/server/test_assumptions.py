"""One list of assumptions serves the editor, captions and files, and is quiet while they hold."""

import numpy as np
import pytest

from layouts.exports import plain
from nccrb_core.state.presets import PRESETS
from tests.server.browsing import assumed, cautions, rows_of, words_of
from tests.server.documents import aimed, preset

# Its far field starts at 2D²/λ = 4 m.
WIDE = aimed(np.linspace(0, 0.2, 21)[:, None], [[10, 0]], "radar_y", find="azimuth", unit="m")
WIDE = WIDE.with_editor(design=WIDE.editor.design.changed(frequency=299_792_458 / 0.02))


def changed(document, **fields):
    return document.with_editor(design=document.editor.design.changed(**fields))


def at_range(metres):
    mode = {"kind": "frequency", "grid": [0, 1, 2], "measure": "range", "step": 1e6}
    return changed(WIDE, modes=[mode], directions=[[10, 0, metres]])


@pytest.mark.parametrize("name", PRESETS)
def test_every_job_lists_all_topics_and_violates_no_assumption_of_the_model(see, name):
    view = see(preset(name), "editor", threshold=True)
    topics = {each["topic"] for part in ("results", "lobes") for each in view[f"assumed.{part}"]}
    assert topics >= {"far field", "narrow band", "sources", "pattern", "tolerances", "ambiguity"}
    assert assumed(view, "threshold")
    violated = {each["topic"] for each in view["assumed.results"] if each["violated"]}
    assert violated <= {"scenario"}


def test_a_range_short_of_the_far_field_speaks_up(see):
    assert "far field, which starts at 4 m" in assumed(see(WIDE, "editor"))
    far = see(at_range(4.1), "editor")
    assert "A range enters only through its delay" in assumed(far)
    assert not cautions(far)
    near = cautions(see(at_range(0.01), "editor"))
    assert "Source 1 is at 10 mm, but the far field starts at 4 m" in near


def test_a_band_that_is_wider_than_its_carrier_speaks_up(see):
    mode = {"kind": "frequency", "grid": [*range(64)], "measure": "delay", "step": 120e3}
    sound = changed(preset("acoustics"), frequency=1850, modes=[mode], directions=[[30, 20, 100]])
    said = cautions(see(sound, "editor"))
    assert "a band of 7.56 MHz, but on a carrier of 1.85 kHz" in said


@pytest.mark.parametrize("kind", ["frequency", "time"])
@pytest.mark.parametrize(
    ("speed", "frequency"), [(343, 1850), (1481, 40e3), (299_792_458, 3e6), (299_792_458, 77e9)]
)
def test_a_new_mode_suits_the_carrier(see, act, kind, speed, frequency):
    start = changed(WIDE, unit="half_wavelength", positions=[[0], [1], [2], [3], [9]])
    view = see(
        act(changed(start, speed=speed, frequency=frequency), "add_mode", kind=kind), "editor"
    )
    assert not cautions(view)
    assert "∞" not in str(view["table"]["rows"])


def test_files_and_captions_carry_the_pages_list(see, export, at_rest):
    hardware = {"tolerances": {"phase_deg": 3}, "elements": {"shape": "cardioid", "aim": "y"}}
    document = changed(at_range(0.01), **hardware)
    view = see(document, "editor")
    snippet = " ".join(export(document, "editor", "python").replace("#", " ").split())
    request = {"page": "editor", "plot": "rmse", "size": "column", "captioned": True}
    picture = " ".join(words_of(at_rest(document, "picture", **request)["svg"]))
    assert len(view["assumed.results"]) > 4
    for name in ("curves_csv", "results_csv", "target_csv"):
        row = rows_of(export(document, "editor", name))[0]
        for each in view["assumed.results"]:
            text = each["text"].replace("\xa0", " ")
            assert plain(text) in row["note" if each["violated"] else "assumptions"]
            assert text in snippet
    assert "far field starts at" in picture
    assert "cardioid" in picture
