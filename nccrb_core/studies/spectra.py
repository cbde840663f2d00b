"""The MUSIC spectrum of a simulation's first trial."""

import numpy as np

from .. import costs
from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..estimation.spectrum import trial_spectrum
from ..geometry.generators import grid_of
from ..model.scenario import AnyScenario
from ..state.plots import SimulationSettings
from ..state.sky import Sky
from .design_study import DesignStudy
from .pair_study import PairStudy
from .results.maps import Map

MOST_SENSORS, MOST_SAMPLES = 512, 500_000
STEPS = {1: 1441, 2: 121}


def seconds(scenario: AnyScenario) -> float:
    return costs.seconds(2000, STEPS[2] ** 2 * min(scenario.sensors, MOST_SENSORS) * 4)


def of_pair(study: PairStudy, kind: Kind, settings: SimulationSettings) -> Map:
    """Over μ, and closely about the pair."""
    near = np.linspace(-2, 2, 401) * study.setup.separation
    mu = np.union1d(np.linspace(-np.pi, np.pi, 601), near[np.abs(near) < np.pi])
    probes = mu[:, None]
    if study.metric.in_angles:
        probes = np.degrees(np.arcsin(probes / np.pi)) * [1, 0]
    return Map([mu], _levels(study.scenario, kind, settings, probes))


def of_design(
    study: DesignStudy, sky: Sky, source: int, kind: Kind, settings: SimulationSettings
) -> Map:
    """What the plot leaves out, such as a delay, is held at the chosen source's own."""
    design = study.design
    spans = [(-np.pi, np.pi)] * design.angular if sky.in_mu else sky.spans
    axes = [np.linspace(*span, STEPS[len(spans)]) for span in spans]
    points = grid_of(axes)
    if sky.in_mu:
        probes = np.tile(design.mu[source], (len(points), 1))
        probes[:, : design.angular] = points
    else:
        further = np.tile(study.scenario.parameters[source, 2:], (len(points), 1))
        probes = np.hstack([design.naming.standard(sky.pairs_at(points, source)), further])
    levels = _levels(study.scenario, kind, settings, probes)
    return Map(axes, levels.reshape([len(axis) for axis in axes]))


def _levels(
    scenario: AnyScenario, kind: Kind, settings: SimulationSettings, probes: Array
) -> Array:
    bins = scenario.manifold.bins
    rows = scenario.sensors * bins
    if max(scenario.sensors, rows / 4) > MOST_SENSORS or rows * scenario.snapshots > MOST_SAMPLES:
        raise InputError("this scenario is too large for a spectrum")
    noncircular = kind is Kind.NC_CRB
    try:
        return trial_spectrum(
            scenario, noncircular, settings.symbols, settings.seed, probes, settings.drift
        )
    except InputError as error:
        raise InputError(f"{'NC ' * noncircular}MUSIC does not apply, as {error}") from None
