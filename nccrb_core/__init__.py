"""Cramér-Rao bounds for arbitrary and for strictly non-circular sources.

After Steinwandt, Roemer, Haardt and Del Galdo, "Deterministic Cramér-Rao Bound for Strictly
Non-Circular Sources and Analytical Analysis of the Achievable Gains", IEEE Transactions on Signal
Processing 64(17), 4417–4431, 2016.

The names in `__all__` are the public API. Everything else may change between releases.
"""

from . import closed_forms
from ._version import __version__ as __version__
from .beams.public import beam
from .bounds.general import Bound
from .bounds.public import (
    crb,
    nc_crb,
    nc_gain,
    stochastic_crb,
    stochastic_nc_crb,
    uncalibrated_error,
)
from .errors import AmbiguousFileError, InputError, PrecisionError
from .estimation.esprit import esprit
from .estimation.first_order import esprit_gain, esprit_mse
from .estimation.from_data import estimate_directions
from .estimation.likelihood import maximum_likelihood
from .estimation.monte_carlo import Simulation, simulate
from .estimation.music import music
from .model.band import Band
from .model.custom_pattern import CustomPattern
from .model.directions import DirectionScenario
from .model.patterns import Cardioid, Cosine
from .model.scenario import Scenario
from .model.tolerances import Tolerances
from .optimisation.optimize import Optimum, optimize_positions
from .readers.found import Positions
from .readers.patterns.public import read_patterns
from .readers.positions import read_positions
from .studies.loading import load
from .threshold.prediction import NoThresholdError
from .threshold.public import predicted_error, reach, threshold_snr

__all__ = [
    "AmbiguousFileError",
    "Band",
    "Bound",
    "Cardioid",
    "Cosine",
    "CustomPattern",
    "DirectionScenario",
    "InputError",
    "NoThresholdError",
    "Optimum",
    "Positions",
    "PrecisionError",
    "Scenario",
    "Simulation",
    "Tolerances",
    "beam",
    "closed_forms",
    "crb",
    "esprit",
    "esprit_gain",
    "esprit_mse",
    "estimate_directions",
    "load",
    "maximum_likelihood",
    "music",
    "nc_crb",
    "nc_gain",
    "optimize_positions",
    "predicted_error",
    "reach",
    "read_patterns",
    "read_positions",
    "simulate",
    "stochastic_crb",
    "stochastic_nc_crb",
    "threshold_snr",
    "uncalibrated_error",
]
