"""Where to look: the greatest value, and the regions where an error is greatest."""

from collections.abc import Iterator

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.compare.framing import visible_pixels
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands

Place = tuple[int, int]
"""A pixel's column and row, from the top left of the display window."""
Inset = tuple[int, int, int, int]
"""Left, top, width and height, in the same pixels."""
# Okabe and Ito's, which people who are colour-blind tell apart too.
BOX_COLOURS = (
    *((230, 159, 0), (86, 180, 233), (0, 158, 115)),
    *((204, 121, 167), (240, 228, 66), (213, 94, 0), (0, 114, 178)),
)
_STEPS_A_SIDE = 8
_MOST_NANS = 1000


def box_colour(index: int) -> tuple[int, int, int]:
    return BOX_COLOURS[index % len(BOX_COLOURS)]


def greatest_at(values: np.ndarray) -> tuple[float, Place]:
    """Among the finite ones of (h, w) values, and the first of equals. -inf if there are none."""
    finite = np.where(np.isfinite(values), values, -np.inf)
    row, column = divmod(int(finite.argmax()), finite.shape[1])
    return float(finite[row, column]), (column, row)


def brightest_at(image: Image) -> Place | None:
    """The pixel of the greatest finite luminance."""
    most, place = -np.inf, None
    for band, (left, top) in _bands(image):
        weights = REC709_LUMINANCE if band.shape[2] > 2 else (1.0,)
        with np.errstate(invalid="ignore", over="ignore"):
            value, (x, y) = greatest_at(band[..., : len(weights)] @ np.array(weights))
        if value > most:
            most, place = value, (left + x, top + y)
    return place


def nonfinite_places(image: Image) -> list[Place]:
    """The first thousand pixels with a NaN, in reading order. If none has, those with an Inf."""
    for is_odd in (np.isnan, np.isinf):
        places: list[Place] = []
        for band, (left, top) in _bands(image):
            found = np.argwhere(is_odd(band).any(axis=-1))[: _MOST_NANS - len(places)]
            places += [(left + x, top + y) for y, x in found.tolist()]
        if places:
            break
    return places


def _bands(image: Image) -> Iterator[tuple[np.ndarray, Place]]:
    """The pixels within the display window, each band with the place of its first."""
    seen, (x, y) = visible_pixels(image), image.data_offset
    for rows in row_bands(*seen.shape[:2]) if seen.size else ():
        yield seen[rows], (max(x, 0), max(y, 0) + rows.start)


def inset_side_px(size: tuple[int, int]) -> int:
    """Small enough for single pixels to show when it is enlarged."""
    return min(max(min(size) // 8, 16), 96, *size)


def worst_regions(errors: np.ndarray, count: int) -> list[Inset]:
    """The squares with the greatest sums of (h, w) errors, apart from each other, worst first.

    Each is centred on its errors. There are fewer where the rest of the picture does not differ.
    """
    height, width = errors.shape
    side = inset_side_px((width, height))
    step = max(side // _STEPS_A_SIDE, 1)
    left_over = np.abs(np.where(np.isfinite(errors), errors, 0))
    for axis in (0, 1):
        starts = np.arange(0, left_over.shape[axis], step)
        left_over = np.add.reduceat(left_over, starts, axis, np.float64)
    cells = side // step
    # A bell, so that of all the squares that hold a small fault, the one around it wins.
    bell = np.hanning(cells + 4)[2:-2] + 1
    sums = left_over
    for axis in (0, 1):
        sums = np.lib.stride_tricks.sliding_window_view(sums, cells, axis) @ bell
    regions: list[Inset] = []
    while len(regions) < count and sums.max() > 0:
        _, (column, row) = greatest_at(sums)
        regions.append(
            (min(column * step, width - side), min(row * step, height - side), side, side)
        )
        near = 3 * cells // 2
        sums[max(row - near, 0) : row + near + 1, max(column - near, 0) : column + near + 1] = 0
    return regions
