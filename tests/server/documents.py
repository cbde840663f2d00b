"""State documents for the tests."""

import functools

import numpy as np

from nccrb_core.state.document import OPENING
from nccrb_core.state.editor import ComparedArray
from nccrb_core.state.importing_patterns import interpret, read_file
from nccrb_core.state.presets import PRESETS
from tests.pattern_files import RING


def edited(state, **changes):
    return state.with_editor(design=state.editor.design.changed(**changes))


def design(**changes):
    return edited(OPENING, **changes)


def to_mu(angles):
    """Of rows (θ) or (θ, azimuth) in degrees."""
    theta, azimuth = np.radians(angles[:, :1]), np.radians(angles[:, 1:])
    return (
        np.pi
        * np.sin(theta)
        * (np.hstack([np.cos(azimuth), np.sin(azimuth)]) if azimuth.size else 1)
    )


def on_a_line(positions, mu, **changes):
    d = len(mu)
    fields = {"positions": np.asarray(positions).tolist(), "mu": np.asarray(mu).tolist()}
    return design(**fields | {"powers": [0] * d, "phases": [50 * i for i in range(d)]} | changes)


def lesson(name, value=None):
    return OPENING.changed(
        lessons={"lesson": name, "values": {} if value is None else {name: value}}
    )


def on_page(page, **changes):
    return OPENING.with_page(page, **changes)


def aimed(positions, directions, convention="azel", **changes):
    d = len(directions)
    fields = {"positions": np.asarray(positions).tolist(), "convention": convention}
    fields |= {"directions": np.asarray(directions).tolist(), "correlation": 0}
    return design(**fields | {"powers": [0] * d, "phases": [50 * i for i in range(d)]} | changes)


def pair(**changes):
    return OPENING.with_explorer(pair=OPENING.explorer.pair.changed(**changes))


def ring(directions=((20, 0), (75, 0)), **changes):
    """Eight sensors about the upright axis, which find azimuths."""
    phasors = np.exp(2j * np.pi * np.arange(8) / 8)
    return aimed(
        1.2 * np.c_[phasors.real, phasors.imag], directions, **{"find": "azimuth"} | changes
    )


def at_two_points(state, page):
    """On an axis so narrow that a simulation has only the page's own point and one more."""
    own = state.explorer.pair if page == "explorer" else state.editor.design
    zoom = {"axes": {"snapshots": {"low": own.snapshots, "high": own.snapshots + 1}}}
    return state.with_page(page, axis="snapshots", framing=zoom)


def preset(name):
    return OPENING.changed(editor=PRESETS[name][1])


def crowded(view="curves"):
    """A design with as much as a report can be asked to hold."""
    rng, count = np.random.default_rng(0), 12
    own = OPENING.editor.design.changed(
        positions=(rng.random((64, 3)) * 1234.5).tolist(),
        names=[f"A sensor with a long name, number {i}" for i in range(64)],
        unit="mm",
        directions=np.c_[rng.uniform(-180, 180, count), rng.uniform(5, 80, count)].tolist(),
        powers=rng.uniform(-9, 9, count).tolist(),
        phases=rng.uniform(0, 180, count).tolist(),
        circular=[i % 3 == 0 for i in range(count)],
        interferers=[i % 2 == 1 for i in range(count)],
        elements={"shape": "cardioid"},
        snr=-20,
    )
    arrays = [own.changed(positions=own.positions[: 60 - i]) for i in range(4)]
    compared = [ComparedArray.of(f"A name of 24 letters, {i}.", a) for i, a in enumerate(arrays)]
    framing = {"axes": {"snr": {"low": 0, "high": 10}}}
    return OPENING.with_editor(
        design=own,
        pinned=own.changed(snr=3),
        rivals=compared,
        axis="snr",
        view=view,
        framing=framing,
    )


@functools.cache
def dipoles():
    """Five coupled dipoles from their files, with the source of the solver's first bound."""
    paths = sorted((RING / "ring").iterdir())
    files = [read_file(path.name, path.read_bytes(), False, None, None).file for path in paths]
    blank = preset("blank")
    own = blank.editor.design.changed(convention="azel", directions=[[40, 17]])
    return blank.with_editor(design=interpret(files, {}, own).design)
