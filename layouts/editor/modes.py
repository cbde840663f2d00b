"""The form of each further mode: subcarriers, pulses, or any other grid."""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.numbers import measured
from nccrb_core.state import parameters as p
from nccrb_core.state.design import Design
from nccrb_core.state.modes import MEASURES, STEPS
from nccrb_core.state.typed import write_numbers

TITLES = {"frequency": "Subcarriers", "time": "Pulses", "other": "Samples"}


def mode_forms(design: Design) -> list[Component]:
    return [_form(design, index) for index in range(len(design.modes))]


def _form(design: Design, index: int) -> Component:
    mode, (_, unit) = design.modes[index], design.measures[index]
    grid, steps = np.array(mode.grid), np.diff(mode.grid)
    uniform = len(grid) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], atol=0)
    spacing = float(steps[0]) if uniform else 1.0
    args = {"index": index, "samples": len(grid), "spacing": spacing}
    count = p.Parameter("samples", "", TITLES[mode.kind], "", 1, p.MAX_SAMPLES, integer=True)
    regular = {"action": "set_uniform_grid", "args": args}
    parts: list[Component] = [w.field(None, count, value=len(grid), argument="samples", **regular)]
    if mode.measure:
        parts.append(w.field(f"editor.design.modes.{index}.step", STEPS[mode.kind]))
    else:
        shown = spacing if uniform else None
        parts.append(w.field(None, p.SAMPLE_SPACING, value=shown, argument="spacing", **regular))
    if options := [(n, each.title) for n, each in MEASURES.items() if each.kind == mode.kind]:
        options.append(("", "μ in rad"))
        binding = {"action": "set_measure", "args": {"index": index}, "value": mode.measure or ""}
        parts.append(w.Widget("Choice", label="Sources have", options=options, **binding))
    if uniform and mode.measure:
        period = measured(2 * math.pi / abs(design.rates[index] * spacing), unit)
        parts.append(w.note(f"Values {period} apart look the same. Type them under Sources."))
    listed = w.Widget(
        "TextArea",
        label="Grid points, in steps",
        text="" if uniform and len(grid) > 64 else write_numbers(grid),
        action="set_grid",
        args={"index": index},
        rows=1,
    )
    parts += [
        w.fold("An uneven grid", listed),
        w.row(w.action("Remove", "remove_mode", index=index)),
    ]
    return html.Div(parts, className="group stack")
