"""The bounds of a design, source by source, as the answer to its question."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import costs
from ..batching import diagonal
from ..bounds.general import affordable_bound, in_one_line
from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..geometry.sphere import cos_sin
from ..model.directions import DirectionScenario
from ..model.scenario import AnyScenario
from ..state.design import Design
from ..state.plots import AngleUnit

SQUARE_DEGREES = (180 / np.pi) ** 2
# A pole has no azimuth, but a direction there has a finite error: it is taken this close by.
HIGHEST = 90 - 1e-5


@dataclass(frozen=True)
class Accuracy:
    """One bound, at one point or over a batch. NaN stands for a value that does not exist."""

    blocks: Array  # (..., d, U, U): the covariance of each source's own unknowns, in rad²
    reasons: Array  # (..., d, U)
    lengths: Array  # (..., d, T): the arc that one rad of each of the first T unknowns covers
    scale: float  # from rad² to the unit
    counted: Array | bool = True  # (T,): the terms that make up the total

    @classmethod
    def of(cls, scenario: AnyScenario, kind: Kind, budget: Budget) -> "Accuracy":
        bound = affordable_bound(scenario, kind, budget)
        split = bound.matrix.reshape(*bound.reasons.shape, *bound.reasons.shape[-2:])
        blocks = np.einsum("...iris->...irs", split)
        if not isinstance(scenario, DirectionScenario):
            return cls(blocks, bound.reasons, np.ones(scenario.modes), 1)
        lengths = np.ones(1)
        if scenario.estimate == "both":
            cos, _ = cos_sin(scenario.directions_deg[..., 1])
            lengths = np.stack([cos, np.ones_like(cos)], axis=-1)
        return cls(blocks, bound.reasons, lengths, SQUARE_DEGREES)

    def scaled(self, factors: Array) -> "Accuracy":
        blocks = self.blocks * factors[..., None, None, None]
        reasons = np.broadcast_to(self.reasons, blocks.shape[:-1])
        return replace(self, blocks=blocks, reasons=reasons)

    @property
    def terms(self) -> Array:
        """(..., d, T): what adds up to the mean squared error; of directions, the angles only."""
        variances = diagonal(self.blocks)[..., : self.lengths.shape[-1]]
        return np.asarray(variances * self.lengths**2 * self.scale)

    @property
    def term_reasons(self) -> Array:
        return self.reasons[..., : self.lengths.shape[-1]]

    def total(self) -> Array:
        return np.asarray(self.terms.sum(axis=(-2, -1), where=self.counted))

    @property
    def reason(self) -> str:
        """Why the total is not finite."""
        return in_one_line(np.where(self.counted, self.term_reasons, ""))

    def ellipses(self, count: int) -> Array:
        """(d, 3), over the first 1 or 2 terms: two deviations as arcs, and the first one's turn."""
        lengths = self.lengths[..., :count]
        blocks = self.blocks[:, :count, :count] * lengths[..., None] * lengths[..., None, :]
        if count == 1:
            return np.pad(np.sqrt(blocks[:, 0]), ((0, 0), (0, 2)))
        xx, yy, xy = blocks[:, 0, 0], blocks[:, 1, 1], blocks[:, 0, 1]
        with np.errstate(all="ignore"):
            turn = np.where(xy == 0, 0, np.arctan(2 * xy / (xx - yy)) / 2)
        shift = xy * np.tan(turn)
        deviations = np.sqrt(np.maximum([xx + shift, yy - shift], 0))
        return np.column_stack([*deviations, turn])


@dataclass(frozen=True)
class Study:
    """A design's bounds, each computed once and only when it is asked for.

    In "deg" the unknowns are the angles of the design's question; in "rad" they are all its μ.
    """

    design: Design
    budget: Budget
    unit: AngleUnit = "rad"

    @cached_property
    def scenario(self) -> AnyScenario:
        return self.varied()

    def varied(self, **fields: Any) -> AnyScenario:
        design = self.design
        if self.unit == "rad":
            return design.scenario(**fields)
        scenario = design.direction_scenario(**fields)
        azimuth, elevation = np.moveaxis(scenario.directions_deg, -1, 0)
        if design.question != "both" or not (pole := np.abs(elevation) > HIGHEST).any():
            return scenario
        # Sources on one pole must still coincide.
        shared = np.take_along_axis(azimuth, pole.argmax(axis=-1, keepdims=True), axis=-1)
        azimuth = np.where(np.abs(elevation) == 90, shared, azimuth)
        elevation = np.where(np.abs(elevation) == 90, np.sign(elevation) * HIGHEST, elevation)
        return scenario.replace(directions_deg=np.stack([azimuth, elevation], axis=-1))

    @cached_property
    def _uncounted(self) -> dict[Kind, Accuracy]:
        return {kind: Accuracy.of(self.scenario, kind, self.budget) for kind in DETERMINISTIC}

    @cached_property
    def counted(self) -> Array:
        """Where the array gives one angle of all sources but not the other, totals are of that."""
        finite = np.isfinite(self._uncounted[Kind.NC_CRB].terms).all(axis=0)
        return np.asarray(finite if self.unit == "deg" and finite.any() else np.ones_like(finite))

    @cached_property
    def bounds(self) -> dict[Kind, Accuracy]:
        return {kind: replace(own, counted=self.counted) for kind, own in self._uncounted.items()}

    def accuracy(self, scenario: AnyScenario, kind: Kind) -> Accuracy:
        return replace(Accuracy.of(scenario, kind, self.budget), counted=self.counted)

    @property
    def angular(self) -> int:
        """How many of the first unknowns make up a direction."""
        return self.design.angular if self.unit == "rad" else len(self.design.sought)

    def noun(self, counted: Array | None = None) -> str:
        """What a total over these terms is the error of."""
        if self.unit == "rad":
            return "μ"
        angles = np.array(self.design.sought)[self.counted if counted is None else counted]
        return self.design.naming.nouns[angles[0]] if len(angles) == 1 else "direction"


def point_seconds(design: Design, projected: bool = False) -> float:
    """Both bounds at one point; `projected` if the first QR is at hand."""
    unknowns = max(design.mode_count, len(design.sought) + len(design.modes))
    if design.tolerances:
        return costs.tolerances(len(design.positions), design.samples, len(design.mu), unknowns)
    return costs.bounds(0 if projected else design.samples, len(design.mu), unknowns)
