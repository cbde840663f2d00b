"""The beam against a dense scan of its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import maximum_filter
from scipy.optimize import brentq

from nccrb_core import (
    Cardioid,
    Cosine,
    CustomPattern,
    InputError,
    NoThresholdError,
    Scenario,
    beam,
    threshold_snr,
)
from nccrb_core.beams.rasters import QUICK
from nccrb_core.beams.sidelobes import SidelobeSearch
from nccrb_core.geometry.generators import grid_of, hexagon
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.plane_waves import ArrayFactor
from tests.core.test_direction_estimators import RING, TILT, block, scene
from tests.oracles import ula

LINE = block(1, 8, 1)


def level(scenario, directions, source=0):
    def response(angles):
        u = unit_vectors(np.atleast_2d(angles))
        a = scenario.amplitudes(u) * np.exp(1j * np.pi * scenario.positions @ u.T)
        return a / np.linalg.norm(a, axis=0).clip(1e-150)

    return (
        np.abs(response(scenario.directions_deg[source])[:, 0].conj() @ response(directions)) ** 2
    )


def highest_other_peak_db(scenario, source=0):
    """Of the local maxima whose phases are not those of the source."""
    own, circle = scenario.directions_deg[source], np.arange(-180, 180, 0.02)
    axes = {"azimuth": [circle, own[1:]], "elevation": [own[:1], circle]}
    axes = axes.get(scenario.estimate, [circle[::25], circle[::25]])
    directions = grid_of(axes)
    levels = level(scenario, directions, source).reshape(len(axes[0]), -1)
    peaks = np.flatnonzero((levels >= maximum_filter(levels, 3, mode="wrap")) & (levels > 0))
    phases = np.pi * (unit_vectors(directions[peaks]) - unit_vectors(own)) @ scenario.positions.T
    return 10 * np.log10(levels.flat[peaks[phases.std(axis=1) > 1]].max())


def random_scene(seed):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-2, 2, (9, 3)) * [1, 1, seed % 2]
    weights = rng.normal(size=(4, 9)) + 1j * rng.normal(size=(4, 9))
    elements = [
        {},
        {"pattern": Cosine(1), "facing": [1, 0.2, 0.5]},
        {"pattern": Cardioid(), "facing": positions},
        {"pattern": CustomPattern(lambda u: 2 + weights[0] + u @ weights[1:])},
    ][seed // 6]
    estimate = ["both", "azimuth", "elevation"][seed // 2 % 3]
    return scene(positions, rng.uniform([-50, 15], [50, 60], (2, 2)), estimate, **elements)


def test_a_half_wavelength_line_of_eight():
    for scenario in (scene(LINE, [[0, 0]], "azimuth"), Scenario(ula(8), [[0]], [0], [[1]], 1, 1)):
        found = beam(scenario)
        assert_allclose([*found.width_deg, found.sidelobe_db], [12.80, -12.80], atol=0.005)
        assert_allclose(np.abs(found.sidelobe_direction_deg), [21.07, 0], atol=0.01)


@pytest.mark.parametrize("seed", range(24))
def test_the_sidelobe_is_the_highest_other_peak(seed):
    scenario = random_scene(seed)
    found, expected = beam(scenario, 1), highest_other_peak_db(scenario, 1)
    # The scan is coarser than the search, most of all where a pattern cuts a lobe off.
    assert expected - 1e-3 <= found.sidelobe_db <= expected + 0.1
    there = level(scenario, found.sidelobe_direction_deg, 1)[0]
    assert 10 * np.log10(there) == pytest.approx(found.sidelobe_db, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_the_width_is_between_the_nearest_points_of_half_power(seed):
    scenario = random_scene(seed)
    ways = {"both": [0, 1], "azimuth": [0], "elevation": [1]}[scenario.estimate]

    def distance(way):
        def excess(step):
            return level(scenario, scenario.directions_deg[0] + np.c_[step] * way) - 0.5

        steps = np.arange(0, 360, 0.1)
        far = steps[(excess(steps) < 0).argmax()]
        return brentq(lambda step: excess(step)[0], far - 0.1, far)

    expected = [distance(way) + distance(-way) for way in np.eye(2)[ways]]
    assert_allclose(beam(scenario).width_deg, expected, rtol=2e-3)


@pytest.mark.parametrize("estimate", ["azimuth", "both"])
def test_a_pattern_that_all_sensors_share_hides_no_grating_lobe(estimate):
    positions = 2 * LINE if estimate == "azimuth" else block(1, 8, 3) * [1, 2, 1]
    scenario = scene(positions, [[10, 0]], estimate, pattern=Cosine(1), facing=[1, 0, 0])
    found, alias = beam(scenario), np.degrees(np.arcsin(np.sin(np.radians(10)) - 1))
    assert found.sidelobe_db == pytest.approx(0, abs=1e-4)
    assert_allclose(found.sidelobe_direction_deg, [alias, 0], atol=0.01)
    with pytest.raises(NoThresholdError, match="ambiguity"):
        threshold_snr(scenario)


def test_patterns_alone_can_give_a_beam_and_an_ambiguity():
    dipoles = scene(np.zeros((3, 3)), [[30, 20]], pattern=CustomPattern(lambda u: u))
    found = beam(dipoles)
    assert (found.width_deg[1], found.sidelobe_db) == pytest.approx((90, 0), abs=1e-3)
    assert_allclose(found.sidelobe_direction_deg, [-150, -20], atol=0.02)


@pytest.mark.slow
def test_the_flank_of_a_wide_main_lobe_is_no_sidelobe():
    scenario = scene(np.pad(hexagon(4, 1), ((0, 0), (0, 1))), [[0, 80]])
    assert beam(scenario).sidelobe_db == pytest.approx(highest_other_peak_db(scenario), abs=0.02)
    assert beam(scenario).sidelobe_db < -16


@pytest.mark.parametrize("side", [1, -1])
def test_a_lobe_is_named_on_its_sources_side_of_a_flat_array(side):
    source = np.array([0.6, 0, 0.8 * side]) @ TILT
    direction = np.degrees([np.arctan2(source[1], source[0]), np.arcsin(source[2])])
    found = beam(scene(1.5 * block(4, 4, 1) @ TILT, [direction]))
    lobe = unit_vectors(found.sidelobe_direction_deg) @ TILT.T
    assert found.sidelobe_db == pytest.approx(0, abs=1e-4)
    assert_allclose(lobe, [0.6 - 4 / 3, 0, side * np.sqrt(1 - (0.6 - 4 / 3) ** 2)], atol=1e-3)


def test_a_plane_in_mu_is_the_same_array_in_angles():
    angles = scene(2 * RING, [[40, 50]])
    mu = np.pi * unit_vectors([[40, 50]])[:, :2]
    found, expected = beam(Scenario(2 * RING[:, :2], mu, [0], [[1]], 1, 1)), beam(angles)
    assert_allclose(
        [*found.width_deg, found.sidelobe_db], [*expected.width_deg, expected.sidelobe_db]
    )


def test_further_modes_play_no_part():
    plain = scene(LINE, [[20, 0]], "azimuth")
    found, expected = beam(plain.replace(grids=[[0, 5, 10]], mu=[[0.3]])), beam(plain)
    assert (*found.width_deg, found.sidelobe_db) == (*expected.width_deg, expected.sidelobe_db)


@pytest.mark.parametrize("size", [0, 0.05])
@pytest.mark.parametrize("estimate", ["both", "azimuth"])
def test_a_tiny_array_has_neither_a_width_nor_a_sidelobe(size, estimate):
    found = beam(scene(size * RING, [[10, 20]], estimate))
    assert np.isinf(found.width_deg).all()
    assert (found.sidelobe_db, found.sidelobe_direction_deg) == (-np.inf, None)


def test_a_search_that_cannot_be_complete_says_so():
    with pytest.warns(UserWarning, match="too wide"):
        found = beam(scene(1e4 * RING, [[10, 20]]))
    assert_allclose(found.width_deg, beam(scene(100 * RING, [[10, 20]])).width_deg / 100, 1e-2)


@pytest.mark.parametrize("seed", range(24))
def test_the_pages_quick_search_finds_the_same_lobe(seed):
    scenario = random_scene(seed)
    quick = SidelobeSearch(scenario.manifold, scenario.parameters, QUICK).highest()
    expected = max(beam(scenario, source).sidelobe_db for source in range(2))
    assert 10 * np.log10(quick.level) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("scenario", "source", "words"),
    [
        ("a line", 0, "scenario: expected"),
        (scene(LINE, [[[0, 0]]] * 1), 0, "no batch axes"),
        (scene(LINE, [[0, 0]]), 1, "source: expected an index below 1"),
        (scene(LINE, [[0, 0]]), -1, "source: expected"),
        (scene(LINE, [[0, 0]], pattern=Cosine(1), facing=[-1, 0, 0]), 0, "no sensor sees"),
        (Scenario(ula(4), [[4]], [0], [[1]], 1, 1), 0, "a real direction"),
        (Scenario(np.eye(3), [[0, 0, 0]], [0], [[1]], 1, 1), 0, "one or two modes"),
    ],
)
def test_what_has_no_beam_says_why(scenario, source, words):
    with pytest.raises(InputError, match=words):
        beam(scenario, source)


@pytest.mark.parametrize("modes", [1, 2])
def test_the_array_factor_is_the_plain_sum(modes):
    points, nu = np.random.default_rng(2).normal(size=(7, modes)), np.linspace(-3, 2, 23)
    grid = np.stack(np.meshgrid(*[nu] * modes, indexing="ij"), axis=-1)
    expected = np.exp(1j * grid @ points.T).mean(axis=-1)
    assert_allclose(ArrayFactor(points, [nu] * modes).values, expected, atol=1e-12)


def test_lobes_of_a_line():
    grating = beam(scene(2 * LINE, [[40, 0]], "azimuth"))
    alias = np.degrees(np.arcsin(np.sin(np.radians(40)) - 1))
    assert_allclose(
        [grating.sidelobe_db, *grating.sidelobe_direction_deg], [0, alias, 0], atol=2e-3
    )
    long = beam(scene(block(1, 64, 1), [[40, 0]], "azimuth"))
    assert long.sidelobe_db == pytest.approx(-13.25, abs=0.05)


@pytest.mark.parametrize("outlier", [40, 97, 300])
def test_the_width_ends_at_the_first_ripple_that_reaches_half_power(outlier):
    line = scene(np.r_[0:6, outlier][:, None] * [0, 1, 0], [[0, 0]], "azimuth")
    azimuths = np.arange(0, 20, 1e-4)
    first = azimuths[(level(line, azimuths[:, None] * [1, 0]) < 0.5).argmax()]
    assert beam(line).width_deg == pytest.approx([2 * first], abs=3e-4)
