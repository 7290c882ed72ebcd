"""How far a picture is from its reference, pixel by pixel and on average."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from viewer.colour import float32_saturating
from viewer.compare.error_scale import ErrorImage, typical_level
from viewer.compare.framing import check_one_size, has_alpha, rgba_rows
from viewer.errors import SettingError
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands

_BAND_PIXELS = 1 << 14
"""Small enough for the float64 temporaries to stay in the processor's cache."""
_WHITE_SHARE = 0.5
"""An error of this share of the reference is shown as white, under every metric."""


@dataclass(frozen=True)
class Metric:
    title: str
    formula: str
    error: Callable[[np.ndarray, np.ndarray], np.ndarray]
    """Of d = image − reference, and the reference r."""
    degree: int = 1
    """The power of d in it."""
    is_relative: bool = False


# |r| is r for any light. For a negative r it keeps the error positive and finite.
METRICS = {
    "e": Metric("error", "d", lambda d, r: d),
    "ae": Metric("absolute error", "|d|", lambda d, r: abs(d)),
    "se": Metric("squared error", "d^2", lambda d, r: d * d, 2),
    "rae": Metric(
        "relative absolute error", "|d|/(|r|+0.01)", lambda d, r: abs(d) / (abs(r) + 0.01), 1, True
    ),
    "rse": Metric(
        "relative squared error", "d^2/(r^2+0.01)", lambda d, r: d * d / (r * r + 0.01), 2, True
    ),
}


@dataclass(frozen=True)
class Comparison:
    means: dict[str, float]
    """For each metric, over R, G and B of the comparable pixels. NaN if there are none."""
    alpha_means: dict[str, float] | None
    """The same for alpha, if either picture has it."""
    nonfinite_pixels: int
    """Those left out: NaN in either picture, or an infinity that the other does not share."""


def measure(image: Image, reference: Image) -> Comparison:
    """The means over the display window. Raises ArrayError if the two differ in size."""
    sums = {name: np.zeros(4) for name in METRICS}
    nonfinite = 0
    for _, d, r in _differences(image, reference):
        left_out = ~np.isfinite(d).all(axis=0)
        if left_out.any():
            nonfinite += int(left_out.sum())
            d[:, left_out] = r[:, left_out] = 0
        for name, metric in METRICS.items():
            sums[name] += metric.error(d, r).sum(axis=(1, 2))
    count = math.prod(image.display_size) - nonfinite or math.nan
    means = {name: float(total[:3].mean()) / count for name, total in sums.items()}
    alpha_means = {name: float(total[3]) / count for name, total in sums.items()}
    with_alpha = has_alpha(image) or has_alpha(reference)
    return Comparison(means, alpha_means if with_alpha else None, nonfinite)


def error_image(
    image: Image, reference: Image, metric: str, level: float | None = None
) -> ErrorImage:
    """One metric for each of R, G and B. Raises ArrayError if the two differ in size.

    Its scale comes from `level`, or the reference's typical level, and never from the errors.
    """
    if metric not in METRICS:
        raise SettingError(f"unknown metric {metric!r}; there are {', '.join(METRICS)}")
    width, height = image.display_size
    pixels = np.empty((height, width, 3), np.float32)
    for rows, d, r in _differences(image, reference):
        with np.errstate(invalid="ignore"):
            errors = float32_saturating(METRICS[metric].error(d[:3], r[:3]))
        pixels[rows] = np.moveaxis(errors, 0, 2)
    level = 1.0 if METRICS[metric].is_relative else level or typical_level(reference)
    white = (_WHITE_SHARE * level) ** METRICS[metric].degree
    return ErrorImage(
        pixels,
        image.display_size,
        pixel_aspect=image.pixel_aspect,
        content="data",
        value_range=(-white if metric == "e" else 0.0, white),
        name=f"{METRICS[metric].title} of {image.name} against {reference.name}",
        layer=image.layer,
        sample_type="float32",
        metric=metric,
        power=0.5 / METRICS[metric].degree,
        display_origin=image.display_origin,
    )


def _differences(image: Image, reference: Image) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """d and r, a band of rows at a time."""
    check_one_size(image, reference)
    width, height = image.display_size
    for rows in row_bands(height, width, _BAND_PIXELS):
        values, r = rgba_rows(image, rows, width), rgba_rows(reference, rows, width)
        # Equal infinities, as in the background of two depth passes, do not differ.
        yield rows, np.subtract(values, r, out=np.zeros_like(r), where=values != r), r
