"""The dialog that opens a file or pasted text, and shows what was understood before it is used."""

from dataclasses import asdict

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.numbers import short
from nccrb_core.state.document import MAX_DOCUMENT_BYTES, Document
from nccrb_core.state.importing import FILE_UNITS, Reading

ROWS_SHOWN = 5


def dialog() -> Component:
    upload = dcc.Upload(
        html.Button("Choose a file, or drop it here"), id="upload", className="upload"
    )
    pasted = dcc.Textarea(
        id="pasted", placeholder="x (mm), y (mm)\n0, 0\n62.5, 0", rows=4, spellCheck=False
    )
    content = [
        html.H2("Open sensor positions or a saved scenario"),
        w.note("CSV or other text, .xlsx, .npy, .mat, Acoular XML, or nccrb’s JSON."),
        upload,
        html.Label([html.Span("Or paste a table"), pasted], className="field wide"),
        html.Div(id="preview", className="stack", role="status"),
        w.Widget("Questions", id="questions", questions=[], answers={}),
        html.Fieldset(id="opening", className="stack"),
    ]
    return w.Widget("OpenDialog", content, limit=MAX_DOCUMENT_BYTES)


def of_scenario(document: Document) -> list[Component]:
    design = document.editor.design
    summary = (
        f"An nccrb scenario with {len(design.positions):,} sensors and {len(design.mu)} sources."
    )
    return [html.P(f"{summary} It replaces the settings of every page.")]


def of_positions(reading: Reading) -> list[Component]:
    if not (found := reading.found):
        return []
    unit = f"in {FILE_UNITS.get(found.unit, found.unit)}" if found.unit else "with no unit"
    rows = enumerate(found.coordinates[:ROWS_SHOWN], 1)
    table = {
        "label": "The first sensors",
        "head": ["Sensor", *found.columns],
        "rows": [[str(i), *(short(value, digits=9) for value in row)] for i, row in rows],
    }
    summary = f"{len(found.coordinates):,} sensors from {', '.join(found.columns)}, {unit}."
    return [html.P(summary), w.Widget("Table", table=table)]


def questions(reading: Reading) -> list[dict[str, object]]:
    return [asdict(question) for question in reading.questions]


def outcome(reading: Reading) -> list[Component]:
    if not (design := reading.design):
        return []
    across = short(np.ptp(design.sensors(), axis=0).max() / 2)
    shape = ("a line", "a plane", "space")[design.dimensions - 1]
    carrier = f" at {short(design.frequency, 'Hz', 6)} (set the carrier in the Array tab)"
    text = f"They lie in {shape}, {across} wavelengths across"
    text += "." if design.unit == "half_wavelength" else f"{carrier}."
    fields = {name: getattr(design, name) for name in ("positions", "unit", "frequency", "speed")}
    return [html.P(text), use("use_array", **fields)]


def use(action: str, **arguments: object) -> Component:
    return w.row(w.Widget("UseButton", name=action, args=arguments))


def refusal(message: str) -> Component:
    return html.P(message, className="message", role="alert")
