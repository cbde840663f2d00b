"""The editor's read-outs, its table of sources and modes, and its cautions."""

import math

import numpy as np

from layouts.numbers import UNIT_SIGNS, decibels, number, sentence, short
from layouts.tiles import bound_tile, gain_tile
from layouts.widgets import View
from nccrb_core.bounds.general import gain_of
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.geometry.angles import to_angles
from nccrb_core.geometry.beam import Lobe
from nccrb_core.scenario import rank_of
from nccrb_core.state.design import Design
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.accuracy import Study

# Levels of a lobe relative to the main one: −1 dB and −3 dB.
GRATING_LOBE, HIGH_SIDELOBE = 0.794, 0.5


def mode_labels(design: Design, unit: AngleUnit) -> list[tuple[str, str]]:
    """Each mode's name and unit."""
    labels = [(f"μ {name}", "rad") for name in design.mode_names]
    if unit == "deg":
        labels[: design.angular] = [("θ", "°"), ("az", "°")][: design.angular]
    return labels


def read_outs(study: Study, pinned: Study | None, unit: AngleUnit) -> View:
    view: View = {}
    totals = {kind: float(bound.total()) for kind, bound in study.bounds.items()}
    before = {kind: float(bound.total()) for kind, bound in pinned.bounds.items()} if pinned else {}
    for kind, bound in study.bounds.items():
        detail = "All sources: ° of direction, rad of μ"
        if pinned:
            shown = pinned.usable_unit(study.usable_unit(unit))
            was = float(pinned.bounds[kind].total(shown))
            change = _change(float(bound.total(shown)), was)
            detail = f"Pinned: {number(math.sqrt(was), UNIT_SIGNS[shown])} ({change})"
        degrees = math.sqrt(bound.total("deg"))
        view |= bound_tile(
            kind, math.sqrt(totals[kind]), degrees, unit, sentence(bound.reason) or detail
        )
    gains = [float(gain_of(*map(np.asarray, t.values()))) for t in (totals, before) if t]
    view |= gain_tile(*gains)
    in_degrees = gain_of(*(bound.total("deg") for bound in study.bounds.values()))
    if unit == "deg" and not pinned and math.isfinite(in_degrees + gains[0]):
        view["gain.detail"] = f"In μ. In direction it is {number(in_degrees, '×')}"
    return view | {"table": _table(study, pinned, unit), "cautions": " ".join(_cautions(study))}


def _table(study: Study, pinned: Study | None, unit: AngleUnit) -> View:
    design = study.design
    names = [
        (f"{source + 1}", name, symbol)
        for source in range(len(design.mu))
        for name, symbol in mode_labels(design, unit)
    ]
    names.append(("All", "", UNIT_SIGNS[unit]))

    def listed(each: Study) -> list[list[float]]:
        return [[*b.variances(unit).flat, float(b.total(unit))] for b in each.bounds.values()]

    now = listed(study)
    columns = [[number(math.sqrt(v), n[2]) for v, n in zip(c, names, strict=True)] for c in now]
    if pinned:
        alike = (len(pinned.design.mu), pinned.design.mode_names) == (
            len(design.mu),
            design.mode_names,
        )
        for cells, new, old in zip(columns, now, listed(pinned), strict=True):
            for row in range(-len(cells) if alike else -1, 0):
                cells[row] += f"\n{_change(new[row], old[row])}"
    gains = [number(gain, "×", 3) for gain in gain_of(*np.array(now))]
    return {
        "label": "RMSE per source and mode",
        "head": ["Source", "CRB", "NC CRB", "Gain"],
        "rows": [
            [f"{n[0]}  {n[1]}", *cells] for n, *cells in zip(names, *columns, gains, strict=True)
        ],
        "notes": _why_no_value(study, unit),
        "help": "In All, an azimuth counts times sin θ." * (unit == "deg" and design.angular == 2),
    }


def _change(variance: float, before: float) -> str:
    if not math.isfinite(variance + before):
        return f"was {number(math.sqrt(before))}"
    return f"{100 * (math.sqrt(variance / before) - 1):+z.1f} %".replace("-", "−")


def _why_no_value(study: Study, unit: AngleUnit) -> list[str]:
    notes = [sentence(bound.reason) for bound in study.bounds.values() if bound.reason]
    best = study.bounds[Kind.NC_CRB]
    if unit == "deg":
        angles, lost = to_angles(best.directions), ~np.isfinite(best.variances("deg"))
        causes = {
            "A source with ‖μ‖ > π has no real direction": np.isnan(angles[:, 0]),
            "At θ = 90° the bound on θ is ∞": np.abs(angles[:, 0]) == 90,
            "At θ = 0 there is no azimuth": (angles[:, 0] == 0) & (angles.shape[1] == 2),
            "An angle may depend on both modes": lost.any(axis=1)
            & (best.reasons == "").any(axis=1)
            & (best.reasons != "").any(axis=1),
        }
        notes += [f"{cause}: see μ in rad." for cause, sources in causes.items() if sources.any()]
    return list(dict.fromkeys(notes))


def _cautions(study: Study) -> list[str]:
    design, cautions = study.design, []
    for kind, name in zip(DETERMINISTIC[::-1], ("NC CRB", "CRB"), strict=True):
        deviations = np.sqrt(study.bounds[kind].terms("rad"))
        errors = np.hypot.reduce(np.where(np.isfinite(deviations), deviations, 0), axis=1)
        if (beyond := np.flatnonzero(errors > design.separations)).size:
            cautions.append(
                f"The {name} of source {beyond[0] + 1} exceeds its separation from the next one: "
                "they are not resolved."
            )
            break
    if repeated := len(design.positions) - len(set(design.positions)):
        cautions.append(
            f"{repeated} of the sensors {'lies' if repeated == 1 else 'lie'} on another."
        )
    if design.snapshots < (rank := rank_of(study.scenario.covariance)):
        cautions.append(f"No symbols have this correlation in fewer than {rank} snapshots.")
    return cautions


def lobe_warnings(design: Design, lobes: list[Lobe | None], complete: bool) -> str:
    """`lobes` has one entry for the directions, and one for each further mode."""
    places = ["", *(f" in the {name} mode" for name in design.mode_names[design.dimensions :])]
    for lobe, place in zip(lobes, places, strict=True):
        if lobe and lobe.level >= HIGH_SIDELOBE:
            angles = ", az = ".join(
                short(a, "°", 2) for a in np.nan_to_num(to_angles(lobe.mu), nan=90)
            )
            name = "A grating lobe" if lobe.level >= GRATING_LOBE else "A high sidelobe"
            return (
                f"{name} ({decibels(lobe.level)}){place or f' at θ = {angles}'} can be taken for "
                f"source {lobe.source + 1}. The bounds are local, and miss such errors."
            )
    return "" if complete else "The array is too wide for a full search: it may have grating lobes."
