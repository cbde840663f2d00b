"""The maps under the editor's sensors and sources."""

import numpy as np

from layouts import figures as f
from layouts.heat import BAD, GOOD, heat
from layouts.numbers import UNIT_SIGNS, sentence, short
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.maps import probe_map, sensor_worth

BACKDROPS = {"beam": "Beam pattern"} | {
    str(k): f"Accuracy map: {f.NAMES[k]}" for k in DETERMINISTIC[::-1]
}
LAYERS = {"none": "Sensor worth: off"} | {
    str(k): f"Sensor worth: {f.NAMES[k]}" for k in DETERMINISTIC[::-1]
}


def field_of_view(editor: Editor, unit: AngleUnit) -> View:
    kind, source = Kind(editor.backdrop), editor.chosen_source
    try:
        found = probe_map(editor.design, source, kind, unit)
    except InputError as error:
        return {"help": sentence(str(error))}
    finite = found.values[np.isfinite(found.values)]
    if not finite.size:
        return {"help": f"The {f.NAMES[kind]} of source {source + 1} is ∞ in every direction."}
    # The bound has poles at the horizon and on the other sources, which would take all the colours.
    ceiling = float(max(np.quantile(finite, 0.85), 1.5 * finite.min()))
    label = f"{f.NAMES[kind]} of source {source + 1} ({UNIT_SIGNS[unit]})"
    view = {"help": f"The RMSE of source {source + 1}, were it moved there as a probe."}
    if found.values.ndim == 2:
        return view | {
            "heat": heat(found.values, found.axes, label, BAD, ceiling=ceiling, log=True)
        }
    axis = {"label": label, "low": finite.min() / 1.2, "high": ceiling * 1.2, "log": True}
    return view | {"y": axis, "traces": [f.trace("", kind, found.axes[0], found.values)]}


def worth(editor: Editor, unit: AngleUnit) -> View:
    try:
        found, losses = sensor_worth(editor.design, Kind(editor.layer), unit)
    except InputError as error:
        return {"help": sentence(str(error))}
    values, axes = found.values, found.axes
    if values.ndim == 1:  # a strip along the line
        values, axes = (
            np.column_stack([values] * 2),
            [*axes, np.ptp(axes[0]) * np.array([-0.03, 0.03])],
        )
    return {
        "heat": heat(values, axes, "RMSE saved by a sensor there (%)", GOOD),
        "losses": [short(loss, "%", 2) if np.isfinite(loss) else short(loss) for loss in losses],
        "weights": (losses / np.abs(losses[np.isfinite(losses)]).max(initial=1e-9))
        .clip(0, 1)
        .tolist(),
        "help": (
            "Colour: what one more sensor would save. Labels: the RMSE’s rise if that one fails."
        ),
    }
