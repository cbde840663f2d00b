"""A chart's axes, heat map and traces on matplotlib's axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import FixedLocator, MaxNLocator, MultipleLocator, NullFormatter

from layouts.charts import Axis, Chart, Heat, Trace
from layouts.figures import Range, ranges
from layouts.printing.lettering import axis_label, literal, log_ticks, typeset
from layouts.printing.styling import Look, Styling
from layouts.templates import CAUTION, PALETTES
from layouts.traces import colour_span


def draw(axes: Axes, chart: Chart, styling: Styling) -> None:
    x, y = ranges(chart)
    axes.set_autoscale_on(False)
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    axes.set(xlim=x.ends, ylim=y.ends)
    _axis(axes.xaxis, chart.x, x)
    _axis(axes.yaxis, chart.y, y)
    axes.grid(chart.grid and bool(chart.x.label))
    if not chart.x.label:
        axes.set_axis_off()
    if chart.equal:
        axes.set_aspect("equal")
    if chart.top_ticks:
        axes.tick_params(top=False, which="both")
        above = axes.secondary_xaxis("top")
        above.set_xticks(list(chart.top_ticks), list(map(typeset, chart.top_ticks.values())))
    if chart.heat:
        _heat(axes, chart.heat, x.log or y.log)
    for band in chart.bands:
        axes.axvspan(band.low, band.high, color=CAUTION.light, alpha=0.16, linewidth=1)
    for trace in chart.traces:
        _trace(axes, trace, styling.look(trace), x, y)


def _axis(drawn: DrawnAxis, axis: Axis, shown: Range) -> None:
    drawn.set_label_text(axis_label(axis.label))
    if not axis.label:
        drawn.set_ticks([])
    elif shown.log:
        _log_axis(drawn, *np.log10(shown.ends))
    elif axis.degrees and 170 <= shown.high - shown.low <= 720:
        drawn.set_major_locator(MultipleLocator(30 if shown.high - shown.low < 200 else 90))
    else:
        is_whole = bool(axis.parameter and axis.parameter.integer)
        drawn.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=is_whole))


def _log_axis(drawn: DrawnAxis, low: float, high: float) -> None:
    ticks = log_ticks(low, high)
    drawn.set_ticks(list(ticks), list(ticks.values()))
    decades = 10.0 ** np.arange(np.floor(low), np.ceil(high)) if high - low < 10 else np.empty(0)
    drawn.set_minor_locator(FixedLocator(np.outer(decades, np.arange(1, 10)).ravel().tolist()))
    drawn.set_minor_formatter(NullFormatter())


def _heat(axes: Axes, heat: Heat, is_warped: bool) -> None:
    """Translucent colours are mixed with white here, as some printers cannot do that."""
    stops = np.array(PALETTES[heat.palette])
    colours = LinearSegmentedColormap.from_list("", 1 - stops[:, 3:] * (1 - stops[:, :3] / 255))
    low, high = colour_span(heat)
    norm = LogNorm(low, high) if heat.log else Normalize(low, high)
    (x, y), values = heat.map.axes, np.ma.masked_invalid(heat.map.values.T)
    mesh = axes.pcolormesh(
        x,
        y,
        values,
        cmap=colours,
        norm=norm,
        shading="gouraud" if heat.smooth and not is_warped else "nearest",
        rasterized=True,
        zorder=0,
    )
    assert axes.figure
    bar = axes.figure.colorbar(mesh, label=typeset(heat.label), aspect=28, pad=0.03)
    if heat.log:
        _log_axis(bar.ax.yaxis, *np.log10([low, high]))


def _trace(axes: Axes, trace: Trace, look: Look, x: Range, y: Range) -> None:
    across, up = (np.where(np.isfinite(each), each, np.nan) for each in (trace.x, trace.y))
    place = axes.get_xaxis_transform() if trace.on_shares else axes.transData
    inside = _within(across, x.ends) & _within(up, (0, 1) if trace.on_shares else y.ends)
    if trace.role == "label":
        for index in np.flatnonzero(inside):
            text = trace.notes[index]
            text = typeset(text) if text.endswith("°") else literal(text)
            axes.text(
                across[index],
                up[index],
                text,
                transform=place,
                ha="center",
                va="center",
                size="small",
            )
    elif trace.role == "mask" or trace.filled:
        axes.fill(across, up, **look, zorder=1)
    elif not trace.marker:
        axes.plot(across, up, transform=place, **look, zorder=1.8 if trace.pinned else 2)
    else:
        # A marker on the frame is drawn whole, and one beyond it not at all.
        across, up = across[inside], up[inside]
        (marks,) = axes.plot(across, up, transform=place, clip_on=False, zorder=3, **look)
        marks.set_in_layout(False)
        if trace.intervals is not None:
            low, high = trace.intervals[inside].clip(*y.ends).T
            axes.vlines(
                across, low, high, look["color"], linewidth=look["markeredgewidth"], zorder=2.9
            )


def _within(values: np.ndarray, ends: tuple[float, float]) -> np.ndarray:
    low, high = ends
    return np.asarray((values >= low - 1e-9 * abs(low)) & (values <= high + 1e-9 * abs(high)))
