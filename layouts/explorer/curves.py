"""The large plots and the sliders' small curves."""

import numpy as np

from layouts import figures as f
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, Sweep

# Small curves span at least this many decades, so that a knob which matters little looks flat.
LEAST_DECADES = 1.5


def large_plots(explorer: Explorer, here: Case, swept: Sweep, pinned: Sweep | None) -> View:
    x, case, unit = swept.values, swept.case, explorer.unit
    # The dashed CRB comes last, so that both show where they are equal.
    rmse = [
        f.trace(f.NAMES[kind], kind, x, case.rmse(kind, unit), here=here.rmse(kind, unit))
        for kind in (Kind.NC_CRB, Kind.CRB)
    ]
    rmse.append(f.trace("Each source alone", "floor", x, case.floor(unit)))
    gain = [f.trace("NC gain", "gain", x, case.gain, here=here.gain)]
    if explorer.closed_forms:
        rmse += [
            f.trace("Closed form", "closed", x, case.series_rmse(kind, unit))
            for kind in DETERMINISTIC
        ]
        gain.append(f.trace("Closed form", "closed", x, case.series_gain()))
    if pinned:
        x0, case0 = pinned.values, pinned.case
        rmse += [
            f.trace(f"Pinned {f.NAMES[kind]}", f"{kind} pinned", x0, case0.rmse(kind, unit))
            for kind in (Kind.NC_CRB, Kind.CRB)
        ]
        gain.append(f.trace("Pinned gain", "gain pinned", x0, case0.gain))
    rmse_bands, gain_bands = f.bound_bands(x, {kind: case.reasons(kind) for kind in DETERMINISTIC})
    parameter = PAIR_PARAMETERS[explorer.axis]
    shared = {"current": getattr(here, explorer.axis), "pick": f"explorer.pair.{explorer.axis}"}
    return {
        "rmse": f.sweep_figure(
            "RMSE", parameter, f.rmse_axis(unit), rmse, bands=rmse_bands, **shared
        ),
        "gain": f.sweep_figure("NC gain", parameter, f.GAIN_AXIS, gain, bands=gain_bands, **shared),
    }


def sparkline(name: str, swept: Sweep) -> f.Figure:
    """Both bounds in a unit square."""
    decades = np.log10([swept.case.pair.trace(kind) for kind in DETERMINISTIC]) / 2
    finite = decades[np.isfinite(decades)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    height = 0.5 + (decades - (low + high) / 2) / max(high - low, LEAST_DECADES)
    return {
        "x": PAIR_PARAMETERS[name].fraction(swept.values).round(4),
        **dict(zip(map(str, DETERMINISTIC), height.round(3), strict=True)),
    }
