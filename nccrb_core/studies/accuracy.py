"""The bounds of a design, source by source, in μ or in degrees."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import costs
from ..batching import diagonal
from ..bounds.general import affordable_bound, in_one_line
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..costs import Budget
from ..geometry.angles import angle_variances, direction_variance
from ..scenario import Scenario
from ..state.design import Design
from ..state.plots import AngleUnit

# Why a bound that is finite in μ may have no value in degrees.
HORIZON = "a source lies at or beyond θ = 90°"


@dataclass(frozen=True)
class Accuracy:
    """One bound, at one point or over a batch. NaN stands for a value that does not exist."""

    directions: Array  # (..., d, 1 or 2): the modes of μ that make up a direction
    blocks: Array  # (..., d, R, R): each source's own covariance
    reasons: Array  # (..., d, R)

    @classmethod
    def of(cls, scenario: Scenario, angular: int, kind: Kind, budget: Budget) -> "Accuracy":
        bound = affordable_bound(scenario, kind, budget)
        split = bound.matrix.reshape(*bound.reasons.shape, *bound.reasons.shape[-2:])
        return cls(scenario.mu[..., :angular], np.einsum("...iris->...irs", split), bound.reasons)

    def scaled(self, factors: Array) -> "Accuracy":
        blocks = self.blocks * factors[..., None, None, None]
        reasons = np.broadcast_to(self.reasons, blocks.shape[:-1])
        return replace(self, blocks=blocks, reasons=reasons)

    @property
    def direction_blocks(self) -> Array:
        angular = self.directions.shape[-1]
        return self.blocks[..., :angular, :angular]

    def variances(self, unit: AngleUnit) -> Array:
        """(..., d, R). In degrees, θ and the azimuth take the place of the first modes."""
        variances = diagonal(self.blocks).copy()
        if unit == "deg":
            angles = angle_variances(self.directions, self.direction_blocks)
            variances[..., : angles.shape[-1]] = angles
        return variances

    def terms(self, unit: AngleUnit) -> Array:
        """What adds up to the mean squared error: (..., d, R) in μ, (..., d, 1) in degrees."""
        if unit == "rad":
            return diagonal(self.blocks)
        return direction_variance(self.directions, self.direction_blocks)[..., None]

    def total(self, unit: AngleUnit = "rad", kept: Array | bool = True) -> Array:
        return np.asarray(self.terms(unit).sum(axis=(-2, -1), where=kept))

    @property
    def reason(self) -> str:
        return in_one_line(self.reasons)

    def ellipses(self) -> Array:
        """(d, 3): two standard deviations in μ, and the first one's angle from +x in rad."""
        blocks = self.direction_blocks
        if blocks.shape[-1] == 1:
            return np.pad(np.sqrt(blocks[:, 0]), ((0, 0), (0, 2)))
        xx, yy, xy = blocks[:, 0, 0], blocks[:, 1, 1], blocks[:, 0, 1]
        with np.errstate(all="ignore"):
            turn = np.where(xy == 0, 0, np.arctan(2 * xy / (xx - yy)) / 2)
        shift = xy * np.tan(turn)
        deviations = np.sqrt(np.maximum([xx + shift, yy - shift], 0))
        return np.column_stack([*deviations, turn])


@dataclass(frozen=True)
class Study:
    """A design's bounds, each computed once and only when it is asked for."""

    design: Design
    budget: Budget

    @cached_property
    def scenario(self) -> Scenario:
        return self.design.scenario()

    @cached_property
    def bounds(self) -> dict[Kind, Accuracy]:
        return {kind: self.accuracy(self.scenario, kind) for kind in DETERMINISTIC}

    def accuracy(self, scenario: Scenario, kind: Kind) -> Accuracy:
        return Accuracy.of(scenario, self.design.angular, kind, self.budget)

    def usable_unit(self, wanted: AngleUnit) -> AngleUnit:
        """μ, if degrees would hide what is known: at the horizon, beyond it, or in a flat array."""
        best = self.bounds[Kind.NC_CRB]
        hidden = np.isfinite(best.terms("rad")).any(axis=-1) & ~np.isfinite(best.terms("deg")[:, 0])
        return "rad" if hidden.any() else wanted


def point_seconds(design: Design, projected: bool = False) -> float:
    """Both bounds at one point; `projected` if the first QR is at hand."""
    return costs.bounds(0 if projected else design.samples, len(design.mu), design.mode_count)
