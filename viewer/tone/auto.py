"""The default operator: an exposure, as much compression as the range demands, and a shoulder.

`key.py` chooses the exposure. The curve's slope is never above 1, the scene's own contrast.
"""

import math
from dataclasses import replace

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.tone.curve import KNOT_STOPS, KNOTS, Application, Curve
from viewer.tone.first_key import FirstPatches, first_key_of
from viewer.tone.histogram import Histogram
from viewer.tone.key import Key, Landmarks, Measures, key_of, mix, ramp
from viewer.tone.meter import Metered
from viewer.tone.patches import Patches

STEP_STOPS = 0.125
_EDGES = np.arange(-24, 24 + STEP_STOPS, STEP_STOPS)
"""Exposed values, in stops from display white."""
_CENTRES = (_EDGES[:-1] + _EDGES[1:]) / 2
_BLUR = np.exp(-0.5 * (np.arange(-12, 13) * STEP_STOPS / 0.5) ** 2)
_BLUR /= _BLUR.sum() * STEP_STOPS
_GAP_DENSITY = 0.008
"""Added for each stop, so that the gap between a room and its window keeps some contrast."""
_STARS_SHARE = 0.03
"""The brightest part of a star field, which may burn out."""
_LIGHTS_SLOPE = 0.4
_DEEP_STOPS, _SHADOWS_YIELD = (-4.5, -3.0), (0.25, 2.0)
"""Where shadows begin to be lifted, in stops from white, and how readily against the highlights:
at `curve.opening` of 0 and of 1. With no local method, to lift much washes a picture out."""
_FAR_STOPS = 3.0
"""From the pivot. Nearer tones hold on to their contrast."""
_PRESSURES = np.r_[0, np.geomspace(1e-4, 10, 30)]
_SHOULDER_LIGHT = 0.8
_NIGHT_LOG_NITS, _NIGHT_SHOWN_STOPS = (1.0, -2.0), -5.0
_MURK = linear_from_srgb(np.linspace(0.02, 0.16, 33)), np.linspace(1, 0, 33) ** 2
"""Display light near black, and the share of its colour that a wide picture loses there."""
_MURKY_LIGHT = _MURK[0][[0, -1]]
_APPLICATION = Application("luminance", darkening=3.0, chroma_knee=0.85)


def auto(metered: Metered) -> Curve:
    tones, marks, key = _guessed(metered)
    return curve_for(tones, marks, _as_known(key, marks, metered), metered)


def curve_for(tones: Histogram, marks: Landmarks, key: Key, metered: Metered) -> Curve:
    pivot_stops = min(max(marks.typical + key.gain_stops, -4.5), -1.0)
    slopes = fitted_slopes(tones, key, pivot_stops, _opening(metered))
    slopes = np.minimum(slopes, metered.settings["tone.max_contrast"])
    lost = np.zeros(len(_EDGES))
    (STEP_STOPS * (1 - slopes)).cumsum(out=lost[1:])
    lost -= np.interp(pivot_stops, _EDGES, lost)
    squeezed_stops = float(np.interp(marks.top + key.gain_stops, _EDGES, lost))
    lost = np.interp(KNOT_STOPS, _EDGES, lost)
    light = KNOTS * np.exp2(-lost)
    knee = light.searchsorted(_SHOULDER_LIGHT)
    light[knee:] = shoulder(light[knee:])
    light[0] = 0
    return Curve(key.gain_stops, light, _APPLICATION, _colourfulness(light, lost, squeezed_stops))


def _colourfulness(light: np.ndarray, lost_stops: np.ndarray, squeezed_stops: float) -> np.ndarray:
    """Colour looks too strong where contrast is cut. Near a wide picture's black it is noise."""
    kept = 1 - 0.3 * np.tanh(abs(lost_stops) / 3)
    if width := ramp(squeezed_stops, 1, 3):
        black, clear = light.searchsorted(_MURKY_LIGHT)
        kept[:black] *= 1 - width
        kept[black:clear] *= 1 - width * np.interp(light[black:clear], *_MURK)
    return kept


def _opening(metered: Metered) -> float:
    opening = metered.settings["curve.opening"]
    if isinstance(metered.patches, FirstPatches):  # This was what the setting did then.
        return max(metered.settings["tone.shadows"], opening)
    return opening


def _guessed(metered: Metered) -> tuple[Histogram, Landmarks, Key]:
    """The tones that the curve must hold, their landmarks, and the key that they suggest."""
    pixels, patches = metered.histogram, metered.patches or Patches(metered.histogram, None)
    if metered.is_calibrated:
        # Measured light was never fitted under a white, so its brightest surfaces mark none.
        patches = patches.without_peak()
    if isinstance(patches, FirstPatches):
        marks = Landmarks.of(pixels)
        return pixels, marks, first_key_of(pixels, marks, patches)
    measures = Measures.of(pixels, patches)
    return patches.tones, measures.marks, key_of(pixels, measures)


def _as_known(key: Key, marks: Landmarks, metered: Metered) -> Key:
    """What the source knows of its own light comes before what the picture suggests."""
    if metered.white:
        return replace(key, gain_stops=-math.log2(metered.white), darkness=1.0, starriness=0.0)
    if (most_stops := metered.most_gain_stops) is not None and key.gain_stops > most_stops:
        darkness = max(key.darkness, ramp(key.gain_stops - most_stops, 0, 2))
        key = replace(key, gain_stops=most_stops, darkness=darkness)
    if not metered.is_calibrated:
        return key
    night = ramp(
        marks.typical * math.log10(2) + math.log10(metered.nits_per_unit), *_NIGHT_LOG_NITS
    )
    at_night = min(key.gain_stops, _NIGHT_SHOWN_STOPS - marks.typical)
    gain_stops = mix(key.gain_stops, at_night, night)
    return replace(key, gain_stops=gain_stops, darkness=max(key.darkness, night))


def fitted_slopes(histogram: Histogram, key: Key, pivot_stops: float, opening: float) -> np.ndarray:
    """Stops of display for each stop of the scene, such that the highlights end at white.

    One pressure bears on all tones. Those yield most that are far from the pivot and have few
    pixels, so a picture that fits is left alone, and a very wide one is nearly equalised.
    """
    below = histogram.share_below(_EDGES - key.gain_stops)
    density = np.convolve(below[1:] - below[:-1], _BLUR, "same") + _GAP_DENSITY
    above, height = 1 - below[1:], _CENTRES - pivot_stops
    kept = above**2 / (above**2 + mix(key.lights_share, _STARS_SHARE, key.starriness) ** 2)
    deep_stops, shadows_yield = mix(*_DEEP_STOPS, opening), mix(*_SHADOWS_YIELD, opening)
    is_deep = np.interp(_CENTRES, (deep_stops - 2, deep_stops), (1, 0))
    lifted = shadows_yield * (1 - key.darkness) * is_deep * below[1:] / (below[1:] + 0.03)
    distance = np.minimum(abs(height) / _FAR_STOPS, 1) ** mix(1.5, 0.6, key.darkness)
    yielding = distance * np.where(height > 0, 1, lifted) / density
    to_fit = kept * np.interp(height, (-STEP_STOPS / 2, STEP_STOPS / 2), (0, STEP_STOPS))
    used = to_fit > 1e-9
    reach_stops = (1 / (1 + _PRESSURES[:, None] * yielding[used])) @ to_fit[used]
    pressure = np.interp(pivot_stops, -reach_stops, _PRESSURES)
    return np.maximum(1 / (1 + pressure * yielding), _LIGHTS_SLOPE * (1 - kept))


def shoulder(light: np.ndarray) -> np.ndarray:
    """Straight up to its knee, and then toward 1 with no kink."""
    room = 1 - _SHOULDER_LIGHT
    over = np.maximum(light - _SHOULDER_LIGHT, 0) / room
    return np.minimum(light, _SHOULDER_LIGHT) + room * over / np.sqrt(1 + over * over)
