"""What each lesson says holds over the whole range of its slider."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from layouts.lessons import figures
from nccrb_core import (
    Scenario,
    crb,
    nc_crb,
    nc_gain,
    predicted_error,
    simulate,
    stochastic_nc_crb,
    threshold_snr,
)
from nccrb_core.geometry.generators import line
from nccrb_core.studies.lessons import experiments
from nccrb_core.studies.lessons.catalogue import LESSONS, stands_for
from nccrb_core.studies.two_sources import Case
from tests.server.documents import lesson


def along(name, count=9):
    """The slider's values, each with the curves that it draws by name."""
    own = LESSONS[name]
    for value in own.slider.grid(count).tolist():
        state = own.state(value)
        traces = figures.view(own, state, own.picture(state, value))["rmse"].traces
        yield value, {each.name.partition(",")[0]: each for each in reversed(traces)}


def scenario(name, value, **changes):
    return Case.of(LESSONS[name].state(value).pair, **changes).scenario()


def at(curve, x):
    return np.exp(np.interp(x, curve.x, np.log(curve.y)))


def drawn(name, *values):
    """A drawing's lines by their role, as complex points, and its labels."""
    own = LESSONS[name]
    picture = own.picture(own.state(*values), *values)
    lines = {each.role: each.x + 1j * each.y for each in picture.series}
    return lines, " ".join(text for each in picture.series for text in each.notes), picture


@pytest.mark.parametrize("degrees", [-80, -30, 0, 20, 30, 80])
def test_wave(degrees):
    lines, words, _ = drawn("wave", degrees)
    angle, sensors = np.radians(degrees), lines["sensor"]
    arrows = lines["reference"].reshape(6, -1)
    phasors = arrows[:, 1] - arrows[:, 0]
    # A sensor that is nearer to the source by half a wavelength is half a turn ahead.
    nearer = (sensors - sensors[0]).real * np.sin(angle)
    assert_allclose(phasors / abs(phasors), np.exp(1j * np.pi * nearer), atol=1e-9)
    assert f"μ = {np.pi * np.sin(angle):z.2f} rad".replace("-", "−") in words
    crests = lines["member_0"].reshape(-1, 3)[:, :2] - sensors[0]
    along = crests.real * np.sin(angle) + crests.imag * np.cos(angle)
    assert len(crests) > 1
    assert_allclose(along, 2 * np.round(along[:, ::-1] / 2), atol=1e-9)


def test_histogram():
    spreads = {}
    for snr in range(10):
        lines, _, picture = drawn("histogram", snr, 1000)
        corners, bell = lines["member_0"].reshape(-1, 4), lines["crb"]
        centres, counts = corners.real.mean(axis=1), corners[:, 1].imag
        variance = 6 / (10 * 10 ** (snr / 10) * 8 * 63) / (np.pi * np.cos(np.radians(20))) ** 2
        bound = np.degrees(variance**0.5)
        expected = 1000 * 0.15 * norm.pdf(bell.real, 20, bound)
        assert_allclose(bell.imag, expected, 1e-6)
        assert counts.sum() >= 998
        spreads[snr] = np.average((centres - 20) ** 2, weights=counts) ** 0.5
        assert bound < spreads[snr] < 1.1 * bound
        assert f"the CRB is {bound:.2f}°" in picture.hint
    assert spreads[3] / spreads[9] == pytest.approx(2, rel=0.05)
    assert drawn("histogram", 3, 7)[0]["member_0"][1::4].imag.sum() == 7


def test_signals():
    for phase, clouds in along("signals"):
        names = ("A circular signal", "Signal 1", "Signal 2")
        circular, first, second = (
            np.mean(z**2) / np.mean(abs(z) ** 2)
            for z in (clouds[name].x + 1j * clouds[name].y for name in names)
        )
        assert abs(circular) < 0.3
        assert [first, second] == pytest.approx([1, np.exp(2j * phase)], abs=0.03)


@pytest.mark.parametrize("separation", [0.01, 0.1, 0.8])
@pytest.mark.parametrize("phase", [0, 0.4, np.pi / 2, 2.5])
def test_projection(phase, separation):
    """Against least squares, with a complex amplitude for the neighbour and with a real one."""
    first = np.exp(-0.5j * separation * (np.arange(8) - 3.5))
    second = np.exp(1j * phase) * first.conj()
    forms = ((first, second), (first.view(float), second.view(float)))
    left = [np.linalg.lstsq(b[:, None], a)[1][0] / 8 for a, b in forms]
    lines, words, _ = drawn("projection", phase, separation)
    assert [float(each) for each in re.findall(r"([\d.]+) %", words)] == pytest.approx(
        100 * np.array(left), abs=0.5
    )
    for role, other in (("left_of_1", np.exp(1j * phase)), ("left_of_2", 1)):
        rest = (lines[role][0] - lines[role][1]) / other
        assert [rest.real, abs(rest.imag)] == pytest.approx([0, np.sin(phase)], abs=1e-12)


def test_neighbour():
    for phase, curves in along("neighbour"):
        x, plain = curves["Both circular"].x, curves["Both circular"].y
        both = Scenario(
            line(8, 1), x[:, None, None] * [[-0.5], [0.5]], [0, phase], np.eye(2), 20, 0.01
        )
        assert_allclose(plain**2, crb(both).variances[:, 0, 0], 1e-6)
        assert_allclose(curves["Both non-circular"].y ** 2, nc_crb(both).variances[:, 0, 0], 1e-6)
        assert_allclose(curves["Only source 1 non-circular"].y, plain, 1e-6)
        assert (curves["Only the neighbour non-circular"].y < plain / 2)[x < 0.1].all()


def test_no_gain():
    for phase, curves in along("no_gain"):
        gain = curves["NC gain"].y
        assert_allclose([gain[0], gain[-1], curves["A single source"].y[0]], 1, 1e-9)
        assert gain.min() > 1 - 1e-9
        assert (gain.max() < 1 + 1e-9) == (abs(np.sin(phase)) < 1e-9)


def test_decoupling():
    for phase, curves in along("decoupling"):
        excess = curves["NC CRB"].y / curves["Each source alone"].y
        assert (abs(excess - 1).max() < 1e-6) == (abs(np.cos(phase)) < 1e-9)
        assert (np.diff(curves["CRB"].y[curves["CRB"].x < 0.5]) < 0).all()
        if np.isclose(phase, np.pi / 4):
            assert excess[0] == pytest.approx(2**0.5, rel=1e-4)


def test_groups():
    found = [
        (at(curves["NC CRB"], 90), curves["Each group alone"].y[0]) for _, curves in along("groups")
    ]
    assert_allclose(found, found[0][0], 1e-7)


def test_limit():
    levels = {}
    for rho, curves in along("limit"):
        ours, theirs = (at(curves[name], [1e-4, 1e-3]) for name in ("NC CRB", "CRB"))
        assert theirs[0] / theirs[1] == pytest.approx(10, rel=0.01)
        assert ours[0] / ours[1] == pytest.approx(10 if abs(rho) == 1 else 1, rel=0.01)
        levels[rho] = ours[0]
        if abs(rho) < 1:
            assert ours[0] == pytest.approx(curves["The limit"].y[0], rel=1e-4)
    assert (np.sign(np.diff([*levels.values()])) == [-1] * 4 + [1] * 4).all()


def test_reference():
    for separation, curves in along("reference"):
        base, own = scenario("reference", separation, reference=0), curves["NC gain"]
        shifts = np.array([0, np.pi / separation])[:, None, None]
        assert_allclose(nc_gain(base.replace(positions=base.positions + shifts)), 1, 1e-6)
        index = own.y.argmax()
        again = base.replace(positions=base.positions + own.x[index] + shifts)
        assert_allclose(nc_gain(again), own.y[index], 1e-6)
        assert own.y[index] > 1.01


def test_coherent():
    costs = []
    for separation, curves in along("coherent"):
        level = curves["CRB of uncorrelated sources"].y[0]
        assert_allclose(curves["CRB"].y, curves["NC CRB"].y, 1e-7)
        for phase in (-np.pi / 2, np.pi / 2):
            assert crb(scenario("coherent", separation, phase=phase)).rmse == pytest.approx(level)
        costs.append(at(curves["CRB"], 0) / level)
    assert (np.diff([*costs, 1]) < 0).all()


def test_capacity():
    for sensors, curves in along("capacity", 7):
        counts = [np.isfinite(curves[name].y).sum() for name in ("CRB", "NC CRB")]
        assert counts == [sensors - 1, 2 * (sensors - 1)]
        assert (counts[1] > sensors) == (sensors >= 3)


@pytest.mark.parametrize("snr", [30, 60])
def test_snr_experiment(snr):
    lags = []
    for rho in (0, 0.5, 0.9, 0.99):
        state = LESSONS["snr_experiment"].state(rho)
        own = state.design.changed(snr=snr).scenario()
        found = {n: r.rmse for n, r in simulate(own, state.simulation.estimators, 200).items()}
        for name in ("nc_esprit", "nc_unitary_esprit"):
            assert nc_crb(own).rmse < found[name] < min(2 * nc_crb(own).rmse, crb(own).rmse)
        assert stochastic_nc_crb(own).rmse >= crb(own).rmse
        lags.append(found["esprit"] / found["unitary_esprit"])
    assert lags == sorted(lags)
    assert lags[0] < 1.05


def test_sensors_experiment():
    own, gaps = LESSONS["sensors_experiment"], []
    for separation in (0.01, 0.03, 0.1, 0.15, 0.22, 0.3):
        plain, closed, ours, ours_closed = own.picture(own.state(separation), separation).series
        drawn = plain.x * separation <= 3
        for exact, series in ((plain, closed), (ours, ours_closed)):
            assert (np.isfinite(series.y) == drawn).all()
            assert_allclose(series.y[drawn], exact.y[drawn], 0.03)
        meet = plain.y < 1.02 * ours.y
        assert meet.any() == (separation >= 0.15)
        assert not (meet & drawn).any()
        gaps.append(np.log(plain.y / ours.y).mean())
    assert (np.diff(gaps) < 0).all()


def test_gain_experiment():
    closest = []
    for sensors, curves in along("gain_experiment"):
        gain, esprit = curves["NC gain"], curves["Gain of NC Standard ESPRIT"]
        close = np.geomspace(2e-4, 1 / sensors, 9)
        assert_allclose(at(gain, close / 2) / at(gain, close), 4, 0.02)
        assert (esprit.y > 0.6 * at(gain, esprit.x)).all()
        closest.append(at(gain, 0.01))
    assert (np.diff(closest) < 0).all()


def test_table():
    for draw in LESSONS["table"].slider.grid(50).tolist():
        for kind, found in experiments.table_quantiles(int(draw), draws=3).items():
            assert (np.isinf(found[:, 1]) == np.isinf(experiments.PRINTED_TABLE[kind])).all()


def test_threshold_moves_left_and_stays_on_the_plot():
    thresholds = []
    for snapshots, curves in along("threshold", 5):
        thresholds.append([])
        for name, bound in (("Predicted", "CRB"), ("NC predicted", "NC CRB")):
            levels = curves[name].x
            ratios = np.array([at(curves[name], snr) / at(curves[bound], snr) for snr in levels])
            snr = levels[ratios > 2][-1]
            thresholds[-1].append(snr)
            assert levels[0] + 2 < snr < levels[-1] - 2
            there = scenario("threshold", snapshots).replace(noise_power=10 ** (-snr / 10))
            expected = predicted_error(there, "NC" in name, "bpsk")
            assert at(curves[name], snr) == pytest.approx(expected, rel=0.1)
    assert (np.diff(thresholds, axis=0) < 0).all()


@pytest.mark.parametrize("snapshots", [5, 200])
def test_threshold_parts_points_on_the_bound_from_points_far_above(snapshots):
    threshold = threshold_snr(scenario("threshold", snapshots), True)
    below, above = (
        simulate(scenario("threshold", snapshots, snr=snr), ["nc_ml"], 100, symbols="bpsk")["nc_ml"]
        for snr in (threshold - 3, 0)
    )
    assert below.outliers > 0
    assert below.rmse > 2 * below.bound
    assert above.rmse == pytest.approx(above.bound, rel=0.25)


def test_calibration():
    floors, halved = [], []
    for degrees, curves in along("calibration"):
        ends = {name: each.y[-1] for name, each in curves.items()}
        assert all(at(each, 55) < 1.05 * ends[name] for name, each in curves.items())
        assert ends["CRB"] == pytest.approx(ends["NC CRB"], rel=0.02)
        assert (curves["Uncalibrated"].y > 5 * curves["Uncalibrated NC"].y).all()
        assert_allclose(curves["Uncalibrated NC"].y, curves["NC CRB"].y, 0.01)
        floors.append(np.array([*ends.values()]) / degrees)
        snr = 20 - 20 * np.log10(degrees)
        halved.append(at(curves["CRB"], snr) / at(curves["NC CRB"], snr))
    assert_allclose(floors / floors[-1], 1, 0.02)
    assert_allclose(halved, halved[0], 0.01)


def test_drift():
    crossings = []
    still = simulate(scenario("drift", 3, snr=60), ["ml"], 100, symbols="bpsk")["ml"].rmse
    for drift, curves in along("drift", 4):
        own, predicted = scenario("drift", drift, snr=60), curves["NC predicted"]
        found = simulate(own, ["ml", "nc_ml"], 100, symbols="bpsk", phase_drift_deg=drift)
        assert found["ml"].rmse == pytest.approx(still, rel=0.1)
        assert found["nc_ml"].rmse == pytest.approx(predicted.y[-1], rel=0.1)
        assert found["nc_ml"].rmse > found["ml"].rmse
        crossings.append(predicted.x[predicted.y > at(curves["CRB"], predicted.x)][0])
    assert (np.diff(crossings) < 0).all()


@pytest.mark.parametrize(
    ("asked", "ends"),
    [({}, (-16, 0)), ({"low": -9}, (-9, 0)), ({"low": 5}, (5, None)), ({"high": 9}, (-16, 9))],
)
def test_a_lessons_own_zoom_fills_in_what_the_user_left_open(act, asked, ends):
    axes = {"snr": asked, "rmse_rad": {"high": 2}}
    framing = stands_for(
        act(lesson("threshold"), "frame", page="lessons", axes=axes).lessons
    ).framing
    assert (framing.view("snr").low, framing.view("snr").high) == ends
    assert framing.view("rmse_rad").high == 2
