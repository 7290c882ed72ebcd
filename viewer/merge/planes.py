"""Small operations on float32 pictures, (h, w) or (h, w, c)."""

from collections.abc import Callable

import numpy as np
import PIL.Image


def strongest(pixels: np.ndarray) -> np.ndarray:
    return np.maximum(np.maximum(pixels[..., 0], pixels[..., 1]), pixels[..., 2])


def grey(pixels: np.ndarray) -> np.ndarray:
    return (pixels[..., 0] + pixels[..., 2]) * 0.25 + pixels[..., 1] * 0.5


def ramp(values: np.ndarray, zero: float, one: float) -> np.ndarray:
    """A smooth step from 0 at `zero` to 1 at `one`, which may lie on either side."""
    share = np.clip((values - zero) * (1 / (one - zero)), 0, 1)
    return share * share * (3 - 2 * share)


def reduced(pixels: np.ndarray, factor: int) -> np.ndarray:
    """The mean of each whole block."""
    height, width = (side // factor * factor for side in pixels.shape[:2])
    rows = pixels[:height:factor, :width].astype(np.float32)
    for first in range(1, factor):
        rows += pixels[first:height:factor, :width]
    blocks = rows[:, ::factor].copy()
    for first in range(1, factor):
        blocks += rows[:, first::factor]
    return blocks / factor**2


def blurred(pixels: np.ndarray, radius_px: int) -> np.ndarray:
    return _over_squares(np.add, pixels, radius_px) / (2 * radius_px + 1) ** 2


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


def warped_rows(pixels: np.ndarray, homography: np.ndarray, rows: slice) -> np.ndarray:
    """Rows of the picture whose point p is at `homography` · p of `pixels`. Edges are repeated.

    Pixel (0, 0) spans 0 to 1.
    """
    height, width, _ = pixels.shape
    corners = np.array([0, width, 0, width]), np.repeat([rows.start, rows.stop], 2)
    xs, ys = (
        np.arange(int(each.min()) - 3, int(each.max()) + 4)
        for each in projected(homography, *corners)
    )
    source = pixels[np.clip(ys, 0, height - 1)].take(np.clip(xs, 0, width - 1), axis=1)
    local = translation(-xs[0], -ys[0]) @ homography @ translation(0, rows.start)
    planes = [
        PIL.Image.fromarray(source[..., channel].astype(np.float32)).transform(
            (width, rows.stop - rows.start),
            PIL.Image.Transform.PERSPECTIVE,
            (local / local[2, 2]).ravel()[:8].tolist(),
            PIL.Image.Resampling.BICUBIC,
        )
        for channel in range(3)
    ]
    return np.dstack([np.asarray(plane) for plane in planes])


def translation(x: float, y: float) -> np.ndarray:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def magnified(homography: np.ndarray, factor: float) -> np.ndarray:
    """The same motion, between pictures that are `factor` times as large."""
    return np.diag([factor, factor, 1]) @ homography @ np.diag([1 / factor, 1 / factor, 1])


def _over_squares(
    join: Callable[..., np.ndarray], pixels: np.ndarray, radius_px: int
) -> np.ndarray:
    """Edges are repeated. Runs double in length, so a square costs the logarithm of its side."""
    (height, width), side = pixels.shape[:2], 2 * radius_px + 1
    padded = np.empty((height + side - 1, width + side - 1, *pixels.shape[2:]), pixels.dtype)
    rows, columns = slice(radius_px, radius_px + height), slice(radius_px, radius_px + width)
    padded[rows, columns] = pixels
    padded[rows, : columns.start], padded[rows, columns.stop :] = pixels[:, :1], pixels[:, -1:]
    padded[: rows.start], padded[rows.stop :] = padded[rows.start], padded[rows.stop - 1]
    down = _over_runs(join, padded, side)
    return _over_runs(join, down.swapaxes(0, 1), side).swapaxes(0, 1)


def _over_runs(join: Callable[..., np.ndarray], lines: np.ndarray, count: int) -> np.ndarray:
    """Each line joined with the `count` − 1 after it. `count` is odd."""
    length = len(lines) - count + 1
    result, joined, run = lines[:length], 1, 1
    while joined < count:
        lines, run = join(lines[:-run], lines[run:]), 2 * run
        if count & run:
            result, joined = join(result, lines[joined : joined + length]), joined + run
    return result
