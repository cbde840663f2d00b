"""What may be wrong with a user's data, or with the array that they are said to come from."""

import numpy as np

from ..batching import adjoint, squared_magnitude
from ..beams.sidelobes import ALIKE, highest_sidelobe
from ..checks import Array
from ..geometry.sphere import directions_of, spacings
from ..model.scenario import AnyScenario
from .counting import misfit

# A lobe within 1 dB of the main one can be taken for it.
_AMBIGUOUS = 0.794
# Sensors closer than this many half wavelengths are rare, and lengths in metres often are.
_CLOSEST = 0.25
# Nor are they often farther apart than this, while lengths in millimetres are.
_FARTHEST = 8
# A channel is dead below this share of the signal that the others imply.
_DEAD = 0.25
# An offset is strong above this share of a channel's power, and this many times what chance gives.
_STRONG, _BEYOND_CHANCE = 0.03, 16
# A fit is poor if it leaves this share of the signal.
_POOR_FIT = 0.25


def _usual_spacing(like: AnyScenario) -> tuple[float, float]:
    """At the carrier, and at the highest frequency; inf for a single place."""
    spacing = float(np.median(spacings(like.positions)))
    return spacing, spacing * like.manifold.highest_frequency


def hint_if_wide(like: AnyScenario) -> str:
    """To follow another complaint, as a sparse array alone is no fault."""
    if not _FARTHEST < (spacing := _usual_spacing(like)[1]) < np.inf:
        return ""
    where, band = " at the highest frequency", ", and the band's frequencies as ratios, not in Hz"
    return (
        f" The sensors are {spacing:.3g} half wavelengths apart{where * bool(like.band)}. Check "
        f"that the positions are given in half wavelengths{band * bool(like.band)}."
    )


def of_positions(like: AnyScenario) -> list[str]:
    spacing, at_highest = _usual_spacing(like)
    if at_highest >= _CLOSEST:
        return []
    return [
        f"The sensors are only {spacing:.3g} half wavelengths apart. If the positions are in "
        "metres, divide them by half the wavelength."
    ]


def of_offsets(x: Array) -> list[str]:
    """For x (bins, rows, N)."""
    powers = squared_magnitude(x).mean(axis=(0, 2))
    shares = squared_magnitude(x.mean(axis=2)).mean(axis=0) / np.where(powers > 0, powers, 1)
    if not (strong := shares > max(_STRONG, _BEYOND_CHANCE / x.shape[2])).any():
        return []
    return [
        f"A DC offset holds up to {shares.max():.0%} of the power in {_rows(strong)} of x, and can "
        "pass for a source. Unless the signal itself is at 0 Hz, subtract each row's mean."
    ]


def of_channels(x: Array, found: AnyScenario) -> list[str]:
    """Each row of x (bins, rows, N) against the signal that the fitted sources put there."""
    steering = found.manifold.by_bin(found.steering_matrix())
    fitted = steering @ (np.linalg.pinv(steering) @ x)
    expected, noise = (squared_magnitude(each).sum(axis=(0, 2)) for each in (fitted, x - fitted))
    # A row's own noise is part of its fit, so each is held against what the other rows imply.
    leverage = np.vecdot(steering, adjoint(np.linalg.pinv(steering))).real[..., None]
    implied = fitted - leverage * x
    gains = np.vecdot(implied, x).sum(axis=0).real
    gains = gains / (squared_magnitude(implied) / (1 - leverage).clip(1e-6)).sum(axis=(0, 2)).clip(
        1e-300
    )
    is_clear = expected > 100 * np.median(noise) / (x.shape[0] * x.shape[2])
    is_clear &= (expected > 0.1 * np.median(expected)) & (leverage.mean(axis=(0, 2)) < 0.8)
    dead = (np.abs(gains) < _DEAD * np.median(gains)) & is_clear
    dead |= ~x.any(axis=(0, 2)) & (expected > 1e-6 * expected.max())
    if not dead.any():
        return []
    return [
        f"A channel seems dead: almost none of the signal is in {_rows(dead)} of x, counted from "
        "0. Leave such rows out of x, and their sensors out of `like`."
    ]


def of_misfit(x: Array, found: AnyScenario) -> list[str]:
    if (share := misfit(x, found).unexplained) < _POOR_FIT:
        return []
    return [
        f"These directions leave {share:.0%} of the signal unexplained. Check that the positions "
        "are in half wavelengths and in the order of the rows of x, and that the channels are "
        "calibrated. There may also be more sources, or echoes."
    ]


def of_lobes(found: AnyScenario) -> list[str]:
    cautions = []
    for source, direction in enumerate(found.parameters[:, :2]):
        lobe = highest_sidelobe(*found.in_angles(source))
        if lobe and lobe.level >= _AMBIGUOUS:
            cautions.append(
                f"The direction {_written(direction)} is ambiguous: this array responds "
                f"{'alike' if lobe.level > ALIKE else 'almost alike'} to "
                f"{_written(directions_of(lobe.point[:3]))}, which is a grating lobe."
                + hint_if_wide(found)
            )
    return cautions


def _rows(flags: Array) -> str:
    if flags.all():
        return "every row"
    indices = np.flatnonzero(flags).tolist()
    listed = ", ".join(map(str, indices[:8])) + ", …" * (len(indices) > 8)
    return f"row{'s' * (len(indices) > 1)} {listed}"


def _written(direction: Array) -> str:
    azimuth, elevation = direction.round(1) + 0.0
    return f"({azimuth:g}°, {elevation:g}°)".replace("-", "−")
