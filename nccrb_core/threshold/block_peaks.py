"""False peaks as each block of symbols has them."""

from typing import NamedTuple

import numpy as np

from ..batching import adjoint, in_chunks, projected_out
from ..checks import Array
from .signal import Signal


class BlockPeaks(NamedTuple):
    """n kinds of false peak in B blocks, each with s principal angles to the truth, widest last.

    Energies are those of one snapshot, at a mean power of 1.
    """

    gaps: Array  # (B, n, s): squared sines
    losses: Array  # (B, n, s): the energy that each angle costs
    counts: Array  # (B, n)
    squared_errors: Array  # (B, n): the mean of the kind
    variances: Array  # (B, n): that the sensors' errors give the loss
    groups: Array  # (n,): the peaks of one group compete for the same source

    def joined(self, more: "BlockPeaks") -> "BlockPeaks":
        each_block = map(np.hstack, zip(self[:-1], more[:-1], strict=True))
        return BlockPeaks(*each_block, np.append(self.groups, more.groups))  # type: ignore[call-arg]


def mismatch_variances(signal: Signal, sets: Array, blocks: Array) -> Array:
    """(B, n): ‖g‖² of the sets of sources (B or 1, n, d, width).

    g has an entry 2 Re⟨Z, δY⟩ for one tolerance of each error, with Y the data and Z what the set
    leaves of them.
    """
    if not signal.scenario.tolerances or not sets.size:
        return np.zeros((len(blocks), sets.shape[1]))
    symbols = signal.mixing @ blocks
    products = (signal.triangle @ symbols @ adjoint(symbols)).conj().reshape(len(blocks), 1, -1)

    def of_sets(some: Array) -> tuple[Array]:
        left = signal.fit.vectors(projected_out(signal.fit.basis(some), signal.basis))
        changes = signal.sensitivity(left[..., None, :])
        entries = 2 * (products @ changes.reshape(*some.shape[:2], products.shape[-1], -1)).real
        return ((entries**2).sum(axis=(-2, -1)),)

    size = 5 * signal.scenario.sensors * max(len(blocks), len(sets) * products.shape[-1])
    return in_chunks(of_sets, [(sets.swapaxes(0, 1), 3)], size)[0].T
