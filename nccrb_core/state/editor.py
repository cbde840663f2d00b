"""The state of the array editor."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from ..bounds.kinds import Kind
from ..geometry.angles import to_mu
from ..geometry.generators import line, separable
from . import parameters as p
from .design import SPEED_OF_LIGHT, Design
from .model import Model, one_of
from .plots import AngleUnit, Plots

OPENING_DESIGN = Design(
    positions=separable(line(4, 1), line(3, 1)).tolist(),
    reference="centroid",
    unit="half_wavelength",
    frequency=2.4e9,
    speed=SPEED_OF_LIGHT,
    modes=(),
    mu=to_mu(np.array([[20.0, 30], [35, 60], [40, -120]])).tolist(),
    powers=(0, 0, 0),
    phases=(0, 70, 30),
    correlation=0.3,
    snr=10,
    snapshots=50,
)


class OptimiserSettings(Model):
    bound: Literal[Kind.CRB, Kind.NC_CRB] = Kind.NC_CRB
    shape: Literal["disc", "rectangle"] = "disc"
    radius: Annotated[float, p.RADIUS] = 3
    width: Annotated[float, p.WIDTH] = 6
    height: Annotated[float, p.HEIGHT] = 4
    spacing: Annotated[float, p.LEAST_SPACING] = 1
    robust_phases: StrictBool = True
    sector: Annotated[float, p.SECTOR] = 15
    limit_sidelobes: StrictBool = True
    sidelobe: Annotated[float, p.SIDELOBE] = -5
    seed: Annotated[int, p.SEED] = 0

    @property
    def half_sizes(self) -> tuple[float, float]:
        disc = self.shape == "disc"
        return (self.radius, self.radius) if disc else (self.width / 2, self.height / 2)


class Editor(Plots):
    AXES = p.DESIGN_AXES

    design: Design
    pinned: Design | None = None
    axis: Annotated[str, one_of(p.DESIGN_AXES)] = "snr"
    unit: AngleUnit = "deg"
    view: Literal["curves", "simulate", "target", "optimise"] = "curves"
    optimiser: OptimiserSettings = OptimiserSettings()
    backdrop: Literal["beam", "crb", "nc_crb"] = "beam"
    layer: Literal["none", "crb", "nc_crb"] = "none"
    source: Annotated[int, Field(strict=True, ge=0, lt=p.MAX_SOURCES)] = 0
    snap: StrictBool = False
    snap_step: Annotated[float, p.SNAP_STEP] = 0.5

    @property
    def chosen_source(self) -> int:
        """Undo and deletion may leave `source` past the end."""
        return min(self.source, len(self.design.mu) - 1)
