"""The editor's sources: their kinds, their own SNRs, interferers and unknown phases."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from layouts.numbers import measured
from nccrb_core import crb, nc_crb
from nccrb_core.studies.results.curves import NAMES
from tests.server import truth
from tests.server.browsing import assumed, cautions, named, rows_of, widgets
from tests.server.documents import aimed, pair, preset, ring

SATELLITE = preset("satellite")
CARS = aimed(np.arange(8)[:, None], [[0, 0], [3, 0]], "radar_y", find="azimuth", correlation=0.9)


def changed(document, **fields):
    return document.with_editor(design=document.editor.design.changed(**fields))


def numbers(text):
    return [float(each) for each in re.findall(r"[\d.]+", " ".join(text))]


def test_a_satellite_gains_only_beside_a_non_circular_jammer(see, act):
    view = see(SATELLITE, "editor")
    assert view["table"]["rows"][0] == ["1  az", "2.697°", "2.697°", "1.00×"]
    assert view["gain.detail"] == "A source gains only from non-circular neighbours"
    assert "Below threshold by 10." in see(SATELLITE, "editor", threshold=True)["nc_crb.caution"]
    assert "takes source 2 to be circular" in assumed(view)
    view = see(act(SATELLITE, "mark_source", field="circular", source=1, value=False), "editor")
    assert view["table"]["rows"][0] == ["1  az", "2.697°", "0.6079°", "19.7×"]
    assert "takes every source to be non-circular" in assumed(view)


def test_a_typed_snr_is_that_sources_own_and_the_slider_moves_them_together(see, act):
    def shown(document):
        columns = see(document, "editor")["source_columns"]
        return next(each["values"] for each in columns if each["title"] == "SNR (dB)")

    typed = act(act(ring(), "set_source_snr", row=1, value=50), "set_source_snr", row=0, value=-20)
    assert shown(typed) == [-20, 50]
    scenario = typed.editor.design.direction_scenario()
    assert_allclose(scenario.powers / scenario.noise_power, [1e-2, 1e5])
    assert shown(changed(typed, snr=typed.editor.design.snr - 3)) == [-23, 47]
    assert shown(act(typed, "add_source")) == [-20, 50, -20]
    assert shown(act(typed, "remove_sources", indices=[1])) == [-20]
    assert "mean SNR 67.0 dB" in act(typed, "set_source_snr", row=1, value=70)


def test_an_interferer_is_still_unknown_but_in_no_total(see, act):
    document = ring(powers=[0, -10]).with_editor(axis="snr")
    marked = act(document, "mark_source", field="interferers", source=1, value=True)
    view, design = see(marked, "editor"), document.editor.design
    for kind, name in (("crb", "CRB"), ("nc_crb", "NC CRB")):
        first = truth.arcs(design, kind == "nc_crb")[0]
        assert view[f"{kind}.value"] == [measured(first, "deg")]
        curve = named(view["rmse"])[name]
        assert curve["y"][curve["x"].index(design.snr)] == pytest.approx(first, rel=1e-4)
    assert view["table"]["rows"][1] == see(document, "editor")["table"]["rows"][1]
    assert "leave out the error of source 2" in assumed(view)
    assert "must not be an interferer" in act(
        marked, "mark_source", field="interferers", source=0, value=True
    )


def test_the_optimiser_serves_the_wanted_source(optimise):
    document = ring(powers=[0, -30], interferers=[False, True])
    after = changed(document, **optimise(document)["result"]).editor.design
    assert truth.arcs(after, True)[0] < truth.arcs(document.editor.design, True)[0]


def test_only_sources_of_one_kind_are_correlated(act):
    three = ring([[0, 0], [90, 0], [200, 0]], correlation=0.5)
    for document in (three, changed(three, correlation=(0.5 + 0.5 * np.eye(3)).tolist())):
        mixed = act(document, "mark_source", field="circular", source=2, value=True)
        assert_allclose(
            mixed.editor.design.correlation_matrix, [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]
        )
    refusal = act(mixed, "set_correlations", text="1 0 0.5; 0 1 0; 0.5 0 1")
    assert "cannot be correlated with a non-circular one" in refusal


def test_what_does_not_apply_to_a_mixture_says_so(see, finish):
    settings = {"estimators": ["nc_music"], "trials": 20}
    mixed = ring(circular=[False, True]).with_editor(stochastic=True, simulation=settings)
    assert "circular" in str(see(mixed, "editor")["rmse"]["layout"]["meta"]["notes"])
    assert "circular" in str(finish(mixed, "editor", "simulate")["view"]["table"])


@pytest.mark.parametrize(("kind", "bound"), [("crb", crb), ("nc_crb", nc_crb)])
def test_unknown_phases_give_the_median_and_a_range(see, export, kind, bound):
    design = CARS.editor.design
    phases = np.c_[np.zeros(720), np.radians(np.arange(720) / 2)]
    every = np.degrees(bound(design.direction_scenario().replace(phases=phases)).rmse)
    expected = np.percentile(every, [50, 10, 90])
    assert expected[2] > 2 * expected[1]
    unknown = changed(CARS, phases_unknown=True).with_editor(axis="snr")
    view = see(unknown, "editor")
    assert_allclose(numbers(view[f"{kind}.value"]), expected, rtol=0.08)
    assert view[f"{kind}.value"] == see(changed(unknown, phases=[7, 9]), "editor")[f"{kind}.value"]
    assert not any("Phase" in column["title"] for column in view["source_columns"])
    rows = rows_of(export(unknown, "editor", "curves_csv"))
    row = next(row for row in rows if float(row["snr (dB)"]) == design.snr)
    column = f"{NAMES[kind]} RMSE (deg)"
    curves = [float(row[column + share]) for share in ("", ", 10 %", ", 90 %")]
    assert_allclose(curves, expected, rtol=0.08)


@pytest.mark.parametrize(
    ("page", "document", "least"),
    [
        ("editor", ring([[0, 0], [30, 0], [60, 0]], snapshots=1), 3),
        ("explorer", pair(snapshots=1), 2),
    ],
)
def test_too_few_snapshots_for_the_symbols_show_the_mend_and_no_gain(see, page, document, least):
    view = see(document.with_page(page, axis="snr"), page)
    (mend,) = widgets(view["gain.value"], "SetButton")
    assert (mend["path"].split(".")[-1], mend["value"]) == ("snapshots", least)
    assert not any(y is not None for trace in view["gain"].get("data", []) for y in trace["y"])
    if page == "editor":
        assert "Gain" not in view["table"]["head"]
        assert "fewer than 3 snapshots" in cautions(view)
        assert numbers(see(changed(document, snapshots=3), page)["gain.value"])[0] > 1


def test_coherent_sources_need_only_one_snapshot(see):
    assert numbers(see(ring(correlation=1, snapshots=1), "editor")["gain.value"])[0] >= 1


@pytest.mark.parametrize(
    "document", [ring([[20, 0]]), ring(circular=[True, True]), ring([[0, 0]], circular=[True])]
)
def test_where_nothing_can_be_gained_that_is_said_once(see, export, document):
    document = document.with_editor(view="target", axis="snr")
    view = see(document, "editor", threshold=True)
    assert view["no_gain"]
    assert view["table"]["head"] == ["Source", "CRB"]
    assert "nothing from non-circularity" in view["table"]["help"]
    shown = {name: view[name] for name in ("rmse", "knees", "target", "backdrops", "layers")}
    assert not re.search(r"\bNC\b|non-circular", str(shown) + assumed(view))
    assert numbers([view["predicted.value"]]) == pytest.approx(numbers(view["crb.value"]), rel=0.15)
    assert {row["bound"] for row in rows_of(export(document, "editor", "target_csv"))} == {"CRB"}
