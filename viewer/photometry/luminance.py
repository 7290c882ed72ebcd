"""The luminance of an image's pixels. Places count from its display window's top left corner."""

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.formats import Image
from viewer.formats.pixels.primaries import Unconverted


def luminance_of(image: Image, pixels: np.ndarray) -> np.ndarray:
    """Of some of the image's pixels, which have their channels on the last axis."""
    matrix = image.rec709_from_stored if isinstance(image, Unconverted) else None
    weights = np.array(REC709_LUMINANCE) @ (np.eye(3) if matrix is None else matrix)
    with np.errstate(all="ignore"):
        return pixels[..., :3] @ weights if pixels.shape[-1] >= 3 else pixels[..., 0].astype(float)


def luminance_at(image: Image, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of the pixels that hold these places. NaN where there is none."""
    (left, top), (width, height) = image.data_offset, image.display_size
    columns, rows = np.broadcast_arrays(np.floor(x).astype(int), np.floor(y).astype(int))
    is_there = (columns >= max(left, 0)) & (columns < min(width, left + image.pixels.shape[1]))
    is_there &= (rows >= max(top, 0)) & (rows < min(height, top + image.pixels.shape[0]))
    found = np.full(is_there.shape, np.nan)
    pixels = image.pixels[rows[is_there] - top, columns[is_there] - left]
    found[is_there] = luminance_of(image, pixels)
    return found


def pixels_in(image: Image, box: tuple[int, int, int, int]) -> tuple[np.ndarray, tuple[int, int]]:
    """The pixels within left, top, right and bottom, and where the first of them is."""
    (x, y), (width, height) = image.data_offset, image.display_size
    left, top = max(box[0], x, 0), max(box[1], y, 0)
    right, bottom = max(min(box[2], width), left), max(min(box[3], height), top)
    return image.pixels[top - y : bottom - y, left - x : right - x], (left, top)
