"""Element patterns in the bounds, against independent truth; silent sources; masked input."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from nccrb_core import (
    Cardioid,
    Cosine,
    DirectionScenario,
    InputError,
    Scenario,
    Tolerances,
    crb,
    nc_crb,
)
from nccrb_core.bounds.general import TRUSTED_ERROR, affordable_bound
from nccrb_core.bounds.kinds import DETERMINISTIC, STOCHASTIC, Kind
from nccrb_core.costs import Budget
from nccrb_core.geometry.sphere import frames, unit_vectors
from tests.core.test_directions import CLOUD, FILE, RING, grid, in_doubles
from tests.oracles import brute_force_elements, slepian_bangs, ula

BOUNDS = DETERMINISTIC + STOCHASTIC
PANEL = grid(1, 3, 2)
FORWARD = {"pattern": Cosine(1.5), "facing": [2, 0, 0]}
COMPASS = [[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]]


def scene(positions, directions, *options, **more):
    """Uncorrelated sources with phases 0, 1, … at 10 dB and N = 50."""
    d = np.shape(directions)[-2]
    signals = np.arange(d), np.eye(d), 50, 0.1
    return DirectionScenario(positions, directions, *signals, *options, **more)


def cases(group):
    return [case for case in json.loads(FILE.read_text(encoding="utf-8")) if case["group"] == group]


def scenario_of(case):
    arguments = {key: case[key] for key in case.keys() - {"name", "group", "variances"}}
    if pattern := case.get("pattern"):
        cosine = pattern["kind"] == "cosine"
        arguments["pattern"] = Cosine(pattern["exponent"]) if cosine else Cardioid()
    return DirectionScenario(**arguments | {"tolerances": Tolerances(**case.get("tolerances", {}))})


def with_symbols(scenario, symbols):
    snapshots = symbols.shape[1]
    return scenario.replace(covariance=symbols @ symbols.T / snapshots, snapshots=snapshots)


def assert_like_brute_force(scenario, symbols=None):
    symbols = np.eye(scenario.sources) if symbols is None else symbols
    scenario = with_symbols(scenario, symbols)
    for bound, noncircular in ((crb, False), (nc_crb, True)):
        expected = brute_force_elements(scenario, symbols, noncircular)[0]
        assert_allclose(bound(scenario).variances, expected, rtol=1e-6)


@pytest.fixture(params=[TRUSTED_ERROR, 0], ids=["double", "extended"])
def bound_of(request):
    return lambda scenario, kind: affordable_bound(scenario, Kind(kind), Budget(30), request.param)


@pytest.mark.parametrize("case", cases("patterns"), ids=lambda case: case["name"])
def test_reference_values(case, bound_of):
    for name, expected in case["variances"].items():
        bound = bound_of(scenario_of(case), name)
        assert_allclose(bound.variances, np.array(expected, float), rtol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_match_the_whole_fisher_matrix(seed):
    rng = np.random.default_rng(seed)
    sensors, d = rng.integers(3, 8), rng.integers(1, 4)
    further = {"grids": ([0, 1],), "mu": rng.normal(size=(d, 1))} if seed % 4 == 0 else {}
    scenario = scene(
        rng.uniform(-2, 2, (sensors, 3)) * (seed % 5 > 0),
        rng.uniform([-180, -80], [180, 80], (d, 2)),
        ["both", "azimuth", "elevation"][seed % 3],
        pattern=Cosine(rng.choice([0.3, 1, 4])) if seed % 2 else Cardioid(),
        facing=rng.normal(size=(sensors, 3)),
        **further,
    )
    assert_like_brute_force(scenario, rng.normal(size=(d, rng.integers(1, 4))))


@pytest.mark.parametrize("kind", STOCHASTIC)
def test_stochastic_bounds_match_slepian_bangs_beside_an_unseen_source(kind, bound_of):
    facing = np.random.default_rng(1).normal([3, 0, 0], 0.6, CLOUD.shape)
    scenario = scene(CLOUD, [[30, 20], [-25, 5], [180, 0]], pattern=Cosine(2), facing=facing)
    scenario = scenario.replace(covariance=(np.eye(3) + 1) / 2)
    u, t = unit_vectors(scenario.directions_deg[:2]), frames(scenario.directions_deg[:2])[:, 1:]
    t[:, 0] *= np.cos(np.radians(scenario.directions_deg[:2, 1:]))
    normals = facing / np.linalg.norm(facing, axis=1, keepdims=True)
    cosines = normals @ u.T
    b = cosines**2 * np.exp(1j * (np.pi * CLOUD @ u.T + scenario.phases[:2]))
    rates = 2 * np.inner(normals, t) / cosines[..., None] + 1j * np.pi * np.inner(CLOUD, t)
    noncircular = kind is Kind.STOCHASTIC_NC_CRB
    covariance = scenario.covariance[:2, :2]
    expected = slepian_bangs(b, b[..., None] * rates, covariance, 50, 0.1, noncircular)
    variances = bound_of(scenario, kind).variances
    assert_allclose(variances, [*expected, [np.inf] * 2], rtol=1e-6)


@pytest.mark.parametrize("kind", BOUNDS)
@pytest.mark.parametrize("q", [0, 0.5, 1, 3])
def test_unseen_sources_leave_the_others_as_they_are_in_doubles(kind, q):
    hidden = [[90, 0], [-90, 30], [0, 90], [180, 0], [120, 5], [120, 5], [200, -40]]
    scenario = scene(PANEL, [[20, 10], *hidden], pattern=Cosine(q), facing=[1, 0, 0])
    bound = in_doubles(scenario, kind)
    power = unit_vectors([20, 10])[0] ** (2 * q)
    alone = in_doubles(scene(PANEL, [[20, 10]]).replace(covariance=[[power]]), kind)
    assert_allclose(bound.variances[:1], alone.variances, rtol=1e-9)
    assert (bound.reasons[1:] == "no sensor sees the source").all()


def test_a_right_angle_that_rounding_has_moved_is_still_one():
    scenario = scene(PANEL, [[120, 0]], pattern=Cosine(0.1), facing=unit_vectors([30, 0]))
    assert in_doubles(scenario).reason == "no sensor sees the source"
    assert not scenario.amplitudes(unit_vectors([[120, 0]])).any()


@pytest.mark.parametrize("azimuth", [89.9, 90 - 1e-6, 90 - 1e-11])
@pytest.mark.parametrize("facing", [[1, 0, 0], [*COMPASS, [1, 1, 0], [0, 1, 1]]])
def test_a_steep_pattern_beside_its_horizon(azimuth, facing):
    scenario = scene(CLOUD[:6], [[azimuth, 10]], pattern=Cosine(0.5), facing=facing)
    assert_like_brute_force(scenario)


def test_amplitude_alone_gives_a_direction():
    point = scene(np.zeros((4, 3)), [[30, 0]], pattern=Cardioid(), facing=COMPASS)
    bound = in_doubles(point)
    # ∂f/∂az is orthogonal to f, with a squared length of 1/2.
    assert_allclose(bound.variances, [[0.1 / (2 * 50) / 0.5, np.inf]])
    assert "small change of elevation" in bound.reason


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (scene(RING[:4], [[0, 0]], pattern=Cosine(1), facing=COMPASS), "only one sensor sees"),
        (scene(grid(1, 5, 1), [[20, 10]], **FORWARD), "lie on a line"),
        (scene(PANEL, [[180, 0]], pattern=Cardioid(), facing=[1, 0, 0]), "no sensor sees"),
        (scene(PANEL, [[20, 10], [20, 10]], **FORWARD), "two sources coincide"),
        (scene(PANEL, [[20, 10], [160, 10]], pattern=Cardioid(), facing=[1, 0, 0]), "coincide"),
        (scene(RING[:4] * 0, [[30, 0]], "both", Cosine(1), COMPASS), "respond alike"),
        (scene(RING[:2] * 0, [[30, 9]], "both", Cosine(1), [[1, 0, 0], [0, 1, 1]]), "mixture"),
        (
            scene(RING[:4], [[30, 0], [60, 0]], "azimuth", Cosine(1), COMPASS),
            "2 sensors in view separate at most 1 arbitrary source",
        ),
    ],
)
def test_what_a_pattern_hides_has_its_reason(scenario, words):
    assert words in in_doubles(scenario).reason


def test_amplitude_parts_sources_that_the_phases_cannot():
    facing = np.random.default_rng(2).normal(size=PANEL.shape)
    mirrored = scene(PANEL, [[20, 10], [160, 10]], pattern=Cardioid(), facing=facing)
    assert np.isfinite(in_doubles(mirrored).variances).all()
    assert_like_brute_force(mirrored)


def test_a_crowded_side_leaves_the_other_side_finite():
    facing = [[1, 0, 0]] * 2 + [[-1, 0, 0]] * 3
    directions = [[-40, 0], [-10, 0], [15, 0], [35, 0], [50, 0], [170, 0]]
    scenario = scene(CLOUD[:5], directions, "azimuth", Cosine(1), facing)
    alone = scene(CLOUD[2:5], directions[-1:], "azimuth", Cosine(1), facing[2:])
    assert_allclose(crb(scenario).variances, [[np.inf]] * 5 + [*crb(alone).variances])


def test_a_batch_equals_its_points():
    facing = np.array([RING, [[1, 0, 0]] * 5])[:, None]
    directions = [[[30, 20], other] for other in ([170, 0], [30, 20], [30, 20.0001], [0, 90])]
    further = {"grids": ([0, 1],), "mu": [[0.1], [0.1]]}
    batch = scene(RING, directions, pattern=Cosine(1.5), facing=facing, **further)
    for kind in BOUNDS:
        whole = affordable_bound(batch, kind, Budget(30))
        for index in np.ndindex(2, 4):
            point = affordable_bound(batch.at(index), kind, Budget(30))
            assert_allclose(whole.variances[index], point.variances, rtol=1e-7)
            assert_array_equal(whole.reasons[index], point.reasons)


def test_amplitudes_follow_the_pattern():
    vectors = unit_vectors([[0, 0], [60, 0], [180, 0]])
    assert_array_equal(scene(PANEL, [[0, 0]]).amplitudes(vectors), np.ones((6, 3)))
    assert_allclose(scene(PANEL, [[0, 0]], **FORWARD).amplitudes(vectors), [[1, 0.5**1.5, 0]] * 6)


@pytest.mark.parametrize(
    ("field", "arguments"),
    [
        ("pattern", {"pattern": "cosine", "facing": [1, 0, 0]}),
        ("facing", {"pattern": Cardioid()}),
        ("facing", {"pattern": Cardioid(), "facing": [0, 0, 0]}),
        ("facing", {"pattern": Cardioid(), "facing": COMPASS}),
        ("facing", {"pattern": Cardioid(), "facing": 1}),
        ("tolerances", {"tolerances": 0.1}),
    ],
)
def test_bad_elements_are_named(field, arguments):
    with pytest.raises(InputError, match=f"^{field}: expected"):
        scene(PANEL, [[0, 0]], **arguments)


@pytest.mark.parametrize("q", [-1, np.nan, "1", [1, 2]])
def test_a_bad_exponent_is_named(q):
    with pytest.raises(InputError, match=r"^q: expected"):
        Cosine(q)


@pytest.mark.parametrize("bound", [crb, nc_crb])
@pytest.mark.parametrize("sensors", [2, 3])
def test_a_silent_source_is_neither_coherent_nor_counted(bound, sensors):
    mu = [[0.1], [1], [2]]
    reason = bound(Scenario(ula(sensors), mu, [0, 0, 0], np.diag([1, 0, 0]), 10, 0.1)).reason
    assert "no power" in reason
    assert not any(words in reason for words in ("coherent", "dependent", "3 sources", "at most"))


def test_a_silent_source_coincides_with_nothing():
    pair = Scenario(ula(5), [[0.3], [0.3]], [0, 0], np.diag([1, 0]), 10, 0.1)
    alone = Scenario(ula(5), [[0.3]], [0], [[1]], 10, 0.1)
    assert crb(pair).reason == "the source has no power"
    assert_allclose(crb(pair).variances[:1], crb(alone).variances)


@pytest.mark.parametrize(
    "mu",
    [
        np.ma.array([[0.1], [1]], mask=[[0], [1]]),
        [[0.1], np.ma.array([1.0], mask=True)],
        ([0.1], [np.ma.masked]),
    ],
)
def test_masked_entries_are_refused(mu):
    with pytest.raises(InputError, match=r"^mu: expected .* got masked entries"):
        Scenario(ula(5), mu, [0, 1], np.eye(2), 10, 0.1)


def test_a_mask_that_hides_nothing_is_accepted():
    assert Scenario(np.ma.array(ula(5)), [[0.1]], [0], [[1]], 10, 0.1).sensors == 5
