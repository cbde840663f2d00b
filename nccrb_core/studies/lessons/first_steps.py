"""Lessons for a reader who has not met direction finding yet."""

import math
from functools import cache

import numpy as np

from ...bounds.public import crb
from ...checks import Array
from ...estimation.trials import draw
from ...model.symbols import shaped
from ...state import parameters as p
from ...state.editor import Editor
from ...state.explorer import Explorer
from ...state.plots import SimulationSettings
from ..results.curves import Series
from ..results.lessons import Handle, Lesson, Picture, Question, Slider
from ..two_sources import Case
from . import drawing, scenes
from .scenes import pair

DIRECTION = p.Parameter("theta", "θ", "Direction of the source", "°", -80, 80, 1)
WAVE_SENSORS, WAVE_RADIUS, SOURCE_RADIUS = 6, 3.6, 4.1


def _one_source(sensors: int, degrees: float, **fields: float) -> Editor:
    state = scenes.on_a_line(sensors, [math.pi * math.sin(math.radians(degrees))], [0], **fields)
    return state.changed(unit="deg")


def _towards(degrees: Array | float) -> Array:
    return np.asarray(1j * np.exp(-1j * np.radians(degrees)))


def _crests(first_sensor: float, towards: complex) -> list[Array]:
    """One wavelength apart, at the moment when one of them passes the first sensor."""
    found = []
    for distance in first_sensor * towards.real + 2 * np.arange(-4, 5):
        half = math.sqrt(max(WAVE_RADIUS**2 - distance**2, 0))
        crest = towards * (distance + 1j * np.linspace(-half, half, 201))
        if half and len(crest := crest[crest.imag > -0.2]) > 1:
            found.append(crest[[0, -1]])
    return found


def _wave_on_the_array(state: Editor, degrees: float) -> Picture:
    scenario, towards = state.design.scenario(), complex(_towards(degrees))
    sensors, response = scenario.positions[:, 0], scenario.steering_matrix()[:, 0]
    dials, phasors = sensors - 1.25j, 0.42 * response / response[0]
    step = f"{scenario.mu[0, 0]:z.2f}".replace("-", "−")
    upwards, source = math.pi / 2, SOURCE_RADIUS * towards
    arrows = (drawing.arrow(at, at + own, 0.15) for at, own in zip(dials, phasors, strict=True))
    series = (
        drawing.strokes("member_0", *_crests(sensors[0], towards)),
        drawing.strokes("frame", *(drawing.arc(centre, 0.42) for centre in dials)),
        drawing.strokes("floor", [0, 1j * WAVE_RADIUS]),
        drawing.strokes(
            "signal_1",
            drawing.arrow(source, 0.25 * towards, 0.25),
            drawing.arc(0, 1.5, upwards, upwards - math.radians(degrees)),
        ),
        drawing.strokes("reference", *arrows),
        drawing.dots("sensor", sensors),
        drawing.labels(
            (source + 0.55j, "Source"),
            (1.85 * complex(_towards(degrees / 2 if abs(degrees) > 12 else -12)), "θ"),
            (-3.8 - 0.5j, "Sensors"),
            (-3.8 - 1.25j, "Phasors"),
            (-2.2j, f"The step between neighbours is μ = {step} rad."),
            *((x - 0.5j, str(index)) for index, x in enumerate(sensors, 1)),
        ),
    )
    angles = DIRECTION.grid(161)
    return Picture(
        series=series,
        title="A wave crosses six sensors",
        hint="The blue lines are its crests. Drag the source.",
        x=p.Parameter("wave_x", "", "", "", -4.7, 4.7),
        handle=Handle(angles, SOURCE_RADIUS * _towards(angles)),
    )


WAVE = Lesson(
    name="wave",
    title="An array receives a wave",
    story="An array is a group of sensors, such as antennas or microphones. These six stand on a "
    "line, half a wavelength apart. A distant source sends them a wave.\n"
    "Each sensor measures the wave as a complex number, which is drawn as an arrow: a phasor. "
    "From straight ahead, at {theta=0}, a wavefront reaches all sensors at once, and their phasors "
    "agree. From the side it reaches them one after another, so each phasor is turned against "
    "its neighbour by a step μ. That step is all that tells the array the direction.",
    formula=r"\mu = \pi \sin\theta",
    spoken="The phase step μ from one sensor to the next is π times the sine of the direction θ.",
    question=Question(
        "The source moves to {theta=30}. How large is the step between neighbouring phasors?",
        ("π/6 rad", "π/2 rad", "π rad"),
        1,
        "At {theta=30} the wave reaches each sensor a quarter of a wavelength before its left "
        "neighbour, which is a quarter turn of phase. Now compare {theta=70} with {theta=80}. "
        "The phasors hardly differ, so a line of sensors is least accurate for a source far to "
        "the side.",
    ),
    slider=DIRECTION,
    opening=20,
    state=lambda degrees: _one_source(WAVE_SENSORS, degrees),
    picture=_wave_on_the_array,
    shows="drawing",
    y_range=(-2.6, 5),
)

TRUE_DEGREES, MOST_TRIALS, BIN_DEGREES = 20, 1000, 0.15
HISTOGRAM_SNR = p.Parameter("snr", "SNR", p.SNR.title, "dB", 0, 9, 1, integer=True)
ESTIMATE = p.Parameter("estimate", "θ", "Estimated direction", "°", 17.5, 22.5)


def _in_noise(snr: float, trials: float = MOST_TRIALS) -> Editor:
    count = max(int(trials), int(p.TRIALS.low))
    settings = SimulationSettings(estimators=("ml",), symbols="bpsk", trials=count)
    return _one_source(8, TRUE_DEGREES, snr=snr, snapshots=10).changed(simulation=settings)


@cache
def estimated_directions(snr: int) -> Array:
    """In degrees, by maximum likelihood. Every SNR has the same noise, scaled."""
    scenario = _in_noise(snr).design.scenario()
    errors = [each.errors("ml")[0] for each in draw(scenario, range(MOST_TRIALS), "bpsk", 0)]
    mu = scenario.mu[0, 0] + np.concatenate(errors).ravel()
    return np.asarray(np.degrees(np.arcsin(mu / np.pi)))


@cache
def least_deviation(snr: int) -> float:
    """The root of the CRB, in degrees."""
    slope = math.pi * math.cos(math.radians(TRUE_DEGREES))
    return math.degrees(float(crb(_in_noise(snr).design.scenario()).rmse) / slope)


def _estimates_and_their_bound(_: Editor, snr: float, trials: float = MOST_TRIALS) -> Picture:
    found, deviation = estimated_directions(int(snr))[: int(trials)], least_deviation(int(snr))
    edges = TRUE_DEGREES + BIN_DEGREES * (np.arange(-16, 18) - 0.5)
    counts = np.histogram(found, edges)[0]
    corners = [edges[:-1], edges[:-1] + 1j * counts, edges[1:] + 1j * counts, edges[1:]]

    def bell(offsets: Array, width: Array | float) -> Array:
        peak = len(found) * BIN_DEGREES / (width * math.sqrt(2 * math.pi))
        heights = peak * np.exp(-((offsets / width) ** 2) / 2)
        return np.asarray(TRUE_DEGREES + offsets + 1j * heights)

    curve, levels = bell(ESTIMATE.grid(161) - TRUE_DEGREES, deviation), HISTOGRAM_SNR.grid(10)
    widths = np.array([least_deviation(int(level)) for level in levels])
    rmse = math.sqrt(np.mean((found - TRUE_DEGREES) ** 2))
    return Picture(
        series=(
            *drawing.area("member_0", np.column_stack(corners).ravel(), "Estimates"),
            Series("Bell curve of the CRB", "crb", curve.real, curve.imag),
            Series("True direction", "floor", np.full(2, TRUE_DEGREES), np.array([0, 274])),
        ),
        title=f"{len(found):,} estimate{'s' * (len(found) > 1)} of one direction",
        hint=f"Their RMSE is {rmse:.2f}°, and the CRB is {deviation:.2f}°.",
        x=ESTIMATE,
        handle=Handle(levels, bell(widths, widths)),
    )


HISTOGRAM = Lesson(
    name="histogram",
    title="Noise, and the best that can be done",
    story="Noise shakes every phasor, so each measurement gives a slightly different direction. "
    "Here M = 8 sensors take N = 10 snapshots of a source at 20°, and maximum likelihood estimates "
    "its direction. That is one trial. The bars count the estimates of many trials, and their "
    "typical error is the RMSE.\n"
    "No unbiased method has a smaller RMSE, in the long run, than the Cramér-Rao bound (CRB). The "
    "bell curve has exactly that width. It takes no simulation: it follows from the array and the "
    "noise alone. Drag the blue ring to change the SNR.",
    formula=r"\text{RMSE}_\mu^2 \ge \frac{6}{N \cdot \text{SNR} \cdot M\, (M^2 - 1)}",
    spoken="For one source, the squared RMSE of μ is at least 6, divided by the number of "
    "snapshots N, by the SNR as a ratio of powers, and by nearly the cube of the number of "
    "sensors M. The plot converts this error in μ to degrees of θ.",
    question=Question(
        "From {snr=3} to {snr=9}, the noise power falls to a quarter. What happens to the width "
        "of the pile?",
        ("It stays", "It halves", "It falls to a quarter"),
        1,
        "The squared error follows the noise power, so the error itself halves: compare {snr=3} "
        "with {snr=9}. The pile stays close to the bell curve, so no other unbiased method could "
        "do much better. The bound is about the long run: the RMSE of just a few trials can "
        "fall below it by luck.",
    ),
    slider=HISTOGRAM_SNR,
    opening=3,
    second=Slider(
        p.Parameter("trials", "", "Trials", "", 1, MOST_TRIALS, 1, integer=True),
        MOST_TRIALS,
        "Watch them pile up",
    ),
    state=_in_noise,
    picture=_estimates_and_their_bound,
    shows="count",
    y_range=(-1, 275),
)


def _received_symbols(state: Explorer, phase: float, count: int = 120) -> Picture:
    rng, scenario = np.random.default_rng(1), Case.of(state.pair).scenario()
    real = shaped(rng.normal(size=(2, count)), scenario.covariance, "pam")
    noise, circular = (
        rng.normal(size=(*shape, count, 2)) @ [1, 1j] / np.sqrt(2) for shape in ((2,), ())
    )
    first, second = (
        np.exp(1j * scenario.phases)[:, None] * real + noise * np.sqrt(scenario.noise_power) / 2
    )
    clouds = [
        ("A circular signal", "faint", circular),
        ("Signal 1", "signal_1", first),
        ("Signal 2, turned by Δφ", "signal_2", second),
    ]
    ends, phases = np.array([-1.85, 1.85]), p.PHASE.grid(361)
    turned = ends * np.exp(1j * phase)
    lines = drawing.strokes("signal_1", ends), drawing.strokes("signal_2", turned)
    return Picture(
        series=(*(Series(name, role, z.real, z.imag, "speck") for name, role, z in clouds), *lines),
        title="Received symbols in the complex plane",
        hint="Drag the ring to turn signal 2.",
        x=p.Parameter("real", "", "Real part", "", -2, 2),
        handle=Handle(phases, ends[1] * np.exp(1j * phases)),
    )


SIGNALS = Lesson(
    name="signals",
    title="What is a non-circular signal?",
    story="A source sends symbols, so its phasor changes from one snapshot to the next. Each dot "
    "here is the tip of one such phasor. The dots of a circular signal spread evenly in all "
    "directions.\n"
    "Some signals send only real numbers: BPSK sends ±1, and 4-PAM, shown here, sends four "
    "levels. They arrive turned by a fixed phase φ, so their dots keep to one line. Such a "
    "signal is called strictly non-circular, and signals 1 and 2 are of this kind. The NC CRB is "
    "the bound for a method that uses these lines, and it can be far smaller than the CRB.",
    formula=r"s(t) = e^{j\varphi}\, s_0(t), \quad s_0(t) \in \mathbb{R}",
    spoken="The received symbol s is a real number s₀, turned by the fixed phase φ.",
    question=Question(
        "At {phase=0}, signals 1 and 2 share one line. Where else do they?",
        ("At ±π/2 rad", "At ±π rad", "Nowhere else"),
        1,
        "Half a turn, {phase=pi}, lays a line onto itself. The two lines differ most after a "
        "quarter turn, at {phase=pi/2}. The next lesson shows why that matters.",
    ),
    slider=scenes.PHASE,
    opening=math.pi / 3,
    state=pair("phase", "phase"),
    picture=_received_symbols,
    shows="plane",
    y_range=(-2, 2),
)

LESSONS = (WAVE, HISTOGRAM, SIGNALS)
