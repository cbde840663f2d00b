"""What a sweep of either page offers to its plots and exports."""

from typing import Protocol

from ..bounds.kinds import Kind
from ..checks import Array
from ..state.plots import AngleUnit


class Curves(Protocol):
    @property
    def values(self) -> Array: ...

    @property
    def unit(self) -> AngleUnit: ...

    @property
    def kinds(self) -> tuple[Kind, ...]: ...

    @property
    def gain(self) -> Array: ...

    def rmse(self, kind: Kind) -> Array: ...

    def reasons(self, kind: Kind) -> Array:
        """Why the curve has no value at each point, and "" where it has one."""
