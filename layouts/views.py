"""What the two-source page and the editor both offer below their read-outs."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from layouts import simulation, targets, tolerances
from layouts import widgets as w
from layouts.printing.sizes import SIZES
from nccrb_core.state.parameters import Parameter
from nccrb_core.state.plots import Plots

# What a family starts with, as it would be typed.
FAMILIES = {
    "sensors": "4, 8, 16",
    "separation": "0.03, 0.1, 0.3",
    "phase": "10°, 30°, 90°",
    "correlation": "0, 0.9, 0.99",
    "reference": "0, 2, 8",
    "snr": "0, 10, 20",
    "snapshots": "10, 100, 1000",
    "power_ratio": "0, 10, 20",
    "phase_spread": "0, 45, 90",
    "scale": "0.5, 1, 2",
    "angle": "1, 3, 10",
    "azimuth": "0, 30, 60",
    "elevation": "10, 30, 60",
    "distance": "1, 3, 10",
}

WITHOUT_CURVES = ("map", "optimise", "distance", "floor", "band")


def families(axes: Mapping[str, Parameter]) -> w.View:
    found = {name: w.limits(each) | {"suggested": FAMILIES[name]} for name, each in axes.items()}
    if (distance := axes.get("distance")) and distance.unit:  # its range is the design's own
        values = (f"{2 * distance.low * factor:.1g}" for factor in (1, 3, 10))
        found["distance"]["suggested"] = ", ".join(f"{float(value):g}" for value in values)
    return found


def axis_menus(state: Plots) -> w.View:
    """For a page whose axes depend on its state."""
    axes = state.axes
    captions = {name: each.caption for name, each in axes.items()}
    return {"axis": w.menu(captions, state.shown_axis), "families": families(axes)}


def curve_tabs(page: str, axes: Mapping[str, Parameter]) -> dict[str, w.Tab]:
    captions = {name: each.caption for name, each in axes.items()}
    against = [w.choice(f"{page}.axis", "Plot against", captions, slot="axis")]
    rmse = w.plot_card(page, "rmse")
    return {
        "curves": w.Tab(
            "Curves", against, [rmse, w.while_slot("no_gain", w.plot_card(page, "gain"), False)]
        ),
        "simulate": w.Tab("Simulate", against, [rmse, simulation.panel(page)]),
        "target": w.Tab("Reach a target", targets.controls(page), [rmse, targets.panel(page)]),
        "tolerances": w.Tab("Tolerances", against, [rmse, tolerances.panel(page)]),
    }


def tabs(
    page: str, views: dict[str, w.Tab], axes: Mapping[str, Parameter], *more: Component
) -> list[Component]:
    """A toolbar that chooses among a page's views, and the chosen view's cards."""
    path = f"{page}.view"
    buttons = [w.Widget("ViewButton", view=name, label=tab.label) for name, tab in views.items()]
    buttons = [
        w.when(tab.needs, button) if tab.needs else button
        for tab, button in zip(views.values(), buttons, strict=True)
    ]
    controls = [w.when(path, tab.controls, among=[name]) for name, tab in views.items()]
    # A card that several views share is in the layout once, as its graph's id must be unique.
    cards = {id(card): card for tab in views.values() for card in tab.cards}
    shown_in = {key: [n for n, tab in views.items() if key in map(id, tab.cards)] for key in cards}
    curves = w.row(
        w.Widget("FamilyFields", parameters=families(axes)),
        *more,
        w.toggle(f"{page}.stochastic", "Stochastic bounds"),
    )
    with_curves = [name for name in views if name not in WITHOUT_CURVES]
    opener, drawer = figure_drawer(w.Widget("WhileView", w.when(path, curves, among=with_curves)))
    if page == "editor":
        buttons.insert(0, w.Widget("DirectionsButton", label="Directions"))
    segments = html.Div(buttons, className="segments")
    toolbar = w.row(segments, w.Widget("WhileView", controls), opener)
    shown = [w.when(path, card, among=shown_in[key]) for key, card in cards.items()]
    plots = w.Widget("Scrolling", html.Div(shown, className="plots views"), className="view")
    return [html.Div([toolbar, drawer], className="stack toolbar"), w.Widget("WhileView", plots)]


def figure_drawer(*curves: Component) -> tuple[Component, Component]:
    """A button, and the settings of the plots on show that it opens."""
    label = "Curves and axes" if curves else "Axes"
    content = w.card(*curves, w.Widget("AxisFields"), style="stack drawer")
    return w.Widget("DrawerButton", name="figure", label=label), w.Widget(
        "Drawer", content, name="figure"
    )


def export_menu(**more: str) -> Component:
    """`more` adds files: a label for each name in EXPORTS of callbacks/exports.py."""
    files = {"curves_csv": "Curves (CSV)", "python": "Python snippet"} | more
    sizes = [(name, size.label) for name, size in SIZES.items()]
    return w.Widget("ExportMenu", files=list(files.items()), sizes=sizes)
