"""The sliders' small curves."""

import numpy as np

from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.results.curves import Sparkline

# Small curves span at least this many decades, so that a knob which matters little looks flat.
LEAST_DECADES = 1.5


def sparklines(found: dict[str, Sparkline]) -> View:
    """Both bounds along each slider, in a unit square."""
    view = {}
    for name, (values, traces) in found.items():
        decades = np.log10(traces) / 2
        finite = decades[np.isfinite(decades)]
        low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
        heights = np.rint(
            500 + (decades - (low + high) / 2) * (1000 / max(high - low, LEAST_DECADES))
        )
        curves = dict(zip(map(str, DETERMINISTIC), heights / 1000, strict=True))
        view[f"spark.{name}"] = {"x": PAIR_PARAMETERS[name].fraction(values).round(4), **curves}
    return view
