import numpy as np
import pytest
from scipy.spatial.distance import pdist

from nccrb_core import crb, nc_crb, nc_gain
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.state import edits, mode_edits
from nccrb_core.state.design import Design
from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import OptimiserSettings
from nccrb_core.state.sky import Sky
from nccrb_core.studies import maps, targets
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.design_study import DesignStudy
from nccrb_core.studies.pair_study import PairStudy
from nccrb_core.studies.two_sources import Case
from tests.server import truth
from tests.server.browsing import unpacked, words
from tests.server.documents import design

PAIR, DESIGN = OPENING.explorer.pair.changed(power_ratio=4), OPENING.editor.design
BOUNDS = [(Kind.CRB, crb), (Kind.NC_CRB, nc_crb)]


def needed(source, kind, target, unit):
    """By the bound alone."""
    study = (DesignStudy if isinstance(source, Design) else PairStudy)(source, Budget(9), unit)
    answers = targets.answers(study, target)
    limits = {name: each[kind] for name, each in answers.limits.items()}
    return {name: each[kind].by_bound for name, each in answers.found.items()} | limits


@pytest.mark.parametrize(("kind", "bound"), BOUNDS)
def test_what_the_bound_alone_says_just_reaches_the_target(kind, bound):
    found = needed(PAIR, kind, 0.0042, "rad")
    for name, step in {"snr": 1e-3, "snapshots": 1, "sensors": 1, "separation": 1e-3}.items():
        enough, short = (
            bound(Case.of(PAIR, **{name: found[name].first - less}).scenario()).rmse
            for less in (0, step)
        )
        assert enough <= 0.0042 * (1 + 1e-9) < short


@pytest.mark.parametrize(("kind", "bound"), BOUNDS)
def test_at_the_resolution_limit_the_separation_equals_its_bound(kind, bound):
    limit = needed(PAIR, kind, 1, "rad")["resolution"].first
    matrix = bound(Case.of(PAIR, separation=limit).scenario()).matrix
    assert np.sqrt([1, -1] @ matrix @ [1, -1]) == pytest.approx(limit, rel=1e-4)
    same = needed(edits.from_pair(PAIR, DESIGN), kind, 0.0042, "rad")
    assert same["resolution"].first == pytest.approx(limit, rel=1e-4)
    assert same["line"].first == needed(PAIR, kind, 0.0042, "rad")["sensors"].first


def test_a_bound_that_is_not_monotonic():
    pair = PAIR.changed(reference="first", phase=0, separation=0.02, correlation=0.9).changed(
        reference=60
    )
    found = needed(pair, Kind.NC_CRB, 0.012, "rad")["separation"]
    dense = np.linspace(1e-4, np.pi, 200_000)
    good = Case.of(pair, separation=dense).rmse(Kind.NC_CRB) <= 0.012
    assert found.first == pytest.approx(dense[good][0], abs=1e-4)
    assert dense[~good][-1] > 5 * found.first


def test_the_answers_in_words(see):
    def said(**pair):
        state = OPENING.with_explorer(view="target", pair=OPENING.explorer.pair.changed(**pair))
        return words(see(state, "explorer")["target"])

    assert "Sensors8 sensorsApplyBound alone: 8 sensors18 sensorsApply" in said()
    assert "Bound alone: none, as it is infinite" in said(sensors=2)
    assert "Bound alone: nothing up to 3.14 rad" in said(snr=-20)


def test_a_designs_scale_in_degrees():
    scale = needed(DESIGN, Kind.NC_CRB, 0.2, "deg")["scale"].first
    assert truth.total(moved_to(DESIGN, "scale", scale), True) == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize(
    ("x", "y"), [("separation", "phase"), ("snapshots", "sensors"), ("snr", "reference")]
)
def test_a_map_holds_the_general_gain_the_right_way_up(see, x, y):
    state = OPENING.with_explorer(view="map", map={"x": x, "y": y})
    found, heat = maps.slider_map(state.explorer), see(state, "explorer")["map"]["data"][0]
    cell = Case.of(state.explorer.pair, **{x: found.axes[0][70], y: found.axes[1][9]})
    gain = nc_gain(cell.scenario())
    assert (heat["x"][70], heat["y"][9]) == (found.axes[0][70], found.axes[1][9])
    assert heat["meta"]["log"]
    assert unpacked(heat["z"])[9, 70] == pytest.approx(np.log10(gain), abs=1e-6)
    assert heat["zmin"] <= np.log10(gain) + 1e-6 <= heat["zmax"] + 2e-6


def test_the_probe_and_the_sensors_worth_are_what_the_edits_give():
    editor = OPENING.editor.changed(unit="rad")
    probe = maps.probe_maps(Sky.of(editor), 1, (Kind.CRB,))[Kind.CRB]
    moved = DESIGN.changed(mu=[DESIGN.mu[0], (probe.axes[0][9], probe.axes[1][30]), DESIGN.mu[2]])
    assert probe.values[9, 30] ** 2 == pytest.approx(crb(moved.scenario()).variances[1].sum())
    worth = maps.sensor_worth(editor, Kind.NC_CRB)
    held = maps.sensor_worth(editor.changed(design=DESIGN.changed(reference=[0, 0])), Kind.NC_CRB)
    assert min(held.values.min(), held.losses.min()) > 0
    added = DESIGN.changed(positions=[*DESIGN.positions, (worth.axes[0][3], worth.axes[1][40])])
    now, more, fewer = (
        nc_crb(d.scenario()).rmse for d in (DESIGN, added, edits.remove_sensors(DESIGN, [2]))
    )
    assert (worth.values[3, 40], worth.losses[2]) == pytest.approx(
        (100 - 100 * more / now, 100 * fewer / now - 100)
    )


def test_optimising_in_millimetres_with_a_further_mode(optimise):
    before = edits.in_unit(mode_edits.add_mode(DESIGN, "other"), "mm").changed(
        locked=[4], reference=[20, 0]
    )
    reply = optimise(OPENING.with_editor(design=before))
    after = Design(**reply["result"])
    assert after.positions[4] == before.positions[4]
    assert np.linalg.norm(after.points - [20, 0], axis=1).max() == pytest.approx(3 * 62.4567621)
    assert pdist(after.points).min() >= 62.4567
    assert nc_crb(after.scenario()).rmse < 0.7 * nc_crb(before.scenario()).rmse


def test_constraints_that_cannot_be_met(finish):
    state = OPENING.with_editor(optimiser=OptimiserSettings(radius=1))
    assert "12 sensors do not fit" in finish(state, "editor", "optimise")["refusal"]


def test_locks_follow_their_sensors():
    assert edits.remove_sensors(design(locked=[1, 5, 11]).editor.design, [0, 5]).locked == (0, 9)
