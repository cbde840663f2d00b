"""Tells from the numbers alone whether columns may be latitudes and longitudes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..checks import Array

LARGEST = 1e15  # no height or time stamp beside degrees is larger, and no sum of these overflows
# How receivers and autopilots write degrees: NMEA's 4722.5 is 47°22.5′, as is 473750000.
CODINGS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "ddmm": ("ddmm.mm", lambda coded: np.trunc(coded / 100) + np.fmod(coded, 100) / 60),
    "e7": ("×10⁷", lambda coded: coded / 1e7),
}


def _is_one_site(pair: Array) -> bool:
    """Degrees have fractions, and lie close together for their distance from zero."""
    if np.abs(pair).max() > 360 or not (pair % 1).any(axis=0).all():
        return False
    spread, distance = np.ptp(pair, axis=0).max(), np.abs(pair).min(axis=0).max()
    is_fine, is_finer = has_decimals(pair, 2), has_decimals(pair, 3)
    if not is_finer and not np.ptp(pair, axis=0).all():
        return False  # microphones along a wall, to the centimetre
    if is_finer and 0 < spread < min(0.005, distance / 100):
        return True  # near 0° N, 0° E: as metres, this array would be far too small for its place
    return bool(
        0 < spread < (30 if is_fine else max(1, distance / 25)) and distance > max(5, 2 * spread)
    )


def _is_one_continent(pair: Array, decimals: int) -> bool:
    """Such numbers are about as often lengths, so they are no more than a doubt."""
    spread, distance = np.ptp(pair, axis=0), np.abs(pair).min(axis=0)
    is_fine = all(has_decimals(column, decimals) for column in pair.T)
    is_far = (distance > np.maximum(10, spread / 2)).any()
    return bool(is_fine and is_far and spread.min() > 1 and np.abs(pair).max() <= 360)


def has_decimals(values: Array, count: int) -> bool:
    return bool((np.abs(values - values.round(count - 1)) > 1e-5).any())


def orders_that_fit(values: Array, fits: Callable[[Array], bool] = _is_one_site) -> list[str]:
    """The ways, such as "lat,lon,h", in which the columns look like places on the Earth."""
    orders = {2: ["{}"], 3: ["{},h", "id,{}", "h,{}"]}.get(values.shape[1], [])
    found = []
    for order in orders if len(values) > 1 else ():
        pair = values[:, :2] if order.startswith("{") else values[:, 1:]
        if not fits(pair) or (order.startswith("id") and (values[:, 0] % 1).any()):
            continue
        for names, latitude in (("lat,lon", pair[:, 0]), ("lon,lat", pair[:, 1])):
            found += [order.format(names)] * bool(np.abs(latitude).max() <= 90)
    return found


def doubtful_orders(values: Array, decimals: int = 3) -> list[str]:
    """The ways in which the columns may be places on a whole continent, or coded degrees."""
    if np.abs(values).max() > LARGEST:
        return []
    found = orders_that_fit(values, partial(_is_one_continent, decimals=decimals))
    pair = np.abs(values[:, :2])
    may_be = {
        "ddmm": 360 < pair.max() < 18_000
        and (pair % 100 < 60).all()
        and np.ptp(pair, axis=0).max() < 5
        and has_decimals(pair, 3),
        "e7": pair.max() > 1e8 and not (pair % 1).any(),
    }
    for coding in filter(may_be.get, CODINGS):
        orders = orders_that_fit(decoded(values, coding))
        found += [f"{order} {coding}" for order in orders if order.startswith("l")]
    return found


def decoded(values: Array, coding: str) -> Array:
    return np.hstack([CODINGS[coding][1](values[:, :2]), values[:, 2:]])


def may_be_degrees(values: Array) -> bool:
    """For numbers near a word such as "GPS", where less of a likeness is enough."""
    return bool(orders_that_fit(values) or doubtful_orders(values, decimals=2))
