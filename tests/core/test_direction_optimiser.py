from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from nccrb_core import InputError, crb, nc_crb, optimize_positions
from nccrb_core.bounds.kinds import Kind
from nccrb_core.geometry.generators import grid_of
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.manifold import MAIN_LOBE
from nccrb_core.optimisation.goal import Draws, Goal
from nccrb_core.optimisation.sidelobes import Sidelobes
from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import OptimiserSettings
from nccrb_core.studies.optimising import Memory, Optimisation
from tests.core.test_direction_estimators import PANEL, TILT, block, scene
from tests.core.test_optimiser import numerical_gradient

SOURCES, EXACT = [[20, 50], [-30, 25]], Draws(0, False, 0)
CLOUD = np.random.default_rng(0).normal(size=(9, 3))
ESTIMATES = ["both", "azimuth", "elevation"]


briefly = partial(optimize_positions, effort=0.3)


def angular_error(scenario, bound=nc_crb):
    variances = bound(scenario).variances[:, : scenario.modes - len(scenario.grids)].copy()
    if scenario.estimate == "both":
        variances[:, 0] *= np.cos(np.radians(scenario.directions_deg[:, 1])) ** 2
    return variances.sum()


@pytest.mark.parametrize("bound", [crb, nc_crb])
@pytest.mark.parametrize("estimate", ESTIMATES)
@pytest.mark.parametrize("positions", [CLOUD, CLOUD * [1, 1, 0] @ TILT + 2], ids=["3-D", "plane"])
def test_the_objective_is_the_angular_error(positions, estimate, bound):
    scenario = scene(positions, SOURCES, estimate, grids=[[0, 1.5]], mu=[[0.3], [0.5]])
    scenario = scenario.replace(covariance=[[1, 0.8], [0.8, 2]])
    goal = Goal.of(scenario, bound is nc_crb, EXACT)

    def logarithm(own):
        moved = scenario.replace(positions=goal.origin + own @ goal.axes)
        return np.log(angular_error(moved, bound))

    value, gradient = goal.objective(goal.placed(goal.given))
    assert np.exp(value) * 1e-3 / (2 * 20 * 3) == pytest.approx(angular_error(scenario, bound))
    assert_allclose(gradient @ goal.axes.T, numerical_gradient(logarithm, goal.given), atol=1e-7)


@pytest.mark.parametrize("estimate", ESTIMATES)
def test_the_penaltys_gradient(estimate):
    scenario = scene(CLOUD, SOURCES, estimate)
    penalty = Sidelobes(scenario.manifold, scenario.parameters, 0, np.eye(3), 3).penalty(CLOUD, 0.1)
    assert penalty(CLOUD)[0] > 0
    expected = numerical_gradient(lambda p: penalty(p)[0], CLOUD)
    assert_allclose(penalty(CLOUD)[1], expected, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("direction", [[30, 40], [0, 90]])
def test_in_a_ball_one_source_gets_a_ring_that_faces_it(direction):
    positions = briefly(scene(CLOUD, [direction]), radius=3).positions
    assert_allclose(np.linalg.norm(positions, axis=1), 3, atol=1e-3)
    assert_allclose(positions @ unit_vectors(direction), 0, atol=0.02)


@pytest.mark.parametrize(
    ("flat", "normals", "estimate"),
    [(block(5, 1, 1), TILT[1:], "azimuth"), (block(3, 2, 1), TILT[2:], "both")],
)
def test_a_tilted_line_or_plane_stays_in_its_own(flat, normals, estimate):
    scenario = scene(flat @ TILT + 0.5 * TILT[2], SOURCES, estimate)
    optimum = briefly(scenario, radius=4, locked=[1])
    best = scenario.replace(positions=optimum.positions)
    assert_allclose(best.positions @ normals.T, scenario.positions @ normals.T, atol=1e-12)
    assert (best.positions[1] == scenario.positions[1]).all()
    assert np.linalg.norm(best.positions - 0.5 * TILT[2], axis=1).max() <= 4 + 1e-9
    assert pdist(best.positions).min() >= 1 - 1e-9
    assert angular_error(best) < angular_error(scenario) / 2
    assert optimum.rmse == nc_crb(best).rmse


def test_an_upright_panels_rectangle_is_its_width_and_height():
    positions = briefly(scene(PANEL, [[0, 0]]), rectangle=[8, 3]).positions
    assert_allclose(np.ptp(positions, axis=0), [0, 8, 3], atol=1e-9)


@pytest.mark.parametrize("estimate", ESTIMATES)
def test_the_sector_is_an_angle(estimate):
    scenario = scene(CLOUD, [[20, 0], [-30, 85]], estimate)
    drawn = Goal.of(scenario, True, Draws(0, False, 0.3)).drawn(scenario)
    arcs = np.arccos(np.vecdot(*(unit_vectors(s.directions_deg) for s in (drawn, scenario))))
    assert 0.25 < arcs.max() <= 0.3


@pytest.mark.parametrize(
    ("positions", "estimate", "limit"),
    [(CLOUD, "both", -3), (PANEL, "both", -5), (PANEL, "azimuth", -7), (CLOUD, "elevation", -7)],
)
def test_the_sidelobe_limit_holds_over_the_questions_directions(positions, estimate, limit):
    scenario = scene(positions, SOURCES, estimate)
    best = briefly(scenario, radius=2.5, max_sidelobe_db=limit).positions
    circle = np.linspace(-180, 180, 361)
    for azimuth, elevation in SOURCES:
        axes = {"both": [circle, circle / 2], "azimuth": [circle, [elevation]]}
        others = unit_vectors(grid_of(axes.get(estimate, [[azimuth], circle])))
        offsets = np.pi * (others - unit_vectors([azimuth, elevation]))
        offsets = offsets[np.vecdot(offsets @ np.cov(best.T, bias=True), offsets) >= MAIN_LOBE]
        assert 20 * np.log10(np.abs(np.exp(1j * offsets @ best.T).mean(axis=1)).max()) <= limit


@pytest.mark.parametrize(
    ("scenario", "options", "words"),
    [
        (scene(block(5, 1, 1), SOURCES), {}, "one angle, not two"),
        (scene(block(3, 2, 1), [[10, 0]]), {}, "no array has a finite bound"),
        (scene(PANEL, SOURCES), {"rectangle": [1, 2, 3]}, r"rectangle: expected shape \(2,\)"),
        (scene(PANEL, SOURCES), {"sector": 10}, "sector: expected"),
        (scene(CLOUD, SOURCES), {"radius": 9, "max_sidelobe_db": -3}, "up to 16"),
    ],
)
def test_what_cannot_be_met_gets_a_message(scenario, options, words):
    with pytest.raises(InputError, match=words):
        briefly(scenario, **options)


@pytest.mark.parametrize("convention", ["normal", "bearing", "radar_y"])
@pytest.mark.parametrize(
    "points", [block(3, 2), block(3, 2, 1) @ TILT, CLOUD], ids=["plane", "tilted", "3-D"]
)
def test_the_page_optimises_in_degrees(points, convention):
    directions = [[20, 30], [50, 60], [-40, 45]]
    design = OPENING.editor.design.changed(
        positions=points.tolist(), directions=directions, convention=convention, locked=[0]
    )
    settings = OptimiserSettings(robust_phases=False, sector=0, limit_sidelobes=False)
    run, memory = Optimisation(design, settings, "deg"), Memory()
    while memory.start < 6:
        memory = run.advanced(memory)
    found = run.improvement(memory)
    best = found.after.design
    before, after = (m.total.variances[Kind.NC_CRB] for m in (found.before, found.after))
    assert after < before / 2
    assert after == pytest.approx(angular_error(best.direction_scenario()) * np.degrees(1) ** 2)
    assert np.exp(memory.score[1]) * 0.1 / (2 * 50 * 3) == pytest.approx(after / np.degrees(1) ** 2)
    assert np.linalg.matrix_rank(best.sensors(), 1e-9) <= np.linalg.matrix_rank(points, 1e-9)
