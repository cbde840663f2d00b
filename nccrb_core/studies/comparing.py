"""Several arrays under the same sources."""

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from . import design_reading, lobes
from .design_study import DesignStudy
from .results.readings import ComparedDesign, Quantity
from .thresholds import threshold_of


def compared(studies: dict[str, DesignStudy]) -> tuple[ComparedDesign, ...]:
    first = next(iter(studies.values()))
    alike = [study for study in studies.values() if study.is_comparable(first)]
    shared = np.all([study.counted for study in alike], axis=0)
    return tuple(
        ComparedDesign(
            name,
            len(study.design.positions),
            _aperture(study.design.sensors()) / 2,
            lobes.highest_lobes(study),
            {kind: threshold_of(study.scenario, kind) for kind in DETERMINISTIC},
            design_reading.rows(study),
            design_reading.total(study, shared | (not shared.any())) if study in alike else _UNLIKE,
        )
        for name, study in studies.items()
    )


_UNLIKE = Quantity(None, "μ", "rad", np.nan, dict.fromkeys(Kind, np.nan))


def _aperture(sensors: Array) -> float:
    """The largest distance between two sensors."""
    squares = (sensors**2).sum(axis=1)
    return float(np.sqrt(max((squares[:, None] + squares - 2 * sensors @ sensors.T).max(), 0)))
