"""Complete states of the editor for typical jobs, which a user can start from."""

import math
from typing import Any

from ..geometry import generators as shapes
from .design import MEDIA
from .editor import OPENING_DESIGN, ComparedArray, Editor
from .mode_edits import NEW_MODES
from .propagation import BandSettings

_ALONE = OPENING_DESIGN.changed(directions=[(0, 30)], powers=[0], phases=[0], correlation=0)
_GPS = 1575.42e6
_GPS_HALF_WAVELENGTH = MEDIA["radio"][1] / _GPS * 500  # in mm
_HALF_MM_AT_140_GHZ = MEDIA["radio"][1] / 140e9 * 500
_CORNERS = shapes.tetrahedron(math.sqrt(8)).round() * 0.03


def _job(design: dict[str, Any], **settings: Any) -> Editor:
    job = _ALONE.changed(**design)
    return Editor(design=job, snap_step=job.half_wavelength / 2, **settings)


_LINE = _ALONE.changed(positions=shapes.line(8, 1).tolist())
PRESETS = {
    "blank": ("Blank: one source", _job({"positions": shapes.rectangle(2, 2, 1, 1).tolist()})),
    "direction_finding": (
        "Radio direction finding",
        _job(
            {"positions": shapes.circle(5, 0.2).tolist(), "unit": "m", "frequency": 433e6}
            | {"convention": "bearing", "find": "azimuth", "directions": [(50, 0)]},
            backdrop="around",
            view="target",
        ),
    ),
    "radar": (
        "Radar panel, two targets",
        _job(
            {"convention": "radar_z", "directions": [(-1, 0), (1, 0)]}
            | {"powers": [0, 0], "phases": [0, math.degrees(1)]},
            rivals=[ComparedArray.of("Panel 4×3", _ALONE), ComparedArray.of("Line of 8", _LINE)],
            axis="angle",
            view="compare",
        ),
    ),
    "satellite": (
        "Satellite beside a jammer",
        _job(
            {"positions": [[0, 0], *shapes.circle(6, _GPS_HALF_WAVELENGTH).tolist()], "unit": "mm"}
            | {"frequency": _GPS, "convention": "azel", "directions": [(0, 30), (15, 20)]}
            | {"powers": [-20, 30], "snr": 10 * math.log10((0.01 + 1000) / 2), "phases": [0, 90]}
            | {"snapshots": 20_000, "circular": [False, True], "interferers": [False, True]},
            simulation={"estimators": ["ml", "nc_ml"], "symbols": "bpsk", "trials": 100},
            axis="angle",
        ),
    ),
    "acoustics": (
        "Microphone tetrahedron",
        _job(
            {
                "positions": _CORNERS.tolist(),
                "unit": "m",
                "frequency": 2e3,
                "speed": MEDIA["air"][1],
            }
            | {"convention": "azel", "directions": [(30, 10)]},
            backdrop="crb",
            axis="elevation",
        ),
    ),
    "speaker": (
        "Smart speaker, over a band",
        _job(
            {"positions": shapes.circle(6, 46).tolist(), "unit": "mm", "speed": MEDIA["air"][1]}
            | {"frequency": 3e3, "band": BandSettings(low=300, high=3400, duration=0.5)}
            | {"convention": "azel", "find": "azimuth", "directions": [(30, 20), (90, 20)]}
            | {"powers": [0, 0], "phases": [0, 0]},
            simulation={"estimators": ["ml", "music"], "trials": 50},
            view="band",
        ),
    ),
    "near": (
        "A near source at 140 GHz",
        _job(
            {"positions": shapes.line(64, _HALF_MM_AT_140_GHZ).tolist(), "unit": "mm"}
            | {"frequency": 140e9, "distances": [674.5]},
            simulation={"estimators": ["ml", "music"], "trials": 50},
            axis="distance",
            view="distance",
        ),
    ),
    "locator": (
        "Bluetooth locator on a ceiling",
        _job(
            {"positions": shapes.rectangle(4, 4, 0.04, 0.04).tolist(), "unit": "m"}
            | {"frequency": 2.44e9, "elements": {"shape": "cosine"}, "floor": {"height": 3}}
            | {"tolerances": {"phase_deg": 5}, "directions": [(0, math.degrees(math.atan(4 / 3)))]},
            view="floor",
        ),
    ),
    "sounding": (
        "Channel sounding",
        _job(
            {"positions": shapes.rectangle(8, 8, 1, 1).tolist(), "convention": "radar_z"}
            | {"modes": [NEW_MODES["frequency"][0]], "directions": [(20, 10, 100)]}
        ),
    ),
}
