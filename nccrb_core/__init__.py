"""Cramér-Rao bounds for arbitrary and for strictly non-circular sources.

After Steinwandt, Roemer, Haardt and Del Galdo, "Deterministic Cramér-Rao Bound for Strictly
Non-Circular Sources and Analytical Analysis of the Achievable Gains".

The names in `__all__` are the public API. Everything else may change between releases.
"""

from . import closed_forms
from .bounds.general import Bound, crb, nc_crb, nc_gain
from .errors import InputError, PrecisionError
from .scenario import Scenario

__all__ = [
    "Bound",
    "InputError",
    "PrecisionError",
    "Scenario",
    "closed_forms",
    "crb",
    "nc_crb",
    "nc_gain",
]
