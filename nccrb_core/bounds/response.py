"""What the bounds need to know of an array: its steering matrix B = AΨ and its derivatives D."""

from typing import NamedTuple, Protocol

from ..checks import Array
from ..model.directions import AnyScenario
from ..model.scenario import Scenario


class BlindSpots(NamedTuple):
    """The changes of a source's unknowns that leave its steering vector as it is.

    The source axis of each field has length 1 if all sources are alike.
    """

    reasons: Array  # (..., d, modes): "" for an unknown that takes no part in such a change
    changes: Array  # (..., d, modes, modes): one a row, in units of the columns of D, or zeros


class Exponent(NamedTuple):
    """One point's steering vectors as f exp(j k·μ), and how far rounding may have moved each."""

    scenario: Scenario
    position_slack: Array  # (R,)
    mu_slack: Array  # (d, R)
    # None for isotropic sensors.
    amplitudes: Array | None = None  # (rows, d): f over the source's largest
    amplitude_slack: Array | None = None  # (rows, d), relative
    normals: Array | None = None  # (rows, 3)


class Response(Protocol):
    """[B, D] has a column for each source, then one for each unknown, source by source.

    No bound changes if a row is turned by a phase, or if a multiple of a source's steering
    vector is added to its derivatives, so a response may do both to keep its digits.
    """

    @property
    def scenario(self) -> AnyScenario: ...

    @property
    def gain(self) -> Array:
        """(..., d or 1): what each column of B is divided by, to have an RMS of 1.

        It is 0 for a source that no sensor sees, whose columns are zeros.
        """

    @property
    def scale(self) -> Array:
        """(..., d or 1, modes): what each derivative is divided by, to be about as long as B."""

    @property
    def rounding(self) -> Array:
        """(...): the error of a column in double precision, over the length of B's."""

    @property
    def ingredients(self) -> list[tuple[Array, int]]:
        """The arguments of `columns`, each with the number of its axes that are not batch axes."""

    def columns(self, rows: slice, *ingredients: Array) -> Array:
        """These rows of [B, D] in double precision, for any piece of the batch."""

    def blind_spots(self) -> BlindSpots: ...

    def exponent(self) -> Exponent:
        """Only for a scenario without batch axes."""

    def exact_columns(self) -> Array:
        """[B, D] at FLINT's working precision; only for a scenario without batch axes."""
