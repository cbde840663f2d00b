"""The fixed parts of the array editor."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from layouts import assumptions
from layouts import widgets as w
from layouts.charts import UNITS
from layouts.editor import canvas, comparison, elements, frequencies, optimiser, places, preview
from layouts.editor.setup import DESIGN
from layouts.views import curve_tabs, export_menu, tabs
from nccrb_core.state import parameters as p
from nccrb_core.state.design import UNIT_NAMES
from nccrb_core.state.presets import PRESETS

FILES = {
    "report": "Report (HTML, to print)",
    "scenario_json": "Scenario (JSON)",
    "positions_csv": "Positions (CSV)",
    "positions_m": "Positions (MATLAB)",
    "positions_py": "Positions (Python)",
    "results_csv": "Results (CSV)",
}


def page() -> list[Component]:
    steps = {"Array": _array(), "Sources": _sources(), "Question": _question()}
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
    table = w.part("results", w.Widget("Table", slot="table"))
    beamwidth = w.part("lobes", w.note(w.slot("beamwidth")))
    per_source = [
        _assumptions(),
        table,
        w.while_slot("ignoring", w.part("ignoring", html.P(w.slot("ignoring"), id="ignoring"))),
        w.while_slot("no_gain", beamwidth, False),
    ]
    side = [
        files,
        w.card(panel, html.Div(signal, className="signal"), style="setup"),
        w.Widget("Scrolling", per_source, className="card per-source steady"),
    ]
    results = [
        _tiles(),
        w.Widget("PlotCard", _canvas(), className="drawing array"),
        w.Widget("WhileDirections", w.Widget("PlotCard", _directions(), className="drawing sky")),
        *_views(),
    ]
    columns = [html.Div(side, className="side"), w.Widget("Stage", results)]
    return [html.Div(columns, className="editor")]


def _tiles() -> Component:
    """Where there can be no gain, two other read-outs take the place of the NC CRB and the gain."""
    crb, *of_gain = w.bound_tiles(w.slot("nc_crb.meaning"))
    others = [
        w.part(
            "threshold", w.tile("predicted", "Maximum likelihood", "RMSE to expect"), "tile-place"
        ),
        w.part("lobes", w.tile("beam", "Beam", "half-power width"), "tile-place"),
    ]
    tiles = [crb, w.while_slot("no_gain", of_gain, False), w.while_slot("no_gain", others)]
    return w.part("results", tiles, "tiles steady")


def _array() -> list[Component]:
    jobs = [("", "Choose…"), *((name, title) for name, (title, _) in PRESETS.items())]
    return [
        w.Widget("Choice", label="Start from a job", options=jobs, value="", action="open_preset"),
        w.note(w.slot("job")),
        w.choice(f"{DESIGN}.unit", "Lengths in", UNIT_NAMES, action="set_unit"),
        w.part("forms", w.slot("medium"), "stack"),
        html.Hr(),
        w.part("forms", w.slot("standard"), "stack"),
        html.Hr(),
        w.fold("Sensors one by one", *_sensors()),
        w.fold("Element pattern", *elements.form()),
        w.fold("Subcarriers and pulses", *_modes()),
    ]


def _sensors() -> list[Component]:
    centre = {"path": f"{DESIGN}.reference", "value": "centroid", "label": "Centre the reference"}
    rotations = [
        w.field(
            None,
            replace(p.ROTATION_ANGLE, title=axis),
            value=None,
            action="rotate",
            args={"axis": index},
        )
        for index, axis in enumerate("xyz")
    ]
    return [
        w.row(
            w.served_choice("Sensors in", "dimensions", action="set_dimensions"),
            w.Widget("SetButton", **centre),
        ),
        w.row(w.toggle("editor.snap", "Snap to a grid"), w.field("editor.snap_step", p.SNAP_STEP)),
        w.Widget("EditTable", noun="Sensor", items=f"{DESIGN}.positions", slot="sensor_columns"),
        w.note("To turn the array while the sources stay, type an angle for one axis:"),
        w.row(*rotations, style="compact rotations"),
        w.part("badges", w.slot("badges"), "row badges"),
    ]


def _modes() -> list[Component]:
    kinds = {"frequency": "Add subcarriers", "time": "Add pulses", "other": "Add a grid in μ"}
    return [
        w.note(
            "With subcarriers, the array also measures each source’s delay or range. With "
            "pulses, it measures its Doppler shift or speed."
        ),
        w.part("forms", w.slot("modes")),
        w.row(*(w.action(label, "add_mode", kind=kind) for kind, label in kinds.items())),
    ]


def _sources() -> list[Component]:
    naming = [
        w.served_choice("Directions as", "convention", action="set_convention"),
        w.when(
            f"{DESIGN}.convention",
            w.served_choice("Boresight", "boresight", action="set_convention"),
            among=[f"radar_{axis}" for axis in "xyz"],
        ),
        w.note(w.slot("convention_words")),
    ]
    unknown = w.toggle(f"{DESIGN}.phases_unknown", "Phases unknown")
    return [
        w.when("editor.unit", naming, among=["deg"]),
        w.Widget(
            "EditTable",
            noun="Source",
            items=f"{DESIGN}.powers",
            slot="source_columns",
            below="source_roles",
        ),
        w.row(w.action("Add a source", "add_source"), _for_several(unknown)),
        _for_several(
            w.note("The SNR slider shows the sources’ mean SNR, and changes all of them together.")
        ),
        html.Hr(),
        w.part("forms", w.slot("placing"), "stack"),
        w.part("forms", w.slot("band"), "stack"),
        w.part("forms", w.slot("correlation")),
    ]


def _for_several(child: Component) -> Component:
    return w.when(f"{DESIGN}.powers.length", child, among=list(range(2, p.MAX_SOURCES + 1)))


def _question() -> list[Component]:
    angles = [
        w.served_choice("Find", "find", path=f"{DESIGN}.find"),
        w.note(
            "Every number and plot answers this question. If you know one angle, such as the "
            "elevation of a transmitter on the ground, ask only for the other: it may then be "
            "found more accurately."
        ),
    ]
    in_mu = w.note(
        "μ is a source’s phase step over half a wavelength. Each of its components counts as "
        "an unknown of its own. An array with height then has three unknowns for each source, "
        "although a direction has only two."
    )
    return [
        w.when("editor.unit", angles, among=["deg"]),
        w.choice("editor.unit", "Answers in", dict(reversed(UNITS.items()))),
        w.when("editor.unit", in_mu, among=["rad"]),
        w.note(
            "The Cramér-Rao bound (CRB) is the least root-mean-square error (RMSE) of an unbiased "
            "estimate. The NC CRB is that for non-circular signals, such as BPSK."
        ),
    ]


def _assumptions() -> Component:
    listed = w.Widget("Assumptions", parts=assumptions.PARTS)
    return html.Div([listed, w.part("results", w.slot("narrower"), "row")], id="cautions")


def _canvas() -> Component:
    sides = [
        w.Widget("SetButton", path="editor.side", value=n, label=t) for n, t in canvas.SIDES.items()
    ]
    choices = w.row(
        w.when(f"{DESIGN}.positions.0.length", html.Div(sides, className="segments"), among=[3]),
        w.served_choice("Layer under the sensors", "layers", path="editor.layer", quiet=True),
    )
    return w.Widget("ArrayCanvas", [choices, w.graph("editor", "array", displayModeBar=False)])


def _directions() -> Component:
    backdrop = w.served_choice(
        "Layer under the sources", "backdrops", path="editor.backdrop", quiet=True
    )
    return w.Widget("Directions", [backdrop, w.graph("editor", "directions")])


def _views() -> list[Component]:
    views = curve_tabs("editor", p.DESIGN_AXES)
    curves = views["curves"]
    rmse, gain = curves.cards
    cards = [rmse, w.while_slot("shows_ranging", gain, False)]
    views["compare"] = w.Tab("Compare", curves.controls, [rmse, comparison.panel()])
    views |= {"optimise": optimiser.tab(), **places.tabs(), "band": frequencies.tab()}
    views["curves"] = curves._replace(cards=[*cards, places.RANGING_CARD])
    return tabs("editor", views, p.DESIGN_AXES)
