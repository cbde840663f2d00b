"""Damaged and awkward inputs. The examples are the same every run."""

import copy
import os

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from nccrb_core.geometry.conventions import ANGLES, CONVENTIONS
from nccrb_core.state.document import OPENING
from nccrb_core.state.parameters import DESIGN_AXES, PAIR_PARAMETERS
from tests.server.documents import dipoles


def examples(count):
    count *= int(os.environ.get("FUZZ_FACTOR", "1"))
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],  # shrinking a whole page takes minutes
        suppress_health_check=list(HealthCheck),
    )


VIEWS = [
    *({}, {"scale": "log"}, {"scale": "linear"}, {"low": 0.5}, {"high": -3}, {"low": 1e6}),
    *({"low": -1e300, "high": 1e300}, {"low": 1e-300, "high": 1e300, "scale": "log"}),
    *({"low": 0, "high": 1e-290}, {"low": 2.2, "high": 2.2000001}, {"low": -9, "high": -8}),
]
ODD = st.sampled_from(
    [
        None,
        True,
        "",
        "x",
        "<b>",
        "1",
        -1,
        0,
        1,
        2,
        31,
        0.5,
        1e-300,
        1e9,
        1e308,
        2**63,
        [],
        [[]],
        [0],
        [[1], []],
        {},
        {"a": 1},
    ]
)


@st.composite
def damaged_bytes(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        filler = st.binary(max_size=3) | st.sampled_from(
            [b",", b";", b'"', b"\n", b"e999", b"-", b"9"]
        )
        data = data[:start] + draw(filler) + data[start + draw(st.sampled_from([0, 1, 4, 10**6])) :]
    return data


@st.composite
def damaged_json(draw, content):
    """With one value, at any depth, replaced or taken out."""
    if not isinstance(content, dict | list) or not content or draw(st.integers(0, 11)) == 7:
        return draw(ODD)
    content = copy.copy(content)
    key = draw(st.sampled_from(list(content) if isinstance(content, dict) else range(len(content))))
    if draw(st.integers(0, 11)) == 7:
        del content[key]
    else:
        content[key] = draw(damaged_json(content[key]))
    return content


def within(parameter):
    if parameter.integer:
        return st.sampled_from([parameter.low, parameter.low + 1, 20, parameter.high])
    return st.sampled_from([parameter.low, parameter.high]) | st.floats(
        parameter.low, parameter.high
    )


@st.composite
def awkward_states(draw):
    """Valid documents at the edges of what is valid."""

    def pick(*options):
        return draw(st.sampled_from(options))

    def rows(count, width, *values):
        return [[pick(*values) for _ in range(width)] for _ in range(count)]

    def family(axes):
        parameter = axes[pick(*axes)]
        values = draw(st.lists(within(parameter), min_size=1, max_size=2))
        return pick(None, {"parameter": parameter.name, "values": values})

    def framing(*names):
        axes = {name: pick(*VIEWS) for name in (*names, "rmse_rad", "rmse_deg", "gain")}
        return pick({}, {"axes": axes, "hidden": pick([], ["crb"], ["crb", "nc_crb", "gain"])})

    state, d, dimensions = OPENING.model_dump(mode="json"), pick(2, 1, 3), pick(2, 1, 3)
    modes = pick([], [], [{"kind": "time", "grid": pick([0, 1], [0], [2, 2, 900])}])
    design = state["editor"]["design"] | {
        "positions": rows(pick(5, 1, 2, 3), dimensions, 0, 1, 2, -1.5, 1e-7, 3e5),
        "mu": rows(d, dimensions + len(modes), 0, 1, 1.0001, -np.pi, 100),
        "powers": rows(1, d, 0, 0, -100, 100)[0],
        "phases": rows(1, d, 0, 90, 180)[0],
        "correlation": pick(0, 1, -0.5),
        "modes": modes,
        "snr": pick(10, -20, 60),
        "snapshots": pick(20, 1, 100_000),
    }
    design |= {"convention": pick(*CONVENTIONS), "find": pick(None, *ANGLES), "directions": None}
    if pick(True, False):
        around, up = rows(d, 1, 30, 30.0001, 0, -330, 180), rows(d, 1, 20, 0, 90, -90, -1)
        further = rows(d, len(modes), 0, 1, 100)
        design |= {"mu": None, "directions": np.hstack([around, up, further]).tolist()}
        design["modes"] = [mode | {"measure": pick(None, "doppler", "speed")} for mode in modes]

    def tolerances():
        sizes = {"position": pick(0, 1e-9, 0.5), "gain_db": pick(0, 6), "phase_deg": pick(0, 45)}
        return pick({}, {}, sizes)

    def elements(count):
        aim = pick("z", "x", "outwards", "level", "each")
        shape = {"shape": pick("cosine", "cardioid"), "exponent": pick(1, 0, 50), "aim": aim}
        return pick({}, {}, shape | {"facing": rows(count * (aim == "each"), 3, 0, 1, -1)})

    design |= {"tolerances": tolerances(), "elements": elements(len(design["positions"]))}
    design |= {
        "circular": pick([], [], rows(1, d, True, False)[0]),
        "interferers": pick([], [], [False, *rows(1, d - 1, True, False)[0]]),
        "phases_unknown": pick(False, False, True),
    }
    rivals = [
        {"name": name, "positions": rows(4, pick(1, 2, 3), 0, 1, -1.5, 1e-7)}
        | {"reference": "centroid", "unit": pick("half_wavelength", "m"), "elements": elements(4)}
        for name in pick((), (), ("<b>", "=1"))
    ]
    shared = {
        "unit": pick("rad", "deg"),
        "stochastic": pick(False, True),
        "target": pick({}, {"rad": 1e-12, "deg": 1e-10}, {"rad": 10, "deg": 90}),
        "simulation": {
            "estimators": pick(
                ["esprit", "nc_ml"],
                ["unitary_esprit", "ml", "nc_unitary_esprit"],
                ["music", "nc_music"],
                [],
            ),
            "drift": pick(0, 360),
            "symbols": pick("bpsk", "gaussian"),
        },
    }
    state["editor"] |= shared | {
        "design": design,
        "pinned": pick(None, design, state["editor"]["design"]),
        "axis": (axis := pick(*DESIGN_AXES)),
        "family": family(DESIGN_AXES),
        "framing": framing(axis, "mu", "mu_x", "beam", "disc_x", "ring_y", "sky_azel_azimuth"),
        "rivals": rivals,
        "side": pick("top", "front", "side"),
        "view": pick("curves", "compare", "target", "tolerances"),
        "layer": pick("none", "none", "crb", "nc_crb"),
        "backdrop": pick("beam", "beam", "crb", "nc_crb", "around", "music", "nc_music"),
    }
    state["explorer"] |= shared | {
        "pair": {name: draw(within(parameter)) for name, parameter in PAIR_PARAMETERS.items()}
        | {"tolerances": tolerances()},
        "axis": (axis := pick(*PAIR_PARAMETERS)),
        "family": family(PAIR_PARAMETERS),
        "framing": framing(axis, *(f"map_{name}" for name in PAIR_PARAMETERS)),
        "view": pick("curves", "map", "target", "tolerances", "simulate"),
        "map": {
            "quantity": pick("gain", "crb"),
            "x": pick(*PAIR_PARAMETERS),
            "y": pick(*PAIR_PARAMETERS),
        },
    }
    return state


@st.composite
def awkward_propagation(draw):
    """Awkward documents with patterns from files, near sources, a floor or a band.

    A few are invalid, such as those with a source on a sensor.
    """

    def pick(*options):
        return draw(st.sampled_from(options))

    editor = (state := draw(awkward_states()))["editor"]
    design, d = editor["design"], len(editor["design"]["powers"])
    directions = [[pick(30, 30.0001, 0, 180), pick(20, 0, 90, -1)] for _ in range(d)]
    design |= {"mu": None, "directions": directions, "modes": []}
    if pick(True, False):
        table = dipoles().editor.design.elements.table.model_dump(mode="json")
        coverage = pick({}, {"theta_high": 60}, {"theta_low": 90, "theta_high": 90})
        table |= {"elements": table["elements"][: pick(5, 1)], "coverage": coverage}
        design["elements"] = {"shape": "table", "table": table}
    band = {"low": pick(1e9, 1), "high": pick(3e9, 1.001e9), "bins": pick(4, 2)}
    floor = {"mount": pick("ceiling", "wall", "upright"), "height": pick(30, 1e-9, 1e9)}
    near = {"distances": [pick(20, 0.3, 1e-9, 1e12) for _ in range(d)]}
    design |= pick(near, near | {"find_distance": False}, {"floor": floor}, {})
    design["band"] = pick(None, band | {"spectrum": pick("flat", "falling")})
    editor["view"] = pick("distance", "floor", "band", editor["view"])
    editor["axis"] = pick("distance", editor["axis"])
    return state
