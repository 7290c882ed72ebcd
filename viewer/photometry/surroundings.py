"""The light around an eye, in cells of about half a degree: all that glare is computed from."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.formats.pixels.bands import row_bands
from viewer.photometry.luminance import luminance_of, pixels_in
from viewer.photometry.marks import Measurable

SOURCE_NITS = 2000.0
"""What is brighter is a source of glare."""
PEAK_NITS = 50_000.0
"""What is brighter is a source of its own, so that a sun is not averaged with its sky."""
_CELL_RAD = math.radians(0.5)
_MOST_CELLS_ALONG = 720


class Surroundings(NamedTuple):
    """A cell holds pixels of one class only: dim, source or peak."""

    directions: np.ndarray
    """(n, 3): right, up and forward."""
    steradians: np.ndarray
    nits: np.ndarray
    places: np.ndarray
    """(n, 2): in the picture's own pixels."""

    @classmethod
    def of(cls, picture: Measurable) -> "Surroundings":
        image, scale, projection = picture
        assert projection is not None
        size = width, height = image.display_size
        columns, rows = (
            max(min(round(side / _CELL_RAD), count, _MOST_CELLS_ALONG), 1)
            for side, count in zip(projection.sides, size, strict=True)
        )
        pixels, (left, top) = pixels_in(image, (0, 0, *size))
        x = np.arange(left, left + pixels.shape[1])
        sums = np.zeros((4, rows * columns * 3))
        for band in row_bands(*pixels.shape[:2]) if pixels.size else ():
            y = np.arange(top + band.start, top + band.stop)[:, None]
            light = np.nan_to_num(luminance_of(image, pixels[band]), posinf=0, neginf=0)
            light = np.maximum(light * scale.per_unit, 1e-30)
            cells = 3 * (y * rows // height * columns + x * columns // width)
            cells = (cells + (light > SOURCE_NITS) + (light >= PEAK_NITS)).ravel()
            first = int(cells.min())
            for row, values in zip(sums, (None, light, light * x, light * y), strict=True):
                part = np.bincount(cells - first, None if values is None else values.ravel())
                row[first : first + len(part)] += part
        counts, total, *moments = sums[:, sums[0] > 0]
        places = (moments / total).T
        across, down = ((places + 0.5) / size).T
        steradians = projection.steradians(across, down) * counts / (width * height)
        found = cls(
            projection.directions(across, down),
            steradians,
            total / counts,
            places + image.display_origin,
        )
        return found.where(steradians > 0)

    @classmethod
    def joined(cls, parts: Sequence["Surroundings"]) -> "Surroundings":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, is_kept: np.ndarray) -> "Surroundings":
        return Surroundings(*(each[is_kept] for each in self))

    def facing(self, axes: np.ndarray) -> "Surroundings":
        """As seen by an eye whose right, up and forward are the rows of `axes`."""
        return self._replace(directions=self.directions @ axes.T)
