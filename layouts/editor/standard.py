"""The form for standard arrays. It describes the canvas, and each field applies at once."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from nccrb_core.state.arrays import GENERATORS, Argument
from nccrb_core.state.editor import Editor
from nccrb_core.state.standard import StandardArray

EDITED = "Your own: edited or loaded"


def form(editor: Editor) -> list[Component]:
    found = editor.standard_array
    options = [(name, each.title) for name, each in GENERATORS.items()]
    kind = w.Widget(
        "Choice",
        label="Standard array",
        options=options if found else [("", EDITED), *options],
        value=found.name if found else "",
        action="generate",
        argument="name",
    )
    if not found:
        return [kind, w.note("Choose a standard array to replace these sensors.")]
    unit = editor.design.unit_symbol
    fields = [_field(found, each, unit) for each in GENERATORS[found.name].arguments]
    return [kind, html.Div(fields, className="pairs")]


def _field(array: StandardArray, argument: Argument, unit: str) -> Component:
    parameter = replace(argument.parameter, unit=unit if argument.is_length else "")
    binding = {"action": "set_standard", "args": {"name": array.name, "setting": parameter.name}}
    text = array.settings[parameter.name]
    if np.ndim(argument.default):
        return w.Widget("TextField", label=parameter.label, value=text, **binding)
    return w.field(None, parameter, value=float(text), **binding)
