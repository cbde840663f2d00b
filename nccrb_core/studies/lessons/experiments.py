"""The paper's experiments as lessons."""

import math
from dataclasses import replace

import numpy as np

from ... import closed_forms
from ...bounds.general import affordable_bound
from ...bounds.kinds import DETERMINISTIC, Kind
from ...bounds.pair import Pair
from ...checks import Array
from ...correlation import correlation_of
from ...costs import Budget
from ...estimation.first_order import esprit_gain
from ...geometry.generators import line
from ...model.scenario import Scenario
from ...model.symbols import shaped
from ...state import parameters as p
from ...state.editor import OPENING_DESIGN, Editor
from ...state.explorer import Explorer
from ...state.plots import SimulationSettings
from ..results.curves import NAMES, Series
from ..results.lessons import Lesson, Picture, Question, Table
from ..two_sources import SERIES_REACH, Case
from . import scenes
from .scenes import QUADRATURE, narrowed, page_curves, pair

DRAWS, TABLE_DRAWS = 1000, 200
TABLE_SOURCES, TABLE_COUNTS = np.linspace(-2, 2, 8), np.arange(1, 8)
PRINTED_TABLE = {
    Kind.CRB: np.array([0.02, 0.13, 0.80, np.inf, np.inf, np.inf, np.inf]),
    Kind.NC_CRB: np.array([0.02, 0.11, 0.12, 0.14, 0.35, 2.93, np.inf]),
}


def _drawn_covariance(rng: np.random.Generator, scenario: Scenario, draws: int) -> Array:
    snapshots = int(scenario.snapshots)
    sent = shaped(
        rng.normal(size=(draws, scenario.sources, snapshots)), scenario.covariance, "gaussian"
    )
    return np.asarray(sent @ sent.mT / snapshots)


def _on_the_grid(correlation: float) -> Editor:
    design = OPENING_DESIGN.changed(
        mu=[[0.25, 0.25], [0.5, 0.5], [0.75, 0.75]],
        phases=[0, 45, 90],
        correlation=correlation,
        snapshots=20,
        snr=30,
    )
    names = ("esprit", "unitary_esprit", "nc_esprit", "nc_unitary_esprit")
    settings = SimulationSettings(estimators=names, trials=1000)
    return Editor(design=design, unit="rad", stochastic=True, view="simulate", simulation=settings)


def _the_papers_three_bounds(state: Editor, _: float) -> Picture:
    found = scenes.curves_of(state)
    (own,) = found.members
    rmse = dict(own.rmse)
    del rmse[Kind.STOCHASTIC_CRB]
    return Picture(replace(found, members=(replace(own, rmse=rmse),)))


SNR_EXPERIMENT = Lesson(
    name="snr_experiment",
    title="Estimators against SNR",
    story="Three correlated sources, with phases of 0°, 45° and 90°, reach a 4×3 grid of "
    "sensors for 20 snapshots. Each point is the RMSE of 1,000 trials of ESPRIT, a fast "
    "method of finding directions. From 30 dB up, its NC versions beat the CRB, and stay "
    "within twice the NC CRB.\n"
    "The stochastic NC CRB does not assume that the signals keep to a line, so here it is "
    "no better than the CRB. The paper gives no coordinates for its array, so this is a "
    "uniform grid.",
    formula=r"\text{RMSE}^2 = \mathbb{E}\, \sum_{i, r} \left(\widehat{\mu}_i^{(r)} - "
    r"\mu_i^{(r)}\right)^2",
    spoken="The squared RMSE is the mean, over many trials, of the squared errors in μ. They are "
    "added up over the sources i and over the array’s two axes r.",
    question=Question(
        "At high SNR, Standard ESPRIT is worse than Unitary ESPRIT here. What does that gap "
        "do when the correlation falls?",
        ("It closes", "It stays", "It widens"),
        0,
        "Unitary ESPRIT also averages the data with their mirror image, which weakens the "
        "correlation. At {correlation=0} there is none to weaken, and the two methods agree. "
        "The gap is widest at {correlation=0.99}.",
    ),
    slider=narrowed(scenes.CORRELATION, 0, 0.99),
    opening=0.9,
    state=_on_the_grid,
    picture=_the_papers_three_bounds,
    y_range=(1.5e-4, 800),
)


def _averaged_over_symbols(state: Explorer, _: float) -> Picture:
    """Each bound, exact and by its closed form, over the same draws of Gaussian symbols."""
    axis = narrowed(p.SENSORS, 3, 30)
    x = scenes.zoomed_grid(state, axis, 28)
    case = Case.of(state.pair, sensors=x[:, None])
    covariance = _drawn_covariance(np.random.default_rng(0), Case.of(state.pair).scenario(), DRAWS)
    snr = np.einsum("nii->ni", covariance) / case.noise_power
    rho = correlation_of(covariance)[:, 0, 1]
    arguments = (case.sensors, case.separation, case.effective_phase, rho)
    exact, series = Pair(*arguments, (snr[:, 0], snr[:, 1]), case.snapshots), []
    forms = (closed_forms.close_pair_crb, closed_forms.close_pair_nc_crb)
    for kind, form in zip(DETERMINISTIC, forms, strict=True):
        closed = np.sqrt(form(*arguments, case.snapshots * snr).mean(axis=1))
        closed = np.where(x * state.pair.separation <= SERIES_REACH, closed, np.nan)
        series.append(Series(NAMES[kind], kind, x, np.sqrt(exact.trace(kind).mean(axis=1))))
        series.append(Series("Closed form", "closed", x, closed, "speck"))
    title = "RMSE against M, averaged over 1,000 draws of symbols"
    return Picture(series=tuple(series), title=title, x=axis)


SENSORS_EXPERIMENT = Lesson(
    name="sensors_experiment",
    title="Closed forms against M",
    story="The paper’s Theorems 3 and 4 give closed forms for the bounds of two close sources. "
    "They are drawn as dots beside the exact bounds, up to M·Δμ = 3. Beyond that they no "
    "longer hold.\n"
    "All are averaged over 1,000 draws of 10 symbols. The correlation is 0.8, the powers "
    "are 1.5 and 0.5, the noise power is 0.032, and the phases are π/3 rad apart at the "
    "first sensor.",
    formula=r"\text{tr}\,\mathbf{C} \,\sim\, \frac{1}{M^5 \Delta\mu^2}, \quad "
    r"\text{tr}\,\mathbf{C}_\text{nc} \,\sim\, \frac{1}{M^3}",
    spoken="For close sources, the squared CRB falls with the fifth power of the number of "
    "sensors M, and with the square of the separation Δμ. The squared NC CRB falls with "
    "the cube of M.",
    question=Question(
        "The sources move further apart. What happens to the gap between the two bounds?",
        ("It narrows", "It stays", "It widens"),
        0,
        "The further apart the sources are, the less the array needs their lines. From "
        "{separation=0.15} on, the bounds meet within the plot. At {separation=0.01} they "
        "stay far apart.",
    ),
    slider=narrowed(scenes.SEPARATION, 0.01, 0.3),
    opening=0.1,
    state=pair(
        "separation",
        "sensors",
        {"closed_forms": True},
        correlation=0.8,
        reference="first",
        snapshots=10,
        power_ratio=10 * math.log10(3),
        snr=-10 * math.log10(0.032),
    ),
    picture=_averaged_over_symbols,
    y_range=(1e-3, 30),
)


def _beside_esprit(state: Explorer, _: float) -> Picture:
    x = scenes.zoomed_grid(state, p.SEPARATION, 150)
    gains = esprit_gain(
        Case.of(state.pair).scenario().replace(mu=x[:, None, None] * [[-0.5], [0.5]])
    )
    series = Series("Gain of NC Standard ESPRIT", "estimator_gain", x, gains)
    return replace(page_curves(state), series=(series,))


GAIN_EXPERIMENT = Lesson(
    name="gain_experiment",
    title="Gain against separation",
    story="Two uncorrelated sources with perpendicular lines are the best case. While M·Δμ is "
    "below 1, halving their separation makes the NC gain four times as large. The paper "
    "shows this for {sensors=15}.\n"
    "The second curve is the gain of a real method: the squared error of Standard ESPRIT "
    "at high SNR, divided by that of NC Standard ESPRIT. It is always at least 60 % of "
    "the gain that the bounds promise.",
    formula=r"\eta \approx \frac{60}{\Delta\mu^2\, (M^2 - 4)}",
    spoken="The NC gain η is about 60, divided by the squared separation Δμ and by M² − 4, where "
    "M is the number of sensors.",
    question=Question(
        "The array loses most of its sensors. What happens to the gain for close sources?",
        ("It falls", "It stays", "It rises"),
        2,
        "A small array has a wide beam, so it can hardly tell close sources apart by "
        "direction, and the lines matter more. The gain is higher at {sensors=4} than at "
        "{sensors=64}, although both errors are larger.",
    ),
    slider=narrowed(scenes.SENSORS, 3, 64),
    opening=15,
    state=pair(
        "sensors",
        "separation",
        {"closed_forms": True},
        correlation=0,
        phase=QUADRATURE,
        separation=0.01,
    ),
    picture=_beside_esprit,
    shows="gain",
    y_range=(0.4, 3e9),
)


def _six_sources(draw: float) -> Editor:
    phases = np.random.default_rng(int(draw)).integers(0, 180, 6).tolist()
    return scenes.on_a_line(4, TABLE_SOURCES[:6].tolist(), phases)


def table_quantiles(seed: int, draws: int = TABLE_DRAWS) -> dict[Kind, Array]:
    """(7, 3): the 5, 50 and 95 % points of the RMSE over random symbols and phases."""
    rng = np.random.default_rng(seed)
    rows: dict[Kind, list[Array]] = {kind: [] for kind in DETERMINISTIC}
    for d in TABLE_COUNTS.tolist():
        phases = rng.uniform(0, 2 * np.pi, (draws, d))
        scenario = Scenario(line(4, 1), TABLE_SOURCES[:d, None], phases, np.eye(d), 20, 0.1)
        scenario = scenario.replace(covariance=_drawn_covariance(rng, scenario, draws))
        for kind in DETERMINISTIC:
            # A bound that is infinite because the sensors are too few is so for every draw.
            first = affordable_bound(scenario.at(0), kind, Budget(1)).rmse
            rmse = first if np.isinf(first) else affordable_bound(scenario, kind, Budget(3)).rmse
            rows[kind].append(np.quantile(rmse, [0.05, 0.5, 0.95], method="nearest"))
    return {kind: np.array(values) for kind, values in rows.items()}


def _beside_the_printed_table(_: Editor, draw: float) -> Picture:
    quantiles, series, rows = table_quantiles(int(draw)), [], []
    for kind, nudge, marker in zip(DETERMINISTIC, (-0.07, 0.07), ("square", "circle"), strict=True):
        ours, printed, x = quantiles[kind], PRINTED_TABLE[kind], TABLE_COUNTS + nudge
        series.append(Series(NAMES[kind], kind, x, ours[:, 1], marker, ours[:, ::2]))
        series.append(Series("Printed in the paper", "drawn", x, printed, "dash"))
        rows += [(f"{NAMES[kind]}, printed", printed), (f"{NAMES[kind]}, ours", ours[:, 1])]
    return Picture(
        series=tuple(series),
        title="RMSE against the number of sources",
        x=scenes.source_axis(7),
        infinite=scenes.too_many(quantiles[Kind.NC_CRB][:, 1], 7),
        table=Table("RMSE in rad", ("Sources d", *map(str, TABLE_COUNTS)), tuple(rows)),
    )


TABLE = Lesson(
    name="table",
    title="Table I: sources on four sensors",
    story="Uncorrelated sources reach four sensors, at an SNR of 10 dB and for 20 snapshots. "
    "The paper’s values come from random symbols and phases. Ours are therefore medians "
    "of 200 draws, and the bars run from 5 to 95 % of them.\n"
    "The d sources are the first d of eight equally spaced values of μ from −2 to 2 rad. "
    "We inferred that spacing, which the paper does not give. With it, every printed NC value "
    "lies within our bar, as one random draw would.",
    formula=r"\text{RMSE} = \sqrt{\text{tr}\,\mathbf{C}}",
    spoken="The RMSE is the square root of the trace of the bound’s matrix C, which is the sum "
    "of the sources’ squared errors.",
    question=Question(
        "With other random symbols and phases, can the CRB of four sources become finite?",
        ("Yes, with luck", "No, never"),
        1,
        "Four sensors cannot locate four sources of arbitrary kind, whatever those send. Try "
        "draw {draw=2} or {draw=3}: the medians wander a little, but the same entries are "
        "infinite.",
    ),
    slider=p.Parameter("draw", "", "Random draw", "", 1, 50, 1, integer=True),
    opening=1,
    state=_six_sources,
    picture=_beside_the_printed_table,
    y_range=(0.012, 20),
    has_table=True,
)

LESSONS = (SNR_EXPERIMENT, SENSORS_EXPERIMENT, GAIN_EXPERIMENT, TABLE)
