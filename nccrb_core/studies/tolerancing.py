"""What the tolerances cost, and which of them costs most."""

from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from .results.readings import Tolerancing
from .study import Study

# A tolerance's cost is a difference of two variances, and is the same at any SNR. At this SNR the
# noise adds too little to either for the difference to lose digits.
QUIET_SNR = 80


def tolerancing(study: Study) -> Tolerancing:
    """Each tolerance adds a variance of its own to an uncalibrated estimate."""
    study = study.at_phases(Kind.NC_CRB)
    of_noise, costs = study.ideal.totals(DETERMINISTIC, QUIET_SNR), {}
    for name, size in study.setup.tolerances:
        if size:
            found = study.with_tolerances(**{name: size}).totals(UNCALIBRATED, QUIET_SNR)
            costs[name] = {k.ideal: max(found[k] - of_noise[k.ideal], 0) for k in UNCALIBRATED}
    return Tolerancing(
        study.unit,
        study.kinds,
        study.ideal.totals(DETERMINISTIC),
        study.totals(DETERMINISTIC),
        costs,
    )
