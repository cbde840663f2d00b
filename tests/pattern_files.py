"""An array with exactly known patterns, written as solvers and chambers write theirs."""

from pathlib import Path

import numpy as np

from nccrb_core import CustomPattern
from nccrb_core.geometry.sphere import frames

RING = Path(__file__).parent / "data" / "patterns"
FREQUENCY = 2.4e9
METRES = 299_792_458 / FREQUENCY / 2  # in half a wavelength


class Dipoles:
    """Short dipoles with random axes. Each port also radiates through its neighbours."""

    def __init__(self, count=4, seed=0, radius=0.9, shift=(0, 0, 0)):
        rng, angles = np.random.default_rng(seed), 2 * np.pi * np.arange(count) / count
        self.positions = radius * np.c_[np.cos(angles), np.sin(angles), 0.3 * np.cos(2 * angles)]
        self.axes = (
            rng.normal(size=(count, 3)) * 0.4 + [0, 0, 1] + 0.2j * rng.normal(size=(count, 3))
        )
        apart = np.linalg.norm(self.positions[:, None] - self.positions, axis=-1)
        self.mixing = np.where(apart > 0, 0.15 * np.exp(-1j * np.pi * apart - apart**2 / 4), 1)
        self.positions = self.positions + shift

    def field(self, theta, phi, local=False):
        """Eθ and Eφ (n, M), at angles in degrees."""
        u, around, up = np.moveaxis(frames(np.c_[phi, 90 - np.asarray(theta)]), -2, 0)
        phasors = np.exp(1j * np.pi * u @ self.positions.T)
        own = [(tangent @ self.axes.T * phasors) @ self.mixing for tangent in (-up, around)]
        return [each / phasors for each in own] if local else own

    def component(self, theta, phi, name):
        e_theta, e_phi = self.field(theta, phi)
        cos, sin = np.cos(np.radians(phi))[:, None], np.sin(np.radians(phi))[:, None]
        x, y = e_theta * cos - e_phi * sin, e_theta * sin + e_phi * cos
        circular = {"rhcp": (x + 1j * y) / 2**0.5, "lhcp": (x - 1j * y) / 2**0.5}
        return ({"theta": e_theta, "phi": e_phi, "x": x, "y": y} | circular)[name]

    def pattern(self, name="theta", angles=None):
        """With all the phase in the pattern, scaled to a largest sample of 1."""
        peak = np.abs(self.component(*(angles or grid()), name)).max()

        def f(u):
            theta, phi = (
                np.arctan2(np.hypot(u[:, 0], u[:, 1]), u[:, 2]),
                np.arctan2(u[:, 1], u[:, 0]),
            )
            return self.component(np.degrees(theta), np.degrees(phi), name) / peak

        return CustomPattern(f)


def grid(theta=(0, 180, 19), phi=(0, 360, 37), theta_fastest=False):
    both = np.meshgrid(np.linspace(*theta), np.linspace(*phi), indexing="ij")
    return [(each.T if theta_fastest else each).ravel() for each in both]


def rows(*columns):
    parts = [p for c in columns for p in ((c.real, c.imag) if np.iscomplexobj(c) else (c,))]
    return "".join(" ".join(f"{value:.8e}" for value in row) + "\n" for row in np.array(parts).T)


def hfss(array, theta=(0, 180, 19), phi=(0, 360, 37), local=True, frequencies=(FREQUENCY,)):
    """By the name of each file. Every further frequency has other patterns."""
    fields = array.field(*grid(theta, phi), local)
    files = {"list.txt": "Source Name File Name X Y Z\n"}
    for m, place in enumerate(array.positions * METRES):
        text = "{} {} {}\n{} {} {}\n".format(*theta, *phi)
        text += f"Frequencies {len(frequencies)}\n" * bool(frequencies)
        for index, frequency in enumerate(frequencies or [None]):
            text += f"Frequency {frequency}\n" * bool(frequency)
            text += rows(*(own[:, m - index] for own in fields))
        files[f"port_{m + 1}.ffd"] = text
        files["list.txt"] += f"Port {m + 1}:1 port_{m + 1} {place[0]} {place[1]} {place[2]}\n"
    return files


def cst(array, frequencies=(FREQUENCY,)):
    angles = grid(theta_fastest=True)
    fields, files = array.field(*angles), {}
    for m in range(len(array.positions)):
        text = "// CST Farfield Source File\n\n// Version:\n3.0\n// Data Type\nFarfield\n"
        text += f"// #Frequencies\n{len(frequencies)}\n// Position\n0 0 0\n0 0 1\n1 0 0\n"
        text += "".join(f"0.5\n0.5\n0.5\n{frequency:e}\n\n" for frequency in frequencies)
        for index in range(len(frequencies)):
            text += "// >> Total #phi samples, total #theta samples\n37 19\n\n// >> Phi, Theta\n"
            text += rows(*angles[::-1], *(own[:, m - index] for own in fields))
        files[f"farfield [{m + 1}].ffs"] = text
    return files


def feko(array, origins=False):
    angles = grid(theta_fastest=True)
    fields, text = array.field(*angles, origins), "##File Type: Far field\n** A comment\n"
    for m, place in enumerate((array.positions * METRES).tolist()):
        text += f"\n#Configuration Name: Port{m + 1}\n#Frequency: {FREQUENCY:E}\n"
        text += f"#Origin: {tuple(place)}\n" * origins
        text += "#No. of Theta Samples: 19\n#No. of Phi Samples: 37\n#No. of Header Lines: 1\n"
        text += '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
        text += rows(*angles, *(own[:, m] for own in fields), 0 * angles[0])
    return {"array.ffe": text}


def long_table(theta, phi, values):
    lines = ["frequency (GHz),element,azimuth (deg),elevation (deg),magnitude (dB),phase (deg)"]
    for m, own in enumerate(values.T, 1):
        polar = 20 * np.log10(np.abs(own) + 1e-12), np.angle(own, deg=True)
        lines += [
            f"{FREQUENCY / 1e9},{m},{az:.4f},{90 - down:.4f},{level:.5f},{phase:.4f}"
            for down, az, level, phase in zip(theta, phi, *polar, strict=True)
        ]
    return {"chamber.csv": "\n".join(lines) + "\n"}


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]
