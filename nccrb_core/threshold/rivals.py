"""The wrong sets of sources that maximum likelihood may prefer to the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..batching import adjoint
from ..checks import Array
from .flanks import handicaps
from .places import Places
from .scan import Scan, Tried
from .signal import Signal

# Every place has at least this beam correlation with some rival, where the peaks are few.
_COVERED, _FEW_PEAKS = 0.5, 48
# Two refits whose spans meet at a cosine above this have found the same sources.
_SAME_FIT = 0.95
# Rivals whose losses and gaps agree to this are evaluated as one.
_ALIKE = 0.05
# A rival that leaves less than this share of a missing source's energy is as good as the truth.
_TIE = 1e-6
# A lobe is high if it explains this share. From the best few, a second source is moved too.
_HIGH_LOBE, _SECOND_SCANS = 0.3, 6


@dataclass(frozen=True)
class Rivals:
    """n kinds of rival, each with its principal angles to the truth, the widest last."""

    gaps: Array  # (d, n), squared sines
    losses: Array  # (d, n), the energy that each angle costs in one snapshot at a mean power of 1
    counts: Array  # (n,)
    squared_errors: Array  # (n,), summed over the kind


class _Found(NamedTuple):
    """Rivals that share a scan's other sources."""

    scan: Scan
    points: Array
    gaps: Array
    losses: Array

    @classmethod
    def of(cls, scan: Scan, tried: Tried) -> "_Found":
        gaps, losses = scan.angles(tried.shares)
        high = np.flatnonzero(tried.heights > _HIGH_LOBE * scan.left)
        factors = handicaps(scan.signal.places, tried.points[high])
        losses[high, -1] *= factors
        gaps[high, -1] = np.minimum(gaps[high, -1] * factors, 1)
        return cls(scan, tried.points, gaps, losses)

    def squared_errors(self) -> Array:
        errors = self.scan.signal.places.squared_errors
        return np.asarray((errors(self.points) + _matched(errors(self.scan.others))[0]).min(axis=1))


def find_rivals(signal: Signal) -> Rivals | None:
    """None if one of them fits as well as the truth."""
    found = [
        _Found.of(scan, tried)
        for scans, allowed in _families(signal)
        for scan, tried in zip(scans, _rival_places(scans, allowed), strict=True)
    ]
    found += _double_jumps(signal, found)
    if any((each.losses.sum(axis=1) < _TIE * each.scan.left).any() for each in found):
        return None
    parts = [(each.gaps, each.losses, each.squared_errors()) for each in found]
    return _merged(*map(np.concatenate, zip(*parts, strict=True)))


def _double_jumps(signal: Signal, singles: list[_Found]) -> list[_Found]:
    """Among high lobes, a second source's jump can make up for the first one's."""
    places = signal.places
    starts = [
        (loss, scan, point, second)
        for scan, points, _, losses in singles
        for point, loss in zip(points, losses.sum(axis=1), strict=True)
        if loss < (1 - _HIGH_LOBE) * scan.left
        for second in range(len(scan.others))
    ]
    doubles: list[_Found] = []
    for loss, first, point, second in sorted(starts, key=lambda start: start[0])[:_SECOND_SCANS]:
        scan = Scan(signal, *(np.delete(each, second, 0) for each in first.with_one_more(point)))
        source = int(places.lobes_from_truth(first.others)[second].argmin())
        peaks, _, heights = scan.peaks(places.open_to(source))
        # Two jumps that do not help each other lose twice as much as one.
        rivalling = (places.lobes_from_truth(peaks)[:, source] > 1) & (
            scan.left - heights < 2 * loss
        )
        if not rivalling.any():
            continue
        points, phases = signal.refitted(*scan.with_one_more(peaks[rivalling.argmax()]))
        deserted = np.count_nonzero(places.lobes_from_truth(points).min(axis=0) > 1)
        known = (places.in_lobes(np.vstack([each.scan.others, each.points])) for each in doubles)
        if deserted > 1 and all(cdist(places.in_lobes(points), k).min(1).max() > 1 for k in known):
            last = Scan(signal, points[:-1], phases[:-1])
            doubles.append(_Found.of(last, last.at(points[-1:])))
    return doubles


def _families(signal: Signal) -> Iterator[tuple[list[Scan], Array]]:
    """A scan with the others refitted, then those without that lead to it, and its candidates."""
    places = signal.places
    if len(places.truth) == 1:
        yield [Scan(signal, places.truth[:0], signal.phases[:0])], places.open_to(0)
        return
    families: list[tuple[list[Scan], Array]] = []
    for source in range(len(places.truth)):
        others = np.delete(places.truth, source, axis=0), np.delete(signal.phases, source)
        refitted, allowed = Scan(signal, *signal.refitted(*others)), places.open_to(source)
        for scans, its_own in families:
            cosine = np.linalg.svd(adjoint(scans[0].basis) @ refitted.basis, compute_uv=False)[-1]
            if cosine > _SAME_FIT and np.array_equal(allowed, its_own):
                break
        else:
            families.append((scans := [refitted], allowed))
        scans.append(Scan(signal, *others))
    yield from families


def _rival_places(scans: list[Scan], allowed: Array) -> list[Tried]:
    """For each scan. A peak that several have counts once, in the one that fits best."""
    places = scans[0].signal.places
    peaks = [scan.peaks(allowed) for scan in scans]
    peaks = [each.taken(~_is_truth(s, each.points)) for s, each in zip(scans, peaks, strict=True)]
    owners = np.repeat(np.arange(len(scans)), [len(each.points) for each in peaks])
    points, _, heights = reduce(Tried.joined, peaks)
    misfits = np.array([scan.left for scan in scans])[owners] - heights
    pairs = KDTree(places.in_lobes(points)).query_pairs(1, output_type="ndarray")
    first, second = pairs[owners[pairs[:, 0]] != owners[pairs[:, 1]]].T
    kept = np.ones(len(points), bool)
    kept[np.where(misfits[first] > misfits[second], first, second)] = False
    chosen = [each.taken(kept[owners == number]) for number, each in enumerate(peaks)]
    if kept.sum() < _FEW_PEAKS:
        between = _fillers(places, np.vstack([places.truth, points[kept]]), allowed)
        chosen[0] = chosen[0].joined(scans[0].at(between))
    return chosen


def _is_truth(scan: Scan, points: Array) -> Array:
    """Whether all sources are in their own main lobes, where the local error speaks for them."""
    places = scan.signal.places
    farthest = _matched(places.lobes_from_truth(scan.others) ** 2)[1]
    return np.asarray(((places.lobes_from_truth(points) < 1) & (farthest < 2**2)).any(axis=1))


def _matched(costs: Array) -> tuple[Array, Array]:
    """The sum and the largest cost (d,) of matching d − 1 others to all sources but each one."""
    chosen = []
    for source in range(costs.shape[1]):
        rest = np.delete(costs, source, axis=1)
        chosen.append(rest[linear_sum_assignment(rest)])
    return np.sum(chosen, axis=1), np.max(chosen, axis=1, initial=0)


def _fillers(places: Places, taken: Array, allowed: Array) -> Array:
    """Candidates that no beam covers, the least covered first."""
    manifold = places.manifold

    def correlation(points: Array) -> Array:
        steering = manifold.steering(points)
        beams = np.abs(manifold.correlated(steering)) ** 2
        both = np.vecdot(steering, steering).real[:, None] * manifold.energies
        return np.asarray(np.sqrt((beams / np.where(both > 0, both, 1)).max(axis=0)))

    cover = np.where(allowed, correlation(taken), 1)
    added: list[int] = []
    while cover.min() < _COVERED and len(added) < _FEW_PEAKS:
        added.append(int(cover.argmin()))
        cover = np.maximum(cover, correlation(manifold.candidates[added[-1:]]))
    return manifold.candidates[added]


def _merged(gaps: Array, losses: Array, errors: Array) -> Rivals:
    keys = np.rint(np.log(losses.sum(axis=1)) / _ALIKE) + 1j * np.rint(gaps.sum(axis=1) / _ALIKE)
    _, kinds, counts = np.unique(keys, return_inverse=True, return_counts=True)

    def means(values: Array) -> Array:
        return np.array([np.bincount(kinds, column) / counts for column in values.T])

    return Rivals(means(gaps), means(losses), counts, np.bincount(kinds, errors))
