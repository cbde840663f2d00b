"""Several arrays under the same sources."""

import numpy as np

from ..bounds.kinds import Kind
from ..costs import Budget
from ..state.editor import Editor
from . import design_reading, lobes
from .pages import compared_studies, own_name
from .predictions import expected
from .results.readings import ComparedDesign, Quantity


def compared(editor: Editor, budget: Budget) -> tuple[ComparedDesign, ...]:
    studies = compared_studies(editor, budget)
    own = studies[own_name(editor)]
    alike = [study for study in studies.values() if study.is_comparable(own)]
    shared = np.all([study.counted for study in alike], axis=0)
    return tuple(
        ComparedDesign(
            name,
            len(study.design.positions),
            study.design.aperture,
            lobes.highest_lobes(study),
            {kind: expected(study.beside(alike), kind) for kind in study.kinds},
            design_reading.rows(study),
            design_reading.total(study, shared | (not shared.any())) if study in alike else _UNLIKE,
        )
        for name, study in studies.items()
    )


_UNLIKE = Quantity(None, "μ", "rad", np.nan, dict.fromkeys(Kind, np.nan))
