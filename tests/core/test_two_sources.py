"""The page's exact two-source formulas against the general bounds, and its sampling."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core.bounds.general import affordable_bound
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.costs import Budget
from nccrb_core.state.explorer import OPENING_PAIR, Explorer
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies import sweeps
from nccrb_core.studies.pair_study import PairStudy
from nccrb_core.studies.pair_tracks import along_every_slider
from nccrb_core.studies.two_sources import Case


def sweep(settings, axis):
    study = PairStudy(settings, Budget(0))
    return sweeps.curves(Explorer(pair=settings, axis=axis), study).members[0]


@pytest.mark.parametrize("sensors", [2, 3, 4, 9, 128])
@pytest.mark.parametrize("kind", Kind)
def test_the_sliders_corners_equal_the_general_bound(sensors, kind):
    for separation, (phase, reference), rho, snr in itertools.product(
        [1e-4, 0.07, np.pi],
        [(0, 0), (np.pi, 0), (-1, "first"), (1e-3, 0)],
        [-1, 0.6, 1],
        [-20, 60],
    ):
        settings = OPENING_PAIR.changed(
            sensors=sensors, separation=separation, phase=phase, reference=reference
        ).changed(correlation=rho, power_ratio=7, snr=snr)
        case = Case.of(settings)
        general = affordable_bound(case.scenario(), kind, Budget(10))
        assert_allclose(case.pair.variances(kind), general.variances[:, 0], rtol=1e-6)
        assert kind.stochastic or bool(case.reasons(kind).item()) == bool(general.reason)


@pytest.mark.parametrize(
    ("axis", "changes"),
    [
        ("phase", {"separation": 1e-4, "reference": 17}),
        ("phase", {"separation": 1e-3, "correlation": 1}),
        ("reference", {"separation": 0.05, "sensors": 3}),
        ("reference", {"separation": 3, "sensors": 3, "correlation": 0.9}),
        ("separation", {"reference": -60, "phase": 0.1}),
        ("separation", {"sensors": 128, "correlation": 0.95}),
        ("correlation", {"separation": 1e-3}),
    ],
)
def test_curves_follow_a_very_dense_sweep(axis, changes):
    """Within 4 % of the plot's height, however narrow the peak."""
    settings, parameter = OPENING_PAIR.changed(**changes), PAIR_PARAMETERS[axis]
    swept, dense = sweep(settings, axis), parameter.grid(50_001)
    for kind in DETERMINISTIC:
        truth = np.log(Case.of(settings, **{axis: dense}).rmse(kind))
        drawn = np.log(swept.rmse[kind])
        between = np.interp(parameter.fraction(dense), parameter.fraction(swept.values), drawn)
        assert np.abs(between - truth).max() <= 0.04 * max(np.ptp(drawn), 1)


def test_the_first_sensor_follows_m():
    swept = sweep(OPENING_PAIR.changed(reference="first"), "sensors")
    cases = (Case.of(OPENING_PAIR, sensors=m, reference=(m - 1) / 2) for m in range(2, 129))
    assert_allclose(swept.rmse[Kind.NC_CRB], [case.rmse(Kind.NC_CRB) for case in cases])


def test_series_are_drawn_only_where_they_hold():
    swept = sweep(OPENING_PAIR, "separation")
    for series in (swept.guides.series[Kind.CRB], swept.guides.series_gain):
        assert np.isfinite(series[swept.values < 0.1]).all()
        assert np.isnan(series[swept.values > 0.5]).all()


@pytest.mark.parametrize("axis", ["sensors", "separation"])
@pytest.mark.parametrize("sensors", [2, 3, 4, 5, 128])
def test_swept_curves_equal_the_general_bound(axis, sensors):
    settings = OPENING_PAIR.changed(sensors=sensors, correlation=1 if sensors > 3 else 0.3, phase=0)
    settings = settings.changed(reference=0 if sensors > 3 else 0.5)
    swept = sweep(settings, axis)
    points = [Case.of(settings, **{axis: value}).scenario() for value in swept.values]
    # Along Δμ there are hundreds of values: every third is tried, and the slider's own.
    tried = (np.arange(len(points)) % 3 == 0) | (swept.values == settings.separation)
    tried |= axis == "sensors"
    for kind in DETERMINISTIC:
        general = [
            affordable_bound(point, kind, Budget(10)).rmse for point in np.array(points)[tried]
        ]
        assert_allclose(swept.rmse[kind][tried], general, rtol=1e-7)


@pytest.mark.parametrize("changes", [{"reference": "first"}, {"reference": -7.5}, {"sensors": 2}])
def test_the_sliders_small_curves_are_the_bounds_up_to_a_factor(changes):
    settings = OPENING_PAIR.changed(power_ratio=3, **changes)
    found = along_every_slider(settings)
    ends = np.cumsum([len(values) for values in found.values.values()])
    pieces = np.split(found.traces, ends[:-1], axis=1)
    assert list(found.values) == list(PAIR_PARAMETERS)
    for (name, values), traces in zip(found.values.items(), pieces, strict=True):
        case = Case.of(settings, **{name: values})
        truth = np.array([case.rmse(kind) ** 2 for kind in DETERMINISTIC])
        finite = np.isfinite(truth)
        assert_allclose(traces, truth * np.median(traces[finite] / truth[finite]), rtol=1e-9)
