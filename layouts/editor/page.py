"""The fixed parts of the array editor."""

from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import UNITS
from layouts.editor import drawings, optimiser, preview
from layouts.editor.setup import DESIGN, generator_form
from layouts.views import curve_tabs, export_menu, tabs
from nccrb_core.state import parameters as p
from nccrb_core.state.design import UNIT_NAMES

FILES = {
    "scenario_json": "Scenario (JSON)",
    "positions_csv": "Positions (CSV)",
    "results_csv": "Results (CSV)",
}


def page() -> list[Component]:
    steps = {"Array": _array(), "Sensors": _sensors(), "Sources": _sources(), "Modes": _modes()}
    panel = w.Widget(
        "Tabs", [html.Div(c, className="stack") for c in steps.values()], labels=list(steps)
    )
    signal = [w.slider(f"{DESIGN}.{each.name}", each) for each in (p.SNR, p.SNAPSHOTS)]
    files = w.row(
        preview.dialog(),
        export_menu(**FILES),
        html.Span(className="spacer"),
        *w.pin_buttons("editor"),
    )
    side = [
        files,
        w.card(panel, html.Div(signal, className="signal"), style="setup"),
        w.card(_cautions(), w.part("results", w.Widget("Table", slot="table")), style="per-source"),
    ]
    both = [w.card(_canvas(), style="drawing"), w.card(_directions(), style="drawing")]
    results = [
        w.part("results", w.bound_tiles(), "tiles"),
        html.Div(both, className="plots"),
        *_views(),
    ]
    return [
        html.Div(
            [html.Div(side, className="side"), html.Div(results, className="results")],
            className="editor",
        )
    ]


def _array() -> list[Component]:
    unit = w.Widget(
        "Choice",
        path=f"{DESIGN}.unit",
        label="Lengths in",
        options=list(UNIT_NAMES.items()),
        action="set_unit",
    )
    return [
        w.part("badges", w.slot("badges"), "row badges"),
        generator_form(),
        html.Hr(),
        unit,
        w.field(f"{DESIGN}.frequency", p.FREQUENCY),
        w.field(f"{DESIGN}.speed", p.SPEED, digits=9),
        w.note(w.slot("wavelength"), ". Sound in air travels at 343 m/s."),
    ]


def _sensors() -> list[Component]:
    return [
        w.row(
            w.slot("dimensions"),
            w.Widget(
                "SetButton",
                path=f"{DESIGN}.reference",
                value="centroid",
                label="Centre the reference",
            ),
        ),
        w.row(w.toggle("editor.snap", "Snap to a grid"), w.field("editor.snap_step", p.SNAP_STEP)),
        w.Widget("EditTable", noun="Sensor", items=f"{DESIGN}.positions", slot="sensor_columns"),
    ]


def _sources() -> list[Component]:
    return [
        w.Widget("EditTable", noun="Source", items=f"{DESIGN}.mu", slot="source_columns"),
        w.row(w.action("Add a source", "add_source")),
        w.part("forms", w.slot("correlation")),
    ]


def _modes() -> list[Component]:
    return [
        w.note(
            "Every sensor may also sample in frequency or time. A source’s phase at grid point k "
            "of such a mode is k·μ; type that μ under Sources."
        ),
        w.part("forms", w.slot("modes")),
        w.row(w.action("Add a mode", "add_mode")),
    ]


def _cautions() -> Component:
    return html.Div(
        [
            w.part(part, w.slot(slot), "caution")
            for part, slot in (("lobes", "lobes"), ("results", "cautions"))
        ],
        id="cautions",
    )


def _canvas() -> Component:
    layer = w.choice("editor.layer", "Layer under the sensors", drawings.LAYERS, quiet=True)
    return w.Widget("ArrayCanvas", [layer, w.graph("editor", "array", displayModeBar=False)])


def _directions() -> Component:
    choices = w.row(
        w.choice("editor.backdrop", "Layer under the sources", drawings.BACKDROPS, quiet=True),
        w.choice("editor.unit", "Unit", UNITS, quiet=True),
    )
    return w.Widget("Directions", [choices, w.graph("editor", "directions")])


def _views() -> list[Component]:
    views = curve_tabs("editor", p.DESIGN_AXES) | {"optimise": optimiser.tab()}
    return tabs("editor", views, p.DESIGN_AXES)
