"""What lies under and around the sources: a beam or an accuracy map, and error ellipses."""

import math
from dataclasses import replace

import numpy as np

from layouts.charts import Axis, Chart, Heat, Overlay, Trace
from layouts.editor.canvas import bound_options, numbered
from layouts.editor.sky_frames import CIRCLE, DRAG, empty, labels
from layouts.numbers import round_factor, short
from layouts.widgets import View
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array
from nccrb_core.state.editor import Editor
from nccrb_core.state.sky import SOURCE_HEIGHT, Sky
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.maps import BeamPattern, Map, Probe
from nccrb_core.studies.results.readings import DesignReading

BEAM_FLOOR_DB = -30
SPECTRA = {"music": "MUSIC spectrum", "nc_music": "NC MUSIC spectrum"}


def view(editor: Editor, sky: Sky) -> View:
    naming = editor.design.naming
    projection = {
        "kind": sky.kind,
        "field": "mu" if sky.in_mu else "directions",
        "rows": sky.rows,
        "column": sky.column,
        "zero": naming.zero[0],
        "sense": naming.sense[0],
        "low": None if sky.in_mu or sky.column else naming.lowest_azimuth,
        "height": SOURCE_HEIGHT,
        "jacobians": np.ascontiguousarray(sky.jacobians),
    }
    return {"projection": projection, "backdrops": _menu(editor)}


def _menu(editor: Editor) -> View:
    design, in_degrees = editor.design, editor.shown_unit == "deg"
    sought = design.sought if in_degrees else range(design.angular)
    along = design.naming.nouns[sought[0]] if in_degrees else "direction"
    options = {"beam": "Beam pattern"}
    if len(sought) == 2:
        options |= bound_options(editor, "Accuracy map")
    if len(sought) == 1 or in_degrees:
        options["around"] = f"Accuracy against {along}"
    chosen = {editor.backdrop, *editor.simulation.estimators}
    options |= {name: title for name, title in SPECTRA.items() if name in chosen}
    value = editor.backdrop if editor.backdrop in options else list(options)[1]
    return {"options": list(options.items()), "value": value}


def beam(editor: Editor, sky: Sky, found: BeamPattern) -> Chart:
    caveat = "" if found.resolved else ", undersampled"
    label = f"Beam of source {editor.chosen_source + 1}{caveat} (dB)"
    decibels = 10 * np.log10(np.maximum(found.values, 10 ** (BEAM_FLOOR_DB / 10)))
    return _levels(editor, sky, Map(found.axes, decibels), label)


def spectrum(editor: Editor, sky: Sky, found: Map) -> Chart:
    label = f"{SPECTRA[editor.backdrop]}, one trial (dB)"
    return _levels(editor, sky, Map(found.axes, np.maximum(found.values, BEAM_FLOOR_DB)), label)


def _levels(editor: Editor, sky: Sky, found: Map, label: str) -> Chart:
    decibels = found.values
    chart = empty(sky, editor.framing)
    if sky.kind == "ring":
        curve = _around(sky, "", "beam", found.axes[0], 1 - decibels.clip(max=4) / BEAM_FLOOR_DB)
        scale = _radial_scale(("−20", "−10", "0 dB"))
        return replace(chart, traces=[*chart.traces, curve, scale], hint=f"{label}. {chart.hint}")
    if sky.is_flat:
        y = Axis("beam", label, span=(BEAM_FLOOR_DB, BEAM_FLOOR_DB * (1 - 1 / SOURCE_HEIGHT)))
        return replace(chart, y=y, traces=[Trace("", "beam", found.axes[0], decibels)])
    return replace(chart, heat=Heat(Map(found.axes, decibels), label, "veil", (BEAM_FLOOR_DB, 0)))


def field_of_view(editor: Editor, sky: Sky, maps: dict[Kind, Probe]) -> Chart:
    (kind, first), source = next(iter(maps.items())), editor.chosen_source + 1
    finite = np.concatenate([each.values[np.isfinite(each.values)] for each in maps.values()])
    if not finite.size:
        return empty(sky, editor.framing, f"The {NAMES[kind]} of source {source} is ∞ everywhere.")
    # The bound diverges at the horizon and at the other sources, so the colours are capped.
    least, ceiling = float(finite.min()), float(max(np.quantile(finite, 0.85), 1.5 * finite.min()))
    unit = "rad" if sky.in_mu else "°"
    most = float(finite.max())
    extent = (
        f"{short(least, unit, 4)} at best"
        if most > 1.0005 * least
        else f"{short(least, unit, 4)} all over"
    )
    hint = f"The RMSE in {first.noun} if source {source} stood there: {extent}."
    chart = empty(sky, editor.framing, hint)
    if not sky.is_flat:
        label = f"{NAMES[kind]} of source {source} ({unit})"
        return replace(chart, heat=Heat(first, label, "accuracy", (least / 1.1, ceiling), log=True))
    if sky.kind == "line":
        y = Axis(f"probe_{editor.shown_unit}", f"RMSE ({unit})", True, (least / 1.2, ceiling * 1.2))
        curves = [Trace(NAMES[k], k, each.axes[0], each.values) for k, each in maps.items()]
        return replace(chart, y=y, traces=curves)
    decade = 10.0 ** math.floor(math.log10(ceiling / 3))
    step = decade * next(
        s for s in (1, 1.5, 2, 3, 4, 5, 7, 10.1) if 3 * s * decade >= 0.9 * ceiling
    )
    noun = editor.design.naming.nouns[0]
    curves = [
        replace(
            _around(sky, NAMES[k], k, each.axes[0], np.minimum(each.values / (3 * step), 1)),
            notes=tuple(
                f"{noun} {short(angle, '°')}: {short(value, '°', 4)}"
                for angle, value in zip(each.axes[0], each.values, strict=True)
            ),
            worded=True,
        )
        for k, each in maps.items()
    ]
    ticks = [short(step * ring, "°", 2) for ring in (1, 2, 3)]
    scale = _radial_scale((*ticks[:2], "≥ " * bool(most > 3 * step) + ticks[2]))
    return replace(chart, traces=[*chart.traces, *curves, scale])


def _around(sky: Sky, name: str, role: str, angles: Array, radii: Array) -> Trace:
    naming = sky.design.naming
    points = radii * np.exp(1j * np.radians(naming.zero[0] + naming.sense[0] * angles))
    return Trace(name, role, points.real, points.imag)


def _radial_scale(texts: tuple[str, ...]) -> Trace:
    return labels(np.array([1, 2, 3]) / 3 * np.exp(-1.96j), texts)


def ellipses(reading: DesignReading, planar: bool) -> Overlay:
    """Errors in rad about each source, one row a source. For one angle they are error bars."""
    traces = []
    for kind in reading.kinds[::-1]:
        first, second, tilt = reading.ellipses[kind].T[..., None]
        if planar:
            lost = ~np.isfinite(first) & ~np.isfinite(second)
            # An infinite axis runs off the plot.
            a, b = (np.where(np.isfinite(each), each, 100) for each in (first, second))
            circle = CIRCLE[::2]
            outline = (a * circle.real + 1j * b * circle.imag) * np.exp(1j * tilt)
            x, y = np.where(lost, np.nan, outline.real), outline.imag
        else:
            cap = 0.045 if kind is Kind.CRB else 0.028
            x = first * np.array([-1, -1, -1, 1, 1, 1])
            y = np.tile([cap, -cap, 0, 0, cap, -cap], (len(x), 1))
        traces.append(Trace(NAMES[kind], kind, x, y, on_shares=not planar))
    return Overlay(traces)


def magnification(reading: DesignReading, sky: Sky) -> float:
    """A round factor that makes the largest finite ellipse easy to see."""
    deviations = np.concatenate([each[:, :2].ravel() for each in reading.ellipses.values()])
    room = {"ring": 0.3, "disc": 0.5}.get(sky.kind, 1.3 if sky.in_mu else 0.35)
    if sky.kind == "line":  # the bars stand side by side, and should not run into each other
        gaps = np.diff(np.sort(sky.source_points[:, 0])) / np.abs(sky.jacobians[:, 0, 0]).max()
        room = float(np.clip(gaps.min(initial=np.inf) / 2, room / 4, room))
    return round_factor(room / (deviations[np.isfinite(deviations)].max(initial=0) or 1))


def with_sources(chart: Chart, sky: Sky, offsets: list[Trace], factor: float) -> Chart:
    """For print: all that assets/js/directions.js adds on the screen."""
    sources, line = sky.source_points, sky.kind == "line"

    def placed(trace: Trace) -> Trace:
        errors = np.stack([factor * trace.x, (1 if trace.on_shares else factor) * trace.y], axis=1)
        with np.errstate(invalid="ignore"):
            points = sources[..., None] + sky.jacobians @ errors
        x, y = np.pad(points, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan).swapaxes(0, 1)
        return replace(trace, x=x.ravel(), y=y.ravel(), on_shares=line)

    above = 0.05 if line else 0.04 * float(np.ptp(chart.y.span or (0, 1)))
    traces = [*map(placed, offsets), *numbered(sources[:, 0], sources[:, 1], "speck", above, line)]
    note = f"One standard deviation, magnified {short(factor)}×."
    hint = chart.hint.removesuffix(DRAG)  # it says what a polar plot's radius is
    return replace(chart, traces=[*chart.traces, *traces], notes=[*chart.notes, hint, note])
