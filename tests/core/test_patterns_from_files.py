"""Patterns from files, against the solver's own bounds and against exactly known patterns."""

import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    AmbiguousFileError,
    CustomPattern,
    DirectionScenario,
    InputError,
    Tolerances,
    beam,
    crb,
    nc_crb,
    read_patterns,
    simulate,
    threshold_snr,
    uncalibrated_error,
)
from nccrb_core.geometry.sphere import unit_vectors
from tests import pattern_files as made
from tests import truth_in_space
from tests.pattern_files import FREQUENCY, RING, Dipoles, grid, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ARRAY = Dipoles()
BETWEEN = np.array([[43, 17], [3, 33], [-112, -48], [204, 8], [-77, 56]])[:, None]


def scenario(positions, pattern, directions=BETWEEN, estimate="both", **more):
    signals = [0], [[1]], 50, 0.1
    return DirectionScenario(positions, directions, *signals, estimate, pattern, **more)


def deviations(found, *question):
    return crb(scenario(found.positions, found.pattern, *question)).variances ** 0.5


def truth(array, name="theta", *question, angles=None):
    own = scenario(0 * array.positions, array.pattern(name, angles), *question)
    return crb(own).variances ** 0.5


def table_of(array, *angles):
    return made.long_table(*angles, array.component(*angles, "theta"))


@pytest.mark.parametrize("path", ["ring", "ring/elements.txt", "ring_nec.zip"])
def test_the_solvers_own_bounds(path):
    found = read_patterns(RING / path)
    assert found.frequency == 300e6
    assert_allclose(np.linalg.norm(found.positions, axis=1), 0.578, atol=1e-3)
    for case in json.loads((RING / "expected.json").read_text()):
        own = np.degrees(deviations(found, [case["direction_deg"]]))
        assert_allclose(own[0], case["deviation_deg"], rtol=0.005)


LAYOUTS = {
    "hfss": lambda: made.hfss(ARRAY),
    "hfss, phased to one origin": lambda: made.hfss(ARRAY, local=False),
    "hfss, twice round": lambda: made.hfss(ARRAY, (-180, 180, 37), (-180, 180, 37)),
    "hfss, over both poles": lambda: made.hfss(ARRAY, (-180, 180, 37), (0, 180, 19)),
    "cst": lambda: made.cst(ARRAY),
    "feko": lambda: made.feko(ARRAY),
    "feko, with origins": lambda: made.feko(ARRAY, origins=True),
}


@pytest.mark.parametrize("polarisation", ["theta", "phi", "x", "y", "rhcp", "lhcp"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_and_polarisation(layout, polarisation, tmp_path):
    found = read_patterns(written(tmp_path, LAYOUTS[layout]()), polarisation)
    assert_allclose(deviations(found), truth(ARRAY, polarisation), rtol=0.01)
    vectors = unit_vectors(BETWEEN[:, 0])
    response = scenario(found.positions, found.pattern).steering_matrix()[..., 0]
    assert_allclose(response, ARRAY.pattern(polarisation).f(vectors), atol=2e-3)


def test_files_are_sorted_by_their_numbers_also_in_a_zip(tmp_path):
    array = Dipoles(12, radius=2.5)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in [*sorted(made.cst(array).items()), ("README.md", "Ports 1 to 12")]:
            archive.writestr(f"export/{name}", text)
    found = read_patterns(tmp_path / "all.zip")
    assert_allclose(found.positions, array.positions, atol=0.15)
    assert found.notes == ("README.md holds no pattern, and is left out.",)


def test_elements_many_wavelengths_from_the_origin(tmp_path):
    array = Dipoles(shift=(14, -9, 3))
    found = read_patterns(written(tmp_path, made.cst(array)))
    assert_allclose(found.centres, array.positions, atol=0.15)
    assert_allclose(deviations(found), truth(ARRAY), rtol=0.01)


def test_the_origin_of_the_phases_is_found_and_can_be_overruled(tmp_path):
    paths = written(tmp_path, made.hfss(ARRAY, local=False))
    assert read_patterns(paths).origin == "common"
    with pytest.warns(UserWarning, match="phase centres lie"):
        twice = read_patterns(paths, origin="element")
    assert_allclose(twice.centres, 2 * ARRAY.positions, atol=0.15)
    with pytest.warns(UserWarning, match="positions are missing"):
        read_patterns(written(tmp_path, made.hfss(ARRAY))[1:])


@pytest.mark.parametrize("write", [made.hfss, made.cst])
def test_several_frequencies_are_asked_about(write, tmp_path):
    paths = written(tmp_path, write(ARRAY, frequencies=(FREQUENCY, 2.5e9)))
    with pytest.raises(AmbiguousFileError) as question:
        read_patterns(paths)
    assert list(question.value.choices.values()) == ["2.4 GHz", "2.5 GHz"]
    found = read_patterns(paths, **{question.value.option: next(iter(question.value.choices))})
    assert_allclose(deviations(found), truth(ARRAY), rtol=0.01)
    with pytest.raises(InputError, match=r"no pattern at 2\.45 GHz"):
        read_patterns(paths, frequency=2.45e9)


def test_positions_in_metres_need_a_frequency(tmp_path):
    paths = written(tmp_path, made.hfss(ARRAY, frequencies=()))
    with pytest.raises(InputError, match="name no frequency"):
        read_patterns(paths)
    assert_allclose(read_patterns(paths, frequency=FREQUENCY).positions, ARRAY.positions)


def test_one_file_serves_all_sensors(tmp_path):
    found = read_patterns(written(tmp_path, made.hfss(ARRAY))[1])
    own = scenario(ARRAY.positions, found.pattern)
    gains = np.abs(own.amplitudes(unit_vectors(BETWEEN[:, 0]))[0])
    isotropic = crb(scenario(ARRAY.positions, None)).variances
    assert_allclose(crb(own).variances * gains[:, None, None] ** 2, isotropic, rtol=1e-6)
    with pytest.raises(InputError, match="1 or 3 elements"):
        crb(scenario(ARRAY.positions[:3], read_patterns(tmp_path).pattern))


def test_a_hemisphere_gives_numbers_inside_and_a_reason_outside(tmp_path):
    found = read_patterns(written(tmp_path, made.hfss(ARRAY, (0, 90, 10))))
    above = BETWEEN[BETWEEN[:, 0, 1] > 0]
    expected = truth(ARRAY, "theta", above, angles=grid((0, 90, 10)))
    assert_allclose(deviations(found, above), expected, rtol=0.02)
    pair = DirectionScenario(
        found.positions, [[0, 30], [90, -1]], [0, 1], np.eye(2), 50, 0.1, pattern=found.pattern
    )
    for bound in (crb(pair), nc_crb(pair), crb(pair.replace(ranges=[30, 30]))):
        assert np.isinf(bound.variances).all()
        assert bound.reason.endswith("which cover θ from 0° to 90°")
    with pytest.raises(InputError, match="outside the measured"):
        simulate(pair, ["ml"], 1)


def test_a_sector(tmp_path):
    angles = grid((30, 150, 25), (-60, 60, 25))
    found = read_patterns(written(tmp_path, table_of(ARRAY, *angles)))
    expected = truth(ARRAY, "theta", BETWEEN[:2], angles=angles)
    assert_allclose(deviations(found, BETWEEN[:2]), expected, rtol=0.02)
    assert np.isinf(deviations(found, [[61, 0]])).all()


@pytest.mark.parametrize(
    ("angles", "estimate", "inside", "outside"),
    [
        (grid((70, 70, 1)), "azimuth", [[43, 20], [-175, 20]], [43, 21]),
        (grid((-180, 170, 36), (30, 30, 1)), "elevation", [[30, 17], [210, 44]], [31, 17]),
        (grid((-90, 90, 19), (90, 90, 1)), "elevation", [[90, 17], [-90, 44]], [90, -5]),
    ],
)
def test_a_cut_answers_the_question_about_its_angle(angles, estimate, inside, outside, tmp_path):
    found = read_patterns(written(tmp_path, table_of(ARRAY, *angles)))
    inside = np.array(inside)[:, None]
    expected = truth(ARRAY, "theta", inside, estimate, angles=angles)
    assert_allclose(deviations(found, inside, estimate), expected, rtol=0.02)
    own = scenario(found.positions, found.pattern, inside[0], estimate)
    assert "ask for the one angle" in crb(own.replace(estimate="both")).reason
    assert "outside the measured" in crb(own.replace(directions_deg=[outside])).reason
    run = simulate(own.replace(noise_power=1e-3), ["ml"], 200)["ml"]
    assert run.rmse == pytest.approx(run.bound, rel=0.15)


def test_noisy_chamber_data_with_gaps_and_jitter_are_smoothed(tmp_path):
    rng = np.random.default_rng(1)
    theta, phi = (
        each + rng.uniform(-0.4, 0.4, len(each)) for each in grid((0, 180, 37), (0, 355, 72))
    )
    kept = rng.random(len(theta)) > 0.1
    values = ARRAY.component(theta[kept], phi[kept], "theta")
    values *= 1 + 0.02 * rng.normal(size=(*values.shape, 2)) @ [1, 1j]
    found = read_patterns(written(tmp_path, made.long_table(theta[kept], phi[kept], values)))
    assert_allclose(found.smoothing, 0.02 * 2**0.5, rtol=0.1)
    assert_allclose(deviations(found), truth(ARRAY), rtol=0.05)


@pytest.mark.parametrize(("fault", "share"), [("a stray sample", 0.02), ("noise", 0.04)])
def test_the_snr_is_that_of_the_smoothed_peak(tmp_path, fault, share):
    """The noise leaves a scatter of 1 % in the series, and lifts the largest sample by 10 %."""
    angles = grid((0, 180, 37), (0, 360, 73))
    values = ARRAY.component(*angles, "theta")
    if fault == "noise":
        values *= 10 ** (0.4 / 20 * np.random.default_rng(0).normal(size=values.shape))
    else:
        values[len(values) // 2, 1] = 2 * np.abs(values).max()
    found = read_patterns(written(tmp_path, made.long_table(*angles, values)))
    levels = [
        np.linalg.norm(scenario(found.positions, pattern).steering_matrix())
        for pattern in (found.pattern, ARRAY.pattern(angles=angles))
    ]
    assert levels[0] == pytest.approx(levels[1], rel=share)


def test_a_microphones_pattern_goes_on_over_the_poles(tmp_path):
    def f(u):
        return (1 + u @ ARRAY.axes.real.T) * np.exp(1j * np.pi * u @ ARRAY.positions.T)

    theta, phi = grid()
    values = f(unit_vectors(np.c_[phi, 90 - theta]))
    found = read_patterns(written(tmp_path, made.long_table(theta, phi, values)))
    exact = CustomPattern(lambda u: f(u) / np.abs(values).max())
    high = np.array([[20, 89.99], [20, 84], [100, 20]])[:, None]
    expected = crb(scenario(0 * ARRAY.positions, exact, high)).variances ** 0.5
    assert_allclose(deviations(found, high), expected, rtol=0.01)


def test_the_theta_polarisation_has_no_bound_on_the_axis(tmp_path):
    paths = written(tmp_path, made.hfss(ARRAY))
    found, zenith = read_patterns(paths), ([[40, 90]], "elevation")
    assert "no meaning" in crb(scenario(found.positions, found.pattern, *zenith)).reason
    assert_allclose(
        deviations(read_patterns(paths, "x"), *zenith), truth(ARRAY, "x", *zenith), 0.01
    )


def wide(headings, delimiter, convert, lead="Phi,Theta", decimal="."):
    theta, phi = grid()
    parts = [convert(own) for own in ARRAY.component(theta, phi, "theta").T]
    names = [each.format(m + 1) for m in range(len(parts)) for each in headings]
    body = np.column_stack([phi, theta, *(column for own in parts for column in own)])
    lines = [delimiter.join(f"{v:.6f}".replace(".", decimal) for v in row) for row in body]
    return "\n".join(["Chamber B", delimiter.join([*lead.split(","), *names]), *lines])


def with_a_column_for_the_polarisation():
    theta, phi = grid()
    lines = ["port\tpol\ttheta\tphi\tre\tim"]
    for name, own in zip("VH", ARRAY.field(theta, phi), strict=True):
        for (row, m), value in np.ndenumerate(own):
            lines.append(f"P{m}\t{name}\t{theta[row]}\t{phi[row]}\t{value.real}\t{value.imag}")
    return "\n".join(lines)


TABLES = {
    "linear": lambda: wide(("mag{}", "phase{}"), ",", lambda v: (abs(v), np.angle(v, True))),
    "decimal commas and rad": lambda: wide(
        ("Gain {} [dBi]", "Phase {} [rad]"),
        ";",
        lambda v: (20 * np.log10(abs(v)), np.angle(v)),
        decimal=",",
    ),
    "spaces": lambda: wide(
        ("Re_{}", "Im_{}"), "  ", lambda v: (v.real, v.imag), "az [deg],θ [deg]"
    ),
    "a linear gain": lambda: wide(
        ("gain {} (linear)", "phase {}"), "\t", lambda v: (abs(v) ** 2, np.angle(v))
    ),
    "two polarisations": with_a_column_for_the_polarisation,
}


@pytest.mark.parametrize("form", TABLES)
def test_forms_of_table(form, tmp_path):
    found = read_patterns(written(tmp_path, {"table.txt": TABLES[form]()}))
    assert_allclose(deviations(found), truth(ARRAY), rtol=0.01)


def damaged():
    (ffe,), ffs = made.feko(ARRAY).values(), next(iter(made.cst(ARRAY).values()))
    listed, ffd, *_ = made.hfss(ARRAY).values()
    with zipfile.ZipFile(RING / "ring_nec.zip") as archive:
        nec = archive.read("array.out").decode()
    theta, phi = grid()
    hole = unit_vectors(np.c_[phi, 90 - theta])[:, 0] < 0.8
    return [
        ("a.ffd", ffd[:9000], "announces 703 rows of 4 numbers, but has only"),
        ("a.ffd", ffd.replace("e-01", "e-0l", 1), "stands where a finite number should"),
        ("a.ffd", ffd.replace("180 19", "180 1900000"), "at most 1,100,000 samples"),
        ("a.ffd", ffd.replace("Frequencies 1", "Frequencies 2"), "announces 2 frequencies"),
        ("a.ffd", "", "it is empty"),
        ("a.ffs", ffs[:-900], "announces 703 rows"),
        ("a.ffs", ffs.replace("0 0 1\n1 0 0", "0 1 0\n1 0 0"), "axes are rotated"),
        ("a.ffe", ffe[:-900], "announces 703 rows"),
        ("a.ffe", ffe.replace("Re(Etheta)", "Gain(Theta)"), "gains alone have no phase"),
        ("a.out", nec[: nec.index("RADIATION PATTERNS") + 9000], "ends in the middle"),
        ("a.out", nec[: nec.index("RADIATION PATTERNS") - 40], "no radiation pattern"),
        ("list.txt", listed, "4 of them are missing: port_1"),
        ("a.s4p", "# GHz S MA R 50\n2.4 0.1 10", "Touchstone"),
        ("a.msi", "NAME a\nGAIN 3 dBi\nHORIZONTAL 360\n0 0", "no phase"),
        ("a.csv", "azimuth,gain (dB)\n0,1\n10,2\n", "a gain alone finds no direction"),
        ("a.csv", "x,y\n0,1\n10,2\n", "no pattern that nccrb knows"),
        ("a.csv", "az,mag,phase\n0,1,2\n10,one,2\n", "line 3 has “one”"),
        ("a.csv", *table_of(ARRAY, *grid(phi=(0, 270, 4))).values(), "step of 90° in φ"),
        ("a.csv", *table_of(ARRAY, theta[hole], phi[hole]).values(), "no sample within"),
    ]


@pytest.mark.parametrize(("name", "text", "cause"), damaged(), ids=range(len(damaged())))
def test_a_damaged_file_is_refused_with_its_cause(name, text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_patterns(written(tmp_path, {name: text}))


@pytest.mark.parametrize("seed", range(120))
def test_seeded_damage_gives_a_refusal_or_finite_patterns(seed, tmp_path, recwarn):
    rng, array = np.random.default_rng(seed), Dipoles(2)
    forms = [made.hfss, made.cst, made.feko, lambda own: table_of(own, *grid((80, 80, 1)))]
    files = forms[seed % 4](array)
    name = rng.choice(list(files))
    text = files[name]
    start = int(rng.integers(min(len(text), 400) if seed % 8 < 4 else len(text)))
    junk = ["", "nan", "1e999", "-0", "\n", "#", '"', "0 0", "\0", "9" * 30, ",", "1e99"]
    files[name] = text[:start] + rng.choice(junk) + text[start + rng.choice([0, 1, 5, 300]) :]
    try:
        found = read_patterns(written(tmp_path, files))
    except InputError as error:
        assert len(str(error)) < 400
    else:
        assert np.isfinite(scenario(found.positions, found.pattern).steering_matrix()).all()


def test_further_words_in_a_heading_a_fence_and_a_gap_in_the_frequencies(tmp_path):
    (text,) = made.long_table(*grid(), ARRAY.component(*grid(), "theta")).values()
    worded = text.replace("magnitude", "normalised level").replace("phase", "unwrapped phase")
    found = read_patterns(written(tmp_path, {"a.csv": f"```csv\n{worded}```\n"}))
    assert_allclose(deviations(found), truth(ARRAY), rtol=0.01)
    with pytest.raises(InputError, match="line 2 has no frequency"):
        read_patterns(written(tmp_path, {"a.csv": text.replace("2.4,", ",", 1)}))


def test_a_polarisation_with_no_power_is_refused():
    with pytest.raises(InputError, match="no power in the polarisation 'phi'"):
        read_patterns(RING / "ring", "phi")


@pytest.mark.parametrize(
    "arguments",
    [{"paths": 3}, {"paths": []}, {"polarisation": "v"}, {"frequency": -1}, {"origin": "x"}],
)
def test_a_wrong_argument_is_named(arguments):
    with pytest.raises(InputError, match=f"{next(iter(arguments))}: expected"):
        read_patterns(**{"paths": RING / "ring"} | arguments)


def test_tolerances_near_sources_estimators_and_the_threshold_take_them():
    found = read_patterns(RING / "ring")
    own = scenario(found.positions, found.pattern, [[40, 35]]).replace(noise_power=0.01)
    built = own.replace(tolerances=Tolerances(0.01, 0.3, 2), ranges=[4], estimate_range=True)
    hybrid, plain = truth_in_space.variances(built)
    assert_allclose(crb(built).variances, hybrid, rtol=1e-5)
    assert_allclose(uncalibrated_error(built).variances, plain, rtol=1e-5)
    for run in simulate(own, ["ml", "music", "nc_ml"], 300).values():
        assert (run.rmse, run.outliers) == (pytest.approx(run.bound, rel=0.1), 0)
    assert beam(own).sidelobe_db < -3
    assert -10 < threshold_snr(own) < 10
