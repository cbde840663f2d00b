"""How each trace looks in print, as keywords of matplotlib's `plot`, and the legend's keys.

A kind of curve has its dashes and a family's member its colour. Each simulated series has a marker
of its own, so that the points can be told apart in grey print too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from layouts.charts import Trace
from layouts.printing.lettering import member_label, typeset
from layouts.printing.sizes import Size
from layouts.templates import STYLES

Look = dict[str, Any]
INK, PIN = "#000000", "#a0a0a0"
# From dark to light, for grey print.
MEMBER_COLOURS = ("#000000", "#0060a8", "#d55e00", "#00a878", "#cc79a7", "#e6a800")
MEMBER_SHAPES = "os^Dvp"
ESTIMATOR_FILLS: tuple[Look, ...] = (
    {"markerfacecolor": "white"},
    {},
    *(
        {"fillstyle": side, "markerfacecoloralt": "white"}
        for side in ("left", "bottom", "right", "top")
    ),
    {"markerfacecolor": "#c8c8c8"},
    {"fillstyle": "left", "markerfacecoloralt": "#c8c8c8"},
)
# matplotlib's marker and its size in points, by the name that a trace has for it.
MARKERS = {
    "circle": ("o", 4.2),
    "square": ("s", 3.8),
    "triangle-up": ("^", 4.6),
    "diamond": ("D", 3.6),
    "speck": (".", 3.5),
    "dash": ("_", 6.0),
}
_SIZES = dict(MARKERS.values()) | {"v": 4.6, "p": 4.6}


def settings(size: Size) -> Look:
    """matplotlib's rcParams for a figure of this size."""
    thin = round(0.5 * size.weight, 2)
    ticks: Look = {"direction": "in", "major.width": thin, "minor.width": 0.8 * thin}
    ticks |= {"major.size": 6 * thin, "minor.size": 3 * thin, "labelsize": size.small_points}
    return {
        "font.family": size.typeface.families,
        "mathtext.fontset": size.typeface.math,
        "font.size": size.points,
        "pdf.fonttype": 42,  # journals refuse the default, Type 3
        "axes.linewidth": thin,
        "axes.labelpad": 2,
        "axes.axisbelow": True,
        "axes.formatter.use_mathtext": True,
        "grid.color": "#dddddd",
        "grid.linewidth": 0.8 * thin,
        "xtick.top": True,
        "ytick.right": True,
        **{f"{axis}tick.{name}": value for axis in "xy" for name, value in ticks.items()},
        "legend.fontsize": size.small_points,
        "legend.edgecolor": "none",
        "legend.framealpha": 1,
        "legend.fancybox": False,
        "legend.borderpad": 0.2,
        "legend.labelspacing": 0.2,
        "legend.handletextpad": 0.5,
        "legend.handlelength": 2.4,
        "legend.columnspacing": 1,
    }


class Entry(NamedTuple):
    """A line of the legend. Its sample shows several markers side by side, if it has several."""

    text: str
    label: str  # the text, with its symbols as formulas
    looks: tuple[Look, ...]


class KeyPlace(NamedTuple):
    corner: tuple[float, float]  # the lower left one, in shares of the axes
    columns: int


class Styling:
    """For the traces of one chart. `weight` scales lines and markers."""

    def __init__(self, traces: Sequence[Trace], weight: float = 1) -> None:
        self.traces, self.weight = traces, weight
        self.members = list(dict.fromkeys(each.member_name for each in traces if each.member_name))
        self.estimators = list(dict.fromkeys(each.estimator for each in traces if each.estimator))

    def look(self, trace: Trace) -> Look:
        style = STYLES[trace.role]
        colour = INK if trace.role in ("sensor", "label") else style.colour.light
        if trace.member_name:
            colour = MEMBER_COLOURS[self.members.index(trace.member_name)]
        colour = PIN if trace.pinned else colour
        if trace.filled:
            return {"color": colour, "alpha": 0.18, "linewidth": 0}
        if trace.marker:
            return {"color": colour, "linestyle": "none"} | self._marker(trace)
        width = 2.0 if trace.pinned else 0.45 * style.width
        # matplotlib measures dashes in line widths.
        dashes = tuple(round(0.6 * length / (width or 1), 1) for length in style.dash)
        line = {"color": colour, "linewidth": round(width * self.weight, 2)}
        return line | ({"linestyle": (0, dashes)} if dashes else {})

    def _marker(self, trace: Trace) -> Look:
        name = trace.marker or ""
        shape, size = MARKERS[name.removesuffix("-open")]
        fill: Look = {"markerfacecolor": "white"} if name.endswith("-open") else {}
        if trace.role.endswith("_predicted"):  # an estimator has the page's diamond too
            shape, size = "*", 7
        elif trace.estimator and trace.member_name:
            shape = MEMBER_SHAPES[self.members.index(trace.member_name)]
            size, fill = _SIZES[shape], ESTIMATOR_FILLS[self.estimators.index(trace.estimator)]
        edge = 0 if shape == "." else round(0.7 * self.weight, 2)
        look = {
            "marker": shape,
            "markersize": round(size * self.weight, 1),
            "markeredgewidth": edge,
        }
        return look | fill | ({"markevery": 0.045} if trace.sparse else {})

    def legend(self) -> list[list[Entry]]:
        """One key for the kinds of curve, and one for the family if there is one."""
        kinds: dict[str, list[Look]] = {}
        # An estimator's markers stand in the order of the family.
        order = {name: index for index, name in enumerate(self.members)}
        for trace in sorted(
            self.traces, key=lambda each: (bool(each.estimator), order.get(each.member_name, 0))
        ):
            look = self._sample(trace) | ({"color": INK} if trace.member_name else {})
            is_new = trace.title not in kinds or trace.estimator
            if trace.title and is_new and np.isfinite(trace.y).any():
                kinds.setdefault(trace.title, []).append(look)
        family = [
            Entry(name, member_label(name), (self._member_sample(name),)) for name in self.members
        ]
        by_kind = [Entry(title, typeset(title), tuple(looks[:3])) for title, looks in kinds.items()]
        if len(by_kind) == 1 and all(each.role == "gain" for each in self.traces):
            by_kind = []  # the axis says it
        return [key for key in (by_kind, family) if key]

    def _sample(self, trace: Trace) -> Look:
        look = {key: value for key, value in self.look(trace).items() if key != "markevery"}
        return look | (
            {"linewidth": 6 * self.weight, "solid_capstyle": "butt"} if trace.filled else {}
        )

    def _member_sample(self, name: str) -> Look:
        points = (each for each in self.traces if each.estimator and each.member_name == name)
        look = next(map(self.look, points), {"color": MEMBER_COLOURS[self.members.index(name)]})
        return look | {"linestyle": "-", "linewidth": round(1.08 * self.weight, 2)}
