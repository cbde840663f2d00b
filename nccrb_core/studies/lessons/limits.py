"""Lessons on where the bounds stop holding."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from ...bounds.kinds import DETERMINISTIC, Kind
from ...costs import Budget
from ...estimation.monte_carlo import simulate
from ...state import parameters as p
from ...state.explorer import OPENING_PAIR, Explorer
from ...state.plots import SimulationSettings
from ..pages import study_of
from ..predictions import LEVELS, Predicted, predicted
from ..results.curves import PredictedCurve, Predictions, Series
from ..results.lessons import Lesson, Picture, Question
from ..two_sources import Case
from . import scenes
from .scenes import curves_of, narrowed, page_curves, pair, zoomed_grid

_LIKELIHOOD = SimulationSettings(estimators=("ml", "nc_ml"), trials=200, symbols="bpsk")
_SNAPSHOTS = np.array([5, 7, 10, 14, 20, 30, 50, 100, 200])
_DRIFTS, _DRIFT_TRIALS = np.geomspace(3, 90, 5), 100


def _between(low: float, high: float) -> dict[str, object]:
    return {"framing": {"axes": {"snr": {"low": low, "high": high}}}}


def _bounds_alone(state: Explorer) -> Picture:
    """Without the dots that mark the page's own SNR, which would look like simulated points."""
    return Picture(replace(curves_of(state, guides=False), current=None))


_at_low_snr = pair(
    "snapshots",
    "snr",
    {"view": "simulate", "simulation": _LIKELIHOOD} | _between(-16, 0),
    separation=0.7,
    correlation=0,
    snr=-7,
)


@cache
def _predicted(kind: Kind, snapshots: int) -> Predicted:
    return predicted(study_of(_at_low_snr(snapshots), Budget(0)), kind)


def _with_the_thresholds(state: Explorer, snapshots: float) -> Picture:
    """A few numbers of snapshots are predicted once, so that the curves can follow the slider.

    Between two of them, the curves are blended with their thresholds aligned.
    """
    above = int(np.searchsorted(_SNAPSHOTS, snapshots).clip(1, len(_SNAPSHOTS) - 1))
    ends, snr, curves = _SNAPSHOTS[above - 1 : above + 1], zoomed_grid(state, p.SNR, 49), []
    share = math.log(snapshots / ends[0]) / math.log(ends[1] / ends[0])
    for kind in DETERMINISTIC:
        both = [_predicted(kind, count) for count in ends.tolist()]
        own, weights = np.array([each.threshold for each in both]), np.array([1 - share, share])
        logs = [
            np.interp(snr + shift, LEVELS, np.log(each.excess))
            for each, shift in zip(both, own - own @ weights, strict=True)
        ]
        rmse = Case.of(state.pair, snr=snr).rmse(kind) * np.exp(weights @ logs / 2)
        curves.append(PredictedCurve(kind, float(own @ weights), snr, rmse))
    return replace(_bounds_alone(state), predictions=Predictions("rad", tuple(curves)))


THRESHOLD = Lesson(
    name="threshold",
    title="The threshold at low SNR",
    story="Maximum likelihood picks the directions that fit the data best. At high SNR its "
    "simulated errors, the points, lie on the bounds. With more noise, a wrong direction "
    "now and then fits better. These few outliers dominate the RMSE, as the thin curves "
    "predict.\n"
    "A diamond marks the threshold, where the error is twice the bound. Below that SNR, "
    "the bound no longer tells you what you will get. Point at the plot to see the share "
    "of outliers.",
    formula=r"\widehat{\mu} = \arg\min_{\mu, \mathbf{S}} \lVert \mathbf{X} - \mathbf{A}(\mu)\, "
    r"\mathbf{S} \rVert^2",
    spoken="The estimate is the set of directions μ, with symbols S, for which the array’s "
    "response A(μ) S comes closest to the data X.",
    question=Question(
        "The array takes ten times as many snapshots. Where do the thresholds go?",
        ("To a lower SNR", "They stay", "To a higher SNR"),
        0,
        "More snapshots average out more of the noise, so a wrong direction wins less often. "
        "Compare {snapshots=20} with {snapshots=200}.",
    ),
    slider=narrowed(scenes.SNAPSHOTS, 5, 200),
    opening=20,
    state=_at_low_snr,
    picture=_with_the_thresholds,
    y_range=(0.008, 4),
)


def _miscalibrated(degrees: float) -> Explorer:
    settings = OPENING_PAIR.changed(tolerances={"phase_deg": degrees})
    return Explorer(pair=settings, axis="snr", closed_forms=False).changed(**_between(0, 60))


CALIBRATION = Lesson(
    name="calibration",
    title="What calibration errors leave",
    story="Each real sensor shifts the phase by a small, unknown error. A higher SNR cannot "
    "average that out, so every curve levels off at a floor.\n"
    "The two bounds are for a method that estimates these errors along with the "
    "directions. They share one floor, so at high SNR the NC gain is gone. An "
    "uncalibrated method ignores the errors. For these close sources, it is over five "
    "times more accurate if it uses non-circularity: its curve then lies on the NC CRB.",
    formula=r"\text{RMSE}_\text{uncalibrated}^2 = \text{tr}\,\mathbf{C}_\text{perfect} + "
    r"\text{floor}^2",
    spoken="The squared error of an uncalibrated method is the squared bound of a perfect array, "
    "plus the square of a floor that does not depend on the SNR.",
    question=Question(
        "The phase errors are halved. What happens to the floors?",
        ("They stay", "They halve", "They fall to a quarter"),
        1,
        "The floors are proportional to the errors: compare {phase_deg=3} with "
        "{phase_deg=1.5}. The NC gain then lasts up to an SNR that is 6\xa0dB higher.",
    ),
    slider=p.Parameter("phase_deg", "", "Phase error of each sensor", "°", 0.5, 10, log=True),
    opening=3,
    state=_miscalibrated,
    picture=page_curves,
    y_range=(0.0013, 0.7),
)


def _drifting(degrees: float) -> Explorer:
    settings = _LIKELIHOOD.changed(drift=degrees, trials=_DRIFT_TRIALS)
    plots = {"view": "simulate", "simulation": settings} | _between(10, 60)
    return pair("snr", "snr", plots)(40)


@cache
def _error_without_noise(drift: float) -> float:
    quiet = Case.of(OPENING_PAIR, snr=100).scenario()
    run = simulate(quiet, ["nc_ml"], _DRIFT_TRIALS, symbols="bpsk", phase_drift_deg=drift)
    return run["nc_ml"].rmse


def _with_the_drifts_floor(state: Explorer, drift: float) -> Picture:
    """The floor is simulated once at a few drifts, so that the curve can follow the slider."""
    above = int(np.searchsorted(_DRIFTS, drift).clip(1, len(_DRIFTS) - 1))
    ends = _DRIFTS[above - 1 : above + 1]
    floors = [_error_without_noise(each) for each in ends.tolist()]
    floor = math.exp(np.interp(math.log(drift), np.log(ends), np.log(floors)))
    snr = zoomed_grid(state, p.SNR, 51)
    rmse = np.hypot(Case.of(state.pair, snr=snr).rmse(Kind.NC_CRB), floor)
    series = Series("NC predicted, with drift", "nc_crb_predicted", snr, rmse)
    return replace(_bounds_alone(state), series=(series,))


DRIFT = Lesson(
    name="drift",
    title="What phase drift leaves",
    story="A signal keeps to its line only while its phase stands still. If the receiver is a "
    "little off tune, the line turns during the snapshots: the phase drifts.\n"
    "The points are simulated errors of maximum likelihood. The plain method does not use "
    "the lines, so it hardly notices the drift. The NC method trusts the lines, so its "
    "error levels off at a floor.",
    formula=r"s(t) = e^{j (\varphi + \text{drift} \cdot t / N)}\, s_0(t)",
    spoken="The phase of the symbol s starts at φ, and grows steadily by the drift over the N "
    "snapshots.",
    question=Question(
        "The drift is only {drift=3}. Is the NC method then the better one at every SNR?",
        ("Yes", "No"),
        1,
        "Even at {drift=3} the NC method has a floor, and the plain method has none, so the "
        "plain one wins at a high enough SNR. At {drift=90} it wins from a much lower SNR on.",
    ),
    slider=replace(
        p.DRIFT, low=_DRIFTS[0].item(), high=_DRIFTS[-1].item(), log=True, step=0, help=""
    ),
    opening=30,
    state=_drifting,
    picture=_with_the_drifts_floor,
    y_range=(2e-5, 0.6),
)

LESSONS = (THRESHOLD, CALIBRATION, DRIFT)
