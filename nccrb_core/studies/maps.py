"""Maps of the bounds: over two sliders, a source's direction, or a new sensor's position."""

import numpy as np

from ..bounds.kinds import Kind
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..geometry.generators import grid_of
from ..state.design import Design
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.parameters import PAIR_PARAMETERS, Parameter
from ..state.sky import Sky
from .design_study import DesignStudy, point_seconds
from .results.maps import Probe, SensorWorth, SliderMap
from .sweeps import within
from .two_sources import Case

MAP_STEPS = 101  # odd, so that the middle of a slider has a cell
MAP_SECONDS = 1.5
# Along each side of a map of the editor, for one axis and for two.
_MOST_STEPS, _LEAST_STEPS = {1: 361, 2: 45}, 12
_DIGITS_SECONDS = 0.3  # for extended precision; cells beyond this budget stay blank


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


def map_plan(design: Design, axes: int) -> tuple[int, float]:
    """The steps that can be afforded along each of a map's axes, and their cost."""
    each = point_seconds(design)
    steps = min(int((MAP_SECONDS / each) ** (1 / axes)), _MOST_STEPS[axes])
    return steps, each * steps**axes


def probe_maps(sky: Sky, source: int, kinds: tuple[Kind, ...]) -> dict[Kind, Probe]:
    """One source's RMSE in each real direction of the plot, while the others stay."""
    design = sky.design
    study = DesignStudy(design, Budget(_DIGITS_SECONDS), "rad" if sky.in_mu else "deg")
    spans = [(-np.pi, np.pi)] * design.angular if sky.in_mu else sky.spans
    steps = map_steps(design, len(spans))
    axes = [np.linspace(*span, steps) for span in spans]
    if sky.kind == "plane" and not sky.in_mu:
        # The centres of cells avoid the poles and the horizon, where the bound may be infinite.
        axes = [np.linspace(*span, 2 * (steps - steps % 2) + 1)[1::2] for span in spans]
    points = grid_of(axes)
    radii, rim = np.linalg.norm(points, axis=1, keepdims=True), spans[0][1]
    real = (radii[:, 0] < rim + 1.5 * (axes[0][1] - axes[0][0])) | (not _is_round(sky))
    rows = np.tile(sky.rows, (int(real.sum()), 1, 1))
    if sky.in_mu:  # cells that the horizon runs through take a direction just inside it
        rows[:, source, : design.angular] = (points / np.maximum(radii / (0.999 * rim), 1))[real]
    else:
        rows[:, source, :2] = sky.pairs_at(points[real], source)
    scenario, found = study.varied(**{"mu" if sky.in_mu else "directions": rows}), {}
    for kind in kinds:
        terms = study.metric.accuracy(scenario, kind, study.budget).terms[:, source]
        if kind is kinds[0]:
            kept = np.asarray(np.isfinite(terms).any(axis=0) | sky.in_mu)
            kept |= not kept.any()
        values = np.full(len(points), np.nan)
        values[real] = np.sqrt(terms.sum(axis=-1, where=kept))
        found[kind] = Probe(axes, values.reshape(tuple(map(len, axes))), study.metric.noun(kept))
    return found


def _is_round(sky: Sky) -> bool:
    return sky.in_mu or sky.kind == "disc"


def sensor_worth(editor: Editor, kind: Kind) -> SensorWorth:
    """What adding or losing a sensor does to the RMSE.

    New sensors are tried in the plane of the canvas that runs through the centroid.
    """
    design = editor.design
    study, points = DesignStudy(design, Budget(_DIGITS_SECONDS), editor.shown_unit), design.points
    now = study.bounds[kind].total()
    if not np.isfinite(now):
        raise InputError(f"this map needs a finite bound, but {study.bounds[kind].reason}")

    def change(arrays: Array, sensors: Array) -> Array:
        """In per cent. A reference at the centroid moves with it, as it would in the editor."""
        table = design.elements.used_table
        # Each array that has lost a sensor has other patterns, so those form no batch.
        has_own_patterns = table and not table.is_shared and arrays.shape[1] < len(points)
        totals, size = [], 1 if has_own_patterns else 1 + 200_000 // (design.samples * design.bins)
        for piece in (slice(start, start + size) for start in range(0, len(arrays), size)):
            fields = {"positions": arrays[piece], "sensors": sensors[piece.start]}
            if design.elements.aim == "each":
                fields["facing"] = design.elements.normals(points)[sensors[piece]]
            totals.append(study.accuracy(study.varied(**fields), kind).total())
        return np.asarray(100 * (np.sqrt(np.concatenate(totals) / now) - 1))

    seen = editor.seen_axes[: design.angular]
    margin = 0.5 * max(np.ptp(points, axis=0).max(), 2 * design.half_wavelength)
    steps = map_steps(design, len(seen))
    axes = [np.linspace(k.min() - margin, k.max() + margin, steps) for k in points.T[seen]]
    if len(points) * point_seconds(design) > MAP_SECONDS or len(points) > 1024:
        raise InputError("this array is too large to try each sensor’s loss")
    extended = np.tile(np.vstack([points, points.mean(axis=0)]), (steps ** len(seen), 1, 1))
    extended[:, -1, seen] = grid_of(axes)
    indices = np.arange(len(points))
    others = np.array([np.delete(indices, index) for index in indices])
    # A new sensor has the facing and the pattern of the last one.
    gains = -change(extended, np.tile([*indices, indices[-1]], (len(extended), 1)))
    return SensorWorth(axes, gains.reshape((steps,) * len(seen)), change(points[others], others))


def map_steps(design: Design, axes: int) -> int:
    if (steps := map_plan(design, axes)[0]) < _LEAST_STEPS:
        raise InputError("this scenario is too large for a map")
    return steps
