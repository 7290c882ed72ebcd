"""How far a picture is from its reference, pixel by pixel and on average."""

import math
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from viewer.colour import float32_saturating, srgb_from_linear
from viewer.compare.error_scale import ErrorImage, hottest_error, typical_level
from viewer.compare.framing import are_finished, check_one_size, has_alpha, rgba_rows
from viewer.compare.places import Place, greatest_at
from viewer.errors import SettingError
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.counts import in_like_units
from viewer.records import record

_BAND_PIXELS = 1 << 14
"""Small enough for the float64 temporaries to stay in the processor's cache."""
_WHITE_SHARE = 0.5
"""An error of this share of the reference is shown as white, under every metric."""
_HOTTEST_RELATIVE_ERROR = 10
_HEAT_DECADES = 4


@record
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


@record
class Comparison:
    means: dict[str, float]
    """For each metric, over R, G and B of the comparable pixels. NaN if there are none."""
    alpha_means: dict[str, float] | None
    """The same for alpha, if either picture has it."""
    nonfinite_pixels: int
    """Those left out: NaN in either picture, or an infinity that the other does not share."""
    mse: float
    """Over the pixels that are finite in both."""
    is_of_codes: bool
    """Whether MSE is of sRGB code values, as for two finished pictures, or of linear ones."""
    worst_at: Place | None = None
    """None if the two do not differ."""

    @property
    def domain(self) -> str:
        """What MSE and PSNR are taken of, in words."""
        return "sRGB code values from 0 to 1" if self.is_of_codes else "linear values"


def measure(image: Image, reference: Image, worst_by: str = "ae") -> Comparison:
    """The means over the display window, in float64. Raises ArrayError if the sizes differ.

    The worst pixel is that of the greatest error in colour, or if there is none, in alpha.
    """
    sums = {name: np.zeros(4) for name in METRICS}
    image, reference = in_like_units(image, reference)
    nonfinite, finite, squares, is_of_codes = 0, 0, 0.0, are_finished(image, reference)
    worst: list[tuple[float, Place | None]] = [(0.0, None)] * 2
    for rows, d, r in _differences(image, reference):
        is_finite = np.isfinite(d[:3]).all(axis=0) & np.isfinite(r[:3]).all(axis=0)
        apart, base = (each[:3] if is_finite.all() else each[:3, is_finite] for each in (d, r))
        if is_of_codes:
            apart = np.subtract(*(srgb_from_linear(v.clip(0, 1)) for v in (base + apart, base)))
        finite, squares = finite + apart[0].size, squares + float(np.square(apart).sum()) / 3
        left_out = ~np.isfinite(d).all(axis=0)
        if left_out.any():
            nonfinite += int(left_out.sum())
            d[:, left_out] = r[:, left_out] = 0
        for name, metric in METRICS.items():
            errors = metric.error(d, r)
            sums[name] += errors.sum(axis=(1, 2))
            if name == worst_by:
                for index, sizes in enumerate((abs(errors[:3]).sum(axis=0), abs(errors[3]))):
                    if sizes.max() > worst[index][0]:
                        size, (x, y) = greatest_at(sizes)
                        worst[index] = size, (x, rows.start + y)
    count = math.prod(image.display_size) - nonfinite or math.nan
    alpha_means = {name: float(total[3]) / count for name, total in sums.items()}
    return Comparison(
        {name: float(total[:3].mean()) / count for name, total in sums.items()},
        alpha_means if has_alpha(image) or has_alpha(reference) else None,
        nonfinite,
        squares / (finite or math.nan),
        is_of_codes,
        worst[0][1] or worst[1][1],
    )


class ErrorPixels:
    """Stands in for an array of errors, and computes only the rows that are asked for.

    A pipeline asks for none: `sources.errors` makes the same values on the GPU.
    """

    dtype = np.dtype(np.float32)

    def __init__(self, image: Image, reference: Image, metric: str, channels: int) -> None:
        self.image, self.reference, self.metric = image, reference, metric
        self.shape = (*image.display_size[::-1], channels)
        self.size, self.nbytes = math.prod(self.shape), 0
        self.drawn_mean: float | None = None
        """Of the finite ones, once the GPU has made them."""

    def __getitem__(self, key: Any) -> np.ndarray:
        rows, *rest = key if isinstance(key, tuple) else (key,)
        if not isinstance(rows, slice):
            return self[:][key]
        wanted = range(self.shape[0])[rows]
        pixels = np.empty((len(wanted), *self.shape[1:]), np.float32)
        for band, d, r in _differences(self.image, self.reference, wanted):
            with np.errstate(invalid="ignore"):
                errors = METRICS[self.metric].error(d[:3], r[:3])
                errors = errors.mean(axis=0, keepdims=True) if self.shape[2] == 1 else errors
                pixels[band] = np.moveaxis(float32_saturating(errors), 0, 2)
        return pixels[:, *rest]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def error_image(
    image: Image, reference: Image, metric: str, level: float | None = None, *, heat: bool = False
) -> ErrorImage:
    """One metric for each of R, G and B; or with `heat` their mean, on a scale of many colours.

    Its scale comes from the reference's `typical_level`, or with `heat` its `hottest_error`, and
    never from the errors. `level` takes their place.
    Its pixels are `ErrorPixels`. Raises ArrayError if the two differ in size.
    """
    if metric not in METRICS:
        raise SettingError(f"unknown metric {metric!r}; there are {', '.join(METRICS)}")
    check_one_size(image, reference)
    image, reference = in_like_units(image, reference)
    degree = METRICS[metric].degree
    if METRICS[metric].is_relative:
        level = _HOTTEST_RELATIVE_ERROR if heat else 1.0
    level = level or (hottest_error if heat else typical_level)(reference)
    white = (level if heat else _WHITE_SHARE * level) ** degree
    return ErrorImage(
        cast(np.ndarray, ErrorPixels(image, reference, metric, 1 if heat else 3)),
        image.display_size,
        pixel_aspect=image.pixel_aspect,
        content="data",
        value_range=(-white if metric == "e" else 0.0, white),
        name=f"{METRICS[metric].title} of {image.name} against {reference.name}",
        layer=image.layer,
        sample_type="float32",
        metric=metric,
        power=0.5 / degree,
        decades=_HEAT_DECADES * degree * heat,
        has_palette=heat,
        display_origin=image.display_origin,
    )


def _differences(
    image: Image, reference: Image, wanted: range | None = None
) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """d and r, a band of the wanted rows at a time, with its place among them."""
    check_one_size(image, reference)
    image, reference = in_like_units(image, reference)
    width, height = image.display_size
    wanted = range(height) if wanted is None else wanted
    for band in row_bands(len(wanted), width, _BAND_PIXELS if wanted.step == 1 else 1):
        rows = slice(wanted[band.start], wanted[band.stop - 1] + 1)
        values, r = rgba_rows(image, rows, width), rgba_rows(reference, rows, width)
        # Equal infinities, as in the background of two depth passes, do not differ.
        yield band, np.subtract(values, r, out=np.zeros_like(r), where=values != r), r
