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
