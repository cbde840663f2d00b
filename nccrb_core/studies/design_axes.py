"""How a design changes along each axis of its plots."""

from typing import Any

import numpy as np

from ..batching import wrap
from ..checks import Array
from ..errors import InputError
from ..geometry.conventions import arcs_towards, spread_about
from ..geometry.sphere import cos_sin, unit_vectors
from ..state.design import Design
from ..state.model import plain_errors
from ..state.parameters import DESIGN_AXES

BETWEEN_SOURCES = ("correlation", "phase_spread", "separation", "angle")
ANGLE_COLUMNS = {"azimuth": 0, "elevation": 1}


def has_axis(design: Design, axis: str) -> bool:
    if axis in ("angle", *ANGLE_COLUMNS) and not design.has_directions:
        return False
    if axis == "distance":
        return bool(design.distances)
    if design.source_count == 1:
        return axis not in BETWEEN_SOURCES
    if axis == "correlation":
        return design.can_correlate
    if axis == "phase_spread":
        return not design.phases_unknown
    if axis == "angle":
        return 1e-12 < _closest(design)[2] < 179.9
    return axis != "separation" or bool(design.separations.min() > 1e-12)


def needs(axis: str) -> str:
    """What a design must have for this axis."""
    own = {
        "correlation": "two sources of the same kind",
        "phase_spread": "two sources with known phases",
        "distance": "near sources",
    }
    return own.get(
        axis, "two sources in different places" if axis in BETWEEN_SOURCES else "real directions"
    )


def varied(design: Design, axis: str, values: Array) -> dict[str, Any]:
    """The fields of the design that change along an axis, with the leading shape of `values`."""
    d, column = design.source_count, values[..., None, None]
    if not has_axis(design, axis):
        raise InputError(f"{DESIGN_AXES[axis].title.lower()} takes {needs(axis)}")
    if axis == "phase_spread":
        return {"phases": values[..., None] * np.arange(d) / (d - 1)}
    if axis == "scale":
        return {"positions": design.origin + (design.points - design.origin) * column}
    if axis == "distance":
        return {"distances": values[..., None] * design.distances / design.distances[0]}
    if axis == "separation":
        mu, nearest = np.array(design.mu), design.separations.min()
        return {"mu": mu.mean(axis=0) + (mu - mu.mean(axis=0)) * column / nearest}
    if axis not in ("angle", *ANGLE_COLUMNS):
        return {axis: values}
    rows = np.broadcast_to(design.rows, (*values.shape, *design.rows.shape)).copy()
    if axis == "angle":
        rows[..., :2] = _spread(design, values)
    else:
        which = ANGLE_COLUMNS[axis]
        rows[..., which] = values[..., None] + (design.rows[:, which] - design.rows[0, which])
    return {"directions": rows}


def moved_to(design: Design, axis: str, value: float) -> Design:
    fields = varied(design, axis, np.asarray(value))
    if "directions" in fields:  # angles that have left their valid range are wrapped into it
        pairs, (low, high) = fields["directions"][:, :2], design.naming.heights
        past = (np.abs(pairs[:, 0]) > 360) | (pairs[:, 1] < low) | (pairs[:, 1] > high)
        pairs[past] = design.naming.pairs(design.naming.vectors(pairs[past]))
        pairs[:] = pairs.round(12)
    with plain_errors():
        return design.changed(**{name: values.tolist() for name, values in fields.items()})


def current_value(design: Design, axis: str) -> float | None:
    """Where the design lies on an axis; None if it is off that axis."""
    if not has_axis(design, axis):
        return None
    if axis == "phase_spread":
        steps = np.diff(design.phases)
        even = design.phases[0] == 0 and np.allclose(steps, steps[:1])
        value = float(steps.sum()) if even else None
    elif axis == "separation":
        value = float(design.separations.min())
    elif axis == "distance":
        value = design.distances[0]
    elif axis == "angle":
        value = _closest(design)[2]
    elif axis in ANGLE_COLUMNS:
        typed = design.rows[0, ANGLE_COLUMNS[axis]]
        value = float(design.usual_azimuths(typed) if axis == "azimuth" else typed)
    else:
        value = 1.0 if axis == "scale" else getattr(design, axis)
    parameter = DESIGN_AXES[axis]
    on_axis = isinstance(value, float | int) and parameter.low <= value <= parameter.high
    return value if on_axis else None


def separation_gradient(design: Design, axis: str, values: Array) -> Array:
    """(n, d·U): how the distance of the closest two sources grows with each unknown."""
    if axis == "separation":
        mu, first = np.array(design.mu), int(design.separations.argmin())
        distances = np.linalg.norm(mu - mu[first], axis=1)
        distances[first] = np.inf
        second, weights = distances.argmin(), np.zeros((len(values), *mu.shape))
        weights[:, second] = (mu[second] - mu[first]) / distances[second]
        weights[:, first] = -weights[:, second]
        return weights.reshape(len(values), -1)
    pair = list(_closest(design)[:2])
    weights = np.zeros((len(values), design.source_count, design.unknowns))
    if design.question == "both":
        ends = design.naming.standard(_spread(design, values)[:, pair])
        arcs = arcs_towards(ends, unit_vectors(ends)[:, ::-1]) / np.radians(values)[:, None, None]
        arcs[..., 0] *= cos_sin(ends[..., 1])[0]
        weights[:, pair, :2] = np.where(np.abs(arcs) > 1e-9, -arcs, 0)
    else:
        # Past a pole the standard elevation runs backwards.
        unfolded = design.naming.unfolded(_spread(design, values)[:, pair])[..., 1]
        past = (np.abs(unfolded) > 90) & (design.question == "elevation")
        weights[:, pair, 0] = np.where(past, -1, 1) * [-1, 1]
    return weights.reshape(len(values), -1)


def _closest(design: Design) -> tuple[int, int, float]:
    """The closest two sources and their separation, in the unknown angle if there is only one."""
    pairs, distances = design.rows[:, :2], design.angles_between
    first, second = map(int, np.unravel_index(distances.argmin(), distances.shape))
    if design.question == "both":
        return first, second, float(distances.min())
    return first, second, abs(float(wrap(pairs[first] - pairs[second], 360)[design.sought[0]]))


def _spread(design: Design, values: Array) -> Array:
    """All sources' angles, scaled about the middle of the closest two."""
    first, second, nearest = _closest(design)
    pairs, naming = design.rows[:, :2], design.naming
    if design.question == "both":
        vectors = naming.vectors(pairs)
        middle = vectors[first] + vectors[second]
        return naming.pairs(
            spread_about(vectors, middle / np.linalg.norm(middle), values / nearest)
        )
    (which,) = design.sought
    middle = pairs[first, which] + wrap(pairs[second, which] - pairs[first, which], 360) / 2
    spread = np.broadcast_to(pairs, (*values.shape, *pairs.shape)).copy()
    spread[..., which] = middle + wrap(pairs[:, which] - middle, 360) * values[..., None] / nearest
    return spread
