"""Bring pictures with any data window and channels into one frame."""

import numpy as np

from viewer.formats import Image


def has_alpha(image: Image) -> bool:
    return image.pixels.shape[2] in (2, 4)


def rgba_rows(image: Image, rows: slice, width: int) -> np.ndarray:
    """Rows of the display window as (4, h, width) float64 planes. Grey fills R, G and B.

    A picture with no alpha is opaque. Outside its data or display window it is transparent black.
    """
    planes = np.zeros((4, rows.stop - rows.start, width))
    (x, y), (data_height, data_width) = image.data_offset, image.pixels.shape[:2]
    left, right = max(x, 0), min(x + data_width, image.display_size[0])
    top, bottom = max(y, rows.start), min(y + data_height, image.display_size[1], rows.stop)
    if left < right and top < bottom:
        stored = np.moveaxis(image.pixels[top - y : bottom - y, left - x : right - x], 2, 0)
        covered = planes[:, top - rows.start : bottom - rows.start, left:right]
        with np.errstate(invalid="ignore"):  # Widening a signalling NaN counts as invalid.
            covered[:3], covered[3] = (stored[:-1], stored[-1]) if has_alpha(image) else (stored, 1)
    return planes
