"""The views that both the two-source page and the editor offer below their read-outs."""

from collections.abc import Mapping

from dash.development.base_component import Component

from layouts import simulation
from layouts import widgets as w
from nccrb_core.state.parameters import Parameter


def curve_tabs(page: str, axes: Mapping[str, Parameter], *more: Component) -> dict[str, w.Tab]:
    controls = [
        w.choice(
            f"{page}.axis", "Plot against", {name: each.caption for name, each in axes.items()}
        ),
        *more,
        w.toggle(f"{page}.stochastic", "Stochastic bounds"),
    ]
    return {
        "curves": w.Tab("Curves", controls, [w.plot_card("rmse"), w.plot_card("gain")]),
        "simulate": w.Tab("Simulate", controls, [w.plot_card("rmse"), simulation.panel(page)]),
    }
