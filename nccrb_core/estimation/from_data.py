"""Directions in degrees from a user's own data."""

import reprlib
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint
from ..checks import Array, finite_array, true_or_false, whole_number
from ..errors import InputError, unexpected
from ..geometry.sphere import cos_sin, directions_of
from ..model.directions import DirectionScenario
from ..model.search_grid import SearchGrid
from ..scoring import assignments
from . import cautions
from .counting import count_sources, misfit
from .data import REAL_SAMPLES, check_grid, unit_columns
from .registry import ESTIMATORS

METHODS = tuple(name for name, each in ESTIMATORS.items() if not each.noncircular)
# More sources are taken if they leave only this part of a misfit. Where noise hides whether they
# do, the misfit must be more than errors of calibration give, as a share of the signal.
_LEFT_OVER, _CALIBRATION = 0.03, 0.03
# Responses are this alike within about a hundredth of a beamwidth.
_SAME_PLACE = 0.9998


def estimate_directions(
    x: ArrayLike,
    like: DirectionScenario,
    sources: int | None = None,
    method: str = "ml",
    noncircular: bool = False,
) -> Array:
    """The directions of the sources in the data, in degrees.

    A flat array cannot tell its two sides apart, nor a line the directions on a cone. The result
    is then on the side of the directions in `like`, which play no other part.

    Args:
        x: (M, N), complex snapshots. With a band, (bins, M, N), as from a short-time Fourier
            transform. With further modes, the rows are those of a `DirectionScenario`.
        like: gives the array, its patterns, the band, the angles to find, and any known angle or
            distance. Its signals and its noise are not read.
        sources: how many there are. By default they are counted, unless `like` gives them
            different known angles or distances.
        method: "ml" for maximum likelihood, "music", "esprit" or "unitary_esprit".
        noncircular: use that the symbols are real, as those of BPSK are.

    Returns:
        (d, 2): azimuth and elevation, sorted by the first unknown angle. Sources whose known values
        differ come in the order of `like`. If no source is counted, d is 0.

    Raises:
        InputError: with the reason, if the method does not apply to this array.

    Warns:
        UserWarning: of an ambiguity, a dead channel, a strong DC offset, real-valued data,
            positions that look like metres, data that the array does not explain, and a count
            that is in doubt.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, estimate_directions
        >>> square = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]) * 0.8
        >>> like = DirectionScenario(square, [[0, 45]], [0], [[1]], 1, 1)
        >>> signal = np.random.default_rng(0).normal(size=(1, 100))
        >>> x = np.exp(1j * np.pi * square @ [[0.5], [0.5], [0.5**0.5]]) @ signal
        >>> estimate_directions(x, like).round(2).tolist()
        [[45.0, 45.0]]
    """
    if not isinstance(like, DirectionScenario) or like.batch_shape:
        got = "a batch" if isinstance(like, DirectionScenario) else type(like).__name__
        raise unexpected("like", "one DirectionScenario", got)
    if not isinstance(method, str) or method not in METHODS:
        raise unexpected("method", f"one of {', '.join(METHODS)}", reprlib.repr(method))
    if (noncircular := true_or_false("noncircular", noncircular)) and like.band:
        raise unexpected("noncircular", "False, as the sources in a band are circular", True)
    data, name = _checked(x, like), "nc_" * noncircular + method
    said = [*cautions.of_positions(like), *cautions.of_offsets(data)]
    is_real = not data.imag.any() and bool((data != data[:, :1]).any())
    said += [REAL_SAMPLES] * is_real
    try:
        if sources is not None:
            found = _estimated(data, like, whole_number("sources", sources), name)
        elif len(like.manifold.domain.source_counts):
            found = _estimated(data, like, like.sources, name)
        elif not (counted := _counted(data, like, name, said)):
            return np.zeros((0, 2))
        else:
            found = counted
        if not is_real:  # real samples fit no source, so any channel might seem dead
            said += cautions.of_channels(data, found) or cautions.of_misfit(data, found)
        said += cautions.of_lobes(found)
        return np.array(found.directions_deg)
    finally:
        for caution in said:
            warnings.warn(caution, stacklevel=2)


def _checked(x: ArrayLike, like: DirectionScenario) -> Array:
    """(bins, rows, N), with a largest entry of 1."""
    data, bins = finite_array("x", x, "M N", real=False), like.manifold.bins
    data = data[None] if data.ndim == 2 else data
    if data.shape[:-1] != (bins, like.sensors):
        shape = f"({bins}, {like.sensors}, N)" if like.band else f"({like.sensors}, N)"
        hint = "; several bins need a band in `like`" * (not like.band and len(data) > 1)
        raise unexpected("x", f"shape {shape}", f"shape {np.shape(x)}{hint}")
    if not data.any():
        raise unexpected("x", "some signal", "only zeros")
    return np.asarray(data / np.abs(data).max())


def _counted(
    data: Array, like: DirectionScenario, name: str, said: list[str]
) -> DirectionScenario | None:
    """Coherent sources share an eigenvalue, so maximum likelihood also checks the misfit."""
    noncircular = ESTIMATORS[name].noncircular
    d, is_sure = count_sources(data[:, data.any(axis=(0, 2))], noncircular)
    if not is_sure:
        said.append(
            f"The count of {d} is in doubt, as the data show no floor of white noise. "
            "Pass `sources` if you know their number."
        )
    if not d:
        return None
    found = _estimated(data, like, d, name)
    if not (is_sure and name == "ml"):
        return found
    unexplained, by_noise = misfit(data, found)
    if unexplained > min(_CALIBRATION, by_noise / _LEFT_OVER):
        for more in range(d + 1, min(d + 2, (like.sensors - 1) // 2) + 1):
            wider = _estimated(data, like, more, name)
            if misfit(data, wider, d).unexplained < _LEFT_OVER * unexplained:
                return found if _has_twins(wider) else wider
    return found


def _has_twins(found: DirectionScenario) -> bool:
    """Two sources in one place fit an error of the array's model, such as a slope in its gains."""
    columns = unit_columns(found.steering_matrix().reshape(-1, found.sources))
    return bool((np.triu(np.abs(adjoint(columns) @ columns), 1) > _SAME_PLACE).any())


def _estimated(data: Array, like: DirectionScenario, d: int, name: str) -> DirectionScenario:
    """`like` with the sources that are found."""
    estimator = ESTIMATORS[name]
    try:
        estimator.check(scenario := _with_sources(like, d, data.shape[-1]))
    except InputError as error:
        message = str(error).replace(f"d = {d} is too many sources", f"{d} sources are too many")
        if error.field == "positions" and (hint := cautions.hint_if_wide(like)):
            message += f".{hint}"
        raise InputError(message, "sources" if error.field == "d" else error.field) from None
    trial = data[None] if like.band else data
    (points,) = estimator.estimate(trial, scenario, SearchGrid(scenario.manifold), 0)
    if not np.isfinite(points).all():
        raise InputError(f"{estimator.title} finds no {d} sources in these data", "x")
    return scenario.with_parameters(_parameters(like, scenario, points))


def _with_sources(like: DirectionScenario, d: int, snapshots: int) -> DirectionScenario:
    """With d sources that any estimator could find. They only carry what is known."""
    domain = like.manifold.domain
    if len(domain.source_counts) and d != like.sources:
        expected = f"{like.sources}, as each source of `like` has its own known angle or distance"
        raise unexpected("sources", expected, d)
    if d >= 2 * like.sensors:
        raise unexpected("sources", f"fewer than {2 * like.sensors} for these sensors", d)
    own = np.arange(d) if d == like.sources else np.zeros(d, int)
    parameters = like.parameters[own]
    angles = like.replace(band=None, circular=None).manifold.in_angles()
    check_grid(grid := SearchGrid(angles))
    rng, sought = np.random.default_rng(0), domain.direction.unknown_parameters
    for source in range(d):
        point = angles.domain.points(parameters[source, : angles.domain.parameter_count])
        allowed = np.flatnonzero(grid.open_to(point))
        if like.estimate == "elevation":  # past a pole the known azimuth would change
            ahead = grid.candidates[allowed, :2] @ cos_sin(parameters[source, 0]) > 0
            allowed = allowed[ahead] if ahead.any() else allowed
        if len(allowed):
            index = allowed[int((source + rng.uniform(0.2, 0.8)) / d * len(allowed))]
            parameters[source, sought] = directions_of(grid.candidates[index, :3])[sought]
    if like.ranges is not None:  # the least distance tells how far in to search
        parameters[:, 2] = like.ranges[own] if d == like.sources else like.ranges.min()
    further = 2 + (like.ranges is not None)
    return like.replace(
        directions_deg=parameters[:, :2],
        ranges=None if like.ranges is None else parameters[:, 2],
        mu=rng.uniform(-1, 1, parameters[:, further:].shape),
        phases=rng.uniform(0, np.pi, d),
        covariance=np.eye(d),
        snapshots=snapshots,
        noise_power=1,
        circular=None,
        interferers=None,
    )


def _angles(like: DirectionScenario, point: Array, known: Array) -> Array:
    """Of a point, with a known azimuth kept unless the elevation has gone over a pole."""
    found = directions_of(point[:3])
    if like.estimate == "azimuth":
        found[1] = known[1]
    elif like.estimate == "elevation":
        found[0] = known[0] if np.cos(np.radians(found[0] - known[0])) > 0 else found[0]
    return found


def _parameters(like: DirectionScenario, scenario: DirectionScenario, points: Array) -> Array:
    """Of the estimated points, on the side of `like`, and in the order that is promised."""
    manifold, d = scenario.manifold, len(points)
    domain, parameters = manifold.domain, np.array(scenario.parameters)
    sought = domain.direction.unknown_parameters
    # A direction in the array's own plane names no side, so it is moved to the positive one.
    sides = like.directions_deg[np.arange(d) if d == like.sources else np.zeros(d, int)]
    parameters[:, sought] = np.minimum(sides + 1e-7, [np.inf, 90])[:, sought]
    pairs = domain.compared(points[None], parameters)
    apart = domain.set_numbers(scenario.points)[:, None] != domain.set_numbers(points)
    errors = pairs.errors[0, np.arange(d), assignments(pairs.costs + 1e6 * apart)[0]]
    angles, distance, mu = np.split(errors, [len(sought), len(sought) + like.estimate_range], 1)
    parameters[:, sought] += np.degrees(angles)
    parameters[:, 2 : 2 + distance.shape[1]] *= np.exp(distance)
    parameters[:, parameters.shape[1] - mu.shape[1] :] += mu
    found = domain.points(parameters)
    unseen = ~manifold.by_bin(manifold.response(found)).any(axis=(0, 2))
    found[unseen] = domain.mirror_images(found[unseen])
    each = zip(found, scenario.parameters, strict=True)
    parameters[:, :2] = [_angles(like, point, known) for point, known in each]
    return (
        parameters if len(domain.source_counts) else parameters[parameters[:, sought[0]].argsort()]
    )
