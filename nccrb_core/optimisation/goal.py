"""A scenario as the optimiser meets it: in the coordinates that move, with its sources drawn."""

from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..geometry.generators import grid_of
from ..geometry.loci import cap_points, spread_out
from ..geometry.sphere import directions_of, frames, tangents, unit_vectors
from ..geometry.symmetry import own_axes
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import Scenario
from .lobes import DiscLobes
from .locus_lobes import LocusLobes
from .objective import LogTrace
from .region import Region

ROBUST_DRAWS = 16
_OUTLINE = 96  # points on a sector's edge


@dataclass(frozen=True)
class Draws:
    """How the sources vary: up to `sector` from where they are, and with any phases."""

    seed: int
    robust_phases: bool
    sector: float

    def of(self, scenario: AnyScenario, dimensions: int) -> tuple[Array, Array]:
        """Offsets (K, d, dimensions) and phases (K, d)."""
        rng, d = np.random.default_rng(self.seed), scenario.sources
        count = ROBUST_DRAWS if self.robust_phases or self.sector else 1
        ball = Region(np.full(dimensions, self.sector), True, 0, np.ones(0, bool))
        offsets = ball.random_points(rng, count * d).reshape(count, d, dimensions)
        if not self.robust_phases:
            return offsets, np.tile(scenario.phases, (count, 1))
        # Each source's phases cover the half turn evenly.
        steps = rng.permuted(np.tile(np.arange(count), (d, 1)), axis=1).T
        return offsets, np.pi / count * (steps + rng.random(d))


@dataclass(frozen=True)
class Goal:
    """A sensor with the coordinates c stands at `origin` + c @ `axes`."""

    positions: Array  # (M, coordinates), as given
    axes: Array
    origin: Array
    drawn: AnyScenario  # a batch of the draws
    objective: LogTrace
    lobes: DiscLobes | LocusLobes

    @classmethod
    def in_mu(
        cls, scenario: Scenario, noncircular: bool, draws: Draws, moving: int, samples: int
    ) -> "Goal":
        """The first modes move. In the further ones, all sensors have the same `samples`."""
        offsets, phases = draws.of(scenario, moving)
        mu = scenario.mu + np.pad(offsets, ((0, 0), (0, 0), (0, scenario.modes - moving)))
        further = scenario.positions[:samples, moving:]
        return cls(
            scenario.positions[::samples, :moving],
            np.eye(moving),
            np.zeros(moving),
            scenario.replace(mu=mu, phases=phases),
            LogTrace(mu, phases, scenario.covariance, noncircular, further),
            DiscLobes(scenario.mu[:, :moving], draws.sector),
        )

    @classmethod
    def in_angles(
        cls, scenario: DirectionScenario, noncircular: bool, draws: Draws, axes: Array | None
    ) -> "Goal":
        """Sensors move along `axes`; by default, within the array's own line, plane or space."""
        axes = own_axes(scenario.positions) if axes is None else axes
        moving, angles, further = len(axes), len(scenario.angles), len(scenario.grids)
        if moving < angles:
            raise InputError("a line finds one angle, not two: estimate only one", "estimate")
        centroid = scenario.positions.mean(axis=0)
        origin = centroid - centroid @ axes.T @ axes

        offsets, phases = draws.of(scenario, angles)
        directions = _turned(scenario, offsets) if draws.sector else scenario.directions_deg[None]
        directions = np.broadcast_to(directions, (*phases.shape, 2))
        u = unit_vectors(directions)
        spatial = np.pi * u @ axes.T
        mu = np.dstack([spatial, np.broadcast_to(scenario.mu, (*phases.shape, further))])
        # With both angles unknown, unit tangents make the trace var el + cos²el · var az.
        ways = frames(directions)[..., 1:, :] if angles == 2 else tangents(directions)
        slopes = np.zeros((*phases.shape, moving + further, angles + further))
        slopes[..., :moving, :angles] = np.pi * axes @ ways[..., scenario.angles, :].mT
        slopes[..., moving:, angles:] = np.eye(further)
        samples = grid_of(list(scenario.grids)) if further else np.zeros((1, 0))
        at_origin = phases + np.pi * u @ origin
        drawn = scenario.replace(directions_deg=directions, phases=phases)
        trace = LogTrace(mu, at_origin, scenario.covariance, noncircular, samples, slopes, angles)
        return cls(
            scenario.positions @ axes.T,
            axes,
            origin,
            drawn,
            _with_pattern(trace, drawn, ways[..., scenario.angles, :]),
            _lobes(scenario, axes, draws.sector),
        )


def _turned(scenario: DirectionScenario, offsets: Array) -> Array:
    """Directions (K, d, 2) that lie these arcs away, or these steps of the one unknown angle."""
    if scenario.estimate != "both":
        turned = scenario.directions_deg + np.degrees(offsets) @ np.eye(2)[[*scenario.angles]]
        # An elevation may have passed over a pole.
        beyond = np.abs(turned[..., 1:]) > 90
        return np.where(beyond, directions_of(unit_vectors(turned)), turned)
    arcs = np.linalg.norm(offsets, axis=-1, keepdims=True)
    shares = np.dstack([np.cos(arcs), np.sinc(arcs / np.pi) * offsets])
    return directions_of((shares[..., None] * frames(scenario.directions_deg)).sum(axis=-2))


def _with_pattern(objective: LogTrace, drawn: DirectionScenario, ways: Array) -> LogTrace:
    """`ways` (K, d, angles, 3) are ∂u/∂angle. A sensor keeps its facing wherever it moves."""
    if drawn.pattern is None:
        return objective
    cosines = drawn.cosines(unit_vectors(drawn.directions_deg))
    amplitudes, slopes = drawn.pattern.amplitude(cosines), drawn.pattern.slope(cosines)
    rates = np.divide(slopes, amplitudes, out=np.zeros(slopes.shape), where=amplitudes > 0)
    growth = rates[..., None] * np.einsum("mc,kdac->kmda", drawn.normals, ways)
    growth = np.pad(growth, [(0, 0)] * 3 + [(0, len(drawn.grids) + objective.noncircular)])
    amplitudes, growth = (np.repeat(a, len(objective.further), 1) for a in (amplitudes, growth))
    return replace(objective, amplitudes=amplitudes, growth=growth)


def _lobes(scenario: DirectionScenario, axes: Array, sector: float) -> DiscLobes | LocusLobes:
    if scenario.estimate != "both" or len(axes) != 2 or scenario.pattern:
        return LocusLobes(scenario, axes, sector)
    u = unit_vectors(scenario.directions_deg)
    if not sector:
        return DiscLobes(np.pi * u @ axes.T)
    # In the plane, a cap's outline is its own edge and any stretch of the horizon that it holds.
    edges = cap_points(u, sector, 1, _OUTLINE)[:, 1:].reshape(-1, 3) @ axes.T
    horizon = spread_out(4 * _OUTLINE, 2)
    held = (horizon @ axes @ u.T).max(axis=1) >= np.cos(sector)
    return DiscLobes(np.pi * np.vstack([edges, horizon[held]]), stride=_OUTLINE // 16)
