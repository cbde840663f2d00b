"""The direction plot with its beam pattern, and the curves along an axis."""

from contextlib import suppress

import numpy as np

from layouts import figures as f
from layouts.heat import VEIL, heat
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.state.parameters import DESIGN_AXES
from nccrb_core.studies.accuracy import Study
from nccrb_core.studies.design_sweeps import DesignSweep, current_value

BEAM_FLOOR_DB = -30


def ellipses(study: Study) -> list[f.Figure]:
    return [
        {"name": f.NAMES[kind], "style": kind, "axes": study.bounds[kind].ellipses().tolist()}
        for kind in (Kind.NC_CRB, Kind.CRB)
    ]


def beam(levels: Array, resolved: bool, source: int) -> f.Figure:
    """`levels` is the pattern over μ from −π to π in each mode."""
    label = f"Beam of source {source + 1}{'' if resolved else ', undersampled'} (dB)"
    decibels = 10 * np.log10(np.maximum(levels, 10 ** (BEAM_FLOOR_DB / 10)))
    mu = np.linspace(-np.pi, np.pi, len(levels))
    if levels.ndim == 1:
        axis = {"label": label, "low": BEAM_FLOOR_DB, "high": 4}
        return {"y": axis, "traces": [f.trace("", "beam", mu, decibels)]}
    return {
        "heat": heat(
            decibels,
            [mu, mu],
            label,
            VEIL,
            span=(BEAM_FLOOR_DB, 0),
        )
    }


def curves(editor: Editor, study: Study, pinned: Study | None) -> View:
    axis, unit = editor.axis, study.usable_unit(editor.unit)
    try:
        swept = DesignSweep.of(study, axis, editor.kinds, unit)
    except InputError as error:
        return dict.fromkeys(("rmse", "gain"), f.no_figure(str(error)))
    reference = None
    with suppress(InputError):  # the pinned design may have no such axis
        reference = DesignSweep.of(pinned, axis, DETERMINISTIC, unit) if pinned else None
    figures = f.bound_figures(
        DESIGN_AXES[axis],
        swept,
        reference,
        current_value(study.design, axis),
        {"action": "move_along"},
    )
    if not swept.kept.all():
        for figure in figures.values():
            figure["title"] += ", without what is always ∞"
    return figures
