"""What lies under and around the sensors: axes, the sensor-worth map, and the compass."""

from dataclasses import replace

import numpy as np

from layouts.charts import Axis, Chart, Heat, Trace
from layouts.numbers import sentence, short
from layouts.widgets import View, menu
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.maps import Map, SensorWorth

SIDES = {"top": "Top", "front": "Front", "side": "Side"}


def layers(editor: Editor) -> View:
    options = {"none": "Sensor worth: off"} | bound_options(editor, "Sensor worth")
    return menu(options, editor.layer if editor.layer in options else "crb")


def bound_options(editor: Editor, title: str) -> dict[str, str]:
    """A menu's entry for each of the bounds that can differ."""
    kinds = DETERMINISTIC[::-1] if editor.design.can_gain else (Kind.CRB,)
    return {str(kind): f"{title}: {NAMES[kind]}" for kind in kinds}


def chart(editor: Editor) -> Chart:
    """The canvas's empty axes. assets/js/viewport.js sets their ranges as the user pans."""
    unit = editor.design.unit_symbol
    x, y = (Axis("", f"{'xyz'[axis]} ({unit})", span=(-1, 1)) for axis in editor.seen_axes)
    return Chart("Array", x, y, equal=True)


def compass(editor: Editor) -> list[View]:
    """Where the first angle is 0° and 90°, and the pole of the second, as the canvas sees them."""
    if editor.shown_unit == "rad":
        return []
    naming = editor.design.naming
    (around, up), level, pole = naming.symbols, naming.zero[1], 90 - naming.zero[1]
    vectors = naming.vectors(np.array([[0, level], [90, level], [0, pole]], float))
    labels = (f"{around} 0°", "90°", f"{up} {pole:g}°")
    if around == "bearing":
        labels = ("N 0°", "E 90°", labels[2])
    across, upwards = editor.seen_axes
    viewer = np.cross(np.eye(3)[across], np.eye(3)[upwards])
    return [
        {"label": label, "along": vector[editor.seen_axes].tolist(), "towards": vector @ viewer}
        for label, vector in zip(labels, vectors, strict=True)
    ]


def worth(editor: Editor, found: SensorWorth | str) -> View:
    """`found` may be the reason that there is no map."""
    if isinstance(found, str):
        return {"layer": {"help": sentence(found)}, "worth": chart(editor)}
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
        "help": "The colour shows how much one more sensor there would lower the RMSE. The "
        "labels show how much it rises if that sensor fails.",
    }
    return {"layer": layer, "worth": replace(chart(editor), heat=heat)}


def with_sensors(chart: Chart, editor: Editor, labels: list[str] | None) -> Chart:
    """For print: all that assets/js/canvas.js adds on the screen."""
    design = editor.design
    x, y = np.pad(np.vstack([design.points, design.origin]), ((0, 0), (0, 1))).T[editor.seen_axes]
    margin = 0.2 * (max(np.ptp(x), np.ptp(y)) or 2 * design.half_wavelength)
    reference = Trace("Phase reference", "reference", x[-1:], y[-1:], "triangle-up")
    sensors = numbered(
        x[:-1],
        y[:-1],
        "circle" if len(x) <= 200 else "speck",
        0.35 * margin,
        False,
        labels or [name or str(i) for i, name in enumerate(design.names, 1)],
    )
    return replace(
        chart,
        x=replace(chart.x, span=(x.min() - margin, x.max() + margin)),
        y=replace(chart.y, span=(y.min() - margin, y.max() + margin)),
        traces=[*sensors, reference],
        notes=["Labels: the RMSE’s rise if that sensor fails."] * bool(labels and len(x) <= 31),
    )


def axes_around(
    points: Array, margin: float, unit: str, key: str = ""
) -> tuple[list[int], Axis, Axis]:
    """The two coordinates in which points (n, 3) spread most, and their axes."""
    seen = sorted(np.argsort(-np.ptp(points, axis=0), kind="stable")[:2].tolist())
    x, y = (
        Axis(
            key and f"{key}_{name}",
            f"{name} ({unit})",
            span=(own.min() - margin, own.max() + margin),
        )
        for name, own in zip(("xyz"[axis] for axis in seen), points.T[seen], strict=True)
    )
    return seen, x, y


def numbered(
    x: Array, y: Array, marker: str, above: float, on_shares: bool, labels: list[str] | None = None
) -> list[Trace]:
    texts = tuple(labels or map(str, range(1, len(x) + 1)))
    marks = Trace("", "sensor", x, y, marker, on_shares=on_shares)
    return [marks, Trace("", "label", x, y + above, notes=texts, on_shares=on_shares)][
        : 1 + (len(x) <= 30)
    ]
