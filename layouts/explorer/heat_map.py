"""A heat map of a bound or the gain over two sliders."""

import numpy as np

from layouts import figures as f
from layouts import widgets as w
from layouts.heat import heat
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.errors import InputError
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.maps import slider_map
from nccrb_core.studies.two_sources import Case

QUANTITIES = {"gain": "NC gain"} | {str(kind): f.NAMES[kind] for kind in DETERMINISTIC}


def tab() -> w.Tab:
    sliders = {name: each.caption for name, each in PAIR_PARAMETERS.items()}
    controls = [
        w.choice("explorer.map.quantity", "Map of", QUANTITIES, quiet=True),
        w.choice("explorer.map.x", "Across", sliders),
        w.choice("explorer.map.y", "Up", sliders),
    ]
    return w.Tab("Map", controls, [w.plot_card("map", "map")])


def figure(explorer: Explorer) -> f.Figure:
    try:
        found = slider_map(explorer)
    except InputError as error:
        return f.no_figure(str(error))
    settings, here = explorer.map, Case.of(explorer.pair)
    x, y = PAIR_PARAMETERS[settings.x], PAIR_PARAMETERS[settings.y]
    label = f.GAIN_AXIS["label"] if settings.quantity == "gain" else f.RMSE_LABELS[explorer.unit]
    blank = not np.isfinite(found.values).all()
    return {
        "title": f"{QUANTITIES[settings.quantity]} over {x.symbol} and {y.symbol}",
        "x": w.limits(x),
        "y": w.limits(y),
        "heat": heat(found.values, found.axes, str(label), log=True),
        "current": [getattr(here, each.name) for each in (x, y)],
        "paths": [f"explorer.pair.{each.name}" for each in (x, y)],
        "note": "Click to move there."
        + " Blank: a bound is ∞, as the sensors are too few." * blank,
    }
