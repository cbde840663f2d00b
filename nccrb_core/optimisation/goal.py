"""A scenario as the optimiser meets it: in the coordinates that move, with its sources drawn."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..model.manifold import Manifold
from ..model.scenario import AnyScenario
from .constraints import points_in_ball
from .objective import LogTrace

ROBUST_DRAWS = 16


@dataclass(frozen=True)
class Draws:
    """How the sources vary: up to `sector` from where they are, and with any phases."""

    seed: int
    robust_phases: bool
    sector: float

    def of(self, scenario: AnyScenario, unknowns: int) -> tuple[Array, Array]:
        """Errors in direction (K, d, unknowns), and phases (K, d)."""
        rng, d = np.random.default_rng(self.seed), scenario.sources
        count = ROBUST_DRAWS if self.robust_phases or self.sector else 1
        errors = self.sector * points_in_ball(rng, count * d, unknowns).reshape(count, d, unknowns)
        if not self.robust_phases:
            return errors, np.tile(scenario.phases, (count, 1))
        # Each source's phases are spread evenly from 0 to π.
        steps = rng.permuted(np.tile(np.arange(count), (d, 1)), axis=1).T
        return errors, np.pi / count * (steps + rng.random(d))


@dataclass(frozen=True)
class Goal:
    """A sensor with the coordinates c stands at `origin` + c @ `axes`."""

    axes: Array
    origin: Array
    objective: LogTrace

    @classmethod
    def of(
        cls,
        scenario: AnyScenario,
        noncircular: bool,
        draws: Draws,
        manifold: Manifold | None = None,
        axes: Array | None = None,
    ) -> "Goal":
        """By default, the sensors of the scenario's own manifold move along its `own_axes`."""
        manifold = manifold or scenario.manifold
        axes, direction = manifold.own_axes if axes is None else axes, manifold.domain.direction
        unknowns = direction.counts[2]
        if len(axes) < unknowns and not direction.patterns_resolve:
            raise InputError("a line finds one angle, not two: estimate only one", "estimate")
        errors, phases = draws.of(scenario, unknowns)
        drawn = np.broadcast_to(scenario.parameters, (len(errors), *scenario.parameters.shape))
        if draws.sector:
            drawn = manifold.domain.displaced(drawn, errors)
        roles = scenario.circular, ~scenario.interferers
        centroid = manifold.positions.mean(axis=0)
        return cls(
            axes,
            centroid - centroid @ axes.T @ axes,
            LogTrace(manifold, drawn, phases, scenario.covariance, noncircular, *roles),
        )

    @property
    def given(self) -> Array:
        """The coordinates of the array that was given."""
        return np.asarray(self.objective.manifold.positions @ self.axes.T)

    def placed(self, coordinates: Array) -> Array:
        return np.asarray(self.origin + coordinates @ self.axes)

    def drawn(self, scenario: AnyScenario) -> AnyScenario:
        """A scenario with the same sources, as a batch of the draws."""
        moved = scenario.with_parameters(self.objective.parameters)
        return moved.replace(phases=self.objective.phases)
