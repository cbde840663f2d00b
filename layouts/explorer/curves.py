"""The sliders' sparklines."""

import itertools

import numpy as np

from layouts.widgets import View
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.results.curves import Sparklines

# A sparkline spans at least this many decades, so that a slider of little effect looks flat.
LEAST_DECADES = 1.5


def sparklines(found: Sparklines) -> View:
    """Both bounds along each slider, in a square of side 1,000."""
    counts = [len(values) for values in found.values.values()]
    starts = [0, *itertools.accumulate(counts)]
    decades = np.log10(found.traces) / 2
    decades[np.isinf(decades)] = np.nan
    low = np.fmin.reduceat(np.fmin(*decades), starts[:-1])
    high = np.fmax.reduceat(np.fmax(*decades), starts[:-1])
    rate = 1000 / np.maximum(high - low, LEAST_DECADES)
    heights = decades * rate.repeat(counts) + (500 - rate * (low + high) / 2).repeat(counts)
    shares = [PAIR_PARAMETERS[name].fraction(values) for name, values in found.values.items()]
    rows = np.rint([1000 * np.concatenate(shares), *heights]).astype(np.float32)
    return {
        f"spark.{name}": {"x": rows[0, a:b], "crb": rows[1, a:b], "nc_crb": rows[2, a:b]}
        for name, (a, b) in zip(found.values, itertools.pairwise(starts), strict=True)
    }
