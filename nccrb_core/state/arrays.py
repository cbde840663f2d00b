"""The standard arrays that the editor offers, each with the arguments of its form."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..checks import Array
from ..geometry import generators as shapes
from ..geometry.generators import MAX_SENSORS
from .parameters import COORDINATE, SEED, Parameter


@dataclass(frozen=True)
class Argument:
    """The default's shape says what is typed: a number, a list of numbers or a list of points."""

    parameter: Parameter
    default: float | list[float] | list[list[float]]

    @property
    def is_length(self) -> bool:
        return not self.parameter.integer


@dataclass(frozen=True)
class Generator:
    title: str
    build: Callable[..., Array]
    arguments: tuple[Argument, ...]


def _count(name: str, title: str, default: int) -> Argument:
    return Argument(Parameter(name, "", title, "", 1, MAX_SENSORS, integer=True), default)


def _length(name: str, title: str, default: float) -> Argument:
    return Argument(replace(COORDINATE, name=name, title=title, low=1e-9), default)


def _listed(name: str, title: str, default: list[float] | list[list[float]]) -> Argument:
    return Argument(replace(COORDINATE, name=name, title=title), default)


_SPACING = _length("spacing", "Spacing", 1)
_ARMS = (_count("along_x", "Along x", 5), _count("along_y", "Along y", 5), _SPACING)
_DISC = (_count("count", "Sensors", 9), _length("radius", "Radius", 1.5))
_GRID = (
    *(_count("columns", "Columns", 4), _count("rows", "Rows", 3)),
    *(_length("x_spacing", "x step", 1), _length("y_spacing", "y step", 1)),
)
_AXES = (_listed("x", "x values", [0.0, 1, 3, 4]), _listed("y", "y values", [0.0, 1, 2.5]))
_CHANNELS = (
    _listed("transmit", "Transmitters x y z; …", [[0.0, 0.0], [4.0, 0.0], [2.0, 1.0]]),
    _listed("receive", "Receivers x y z; …", [[float(x), 0.0] for x in range(4)]),
)
GENERATORS = {
    "ula": Generator("Uniform line (ULA)", shapes.line, (_count("count", "Sensors", 8), _SPACING)),
    "rectangle": Generator("Rectangular grid", shapes.rectangle, _GRID),
    "separable": Generator("Separable non-uniform grid", shapes.separable_grid, _AXES),
    "circle": Generator("Ring", shapes.circle, _DISC),
    "l": Generator("L", shapes.l_shape, _ARMS),
    "cross": Generator("Cross", shapes.cross, _ARMS),
    "hexagon": Generator("Hexagon", shapes.hexagon, (_count("rings", "Rings", 2), _SPACING)),
    "nested": Generator(
        "Nested",
        shapes.nested,
        (_count("inner", "Inner", 3), _count("outer", "Outer", 3), _SPACING),
    ),
    "coprime": Generator(
        "Coprime", shapes.coprime, (_count("p", "p", 3), _count("q", "q", 5), _SPACING)
    ),
    "random": Generator("Random in a disc", shapes.random_disc, (*_DISC, Argument(SEED, 1))),
    "sphere": Generator("Sphere", shapes.sphere, (_count("count", "Sensors", 16), _DISC[1])),
    "cylinder": Generator(
        "Cylinder",
        shapes.cylinder,
        (_count("count", "In a ring", 8), _count("rings", "Rings", 3), _DISC[1], _SPACING),
    ),
    "tetrahedron": Generator("Tetrahedron", shapes.tetrahedron, (_length("edge", "Edge", 1),)),
    "mimo": Generator("MIMO virtual array", shapes.virtual_array, _CHANNELS),
}
