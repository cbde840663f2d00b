"""The look of every plot: one Plotly template for light, one for dark, and each role's style."""

from typing import Any, Literal, NamedTuple

Theme = Literal["light", "dark"]
THEMES: tuple[Theme, ...] = ("light", "dark")


class Colour(NamedTuple):
    light: str
    dark: str

    def on(self, theme: Theme) -> str:
        return self.light if theme == "light" else self.dark


class Style(NamedTuple):
    colour: Colour
    dash: tuple[float, ...] = ()
    width: float = 2.4


CARD, INK = Colour("#ffffff", "#1a2029"), Colour("#1b2430", "#e7ebf0")
MUTED, EDGE = Colour("#55606f", "#a3aebc"), Colour("#aeb6c2", "#566273")
RULE, CAUTION = Colour("#e2e5ea", "#2c3541"), Colour("#805200", "#f0c060")
PINK = Colour("#b4508a", "#e59ac4")

# Okabe-Ito colours, which are safe for colour-blind eyes. Roles that share a plot differ in
# their dashes or markers too, for grey print.
STYLES = {
    "crb": Style(Colour("#d55e00", "#ff9550"), (7, 6)),
    "nc_crb": Style(Colour("#0072b2", "#56b4e9")),
    "stochastic_crb": Style(Colour("#b98600", "#f0c23c"), (10, 3, 2, 3), 1.7),
    "stochastic_nc_crb": Style(Colour("#7a4fb5", "#b99af0"), (3, 3), 1.7),
    "uncalibrated": Style(Colour("#b98600", "#f0c23c"), (10, 3, 2, 3), 1.9),
    "nc_uncalibrated": Style(Colour("#7a4fb5", "#b99af0"), (3, 3), 1.9),
    "crb_predicted": Style(Colour("#d55e00", "#ff9550"), (1.5, 3), 1.5),
    "nc_crb_predicted": Style(Colour("#0072b2", "#56b4e9"), (), 1.1),
    "ignoring_patterns": Style(PINK, (12, 3, 2, 3, 2, 3), 1.9),
    "ignoring_distance": Style(Colour("#008a63", "#2fcf9f"), (12, 3, 2, 3, 2, 3), 1.9),
    "gain": Style(Colour("#008a63", "#2fcf9f")),
    "estimator_gain": Style(PINK, (10, 3, 2, 3)),
    "target": Style(INK, (16, 4), 1.3),
    "floor": Style(MUTED, (2, 5), 1.3),
    "closed": Style(INK),
    "drawn": Style(INK),
    "faint": Style(EDGE),
    "signal_1": Style(INK, width=1.6),
    "signal_2": Style(PINK, width=1.6),
    "left_of_1": Style(INK, width=6),
    "left_of_2": Style(PINK, width=6),
    "beam": Style(EDGE, width=1.5),
    "frame": Style(EDGE, width=1),
    "label": Style(MUTED),
    "mask": Style(CARD, width=0),
    "sensor": Style(INK),
    "reference": Style(PINK),
}
# For curves that are many, and need no names: each of the usual colours, as a thin line.
MEMBER_ROLES = tuple(f"member_{index}" for index in range(5))
_COLOURED = ("nc_crb", "crb", "gain", "reference", "stochastic_crb")
STYLES |= {
    role: Style(STYLES[like].colour, width=1.4)
    for role, like in zip(MEMBER_ROLES, _COLOURED, strict=True)
}
MEMBER_MARKERS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross")

# From low to high. Lightness changes steadily along each.
PALETTES = {
    "full": ((38, 24, 95, 1), (45, 100, 150, 1), (50, 170, 140, 1), (250, 232, 90, 1)),
    "veil": ((125, 135, 155, 0), (125, 135, 155, 0.2), (125, 135, 155, 0.67)),
    "good": ((0, 158, 115, 0), (0, 158, 115, 0.67)),
    # Ellipses and labels must stay legible on it, so the page's own colour shows through.
    "accuracy": ((0, 150, 115, 0.6), (120, 190, 70, 0.6), (245, 215, 70, 0.6)),
}
COLOUR_SCALES = {
    name: [[i / (len(stops) - 1), "rgba({},{},{},{})".format(*c)] for i, c in enumerate(stops)]
    for name, stops in PALETTES.items()
}


def _template(theme: Theme) -> dict[str, Any]:
    ink, card, edge = INK.on(theme), CARD.on(theme), EDGE.on(theme)
    axis = {
        "gridcolor": RULE.on(theme),
        "linecolor": edge,
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "ticklen": 3,
        "tickcolor": edge,
        "title": {"font": {"color": ink}},
        "exponentformat": "power",
        "minexponent": 4,
        "minorloglabels": "complete",
        "spikemode": "across",
        "spikecolor": edge,
        "spikethickness": -1,
        "spikedash": "solid",
    }
    layout = {
        "font": {
            "family": 'Inter, system-ui, -apple-system, "Segoe UI", sans-serif',
            "color": MUTED.on(theme),
        },
        "paper_bgcolor": card,
        "plot_bgcolor": card,
        "colorway": [style.colour.on(theme) for style in list(STYLES.values())[:6]],
        "xaxis": axis,
        "yaxis": axis,
        "legend": {
            "orientation": "h",
            "xref": "container",
            "yref": "container",
            "x": 0,
            "y": 1,
            "yanchor": "top",
            "bgcolor": "rgba(0,0,0,0)",
            "maxheight": 0.6,  # of the plot, which assets/js/graph.js then makes taller
            "tracegroupgap": 0,
            "traceorder": "grouped",  # so that each entry is only as wide as it needs
        },
        "modebar": {"bgcolor": card, "color": MUTED.on(theme), "activecolor": ink},
    }
    colorbar = {
        "thickness": 8,
        "outlinewidth": 0,
        "xpad": 6,
        "ypad": 0,
        "x": 1,
        "title": {"side": "right"},
    }
    return {"layout": layout, "data": {"heatmap": [{"colorbar": colorbar}]}}


TEMPLATES = {theme: _template(theme) for theme in THEMES}


def role_css() -> str:
    """The same styles for what the page draws itself: swatches, small curves and the sketch."""
    return "".join(
        f".{role}{{--colour:light-dark({','.join(style.colour)});"
        f"--dash:{' '.join(map(str, style.dash)) or 'none'}}}"
        for role, style in STYLES.items()
    )
