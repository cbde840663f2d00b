"""How many sources the data hold, from their eigenvalues and from what a fit leaves of them."""

from typing import NamedTuple

import numpy as np

from ..batching import real_rows, squared_magnitude
from ..checks import Array
from ..model.scenario import AnyScenario

# An eigenvalue below this share of the largest is rounding, even in data of single precision.
_ROUNDING = 1e-12
# An eigenvalue stands out clearly at this many times the noise's.
_CLEAR = 2


class Count(NamedTuple):
    sources: int
    is_sure: bool  # False if no eigenvalues are left that look like white noise


def count_sources(x: Array, noncircular: bool) -> Count:
    """Wax and Kailath's minimum description length, in each bin of x (bins, M, N).

    Echoes and unequal channels make every eigenvalue pass for a source. The count is then that of
    the eigenvalues above their widest gap.
    """
    x = real_rows(x) if noncircular else x
    size, samples = sorted(x.shape[1:])
    values = np.linalg.svd(x[x.any(axis=(1, 2))] / np.abs(x).max(), compute_uv=False) ** 2
    values = np.maximum(values, _ROUNDING * values[:, :1])
    if size == 1:
        return Count(1, False)
    counts, spare = np.arange(size), np.arange(size, 0, -1)
    means, logarithms = (
        np.cumsum(each[:, ::-1], axis=1)[:, ::-1] / spare for each in (values, np.log(values))
    )
    unevenness = samples * spare * (np.log(means) - logarithms)
    penalty = counts * (2 * size - counts) * np.log(samples) / 2
    each = (unevenness + penalty).argmin(axis=1)
    # A source counts if half of the bins show it, or an eighth of them clearly. A room's echoes
    # lift an eigenvalue a little in some bins, and a real source may fill only a part of the band.
    clear = (values > _CLEAR * np.take_along_axis(means, each[:, None], axis=1)).sum(axis=1)
    clear = np.minimum(clear, each)
    found = int(max(np.sort(each)[len(each) // 2], np.sort(clear)[-1 - len(each) // 8]))
    if found < size - 1:
        return Count(found, True)
    gaps = -np.diff(np.log(values), axis=1).mean(axis=0)
    return Count(int(gaps.argmax()) + 1, False)


class Misfit(NamedTuple):
    """As shares of the signal."""

    unexplained: float
    by_noise: float  # the most that noise accounts for, which is not part of the other


def misfit(x: Array, found: AnyScenario, rank: int | None = None) -> Misfit:
    """What the sources miss of the `rank` strongest columns of x (bins, M, N)."""
    rank, (bins, sensors, snapshots) = rank or found.sources, x.shape
    vectors, values, _ = np.linalg.svd(x, full_matrices=False)
    strong = vectors[..., :rank] * values[:, None, :rank]
    steering = found.manifold.by_bin(found.steering_matrix())
    missed = squared_magnitude(strong - steering @ (np.linalg.pinv(steering) @ strong)).sum()
    noise = (values[:, rank:] ** 2).sum() / max(snapshots - rank, 1) / max(sensors - rank, 1)
    # Noise tilts each column by about its own power in every sensor. This leaves room for chance.
    by_noise = noise * rank * sensors * (1 + 3 / bins**0.5)
    signal = squared_magnitude(strong).sum()
    return Misfit(max(missed - by_noise, 0) / signal, by_noise / signal + _ROUNDING)
