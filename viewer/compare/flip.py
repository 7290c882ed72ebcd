"""FLIP: the difference that one sees on flipping between two pictures, from 0 to 1.

After Andersson and others: "FLIP: A Difference Evaluator for Alternating Images" (2020), and
"Visualizing Errors in Rendered High Dynamic Range Images" (2021). The passes of shaders/scores/
take their constants from here. `flip_of_tile` does their work where there is no OpenGL.
"""

import math

import numpy as np

from viewer.colour import REC709, REC709_LUMINANCE, xyz_from_rgb
from viewer.compare.error_scale import ErrorImage
from viewer.compare.framing import visible_pixels
from viewer.compare.pair import HALO_PX, Pair, Tile, filtered, finite_colours
from viewer.errors import ScanoutError
from viewer.formats.pixels.bands import row_bands

FLIP = "flip"
PIXELS_PER_DEGREE = 0.7 * 3840 / 0.7 * math.pi / 180
"""A 4K screen that is 0.7 m wide, seen from 0.7 m."""
_OFFSETS_PX = np.arange(-HALO_PX, HALO_PX + 1)

_XYZ = xyz_from_rgb(REC709)
XYZ_FROM_RGB = _XYZ / _XYZ.sum(axis=1, keepdims=True)
"""Relative to white."""
# The papers' YyCxCz, without the scales and the offset, which linear filters pass through.
OPPONENT_FROM_RGB = np.array([[0, 1, 0], [1, -1, 0], [0, 1, -1]]) @ XYZ_FROM_RGB
RGB_FROM_OPPONENT = np.linalg.inv(OPPONENT_FROM_RGB)


class NoFlipError(ScanoutError):
    """FLIP does not apply to these pictures."""


def _sensitivity(b: float) -> np.ndarray:
    """A Gaussian of the contrast sensitivity function, as a filter in space."""
    return np.exp(-((math.pi * _OFFSETS_PX / PIXELS_PER_DEGREE) ** 2) / b)


def _summing_to_one(weights: np.ndarray) -> np.ndarray:
    return weights / weights.sum()


def _balanced(weights: np.ndarray) -> np.ndarray:
    """The positive weights sum to 1, and the negative ones to -1."""
    return _summing_to_one(weights.clip(0)) - _summing_to_one((-weights).clip(0))


ACHROMATIC, RED_GREEN = (_summing_to_one(_sensitivity(b)) for b in (0.0047, 0.0053))
_BLUE_TERMS = [
    (a * math.sqrt(math.pi / b), _sensitivity(b)) for a, b in ((34.1, 0.04), (13.5, 0.025))
]
_BLUE_TOTAL = sum(height * each.sum() ** 2 for height, each in _BLUE_TERMS)
BLUE_YELLOW = [each * math.sqrt(height / _BLUE_TOTAL) for height, each in _BLUE_TERMS]
"""Two filters. Each is applied across and down, and their results are added."""

_FEATURE_SIGMA_PX = 0.5 * 0.082 * PIXELS_PER_DEGREE
_BELL = np.exp(-0.5 * (_OFFSETS_PX / _FEATURE_SIGMA_PX) ** 2)
_BELL *= abs(_OFFSETS_PX) <= math.ceil(3 * _FEATURE_SIGMA_PX)
SMOOTH, EDGE = _summing_to_one(_BELL), _balanced(-_OFFSETS_PX * _BELL)
POINT = _balanced(((_OFFSETS_PX / _FEATURE_SIGMA_PX) ** 2 - 1) * _BELL)

ACES = 2.51 * 0.6**2, 0.03 * 0.6, 2.43 * 0.6**2, 0.59 * 0.6, 0.14
"""HDR-FLIP's tone curve is (a x² + b x) / (c x² + d x + e)."""
_BRIGHT = 0.85
"""The first exposure takes the brightest pixel to this, and the last takes the median there."""
BRIGHTEST_EXPOSED = 1e3
"""The curve is past white long before, and its squares cannot overflow."""


def _hunt_lab(rgb: np.ndarray) -> np.ndarray:
    """CIELAB whose chroma falls with its lightness. The channels are the third axis from last."""
    xyz, knee = _mixed(XYZ_FROM_RGB, rgb), 6 / 29
    x, y, z = np.moveaxis(
        np.where(xyz > knee**3, np.cbrt(xyz), xyz / (3 * knee**2) + 4 / 29), -3, 0
    )
    lightness = 116 * y - 16
    return np.stack([lightness, 5 * lightness * (x - y), 2 * lightness * (y - z)], -3)


def _mixed(matrix: np.ndarray, planes: np.ndarray) -> np.ndarray:
    flat = planes.reshape(*planes.shape[:-2], -1)
    return (matrix.astype(planes.dtype) @ flat).reshape(planes.shape)


def _colour_distance(both: np.ndarray) -> np.ndarray:
    lightness, a, b = np.subtract(*_hunt_lab(both))
    return (abs(lightness) + np.sqrt(a * a + b * b)) ** 0.7


LARGEST_DISTANCE = _colour_distance(np.eye(3)[1:, :, None, None]).item()
"""That of green from blue."""


def exposure_gains(pair: Pair) -> list[float]:
    """About a stop apart, from the reference alone. None for finished pictures: that is LDR-FLIP.

    Raises NoFlipError where FLIP does not apply.
    """
    if "data" in (pair.image.content, pair.reference.content):
        raise NoFlipError("FLIP compares light, and not data such as depth")
    if pair.is_finished:
        return []
    luminance = _luminance(pair)
    if not (brightest := float(luminance.max())):
        if _luminance(Pair(pair.reference, pair.image)).any():
            raise NoFlipError("FLIP takes its exposures from the reference, which is black")
        return [1.0]
    luminance.partition(middle := luminance.size // 2)
    # Where most of it is black, NVIDIA's evaluator takes float32's epsilon for the median.
    median = float(luminance[middle]) or min(2.0**-23, brightest)
    a, b, c, d, e = ACES
    bright = max(np.roots([a - _BRIGHT * c, b - _BRIGHT * d, -_BRIGHT * e]))
    count = max(math.ceil(math.log2(brightest / median)), 2)
    return np.geomspace(bright / brightest, bright / median, count).tolist()


def _luminance(pair: Pair) -> np.ndarray:
    """Of each pixel of the reference. What is negative, NaN or infinite counts as black."""
    stored, luminance = visible_pixels(pair.reference), np.zeros(math.prod(pair.size), np.float32)
    covered = luminance[: stored[..., 0].size].reshape(stored.shape[:2])
    weights = REC709_LUMINANCE if stored.shape[2] > 2 else (1.0,)
    with np.errstate(invalid="ignore", over="ignore"):
        for rows in row_bands(*stored.shape[:2]) if covered.size else ():
            for channel, weight in enumerate(weights):
                covered[rows] += float(weight) * stored[rows, :, channel].astype(np.float32).clip(0)
    luminance[~np.isfinite(luminance)] = 0
    return luminance


def flip_of_tile(tile: Tile, gains: list[float]) -> np.ndarray:
    """The greatest over the exposures. NaN where either picture is not finite."""
    both, is_finite = finite_colours(tile, np.float32)
    shown = (_exposed(both, gain) for gain in gains) if gains else [both.clip(0, 1)]
    errors = np.max([_ldr_flip(each) for each in shown], axis=0)
    return np.where(is_finite[HALO_PX:-HALO_PX, HALO_PX:-HALO_PX], errors, np.float32("nan"))


def _exposed(light: np.ndarray, gain: float) -> np.ndarray:
    a, b, c, d, e = ACES
    x = (light * np.float64(gain)).clip(0, BRIGHTEST_EXPOSED).astype(np.float32)
    return np.minimum(x * (a * x + b) / (x * (c * x + d) + e), 1)


def _ldr_flip(both: np.ndarray) -> np.ndarray:
    def through(planes: np.ndarray, across: np.ndarray, down: np.ndarray) -> np.ndarray:
        return filtered(filtered(planes, across, -1), down, -2)

    grey, red, blue = _mixed(OPPONENT_FROM_RGB, both).swapaxes(0, 1)
    seen = [
        through(grey, ACHROMATIC, ACHROMATIC),
        through(red, RED_GREEN, RED_GREEN),
        np.add(*(through(blue, each, each) for each in BLUE_YELLOW)),
    ]
    distance = _colour_distance(_mixed(RGB_FROM_OPPONENT, np.stack(seen, 1)).clip(0, 1))
    colour = np.interp(distance / LARGEST_DISTANCE, (0, 0.4, 1), (0, 0.95, 1)).astype(np.float32)
    edges, points = (
        abs(np.subtract(*np.hypot(through(grey, each, SMOOTH), through(grey, SMOOTH, each))))
        for each in (EDGE, POINT)
    )
    return colour ** (1 - np.sqrt(np.maximum(edges, points) / math.sqrt(2)))


def flip_image(pair: Pair, errors: np.ndarray) -> ErrorImage:
    image = pair.image
    return ErrorImage(
        errors[..., None],
        pair.size,
        pixel_aspect=image.pixel_aspect,
        content="data",
        name=f"FLIP of {image.name} against {pair.reference.name}",
        layer=image.layer,
        sample_type="float32",
        display_origin=image.display_origin,
        metric=FLIP,
        has_palette=True,
    )
