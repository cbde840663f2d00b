"""The state of the array editor."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from ..geometry.angles import to_mu
from ..geometry.generators import line, separable
from . import parameters as p
from .design import SPEED_OF_LIGHT, Design
from .model import one_of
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


class Editor(Plots):
    design: Design
    pinned: Design | None = None
    axis: Annotated[str, one_of(p.DESIGN_AXES)] = "snr"
    unit: AngleUnit = "deg"
    view: Literal["curves", "simulate"] = "curves"
    source: Annotated[int, Field(strict=True, ge=0, lt=p.MAX_SOURCES)] = 0
    snap: StrictBool = False
    snap_step: Annotated[float, p.SNAP_STEP] = 0.5

    @property
    def chosen_source(self) -> int:
        """Undo and deletion may leave `source` past the end."""
        return min(self.source, len(self.design.mu) - 1)
