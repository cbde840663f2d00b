"""The one cost model: what a task will take, in seconds, from counts of its operations.

It never reads a clock, so what is refused, and what a seed gives, do not depend on the load.
`python -m benchmarks.costs` holds it against measured times.
"""

import math
from dataclasses import dataclass

# Seconds for one step on a small matrix, for one array element through exp or a few passes,
# for one multiplication inside a matrix product or factorisation, and for one at 320 bits.
STEP, ELEMENT, PRODUCT, LONG_PRODUCT = 1e-5, 2e-8, 5e-10, 1.5e-7


@dataclass
class Budget:
    """The estimated time that may still go into an answer."""

    seconds: float
    refusals: int = 0

    def spend(self, seconds: float) -> bool:
        affordable = seconds <= self.seconds
        self.seconds -= seconds * affordable
        self.refusals += not affordable
        return affordable


def seconds(
    steps: float = 0, elements: float = 0, products: float = 0, long_products: float = 0
) -> float:
    return STEP * steps + ELEMENT * elements + PRODUCT * products + LONG_PRODUCT * long_products


def bounds(samples: int, sources: int, unknowns: int) -> float:
    """Two bounds at one point of a batch. `samples` is 0 if the first QR is at hand."""
    columns = sources * (unknowns + 1)
    return seconds(
        3,
        4 * samples * columns + 5 * sources * columns**2,
        (4 * samples + 2 * sources * columns) * columns**2,
    )


def more_digits(samples: int, sources: int, unknowns: int, bits: int) -> float:
    """One bound at one point in extended precision."""
    columns = sources * (unknowns + 1)
    products = samples * columns * (columns + 60) + 8 * columns**2 * (columns + 30)
    return seconds(50, long_products=products * math.pow(bits / 320, 1.5))


def subspace(rows: int, snapshots: int) -> float:
    """The signal subspace of one trial."""
    short, long = sorted((rows, snapshots))
    return seconds(1, 5 * short**2 + short * long, short**2 * (long + short))


def shift_fit(sources: int, modes: int) -> float:
    """ESPRIT's own part of one trial."""
    return seconds(sources**2 * modes**2 / 5)


def likelihood_search(rows: int, sources: int, unknowns: int, grid: int) -> float:
    """Maximum likelihood's own part of one trial."""
    columns, probes, refinements = sources * unknowns, 4 * sources**2 * grid, 15 * sources
    fits = 4 * refinements * (rows + columns) * columns * (columns + 20)
    return seconds(0.8 * refinements, 2 * probes, 2 * probes * rows + fits)


def pattern(sensors: int, points: int) -> float:
    """A beam pattern on a grid of this many points."""
    return seconds(30, 5 * (math.sqrt(points) * sensors + points), points * sensors)


def lobe_search(sensors: int, points: int) -> float:
    return pattern(sensors, points) + seconds(100 + 2 * sensors)


def symmetries(sensors: int) -> float:
    return seconds(200 + 3 * sensors)


def descent_step(
    draws: int, samples: int, columns: int, unknowns: int, constraints: int, lobes: float = 0
) -> float:
    """One iteration of the optimiser. `lobes` is the cost of the pattern that it must watch."""
    size = draws * (samples + columns) * columns
    objective = seconds(0, 2.5 * size, 4 * size * columns)
    # The penalty on sidelobes takes several evaluations an iteration.
    evaluations = 5 * (objective + lobes) if lobes else 1.5 * objective
    return evaluations + seconds(40, products=3 * unknowns**2 * (constraints + unknowns))
