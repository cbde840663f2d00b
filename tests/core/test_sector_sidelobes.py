from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import Cardioid, Cosine, Scenario, Tolerances, beam, crb, nc_crb, optimize_positions
from nccrb_core.geometry.generators import circle as circle_of
from nccrb_core.geometry.generators import grid_of
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.manifold import MAIN_LOBE
from nccrb_core.optimisation.goal import Goal
from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import OptimiserSettings
from nccrb_core.studies.optimising import Memory, Optimisation
from tests.core.test_direction_estimators import PANEL, block, scene
from tests.core.test_direction_optimiser import CLOUD, ESTIMATES, EXACT, SOURCES, angular_error
from tests.core.test_optimiser import numerical_gradient
from tests.oracles import ula

FACING = CLOUD[::-1] + np.array([1, 0, 1])


briefly = partial(optimize_positions, effort=0.3)


def highest_db(positions, source, others, own=1.0, theirs=1.0):
    """By brute force, from wave vectors (R,) and (n, R), and amplitudes (M,) and (n, M)."""
    own, theirs = own * np.ones(len(positions)), theirs * np.ones((len(others), len(positions)))
    offsets = others - source
    spread = np.atleast_2d(np.cov(positions.T, aweights=own**2, bias=True))
    counted = (np.vecdot(offsets @ spread, offsets) >= MAIN_LOBE) & theirs.any(axis=1)
    beam = (theirs[counted] * np.exp(1j * offsets[counted] @ positions.T)) @ own
    scale = np.linalg.norm(theirs[counted], axis=1) * np.linalg.norm(own)
    return 20 * np.log10((np.abs(beam) / scale).max())


def test_the_limit_holds_over_a_sector_in_mu():
    scenario = Scenario(ula(8), [[0.3], [0.8]], [0, 1], np.eye(2), 20, 0.1)
    found = briefly(scenario, 5, 0.5, sector=1.8, max_sidelobe_db=-7)
    others = np.linspace(-np.pi, np.pi, 2000)[:, None]
    reached = max(highest_db(found.positions, mu, others) for mu in np.linspace(-1.5, 2.6, 21))
    assert reached <= -7
    assert found.sidelobe_db == pytest.approx(reached, abs=0.05)


SECTORS = {
    "panel": (scene(PANEL, [[10, 5]]), -6),
    "line": (scene(block(1, 8, 1), [[20, 0]], "azimuth"), -7),
    "elevation": (scene(CLOUD, [[20, 50]], "elevation"), -6),
    "in space": (scene(CLOUD, [[20, 50]]), -2),
    "pattern": (scene(CLOUD, [[20, 50]], "azimuth", pattern=Cosine(1), facing=FACING), -5),
}


@pytest.mark.parametrize("name", SECTORS)
def test_the_limit_holds_over_a_sector_of_directions(name):
    (scenario, limit), sector = SECTORS[name], 0.5
    found = briefly(scenario, 2, 0.5, sector=sector, max_sidelobe_db=limit)
    (home,), circle = scenario.directions_deg, np.linspace(-180, 180, 1441)
    if scenario.estimate == "both":
        others = unit_vectors(grid_of([circle[::8], circle[::16] / 2]))
        u, side = unit_vectors(home), np.linalg.svd(unit_vectors(home)[None])[2][1:]
        ways = unit_vectors(np.column_stack([circle[::60], 0 * circle[::60]]))[:, :2] @ side
        sources = [u, *(np.cos(sector) * u + np.sin(sector) * ways)]
    else:
        way = np.eye(2)[int(scenario.estimate == "elevation")]
        others = unit_vectors(home + circle[:, None] * way)
        sources = unit_vectors(home + np.degrees(np.linspace(-sector, sector, 41))[:, None] * way)
    theirs = scenario.amplitudes(others).T
    reached = max(
        highest_db(found.positions, np.pi * u, np.pi * others, own, theirs)
        for u, own in zip(sources, scenario.amplitudes(np.array(sources)).T, strict=True)
    )
    assert reached - 0.02 <= found.sidelobe_db <= min(limit, reached + 0.3)


def test_the_level_is_reported_without_a_limit_too():
    scenario = Scenario(ula(6), [[0.3]], [0], [[1]], 20, 0.1)
    found = briefly(scenario, 6)
    reached = highest_db(found.positions, 0.3, np.linspace(-np.pi, np.pi, 4000)[:, None])
    assert found.sidelobe_db == pytest.approx(reached, abs=0.01)
    assert briefly(scenario, 100).sidelobe_db is None


@pytest.mark.parametrize("estimate", ["both", "azimuth"])
def test_a_tiny_array_has_no_sidelobe(estimate):
    scenario = scene(0.1 * block(1, 2, 2), [[10, 5]], estimate)
    assert briefly(scenario, 0.1, 0.05, sector=0.1).sidelobe_db == -np.inf


@pytest.mark.parametrize("bound", [crb, nc_crb])
@pytest.mark.parametrize("estimate", ESTIMATES)
@pytest.mark.parametrize("pattern", [Cosine(1.5), Cardioid()])
def test_the_objective_follows_the_pattern(pattern, estimate, bound):
    further = {"grids": [[0, 1.5]], "mu": [[0.3], [0.5]]}
    scenario = scene(CLOUD, SOURCES, estimate, pattern=pattern, facing=FACING, **further)
    goal = Goal.of(scenario, bound is nc_crb, EXACT)

    def logarithm(own):
        return np.log(angular_error(scenario.replace(positions=own), bound))

    value, gradient = goal.objective(CLOUD)
    assert np.exp(value) * 1e-3 / (2 * 20 * 2) == pytest.approx(angular_error(scenario, bound))
    assert_allclose(gradient, numerical_gradient(logarithm, CLOUD), atol=1e-7)


def test_on_the_page_sensors_keep_their_facing():
    design = OPENING.editor.design
    design = design.changed(elements=design.elements.changed(shape="cardioid", aim="outwards"))
    settings = OptimiserSettings(robust_phases=False, sector=0, limit_sidelobes=False)
    run = Optimisation(design, settings, "deg")
    before, after = design, run.best_design(run.advanced(Memory()))
    assert after.positions != before.positions
    assert_allclose(*(each.direction_scenario().normals for each in (before, after)), atol=1e-12)


def test_tolerances_do_not_move_the_optimum():
    ideal = scene(block(1, 4, 1), [[20, 0], [30, 0]], "azimuth")
    rough = ideal.replace(tolerances=Tolerances(phase_deg=5))
    best, same = briefly(ideal), briefly(rough)
    assert (best.positions == same.positions).all()
    assert same.rmse > best.rmse


@pytest.mark.parametrize(
    ("direction", "estimate", "limits"),
    [
        ([139, 0], "azimuth", {"radius": 1.8, "min_spacing": 0.5, "max_sidelobe_db": -3}),
        ([139, 0], "azimuth", {"radius": 3, "max_sidelobe_db": -5, "sector": 0.26}),
        ([139, 30], "both", {"radius": 2, "max_sidelobe_db": -5}),
    ],
)
def test_a_ring_of_outward_sensors_does_at_least_as_well_as_a_larger_ring(
    direction, estimate, limits
):
    ring = np.pad(circle_of(7, 1.07), ((0, 0), (0, 1)))
    scenario = scene(ring, [direction], estimate, pattern=Cosine(1), facing=ring)
    larger = scenario.replace(positions=1.6 * ring)
    assert beam(larger).sidelobe_db < limits["max_sidelobe_db"]
    found = briefly(scenario, **limits)
    best = scenario.replace(positions=found.positions)
    assert angular_error(best) < angular_error(larger) < 0.5 * angular_error(scenario)
    assert beam(best).sidelobe_db - 0.01 <= found.sidelobe_db <= limits["max_sidelobe_db"]
