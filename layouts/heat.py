"""Heat maps as small PNG images, which assets/js/heat.js places and explains."""

import base64
import struct
import zlib

import numpy as np

from layouts.figures import Figure
from nccrb_core.checks import Array

# Red, green, blue and opacity, from low to high. Lightness changes steadily along each.
FULL = ((38, 24, 95, 255), (45, 100, 150, 255), (50, 170, 140, 255), (250, 232, 90, 255))
VEIL = ((125, 135, 155, 0), (125, 135, 155, 50), (125, 135, 155, 170))
GOOD = ((0, 158, 115, 0), (0, 158, 115, 170))
BAD = ((204, 121, 167, 0), (190, 80, 150, 200))


def heat(
    values: Array,
    axes: list[Array],
    label: str,
    palette: tuple[tuple[int, int, int, int], ...] = FULL,
    *,
    span: tuple[float, float] | None = None,
    ceiling: float | None = None,
    log: bool = False,
) -> Figure:
    """`values[i, j]` lies at the i-th x and the j-th y of `axes`. What is not finite is clear.

    Without a `span` the colours follow the values, and the pointer can read them.
    """
    finite = np.isfinite(values)
    warp = np.log10 if log else np.asarray
    shown = values[finite] if finite.any() else np.ones(1)
    low, high = span or (float(shown.min()), ceiling or float(shown.max()))
    if high - low <= 1e-6 * abs(high):
        high = 2 * high or 1.0
    share = (warp(np.where(finite, values, low)) - warp(low)) / (warp(high) - warp(low))
    levels = np.where(finite, 1 + 254 * share.clip(0, 1), 0).astype(np.uint8)
    with np.errstate(over="ignore"):
        readable = None if span else values.astype(np.float32, order="C")
    return {
        "image": "data:image/png;base64," + _png(levels.T[::-1], np.array(palette)),
        "extent": [(axis[0], axis[-1]) for axis in axes],
        "shape": values.shape,
        "values": readable,
        "bar": {"label": label, "low": low, "high": high, "log": log, "palette": palette},
    }


def _png(levels: Array, palette: Array) -> str:
    stops = np.linspace(1, 255, len(palette))
    colours = np.array([np.interp(np.arange(256), stops, c) for c in palette.T], np.uint8).T
    colours[0, 3] = 0
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", *levels.shape[::-1], 8, 3, 0, 0, 0),
        b"PLTE": colours[:, :3].tobytes(),
        b"tRNS": colours[:, 3].tobytes(),
        b"IDAT": zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes(), 1),
        b"IEND": b"",
    }
    body = b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + body).decode()
