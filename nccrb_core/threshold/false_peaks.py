"""The false peaks of the likelihood: wrong sets of sources that noise may lift above the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from ..batching import adjoint
from ..checks import Array
from .edge_peaks import loss_factors
from .scan import HIGH_PEAK, Scan, TrialSources
from .signal import Signal

# Where a scan has few peaks, points are added until every direction has at least this beam
# correlation with one of them. Noise alone can put the highest peak anywhere.
_COVERED, _FEW_PEAKS = 0.5, 48
# Two refits whose spans meet at a cosine above this have found the same sources.
_SAME_FIT = 0.95
# False peaks whose losses and gaps agree to this are evaluated as one kind.
_ALIKE = 0.05
# A false peak that loses less than this share of a source's energy is as good as the truth.
_TIE = 1e-6
# From so many of the highest false peaks, a second source is moved too.
_SECOND_SCANS = 6


@dataclass(frozen=True)
class FalsePeaks:
    """n kinds of false peak, each with its principal angles to the truth, the widest last."""

    gaps: Array  # (d, n), squared sines
    losses: Array  # (d, n), the energy that each angle costs in one snapshot at a mean power of 1
    counts: Array  # (n,)
    squared_errors: Array  # (n,), summed over the kind


class _Found(NamedTuple):
    """False peaks that share a scan's other sources."""

    scan: Scan
    sources: Array
    gaps: Array
    losses: Array

    @classmethod
    def of(cls, scan: Scan, peaks: TrialSources) -> "_Found":
        gaps, losses = scan.principal_angles(peaks.shares)
        high = np.flatnonzero(peaks.heights > HIGH_PEAK * scan.residual_energy)
        factors = loss_factors(scan.signal, scan.signal.fit.points(peaks.sources[high]))
        losses[high, -1] *= factors
        gaps[high, -1] = np.minimum(gaps[high, -1] * factors, 1)
        return cls(scan, peaks.sources, gaps, losses)

    def squared_errors(self) -> Array:
        """Each set is matched to the true sources in the best way."""
        signal = self.scan.signal
        own, others = (
            signal.domain.squared_errors(signal.fit.points(each), signal.truth)
            for each in (self.sources, self.scan.others)
        )
        return np.asarray((own + _matched(others)[0]).min(axis=1))


def find_false_peaks(signal: Signal) -> FalsePeaks | None:
    """None if one of them fits as well as the truth."""
    found = [
        _Found.of(scan, peaks)
        for scans, allowed in _scan_groups(signal)
        for scan, peaks in zip(scans, _distinct_peaks(scans, allowed), strict=True)
    ]
    found += _with_two_sources_wrong(signal, found)
    if any((each.losses.sum(axis=1) < _TIE * each.scan.residual_energy).any() for each in found):
        return None
    parts = [(each.gaps, each.losses, each.squared_errors()) for each in found]
    return _merged(*map(np.concatenate, zip(*parts, strict=True)))


def _scan_groups(signal: Signal) -> Iterator[tuple[list[Scan], Array]]:
    """Groups of scans that have the same peaks, each with the candidates that it may take.

    One source at a time is taken out, and the others are scanned both as they are and refitted.
    A group has one refitted scan, and after it all those whose others lead to the same refit.
    """
    allowed, d = signal.grid.open_to(signal.truth), len(signal.truth)
    if d == 1:
        yield [Scan(signal, signal.sources[:0])], allowed[0]
        return
    groups: list[tuple[list[Scan], Array]] = []
    others = np.array([np.delete(signal.sources, source, axis=0) for source in range(d)])
    for source, refit in enumerate(signal.refitted(others)):
        refitted = Scan(signal, refit)
        for scans, candidates in groups:
            cosine = np.linalg.svd(adjoint(scans[0].basis) @ refitted.basis, compute_uv=False)[-1]
            if cosine > _SAME_FIT and np.array_equal(allowed[source], candidates):
                break
        else:
            groups.append((scans := [refitted], allowed[source]))
        scans.append(Scan(signal, others[source]))
    yield from groups


def _distinct_peaks(scans: list[Scan], allowed: Array) -> list[TrialSources]:
    """For each scan of a group. A peak that several have counts once, in the one that fits best."""
    signal = scans[0].signal
    peaks = [scan.peaks(allowed) for scan in scans]
    peaks = [each.taken(~_is_truth(s, each.sources)) for s, each in zip(scans, peaks, strict=True)]
    origins = np.repeat(np.arange(len(scans)), [len(each.sources) for each in peaks])
    sources, _, heights = reduce(TrialSources.joined, peaks)
    points, misfits = (
        signal.fit.points(sources),
        np.array([s.residual_energy for s in scans])[origins] - heights,
    )
    pairs = KDTree(points @ signal.domain.to_beamwidths).query_pairs(1, output_type="ndarray")
    first, second = pairs[origins[pairs[:, 0]] != origins[pairs[:, 1]]].T
    kept = np.ones(len(points), bool)
    kept[np.where(misfits[first] > misfits[second], first, second)] = False
    chosen = [each.taken(kept[origins == number]) for number, each in enumerate(peaks)]
    if kept.sum() < _FEW_PEAKS:
        between = _uncovered(signal, np.vstack([signal.truth, points[kept]]), allowed)
        chosen[0] = chosen[0].joined(scans[0].at(between))
    return chosen


def _with_two_sources_wrong(signal: Signal, singles: list[_Found]) -> list[_Found]:
    """Among high lobes, a second source on a wrong lobe can make up for the first one."""
    starts = [
        (loss, scan.others, source, second)
        for scan, sources, _, losses in singles
        for source, loss in zip(sources, losses.sum(axis=1), strict=True)
        if loss < (1 - HIGH_PEAK) * scan.residual_energy
        for second in range(len(scan.others))
    ]
    found: list[_Found] = []
    for loss, others, source, second in sorted(starts, key=lambda start: start[0])[:_SECOND_SCANS]:
        scan = Scan(signal, np.vstack([np.delete(others, second, axis=0), source]))
        moving = int(_distances(signal, others)[second].argmin())
        peaks, _, heights = scan.peaks(signal.grid.open_to(signal.truth[moving]))
        # Two wrong sources that do not help each other lose twice as much as one.
        helping = (_distances(signal, peaks)[:, moving] > 1) & (
            scan.residual_energy - heights < 2 * loss
        )
        if not helping.any():
            continue
        (both,) = signal.refitted(np.vstack([scan.others, peaks[helping.argmax()]])[None])
        missed = np.count_nonzero(_distances(signal, both).min(axis=0) > 1)
        known = (np.vstack([each.scan.others, each.sources]) for each in found)
        if missed > 1 and all(_distances(signal, both, k).min(axis=1).max() > 1 for k in known):
            last = Scan(signal, both[:-1])
            found.append(_Found.of(last, last.at(signal.fit.points(both[-1:]))))
    return found


def _distances(signal: Signal, sources: Array, others: Array | None = None) -> Array:
    """(n, d) in beamwidths, to the true sources or to `others`."""
    to = signal.truth if others is None else signal.fit.points(others)
    return signal.domain.distances(signal.fit.points(sources), to)


def _is_truth(scan: Scan, sources: Array) -> Array:
    """Whether all sources are in their own main lobes. The local error already covers that."""
    farthest = _matched(_distances(scan.signal, scan.others) ** 2)[1]
    return np.asarray(((_distances(scan.signal, sources) < 1) & (farthest < 2**2)).any(axis=1))


def _matched(costs: Array) -> tuple[Array, Array]:
    """The sum and the largest cost (d,) of matching d − 1 others to all sources but each one."""
    chosen = []
    for source in range(costs.shape[1]):
        rest = np.delete(costs, source, axis=1)
        chosen.append(rest[linear_sum_assignment(rest)])
    return np.sum(chosen, axis=1), np.max(chosen, axis=1, initial=0)


def _uncovered(signal: Signal, taken: Array, allowed: Array) -> Array:
    """Candidates that the beam of no point in `taken` covers, the least covered first."""
    grid = signal.grid

    def correlation(points: Array) -> Array:
        beams = grid.correlated(grid.manifold.unit_response(points))
        return np.asarray(np.sqrt(grid.beam_levels(beams).max(axis=0)))

    cover = np.where(allowed, correlation(taken), 1)
    added: list[int] = []
    while cover.min() < _COVERED and len(added) < _FEW_PEAKS:
        added.append(int(cover.argmin()))
        cover = np.maximum(cover, correlation(grid.candidates[added[-1:]]))
    return grid.candidates[added]


def _merged(gaps: Array, losses: Array, errors: Array) -> FalsePeaks:
    keys = np.rint(np.log(losses.sum(axis=1)) / _ALIKE) + 1j * np.rint(gaps.sum(axis=1) / _ALIKE)
    _, kinds, counts = np.unique(keys, return_inverse=True, return_counts=True)

    def means(values: Array) -> Array:
        return np.array([np.bincount(kinds, column) / counts for column in values.T])

    return FalsePeaks(means(gaps), means(losses), counts, np.bincount(kinds, errors))
