"""The bounds that nccrb computes."""

from enum import StrEnum


class Kind(StrEnum):
    CRB = "crb"
    NC_CRB = "nc_crb"
    STOCHASTIC_CRB = "stochastic_crb"
    STOCHASTIC_NC_CRB = "stochastic_nc_crb"

    @property
    def stochastic(self) -> bool:
        return self in (Kind.STOCHASTIC_CRB, Kind.STOCHASTIC_NC_CRB)


DETERMINISTIC = (Kind.CRB, Kind.NC_CRB)
STOCHASTIC = (Kind.STOCHASTIC_CRB, Kind.STOCHASTIC_NC_CRB)
# The reason given for a bound that has no value, since the budget did not reach.
UNRESOLVED = "too ill-conditioned for double precision, and too large for the digits it needs"
