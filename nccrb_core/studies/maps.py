"""Bounds over two dimensions: of two sliders, of a probe's direction, of a new sensor's place."""

import numpy as np

from ..bounds.kinds import Kind
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..geometry.generators import grid_of
from ..state.design import Design
from ..state.explorer import Explorer
from ..state.parameters import PAIR_PARAMETERS, Parameter
from ..state.plots import AngleUnit
from .accuracy import Study, point_seconds
from .results.maps import Map, SliderMap, Worth
from .sweeps import within
from .two_sources import Case

MAP_STEPS = 101  # odd, so that the middle of a slider has a cell
MAP_SECONDS = 1.5
# Along each side of a map of the editor, for a line and for a plane.
_MOST_STEPS, _LEAST_STEPS = {1: 301, 2: 45}, 12
_DIGITS_SECONDS = 0.3


def slider_map(explorer: Explorer) -> SliderMap:
    settings = explorer.map
    if settings.x == settings.y:
        raise InputError("choose two different sliders")
    whole = [PAIR_PARAMETERS[name] for name in (settings.x, settings.y)]
    across, up = (explorer.framing.view(f"map_{each.name}").applied(each) for each in whole)
    x, y = _cells(within(across, whole[0])), _cells(within(up, whole[1]))
    case = Case.of(explorer.pair, **{settings.x: x[:, None], settings.y: y})
    values = (
        case.gain
        if settings.quantity == "gain"
        else case.rmse(Kind(settings.quantity), explorer.unit)
    )
    here = Case.of(explorer.pair)
    current = float(getattr(here, settings.x)), float(getattr(here, settings.y))
    return SliderMap([x, y], np.broadcast_to(values, (len(x), len(y))), across, up, current)


def _cells(parameter: Parameter) -> Array:
    if parameter.integer and parameter.high - parameter.low < 128:
        return np.arange(parameter.low, parameter.high + 1.0)
    return parameter.grid(MAP_STEPS)


def map_plan(design: Design) -> tuple[int, float]:
    """The steps that can be afforded along each side, and their cost."""
    each = point_seconds(design)
    steps = min(int((MAP_SECONDS / each) ** (1 / design.angular)), _MOST_STEPS[design.angular])
    return steps, each * steps**design.angular


def probe_map(design: Design, source: int, kind: Kind, unit: AngleUnit) -> Map:
    """One source's RMSE in each real direction, while the others stay."""
    axes = [np.linspace(-np.pi, np.pi, _steps(design))] * design.angular
    directions = grid_of(axes)
    # Cells that the horizon runs through take a direction just inside it.
    radii = np.linalg.norm(directions, axis=1, keepdims=True)
    real = radii[:, 0] < np.pi + 1.5 * (axes[0][1] - axes[0][0])
    directions /= np.maximum(radii / (0.999 * np.pi), 1)
    mu = np.tile(design.mu, (int(real.sum()), 1, 1))
    mu[:, source, : design.angular] = directions[real]
    values = np.full(len(directions), np.nan)
    terms = _study(design).accuracy(design.scenario(mu=mu), kind).terms(unit)
    values[real] = np.sqrt(terms[:, source].sum(axis=-1))
    return Map(axes, values.reshape(tuple(map(len, axes))))


def sensor_worth(design: Design, kind: Kind, unit: AngleUnit) -> Worth:
    # Neither a new sensor nor a loss moves the place at which the sources have their phases.
    design = design.changed(reference=design.origin.tolist())
    study, points, angular = _study(design), design.points, design.angular
    now = study.bounds[kind].total(unit)
    if not np.isfinite(now):
        raise InputError(
            f"that takes a finite bound, but {study.bounds[kind].reason or 'this one is not'}"
        )

    def change(arrays: Array) -> Array:
        pieces = np.array_split(arrays, 1 + len(arrays) * design.samples // 200_000)
        totals = [study.accuracy(design.scenario(positions=p), kind).total(unit) for p in pieces]
        return np.asarray(100 * (np.sqrt(np.concatenate(totals) / now) - 1))

    margin = 0.5 * max(np.ptp(points, axis=0).max(), 2 * design.half_wavelength)
    steps = _steps(design)
    axes = [np.linspace(k.min() - margin, k.max() + margin, steps) for k in points.T[:angular]]
    if len(points) * point_seconds(design) > MAP_SECONDS or len(points) > 1024:
        raise InputError("this array is too large to try each sensor’s loss")
    extended = np.tile(np.vstack([points, points.mean(axis=0)]), (steps**angular, 1, 1))
    extended[:, -1, :angular] = grid_of(axes)
    others = np.array([np.delete(points, index, axis=0) for index in range(len(points))])
    return Worth(axes, -change(extended).reshape((steps,) * angular), change(others))


def _steps(design: Design) -> int:
    if (steps := map_plan(design)[0]) < _LEAST_STEPS:
        raise InputError("this scenario is too large for a map")
    return steps


def _study(design: Design) -> Study:
    """With little time for extra digits: a cell that needs more stays blank."""
    return Study(design, Budget(_DIGITS_SECONDS))
