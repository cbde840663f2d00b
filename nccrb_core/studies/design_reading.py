"""The numbers of the editor's current point."""

import math

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..geometry import symmetry
from ..geometry.angles import to_angles
from ..scenario import rank_of
from ..state.design import Design
from ..state.plots import AngleUnit
from .accuracy import Study
from .results.readings import DesignReading, Quantity, Symmetries

UNITS: tuple[AngleUnit, ...] = ("rad", "deg")


def reading(study: Study) -> DesignReading:
    design = study.design
    return DesignReading(
        {unit: _rows(study, unit) for unit in UNITS},
        totals(study),
        study.usable_unit("deg") == "deg",
        {kind: bound.reason for kind, bound in study.bounds.items()},
        _without_angles(study),
        {kind: bound.ellipses() for kind, bound in study.bounds.items()},
        _unresolved(study),
        len(design.positions) - len(set(design.positions)),
        rank_of(study.scenario.covariance),
    )


def totals(study: Study) -> dict[AngleUnit, Quantity]:
    return {
        unit: Quantity(
            None,
            "μ" if unit == "rad" else "direction",
            unit,
            math.nan,
            {kind: float(bound.total(unit)) for kind, bound in study.bounds.items()},
        )
        for unit in UNITS
    }


def symmetries(design: Design) -> Symmetries:
    points = design.points
    return Symmetries(
        symmetry.mirror_order(points) is not None,
        symmetry.is_separable(points),
        symmetry.shift_invariances(points) is not None,
        symmetry.is_collinear(points),
    )


def _rows(study: Study, unit: AngleUnit) -> tuple[Quantity, ...]:
    design, values = study.design, np.array(study.design.mu)
    labels = [(f"μ {name}", "rad") for name in design.mode_names]
    if unit == "deg":
        labels[: design.angular] = [("θ", "deg"), ("az", "deg")][: design.angular]
        values[:, : design.angular] = design.angles
    variances = {kind: bound.variances(unit).tolist() for kind, bound in study.bounds.items()}
    return tuple(
        Quantity(i, *label, value, {kind: variances[kind][i][r] for kind in DETERMINISTIC})
        for i, source in enumerate(values.tolist())
        for r, (label, value) in enumerate(zip(labels, source, strict=True))
    )


def _without_angles(study: Study) -> tuple[str, ...]:
    best = study.bounds[Kind.NC_CRB]
    angles, lost = to_angles(best.directions), ~np.isfinite(best.variances("deg"))
    causes = {
        "A source with ‖μ‖ > π has no real direction": np.isnan(angles[:, 0]),
        "At θ = 90° the bound on θ is ∞": np.abs(angles[:, 0]) == 90,
        "At θ = 0 there is no azimuth": (angles[:, 0] == 0) & (angles.shape[1] == 2),
        "An angle may depend on both modes": lost.any(axis=1)
        & (best.reasons == "").any(axis=1)
        & (best.reasons != "").any(axis=1),
    }
    return tuple(cause for cause, sources in causes.items() if sources.any())


def _unresolved(study: Study) -> tuple[Kind, int] | None:
    for kind in DETERMINISTIC[::-1]:
        deviations = np.sqrt(study.bounds[kind].terms("rad"))
        errors = np.hypot.reduce(np.where(np.isfinite(deviations), deviations, 0), axis=1)
        if (beyond := np.flatnonzero(errors > study.design.separations)).size:
            return kind, int(beyond[0])
    return None
