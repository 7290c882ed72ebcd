"""Pixels laid out afresh for a driver or an encoder."""

import numpy as np

from viewer.formats.pixels.bands import row_bands

_CACHED_PIXELS = 2**15


def packed(pixels: np.ndarray, channel_count: int | None = None) -> np.ndarray:
    """A C-contiguous (h, w, c) array. A channel that `pixels` lacks is 1.

    NumPy copies a few interleaved channels one pixel at a time. A channel at a time, within the
    cache, is several times as fast.
    """
    height, width, given_count = pixels.shape
    count = channel_count or given_count
    rows_are_whole = pixels.strides[1:] == (count * pixels.itemsize, pixels.itemsize)
    if (count == given_count and rows_are_whole) or not pixels.size:
        return np.ascontiguousarray(pixels)
    result = np.empty((height, width, count), pixels.dtype)
    if (given_count, count, *pixels.strides[1:], pixels.itemsize) == (3, 4, 6, 2, 2):
        # Twice as fast again: each pixel as one word, with the red of the next in alpha's place.
        overlapping = np.lib.stride_tricks.as_strided(
            pixels, (height, width - 1, 4), pixels.strides
        )
        result[:, :-1].view(np.uint64)[:] = overlapping.view(np.uint64)
        result[:, -1, :3], result[..., 3] = pixels[:, -1], 1
        return result
    for rows in row_bands(height, width, _CACHED_PIXELS):
        for channel in range(count):
            result[rows, :, channel] = pixels[rows, :, channel] if channel < given_count else 1
    return result
