"""The editor's two drawings: the sources over a beam or a map, and the sensors over theirs."""

import math
from dataclasses import replace

import numpy as np

from layouts.charts import NAMES, Axis, Chart, Heat, Overlay, Trace
from layouts.numbers import UNIT_SIGNS, sentence, short
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.maps import Beam, Map, Worth
from nccrb_core.studies.results.readings import DesignReading

BACKDROPS = {"beam": "Beam pattern"} | {
    str(k): f"Accuracy map: {NAMES[k]}" for k in DETERMINISTIC[::-1]
}
LAYERS = {"none": "Sensor worth: off"} | {
    str(k): f"Sensor worth: {NAMES[k]}" for k in DETERMINISTIC[::-1]
}
BEAM_FLOOR_DB = -30
CONVENTIONS = (
    "μ = π sin θ, with θ from broadside. Drag a source.",
    "μ = π sin θ (cos az, sin az): θ from the normal, az from +x. Drag a source.",
)
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 61))


def sky(editor: Editor, hint: str = "") -> Chart:
    """The directions with nothing under them."""
    design = editor.design
    reach = 1.1 * max(np.pi, *(abs(value) for mu in design.mu for value in mu[: design.angular]))
    span, hint = (-reach, reach), hint or CONVENTIONS[design.angular - 1]
    if design.angular == 1:
        ticks = {_sine(theta): short(theta, "°") for theta in (-90, -45, -20, 0, 20, 45, 90)}
        x, y = Axis("mu", "μ (rad)", span=span), Axis("", "", span=(0, 1))
        return Chart(
            "Directions", x, y, top_ticks=ticks | {0: "θ = 0°"}, framing=editor.framing, hint=hint
        )
    x, y = (Axis(f"mu_{name}", f"μ {name} (rad)", span=span) for name in "xy")
    return Chart(
        "Directions", x, y, _POLAR_GRID, equal=True, grid=False, framing=editor.framing, hint=hint
    )


def beam(editor: Editor, found: Beam) -> Chart:
    caveat = "" if found.resolved else ", undersampled"
    label = f"Beam of source {editor.chosen_source + 1}{caveat} (dB)"
    decibels = 10 * np.log10(np.maximum(found.values, 10 ** (BEAM_FLOOR_DB / 10)))
    if decibels.ndim == 1:
        y = Axis("beam", label, span=(BEAM_FLOOR_DB, 4))
        return replace(sky(editor), y=y, traces=[Trace("", "beam", found.axes[0], decibels)])
    heat = Heat(Map(found.axes, decibels), label, "veil", (BEAM_FLOOR_DB, 0))
    return replace(sky(editor), heat=heat)


def field_of_view(editor: Editor, found: Map, unit: str) -> Chart:
    kind, source = Kind(editor.backdrop), editor.chosen_source + 1
    finite = found.values[np.isfinite(found.values)]
    if not finite.size:
        return sky(editor, f"The {NAMES[kind]} of source {source} is ∞ in every direction.")
    # The bound has poles at the horizon and on the other sources, which would take all the colours.
    least, ceiling = float(finite.min()), float(max(np.quantile(finite, 0.85), 1.5 * finite.min()))
    label = f"{NAMES[kind]} of source {source} ({UNIT_SIGNS[unit]})"
    chart = sky(editor, f"The RMSE of source {source}, were it moved there as a probe.")
    if found.values.ndim == 2:
        return replace(chart, heat=Heat(found, label, "bad", (least, ceiling), log=True))
    y = Axis(f"probe_{unit}", label, True, (least / 1.2, ceiling * 1.2))
    return replace(chart, y=y, traces=[Trace("", kind, found.axes[0], found.values)])


def ellipses(reading: DesignReading, planar: bool) -> Overlay:
    """Offsets from each source, one row a source. On a line they are error bars."""
    traces = []
    for kind in DETERMINISTIC[::-1]:
        first, second, turn = reading.ellipses[kind].T[..., None]
        if planar:
            lost = ~np.isfinite(first) & ~np.isfinite(second)
            # An infinite axis runs off the plot.
            a, b = (np.where(np.isfinite(each), each, 1e3) for each in (first, second))
            outline = np.where(
                lost, np.nan, (a * _CIRCLE.real + 1j * b * _CIRCLE.imag) * np.exp(1j * turn)
            )
            x, y = outline.real, outline.imag
        else:
            cap = 0.045 if kind is Kind.CRB else 0.028
            x = first * np.array([-1, -1, -1, 1, 1, 1])
            y = np.tile([cap, -cap, 0, 0, cap, -cap], (len(x), 1))
        traces.append(Trace(NAMES[kind], kind, x, y, on_shares=not planar))
    return Overlay(traces)


def magnification(reading: DesignReading) -> float:
    """A round factor that makes the largest finite ellipse easy to see."""
    deviations = np.concatenate([each[:, :2].ravel() for each in reading.ellipses.values()])
    wanted = max(1, 1.3 / (deviations[np.isfinite(deviations)].max(initial=0) or 1))
    decade = 10.0 ** math.floor(math.log10(wanted))
    return decade * next(step for step in (5, 2, 1) if step * decade <= wanted * 1.001)


def with_sources(chart: Chart, design: Design, offsets: list[Trace], factor: float) -> Chart:
    """For print: all that assets/js/directions.js adds on the screen."""
    mu, line = np.array(design.mu), design.angular == 1
    x, y = mu[:, 0], 1 - np.arange(1, len(mu) + 1) / (len(mu) + 1) if line else mu[:, 1]

    def placed(anchors: Array, rows: Array) -> Array:
        return np.pad(anchors[:, None] + rows, ((0, 0), (0, 1)), constant_values=np.nan).ravel()

    traces = [
        replace(t, x=placed(x, factor * t.x), y=placed(y, (1 if line else factor) * t.y))
        for t in offsets
    ]
    traces += _numbered(x, y, "speck", 0.05 if line else 0.3, line)
    note = f"One standard deviation, magnified {short(factor)}×."
    return replace(chart, traces=[*chart.traces, *traces], notes=[*chart.notes, note])


def canvas(design: Design) -> Chart:
    """Its ranges are set by the hand, in assets/js/viewport.js."""
    x, y = (Axis("", f"{name} ({design.unit_symbol})", span=(-1, 1)) for name in "xy")
    return Chart("Array", x, y, equal=True)


def worth(design: Design, found: Worth | str) -> View:
    """`found` may be the reason that there is no map."""
    if isinstance(found, str):
        return {"layer": {"help": sentence(found)}, "worth": canvas(design)}
    values, axes, losses = found.values, found.axes, found.losses
    if values.ndim == 1:  # a strip along the line
        values, axes = (
            np.column_stack([values] * 2),
            [*axes, np.ptp(axes[0]) * np.array([-0.03, 0.03])],
        )
    heat = Heat(Map(axes, values), "RMSE saved by a sensor there (%)", "good")
    largest = np.abs(losses[np.isfinite(losses)]).max(initial=1e-9)
    layer = {
        "losses": [short(loss, "%", 2) if np.isfinite(loss) else short(loss) for loss in losses],
        "weights": (losses / largest).clip(0, 1).tolist(),
        "help": "Colour: what one more sensor would save. "
        "Labels: the RMSE’s rise if that one fails.",
    }
    return {"layer": layer, "worth": replace(canvas(design), heat=heat)}


def with_sensors(chart: Chart, design: Design, labels: list[str] | None) -> Chart:
    """For print: all that assets/js/canvas.js adds on the screen."""
    x, y = np.pad(np.vstack([design.points, design.origin]), ((0, 0), (0, 1))).T[:2]
    margin = 0.2 * (max(np.ptp(x), np.ptp(y)) or 2 * design.half_wavelength)
    reference = Trace("Phase reference", "reference", x[-1:], y[-1:], "triangle-up")
    sensors = _numbered(
        x[:-1], y[:-1], "circle" if len(x) <= 200 else "speck", 0.35 * margin, False, labels
    )
    return replace(
        chart,
        x=replace(chart.x, span=(x.min() - margin, x.max() + margin)),
        y=replace(chart.y, span=(y.min() - margin, y.max() + margin)),
        traces=[*sensors, reference],
        notes=["Labels: the RMSE’s rise if that sensor fails."] * bool(labels and len(x) <= 31),
    )


def _numbered(
    x: Array, y: Array, marker: str, above: float, on_shares: bool, labels: list[str] | None = None
) -> list[Trace]:
    texts = tuple(labels or map(str, range(1, len(x) + 1)))
    marks = Trace("", "sensor", x, y, marker, on_shares=on_shares)
    return [marks, Trace("", "label", x, y + above, notes=texts, on_shares=on_shares)][
        : 1 + (len(x) <= 30)
    ]


def _sine(degrees: float) -> float:
    return math.pi * math.sin(math.radians(degrees))


def _polar_grid() -> list[Trace]:
    rim, gap = np.pi * _CIRCLE, [np.nan]
    # A square with a hole covers a map's corners, which are no real directions.
    mask = np.concatenate([rim, 3.4 * np.array([1, 1 - 1j, -1 - 1j, -1 + 1j, 1 + 1j, 1])])
    cross = np.pi * np.array([-1, 1, np.nan, -1j, 1j])
    rings = np.concatenate([_sine(30) * _CIRCLE, gap, _sine(60) * _CIRCLE, gap, rim, gap, cross])
    places = np.array(
        [*(np.array([_sine(30), _sine(60) - 0.15, 3.5]) * (0.707 - 0.707j)), 2.75 + 0.2j, 3.3j]
    )
    texts = ("θ 30°", "60°", "90°", "az 0°", "az 90°")
    return [
        Trace("", "mask", mask.real, mask.imag),
        Trace("", "frame", rings.real, rings.imag),
        Trace("", "label", places.real, places.imag, notes=texts),
    ]


_POLAR_GRID = _polar_grid()
