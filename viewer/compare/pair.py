"""A picture and its reference, and what the scores need to know of the two as a whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.compare.error_scale import typical_level
from viewer.compare.framing import are_finished, check_one_size, rgba_patch
from viewer.formats import Image
from viewer.formats.pixels.counts import in_like_units

HALO_PX = 10
"""The reach of the widest filter of any score."""


class Tile(NamedTuple):
    rows: slice
    columns: slice
    pixels: tuple[np.ndarray, np.ndarray]
    """RGBA of the picture and of the reference, with a halo. All of a pair's have one shape, so
    the last may reach past the picture, whose edge is repeated there."""

    def own_part(self, values: np.ndarray) -> np.ndarray:
        """Of values that start where the halo ends."""
        return values[: self.rows.stop - self.rows.start, : self.columns.stop - self.columns.start]


@dataclass(frozen=True)
class Pair:
    """Raises ArrayError if the two differ in size."""

    image: Image
    reference: Image

    def __post_init__(self) -> None:
        check_one_size(self.image, self.reference)
        image, reference = in_like_units(self.image, self.reference)
        object.__setattr__(self, "image", image)
        object.__setattr__(self, "reference", reference)

    @property
    def size(self) -> tuple[int, int]:
        return self.image.display_size

    @property
    def is_finished(self) -> bool:
        return are_finished(self.image, self.reference)

    @cached_property
    def level(self) -> float:
        return typical_level(self.reference)

    def tiles(self, most_side_px: int) -> Iterator[Tile]:
        """Scores go a tile at a time: any size fits in memory, and the work can be abandoned."""
        width, height = self.size
        across, down = (math.ceil(side / math.ceil(side / most_side_px)) for side in self.size)
        for top in range(0, height, down):
            for left in range(0, width, across):
                box = left - HALO_PX, top - HALO_PX, left + across + HALO_PX, top + down + HALO_PX
                yield Tile(
                    slice(top, min(top + down, height)),
                    slice(left, min(left + across, width)),
                    (rgba_patch(self.image, box), rgba_patch(self.reference, box)),
                )


def is_unchanged(tile: Tile) -> bool:
    """Whether the two are the same there, and finite. Most tiles that differ do so in one row."""
    image, reference = tile.pixels
    return all(
        np.array_equal(image[rows], reference[rows]) and np.isfinite(image[rows]).all()
        for rows in (len(image) // 2, slice(None))
    )


def finite_colours(tile: Tile, dtype: type) -> tuple[np.ndarray, np.ndarray]:
    """Both as (2, 3, h, w), and where they are finite. Elsewhere both are 0."""
    with np.errstate(invalid="ignore"):  # Widening a signalling NaN counts as invalid.
        planes: np.ndarray = np.array([np.moveaxis(p[..., :3], 2, 0) for p in tile.pixels], dtype)
    is_finite = np.isfinite(planes).all(axis=(0, 1))
    planes[..., ~is_finite] = 0
    return planes, is_finite


def filtered(planes: np.ndarray, weights: np.ndarray, axis: int) -> np.ndarray:
    """Along the axis -1 or -2, which loses its halo. A product of matrices is NumPy's quickest."""
    length, start = planes.shape[axis] - 2 * HALO_PX, HALO_PX - len(weights) // 2
    band, places = np.zeros((planes.shape[axis], length), planes.dtype), np.arange(length)
    band[places + start + np.arange(len(weights))[:, None], places] = weights[:, None]
    return planes @ band if axis == -1 else band.T @ planes
