"""What an estimator loses if it takes the sensors for isotropic, or the sources for far."""

from collections.abc import Callable

import numpy as np

from ..beams.sidelobes import ALIKE, highest_sidelobe
from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..estimation.mismatch import mismatch_seconds, mismatched_errors
from ..model.scenario import AnyScenario
from ..state.design import Design
from ..state.editor import Editor
from .accuracy import SQUARE_DEGREES
from .design_study import SCALING_AXES, DesignStudy
from .predictions import LEVELS, MERGED, predictor_of
from .results.places import Ignoring
from .sweeps import swept_axis, usable_axis

MOST_SECONDS, MOST_POINTS, FEWEST_POINTS = 1.5, 41, 9
# The first order holds while noise moves each estimate by less than this share of a beamwidth.
_LOCAL = 0.1
_LEFT_OUT: dict[str, dict[str, None]] = {
    "patterns": {"pattern": None},
    "distance": {"ranges": None},
}


def topics(design: Design) -> list[str]:
    holds = {"patterns": design.elements.used_table, "distance": design.distances}
    return [name for name, is_there in holds.items() if is_there]


def ignoring(editor: Editor, study: DesignStudy) -> list[Ignoring]:
    """Tolerances are left out, so that the loss is that of the model alone."""
    study = study.ideal.at_phases(Kind.CRB)
    if not np.isfinite(study.bounds[Kind.CRB].total()):
        return []
    return [_of_topic(editor, study, topic) for topic in topics(study.design)]


def _of_topic(editor: Editor, study: DesignStudy, topic: str) -> Ignoring:
    assumed, design = study.scenario.replace(**_LEFT_OUT[topic]), study.design

    def errors(true: AnyScenario) -> list[Array]:
        parts = mismatched_errors(true, assumed)
        return [SQUARE_DEGREES * each[..., design.wanted].sum(axis=-1) for each in parts]

    def rmse(bias: Array, variance: Array) -> Array:
        """NaN where outliers would add to it."""
        domain = assumed.manifold.domain
        width = (domain.beamwidths * domain.radians_per_step)[: len(design.sought)].min()
        most = SQUARE_DEGREES * (_LOCAL * width) ** 2 * design.wanted.sum() * len(design.sought)
        is_local = (variance < most) & (of_outliers(variance) < (MERGED - 1) * (bias + variance))
        return np.sqrt(np.where(is_local, bias + variance, np.nan))

    try:
        if (seconds := mismatch_seconds(assumed)) > MOST_SECONDS:
            raise InputError("this scenario is too large to work that out here")
        _check_lobes(assumed, design.wanted)
        bias, variance = errors(study.scenario)
        of_outliers = _outliers(study, assumed)
        axis, curve = swept_axis(editor, usable_axis(editor, study)), None
        count = int(min(MOST_SECONDS / seconds, MOST_POINTS))
        is_alone = not (editor.family or editor.compared)
        if is_alone and axis.name in SCALING_AXES:
            values = axis.grid(MOST_POINTS)
            gain = (
                10 ** ((values - design.snr) / 10)
                if axis.name == "snr"
                else values / design.snapshots
            )
            curve = axis.name, values, rmse(bias, variance / gain)
        elif is_alone and axis.name == topic == "distance" and count >= FEWEST_POINTS:
            values = axis.grid(count)
            curve = axis.name, values, rmse(*errors(study.build(axis.name, values, True)))
    except InputError as error:
        return Ignoring(topic, reason=str(error))
    floor, bound = np.sqrt([bias, study.bounds[Kind.CRB].total()]).tolist()
    return Ignoring(topic, float(rmse(bias, variance)), floor, bound, curve=curve)


def _check_lobes(assumed: AnyScenario, wanted: Array) -> None:
    """Between lobes of one height, the search of noise-free data finds the right one by chance."""
    for source in np.flatnonzero(wanted).tolist():
        lobe = highest_sidelobe(*assumed.in_angles(source))
        if lobe and lobe.level > ALIKE:
            raise InputError("that estimator cannot tell a source from its grating lobe")


def _outliers(study: DesignStudy, assumed: AnyScenario) -> Callable[[Array], Array]:
    """What they add to a local variance: as much as on the assumed array at the SNR that gives it.

    Where that has no prediction they add nothing, and the limit on the variance must do.
    """
    try:
        prediction = predictor_of(study, Kind.CRB, assumed).prediction(study.symbols).vouched_for()
    except InputError:
        return np.zeros_like
    bounds = prediction.bound(LEVELS[::-1])
    shares = (prediction.mse(LEVELS[::-1]) / bounds - 1).clip(0)
    return lambda variance: np.interp(variance, bounds, shares) * variance
