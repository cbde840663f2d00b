"""The large plots and the sliders' small curves."""

import numpy as np

from layouts import figures as f
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.explorer import Explorer, PairSettings
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, along_every_slider, sweep

SPARKLINE_POINTS = 48
# Small curves span at least this many decades, so that a knob which matters little looks flat.
LEAST_DECADES = 1.5


def large_plots(explorer: Explorer) -> View:
    axis, unit = explorer.axis, explorer.unit
    swept = sweep(explorer.pair, axis, unit=unit, kinds=explorer.kinds)
    figures = f.bound_figures(
        PAIR_PARAMETERS[axis],
        swept,
        sweep(explorer.pinned, axis, unit=unit) if explorer.pinned else None,
        getattr(Case.of(explorer.pair), axis),
        {"path": f"explorer.pair.{axis}"},
    )
    x, case = swept.values, swept.case
    rmse, gain = figures["rmse"]["traces"], figures["gain"]["traces"]
    rmse.append(f.trace("Each source alone", "floor", x, case.floor(unit)))
    if explorer.closed_forms:
        rmse += [
            f.trace("Closed form", "closed", x, case.series_rmse(kind, unit))
            for kind in DETERMINISTIC
        ]
        gain.append(f.trace("Closed form", "closed", x, case.series_gain()))
    return {name: f.compact(figure) for name, figure in figures.items()}


def sparklines(pair: PairSettings) -> View:
    """Both bounds along each slider, in a unit square."""
    view = {}
    for name, (values, traces) in along_every_slider(pair, SPARKLINE_POINTS).items():
        decades = np.log10(traces) / 2
        finite = decades[np.isfinite(decades)]
        low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
        heights = np.rint(
            500 + (decades - (low + high) / 2) * (1000 / max(high - low, LEAST_DECADES))
        )
        curves = dict(zip(map(str, DETERMINISTIC), heights / 1000, strict=True))
        view[f"spark.{name}"] = {"x": PAIR_PARAMETERS[name].fraction(values).round(4), **curves}
    return view
