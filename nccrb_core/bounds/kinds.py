"""The bounds that nccrb computes."""

from enum import StrEnum


class Kind(StrEnum):
    CRB = "crb"
    NC_CRB = "nc_crb"
    STOCHASTIC_CRB = "stochastic_crb"
    STOCHASTIC_NC_CRB = "stochastic_nc_crb"
    # Not bounds, but what maximum likelihood gets when it takes an imperfect array as ideal.
    UNCALIBRATED = "uncalibrated"
    NC_UNCALIBRATED = "nc_uncalibrated"

    @property
    def stochastic(self) -> bool:
        return self in (Kind.STOCHASTIC_CRB, Kind.STOCHASTIC_NC_CRB)

    @property
    def ideal(self) -> "Kind":
        """The bound that this is when there are no tolerances."""
        return DETERMINISTIC[UNCALIBRATED.index(self)] if self in UNCALIBRATED else self

    @property
    def plain(self) -> "Kind":
        """The kind that makes no use of non-circularity."""
        return Kind(self.replace("nc_", ""))


DETERMINISTIC = (Kind.CRB, Kind.NC_CRB)
STOCHASTIC = (Kind.STOCHASTIC_CRB, Kind.STOCHASTIC_NC_CRB)
UNCALIBRATED = (Kind.UNCALIBRATED, Kind.NC_UNCALIBRATED)
# The reason given for a bound that has no value, since the budget did not reach.
UNRESOLVED = "too ill-conditioned for double precision, and too large for the digits it needs"
