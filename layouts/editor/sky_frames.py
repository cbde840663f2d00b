"""The Directions plot with nothing on it, for each of its projections."""

import math
from functools import cache

import numpy as np

from layouts.charts import Axis, Chart, Trace
from layouts.numbers import short
from nccrb_core.checks import Array
from nccrb_core.state.framing import Framing
from nccrb_core.state.sky import Sky

CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 73))
IN_MU = (
    "μ = π sin θ, with θ from broadside.",
    "μ = π sin θ (cos az, sin az): θ from the normal, az from +x.",
)
DRAG = " Drag a source."
_NOTHING = Axis("", "", span=(0, 1))


def empty(sky: Sky, framing: Framing, hint: str = "") -> Chart:
    design, words = sky.design, sky.design.naming.words
    hint = hint or f"{IN_MU[design.angular - 1] if sky.in_mu else words}{DRAG}"
    if sky.in_mu and sky.is_flat:
        ticks = {_sine(theta): short(theta, "°") for theta in (-90, -45, -20, 0, 20, 45, 90)}
        x, ticks[0] = Axis("mu", "μ (rad)", span=sky.spans[0]), "θ = 0°"
        return Chart("Directions", x, _NOTHING, top_ticks=ticks, framing=framing, hint=hint)
    if sky.kind in ("line", "plane") and not sky.in_mu:
        named = design.angle_parameters[sky.column :]
        x, y, *_ = [
            *(
                Axis(f"sky_{design.convention}_{each.name}", each.label, span=span, degrees=True)
                for each, span in zip(named, sky.spans, strict=False)
            ),
            _NOTHING,
        ]
        return Chart("Directions", x, y, framing=framing, hint=hint)
    if sky.in_mu:
        x, y = (Axis(f"mu_{name}", f"μ {name} (rad)", span=sky.spans[0]) for name in "xy")
        grid = _disc((_sine(30), _sine(60), math.pi), (30, 60, 90))
    else:
        rim = sky.spans[0][1] if sky.kind == "disc" else 1
        # A ring's labels stand beside it, and need room where the plot is narrow.
        ends = {"x": 1.2 * rim if sky.kind == "disc" else 1.42, "y": 1.2 * rim}
        x, y = (Axis(f"{sky.kind}_{name}", "", span=(-end, end)) for name, end in ends.items())
        angles = (rim / 3, 2 * rim / 3, rim)
        compass = design.convention == "bearing"
        grid = _disc(angles, angles) if sky.kind == "disc" else _ring(compass)
    return Chart("Directions", x, y, grid, equal=True, grid=False, framing=framing, hint=hint)


def labels(points: Array, texts: tuple[str, ...]) -> Trace:
    return Trace("", "label", points.real, points.imag, notes=texts)


def _sine(degrees: float) -> float:
    return math.pi * math.sin(math.radians(degrees))


def _polar_grid(radii: tuple[float, ...], spokes: int) -> Trace:
    ends = radii[-1] * np.exp(1j * np.pi * np.arange(spokes) / spokes)
    parts = [*(radius * CIRCLE for radius in radii), *([end, -end] for end in ends)]
    lines = np.concatenate([np.append(part, np.nan) for part in parts])
    return Trace("", "frame", lines.real, lines.imag)


@cache
def _disc(radii: tuple[float, ...], angles: tuple[float, ...]) -> list[Trace]:
    rim = radii[-1]
    # A square with a hole covers a map's corners, which are no real directions.
    square = 1.08 * np.array([1, 1 - 1j, -1 - 1j, -1 + 1j, 1 + 1j, 1])
    mask = rim * np.concatenate([CIRCLE, square])
    rings = np.array([radii[0], radii[1], 1.12 * rim]) * (0.707 - 0.707j)
    texts = (f"θ {angles[0]:g}°", f"{angles[1]:g}°", f"{angles[2]:g}°", "az 0°", "az 90°")
    points = np.array([*rings, rim * (0.88 + 0.07j), rim * 1.06j])
    return [Trace("", "mask", mask.real, mask.imag), _polar_grid(radii, 2), labels(points, texts)]


@cache
def _ring(compass: bool) -> list[Trace]:
    angles = np.arange(0, 360, 45)
    named = angles if compass else np.where(angles > 180, angles - 360, angles)
    texts = [short(angle, "°") for angle in named]
    texts[0] = "N 0°" if compass else "az 0°"
    outwards = np.exp(1j * np.radians(90 - angles if compass else angles))
    points = 1.22 * outwards.real + 1.12j * outwards.imag
    return [_polar_grid((1 / 3, 2 / 3, 1), 4), labels(points, tuple(texts))]
