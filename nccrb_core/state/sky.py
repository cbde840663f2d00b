"""How the Directions plot lays directions out, for the editor's unit, question and convention."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from ..checks import Array
from ..geometry.sphere import cos_sin
from .design import Design
from .editor import Editor

# On a line, all sources stand at this share of the plot's height. A beam has its peak there.
SOURCE_HEIGHT = 0.875


@dataclass(frozen=True)
class Sky:
    """The projection of directions on the plot. assets/js/projection.js repeats it for a drag.

    Its kinds are:
        line: one angle or μ, along the x axis.
        plane: two of them, along the x and the y axis.
        disc: θ as the distance from the middle, and the azimuth as the polar angle.
        ring: the azimuth alone, on a circle of radius 1.
    """

    design: Design
    kind: Literal["line", "plane", "disc", "ring"]
    in_mu: bool
    column: int  # which entry of a source's row a line shows
    spans: tuple[tuple[float, float], ...]  # the range of each coordinate

    @classmethod
    def of(cls, editor: Editor) -> Self:
        design = editor.design
        if editor.shown_unit == "rad":
            limit = max(np.pi, float(np.abs(np.array(design.mu)[:, : design.angular]).max()))
            spans = ((-1.1 * limit, 1.1 * limit),) * design.angular
            return cls(design, "line" if design.angular == 1 else "plane", True, 0, spans)
        radar, (around, up) = design.convention.startswith("radar"), design.rows.T[:2]
        low = design.naming.lowest_azimuth
        ahead = radar and cos_sin(around)[0].min() >= 0 and _is_flat_ahead(design)
        across = (-90.0, 90.0) if ahead else (low, low + 360)
        behind = design.convention == "normal" and (design.dimensions == 3 or np.abs(up).max() > 90)
        height = 180.0 if behind else 90.0
        if design.question == "elevation":
            return cls(design, "line", False, 1, ((-height, height),))
        if design.question == "azimuth" or editor.backdrop == "around":
            return cls(design, "line" if radar else "ring", False, 0, (across,))
        if design.convention == "normal":
            return cls(design, "disc", False, 0, ((-height, height),) * 2)
        return cls(design, "plane", False, 0, (across, (-90.0, 90.0)))

    @property
    def rows(self) -> Array:
        return np.array(self.design.mu) if self.in_mu else self.design.rows

    @property
    def is_flat(self) -> bool:
        """Whether it shows one coordinate of a direction, and not two."""
        return len(self.spans) == 1

    @property
    def source_points(self) -> Array:
        """(d, 2), on the plot. On a line, the second is a share of the plot's height."""
        rows = self.rows
        if self.kind in ("disc", "ring"):
            circle = np.stack(cos_sin(self.design.naming.unfolded(rows[:, :2])[:, 0]), axis=-1)
            return circle * (rows[:, 1:2] if self.kind == "disc" else 1)
        across = rows[:, self.column]
        if not self.in_mu and self.column == 0:
            across = self.design.usual_azimuths(across)
        heights = np.full(len(rows), SOURCE_HEIGHT)
        return np.column_stack([across, heights if self.is_flat else rows[:, 1]])

    @property
    def jacobians(self) -> Array:
        """(d, 2, 2): from a source's error as arcs in rad to its offset on the plot.

        With one angle sought, the second column leads across the line or the ring.
        """
        design, d = self.design, self.design.source_count
        if self.in_mu:
            return np.tile(np.eye(2), (d, 1, 1))
        naming, both = design.naming, design.question == "both"
        azimuth, elevation = naming.standard(design.rows[:, :2]).T
        past = np.abs(naming.unfolded(design.rows[:, :2])[:, 1]) > 90
        # An arc spans more degrees of azimuth towards the poles.
        widening = 1 / np.maximum(cos_sin(elevation)[0], 0.02) if both else np.ones(d)
        found = np.zeros((d, 2, 2))
        if self.kind in ("line", "plane"):
            steps = np.degrees([naming.sense[0] * widening, naming.sense[1] * (1 - 2.0 * past)])
            found[:, 0, 0] = steps[self.column]
            found[:, 1, 1] = steps[1] if self.kind == "plane" else not both
            return found
        outwards = np.stack(cos_sin(azimuth - 180 * past * (self.kind == "ring")), axis=-1)
        sideways = outwards[:, ::-1] * [-1, 1]
        if self.kind == "ring":
            return np.stack([sideways * widening[:, None], 2 * outwards * (not both)], axis=-1)
        # The disc's circles of constant θ are longer than those on the sphere, by θ / sin θ.
        stretch = 1 / np.maximum(np.sinc((90 - elevation) / 180), 0.02)
        return np.asarray(np.degrees(np.stack([sideways * stretch[:, None], -outwards], axis=-1)))

    def pairs_at(self, points: Array, source: int) -> Array:
        """The angles (n, 2) at points (n, 1 or 2). An angle that is not shown is the source's."""
        own = self.design.rows[source, :2].tolist()
        return pairs_at(self.kind, self.column, self.spans[0][1], points, own)


def pairs_at(kind: str, column: int, rim: float, points: Array, own: Sequence[float]) -> Array:
    if kind == "disc":
        around = np.degrees(np.arctan2(points[:, 1], points[:, 0]))
        # Cells that the rim runs through take a direction just inside it.
        return np.column_stack([around, np.hypot(*points.T).clip(0, 0.999 * rim)])
    pairs = np.tile(np.array(own), (len(points), 1))
    pairs[:, column : column + points.shape[1]] = points
    return pairs


def _is_flat_ahead(design: Design) -> bool:
    """Whether the array lies in a plane at right angles to the radar's boresight."""
    depth = design.points @ design.frame[0, : design.dimensions]
    return bool(np.ptp(depth) <= 1e-9 * np.ptp(design.points, axis=0).max())
