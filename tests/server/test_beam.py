"""The editor and Compare show the beam that the library gives."""

import numpy as np
import pytest

import nccrb_core as nccrb
from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import ComparedArray
from tests.server.browsing import assumed, cautions, widgets

FORWARD = {"shape": "cosine", "aim": "x"}


def line(spacing, azimuth, **fields):
    design = OPENING.editor.design.changed(
        positions=[[0, spacing * m] for m in range(8)],
        convention="azel",
        find="azimuth",
        directions=[[azimuth, 0]],
        powers=[0],
        phases=[0],
        correlation=0.0,
        **fields,
    )
    return OPENING.with_editor(design=design, unit="deg")


def test_the_editor_gives_the_half_power_width(see):
    assert (
        see(line(1, 0), "editor")["beamwidth"] == "Half-power beamwidth of source 1: 12.80° in az."
    )
    in_mu = see(line(1, 0).with_editor(unit="rad"), "editor")["beamwidth"]
    assert in_mu == "Half-power beamwidth of source 1: 0.7005 rad in μ y."


def test_the_width_is_that_of_the_chosen_source(see):
    state = OPENING.with_editor(source=2)
    azimuth, theta = nccrb.beam(state.editor.design.direction_scenario(), 2).width_deg
    text = see(state, "editor")["beamwidth"]
    assert (
        text == f"Half-power beamwidth of source 3: {azimuth:#.4g}° in az and {theta:#.4g}° in θ."
    )


@pytest.mark.parametrize("elements", [{}, FORWARD, FORWARD | {"shape": "cardioid"}])
def test_a_pattern_hides_no_grating_lobe(see, elements):
    warning = cautions(see(line(2, 10, elements=elements), "editor"), "lobes")
    assert warning.startswith("A grating lobe (0.00 dB) at az = −56°")


def test_compare_has_the_sidelobe_and_the_width(see):
    full, sparse = line(1, 10, elements=FORWARD), line(2, 10, elements=FORWARD)
    kept = [ComparedArray.of(n, s.editor.design) for n, s in (("full", full), ("sparse", sparse))]
    view = see(full.with_editor(view="compare", rivals=kept), "editor")
    (table,) = (each["table"] for each in widgets(view["compared"], "Table"))
    rows = {name: cells for name, *cells in table["rows"]}
    assert rows["Highest sidelobe"] == ["−12.80 dB", "0.00 dB"]
    widths = [nccrb.beam(s.editor.design.direction_scenario()).width_deg[0] for s in (full, sparse)]
    assert rows["Beamwidth in az"] == [f"{width:#.4g}°" for width in widths]


def test_a_mirror_image_is_mentioned_unless_the_patterns_remove_it(see):
    def said(**elements):
        view = see(line(1, 10, elements=elements), "editor")
        return assumed(view, "results") + cautions(view, "lobes")

    assert "cannot tell" in said(shape="cardioid", aim="x")
    assert not {"cannot", "mirror"} & set(said(shape="cosine", aim="x").split())
    fanned = [[0.1 * (-1) ** m, 0, 1] for m in range(8)]
    assert "A mirror image (−0.17 dB) at az = 170°" in said(
        shape="cardioid", aim="each", facing=fanned
    )


def test_the_canvas_is_given_the_patterns_own_amplitudes(see):
    outline = np.array(see(line(1, 10, elements=FORWARD | {"exponent": 2}), "editor")["outline"])
    cosines = np.cos(2 * np.pi * np.arange(len(outline)) / len(outline))
    assert outline == pytest.approx(cosines.clip(0) ** 2, abs=1e-3)
