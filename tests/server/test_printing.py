"""Figures for print: their layout, their words and their files."""

import base64
import io
import math
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from layouts.printing import paper
from layouts.printing.lettering import log_ticks, typeset
from layouts.printing.sizes import SIZES
from layouts.printing.styling import Styling
from nccrb_core import nc_crb
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import ComparedArray
from nccrb_core.studies.two_sources import Case
from tests.server.browsing import dumped, lines_of, named, rows_of, words_of
from tests.server.documents import at_two_points, design, on_page, preset
from tests.server.printing import (
    assert_legends_cover_nothing,
    assert_nothing_is_cut,
    figure_of,
    legends_of,
)
from tests.server.test_figures import FAMILY, PINNED, SCENES

PAIR = OPENING.explorer.pair
AUTHORS = on_page(
    "explorer",
    axis="snr",
    family={"parameter": "sensors", "values": [4, 8, 16]},
    simulation={"estimators": ["nc_unitary_esprit"], "trials": 20, "seed": 7, "symbols": "bpsk"},
)


@pytest.fixture(scope="module")
def jobs_of(finish):
    def run(state, page):
        return {
            "simulate": {
                "state": dumped(state),
                "memory": finish(state, page, "simulate")["memory"],
            }
        }

    return run


@pytest.fixture(scope="module")
def authors_jobs(jobs_of):
    return jobs_of(AUTHORS, "explorer")


@pytest.mark.parametrize("scene", SCENES)
def test_every_plot_fits_its_paper(see, scene):
    page, state, plots = SCENES[scene]
    view = see(state, page)
    for plot in plots:
        chart, _ = figure_of(state, page, plot)
        # The line under the Directions plot says what it shows, which a picture needs too.
        hint = "" if plot == "directions" else view[plot]["layout"]["meta"]["hint"]
        assert not [w for w in ("Click", "Drag", hint) if w and w in " ".join(chart.remarks)]
        for size in SIZES.values():
            with paper.drawn(chart, size, chart.remarks) as (figure, warnings):
                assert figure.get_figwidth() == pytest.approx(size.width / 25.4)
                assert size.grows or figure.get_figheight() == pytest.approx(size.height / 25.4)
                assert warnings == []
                assert_nothing_is_cut(figure)
                assert_legends_cover_nothing(figure)


def test_the_authors_figure(authors_jobs):
    chart, options = figure_of(AUTHORS, "explorer", jobs=authors_jobs)
    assert len([each for each in options if not each.is_shown]) >= 6
    with paper.drawn(chart, SIZES["column"]) as (figure, _):
        assert_nothing_is_cut(figure)
        assert_legends_cover_nothing(figure)
        (axes,) = figure.axes
        keys = [[text.get_text() for text in each.texts] for each in legends_of(figure)]
        assert keys == [["NC CRB", "CRB", "NC Unitary ESPRIT"], [f"$M$ = {m}" for m in (4, 8, 16)]]
        for legend in legends_of(figure):
            assert axes.bbox.count_contains(legend.get_window_extent().corners()) == 4
        looks = [(line.get_linestyle() == "None", line.get_marker()) for line in axes.lines]
        assert sorted(looks) == [(False, "None")] * 6 + [(True, each) for each in "^os"]
        assert all(len(line.get_xdata()) == 9 for line in axes.lines[6:])
        assert all(re.fullmatch(r"\$10\^\{-?\d\}\$", t.get_text()) for t in axes.get_yticklabels())


def test_curves_are_added_and_removed(authors_jobs):
    wishes = {"kind CRB": False, "kind NC threshold": True, "member M = 4": False}
    chart, _ = figure_of(AUTHORS, "explorer", jobs=authors_jobs, curves=wishes)
    assert {each.title for each in chart.traces} == {"NC CRB", "NC threshold", "NC Unitary ESPRIT"}
    assert {each.member_name for each in chart.traces} == {"M = 8", "M = 16"}
    assert all(each.intervals is None for each in chart.traces)
    chart, _ = figure_of(AUTHORS, "explorer", jobs=authors_jobs, curves={"95 % intervals": True})
    assert sum(each.intervals is not None for each in chart.traces) == 3


@pytest.mark.parametrize(
    "family", [None, {"parameter": "snapshots", "values": [20, 21, 22, 23, 24, 25]}]
)
def test_no_two_series_share_a_marker(jobs_of, family):
    settings = {"estimators": list(ESTIMATORS), "trials": 10}
    state = on_page("explorer", axis="snr", family=family, simulation=settings)
    state = state.with_explorer(framing={"axes": {"snr": {"low": 1, "high": 1.001}}})
    wishes = dict.fromkeys(["kind NC threshold", "kind Closed form"], True)
    chart, _ = figure_of(state, "explorer", jobs=jobs_of(state, "explorer"), curves=wishes)
    styling, keys = (
        Styling(chart.traces),
        ("marker", "fillstyle", "markerfacecolor", "markerfacecoloralt"),
    )

    def markers(traces):
        return [tuple(map(styling.look(each).get, keys)) for each in traces if each.marker]

    simulated = markers(each for each in chart.traces if each.estimator)
    assert len(set(simulated)) == len(simulated) == len(ESTIMATORS) * (6 if family else 1)
    assert not {*simulated} & {*markers(each for each in chart.traces if not each.estimator)}


def test_kinds_of_curve_differ_in_more_than_colour():
    state = on_page("explorer", family=FAMILY, pinned=PINNED, stochastic=True)
    kinds, _ = Styling(figure_of(state, "explorer")[0].traces).legend()
    looks = {(entry.looks[0].get("linestyle"), entry.looks[0]["linewidth"]) for entry in kinds}
    assert len(looks) == len(kinds) == 6


def test_the_files(preview):
    def saved(file_format, size):
        download = preview(OPENING, "explorer", size=size, file_format=file_format)["download"]
        assert download["filename"] == f"nccrb-rmse.{file_format}"
        return base64.b64decode(download["content"])

    assert ElementTree.fromstring(saved("svg", "column")).get("width") == "88mm"
    assert Image.open(io.BytesIO(saved("png", "slide"))).size == (1920, 1080)
    pdf = saved("pdf", "page")
    width = float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1])
    assert width == pytest.approx(181 / 25.4 * 72)
    assert [mark in pdf for mark in (b"/FontFile2", b"Italic", b"/Type3", b"/Subtype /Image")] == [
        True,
        True,
        False,
        False,
    ]


def test_no_drawing_is_taken_from_a_client(client, preview):
    assert "extra inputs" in preview(OPENING, "explorer", svg="<svg/>")["refusal"].lower()
    assert "pdf-request" not in client.get("/_dash-dependencies").text


def test_threads_draw_the_same_figure():
    chart, _ = figure_of(AUTHORS, "explorer")
    with ThreadPoolExecutor(4) as pool:
        found = list(
            pool.map(lambda size: paper.printed(chart, size, [], "svg"), [*SIZES.values()] * 2)
        )
    assert found[:3] == found[3:]


def with_names(*names):
    own = OPENING.editor.design
    arrays = [own.changed(positions=own.positions[: 10 - i]) for i in range(len(names))]
    return OPENING.with_editor(rivals=list(map(ComparedArray.of, names, arrays)))


def test_names_stay_as_typed(preview, export):
    names = ["μικρό λ", "%{y}", "$a$ \\bad_{", "_Ryś"]
    state = with_names(*names)
    found = preview(state, "editor", captioned=True)
    assert found["warnings"] == []
    assert {*names} <= {text.replace("\\$", "$") for text in words_of(found["svg"])}
    for file, column in (("curves_csv", "curve"), ("comparison_csv", "design")):
        text = export(state, "editor", file)
        assert text.startswith("\ufeff")
        assert {*names} <= {row[column] for row in rows_of(text)}
        assert "μικρό λ: M = 10 sensors" in rows_of(text)[0]["assumptions"]


def test_a_name_without_letters_gets_a_warning(preview):
    found = preview(with_names("天线阵"), "editor", captioned=True)
    assert ["天线阵" in each and "Design 1" in each for each in found["warnings"]] == [True]
    assert ("Design 1" in words_of(found["svg"]), "天" in found["svg"]) == (True, False)
    sensors = design(names=["麦克风", *"abcdefghijk"])
    found = preview(sensors, "editor", "array")
    assert ("麦克风" in found["warnings"][0], {"1", "a"} <= {*words_of(found["svg"])}) == (
        True,
        True,
    )


def test_a_caption_gives_the_settings_that_do_not_vary(preview, authors_jobs):
    caption = preview(AUTHORS, "explorer", jobs=authors_jobs)["caption"]
    held, _, rest = caption.partition(" Curves for M = 4; M = 8; M = 16. Simulated ")
    assert ("Δμ = 0.1 rad" in held, "M =" in held, "SNR =" in held) == (True, False, False)
    assert rest.startswith("(NC Unitary ESPRIT): 20 trials a point, with BPSK symbols and seed 7.")


def test_a_caption_is_about_the_curves_that_are_shown(preview, authors_jobs):
    wishes = {"member M = 4": False, "member M = 8": False}
    found = preview(AUTHORS, "explorer", jobs=authors_jobs, curves=wishes)
    assert ("What follows is for M = 16." in found["caption"], "M = 8" in found["caption"]) == (
        True,
        False,
    )
    assert "of the 9 simulated points need more trials" in found["warnings"][0]
    caption = preview(with_names("Ten"), "editor", curves={"member This design": False})["caption"]
    assert ("M = 10" in caption, "M = 12" in caption) == (True, False)


def test_a_programs_legend_covers_no_curve_and_has_no_boxes(run_snippet, recwarn):
    figure = run_snippet(
        with_names("Ten", "天线", "Eight", "Seven"), "editor", as_saved=True, plot="rmse"
    )
    assert_legends_cover_nothing(figure)
    assert "Design 2" in [text.get_text() for each in legends_of(figure) for text in each.texts]
    assert not [each for each in recwarn if "Glyph" in str(each.message)]


def test_a_caption_and_every_table_hold_the_whole_design(preview, export, jobs_of):
    state = preset("sounding").with_editor(
        simulation={"estimators": ["nc_esprit"], "trials": 10, "seed": 5}
    )
    hardware = {"elements": {"shape": "cosine", "exponent": 2}, "tolerances": {"phase_deg": 3}}
    own = state.editor.design.changed(positions=OPENING.editor.design.positions, **hardware)
    state = at_two_points(state.with_editor(design=own), "editor")
    jobs = jobs_of(state, "editor")
    expected = [
        "M = 12",
        "cosine pattern with q = 2, facing +z",
        "in phase",
        "20, 10, 100",
        "SNR = 10",
    ]
    expected += ["samples in frequency", "Both angles are unknown"]
    texts = {"caption": preview(state, "editor", jobs=jobs)["caption"]}
    for name in ("curves_csv", "simulation_csv", "results_csv", "target_csv"):
        texts[name] = rows_of(export(state, "editor", name, jobs=jobs))[0]["assumptions"]
    for name, text in texts.items():
        assert [words for words in expected if words not in text] == [], name
        assert ("seed 5" in text) == (name in ("caption", "curves_csv", "simulation_csv"))


def test_an_outdated_simulation_is_saved_with_its_own_settings(export, authors_jobs):
    later = AUTHORS.with_explorer(pair=PAIR.changed(snapshots=99))
    for row in (rows := rows_of(export(later, "explorer", "simulation_csv", jobs=authors_jobs))):
        assert "outdated" in row["note"]
    assert ("N = 20" in rows[0]["assumptions"], "N = 99" in rows[0]["assumptions"]) == (True, False)
    for name in ("curves_csv", "python"):
        assert "outdated" in export(later, "explorer", name, jobs=authors_jobs)
        assert "outdated" not in export(AUTHORS, "explorer", name, jobs=authors_jobs)


def test_the_authors_program(run_snippet, export, authors_jobs):
    text = export(AUTHORS, "explorer", "python", jobs=authors_jobs, plot="rmse")
    assert ("np.linspace(-20, 60, " in text, "nccrb.simulate(" in text) == (True, True)
    assert not re.search(r"plotly|np\.array\(\s*\[[-\d]", text)
    figure = run_snippet(AUTHORS, "explorer", as_saved=True, jobs=authors_jobs, plot="rmse")
    chart, _ = figure_of(AUTHORS, "explorer", jobs=authors_jobs)
    lines = lines_of(figure)
    assert (len(figure.axes), lines.keys()) == (1, {trace.name for trace in chart.traces})
    line = lines["NC CRB, M = 16"]
    assert_allclose(line.y, nc_crb(Case.of(PAIR, sensors=16, snr=line.x).scenario()).rmse, 1e-9)
    for trace in (each for each in chart.traces if each.estimator):
        assert_allclose(lines[trace.name].y, trace.y[np.argsort(trace.x)], 1e-9)


SIMULATED = {"estimators": ["nc_ml", "music"], "trials": 10, "seed": 3, "drift": 20}


@pytest.mark.parametrize(
    ("page", "state"),
    [
        ("explorer", on_page("explorer", unit="deg")),
        ("editor", OPENING),
        ("editor", OPENING.with_editor(unit="rad")),
        ("editor", design(find="azimuth", interferers=[False, True, False])),
        (
            "editor",
            design(
                modes=[{"kind": "other", "grid": [0, 1]}],
                directions=[[0, 9, 0], [50, 40, 1], [180, 30, 2]],
            ),
        ),
    ],
    ids=range(5),
)
def test_a_programs_simulation_gives_the_pages_points(run_snippet, export, finish, page, state):
    state = at_two_points(state.with_page(page, simulation=SIMULATED), page)
    reply = finish(state, page, "simulate")
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    assert "nccrb.simulate(" in export(state, page, "python", jobs=jobs)
    shown = named(reply["view"]["points"]["light"])["NC maximum likelihood"]
    line = lines_of(run_snippet(state, page, as_saved=True, jobs=jobs))["NC maximum likelihood"]
    # The two-source page searches in μ and its program in θ, so their fits end a little apart.
    tolerance = 1e-4 if page == "explorer" else 1e-6
    assert_allclose(
        line.y[np.argsort(line.x)], np.array(shown["y"])[np.argsort(shown["x"])], tolerance
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sensors M", "Sensors $M$"),
        ("Δφ = 1 rad, N = 20", r"$\Delta\varphi$ = 1 rad, $N$ = 20"),
        ("Power ratio P₁/P₂ (dB)", "Power ratio $P_1$/$P_2$ (dB)"),
        ("2×10⁻⁵ rad, a BPSK source", "2×10$^{-5}$ rad, a BPSK source"),
        ("N 0°", "N 0°"),
    ],
)
def test_symbols_are_in_italics(text, expected):
    assert typeset(text) == expected


def test_the_ticks_of_a_log_axis_have_one_style():
    rng = np.random.default_rng(0)
    for low, decades in zip(rng.uniform(-12, 8, 300), 10 ** rng.uniform(-4, 1.7, 300), strict=True):
        ticks = log_ticks(low, low + decades)
        assert 2 <= len(ticks) <= 9
        assert len({("times" in label, "^" in label) for label in ticks.values()}) == 1
        for value, label in ticks.items():
            written = re.sub(r"(\{\\times\}|^\$)10\^\{(.*)\}", r"e\2", label).strip("$")
            assert float("1" * written.startswith("e") + written) == pytest.approx(value, 1e-9)
            assert low - 1e-6 <= math.log10(value) <= low + decades + 1e-6
