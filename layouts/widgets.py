"""nccrb's own Dash components. assets/js/main.js lists the script that draws each one.

A control names its place in the state document with a dotted `path`. A display names the `slot`
of the server's view that it shows.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from nccrb_core.state.parameters import Parameter

# Slots by name, ready for the browser: words, components and charts.
View = dict[str, Any]
GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "doubleClick": "autosize",
    "showAxisRangeEntryBoxes": False,
    "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
}


class Widget(Component):
    _namespace = "nccrb"

    def __init__(self, kind: str, children: Any = None, **props: Any) -> None:
        vars(self).update(props, children=children, _type=kind)
        self._prop_names, self._valid_wildcard_attributes = ["children", *props], []


@lru_cache(maxsize=256)
def limits(parameter: Parameter) -> dict[str, Any]:
    """A parameter as the scripts read it."""
    return vars(parameter) | {"label": parameter.label, "expectation": parameter.expectation}


def labelled(label: str) -> dict[str, Any]:
    return {"aria-label": label}


def slider(path: str, parameter: Parameter, children: Any = None, **props: Any) -> Widget:
    return Widget("Slider", children, path=path, parameter=limits(parameter), **props)


def field(path: str | None, parameter: Parameter, **props: Any) -> Widget:
    """A typed number. It may show a given `value`, and hand what is typed to an `action`."""
    return Widget("Field", path=path, parameter=limits(parameter), **props)


def choice(path: str, label: str, options: dict[Any, str], **props: Any) -> Widget:
    return Widget("Choice", path=path, label=label, options=list(options.items()), **props)


def served_choice(label: str, slot: str, **binding: Any) -> Widget:
    """A choice whose options and value come from a `slot` of the view, as a `menu`."""
    return Widget("Choice", label=label, slot=slot, options=[], **binding)


def column(title: str, parameter: Parameter, **binding: Any) -> View:
    """A column of an `EditTable`."""
    return {"title": title, "parameter": limits(parameter), **binding}


def menu(options: dict[Any, str], value: Any) -> View:
    return {"options": list(options.items()), "value": value}


def fold(label: str, *children: Any) -> Widget:
    """A section that stays collapsed until it is clicked."""
    return Widget("Fold", list(children), label=label)


def toggle(path: str, label: str, **props: Any) -> Widget:
    return Widget("Toggle", path=path, label=label, **props)


def action(
    label: str, name: str, hint: str | None = None, then: str | None = None, **arguments: Any
) -> Widget:
    """A button that runs one of callbacks/actions.py on the state, and `then` opens a page."""
    return Widget("ActionButton", label=label, name=name, hint=hint, then=then, args=arguments)


def job(name: str, label: str, **props: Any) -> Widget:
    """The button and progress of one of callbacks/jobs.py."""
    return Widget("Job", name=name, label=label, **props)


def slot(name: str) -> Widget:
    """Text or components from the view."""
    return Widget("Slot", slot=name)


def part(name: str, children: Any, style: str = "") -> Widget:
    """Greyed while that part of the view is pending."""
    return Widget("Part", children, name=name, className=style)


def note(*children: Any) -> Component:
    return html.P([explained(each) for each in children], className="help")


def explained(text: Any) -> Any:
    """Plain text with its terms marked, so that pointing at one explains it."""
    return Widget("Explained", text=text) if isinstance(text, str) else text


def graph(page: str, slot: str, **config: Any) -> dcc.Graph:
    return dcc.Graph(f"{page}-{slot}", config=GRAPH_CONFIG | config, responsive=True)


def plot(page: str, slot: str, **props: Any) -> Widget:
    """The chart in a slot of the view, as a dcc.Graph with the id "page-slot"."""
    return Widget("Plot", graph(page, slot), slot=slot, **props)


def when(path: str, children: Any, **condition: Any) -> Widget:
    """Shown while the state at `path` is set, is `among` some values, or is a list `having` one."""
    return Widget("When", children, path=path, **condition)


def while_slot(name: str, children: Any, holds: bool = True) -> Widget:
    """Shown while a slot of the view is true, or with `holds` False while it is false."""
    return Widget("WhileSlot", children, slot=name, holds=holds)


def download(label: str, name: str) -> Widget:
    """A button for one of callbacks/exports.py."""
    return Widget("DownloadButton", label=label, name=name)


def row(*children: Any, style: str = "") -> Component:
    return html.Div(list(children), className=f"row {style}".strip())


def card(*children: Any, style: str = "") -> Component:
    return html.Div(list(children), className=f"card {style}".strip())


def tile(quantity: str, title: str, meaning: Any) -> Component:
    """A read-out, fed by the slots named after its quantity."""
    swatch = Widget("Swatch", quantity=quantity)
    return html.Div(
        [
            html.H2([swatch, explained(title), html.Small(explained(meaning))]),
            html.Div(
                [slot(f"{quantity}.value"), part("beside", slot(f"{quantity}.beside"), "beside")],
                className=f"value {quantity}-value",
            ),
            html.Div(
                [
                    part("threshold", slot(f"{quantity}.caution"), "caution"),
                    html.Span(slot(f"{quantity}.detail")),
                ],
                className=f"detail {quantity}-detail",
            ),
        ],
        className="card tile",
    )


def bound_tiles(nc_meaning: Any = "least RMSE, e.g. BPSK") -> list[Component]:
    return [
        tile("crb", "CRB", "least RMSE, any signal"),
        tile("nc_crb", "NC CRB", nc_meaning),
        tile("gain", "NC gain", "ratio of variances"),
    ]


def panel(label: str, *children: Any) -> Component:
    content = html.Div(list(children), className="stack")
    props = {"role": "region", "tabIndex": 0, **labelled(label)}
    return Widget("Scrolling", content, className="card sheet", **props)


def plot_card(page: str, slot: str, of_part: str = "curves", style: str = "") -> Component:
    content = part(of_part, plot(page, slot), "fill")
    return Widget("PlotCard", content, className=f"plotted {style}")


class Tab(NamedTuple):
    label: str
    controls: Sequence[Component]
    cards: Sequence[Component]
    needs: str = ""  # the path of a setting without which it is not offered


def pin_buttons(page: str) -> list[Component]:
    return [
        action("Pin", "pin", "Keep these curves as a reference to compare against", page=page),
        when(f"{page}.pinned", action("Unpin", "unpin", page=page)),
        Widget("WhenChanged", action("Reset", "reset", "Back to the opening case", page=page)),
    ]
