"""Lat-long images: their directions, and resizing that keeps their light.

As in OpenEXR, the top row is +y, the centre is +z, and +x lies a quarter from the left.
"""

import math
from typing import Literal

import numpy as np

from viewer.formats import Image

MAX_RADIANCE = 1e24
"""Leaves float32 room for `scene.intensity` and for the resolve's sums."""


def polar_angles(height: int) -> np.ndarray:
    """Radians from +y to each row's centre."""
    return (np.arange(height) + 0.5) * (math.pi / height)


def directions(height: int) -> np.ndarray:
    """(height, 2 × height, 3) unit vectors."""
    polar = polar_angles(height)[:, None]
    azimuth = math.pi - (np.arange(2 * height) + 0.5) * (math.pi / height)
    x, y, z = np.sin(polar) * np.sin(azimuth), np.cos(polar), np.sin(polar) * np.cos(azimuth)
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def radiance_of(image: Image, max_size: tuple[int, int]) -> np.ndarray:
    """The display window as finite RGB, top row first, and no larger than `max_size`.

    NaN becomes black, and infinity the brightest finite value.
    """
    (left, top), (width, height) = image.data_offset, image.display_size
    pixels = image.pixels[max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)]
    rgb = np.zeros((height, width, 3), np.float32)
    window = rgb[max(top, 0) :, max(left, 0) :][: pixels.shape[0], : pixels.shape[1]]
    window[...] = pixels[..., :3] if pixels.shape[2] >= 3 else pixels[..., :1]
    if not (is_finite := np.isfinite(rgb)).all():
        brightest = float(rgb.max(where=is_finite, initial=0))
        np.nan_to_num(rgb, copy=False, nan=0, posinf=brightest, neginf=0)
    np.clip(rgb, -MAX_RADIANCE, MAX_RADIANCE, out=rgb)
    return resized(rgb, min(width, max_size[0]), min(height, max_size[1]))


def resized(radiance: np.ndarray, width: int, height: int) -> np.ndarray:
    """Averages by solid angle when shrinking, so a sun keeps its power; linear when enlarging."""
    if height != len(radiance):
        radiance = _resized_rows(radiance, height, "clip")
    if width != radiance.shape[1]:
        columns = np.ascontiguousarray(radiance.swapaxes(0, 1))
        radiance = _resized_rows(columns, width, "wrap").swapaxes(0, 1)
    return np.ascontiguousarray(radiance)


def _resized_rows(rows: np.ndarray, count: int, edge: Literal["clip", "wrap"]) -> np.ndarray:
    """Latitudes end at the poles and are smaller there; longitudes wrap around."""
    # Interpolation keeps the sum only at a whole factor, so the rest is left to averaging.
    factor, rest = divmod(count, len(rows))
    if factor > 1 and rest:
        rows = _resized_rows(rows, factor * len(rows), edge)
    importance = np.sin(polar_angles(len(rows))) if edge == "clip" else np.ones(len(rows))
    result = np.empty((count, *rows.shape[1:]), np.float32)
    pitch = len(rows) / count
    reach = pitch / 2 if rest else 0.5
    for index in range(count):
        low, high = (index + 0.5) * pitch - reach, (index + 0.5) * pitch + reach
        taps = np.arange(math.floor(low), math.ceil(high))
        weights = np.minimum(taps + 1, high) - np.maximum(taps, low)
        weights *= importance.take(taps, mode=edge)
        weights = (weights / weights.sum()).astype(np.float32)
        result[index] = np.einsum("i,ijk->jk", weights, rows.take(taps, axis=0, mode=edge))
    return result
