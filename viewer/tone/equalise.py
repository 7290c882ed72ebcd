"""Histogram equalisation, smoothed, with its contrast held between limits: it shows everything.

Every quantity is a smooth function of the shares of pixels, and none is an extreme. So a small
light, however bright, moves the curve only in proportion to its area.
"""

import math

import numpy as np

from viewer.colour import linear_from_srgb, srgb_from_linear
from viewer.tone.curve import KNOT_STOPS, MID_GREY_STOPS, Application, Curve
from viewer.tone.meter import Metered

_STEP_STOPS = 0.125
_EDGES = np.arange(-32, 32 + _STEP_STOPS, _STEP_STOPS)
"""Stops from the median."""
_CENTRES = (_EDGES[:-1] + _EDGES[1:]) / 2
_BLUR = np.exp(-0.5 * (np.arange(-10, 11) * _STEP_STOPS / 0.35) ** 2)
_BLUR /= _BLUR.sum()
_PERCENTS = np.r_[50, 3, 97, np.linspace(0.5, 5, 20), np.linspace(95, 99.9, 50)]
_SHADOWS, _HIGHLIGHTS = slice(3, 23), slice(23, None)
_DARK_TAIL_SHARE, _BRIGHT_TAIL_SHARE = 0.01, 0.015
"""The darkest and brightest pixels, for which the toe and the shoulder are left."""
_GAP_DENSITY, _LIGHTS_DENSITY = 0.05, 0.15
"""Added for each stop, so that the gap between a room and its window keeps some contrast; and
added to the lights of a low-key picture, which are its subject however few pixels they have."""
_MEAN_CODE, _LOW_KEY_MEAN_CODE = 0.46, 0.39
_LOW_KEY_SLOPE = 1.3
"""The peak of a low-key histogram is the dark background, whose contrast is mostly noise."""
_BLACK_CODE, _WHITE_CODE, _SHOULDER_CODE = 0.015, 1.02, 0.92
_TOE_SLOPE, _SHOULDER_SLOPE = 0.6, 0.5
_FAR_STOPS = 17
"""Further from the median nothing is compressed, so the table ends in black and in white."""
_RETURNED = 0.5
_POWERS = np.exp2(np.linspace(-1.5, 1.5, 13))
_OFFSETS_STOPS = np.linspace(-9, 1, 41)
_APPLICATION = Application("luminance", darkening=0.3)


def equalise(metered: Metered) -> Curve:
    histogram = metered.histogram
    marks = histogram.percentile_stops(_PERCENTS)
    median_stops, spread_stops = float(marks[0]), marks[2] - marks[1]
    below = histogram.share_below(_EDGES + median_stops)
    shares, rank = below[1:] - below[:-1], (below[1:] + below[:-1]) / 2
    used = shares > 0
    depth = np.minimum(rank, 1 - rank) ** 2
    in_body = depth / (depth + np.where(rank < 0.5, _DARK_TAIL_SHARE, _BRIGHT_TAIL_SHARE) ** 2)
    # How far the highlights stand above the median. A print's white is about 2.5 stops.
    highlights, shadows = marks[_HIGHLIGHTS] - median_stops, median_stops - marks[_SHADOWS]
    # From 0 to 1, for lights in the dark: a range that lies mostly above the median.
    low_key = np.interp(np.minimum(highlights, 12).mean() - shadows.mean(), (2.8, 5.8), (0, 1))

    # Equalise, and bend by the power that gives the wanted mean.
    density = np.convolve(shares, _BLUR, "same") / _STEP_STOPS
    even = np.cumsum(density + (_GAP_DENSITY + low_key * _LIGHTS_DENSITY * rank**2) * in_body)
    even /= even[-1]
    wanted = _MEAN_CODE + low_key * (_LOW_KEY_MEAN_CODE - _MEAN_CODE)
    means = _shoulder(_between_black_and_white(even[used] ** _POWERS[:, None])) @ shares[used]
    dimming = _dimming(metered)
    codes = dimming * _between_black_and_white(even ** np.interp(-wanted, -means, _POWERS))

    # Hold the slope, in stops of display light for each stop of the scene, between limits.
    most = metered.settings["tone.max_contrast"]
    most += low_key * min(_LOW_KEY_SLOPE - most, 0)
    most = np.interp(np.minimum(highlights, 4).mean(), (1.5, 2.6), (min(most, 1), most))
    slope = np.convolve(2.4 * np.log2(codes + 0.055), (0.5, 0, -0.5), "same") / _STEP_STOPS
    slope[0], slope[-1] = slope[1], slope[-2]
    # What the ceiling takes goes to the flatter parts, up to the scene's own contrast.
    cut, room = np.maximum(slope - most, 0) @ codes, np.maximum(1 - slope, 0) * in_body
    slope += room * min(_RETURNED * cut / max(room @ codes, 1e-9), 1)
    slope = np.maximum(slope, (1 - in_body) * np.where(rank < 0.5, _TOE_SLOPE, _SHOULDER_SLOPE))
    # The tails of a picture that fits the display keep their own contrast too.
    least = np.where(abs(_CENTRES) > _FAR_STOPS, 1, np.interp(spread_stops, (2.5, 4), (1, 0)))
    slope = np.minimum(np.maximum(slope, least), most)
    light_stops = np.cumsum(slope) * _STEP_STOPS
    light_stops -= np.interp(0, _CENTRES, light_stops)
    means = _code((light_stops[used] + _OFFSETS_STOPS[:, None]).astype(np.float32)) @ shares[used]
    light_stops += np.interp(dimming * wanted, means / shares.sum(), _OFFSETS_STOPS)

    gain_stops = MID_GREY_STOPS - float(np.interp(MID_GREY_STOPS, light_stops, _CENTRES))
    seen = shares[used] * _code(light_stops[used])
    seen_slope = np.minimum(slope[used], 1) @ seen / seen.sum()
    codes = _code(np.interp(KNOT_STOPS - gain_stops, _CENTRES, light_stops))
    codes[0] = 0
    colourfulness = _colourfulness(codes, float(seen_slope))
    return Curve(gain_stops - median_stops, linear_from_srgb(codes), _APPLICATION, colourfulness)


def _dimming(metered: Metered) -> float:
    """A scene that is known to be dark is shown darker, so that a night still looks like one."""
    if not metered.is_calibrated:
        return 1.0
    log_nits = metered.typical_stops * math.log10(2) + math.log10(metered.nits_per_unit)
    return float(np.interp(log_nits, (-2.5, 2), (0.6, 1)))


def _colourfulness(codes: np.ndarray, typical_slope: float) -> np.ndarray:
    """Colour looks too strong where contrast is cut, and near black it is mostly noise."""
    clear = np.clip((codes - 0.02) / 0.14, 0, 1)
    return typical_slope**0.36 * clear * (2 - clear)


def _between_black_and_white(share: np.ndarray) -> np.ndarray:
    return _BLACK_CODE + (_WHITE_CODE - _BLACK_CODE) * share


def _code(light_stops: np.ndarray) -> np.ndarray:
    return _shoulder(srgb_from_linear(np.exp2(light_stops)))


def _shoulder(codes: np.ndarray) -> np.ndarray:
    over = np.maximum(codes - _SHOULDER_CODE, 0) / (1 - _SHOULDER_CODE)
    return np.minimum(codes, _SHOULDER_CODE) + (1 - _SHOULDER_CODE) * over / np.sqrt(
        1 + over * over
    )
