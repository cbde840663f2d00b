"""False peaks at which several sources move together, and make up for each other.

They are rare where the symbols differ. In a block whose symbols are nearly alike, the data have
almost one column less, and quite another pair of sources may fit them.
"""

import itertools

import numpy as np

from .. import costs
from ..batching import adjoint, in_chunks, projected_out, squared_magnitude
from ..checks import Array
from ..fitting import best_distinct
from ..grid_scan import GridScan
from ..scoring import Scoring
from .block_peaks import BlockPeaks, mismatch_variances
from .edge_peaks import loss_factors
from .signal import Signal

# So many pairs of sources are moved, and one set of three. For each source of them in turn, so
# many peaks are tried. The first has more if there are several circles.
_PAIRS, _PEAKS, _KEPT = 3, (6, 2, 2), 4
# The exact block is searched, and then those that are most unlike any that was, while their
# covariances at unit trace are so far apart, and the search is within this number and time.
_DIFFERENT, _MOST_SEARCHED, _SECONDS = 0.25, 10, 0.15
# Sets count as one if their misfits are within a factor of 1.01.
_ALIKE = 1 - 1 / 1.01
# A set with only one source missed is new if it loses less than this share of any known one's loss.
_NEW = 0.85
# A block of this coherence has false peaks all over. They are also sought from guesses: so many for
# each source past the first and each unknown, within this time.
_COHERENT, _GUESSES, _GUESSING_SECONDS = 0.8, 60, 0.15
# A peak within the main lobes counts if a source is this many beamwidths off, and the fit rests.
_APART, _AT_REST = 0.3, 0.9


def joint_peaks(signal: Signal, blocks: Array, known: BlockPeaks, scoring: Scoring) -> BlockPeaks:
    """The best few in each block, beyond the `known` ones. Places left over have a count of 0."""
    searched, nearest = _to_search(signal, blocks)
    size = 4 * len(signal.streams) * _PEAKS[0] * int(signal.grid.size + signal.fit.data.size)
    starts = in_chunks(lambda part: (_search(signal, part),), [(searched, 2)], size)[0]
    starts = _with_guesses(signal, blocks, starts[nearest])
    sets, misfits = _refined(signal, blocks, starts)
    missed, points = _missed(signal, sets), signal.fit.points(sets)
    near = (missed == 0) & (_missed(signal, sets, _APART) > 0)
    if near.any():
        further, less = _refined(signal, blocks, sets)
        near &= (less > _AT_REST * misfits) & (_missed(signal, further, _APART) > 0)
    factors = np.ones(missed.shape)
    each_point = loss_factors(signal, points[missed > 0].reshape(-1, points.shape[-1]))
    factors[missed > 0] = each_point.reshape(-1, len(signal.truth)).max(axis=1)
    least = known.losses.sum(axis=-1).min(axis=1, keepdims=True, initial=np.inf)
    repeated = np.tril(np.isclose(misfits[..., None], misfits[:, None], 1e-2, 0), -1).any(axis=-1)
    counts = ((missed > 1) | (near | (missed > 0)) & (factors * misfits < _NEW * least)) & ~repeated
    unexplained = projected_out(signal.fit.basis(sets), signal.basis)
    gaps, vectors = np.linalg.eigh(adjoint(unexplained) @ unexplained)
    gaps[..., -1] *= factors
    shares = squared_magnitude(adjoint(vectors) @ signal.content_of(blocks)[:, None]).sum(axis=-1)
    errors = scoring.of_estimates(signal.scenario, points[counts])
    squared_errors = np.zeros(counts.shape)
    squared_errors[counts] = errors
    return BlockPeaks(
        gaps.clip(0, 1),
        gaps.clip(0, 1) * shares,
        counts * 1,
        squared_errors,
        mismatch_variances(signal, sets, blocks),
        np.full(counts.shape[1], -1),
    )


def _to_search(signal: Signal, blocks: Array) -> tuple[Array, Array]:
    """Some blocks, and for each of all the index of the one whose sets it starts from."""
    blocks, grid = np.vstack([signal.exact_block[None], blocks]), signal.grid
    distances = _distances(blocks)
    each = costs.joint_search(
        signal.scenario.sensors, len(signal.streams), grid.size, grid.products
    )
    chosen = [0]
    while len(chosen) < min(_MOST_SEARCHED, max(_SECONDS / each, 3)):
        if (gaps := distances[chosen].min(axis=0)).max() < _DIFFERENT:
            break
        chosen.append(int(gaps.argmax()))
    return blocks[chosen], distances[chosen, 1:].argmin(axis=0)


def _scan(signal: Signal, blocks: Array) -> GridScan:
    fit = signal.fit_to(signal.basis @ signal.content_of(blocks))
    circular = int(signal.streams.circular.sum())
    kinds = len(signal.truth) - circular, circular
    return GridScan(fit, signal.grid, signal.domain.source_counts, kinds)


def _search(signal: Signal, blocks: Array) -> Array:
    """(B, kept, d, width): the best sets that are not the truth, with the other sources true."""
    scan, count = _scan(signal, blocks), len(blocks)
    # A mixture's scan gives its peaks twice, once for each kind of source.
    first = _PEAKS[0] * min(max(len(scan.source_counts), 1), 3) // (1 + scan.fit.mixed)
    starts = []
    for moving in filter(None, (_weakest(signal, 2)[:_PAIRS], _weakest(signal, 3)[:1])):
        sets = np.tile([np.delete(signal.sources, each, axis=0) for each in moving], (count, 1, 1))
        for peaks in (first, *_PEAKS[1 : len(moving[0])]):
            sets = scan.with_one_more(np.arange(count).repeat(len(sets) // count), sets, peaks)
            sets = sets.reshape(-1, *sets.shape[2:])
        starts.append(sets.reshape(count, -1, *sets.shape[1:]))
    sets, misfits = _refined(signal, blocks, np.hstack(starts), steps=6)
    return _best_false(signal, sets, misfits)


def _with_guesses(signal: Signal, blocks: Array, starts: Array) -> Array:
    """The sets (B, n, d, width), and more that guesses lead to in the most coherent blocks."""
    d, unknowns, shares = len(signal.truth), signal.domain.unknowns, signal.coherence(blocks)
    if not len(coherent := np.argsort(-shares)[: (shares > _COHERENT).sum()]):
        return starts
    # The most coherent block is searched, and the next one that is unlike it.
    distances = _distances(blocks)
    chosen = [coherent[0], *coherent[distances[coherent[0], coherent] > _DIFFERENT][:1]]
    grid = signal.grid
    each = costs.guessed_peak(len(signal.basis), len(signal.streams), grid.size, grid.products)
    count = int(min(_GUESSES * (d - 1) * unknowns, _GUESSING_SECONDS / len(chosen) / each))
    if count < _KEPT:
        return starts
    points = signal.guesses()[:count]
    phases = np.random.default_rng(0).uniform(0, np.pi, points.shape[:2])
    guesses = signal.fit.rows(points, phases, signal.scenario.circular)
    # Each source in turn leaves its guess for the highest peak.
    scan, trials = _scan(signal, blocks[chosen]), np.arange(len(chosen)).repeat(len(guesses))
    sets = np.tile(guesses, (len(chosen), 1, 1))
    for _ in range(d - 1):
        sets = scan.with_one_more(trials, sets[:, 1:], 1)[:, 0]
    sets, misfits = _refined(signal, blocks[chosen], sets.reshape(-1, *guesses.shape), steps=20)
    found = _best_false(signal, sets, misfits, _APART)
    return np.hstack([starts, found[distances[chosen].argmin(axis=0)]])


def _distances(blocks: Array) -> Array:
    """(B, B): between their covariances at unit trace."""
    shapes = blocks @ blocks.mT / (blocks**2).sum(axis=(1, 2), keepdims=True)
    return np.asarray(np.linalg.norm(shapes[:, None] - shapes, axis=(2, 3)))


def _best_false(signal: Signal, sets: Array, misfits: Array, beamwidths: float = 1) -> Array:
    """The few of each block's sets (B, n, d, width) that fit best, and are not the truth."""
    is_truth = _missed(signal, sets, beamwidths) == 0
    return best_distinct(sets, np.where(is_truth, np.inf, misfits), _KEPT, _ALIKE)


def _weakest(signal: Signal, size: int) -> list[tuple[int, ...]]:
    """All sets of so many sources, by how little volume their own signals span."""
    received = signal.scenario.covariance * np.outer(signal.gains, signal.gains)
    sets = itertools.combinations(range(len(received)), size)
    return sorted(sets, key=lambda each: np.linalg.det(received[np.ix_(each, each)]))


def _refined(signal: Signal, blocks: Array, sets: Array, steps: int = 12) -> tuple[Array, Array]:
    """Each of the sets (B, n, d, width), fitted to its own block."""
    fit = signal.fit_to(signal.basis @ signal.content_of(blocks))
    trials, flat = np.arange(len(blocks)).repeat(sets.shape[1]), sets.reshape(-1, *sets.shape[2:])
    found, misfits = in_chunks(
        lambda own, starts: fit.refined(own, starts, 2e-3, steps),
        [(trials, 0), (flat, 2)],
        8 * fit.data[0].size,
    )
    return found.reshape(sets.shape), misfits.reshape(sets.shape[:2])


def _missed(signal: Signal, sets: Array, beamwidths: float = 1) -> Array:
    """(B, n): how many sources of each set lie in no true source's main lobe, or the reverse."""
    points = signal.fit.points(sets)
    distances = signal.domain.distances(points.reshape(-1, points.shape[-1]), signal.truth)
    far = distances.reshape(*sets.shape[:3], -1) > beamwidths
    return np.asarray(np.maximum(far.all(axis=-1).sum(axis=-1), far.all(axis=-2).sum(axis=-1)))
