"""The numbers of the editor's current point."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from ..batching import beside, diagonal, norms
from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..checks import Array
from ..geometry import symmetry
from ..geometry.conventions import Find
from ..model.scenario import AnyScenario
from ..state.design import Design
from .accuracy import SQUARE_DEGREES
from .design_study import DesignStudy
from .places import floor_variances
from .rescaling import reused
from .results.curves import percentiles
from .results.readings import ON_THE_FLOOR, DesignReading, Quantity, Symmetries


def reading(study: DesignStudy) -> DesignReading:
    design, bounds = study.design, study.bounds
    remarks = [reason for bound in bounds.values() for reason in bound.reasons.flat]
    remarks += ["a source straight above or below has no azimuth"] * bool(_poles(study).any())
    if design.floor and np.isnan(design.floor_places).any():
        remarks.append("a source’s direction does not lead to the floor")
    least = reused(design, "least snapshots", lambda: study.least_snapshots)
    toleranced = design.tolerances and study.unit == "deg"
    return DesignReading(
        study.unit,
        rows(study),
        total(study),
        {kind.ideal: v for kind, v in study.totals(UNCALIBRATED).items()} if toleranced else {},
        {kind: bound.reason for kind, bound in bounds.items()},
        tuple(dict.fromkeys(filter(None, remarks))),
        _narrower(study),
        reused(design, ("mirror", study.unit), lambda: _mirror(study)),
        {kind: bound.ellipses(study.metric.angular) for kind, bound in bounds.items()},
        _unresolved(study),
        len(design.positions) - len(set(design.positions)),
        least,
        study.kinds,
        design.can_gain and design.snapshots >= least,
    )


def total(study: DesignStudy, counted: Array | None = None) -> Quantity:
    terms = study.counted if counted is None else counted
    own = study.draws or study.bounds
    variances = {kind: replace(each, counted=terms).total() for kind, each in own.items()}
    return _quantity(None, study.metric.noun(terms), study.unit, math.nan, variances)


def _quantity(
    source: int | None, name: str, unit: str, value: float, variances: dict[Kind, Array]
) -> Quantity:
    """The variances may have an axis for the draws of unknown phases."""
    draws = {kind: each for kind, each in variances.items() if each.ndim}
    medians = {
        kind: float(percentiles(each)[1] if draws else each) for kind, each in variances.items()
    }
    return Quantity(source, name, unit, value, medians, draws)


def symmetries(design: Design) -> Symmetries:
    points = design.points
    return Symmetries(
        symmetry.mirror_order(points) is not None,
        symmetry.is_separable(points),
        symmetry.shift_invariances(points) is not None,
        symmetry.is_collinear(points),
    )


def rows(study: DesignStudy) -> tuple[Quantity, ...]:
    design = study.design
    if study.unit == "rad":
        labels = [(f"μ {name}", "rad") for name in design.mode_names]
        values, scales = np.array(design.mu), np.ones(design.mode_count)
    else:
        labels = [(design.naming.symbols[i], "deg") for i in design.sought] + design.measures
        values = design.rows[:, [*design.sought, *range(2, 2 + len(design.modes))]]
        scales = np.concatenate([np.full(study.metric.angular, SQUARE_DEGREES), design.rates**-2.0])
        if design.seeks_distance:
            place, distances = study.metric.angular, np.array(design.distances)
            labels.insert(place, ("distance", design.unit_symbol))
            values = np.insert(values, place, distances, axis=1)
            scales = np.insert(np.tile(scales, (len(values), 1)), place, distances**2, axis=1)
    variances = {
        kind: diagonal(bound.blocks) * scales
        for kind, bound in (study.draws or study.bounds).items()
    }
    for each in variances.values():
        each[..., _poles(study), 0] = np.inf
    if design.floor:
        labels.append((ON_THE_FLOOR, design.unit_symbol))
        values = beside(values, norms(design.floor_places)[:, None])
        for kind, bound in (study.draws or study.bounds).items():
            lengths = floor_variances(study, study.scenario, bound.blocks)
            variances[kind] = beside(variances[kind], lengths[..., None])
    order = list(range(len(labels)))
    if labels[1:2] == [("θ", "deg")]:
        order[:2] = 1, 0
    return tuple(
        _quantity(i, *labels[r], source[r], {k: variances[k][..., i, r] for k in DETERMINISTIC})
        for i, source in enumerate(values.tolist())
        for r in order
    )


def _poles(study: DesignStudy) -> Array:
    design = study.design
    if study.unit == "rad" or design.question != "both":
        return np.zeros(design.source_count, bool)
    return np.asarray(np.abs(design.naming.standard(design.rows[:, :2])[:, 1]) == 90)


def _narrower(study: DesignStudy) -> tuple[Find, ...]:
    """If the design's question has no finite answer, the one-angle questions that have one."""
    if (
        study.unit == "rad"
        or not np.isinf(study.bounds[Kind.NC_CRB].terms[study.design.wanted]).any()
    ):
        return ()
    questions: tuple[Find, ...] = ("azimuth", "elevation")
    others = {q: replace(study, setup=study.design.changed(find=q)) for q in questions}
    others.pop(study.design.question, None)
    return tuple(q for q, other in others.items() if not other.bounds[Kind.NC_CRB].reason)


def _mirror(study: DesignStudy) -> Literal["plane", "line", ""]:
    design = study.design
    if study.unit == "rad" or not _sees_mirror_images(study.scenario):
        return ""
    rotated = (design.points - design.points[0]) @ design.frame.T[: design.dimensions]
    if design.question == "azimuth":
        rotated = rotated[:, :2]
    extents = np.linalg.svd(rotated, compute_uv=False)
    rank = int((extents > 1e-9 * extents[0]).sum())
    if rank in (0, rotated.shape[1]):
        return ""
    return "line" if symmetry.is_collinear(design.points) else "plane"


def _sees_mirror_images(scenario: AnyScenario) -> bool:
    """Element patterns may hide the mirror images of the sources, or tell them apart."""
    if scenario.manifold.isotropic:
        return True
    manifold = scenario.manifold
    images = manifold.domain.mirror_images(scenario.points)
    return not manifold.domain.direction.patterns_resolve and bool(
        manifold.unit_response(images).any()
    )


def separations(study: DesignStudy) -> Array:
    """Each source's distance from its nearest neighbour, in the study's unit."""
    design = study.design
    if study.unit == "rad":
        return design.separations
    distances = design.angles_between
    # Sources that differ in delay, Doppler or distance need not differ in direction.
    further = np.column_stack([design.rows[:, 2:], *[design.distances] * bool(design.distances)])
    distances[(further[:, None] != further).any(axis=-1)] = np.inf
    return np.asarray(distances.min(axis=1))


def _unresolved(study: DesignStudy) -> tuple[Kind, int] | None:
    """A bound and a source whose error exceeds the distance to its nearest neighbour."""
    nearest = separations(study)
    for kind in study.kinds[::-1]:
        deviations = np.sqrt(study.bounds[kind].terms)
        errors = np.hypot.reduce(np.where(np.isfinite(deviations), deviations, 0), axis=1)
        if (beyond := np.flatnonzero((errors > nearest) & study.design.wanted)).size:
            return kind, int(beyond[0])
    return None
