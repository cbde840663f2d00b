"""The editor's read-outs, its table of sources and modes, and its cautions."""

import math

from dash.development.base_component import Component

from layouts import widgets as w
from layouts.numbers import decibels, measured, number, sentence, short
from layouts.tiles import gain_tile
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.readings import Ambiguity, DesignReading, Lobes, Quantity, Width

# Levels of a lobe relative to the main one: −1 dB and −3 dB.
GRATING_LOBE, HIGH_SIDELOBE = 0.794, 0.5
HARDWARE_LEFT_OUT = "Patterns and tolerances are left out, as they take real directions."
MIRRORS = {
    "plane": "A flat array cannot tell its two sides apart: the bounds take the side as known.",
    "line": "A line cannot tell the directions on a cone apart: the bounds ignore that.",
    "": "",
}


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
        if here.uncalibrated:
            plain = measured(math.sqrt(here.uncalibrated[kind]), "deg")
            detail = f"With tolerances; uncalibrated: {plain}"
        if alike:
            change = _change(total.variances[kind], alike.total.variances[kind])
            detail = f"Pinned: {rmse(alike.total, kind)} ({change})"
        elif pinned:
            detail = "Pinned: other sources or unknowns"
        variance = total.variances[kind]
        view[f"{kind}.value"] = [rmse(total, kind)] if math.isfinite(variance) else number(variance)
        view[f"{kind}.detail"] = sentence(here.reasons[kind]) or detail
    cautions = _cautions(design, here)
    if here.unit == "deg" != editor.unit:
        cautions.append(
            "Patterns and tolerances depend on directions, so the results are in degrees."
        )
    if editor.ignores_hardware:
        cautions.append(HARDWARE_LEFT_OUT)
    if here.unit == "rad" != editor.unit:
        cautions.append("A source with ‖μ‖ > π has no real direction, so the results are in μ.")
    return (
        view
        | gain_tile(total.gain, alike.total.gain if alike else None)
        | {"table": _table(design, here, alike), "cautions": " ".join(cautions)}
        | {"narrower": _narrower(design, here)}
    )


def _names(reading: DesignReading) -> list[tuple[int | None, str, str]]:
    return [(each.source, each.name, each.unit) for each in (*reading.rows, reading.total)]


def _scope(design: Design, here: DesignReading, kind: Kind) -> str:
    d, noun = design.source_count, here.total.name
    text = f"In {noun}" + " alone" * (here.unit == "deg" and _is_partial(design, here))
    if d > 1:
        return f"{text}, over {'both' if d == 2 else f'all {d}'} sources"
    further = here.rows[len(design.sought) :] if here.unit == "deg" else ()
    return "; ".join([text, *(f"{row.name} {rmse(row, kind)}" for row in further)])


def _is_partial(design: Design, here: DesignReading) -> bool:
    return design.question == "both" and here.total.name != "direction"


def _narrower(design: Design, here: DesignReading) -> list[Component]:
    nouns = dict(zip(("azimuth", "elevation"), design.naming.nouns, strict=True))
    return [
        w.Widget("SetButton", path="editor.design.find", value=q, label=f"Find {nouns[q]} only")
        for q in here.narrower
    ]


def _table(design: Design, here: DesignReading, pinned: DesignReading | None) -> View:
    before = [*pinned.rows, pinned.total] if pinned else None
    rows = []
    for index, each in enumerate([*here.rows, here.total][: None if len(here.rows) > 1 else 1]):
        cells = [rmse(each, kind) for kind in DETERMINISTIC]
        if before:
            changes = (
                _change(each.variances[k], before[index].variances[k]) for k in DETERMINISTIC
            )
            cells = [f"{cell}\n{change}" for cell, change in zip(cells, changes, strict=True)]
        rows.append([row_name(each), *cells, number(each.gain, "×", 3)])
    weight = "sin θ" if design.convention == "normal" else "cos el"
    arcs = here.unit == "deg" and design.question == "both"
    weighted = f"“All” weights {design.naming.symbols[0]} by {weight}. " * arcs
    return {
        "label": "RMSE of each source",
        "head": ["Source", "CRB", "NC CRB", "Gain"],
        "rows": rows,
        "notes": list(map(sentence, here.remarks)),
        "help": weighted + MIRRORS[here.mirror],
    }


def _change(variance: float, before: float) -> str:
    if not math.isfinite(variance + before):
        return f"was {'finite' if math.isfinite(before) else number(before)}"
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


def _direction(design: Design, lobe: Ambiguity) -> str:
    """Without an angle that is known, and that the lobe shares with its source."""
    named = zip(design.naming.symbols, lobe.angles, design.rows[lobe.source], strict=False)
    return ", ".join(
        f"{symbol} = {short(round(angle), '°')}"
        for index, (symbol, angle, own) in enumerate(named)
        if index in design.sought or abs((angle - own + 180) % 360 - 180) > 0.5
    )


def beam_view(editor: Editor, lobes: Lobes) -> View:
    source = editor.chosen_source
    widths = [each for each in lobes.widths if each.source == source and math.isfinite(each.value)]
    text = " and ".join(f"{width(each)} in {each.name}" for each in widths)
    text = text or "none"
    return {
        "beamwidth": f"Half-power beamwidth of source {source + 1}: {text}.",
        "lobes": _warning(editor.design, lobes),
    }


def width(found: Width) -> str:
    return measured(found.value, found.unit) if math.isfinite(found.value) else "–"


def _warning(design: Design, lobes: Lobes) -> str:
    for lobe in lobes.found:
        if lobe.level >= HIGH_SIDELOBE:
            where = f"in the {lobe.mode} mode" if lobe.mode else f"at {_direction(design, lobe)}"
            name = "A grating lobe" if lobe.level >= GRATING_LOBE else "A high sidelobe"
            name = "A mirror image" if lobe.is_mirror else name
            return (
                f"{name} ({decibels(lobe.level)}) {where} can be taken for "
                f"source {lobe.source + 1}. The bounds do not count such errors."
            )
    return (
        ""
        if lobes.complete
        else "The array is too wide for a full search: it may have grating lobes."
    )
