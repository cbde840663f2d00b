"""The one search for the highest sidelobe: the peaks of a raster, each then refined.

A sidelobe is a local maximum of a source's beam over the real directions that the source may have.
The main lobe is none, and neither is its mirror image.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..batching import norms
from ..caching import cached_property
from ..checks import Array
from ..geometry.generators import grid_of
from ..model.manifold import Manifold
from .levels import levels
from .rasters import QUICK, THOROUGH, Fineness, Raster, raster_of, sector_steps

# Between the points of a raster, a lobe is not more than this many times as high as on them.
_UNDERSAMPLING = 2
# No data tell a lobe of this level from the main one.
ALIKE = 0.999


class Sidelobe(NamedTuple):
    source: int
    point: Array
    level: float


@dataclass(frozen=True)
class SidelobeSearch:
    """For a manifold without grids, and sources with these parameters (d, P).

    With a `sector`, each source may be anywhere within that error, in rad, of where it is given.
    """

    manifold: Manifold
    parameters: Array
    fineness: Fineness
    sector: float = 0

    @cached_property
    def raster(self) -> Raster:
        return raster_of(self.manifold, self.fineness, len(self.parameters))

    def highest(self) -> Sidelobe | None:
        """None if the main lobes cover every direction."""
        raster, domain = self.raster, self.manifold.domain
        if not len(domain.sensed_axes):
            return None
        steps = sector_steps(domain.unknowns, self.sector, raster.sector_spacing)
        steered = self._steered(np.arange(len(self.parameters))[:, None], steps)
        coordinates, beams, heights = raster.peaks(steered.reshape(-1, steered.shape[-1]))
        if not len(heights):
            return None
        best = np.argsort(-heights)[: self.fineness.starts]
        best = best[_UNDERSAMPLING * heights[best] >= heights[best[0]]]
        sources, step = np.divmod(beams[best], len(steps))
        return self._refined(raster, sources, np.hstack([coordinates[best], steps[step]]))

    def _steered(self, sources: Array, steps: Array) -> Array:
        """The points of these sources, moved by steps (..., U) within their sectors."""
        domain = self.manifold.domain
        if not self.sector:
            return domain.points(self.parameters)[sources]
        return domain.points(domain.displaced(self.parameters[sources], steps))

    def _refined(self, raster: Raster, sources: Array, starts: Array) -> Sidelobe:
        """A pattern search over a lobe's raster coordinates, and over its source's step."""
        manifold, count, each = self.manifold, len(raster.cell), np.arange(len(starts))
        moves = grid_of([np.array([0, -1, 1])] * count) * raster.cell
        moves = np.pad(moves, ((0, 0), (0, manifold.domain.unknowns)))
        # A lobe follows its source along a ridge, which takes more and slower steps to climb.
        shrink = 0.75 if self.sector else 0.5
        if self.sector:
            ways = np.eye(moves.shape[1])[count:] * min(raster.sector_spacing, self.sector)
            moves = np.vstack([moves, ways, -ways])
        steered = self._steered(sources[:, None], starts[:, None, count:])
        for zoom in shrink ** np.arange(1, np.log(self.fineness.resolution) / np.log(shrink) + 1):
            around = starts[:, None] + zoom * moves
            if self.sector:
                steps = around[..., count:]
                steps *= self.sector / norms(steps)[..., None].clip(self.sector)
                steered = self._steered(sources[:, None], steps)
            around[..., :count], points = raster.visible(around[..., :count], steered)
            heights = levels(manifold, points, steered)
            heights *= manifold.outside_main_lobe(steered, points - steered)
            starts = around[each, heights.argmax(axis=1)]
        lobe, move = np.unravel_index(heights.argmax(), heights.shape)
        source = np.broadcast_to(steered, points.shape)[lobe, move]
        point = self._on_side_of(source, points[lobe, move])
        return Sidelobe(int(sources[lobe]), point, min(float(heights.max()), 1))

    def _on_side_of(self, source: Array, point: Array) -> Array:
        """Of the images of a lobe that give the same response, the nearest to its source."""
        image = self.manifold.domain.nearest_image(point, source)
        return image if levels(self.manifold, image[None], point[None]) > 1 - 1e-9 else point


def highest_sidelobe(manifold: Manifold, parameters: Array) -> Sidelobe | None:
    """A quick search that still resolves the narrow grating lobes of a wide array."""
    fineness = QUICK._replace(resolution=THOROUGH.resolution)
    return SidelobeSearch(manifold, parameters, fineness).highest()
