"""nccrb's own Dash components. assets/js/main.js lists the script that draws each one.

A control names its place in the state document with a dotted `path`. A display names the `slot`
of the server's view that it shows.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from nccrb_core.state.parameters import Parameter

View = dict[str, Any]


class Widget(Component):
    _namespace = "nccrb"

    def __init__(self, kind: str, children: Any = None, **props: Any) -> None:
        vars(self).update(props, children=children, _type=kind)
        self._prop_names, self._valid_wildcard_attributes = ["children", *props], []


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
    return html.P(list(children), className="help")


def plot(name: str, **props: Any) -> Widget:
    return Widget("Plot", slot=name, **props)


def when(path: str, children: Any, **condition: Any) -> Widget:
    """Shown while the state at `path` is set, or while it `equals` a value."""
    return Widget("When", children, path=path, **condition)


def row(*children: Any, style: str = "") -> Component:
    return html.Div(list(children), className=f"row {style}".strip())


def card(*children: Any, style: str = "") -> Component:
    return html.Div(list(children), className=f"card {style}".strip())


def tile(quantity: str, title: str, meaning: str) -> Component:
    """A read-out, fed by the slots named after its quantity."""
    return html.Div(
        [
            html.H2([Widget("Swatch", quantity=quantity), title, html.Span(meaning)]),
            html.P(slot(f"{quantity}.value"), className=f"value {quantity}-value"),
            html.P(slot(f"{quantity}.detail"), className=f"detail {quantity}-detail"),
        ],
        className="card tile",
    )


def bound_tiles() -> list[Component]:
    return [
        tile("crb", "CRB", "least RMSE, any signal"),
        tile("nc_crb", "NC CRB", "least RMSE, e.g. BPSK"),
        tile("gain", "NC gain", "ratio of variances"),
    ]


def panel(label: str, *children: Any) -> Component:
    return html.Section(list(children), className="card stack sheet", tabIndex=0, **labelled(label))


def plot_card(name: str, of_part: str = "curves") -> Component:
    return card(part(of_part, plot(name), "fill"))


class Tab(NamedTuple):
    label: str
    controls: Sequence[Component]
    cards: Sequence[Component]


def tabs(page: str, views: dict[str, Tab]) -> list[Component]:
    """A toolbar that chooses among a page's views, and the chosen view's cards."""
    path = f"{page}.view"
    buttons = [
        Widget("SetButton", path=path, value=name, label=tab.label) for name, tab in views.items()
    ]
    controls = [when(path, tab.controls, equals=name) for name, tab in views.items()]
    cards = [when(path, tab.cards, equals=name) for name, tab in views.items()]
    return [
        row(html.Div(buttons, className="segments"), *controls),
        html.Div(cards, className="plots views"),
    ]


def pin_buttons(page: str) -> list[Component]:
    return [
        action("Pin", "pin", "Keep these curves as a reference to compare against", page=page),
        when(f"{page}.pinned", action("Unpin", "unpin", page=page)),
        action("Reset", "reset", "Back to the opening case", page=page),
    ]


def export_menu(files: dict[str, str], pictures: dict[str, str]) -> Widget:
    """`files` are labels of callbacks/exports.py by name, `pictures` labels of plots by slot."""
    return Widget("ExportMenu", files=list(files.items()), pictures=list(pictures.items()))
