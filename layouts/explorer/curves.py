"""The large plots and the sliders' small curves."""

import numpy as np

from layouts import figures as f
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.explorer import Explorer, PairSettings
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, Sweep, sweep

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
    return figures


def sparklines(pair: PairSettings) -> View:
    return {
        f"spark.{name}": _sparkline(name, sweep(pair, name, SPARKLINE_POINTS))
        for name in PAIR_PARAMETERS
    }


def _sparkline(name: str, swept: Sweep) -> f.Figure:
    """Both bounds in a unit square."""
    decades = np.log10([swept.case.pair.trace(kind) for kind in DETERMINISTIC]) / 2
    finite = decades[np.isfinite(decades)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    height = 0.5 + (decades - (low + high) / 2) / max(high - low, LEAST_DECADES)
    return {
        "x": PAIR_PARAMETERS[name].fraction(swept.values).round(4),
        **dict(zip(map(str, DETERMINISTIC), height.round(3), strict=True)),
    }
