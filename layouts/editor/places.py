"""The plots of near sources, and the map of a floor."""

import math
from dataclasses import replace

import numpy as np

from layouts import widgets as w
from layouts.charts import Axis, Chart, Heat, Trace
from layouts.editor.canvas import axes_around, numbered
from layouts.editor.sky_frames import CIRCLE
from layouts.numbers import measured, round_factor, short
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array
from nccrb_core.state import parameters as p
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.maps import Map
from nccrb_core.studies.results.places import FloorErrors, Places, Ranging

FLOOR_SLOTS = ("floor", "floor_line")
RANGING_CARD = w.while_slot("shows_ranging", w.plot_card("editor", "ranging", "ranging"))


def tabs() -> dict[str, w.Tab]:
    return {
        "distance": w.Tab(
            "Distance",
            [],
            [w.plot_card("editor", "places", "places"), RANGING_CARD],
            "editor.design.distances.length",
        ),
        "floor": w.Tab(
            "Floor",
            [],
            [w.plot_card("editor", slot, "floor") for slot in FLOOR_SLOTS],
            "editor.design.floor",
        ),
    }


def shows_ranging(editor: Editor) -> bool:
    """It also takes the gain's place beside a plot against distance."""
    on_curves = editor.view == "curves" and editor.shown_axis == "distance"
    return editor.design.seeks_distance and (editor.view == "distance" or on_curves)


def beside_the_array(editor: Editor, found: Places) -> Chart:
    """Seen along the axis in which the sensors and the sources spread least."""
    design = editor.design
    sensors = np.pad(design.points, ((0, 0), (0, 3 - design.dimensions)))
    both = np.vstack([sensors, found.points])
    size = float(np.ptp(both, axis=0).max())
    seen, x, y = axes_around(both, 0.2 * size, design.unit_symbol, "places")
    centres = found.points[:, seen]
    blocks = {kind: own[:, seen][:, :, seen] for kind, own in found.covariances.items()}
    finite = [own[np.isfinite(own)] for own in blocks.values()]
    largest = math.sqrt(np.concatenate(finite).max(initial=0))
    factor = round_factor(0.15 * size / (largest or size))
    outlines = [
        Trace(NAMES[kind], kind, *_ellipses(centres, own, factor))
        for kind, own in reversed(blocks.items())
    ]
    ways = np.concatenate(
        [[np.pad(design.origin, (0, 3))[seen], own, [np.nan] * 2] for own in centres]
    )
    traces = [
        Trace("", "frame", *ways.T),
        Trace("Sensors", "sensor", sensors[:, seen[0]], sensors[:, seen[1]], "speck"),
        *outlines,
        *(
            replace(each, role="reference") if each.marker else each
            for each in numbered(centres[:, 0], centres[:, 1], "speck", 0.07 * size, False)
        ),
    ]
    note = "One standard deviation" + f", magnified {short(factor)}×" * (factor > 1) + "."
    lost = not all(np.isfinite(own).all() for own in blocks.values())
    notes = ["A source whose bound is ∞ has no ellipse."] * lost
    title = f"{'Sources' if len(centres) > 1 else 'The source'} beside the array"
    return Chart(title, x, y, traces, notes=notes, equal=True, framing=editor.framing, hint=note)


def _ellipses(centres: Array, covariances: Array, factor: float) -> Array:
    """x and y of each finite one, with a gap after each."""
    outlines = [np.full((2, 1), np.nan)]
    for centre, covariance in zip(centres, covariances, strict=True):
        if np.isfinite(covariance).all():
            values, vectors = np.linalg.eigh(covariance)
            axes = factor * vectors * np.sqrt(values.clip(0))
            outlines += [centre[:, None] + axes @ [CIRCLE.real, CIRCLE.imag], outlines[0]]
    return np.hstack(outlines)


def ranging(editor: Editor, found: Ranging) -> Chart:
    unit, axis, values = editor.design.unit_symbol, found.axis, found.values
    ratio = editor.design.distances[editor.chosen_source] / found.current
    traces = [Trace(NAMES[kind], kind, values, rmse) for kind, rmse in reversed(found.rmse.items())]
    percent = f"{100 * found.share:g} %"
    traces.append(
        Trace(f"{percent} of the distance", "target", values, found.share * ratio * values)
    )
    kind, limit = list(found.limits.items())[-1]
    where = f"up to {measured(limit, unit, 3)}" if limit < math.inf else "throughout"
    hint = f"{NAMES[kind]}: under {percent} {where if limit else 'nowhere'}."
    whose = f" of source {editor.chosen_source + 1}" * (editor.design.source_count > 1)
    return Chart(
        f"RMSE of the distance{whose}",
        Axis.of(axis),
        Axis("rmse_distance", f"RMSE of distance ({unit})", log=True),
        traces,
        framing=editor.framing,
        hint=hint,
        current=(found.current,) * (axis.low <= found.current <= axis.high),
        pick=({"action": "set_distance"},),
    )


def floor(editor: Editor, found: FloorErrors) -> w.View:
    charts = _floor_map(editor, found.map), _floor_line(editor, found)
    return dict(zip(FLOOR_SLOTS, charts, strict=True))


def _floor_line(editor: Editor, found: FloorErrors) -> Chart:
    unit, (offsets,) = editor.design.unit_symbol, found.line.axes
    return Chart(
        "RMSE along the floor",
        Axis("floor_offset", f"Distance along the floor ({unit})", span=(0, float(offsets[-1]))),
        Axis("floor_rmse", f"RMSE on the floor ({unit})", log=True),
        [Trace(NAMES[Kind.CRB], Kind.CRB, offsets, found.line.values)],
        framing=editor.framing,
        hint="It starts under the array, and passes the source.",
        current=(found.offset,) * bool(found.offset <= offsets[-1]),
    )


def _floor_map(editor: Editor, found: Map) -> Chart:
    design, source, unit = editor.design, editor.chosen_source, editor.design.unit_symbol
    assert design.floor
    finite = found.values[np.isfinite(found.values)]
    span = None
    if finite.size:  # the bound diverges at the horizon and at other sources
        span = float(finite.min()), float(max(np.quantile(finite, 0.95), 1.5 * finite.min()))
    names = ["xyz"[axis] for axis in design.floor.axes]
    step = 10.0 ** math.floor(math.log10(np.ptp(found.axes[0]) / 100))
    # The array's own place stays in view, though a wall's map starts only in front of it.
    ends = [(min(own[0], -own[0]), own[-1]) for own in found.axes]
    x, y = (
        Axis.of(p.Parameter(f"floor_{name}", "", name, unit, float(low), float(high), step))
        for name, (low, high) in zip(names, ends, strict=True)
    )
    places = design.floor_places
    traces = [Trace("The array, from above", "reference", np.zeros(1), np.zeros(1), "triangle-up")]
    if np.isfinite(places).any():
        traces += numbered(places[:, 0], places[:, 1], "speck", 0.05 * np.ptp(found.axes[0]), False)
    whose = f" of source {source + 1}" * (design.source_count > 1)
    return Chart(
        f"RMSE{whose} over the floor",
        x,
        y,
        traces,
        Heat(found, f"CRB on the floor ({unit})", span=span, log=True, smooth=False),
        notes=["Blank: the bound is ∞."] * (finite.size < found.values.size),
        equal=True,
        grid=False,
        framing=editor.framing,
        hint="Click to move the source there.",
        current=tuple(places[source].tolist()) * bool(np.isfinite(places[source]).all()),
        pick=tuple({"action": "set_place", "args": {"row": source, "axis": i}} for i in range(2)),
    )
