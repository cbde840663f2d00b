"""The one cost model: what a task will take, in seconds, from counts of its operations.

It never reads a clock, so what is refused, and what a seed gives, do not depend on the load.
`python -m benchmarks.costs` holds it against measured times. Raising an estimate can refuse
a scenario that a stored link holds, and changing `descent_step` changes what a seed finds.
"""

import math
from dataclasses import dataclass

# Seconds for one step on a small matrix, for one array element through exp or a few passes,
# for one multiplication inside a matrix product or factorisation, and for one at 320 bits.
STEP, ELEMENT, PRODUCT, LONG_PRODUCT = 1e-5, 1e-8, 2.5e-10, 1.5e-7


@dataclass
class Budget:
    """The estimated time that may still go into an answer."""

    seconds: float
    refusals: int = 0
    all_or_nothing: bool = False  # if true, the work may stop at the first refusal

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
        2.5,
        4.5 * samples * columns + 4 * sources * columns**2,
        (1.5 * samples + 2.5 * sources * columns) * columns**2,
    )


def responses(work: int, sources: int) -> float:
    """What a costly manifold adds to `bounds`, with `work` beyond that of isotropic sensors."""
    return seconds(0, 5 * work * sources)


def more_digits(samples: int, sources: int, unknowns: int, bits: int) -> float:
    """One bound at one point in extended precision."""
    columns = sources * (unknowns + 1)
    products = samples * columns * (columns + 60) + 6 * columns**2 * (columns + 30)
    return seconds(50, long_products=products * bits / 320)


def tolerances(sensors: int, samples: int, sources: int, unknowns: int, bins: int = 1) -> float:
    """Both hybrid bounds and both uncalibrated errors at one point of a batch."""
    if bins > 1:
        rows, columns = 2 * bins * sensors * sources, 5 * sensors + sources * unknowns
        ideal = bins * bounds(samples, sources, unknowns)
        return ideal + seconds(40, 2 * rows * columns, 0.5 * rows * columns**2)
    rows, columns = 2 * samples * sources, sources * (2 * sources + unknowns)
    return bounds(samples, sources, unknowns) + seconds(
        4, 200 * sensors + 9 * rows * columns, 1.2 * (rows + 2 * columns) * columns**2
    )


def tolerant_digits(samples: int, sources: int, unknowns: int, bits: int) -> float:
    """One of those four at one point in extended precision."""
    columns = sources * (2 * sources + unknowns)
    products = 2 * samples * (columns + 5) * (columns + 100) + columns**2 * (columns + 60)
    return more_digits(samples, sources, unknowns, bits) + seconds(
        long_products=products * bits / 320
    )


def subspace(rows: int, snapshots: int) -> float:
    """The signal subspace of one trial."""
    short, long = sorted((rows, snapshots))
    return seconds(1, 9 * short**2 + short * long, 1.5 * short**2 * (long + short))


def shift_fit(sources: int, modes: int) -> float:
    """ESPRIT's own part of one trial."""
    return seconds(sources**2 * modes / 8)


def likelihood_search(
    rows: int,
    columns: int,
    sources: int,
    unknowns: int,
    grid: float,
    products: float,
    kept: int,
    peaks: int,
) -> float:
    """One round of maximum likelihood's search in one trial, without a batch's shared table.

    `products` correlate one column with the grid. The round tries `peaks` with `kept` sets.
    """
    sets, slopes = 1 + (sources - 1) * kept + sources * (sources > 1), sources * unknowns
    beams = columns + 1.3 * (sets - 1) * sources
    fits = 5 * sets * peaks + 10
    each_fit = seconds(
        0.8, rows * (0.5 * columns + 1.5 * slopes), (rows + slopes) * slopes**2 + rows * columns
    )
    return fits * each_fit + seconds(0, (0.5 * beams + 4 * sets) * grid, 0.6 * beams * products)


def plain_likelihood(rows: int, snapshots: int, sources: int, unknowns: int, grid: float) -> float:
    """One trial's subspace and a single pass over the grid for each source, with its fits.

    Only this decides whether a page may simulate, so that stored scenarios stay within the limit.
    """
    (short, long), columns = sorted((rows, snapshots)), sources * unknowns
    return seconds(
        1 + 12 * sources,
        10 * short**2 + 2 * short * long + (16 + 0.4 * rows) * sources**2 * grid,
        2 * short**2 * (long + short) + 120 * sources * (rows + columns) * columns * (columns + 20),
    )


def threshold_prediction(
    rows: int, sources: int, unknowns: int, grid: float, tables: float, products: float
) -> float:
    """The false peaks of one scenario. `tables` counts the entries of the search grid's tables."""
    scans, columns = 2 * sources - (sources == 1), 2 * sources - 1
    each_scan = seconds(
        170, grid * (8 + 3 * columns) + rows * (100 * unknowns**2 + 30 * sources**2 * unknowns)
    ) + seconds(products=2 * columns * products + 10 * rows * sources**4 * unknowns**2)
    return scans * each_scan + seconds(200, 5 * tables + 50 * grid)


def symbol_blocks(rows: int, streams: int, unknowns: int) -> float:
    """What random symbols add to a prediction: drawing blocks, and fitting each of some dozens."""
    columns = streams * (unknowns + 1)
    fits = 1500 * streams * (streams > 1)
    return seconds(500 + fits, 3e3 * columns**2 + 600 * rows * streams * (streams - 1))


def joint_search(rows: int, streams: int, grid: float, products: float) -> float:
    """The search of one block for false peaks at which several sources move."""
    starts = 7 if streams == 2 else 40
    return starts * seconds(
        30, (20 + 6 * streams) * grid + 150 * rows * streams, 2 * streams * products
    )


def guessed_peak(rows: int, streams: int, grid: float, products: float) -> float:
    """The way from one guess of all sources to a peak, in a batch: a few scans, and a fit."""
    return (streams - 1) * seconds(2, 8 * grid + 60 * rows * streams, streams * products)


def peak_search(
    rows: int, sources: int, unknowns: int, grid: float, products: float, starts: int
) -> float:
    """MUSIC's own part of one trial, which refines this many `starts`."""
    beams, columns = sources**2, unknowns + 1
    each_fit = seconds(0.35, 4 * rows * columns, 8 * rows * columns * sources)
    return 9 * starts * each_fit + seconds(0, (0.5 * beams + starts) * grid, 0.6 * beams * products)


def pattern(sensors: int, points: int) -> float:
    """A beam pattern on a grid of this many points."""
    return seconds(12, 7 * math.sqrt(points) * sensors + points, 0.6 * points * sensors)


def direction_pattern(sensors: int, points: int, beams: int) -> float:
    """Several beams and their gradient, at points that lie on no grid."""
    return seconds(6, points * (3 * sensors + 1.5 * beams), 2 * points * sensors * beams)


def lobe_search(sensors: int, points: int) -> float:
    return pattern(sensors, points) + seconds(60 + 0.3 * sensors, 6 * points)


def coarse_beam(sensors: int, points: int) -> float:
    """A beam in single precision, at points that lie on no grid."""
    return seconds(20, points * (15 + 0.4 * sensors))


def direction_lobe_search(sensors: int, points: int, sources: int) -> float:
    return coarse_beam(sensors, points) + seconds(150 * sources, 30 * points * sources)


def symmetries(sensors: int) -> float:
    return seconds(35 + 0.08 * sensors)


def descent_step(
    draws: int, samples: int, columns: int, unknowns: int, constraints: int, lobes: float = 0
) -> float:
    """One iteration of the optimiser. `lobes` is the cost of one evaluation of the sidelobes."""
    size = draws * (samples + columns) * columns
    objective = seconds(0, 5 * size, 8 * size * columns)
    # The penalty on sidelobes takes several evaluations an iteration.
    evaluations = 5 * (objective + lobes + seconds(7)) if lobes else 1.5 * objective
    return evaluations + seconds(40, products=6 * unknowns**2 * (constraints + unknowns))
