"""A design's array at each single frequency, which shows the band that it serves."""

import numpy as np

from ..beams.rasters import QUICK
from ..beams.sidelobes import SidelobeSearch
from ..bounds.kinds import Kind
from ..costs import Budget
from ..errors import InputError
from .design_study import LEAST_POINTS, SWEEP_SECONDS, DesignStudy, point_seconds
from .results.places import OverFrequency

MOST_POINTS, MOST_SEARCHES = 81, 49
# The plots reach this factor beyond each end of the band.
MARGIN = 2.5


def over_frequency(study: DesignStudy) -> OverFrequency:
    design, band = study.design, study.design.band
    assert band
    scenario, ends = study.scenario, (band.low / MARGIN, band.high * MARGIN)
    count = int(min(SWEEP_SECONDS / point_seconds(design.changed(band=None)), MOST_POINTS))
    if count < LEAST_POINTS:
        raise InputError("this scenario is too large for that sweep")
    frequencies = np.geomspace(*ends, count)
    found = study.accuracy(scenario.at_frequencies(frequencies / design.frequency), Kind.CRB)
    reasons = found.term_reasons[:, study.summed]

    def search(frequency: float) -> SidelobeSearch:
        own = scenario.at_frequencies(np.array(frequency / design.frequency))
        return SidelobeSearch(*own.in_angles(slice(None)), QUICK)

    budget, searches = Budget(SWEEP_SECONDS), {}
    # The frequencies are halved in turn, so that what can be afforded is spread evenly.
    steps = sorted(range(MOST_SEARCHES), key=lambda step: -np.gcd(step, MOST_SEARCHES - 1))
    for frequency in np.geomspace(*ends, MOST_SEARCHES)[steps].tolist():
        if budget.spend((own := search(frequency)).raster.seconds(design.source_count)):
            searches[frequency] = own
    lobes = {frequency: searches[frequency].highest() for frequency in sorted(searches)}
    return OverFrequency(
        frequencies,
        np.sqrt(found.total()),
        reasons[np.arange(count), (reasons != "").argmax(axis=1)],
        float(np.sqrt(study.bounds[Kind.CRB].total())),
        study.metric.noun(study.counted),
        np.array(list(lobes)),
        np.array([lobe.level if lobe else 0 for lobe in lobes.values()]),
        all(each.raster.complete for each in searches.values()),
    )
