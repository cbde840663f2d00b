"""Lessons on what non-circularity gives, and when."""

import math

import numpy as np

from ... import closed_forms
from ...bounds.general import affordable_bound
from ...bounds.kinds import DETERMINISTIC, Kind
from ...bounds.public import nc_crb, nc_gain
from ...costs import Budget
from ...model.symbols import shaped
from ...state import parameters as p
from ...state.editor import Editor
from ...state.explorer import Explorer
from ..results.curves import NAMES, Series
from ..results.lessons import Lesson, Picture
from ..two_sources import Case
from . import scenes
from .scenes import QUADRATURE, narrowed, page_curves, pair, with_level


def _received_symbols(state: Explorer, _: float, count: int = 120) -> Picture:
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
        ("4-PAM signal 1", "signal_1", first),
        ("4-PAM signal 2, turned by Δφ", "signal_2", second),
    ]
    return Picture(
        series=tuple(Series(name, role, z.real, z.imag, "speck") for name, role, z in clouds),
        title="Received symbols in the complex plane",
        x=p.Parameter("real", "", "Real part", "", -2, 2),
    )


SIGNALS = Lesson(
    name="signals",
    title="What is a non-circular signal?",
    story="A receiver records complex numbers. Most signals fill the complex plane, but some "
    "send real symbols: BPSK sends ±1, and 4-PAM four levels. They arrive turned by a fixed "
    "phase φ, and keep to one line. "
    "Such a signal is strictly non-circular. The Cramér-Rao bound (CRB) is the least error "
    "with which an unbiased method can find a source’s direction. The NC CRB is that error "
    "for a method that knows about the lines, and it can be far smaller.",
    formula=r"s(t) = e^{j\varphi}\, s_0(t), \quad s_0(t) \in \mathbb{R}",
    spoken="s equals e to the j phi times a real s zero",
    task="Turn the second signal until both share a line. Nothing in this picture then tells "
    "them apart.",
    slider=p.PHASE,
    opening=math.pi / 3,
    state=pair("phase", "phase"),
    picture=_received_symbols,
    shows="plane",
    y_range=(-2, 2),
)


def _beside_one_source(state: Explorer, _: float) -> Picture:
    both = Case.of(state.pair).scenario()
    alone = both.replace(mu=both.mu[:1], phases=[0], covariance=[[1]])
    return with_level(state, "A single source", nc_gain(alone))


NO_GAIN = Lesson(
    name="no_gain",
    title="Three cases with no gain",
    story="The NC gain is the CRB divided by the NC CRB. It comes from telling signals apart by "
    "their lines, so it is exactly 1 when there is nothing to tell apart: with a single "
    "source, with coherent sources (ρ = ±1, one and the same signal), or with equal phases "
    "(one line).",
    formula=r"\eta = \frac{\text{tr}\,\mathbf{C}}{\text{tr}\,\mathbf{C}_\text{nc}} \ge 1",
    spoken="The gain is the trace of C over the trace of C nc, at least 1",
    task="The curve always ends at 1. Bring Δφ to 0, and all of it falls to 1.",
    slider=p.PHASE,
    opening=math.pi / 4,
    state=pair("phase", "correlation"),
    picture=_beside_one_source,
    shows="gain",
    y_range=(0.8, 130),
)

DECOUPLING = Lesson(
    name="decoupling",
    title="A quarter turn decouples two sources",
    story="Two uncorrelated signals on perpendicular lines do not disturb each other: one is the "
    "real part, and the other the imaginary part. Each is located as if it were alone, "
    "however close they come. The CRB knows nothing of this, and grows as the separation Δμ "
    "shrinks.",
    formula=r"\text{tr}\,\mathbf{C}_\text{nc} = \sum_i \frac{6\,\sigma^2}{N\, P_i\; M (M^2 - 1)}",
    spoken="The NC bound is the sum of both single-source bounds",
    task="Move Δφ away from π/2, and see the NC CRB leave the floor.",
    slider=p.PHASE,
    opening=QUADRATURE,
    state=pair("phase", "separation", correlation=0),
    picture=page_curves,
    y_range=(0.002, 60),
)


def _two_groups(offset: float) -> Editor:
    within = np.kron(np.eye(2), [[1, 0.5], [0.5, 1]]).tolist()
    mu = [-0.6, 0.4, -0.6 + offset, 0.4 + offset]
    return scenes.on_a_line(8, mu, [0, 0, 90, 90], correlation=within)


def _against_their_phase(state: Editor, _: float) -> Picture:
    # Links store this plot's zoom under the name "turn".
    axis = p.Parameter("turn", "", "Phase between the groups", "°", 0, 180)
    x, whole = scenes.zoomed_grid(state, axis, 91), state.design.scenario()
    shifted, budget = whole.replace(phases=np.radians(x)[:, None] * [0, 0, 1, 1]), Budget(1)
    series = [
        Series(NAMES[kind], kind, x, affordable_bound(shifted, kind, budget).rmse)
        for kind in DETERMINISTIC[::-1]
    ]
    groups = [
        whole.replace(mu=whole.mu[g], phases=whole.phases[g], covariance=whole.covariance[g, g])
        for g in (slice(2), slice(2, None))
    ]
    alone = math.sqrt(sum(nc_crb(group).trace for group in groups))
    series.append(Series("Each group alone", "floor", x, np.full(len(x), alone)))
    return Picture(series=tuple(series), title="RMSE of four sources on eight sensors", x=axis)


GROUPS = Lesson(
    name="groups",
    title="…and two groups of sources",
    story="Here are two pairs of sources. Within a pair the phases are equal and ρ = 0.5; between "
    "the pairs nothing is correlated. A quarter turn between them splits the problem in "
    "two, even though the pairs interleave. This takes an array that is symmetric about its "
    "centroid, with the phases measured there.",
    formula=r"\mathbf{C}_\text{nc} = \begin{bmatrix} \mathbf{C}_1 & 0 \\ 0 & \mathbf{C}_2 "
    r"\end{bmatrix}",
    spoken="The NC bound is block diagonal, with one block for each group",
    task="Push the groups into each other. At 90° the NC CRB does not move.",
    slider=p.Parameter("offset", "", "Offset of the second group", "rad", 0.01, 0.5, log=True),
    opening=0.1,
    state=_two_groups,
    picture=_against_their_phase,
    y_range=(0.012, 8),
)


def _beside_the_limit(state: Explorer, _: float) -> Picture:
    case = Case.of(state.pair)
    trace = closed_forms.coincident_nc_crb(
        case.sensors, case.phase, case.correlation, case.effective_snr
    )
    return with_level(state, "The limit", np.sqrt(trace))


LIMIT = Lesson(
    name="limit",
    title="A finite limit for close sources",
    story="As two sources approach, the CRB grows without end: its RMSE as 1/Δμ. The NC CRB "
    "levels off, as long as the sources are neither coherent nor in phase. This is a limit "
    "only: at Δμ = 0 exactly, the two cannot be identified.",
    formula=r"\lim_{\Delta\mu \to 0} \; \text{tr}\,\mathbf{C}_\text{nc} = "
    r"\frac{\text{tr}\,\mathbf{C}_\text{alone}}{(1 - \rho^2) \sin^2 \Delta\mathit{\phi}}",
    spoken="The limit is the bound of lone sources over one minus rho squared and sine squared",
    task="Move ρ away from 0, either way. The level rises, and at ρ = ±1 it is gone.",
    slider=p.CORRELATION,
    opening=0.8,
    state=pair("correlation", "separation"),
    picture=_beside_the_limit,
    y_range=(0.002, 70),
)

REFERENCE = Lesson(
    name="reference",
    title="Gain from the phase reference alone",
    story="These sources have equal phases, Δφ = 0, at a reference point δ half wavelengths from "
    "the array’s centroid. They come from different directions, so their phases drift apart "
    "on the way to the centroid, where it counts. The line marks the first sensor.",
    formula=r"\Delta\mathit{\phi} = \Delta\varphi + \delta\, \Delta\mu",
    spoken="The effective phase is delta phi plus delta times delta mu",
    task="Widen Δμ. The phases drift faster, and the gain repeats every π/Δμ.",
    slider=narrowed(p.SEPARATION, 0.01, 1),
    opening=0.1,
    state=pair("separation", "reference", phase=0, reference="first"),
    picture=page_curves,
    shows="gain",
    y_range=(0.7, 5000),
)


def _beside_uncorrelated_sources(state: Explorer, _: float) -> Picture:
    level = Case.of(state.pair, correlation=0).rmse(Kind.CRB)
    return with_level(state, "CRB of uncorrelated sources", level)


COHERENT = Lesson(
    name="coherent",
    title="A quarter turn decorrelates coherent sources",
    story="An echo is coherent with its source. That leaves no NC gain, and in phase it costs "
    "accuracy: the more, the closer they are. But the CRB feels the correlation only through "
    "ρ cos Δϕ: a quarter turn apart, its value is that of uncorrelated sources.",
    formula=r"\mathbf{C}(\rho, \Delta\mathit{\phi}) = \mathbf{C}(\rho \cos \Delta\mathit{\phi}, 0)",
    spoken="The CRB depends on rho and the phase only through rho times its cosine",
    task="Change Δμ. The curves always meet at ±π/2.",
    slider=narrowed(p.SEPARATION, 0.01, 1),
    opening=0.1,
    state=pair("separation", "phase", correlation=1, phase=QUADRATURE),
    picture=_beside_uncorrelated_sources,
    y_range=(0.002, 90),
)


def _crowded_line(sensors: float, sources: int) -> Editor:
    """Sources all round the circle of μ, with phases from the golden ratio."""
    mu = (2 * np.pi * ((np.arange(sources) + 0.5) / sources - 0.5)).tolist()
    return scenes.on_a_line(sensors, mu, [round(68.75 * i % 180, 2) for i in range(sources)])


def _against_source_count(_: Editor, sensors: float) -> Picture:
    counts = np.arange(1, 2 * int(sensors) + 1)
    scenarios = [_crowded_line(sensors, count).design.scenario() for count in counts.tolist()]
    rmse = {
        kind: np.array([affordable_bound(each, kind, Budget(1)).rmse for each in scenarios])
        for kind in DETERMINISTIC
    }
    markers = {Kind.NC_CRB: "circle", Kind.CRB: "square"}
    return Picture(
        series=tuple(Series(NAMES[k], k, counts, rmse[k], marker) for k, marker in markers.items()),
        title=f"RMSE on {sensors:g} sensors, for as long as it is finite",
        x=scenes.source_axis(16),
        infinite=scenes.too_many(rmse[Kind.NC_CRB], 16),
    )


CAPACITY = Lesson(
    name="capacity",
    title="Twice as many sources",
    story="M sensors give M complex numbers a snapshot, or 2M real ones. A complex symbol uses "
    "up two of them and a real symbol only one, so the same array resolves twice as many "
    "non-circular sources. From three sensors on, that is more than it has sensors.",
    formula=r"d \le M - 1 \quad \longrightarrow \quad d \le 2\,(M - 1)",
    spoken="At most M minus 1 sources become twice as many",
    task="Add a sensor. The CRB lasts for one more source, and the NC CRB for two.",
    slider=narrowed(p.SENSORS, 2, 8),
    opening=4,
    state=lambda sensors: _crowded_line(sensors, 2 * int(sensors) - 2),
    picture=_against_source_count,
    y_range=(0.005, 10),
)

LESSONS = (SIGNALS, NO_GAIN, DECOUPLING, GROUPS, LIMIT, REFERENCE, COHERENT, CAPACITY)
