"""A heat map of a bound or the gain over two sliders."""

import numpy as np

from layouts import widgets as w
from layouts.charts import GAIN_AXIS, RMSE_AXES, Axis, Chart, Heat
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.maps import SliderMap

QUANTITIES = {"gain": "NC gain"} | {str(kind): NAMES[kind] for kind in DETERMINISTIC}
TOLERANCES_LEFT_OUT = "The tolerances are left out: the map is that of a perfect array."


def tab() -> w.Tab:
    sliders = {name: each.caption for name, each in PAIR_PARAMETERS.items()}
    controls = [
        w.choice("explorer.map.quantity", "Map of", QUANTITIES, quiet=True),
        w.choice("explorer.map.x", "Across", sliders),
        w.choice("explorer.map.y", "Up", sliders),
    ]
    return w.Tab("Map", controls, [w.plot_card("explorer", "map", "map")])


def chart(explorer: Explorer, found: SliderMap) -> Chart:
    quantity, x, y = explorer.map.quantity, found.x, found.y
    colours = GAIN_AXIS if quantity == "gain" else RMSE_AXES[explorer.unit]
    blank = not np.isfinite(found.values).all()
    return Chart(
        f"{QUANTITIES[quantity]} over {x.symbol} and {y.symbol}",
        Axis.of(x, "map_"),
        Axis.of(y, "map_"),
        heat=Heat(found, colours.label, log=True, smooth=False),
        notes=["Blank: a bound is ∞, as the sensors are too few."] * blank,
        grid=False,
        framing=explorer.framing,
        hint="Click to move there.",
        current=found.current,
        pick=tuple({"path": f"explorer.pair.{each.name}"} for each in (x, y)),
    )
