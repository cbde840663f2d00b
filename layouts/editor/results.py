"""The editor's read-outs, its table of sources and modes, and its cautions."""

import math

from layouts.charts import NAMES
from layouts.numbers import UNIT_SIGNS, decibels, number, sentence, short
from layouts.tiles import bound_tile, gain_tile
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.design import Design
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.readings import DesignReading, Lobes

# Levels of a lobe relative to the main one: −1 dB and −3 dB.
GRATING_LOBE, HIGH_SIDELOBE = 0.794, 0.5


def read_outs(
    design: Design, here: DesignReading, pinned: DesignReading | None, unit: AngleUnit
) -> View:
    view: View = {}
    for kind in DETERMINISTIC:
        detail = "All sources: ° of direction, rad of μ"
        if pinned:
            shown = unit if here.has_degrees and pinned.has_degrees else "rad"
            now, was = (each.totals[shown].variances[kind] for each in (here, pinned))
            detail = f"Pinned: {number(math.sqrt(was), UNIT_SIGNS[shown])} ({_change(now, was)})"
        rad, degrees = (math.sqrt(total.variances[kind]) for total in here.totals.values())
        view |= bound_tile(kind, rad, degrees, unit, sentence(here.reasons[kind]) or detail)
    gain, in_degrees = here.totals["rad"].gain, here.totals["deg"].gain
    view |= gain_tile(gain, pinned.totals["rad"].gain if pinned else None)
    if unit == "deg" and not pinned and math.isfinite(in_degrees + gain):
        view["gain.detail"] = f"In μ. In direction it is {number(in_degrees, '×')}"
    table = _table(here, pinned, unit)
    table["help"] = "In All, an azimuth counts times sin θ." * (
        unit == "deg" and design.angular == 2
    )
    return view | {"table": table, "cautions": " ".join(_cautions(design, here))}


def _table(here: DesignReading, pinned: DesignReading | None, unit: AngleUnit) -> View:
    quantities = [*here.rows[unit], here.totals[unit]]
    before = [*pinned.rows[unit], pinned.totals[unit]] if pinned else []
    if [(q.source, q.name) for q in before] != [(q.source, q.name) for q in quantities]:
        before = before[-1:]
    was = {(q.source, q.name): q.variances for q in before}
    rows = []
    for each in quantities:
        cells = [number(math.sqrt(each.variances[k]), UNIT_SIGNS[each.unit]) for k in DETERMINISTIC]
        if old := was.get((each.source, each.name)):
            changes = (_change(each.variances[kind], old[kind]) for kind in DETERMINISTIC)
            cells = [f"{cell}\n{change}" for cell, change in zip(cells, changes, strict=True)]
        name = "All" if each.source is None else f"{each.source + 1}  {each.name}"
        rows.append([name, *cells, number(each.gain, "×", 3)])
    notes = [sentence(reason) for reason in here.reasons.values() if reason]
    advice = "set the unit above the directions to μ in rad"
    notes += [f"{cause}: {advice}." for cause in here.without_angles if unit == "deg"]
    return {
        "label": "RMSE per source and mode",
        "head": ["Source", "CRB", "NC CRB", "Gain"],
        "rows": rows,
        "notes": list(dict.fromkeys(notes)),
    }


def _change(variance: float, before: float) -> str:
    if not math.isfinite(variance + before):
        return f"was {number(math.sqrt(before))}"
    return f"{100 * (math.sqrt(variance / before) - 1):+z.1f} %".replace("-", "−")


def _cautions(design: Design, here: DesignReading) -> list[str]:
    cautions = []
    if here.unresolved:
        kind, source = here.unresolved
        cautions.append(
            f"The {NAMES[kind]} of source {source + 1} exceeds its separation from the next one: "
            "they are not resolved."
        )
    if repeated := here.repeated_sensors:
        cautions.append(
            f"{repeated} of the sensors {'lies' if repeated == 1 else 'lie'} on another."
        )
    if design.snapshots < here.least_snapshots:
        cautions.append(
            f"No symbols have this correlation in fewer than {here.least_snapshots} snapshots."
        )
    return cautions


def lobe_warnings(lobes: Lobes) -> str:
    for lobe in lobes.found:
        if lobe.level >= HIGH_SIDELOBE:
            angles = ", az = ".join(short(angle, "°", 2) for angle in lobe.angles)
            place = f"in the {lobe.mode} mode" if lobe.mode else f"at θ = {angles}"
            name = "A grating lobe" if lobe.level >= GRATING_LOBE else "A high sidelobe"
            return (
                f"{name} ({decibels(lobe.level)}) {place} can be taken for "
                f"source {lobe.source + 1}. The bounds are local, and miss such errors."
            )
    return (
        ""
        if lobes.complete
        else "The array is too wide for a full search: it may have grating lobes."
    )
