"""A view is built from parts. Those too slow for a drag are left for a later request."""

from collections.abc import Callable
from dataclasses import dataclass

from layouts.widgets import View
from nccrb_core.costs import Budget

# Seconds by the cost model: during a drag, at rest, and for a part that is fetched on its own.
DRAG_SECONDS, REST_SECONDS, PART_SECONDS = 0.01, 0.15, 4.0


@dataclass(frozen=True)
class Part:
    seconds: float
    build: Callable[[], View]
    steady: bool = False  # no slider changes it, so it is not built while one is dragged
    still: bool = False  # no drag of any kind changes it, so it is not built during one


Parts = dict[str, Part]


def assemble(parts: Parts, budget: Budget) -> View:
    """The parts that the budget allows, in their order, and the others' names as `pending`."""
    view: View = {"pending": []}
    for name, part in parts.items():
        affordable = budget.spend(part.seconds)
        refusals = budget.refusals
        slots = part.build() if affordable else {}
        # A part may also find, once it runs, that it needs more digits than the budget has.
        if affordable and budget.refusals == refusals:
            view |= slots
        else:
            view["pending"].append(name)
    return view
