"""The dialog that opens a file or pasted text, and shows what was understood before it is used."""

import secrets
from dataclasses import asdict

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import Axis, Chart
from layouts.editor.canvas import numbered
from layouts.numbers import short
from nccrb_core.state.design import LONGEST_SENSOR_NAME
from nccrb_core.state.document import MAX_DOCUMENT_BYTES, Document
from nccrb_core.state.importing import FILE_UNITS, Reading
from nccrb_core.state.importing_patterns import MOST_FILE_BYTES, MOST_FILES
from nccrb_core.state.picking import HEIGHT_UNITS, MEANINGS, NUMBERS_SHOWN

PATTERN_PLOTS = ("read_patterns", "read_centres")
ROWS_SHOWN = 5
LEFT_OUT_SHOWN, LEFT_OUT_LISTED = 8, 500


def dialog() -> Component:
    upload = dcc.Upload(
        html.Button("Choose a file, or drop it here"),
        id="upload",
        className="upload",
        multiple=True,
    )
    pasted = dcc.Textarea(
        id="pasted", placeholder="x (mm), y (mm)\n0, 0\n62.5, 0", rows=6, spellCheck=False
    )
    given = [
        html.H2("Open sensor positions, element patterns or a saved scenario"),
        w.note(
            "A table; a MATLAB, Python, C or Julia list; JSON, YAML, StationXML, KML or a radar’s "
            "settings; .xlsx, .npy, .npz or .mat; or any other text with numbers in it."
        ),
        w.note(
            "Patterns: HFSS .ffd with their list, CST .ffs, FEKO .ffe, NEC output, or a table of "
            "angles with magnitude and phase. Choose all their files at once, or a zip."
        ),
        upload,
        html.Label([html.Span("Or paste a table or a list"), pasted], className="field wide"),
    ]
    limits = {"meanings": MEANINGS, "heightUnits": HEIGHT_UNITS, "mostNumbers": NUMBERS_SHOWN}
    picker = w.Widget("Picker", id="picker", offer=None, grid=None, picks=None, **limits)
    drawing = w.graph("editor", "read", staticPlot=True)
    content = [
        html.Div(given, className="stack given"),
        html.Div(id="preview", className="stack", role="status"),
        w.Widget("ReadArray", drawing, id="read-array", figures=None),
        html.Div(
            w.Widget("Questions", id="questions", questions=[], answers={}), className="stack"
        ),
        picker,
        html.Fieldset(id="opening", className="stack"),
        w.Widget(
            "PatternFiles", [w.graph("editor", slot, staticPlot=True) for slot in PATTERN_PLOTS]
        ),
    ]
    of_patterns = {"bytes": MOST_FILE_BYTES, "files": MOST_FILES}
    return w.Widget("OpenDialog", content, limit=MAX_DOCUMENT_BYTES, patternLimits=of_patterns)


def offered_as_patterns() -> Component:
    """It has the dialog read its file or text again, as patterns."""
    return w.Widget("AsPatterns", token=secrets.token_hex(4))


def of_scenario(document: Document) -> list[Component]:
    design = document.editor.design
    counts = f"{len(design.positions):,} sensors and {design.source_count} sources"
    return [html.P(f"An nccrb scenario with {counts}. It replaces the settings of every page.")]


def of_positions(reading: Reading) -> list[Component]:
    if not (found := reading.found):
        return []
    unit = f"in {FILE_UNITS.get(found.unit, found.unit)}" if found.unit else "with no unit"
    rows = [
        [str(i + 1), *found.names[i : i + 1], *(short(value, digits=9) for value in row)]
        for i, row in enumerate(found.coordinates[:ROWS_SHOWN])
    ]
    head = ["Sensor", *(["Name"] if found.names else []), *found.columns]
    summary = f"{len(found.coordinates):,} sensors from {', '.join(found.columns)}, {unit}."
    notes = [f"Converted: {how}." for how in found.converted]
    if any(len(name) > LONGEST_SENSOR_NAME for name in found.names):
        notes.append(f"Names are cut to {LONGEST_SENSOR_NAME} characters.")
    label = "The first sensors" if len(found.coordinates) > ROWS_SHOWN else "The sensors"
    return [
        *(html.P(text) for text in (summary, *notes)),
        *(html.P(text, className="caution") for text in reading.cautions),
        *_left_out(found.left_out),
        w.Widget("Table", table={"label": label, "head": head, "rows": rows}),
    ]


def chart(reading: Reading) -> Chart | None:
    """The picked sensors from above; or from the front or the side, if they stand upright."""
    if not (found := reading.found) or reading.refusal or not reading.grid:
        return None
    points = np.pad(found.coordinates, ((0, 0), (0, 3 - found.coordinates.shape[1])))
    spread = np.ptp(points, axis=0)
    seen = [0, 1] if spread[:2].all() or not spread[2] else [int(not spread[0]), 2]
    margin = 0.15 * (spread[seen].max() or 1)
    unit = f" ({found.unit})" * (found.unit not in (None, "wavelength", "half_wavelength"))
    names = found.columns if found.columns[0] == "east" else "xyz"
    x, y = (
        Axis("", [*names, "y", "z"][i] + unit, span=(own.min() - margin, own.max() + 1.5 * margin))
        for i, own in zip(seen, points.T[seen], strict=True)
    )
    marker, (across, up) = "circle" if len(points) <= 200 else "speck", points.T[seen]
    return Chart("Sensors", x, y, numbered(across, up, marker, margin, False), equal=True)


def _left_out(parts: tuple[str, ...]) -> list[Component]:
    """A configuration has a hundred settings: all but the first few are folded away."""
    first, rest = parts[:LEFT_OUT_SHOWN], parts[LEFT_OUT_SHOWN:LEFT_OUT_LISTED]
    shown: list[Component] = [html.P(f"Left out: {'; '.join(first)}.")] if first else []
    if rest:
        more = html.Summary(f"and {len(parts) - len(first):,} more")
        ending = "; …" if len(parts) > LEFT_OUT_LISTED else "."
        shown.append(html.Details([more, html.P("; ".join(rest) + ending)]))
    return shown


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
    fields |= {"names": design.names} if design.names else {}
    return [html.P(text), use("use_array", **fields)]


def use(action: str, **arguments: object) -> Component:
    return w.row(w.Widget("UseButton", name=action, args=arguments))


def refusal(message: str) -> Component:
    return html.P(message, className="message", role="alert")
