"""Small operations on pictures, (h, w) or (3, h, w).

Each channel is a plane of its own, since NumPy is several times as slow on interleaved ones.
"""

from collections.abc import Callable

import numpy as np

from viewer.formats.pixels.bands import row_bands

CACHED_PIXELS = 2**16
"""A band of so many stays in the processor's cache, and needs no fresh memory from the system."""
_CUBIC_LOBE = -1.0
"""Keys's a. The usual −0.5 would leave a frame that was moved softer than the reference."""


def by_bands(work: Callable[..., np.ndarray], reach_px: int, *pictures: np.ndarray) -> np.ndarray:
    """`work(*pictures)`, but quicker. A pixel of it may depend on those within `reach_px`."""
    height, width = pictures[0].shape[-2:]
    result = None
    for rows in row_bands(height, width, max(CACHED_PIXELS, 8 * reach_px * width)):
        top = max(rows.start - reach_px, 0)
        band = work(*(each[..., top : rows.stop + reach_px, :] for each in pictures))
        if result is None:
            result = np.empty((*band.shape[:-2], height, width), band.dtype)
        result[..., rows, :] = band[..., rows.start - top : rows.stop - top, :]
    assert result is not None
    return result


def strongest(planes: np.ndarray) -> np.ndarray:
    return planes.max(axis=0)


def grey(planes: np.ndarray) -> np.ndarray:
    total = np.add(planes[0], planes[2], dtype=np.float32)
    total *= 0.5
    total += planes[1]
    total *= 0.5
    return total


def ramp(values: np.ndarray, zero: float, one: float) -> np.ndarray:
    """A smooth step from 0 at `zero` to 1 at `one`, which may lie on either side."""
    share = np.clip((values - zero) * (1 / (one - zero)), 0, 1)
    return share * share * (3 - 2 * share)


def reduced(pixels: np.ndarray, factor: int) -> np.ndarray:
    """The mean of each whole block, as float32."""
    height, width = (side // factor * factor for side in pixels.shape[-2:])
    rows = pixels[..., :height:factor, :width].astype(np.float32)
    for first in range(1, factor):
        rows += pixels[..., first:height:factor, :width]
    blocks = rows[..., ::factor].copy()
    for first in range(1, factor):
        blocks += rows[..., first::factor]
    return blocks / factor**2


def blurred(pixels: np.ndarray, radius_px: int) -> np.ndarray:
    return _over_squares(np.add, pixels, radius_px) * (2 * radius_px + 1) ** -2


def dilated(pixels: np.ndarray, radius_px: int) -> np.ndarray:
    return _over_squares(np.maximum, pixels, radius_px)


def eroded(pixels: np.ndarray, radius_px: int) -> np.ndarray:
    return _over_squares(np.minimum, pixels, radius_px)


def enlarged_rows(plane: np.ndarray, factor: int, rows: slice, width: int) -> np.ndarray:
    """Some rows of the picture that `plane` was reduced from, interpolated."""
    if factor == 1:
        return plane[rows]
    ys, xs = np.arange(rows.start, rows.stop), np.arange(width)
    for axis, places in enumerate((ys, xs)):
        last = plane.shape[axis] - 1
        at = np.clip((places + 0.5) / factor - 0.5, 0, last)
        before = at.astype(int)
        share = np.expand_dims(at - before, 1 - axis).astype(np.float32)
        low, high = plane.take(before, axis), plane.take(np.minimum(before + 1, last), axis)
        plane = low + (high - low) * share
    return plane


def projected(homography: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> list[np.ndarray]:
    x, y, w = (row[0] * xs + row[1] * ys + row[2] for row in homography)
    return [x / w, y / w]


def warped_rows(planes: np.ndarray, homography: np.ndarray, rows: slice) -> np.ndarray:
    """Rows of the picture whose point p is at `homography` · p of `planes`, as float32.

    Pixel (0, 0) spans 0 to 1, and edges are repeated. It resamples down and then across (Catmull
    and Smith 1980), which takes 8 samples for a pixel where one pass takes 16.
    """
    _, height, width = planes.shape
    columns, lines = np.arange(width), np.arange(rows.stop - rows.start)[:, None]
    xs, ys = (columns + 0.5).astype(np.float32), (lines + rows.start + 0.5).astype(np.float32)
    # A row of the result lies along the line a·x + b·y + c = 0 of the source.
    inverse = np.linalg.inv(homography).astype(np.float32)
    a, b, c = (inverse[1, at] - ys * inverse[2, at] for at in range(3))
    along = _interpolated(planes, -a / b * xs - c / b, height, columns, width)
    places, _ = projected(homography.astype(np.float32), xs, ys)
    return _interpolated(along, places, width, lines * width, 1)


def _interpolated(
    planes: np.ndarray, places: np.ndarray, length: int, starts: np.ndarray, stride: int
) -> np.ndarray:
    """Keys's cubic, at `places` on lines of `length` samples that begin at the flat `starts`."""
    places = np.clip(places - 0.5, 0, length - 1)
    whole = np.floor(places)
    after = places - whole
    before, index = 1 - after, whole.astype(np.intp) * stride + starts
    last, flat = starts + (length - 1) * stride, planes.reshape(len(planes), -1)

    def weighed(index: np.ndarray, weight: np.ndarray) -> np.ndarray:
        samples = flat.take(index, axis=1, mode="wrap").astype(np.float32, copy=False)
        return np.multiply(samples, weight, out=samples)

    lobes, nearer = _CUBIC_LOBE * after * before, after * after * (3 - 2 * after)
    first_lobe, last_lobe = lobes * before, lobes * after
    result = weighed(index, 1 - nearer - last_lobe)
    result += weighed(np.maximum(index - stride, starts), first_lobe)
    for weight in (nearer - first_lobe, last_lobe):
        index += stride
        result += weighed(np.minimum(index, last, out=index), weight)
    return result


def translation(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def magnified(homography: np.ndarray, factor: float) -> np.ndarray:
    """The same motion, between pictures that are `factor` times as large."""
    return np.diag([factor, factor, 1]) @ homography @ np.diag([1 / factor, 1 / factor, 1])


def _over_squares(
    join: Callable[..., np.ndarray], pixels: np.ndarray, radius_px: int
) -> np.ndarray:
    """Edges are repeated. Runs double in length, so a square costs the logarithm of its side."""
    (*channels, height, width), side = pixels.shape, 2 * radius_px + 1
    pitch = width + side - 1
    # With a spare row it can be joined as one long line, which is the quickest.
    padded = np.empty((*channels, height + side, pitch), pixels.dtype)
    rows = padded[..., radius_px : radius_px + height, :]
    rows[..., radius_px:-radius_px] = pixels
    rows[..., :radius_px], rows[..., -radius_px:] = pixels[..., :1], pixels[..., -1:]
    padded[..., :radius_px, :] = rows[..., :1, :]
    padded[..., radius_px + height :, :] = rows[..., -1:, :]
    line = padded.reshape(*channels, -1)
    for stride in (pitch, 1):
        line = _over_runs(join, line, side, stride)
    return line[..., : height * pitch].reshape(*channels, height, pitch)[..., :width]


def _over_runs(
    join: Callable[..., np.ndarray], line: np.ndarray, count: int, stride: int
) -> np.ndarray:
    """Each value joined with the `count` − 1 that follow at this stride. `count` is odd."""
    length = line.shape[-1] - (count - 1) * stride
    result, joined, run = line[..., :length], 1, 1
    while joined < count:
        line, run = join(line[..., : -run * stride], line[..., run * stride :]), 2 * run
        if count & run:
            result, joined = join(result, line[..., joined * stride :][..., :length]), joined + run
    return result
