"""What the bounds need to know of a manifold: B = AΨ and its derivatives D, at the sources."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...checks import Array
from .steering_form import SteeringForm

ANGLE_NAMES = ("azimuth", "elevation")
UNSEEN = "no sensor sees the source"
AT_POLE = "a source straight above or below has no azimuth"


def no_change(name: str) -> str:
    return f"the sensors that see the source respond alike to a small change of {name}"


def one_mixture(names: str) -> str:
    return f"the sensors that see the source give only one mixture of {names}"


class BlindSpots(NamedTuple):
    """The changes of a source's unknowns that leave its steering vector as it is.

    The source axis of each field has length 1 if all sources are alike.
    """

    reasons: Array  # (..., d, U): "" for an unknown that takes no part in such a change
    changes: Array  # (..., d, U, U): one a row, in units of the columns of D, or zeros


class Jacobian(ABC):
    """[B, D] has a column for each source, then one for each unknown, source by source.

    No bound changes if a row is multiplied by a phase factor, or if a multiple of a source's
    steering vector is added to its derivatives. So a form may do both to keep its digits.

    Attributes:
        gain: (..., d or 1), what each column of B is divided by to have an RMS of 1. It is 0 for
            a source that no sensor sees, whose columns are zeros.
        scale: (..., d or 1, U), what each derivative is divided by to be about as long as B.
        rounding: (...), the error of a column in double precision, over the length of B's.
        slope_error: (...), likewise what numerical differentiation adds in the columns of D.
        arguments: those of `columns`, each with the number of its axes that are not batch axes.
    """

    gain: Array
    scale: Array
    rounding: Array
    slope_error: Array = np.zeros(())
    arguments: list[tuple[Array, int]]

    @abstractmethod
    def columns(self, rows: slice, *arguments: Array) -> Array:
        """These rows of [B, D] in double precision, for any piece of the batch."""

    @abstractmethod
    def blind_spots(self) -> BlindSpots: ...

    # The rest is only for a scenario without batch axes.

    @abstractmethod
    def steering_form(self) -> SteeringForm: ...

    def exact_columns(self) -> Array:
        """[B, D] at FLINT's working precision, if the manifold `has_extended_precision`."""
        raise NotImplementedError

    def exact_position_derivatives(self) -> Array:
        """The manifold's `position_derivatives`, likewise, if the scenario can have tolerances."""
        raise NotImplementedError
