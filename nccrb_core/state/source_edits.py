"""Edits of a design's sources. Each returns a new design."""

import math

import numpy as np

from ..checks import Array
from ..correlation import correlation_fault, nearest_correlation
from ..errors import InputError, RepairableError
from . import parameters as p
from .design import Design
from .edits import Indices, existing

GOLDEN_ANGLE = 137.5


def given(design: Design) -> tuple[str, Array]:
    """The field that holds the sources, and its rows."""
    name = "mu" if design.directions is None else "directions"
    return name, np.array(getattr(design, name))


def real_rows(design: Design) -> Array:
    """The sources' directions, with any that has ‖μ‖ > π moved to the horizon."""
    mu = np.array(design.mu)
    if design.has_directions:
        return design.rows.copy()
    length = np.linalg.norm(mu[:, : design.angular], axis=1, keepdims=True)
    mu[:, : design.angular] *= np.pi / np.maximum(length, np.pi)
    return design.changed(mu=mu.tolist()).rows.copy()


def add_source(design: Design) -> Design:
    """On a spiral, so that each new source lands clear of the others."""
    d, correlation = design.source_count, design.correlation
    name, rows = given(design)
    angle, further = math.radians(GOLDEN_ANGLE * d), math.sin(d) / design.rates
    if name == "mu":
        spatial = 2.9 * math.sqrt((d * 0.414) % 1) * np.array([math.cos(angle), math.sin(angle), 0])
        row = [*spatial[: design.dimensions].round(2), *(further * design.rates).round(2)]
    else:
        pair = rows[0, :2].copy()
        ahead = design.convention.startswith("radar") or design.dimensions == 1
        around = 60 * math.sin(angle) if ahead else (pair[0] + GOLDEN_ANGLE * d) % 360
        spiral = [around + design.naming.lowest_azimuth * (not ahead), 15 + 50 * (d * 0.414 % 1)]
        pair[design.sought] = np.round(spiral)[design.sought]
        row = [*pair, *(float(f"{abs(value):.2g}") for value in further)]
    if isinstance(correlation, tuple):
        correlation = (*((*each, 0.0) for each in correlation), (0.0,) * d + (1.0,))
    # The new source is non-circular, as strong as the first wanted one, and changes no one's SNR.
    like = int(design.wanted.argmax())
    return design.changed(
        **{name: np.vstack([rows, row]).tolist()},
        **_with_powers(design, [*design.powers, design.powers[like]]),
        phases=[*design.phases, round(GOLDEN_ANGLE * d % 180)],
        correlation=correlation,
        circular=design.circular and (*design.circular, False),
        interferers=design.interferers and (*design.interferers, False),
        distances=design.distances and (*design.distances, design.distances[like]),
    )


def _with_powers(design: Design, powers: list[float]) -> dict[str, object]:
    """These powers, and the mean SNR that leaves the noise where it is, within its range."""
    snr = design.snr + _mean_power(powers) - _mean_power(list(design.powers))
    return {"powers": powers, "snr": float(np.clip(round(snr, 12), p.SNR.low, p.SNR.high))}


def _mean_power(powers: list[float]) -> float:
    return 10 * math.log10(np.mean(10 ** (np.array(powers) / 10)))


def with_snr(design: Design, source: int, snr: float) -> Design:
    """One source's own SNR. The others keep theirs."""
    levels = design.source_snrs.copy()
    levels[existing([source], len(levels), "source")] = snr
    mean = round(_mean_power(levels.tolist()), 12)
    if not p.SNR.low <= round(mean, 1) <= p.SNR.high:
        raise InputError(
            f"that makes the sources’ mean SNR {mean:.1f} dB, and it must lie from "
            f"{p.SNR.low:g} to {p.SNR.high:g} dB".replace("-", "−")
        )
    powers = (levels - (levels.max() + levels.min()) / 2).round(12)
    if powers.max() > p.POWER.high:
        raise InputError(f"two sources’ SNRs can be at most {2 * p.POWER.high:g} dB apart")
    return design.changed(powers=powers.tolist(), snr=min(max(mean, p.SNR.low), p.SNR.high))


def with_flag(design: Design, field: str, source: int, value: bool) -> Design:
    """Marks a source in `circular` or `interferers`. Unlike sources lose their correlation."""
    flags = np.array(getattr(design, field) or [False] * design.source_count)
    flags[existing([source], len(flags), "source")] = value
    changes: dict[str, object] = {field: flags.tolist() if flags.any() else ()}
    if field == "circular" and isinstance(design.correlation, tuple):
        changes["correlation"] = (
            design.correlation_matrix * (flags[:, None] == flags) + 0.0
        ).tolist()
    return design.changed(**changes)


def remove_sources(design: Design, indices: Indices) -> Design:
    kept = np.delete(
        np.arange(design.source_count), existing(indices, design.source_count, "source")
    )
    if not len(kept):
        raise InputError("a scenario needs at least one source")
    names = (given(design)[0], "phases", "circular", "interferers", "distances")
    fields = {name: np.array(values)[kept] for name in names if (values := getattr(design, name))}
    if not design.wanted[kept].any():
        del fields["interferers"]
    if isinstance(design.correlation, tuple):
        fields["correlation"] = design.correlation_matrix[np.ix_(kept, kept)]
    return design.changed(
        **{"interferers": ()} | {name: values.tolist() for name, values in fields.items()},
        **_with_powers(design, np.array(design.powers)[kept].tolist()),
    )


def with_value(design: Design, field: str, source: int, column: int, value: float) -> Design:
    """One cell of `mu` or of `directions`, which from then on is how the sources are given."""
    rows = np.array(design.mu) if field == "mu" else real_rows(design)
    existing([source], len(rows), "source")
    rows[source, existing([column], rows.shape[1], "column")] = value
    return design.changed(**{field: rows.tolist()})


def with_correlations(design: Design, matrix: Array, repair: bool) -> Design:
    d = design.source_count
    if matrix.shape != (d, d):
        size = " × ".join(map(str, matrix.shape))
        raise InputError(f"{d} sources need a matrix of {d} × {d}, and this one is {size}")
    if fault := correlation_fault(matrix):
        if not repair:
            message = f"this is no correlation matrix: {fault}"
            raise RepairableError(message, "Use the nearest valid matrix")
        matrix = nearest_correlation(matrix)
    return design.changed(correlation=matrix.tolist())
