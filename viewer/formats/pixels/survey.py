"""What a picture's values are: their extremes, and how many are NaN, infinite or negative."""

import math
from collections.abc import Callable

import numpy as np

from viewer import colour
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands
from viewer.records import record

_ODDITIES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "nan": np.isnan,
    "inf": np.isinf,
    "negative": lambda values: (values < 0) & (values > -np.inf),
}


@record
class Survey:
    """Of the whole data window. Extremes are of finite values, and None where there are none."""

    odd_samples: dict[str, int]
    """How many samples are `nan`, `inf` (of either sign) and `negative` (and finite)."""
    odd_pixels: dict[str, int]
    """How many pixels have at least one such sample."""
    minimum: list[float | None]
    maximum: list[float | None]
    luminance_range: tuple[float, float] | None
    """The least and greatest positive luminance."""
    brightest_stored: list[float] | None
    """The brightest pixel's colour, in the file's own primaries."""

    @property
    def range_stops(self) -> float | None:
        if not self.luminance_range:
            return None
        return math.log2(self.luminance_range[1] / self.luminance_range[0])


def survey(image: Image) -> Survey:
    height, width, channel_count = image.pixels.shape
    weights = colour.xyz_from_rgb(colour.REC709)[1] if channel_count >= 3 else np.ones(1)
    odd_samples, odd_pixels = dict.fromkeys(_ODDITIES, 0), dict.fromkeys(_ODDITIES, 0)
    minimum, maximum = np.full(channel_count, np.inf), np.full(channel_count, -np.inf)
    least, greatest, brightest = math.inf, 0.0, None
    for rows in row_bands(height, width):
        with np.errstate(all="ignore"):
            planes = np.moveaxis(image.pixels[rows], 2, 0).astype(np.float64, order="C")
            planes = planes.reshape(channel_count, -1)
            luminance = np.einsum("c,cp->p", weights, planes[: len(weights)])
        for name, is_odd in _ODDITIES.items():
            flags = is_odd(planes)
            odd_samples[name] += int(np.count_nonzero(flags))
            odd_pixels[name] += int(np.count_nonzero(flags.any(axis=0)))
        is_finite = np.isfinite(planes)
        if image.content == "data" and channel_count in (2, 4):  # holes, where a raster has no data
            is_finite[:-1] &= planes[-1] > 0
        minimum = np.minimum(minimum, planes.min(axis=1, where=is_finite, initial=np.inf))
        maximum = np.maximum(maximum, planes.max(axis=1, where=is_finite, initial=-np.inf))
        luminance[~np.isfinite(luminance)] = 0
        least = float(luminance.min(where=luminance > 0, initial=least))
        if luminance[peak := luminance.argmax()] > greatest:
            greatest, brightest = float(luminance[peak]), planes[: len(weights), peak]
    if brightest is not None and image.rec709_from_stored is not None:
        brightest = np.linalg.solve(image.rec709_from_stored, brightest)
    return Survey(
        odd_samples,
        odd_pixels,
        [value if math.isfinite(value) else None for value in minimum.tolist()],
        [value if math.isfinite(value) else None for value in maximum.tolist()],
        (least, greatest) if greatest else None,
        None if brightest is None else brightest.tolist(),
    )
