"""The fixed parts of the two-source page."""

from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import UNITS
from layouts.explorer import heat_map
from layouts.views import curve_tabs, export_menu, tabs
from nccrb_core.state import parameters as p

GLOSSARY = (
    "The Cramér-Rao bound (CRB) is the least root-mean-square error (RMSE) of an unbiased "
    "estimate. It is given for μ in rad, and for the direction θ in degrees. NC stands for "
    "non-circular. "
)
SECONDARY = (p.SNAPSHOTS, p.POWER_RATIO)


def page() -> list[Component]:
    primary = [_slider(each) for each in p.PAIR_PARAMETERS.values() if each not in SECONDARY]
    secondary = html.Div([_slider(each) for each in SECONDARY], className="secondary")
    results = [_read_outs(), _why(), *_views(), _toolbar()]
    return [
        html.Div(
            [
                w.card(*primary, secondary, style="sliders"),
                html.Div(results, className="results"),
            ],
            className="explorer",
        )
    ]


def _slider(parameter: p.Parameter) -> Component:
    shortcuts = [("centroid", 0), ("first sensor", "first")] if parameter is p.REFERENCE else []
    curve = w.Widget(
        "Sparkline", path="explorer.axis", name=parameter.name, caption=parameter.caption
    )
    return w.slider(f"explorer.pair.{parameter.name}", parameter, curve, shortcuts=shortcuts)


def _read_outs() -> Component:
    phase = w.tile("phase", "Effective phase", "γ = Δφ + δΔμ")
    return w.part("results", [*w.bound_tiles(), phase], "tiles steady")


def _why() -> Component:
    text = [
        html.P(w.slot("why"), id="why"),
        html.P(w.slot("cautions"), className="caution"),
        w.note(GLOSSARY, w.Widget("PageLink", page="lessons", label="What is that?")),
    ]
    return w.card(html.Div(text), w.Widget("Sketch", slot="sketch"), style="why live steady")


def _views() -> list[Component]:
    closed_forms = w.toggle("explorer.closed_forms", "Closed forms")
    shared = curve_tabs("explorer", p.PAIR_PARAMETERS)
    views = {name: shared[name] for name in ("curves", "simulate")}
    views |= {"map": heat_map.tab(), "target": shared["target"], "tolerances": shared["tolerances"]}
    simulate = views["simulate"]
    spectrum = w.plot_card("explorer", "spectrum", "spectrum", "wide")
    shown = w.when("explorer.simulation.estimators", spectrum, having=["music", "nc_music"])
    views["simulate"] = simulate._replace(cards=[*simulate.cards, shown])
    return tabs("explorer", views, p.PAIR_PARAMETERS, closed_forms)


def _toolbar() -> Component:
    return w.row(
        w.choice("explorer.unit", "Plot the RMSE in", UNITS),
        html.Span(w.slot("pinned"), className="spacer help"),
        w.action("Open in the editor", "edit_pair", then="editor"),
        w.Widget("UndoButtons", quiet=True),
        *w.pin_buttons("explorer"),
        export_menu(),
        style="last steady",
    )
