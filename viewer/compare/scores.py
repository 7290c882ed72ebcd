"""MSE, PSNR and SSIM: the single numbers that papers report."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.colour import srgb_from_linear
from viewer.compare.error_scale import typical_level
from viewer.compare.framing import are_finished, check_one_size, colour_pair
from viewer.formats import Image

# Wang, Bovik, Sheikh and Simoncelli (2004), for values from 0 to 1.
_WINDOW = np.exp(-(np.arange(-5, 6) ** 2) / (2 * 1.5**2))
_WINDOW /= _WINDOW.sum()
_C1, _C2 = 0.01**2, 0.03**2
_BAND_ROWS = 64


@dataclass(frozen=True)
class Scores:
    mse: float
    ssim: float
    """NaN for a picture that is smaller than its window of 11 pixels."""
    domain: str
    """What MSE and PSNR are taken of, in words."""

    @property
    def psnr_db(self) -> float:
        """Against a peak of 1."""
        return -10 * math.log10(self.mse) if self.mse else math.inf


def score(image: Image, reference: Image) -> Scores:
    """Pixels that are not finite in both are left out. Raises ArrayError if the sizes differ."""
    check_one_size(image, reference)
    (width, height), reach = image.display_size, len(_WINDOW) - 1
    is_finished, level = are_finished(image, reference), typical_level(reference)
    squares = similarity = 0.0
    pixels = windows = 0
    for top in range(0, height, _BAND_ROWS):
        rows = slice(top, min(top + _BAND_ROWS + reach, height))
        pair, is_finite = colour_pair(image, reference, rows)
        if is_finished:
            pair = srgb_from_linear(pair.clip(0, 1))
        squares += float(np.square(pair[0] - pair[1])[:, :_BAND_ROWS].sum()) / 3
        pixels += int(is_finite[:_BAND_ROWS].sum())
        if min(rows.stop - top, width) > reach:
            # SSIM needs a bounded range. This one clips no light, and is the reference's alone.
            local = _similarity(*(pair if is_finished else pair / (np.abs(pair) + level)))
            counted = is_finite[reach // 2 : -reach // 2, reach // 2 : -reach // 2]
            similarity += float(local.mean(axis=0)[counted].sum())
            windows += int(counted.sum())
    domain = "sRGB code values from 0 to 1" if is_finished else "linear values"
    return Scores(squares / (pixels or math.nan), similarity / (windows or math.nan), domain)


def _similarity(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    mean_x, mean_y = _local_mean(x), _local_mean(y)
    product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
    covariance, variances = _local_mean(x * y) - product, _local_mean(x * x + y * y) - squares
    return (2 * product + _C1) * (2 * covariance + _C2) / ((squares + _C1) * (variances + _C2))


def _local_mean(planes: np.ndarray) -> np.ndarray:
    for axis in (1, 2):
        planes = np.einsum("chwk,k->chw", sliding_window_view(planes, len(_WINDOW), axis), _WINDOW)
    return planes
