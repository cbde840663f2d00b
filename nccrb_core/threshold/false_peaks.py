"""The false peaks of the likelihood at which one source is wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from ..batching import adjoint, spread_over, squared_magnitude, stack_rows
from ..checks import Array
from ..scoring import Scoring
from .block_peaks import BlockPeaks, mismatch_variances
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


@dataclass(frozen=True)
class FalsePeaks:
    """n kinds of false peak, each with its s principal angles to the truth, the widest last."""

    gaps: Array  # (n, s), squared sines
    rows: Array  # (n, s, s): applied to the data's content, they give what each angle loses
    sources: Array  # (n, d, width): one peak of each kind
    counts: Array  # (n,)
    squared_errors: Array  # (n,), the mean of the kind
    groups: Array  # (n,): the peaks of one group compete for the same source
    scans: tuple[Scan, ...]
    origins: Array  # (n,): which of the scans each is from
    refitted: tuple[int, ...]  # the scans whose others are a best fit
    highest: float  # the largest share of a missing source's energy that one of them explains

    @property
    def ambiguous(self) -> bool:
        """Whether one of them fits as well as the truth."""
        return self.highest > 1 - _TIE

    def in_blocks(self, signal: Signal, blocks: Array) -> BlockPeaks:
        """Others that were refitted move with the block. Their peaks gain what that refit gains."""
        content = signal.content_of(blocks)
        losses = _lost(self.rows, content[:, None])
        variances = mismatch_variances(signal, self.sources[None], blocks)
        fit, trials = signal.fit_to(signal.basis @ content), np.arange(len(blocks))
        for origin in self.refitted:
            scan = self.scans[origin]
            held = _lost(scan.unexplained, content).sum(axis=-1)
            moved = fit.refined(trials, np.tile(scan.others, (len(blocks), 1, 1)), 1e-3, 20)[1]
            shares = (moved / held.clip(1e-300)).clip(0, 1)[:, None]
            losses[:, self.origins == origin] *= shares[..., None]
            variances[:, self.origins == origin] *= shares
        gaps, counts, errors = (
            spread_over((len(blocks),), each, each.ndim)
            for each in (self.gaps, self.counts, self.squared_errors)
        )
        return BlockPeaks(gaps, losses, counts, errors, variances, self.groups)


def _lost(rows: Array, content: Array) -> Array:
    return np.asarray(squared_magnitude(rows @ content).sum(axis=-1))


class _Found(NamedTuple):
    """False peaks that share a scan's other sources."""

    scan: Scan
    group: int
    sources: Array
    gaps: Array
    rows: Array
    losses: Array  # (n,), for the exact block

    @classmethod
    def of(cls, scan: Scan, group: int, peaks: TrialSources) -> "_Found":
        gaps, rows = scan.principal_angles(peaks.shares)
        high = np.flatnonzero(peaks.heights > HIGH_PEAK * scan.residual_energy)
        factors = loss_factors(scan.signal, scan.signal.fit.points(peaks.sources[high]))
        widest = slice(-1 - scan.circular, None)
        rows[high, widest] *= np.sqrt(factors)[:, None, None]
        gaps[high, widest] = np.minimum(gaps[high, widest] * factors[:, None], 1)
        losses = _lost(rows, scan.signal.content).sum(axis=-1)
        return cls(scan, group, peaks.sources, gaps, rows, losses)

    def merged(self, scoring: Scoring) -> tuple[Array, ...]:
        """The first five fields of `FalsePeaks`. The first peak of a kind stands for it."""
        signal, losses = self.scan.signal, self.losses.clip(1e-300)
        sets = stack_rows(self.scan.others, self.sources[:, None])
        errors = scoring.of_estimates(signal.scenario, signal.fit.points(sets))
        keys = np.rint(np.log(losses) / _ALIKE) + 1j * np.rint(self.gaps.sum(axis=1) / _ALIKE)
        _, first, kinds, counts = np.unique(keys, True, True, True)
        scale = np.sqrt(np.bincount(kinds, losses) / counts / losses[first])[:, None, None]
        mean_errors = np.bincount(kinds, errors) / counts
        return self.gaps[first], self.rows[first] * scale, sets[first], counts, mean_errors


def find_false_peaks(signal: Signal, scoring: Scoring) -> FalsePeaks:
    found, refitted = list[_Found](), []
    for group, (scans, allowed) in enumerate(_scan_groups(signal)):
        refitted += [len(found)] * (len(scans) > 1)
        each_scan = zip(scans, _distinct_peaks(scans, allowed), strict=True)
        found += [_Found.of(scan, group, peaks) for scan, peaks in each_scan]
    parts = [each.merged(scoring) for each in found]
    origins = np.arange(len(found)).repeat([len(part[0]) for part in parts])
    gaps, rows, sources, counts, errors = map(np.concatenate, zip(*parts, strict=True))
    return FalsePeaks(
        gaps,
        rows,
        sources,
        counts,
        errors,
        np.array([each.group for each in found])[origins],
        tuple(each.scan for each in found),
        origins,
        tuple(refitted),
        1 - min(each.losses.min(initial=np.inf) / each.scan.residual_energy for each in found),
    )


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
            alike = scans[0].circular == refitted.circular
            if alike and cosine > _SAME_FIT and np.array_equal(allowed[source], candidates):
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


def _distances(signal: Signal, sources: Array) -> Array:
    """(n, d) in beamwidths, to the true sources."""
    return signal.domain.distances(signal.fit.points(sources), signal.truth)


def _is_truth(scan: Scan, sources: Array) -> Array:
    """Whether all sources are in their own main lobes. The local error already covers that."""
    farthest = _farthest(_distances(scan.signal, scan.others) ** 2)
    return np.asarray(((_distances(scan.signal, sources) < 1) & (farthest < 2**2)).any(axis=1))


def _farthest(costs: Array) -> Array:
    """The largest cost (d,) of matching d − 1 others to all sources but each one."""
    chosen = []
    for source in range(costs.shape[1]):
        rest = np.delete(costs, source, axis=1)
        chosen.append(rest[linear_sum_assignment(rest)])
    return np.asarray(np.max(chosen, axis=1, initial=0))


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
