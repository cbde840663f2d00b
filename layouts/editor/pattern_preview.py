"""What the dialog shows of pattern files before they are used."""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.assumptions import MOVING
from layouts.charts import Axis, Chart, Trace
from layouts.editor import preview
from layouts.editor.canvas import axes_around, numbered
from layouts.numbers import short
from layouts.templates import MEMBER_ROLES
from nccrb_core.checks import Array
from nccrb_core.state.importing_patterns import PatternReading

LOWEST_DB, ROWS_SHOWN = -30, 8
# A series that differs from its samples by less than this share has only been rounded.
CLEAN = 1e-3


def summary(reading: PatternReading) -> list[Component]:
    found, count = reading.found, len(reading.found.names)
    frequency = f" at {short(found.frequency, 'Hz', 6)}" if found.frequency else ""
    texts = [
        f"{count} element pattern{'s' * (count > 1)}{frequency}, in the polarisation "
        f"“{reading.polarisation}”, over {found.pattern.coverage.words}.",
        _smoothing(float(found.smoothing.max())),
        *found.notes,
    ]
    return [
        *map(html.P, texts),
        *(html.P(text, className="caution") for text in reading.cautions),
    ]


def _smoothing(share: float) -> str:
    if share < CLEAN:
        return f"They need no smoothing: each follows its samples to {short(100 * share, '%', 1)}."
    # Half of the misfit's power is in the amplitude, and half in the phase.
    nepers = share / math.sqrt(2)
    level, phase = short(20 / math.log(10) * nepers, "dB", 2), short(math.degrees(nepers), "°", 2)
    return f"They are smoothed by up to {short(100 * share, '%', 2)} RMS, or {level} and {phase}."


def centres(reading: PatternReading) -> list[Component]:
    found, unit, scale = reading.found, reading.design.unit_symbol, reading.design.half_wavelength
    digits = 2 - math.floor(math.log10(scale))

    def written(point: Array) -> str:
        return ", ".join(short(round(scale * value, digits), digits=6) for value in point.tolist())

    columns = {"Phase centre": found.centres} | (
        {"Position": found.positions} if found.origin else {}
    )
    rows = [
        [name, *(written(own[index]) for own in columns.values())]
        for index, name in enumerate(found.names[:ROWS_SHOWN])
    ]
    words = "The files give no positions, so each sensor is placed at its phase centre."
    if len(found.names) == 1:
        words = "The pattern’s phases are referred to its phase centre."
    elif found.origin:
        offsets = found.centres - found.positions
        shared = offsets.mean(axis=0)
        scatter = scale * float(np.sqrt(((offsets - shared) ** 2).sum(axis=1).mean()))
        words = f"The phase centres lie within {short(scatter, unit, 2)} (RMS) of the positions"
        is_shifted = bool(np.linalg.norm(shared) > 0.2)
        words += f", once a shared offset of ({written(shared)}) {unit} is taken off" * is_shifted
        words += "."
    label = f"{'The first elements' if len(found.names) > ROWS_SHOWN else 'Elements'}, in {unit}"
    table = {"label": label, "head": ["Element", *columns], "rows": rows}
    return [html.P(words), w.Widget("Table", table=table)]


def charts(reading: PatternReading) -> dict[str, Chart]:
    return dict(zip(preview.PATTERN_PLOTS, (_levels(reading), _centres(reading)), strict=True))


def _levels(reading: PatternReading) -> Chart:
    cut = reading.cut
    levels = 20 * np.log10(np.maximum(cut.amplitudes, 10 ** (LOWEST_DB / 20)))
    traces = [
        Trace(
            "",
            MEMBER_ROLES[index % len(MEMBER_ROLES)],
            cut.angles,
            np.where(cut.is_known, own, np.nan),
        )
        for index, own in enumerate(levels)
    ]
    x = Axis("", cut.label, span=(-180, 180), degrees=True)
    return Chart("Patterns", x, Axis("", "Level (dB)", span=(LOWEST_DB, 2)), traces)


def _centres(reading: PatternReading) -> Chart:
    found, design = reading.found, reading.design
    fitted, given = (design.half_wavelength * own for own in (found.centres, found.positions))
    both = np.vstack([fitted, given])
    margin = 0.2 * max(np.ptp(both, axis=0).max(), design.half_wavelength)
    seen, x, y = axes_around(both, margin, design.unit_symbol)
    (across, up), (left, top) = fitted.T[seen], given.T[seen]
    traces = [Trace("Position", "sensor", left, top, "circle-open")] * bool(found.origin)
    traces.append(Trace("Phase centre", "reference", across, up, "diamond"))
    traces += numbered(across, up, "speck", 0.6 * margin, False)[1:]
    return Chart("Phase centres", x, y, traces, equal=True)


def outcome(reading: PatternReading) -> list[Component]:
    found, design = reading.found, reading.design
    text = f"They replace the array. {MOVING}"
    if len(found.names) == 1:
        text = f"It will serve all {len(design.positions):,} sensors of the design."
    text += f" The carrier becomes {short(found.frequency, 'Hz', 6)}." if found.frequency else ""
    if found.pattern.coverage.is_cut:
        text += (
            " A cut covers only one angle. The sources therefore move onto the cut, and "
            "only that angle is estimated."
        )
    arguments = {"positions": found.positions.tolist(), "names": design.names}
    table = design.elements.table and design.elements.table.model_dump(mode="json")
    return [
        html.P(text),
        preview.use("use_patterns", table=table, frequency=found.frequency, **arguments),
    ]
