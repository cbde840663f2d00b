"""What a design may have beyond distant sources at one frequency: a band, and a floor."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ..checks import Array
from ..model.band import Band
from . import parameters as p
from .model import Model, one_of

# Where the floor lies from the array: its normal, and the two axes that run along it.
MOUNTS = {
    "ceiling": ((0, 0, 1), [0, 1]),
    "wall": ((0, -1, 0), [0, 2]),
    "upright": ((0, 0, -1), [0, 1]),
}


class BandSettings(Model):
    """Bins at even steps from `low` to `high`, in Hz.

    The design's snapshots are what counts. `duration` only keeps the time that was typed for them.
    """

    low: Annotated[float, p.LOWEST_FREQUENCY]
    high: Annotated[float, p.HIGHEST_FREQUENCY]
    bins: Annotated[int, p.BINS] = 32
    spectrum: Literal["flat", "falling"] = "flat"
    corner: Annotated[float, p.CORNER] = 500
    duration: Annotated[float, p.DURATION] = 1

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if not self.high > self.low * (1 + 1e-9):
            raise ValueError("the highest frequency must lie above the lowest")
        return self

    @classmethod
    def usual(cls, carrier: float, medium: str | None, snapshots: int) -> Self:
        """That of speech in air, and otherwise one around the carrier."""
        low, high = (float(f"{share * carrier:.3g}") for share in (0.8, 1.2))
        band = cls(low=300, high=3400) if medium == "air" else cls(low=low, high=high, corner=low)
        return band.changed(duration=band.duration_of(snapshots))

    @property
    def spacing(self) -> float:
        return (self.high - self.low) / (self.bins - 1)

    def in_core(self, carrier: float) -> Band:
        frequencies = np.linspace(self.low, self.high, self.bins)
        falling = 1 / (1 + (frequencies / self.corner) ** 2)
        return Band(frequencies / carrier, falling if self.spectrum == "falling" else None)

    @property
    def snapshots(self) -> int:
        """Of each bin, in the `duration`."""
        return int(self.spacing * self.duration * (1 + 1e-9))

    @property
    def allowed_snapshots(self) -> int:
        return int(min(max(self.snapshots, p.SNAPSHOTS.low), p.SNAPSHOTS.high))

    def duration_of(self, snapshots: float) -> float:
        return self.duration if snapshots == self.snapshots else snapshots / self.spacing


class Floor(Model):
    """The sources stand on a plane, at a known `height` from the phase reference."""

    mount: Annotated[str, one_of(MOUNTS)] = "ceiling"
    height: Annotated[float, p.FLOOR_HEIGHT]  # in the design's unit

    @property
    def normal(self) -> Array:
        return np.array(MOUNTS[self.mount][0], float)

    @property
    def axes(self) -> list[int]:
        return MOUNTS[self.mount][1]

    def distances(self, vectors: Array) -> Array:
        """(...): along unit vectors to the floor; NaN for those that miss it."""
        downwards = vectors @ self.normal
        return np.asarray(self.height / np.where(downwards > 1e-9, downwards, np.nan))

    def places(self, vectors: Array) -> Array:
        """(..., 2): where they meet it."""
        return np.asarray(self.distances(vectors)[..., None] * vectors[..., self.axes])

    def vectors(self, places: Array) -> Array:
        points = places @ np.eye(3)[self.axes] + self.height * self.normal
        return np.asarray(points / np.linalg.norm(points, axis=-1, keepdims=True))

    def steps(self, vectors: Array, tangents: Array) -> Array:
        """(..., U, 2): how far a place moves as its direction does along tangents (..., U, 3)."""
        distances = self.distances(vectors)[..., None, None]
        rising = (tangents @ self.normal)[..., None] * distances / self.height
        return np.asarray((distances * (tangents - rising * vectors[..., None, :]))[..., self.axes])
