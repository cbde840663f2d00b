"""Lessons on what non-circularity gives, and when."""

import math

import numpy as np

from ... import closed_forms
from ...bounds.general import affordable_bound
from ...bounds.kinds import DETERMINISTIC, Kind
from ...bounds.public import nc_crb, nc_gain
from ...costs import Budget
from ...state import parameters as p
from ...state.editor import Editor
from ...state.explorer import Explorer
from ..results.curves import NAMES, Series
from ..results.lessons import Lesson, Picture, Question
from ..two_sources import Case
from . import scenes
from .scenes import QUADRATURE, narrowed, page_curves, pair, with_level


def _beside_one_source(state: Explorer, _: float) -> Picture:
    both = Case.of(state.pair).scenario()
    alone = both.replace(mu=both.mu[:1], phases=[0], covariance=[[1]])
    return with_level(state, "A single source", nc_gain(alone))


NO_GAIN = Lesson(
    name="no_gain",
    title="Three cases with no gain",
    story="The NC gain comes from telling signals apart by their lines. It is exactly 1, which "
    "means no gain, when there is nothing to tell apart. That is so for a single source. "
    "It is also so for two coherent sources, which send one and the same signal: the "
    "curve falls to 1 at both ends, where the correlation ρ is ±1.\n"
    "The third case depends on the phase separation Δφ.",
    formula=r"\text{NC gain} \ge 1",
    spoken="The NC gain is never below 1, because knowing the lines can do no harm.",
    question=Question(
        "At which phase separation does the whole curve fall to 1?",
        ("At 0 rad", "At π/2 rad", "At none"),
        0,
        "At {phase=0} both signals lie on one line, so knowing the line cannot tell them "
        "apart. The gain is largest at {phase=pi/2}, where the lines are perpendicular.",
    ),
    slider=scenes.PHASE,
    opening=math.pi / 4,
    state=pair("phase", "correlation"),
    picture=_beside_one_source,
    shows="gain",
    y_range=(0.8, 130),
)

DECOUPLING = Lesson(
    name="decoupling",
    title="A quarter turn decouples two sources",
    story="Two uncorrelated signals on perpendicular lines do not disturb each other: one is "
    "the real part, and the other is the imaginary part. That is the case here, at "
    "{phase=pi/2}. Each source is located as well as if it were alone, however close the "
    "two come.\n"
    "The CRB does not use the lines, so it keeps growing as the separation Δμ shrinks.",
    formula=r"\text{tr}\,\mathbf{C}_\text{nc} = \sum_i \frac{6\,\sigma^2}{N\, P_i\; M (M^2 - 1)}",
    spoken="The squared NC CRB is the sum of the bounds that each source would have alone. σ² is "
    "the noise power, P a source’s power, N the number of snapshots and M that of the "
    "sensors.",
    question=Question(
        "The lines turn to {phase=pi/4}. What does the NC CRB of very close sources do?",
        ("It stays where it is", "It rises a little", "It joins the CRB"),
        1,
        "At {phase=pi/4}, half of each signal’s power is still left, so the RMSE rises only "
        "by a factor of √2. Even at {phase=pi/12} it is far below the CRB. The two bounds "
        "join only at {phase=0}.",
    ),
    slider=scenes.PHASE,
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
    title="A quarter turn decouples two groups",
    story="Here are two groups of two sources each. Within a group the phases are equal, and "
    "the correlation is 0.5. The groups are not correlated with each other.\n"
    "When the groups’ phases are 90° apart, the NC CRB is the same as if each group were "
    "alone. This needs an array that is symmetric about its centroid, and the phases must "
    "be measured there.",
    formula=r"\mathbf{C}_\text{nc} = \begin{bmatrix} \mathbf{C}_1 & 0 \\ 0 & \mathbf{C}_2 "
    r"\end{bmatrix}",
    spoken="The matrix of the NC CRB has one block for each group, and zeros between the groups.",
    question=Question(
        "The second group slides almost onto the first. What does the NC CRB at 90° do?",
        ("It stays the same", "It doubles", "It grows without limit"),
        0,
        "With its directions shifted by only {offset=0.01}, the second group nearly coincides "
        "with the first, and the CRB is far higher than at {offset=0.5}. At 90° the NC CRB does "
        "not move, because one group is the real part and the other is the imaginary part.",
    ),
    slider=p.Parameter("offset", "", "Shift in μ of the second group", "rad", 0.01, 0.5, log=True),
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
    story="As two sources approach each other, the CRB grows without end: half the separation "
    "Δμ gives twice the RMSE. The NC CRB levels off instead, as long as the signals "
    "differ and lie on different lines.\n"
    "This is a limit for very close sources. Two sources in exactly the same direction "
    "have no finite bound.",
    formula=r"\lim_{\Delta\mu \to 0} \; \text{tr}\,\mathbf{C}_\text{nc} = "
    r"\frac{\text{tr}\,\mathbf{C}_\text{alone}}{(1 - \rho^2) \sin^2 \gamma}",
    spoken="For very close sources, the squared NC CRB is that of each source alone, divided by "
    "1 − ρ² and by the squared sine of the effective phase γ.",
    question=Question(
        "The correlation falls to {correlation=-0.8}. What happens to the level?",
        ("It falls", "It stays the same", "It rises"),
        1,
        "Only the size of the correlation counts, so {correlation=-0.8} and {correlation=0.8} "
        "have the same limit. The level is lowest at {correlation=0}. At {correlation=1} the "
        "sources are coherent, and there is no limit any more.",
    ),
    slider=scenes.CORRELATION,
    opening=0.8,
    state=pair("correlation", "separation"),
    picture=_beside_the_limit,
    y_range=(0.002, 70),
)

REFERENCE = Lesson(
    name="reference",
    title="Gain from the phase reference alone",
    story="These two sources have equal phases at the phase reference, which lies δ half "
    "wavelengths from the array’s centroid. But they come from different directions, so "
    "on the way to the centroid their phases move apart.\n"
    "What counts for the gain is the difference at the centroid: the effective phase γ. "
    "The upright line marks a phase reference on the first sensor.",
    formula=r"\gamma = \Delta\varphi + \delta\, \Delta\mu",
    spoken="The effective phase γ is the phase separation Δφ, plus the distance δ of the phase "
    "reference from the centroid times the source separation Δμ.",
    question=Question(
        "The sources move twice as far apart. What happens to the distance between the dips "
        "of the curve?",
        ("It halves", "It stays the same", "It doubles"),
        0,
        "The gain dips to 1 wherever γ is a multiple of π. The phases move apart twice as "
        "fast at {separation=0.2} as at {separation=0.1}, so the dips come twice as often.",
    ),
    slider=narrowed(scenes.SEPARATION, 0.01, 1),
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
    story="An echo is coherent with its source: both carry the same signal. Such a pair has no "
    "NC gain, so both bounds are one curve here. When the two arrive in phase, they are "
    "also harder to locate than uncorrelated sources.\n"
    "But the correlation ρ enters the CRB only as ρ cos γ, where γ is the effective "
    "phase. A quarter turn apart, the pair has the same CRB as uncorrelated sources.",
    formula=r"\mathbf{C}(\rho, \gamma) = \mathbf{C}(\rho \cos \gamma, 0)",
    spoken="The CRB for a correlation ρ and an effective phase γ equals the CRB for equal phases "
    "and a correlation of ρ cos γ.",
    question=Question(
        "The sources move closer together. Where does their curve now touch that of "
        "uncorrelated sources?",
        ("Nearer to 0 rad", "Still at ±π/2 rad", "Nowhere"),
        1,
        "The curves touch at ±π/2 rad for every separation, from {separation=1} down to "
        "{separation=0.01}. What grows is the peak at 0 rad: the closer the sources are, the "
        "more it costs that they arrive in phase.",
    ),
    slider=narrowed(scenes.SEPARATION, 0.01, 1),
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
    story="In each snapshot, M sensors give M complex numbers, which are 2M real ones. An "
    "unknown complex symbol uses up two of these, and a real symbol only one. Some must "
    "be left over to find the directions.\n"
    "So the same array can locate twice as many non-circular sources. From three sensors "
    "on, that is more sources than it has sensors.",
    formula=r"d \le M - 1 \quad \longrightarrow \quad d \le 2\,(M - 1)",
    spoken="With M sensors, the number of sources d can be at most M − 1. For non-circular "
    "sources it can be twice that.",
    question=Question(
        "Four sensors can locate six non-circular sources. How many can five sensors locate?",
        ("Seven", "Eight", "Ten"),
        1,
        "Each further sensor allows one more source of any kind, or two more non-circular "
        "ones. At {sensors=5} the CRB is finite for four sources, and the NC CRB for eight.",
    ),
    slider=narrowed(scenes.SENSORS, 2, 8),
    opening=4,
    state=lambda sensors: _crowded_line(sensors, 2 * int(sensors) - 2),
    picture=_against_source_count,
    y_range=(0.005, 10),
)

LESSONS = (NO_GAIN, DECOUPLING, GROUPS, LIMIT, REFERENCE, COHERENT, CAPACITY)
