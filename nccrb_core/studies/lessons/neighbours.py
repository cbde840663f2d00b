"""Lessons on why non-circularity helps: what a source loses to its neighbour."""

import math

import numpy as np

from ...bounds.general import affordable_bound
from ...bounds.kinds import Kind
from ...costs import Budget
from ...model.scenario import Scenario
from ...state import parameters as p
from ...state.editor import Editor
from ...state.explorer import Explorer
from ..results.curves import Series
from ..results.lessons import Handle, Lesson, Picture, Question, Slider
from ..two_sources import Case
from . import drawing, scenes
from .scenes import narrowed

HALF_TURN = narrowed(scenes.PHASE, 0, math.pi)
BAR_LENGTH = 3.0


def powers_left(scenario: Scenario) -> tuple[float, float]:
    """The share of one source's power that the other cannot mimic: if complex, and if real."""
    first, second = scenario.steering_matrix().T
    overlap = np.vdot(first, second) / np.vdot(first, first)
    return float(1 - abs(overlap) ** 2), float(1 - overlap.real**2)


def _bar(role: str, top: float, share: float, text: str) -> tuple[Series, ...]:
    corners = np.array([0, 1, 1, 0, 0]), 1j * (top - 0.13 * np.array([0, 0, 1, 1, 0]))
    whole, part = (BAR_LENGTH * (own * corners[0] - 0.5) + corners[1] for own in (1, share))
    percent = f"{100 * share:.{1 if share < 0.1 else 0}f} %"
    label = drawing.labels((1j * (top + 0.12), f"{text}: {percent} of the power is left"))
    return drawing.strokes("frame", whole), *drawing.area(role, part), label


def _what_is_left(state: Explorer, phase: float, _: float = 0) -> Picture:
    second, phases = complex(np.exp(1j * phase)), HALF_TURN.grid(181)
    # Each signal's tip, and the nearest point of the other's line.
    tips, feet = np.array([1, second]), second.real * np.array([second, 1])
    complex_left, real_left = powers_left(Case.of(state.pair).scenario())
    series = (
        drawing.strokes("frame", [-1.4, 1.4], [-1.05 * second, 1.2 * second]),
        drawing.strokes("signal_1", drawing.arrow(0, 1, 0.09)),
        drawing.strokes("signal_2", drawing.arrow(0, second, 0.09)),
        drawing.strokes("left_of_1", [tips[0], feet[0]]),
        drawing.strokes("left_of_2", [tips[1], feet[1]]),
        drawing.labels((1.3 - 0.13j, "Signal 1"), (1.2 * second + 0.14j, "Signal 2")),
        *_bar("member_1", -1.45, complex_left, "Any signals"),
        *_bar("member_0", -1.95, real_left, "Signals on lines"),
    )
    return Picture(
        series=series,
        title="What is left of two close sources",
        hint="The thick lines are what is left of each signal: its distance from the other’s line.",
        x=p.Parameter("projection_x", "", "", "", -1.7, 1.7),
        handle=Handle(phases, np.exp(1j * phases)),
    )


def _close_pair(phase: float, separation: float = 0.1) -> Explorer:
    return scenes.pair("phase", "separation", correlation=0, separation=separation)(phase)


PROJECTION = Lesson(
    name="projection",
    title="Why the lines help",
    story="To locate one source, a method must first set aside everything that its neighbour "
    "could have caused: the neighbour is projected out. Two close sources look almost the same "
    "to the array. So if the neighbour may send any complex number, it could have caused almost "
    "everything, and little is left.\n"
    "A non-circular neighbour can only cause what lies along its own line. The part at right "
    "angles to that line is left, however close the two sources are. The arrows are the two "
    "signals in the complex plane. The two gauges under them also count the little that the "
    "sources’ separation Δμ adds. In the formula, α says how alike their directions look to "
    "the array.",
    formula=r"1 - \alpha^2 \quad \longrightarrow \quad 1 - \alpha^2 \cos^2 \Delta\varphi",
    spoken="The share of the power that is left, for any signals and for signals on lines. α is "
    "1 for two sources in the same direction, and falls to 0 as they move a beamwidth apart.",
    question=Question(
        "Drag signal 2 by its tip. At which angle between the lines is nothing lost at all?",
        ("At 0 rad", "At π/2 rad", "At no angle"),
        1,
        "At {phase=pi/2} the lines are perpendicular, so all of each signal is left, even at "
        "{separation=0.01}. At {phase=0} the lines are no help. At {separation=0.8} they are not "
        "needed, because the array tells the sources apart by their directions.",
    ),
    slider=HALF_TURN,
    opening=math.pi / 3,
    second=Slider(narrowed(scenes.SEPARATION, 0.01, 0.8), 0.1),
    state=_close_pair,
    picture=_what_is_left,
    shows="drawing",
    y_range=(-2.2, 1.5),
)

# By whether source 1 and its neighbour are circular. Two curves coincide, so one has markers.
KINDS = {
    (False, False): ("Both non-circular", "nc_crb", ""),
    (True, False): ("Only the neighbour non-circular", "gain", ""),
    (True, True): ("Both circular", "crb", ""),
    (False, True): ("Only source 1 non-circular", "signal_1", "speck"),
}


def _beside_a_neighbour(phase: float) -> Editor:
    flags = {"circular": [False, True], "interferers": [False, True]}
    state = scenes.on_a_line(8, [-0.05, 0.05], [0, math.degrees(phase)], snr=20, **flags)
    return state.changed(axis="separation")


def _for_each_kind(state: Editor, _: float) -> Picture:
    axis = narrowed(p.SEPARATION, 0.003, 1)
    x = scenes.zoomed_grid(state, axis, 31)
    moved = state.design.scenario().replace(mu=x[:, None, None] * [[-0.5], [0.5]])
    series = []
    for kinds, (name, role, marker) in KINDS.items():
        rmse = affordable_bound(moved.replace(circular=kinds), Kind.NC_CRB, Budget(1)).rmse
        series.append(Series(name, role, x, rmse, marker))
    return Picture(series=tuple(series), title="Least RMSE of source 1, beside a neighbour", x=axis)


NEIGHBOUR = Lesson(
    name="neighbour",
    title="A circular neighbour",
    story="Real scenes mix both kinds of signal: a BPSK satellite, say, beside a jammer that "
    "sends noise. The plot shows the least error of source 1 for all four combinations. In each, "
    "the method knows which of the two signals keep to a line.\n"
    "The NC gain is the factor by which that knowledge lowers the squared error, compared with "
    "the CRB. Here the CRB is the curve for two circular signals.",
    formula=r"\text{NC gain} = \frac{\text{RMSE}^2 \text{ of the CRB}}"
    r"{\text{RMSE}^2 \text{ of the NC CRB}}",
    spoken="The NC gain is the squared RMSE that the CRB allows, divided by the squared RMSE that "
    "the NC CRB allows.",
    question=Question(
        "Source 1 is non-circular, and its neighbour is circular. Can some phase Δφ give source 1 "
        "a gain?",
        ("Yes, π/2 rad can", "Any phase but 0 can", "No phase can"),
        2,
        "A circular neighbour can cause anything in the complex plane, so the line of source 1 is "
        "no help: its curve stays on the CRB at {phase=pi/2} too. A source gains from its "
        "neighbours being non-circular, and not from being so itself. Even a circular source "
        "gains beside a non-circular neighbour, at any phase.",
    ),
    slider=HALF_TURN,
    opening=math.pi / 3,
    state=_beside_a_neighbour,
    picture=_for_each_kind,
    y_range=(0.0018, 1.2),
)

LESSONS = (PROJECTION, NEIGHBOUR)
