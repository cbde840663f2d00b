"""What the tolerances cost, and which of them costs most."""

import numpy as np

from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..state.design import Design
from ..state.hardware import ToleranceSettings
from .results.readings import Tolerancing
from .subject import Subject
from .subjects import retoleranced


def totals(
    subject: Subject, kinds: tuple[Kind, ...], snr: float | None = None
) -> dict[Kind, float]:
    level = np.array([subject.source.snr if snr is None else snr], float)
    errors = subject.errors("snr", level, kinds)
    return {kind: float(each.terms.sum(where=subject.counted)) for kind, each in errors.items()}


def tolerancing(subject: Subject) -> Tolerancing:
    """Each tolerance adds a variance of its own to an uncalibrated estimate, at any SNR."""
    source = subject.source
    ideal = retoleranced(subject, ToleranceSettings())
    # There the noise's part is too small to take digits from the difference.
    quiet, costs = totals(ideal, DETERMINISTIC, 80), {}
    for name, value in source.tolerances:
        if value:
            alone = retoleranced(subject, ToleranceSettings(**{name: value}))
            found = totals(alone, UNCALIBRATED, 80)
            costs[name] = {k.ideal: max(found[k] - quiet[k.ideal], 0) for k in UNCALIBRATED}
    return Tolerancing(
        subject.unit,
        source.tolerances,
        source.unit_symbol if isinstance(source, Design) else "λ/2",
        totals(ideal, DETERMINISTIC),
        totals(subject, DETERMINISTIC),
        costs,
    )
