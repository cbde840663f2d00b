"""The editor's read-outs, and its table of sources and modes."""

import math

import numpy as np
from dash.development.base_component import Component

from layouts import assumptions
from layouts import widgets as w
from layouts.numbers import decibels, measured, number, sentence
from layouts.tiles import gain_tile, no_gain_yet
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.curves import NAMES, percentiles
from nccrb_core.studies.results.readings import ON_THE_FLOOR, DesignReading, Lobes, Quantity, Width

OVER_PHASES = "Median, and 10 to 90 % over the phases"


def rmse(quantity: Quantity, kind: Kind) -> str:
    return measured(math.sqrt(quantity.variances[kind]), quantity.unit)


def row_name(quantity: Quantity) -> str:
    return "All" if quantity.source is None else f"{quantity.source + 1}  {quantity.name}"


def beside(total: Quantity | None) -> View:
    """For sources that were given in μ, the tiles also have the total in the other unit."""
    finite = [kind for kind in DETERMINISTIC if total and math.isfinite(total.variances[kind])]
    return {f"{k}.beside": rmse(total, k) if total and k in finite else "" for k in DETERMINISTIC}


def read_outs(editor: Editor, here: DesignReading, pinned: DesignReading | None) -> View:
    view: View = {}
    design, total = editor.design, here.total
    alike = pinned if pinned and _names(pinned) == _names(here) else None
    for kind in DETERMINISTIC:
        detail = _scope(design, here, kind)
        values = [rmse(total, kind)]
        if total.draws:
            low, _, high = np.sqrt(percentiles(total.draws[kind]))
            values.append(" to ".join(measured(each, total.unit, 3) for each in (low, high)))
            detail = OVER_PHASES
        elif on_floor := [
            q for q in here.rows if q.name == ON_THE_FLOOR and design.wanted[q.source]
        ]:
            length = math.sqrt(sum(each.variances[kind] for each in on_floor))
            values.append(f"{measured(length, design.unit_symbol, 3)} on the floor")
        if here.uncalibrated:
            plain = measured(math.sqrt(here.uncalibrated[kind]), "deg")
            detail = f"With tolerances; uncalibrated: {plain}"
        if alike:
            change = _change(total.variances[kind], alike.total.variances[kind])
            detail = f"Pinned: {rmse(alike.total, kind)} ({change})"
        elif pinned:
            detail = "Pinned: other sources or unknowns"
        variance = total.variances[kind]
        view[f"{kind}.value"] = values if math.isfinite(variance) else number(variance)
        view[f"{kind}.detail"] = sentence(here.reasons[kind]) or detail
    view |= gain_tile(total.gain, alike.total.gain if alike else None)
    if design.snapshots < here.least_snapshots:
        view |= no_gain_yet("editor.design", here.least_snapshots)
    elif total.draws and math.isfinite(total.gain):
        low, _, high = (number(each, "×", 3) for each in total.gains)
        view["gain.value"] = [number(total.gain, "×"), f"{low} to {high}"]
        view["gain.detail"] = view["gain.detail"] if alike else OVER_PHASES
    elif _has_only_circular_neighbours(design) and not alike:
        view["gain.detail"] = "A source gains only from non-circular neighbours"
    meaning = "least RMSE of this mixture" if design.is_mixture else "if all sources are like BPSK"
    return (
        view
        | {"table": _table(design, here, alike), "nc_crb.meaning": meaning}
        | {"narrower": _mends(design, here), "assumed": assumptions.summary(design)}
        | assumptions.slot("results", assumptions.of_reading(editor, here))
    )


def _has_only_circular_neighbours(design: Design) -> bool:
    wanted = np.flatnonzero(design.wanted)
    return design.is_mixture and len(wanted) == 1 and bool(np.delete(design.kinds, wanted).all())


def _names(reading: DesignReading) -> list[tuple[int | None, str, str]]:
    return [(each.source, each.name, each.unit) for each in (*reading.rows, reading.total)]


def _scope(design: Design, here: DesignReading, kind: Kind) -> str:
    d, noun = design.source_count, here.total.name
    text = f"In {noun}" + " alone" * (here.unit == "deg" and _is_partial(design, here))
    if any(design.interferers):
        return f"{text}, of {assumptions.sources(tuple(design.wanted))}"
    if d > 1:
        return f"{text}, over {'both' if d == 2 else f'all {d}'} sources"
    further = here.rows[len(design.sought) :] if here.unit == "deg" else ()
    further = tuple(row for row in further if row.name != ON_THE_FLOOR)
    return "; ".join([text, *(f"{row.name} {rmse(row, kind)}" for row in further)])


def _is_partial(design: Design, here: DesignReading) -> bool:
    return design.question == "both" and here.total.name != "direction"


def _mends(design: Design, here: DesignReading) -> list[Component]:
    nouns = dict(zip(("azimuth", "elevation"), design.naming.nouns, strict=True))
    mends: list[tuple[str, object, str]] = [
        ("find", each, f"Find {nouns[each]} only") for each in here.narrower
    ]
    if not design.can_gain and design.snapshots < (least := here.least_snapshots):
        mends.append(("snapshots", least, f"Use {least} snapshots"))  # else the gain's tile has it
    return [
        w.Widget("SetButton", path=f"editor.design.{name}", value=value, label=label)
        for name, value, label in mends
    ]


def _table(design: Design, here: DesignReading, pinned: DesignReading | None) -> View:
    before = [*pinned.rows, pinned.total] if pinned else None
    rows = []
    for index, each in enumerate([*here.rows, here.total][: None if len(here.rows) > 1 else 1]):
        cells = [rmse(each, kind) for kind in here.kinds]
        if before:
            changes = (_change(each.variances[k], before[index].variances[k]) for k in here.kinds)
            cells = [f"{cell}\n{change}" for cell, change in zip(cells, changes, strict=True)]
        rows.append([row_name(each), *cells, *[number(each.gain, "×", 3)] * here.shows_gain])
    weight = "sin θ" if design.convention == "normal" else "cos el"
    arcs = here.unit == "deg" and design.question == "both"
    weighted = (
        f"“All” is the total angle of error, in which {design.naming.symbols[0]} counts times "
        f"{weight}. " * arcs
    )
    return {
        "label": "Median " * bool(here.total.draws) + "RMSE of each source",
        "head": ["Source", *(NAMES[kind] for kind in here.kinds), *["Gain"] * here.shows_gain],
        "rows": rows,
        "notes": list(map(sentence, here.remarks)),
        "help": (weighted + _left_out(design)).strip(),
    }


def _left_out(design: Design) -> str:
    """From the total, or from the page."""
    text = (
        f"“All” leaves out {assumptions.sources(design.interferers)}. "
        if any(design.interferers)
        else ""
    )
    text += "“All” leaves out the distance. " * design.seeks_distance
    text += "The row “floor” gives that error as a length on the floor. " * bool(design.floor)
    if design.can_gain:
        return text
    cause = "A lone source gains" if design.source_count == 1 else "Circular sources gain"
    return f"{text}{cause} nothing from non-circularity, so the NC CRB equals the CRB."


def _change(variance: float, before: float) -> str:
    if not math.isfinite(variance + before):
        return f"was {'finite' if math.isfinite(before) else number(before)}"
    return f"{100 * (math.sqrt(variance / before) - 1):+z.1f} %".replace("-", "−")


def beam_view(editor: Editor, lobes: Lobes) -> View:
    source = editor.chosen_source
    widths = [each for each in lobes.widths if each.source == source and math.isfinite(each.value)]
    text = " and ".join(f"{width(each)} in {each.name}" for each in widths)
    sidelobe = decibels(lobes.sidelobe) if lobes.sidelobe else "none"
    names = " × ".join(each.name for each in widths)
    return {
        "beamwidth": f"Half-power beamwidth of source {source + 1}: {text or 'none'}.",
        "beam.value": " × ".join(map(width, widths)) or "–",
        "beam.detail": f"In {names}; highest sidelobe: {sidelobe}"
        if widths
        else "It never falls to half power",
    } | assumptions.slot("lobes", assumptions.of_lobes(editor.design, lobes))


def width(found: Width) -> str:
    return measured(found.value, found.unit) if math.isfinite(found.value) else "–"
